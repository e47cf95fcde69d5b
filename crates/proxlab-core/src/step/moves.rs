//! What is known of a step before it is taken.

/// How exactly an implicit step is solved.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Accuracy {
    /// To rounding error.
    Exact,
    /// Until the error is small beside the step, where it is only a little more noise.
    Rough,
}

impl Accuracy {
    #[inline]
    pub fn choose<T>(self, exact: T, rough: T) -> T {
        match self {
            Self::Exact => exact,
            Self::Rough => rough,
        }
    }
}

/// The step from `x_k` to `x_{k+1}`.
pub(crate) struct Move<'a> {
    /// `i_k`.
    pub block: usize,
    /// The blocks that follow in this epoch.
    pub upcoming: &'a [usize],
    /// `α_k`.
    pub size: f64,
    /// The slopes `t` of the correction.
    pub correction: &'a [f64],
    pub is_explicit: bool,
    pub accuracy: Accuracy,
}
