//! Random streams whose output is fixed for ever.
//!
//! ChaCha8's words are fixed by its specification, but rand may change how it turns words into
//! indices and fractions. So those two steps are spelt out here.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The sampler and the reducer draw apart, so every method sees the same blocks from one seed.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Sampler = 1,
    /// The reducer's, or a whole algorithm's.
    Method = 2,
    /// Random vectors with which an operator or a regulariser is measured.
    Probe = 100,
}

pub(crate) struct Stream(ChaCha8Rng);

impl Stream {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(purpose as u64);
        Self(generator)
    }

    /// Uniform in `[0, 1)`.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `[−1, 1)`.
    pub fn signed_fraction(&mut self) -> f64 {
        2.0 * self.fraction() - 1.0
    }

    /// Uniform in `0..count`, to within `count / 2^64`.
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }
}
