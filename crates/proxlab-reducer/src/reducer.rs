use crate::{Arguments, Description, Host, Oracle};

/// A rule for the correction `e = A_iᵀ t − drift`.
///
/// The paper's theory asks that `e` average to zero over the blocks `i`.
pub trait Reducer: Send {
    /// The reducer's name and parameters, and what it needs to see of a step.
    fn describe() -> Description
    where
        Self: Sized;

    /// Begins a run. The iterate is `x_0` and the drift is zero.
    fn start(host: &mut dyn Host, arguments: &Arguments) -> Self
    where
        Self: Sized;

    /// Writes the slopes `t` for `block`. This changes nothing, so it may be asked of any block.
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]);

    /// Adds any further part of `e` for `block` to `extra`, which has `d` zeros. It is called only
    /// if [`Description::dense`] is set, and then every step costs `O(d)`. It changes nothing.
    fn dense_correction(&self, _oracle: &mut dyn Oracle, _block: usize, _extra: &mut [f64]) {}

    /// Learns from the step just taken. The iterate is now `x_{k+1}`.
    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>);

    /// The slopes that it keeps for each block in turn, if any. A host may bring those of the next
    /// blocks into the cache, which changes no result. A plugin that has none after `start` is
    /// not asked again.
    fn stored(&self) -> &[f64] {
        &[]
    }
}

/// A reducer in the middle of a run, as a host holds it. To write a reducer, see [`Reducer`].
pub trait Running: Send {
    /// As [`Reducer::correction`].
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]);

    /// As [`Reducer::dense_correction`].
    fn dense_correction(&self, oracle: &mut dyn Oracle, block: usize, extra: &mut [f64]);

    /// As [`Reducer::update`].
    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>);

    /// As [`Reducer::stored`].
    fn stored(&self) -> &[f64] {
        &[]
    }
}

/// The step from `x_k` to `x_{k+1}`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The sampled block, `i_k`.
    pub block: usize,
    /// The step size, `α_k`.
    pub size: f64,
    /// The block's slopes at `x_k`; empty unless [`Description::reads_before`] is set.
    pub before: &'a [f64],
    /// The block's slopes at `x_{k+1}`; empty unless [`Description::reads_after`] is set.
    pub after: &'a [f64],
}

impl<'a> Step<'a> {
    /// Describes a step; for hosts and for tests of a reducer.
    #[inline]
    pub fn new(block: usize, size: f64, before: &'a [f64], after: &'a [f64]) -> Self {
        Self {
            block,
            size,
            before,
            after,
        }
    }
}
