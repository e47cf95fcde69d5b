//! Normal numbers whose bits do not depend on the system's mathematics library.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Open01, StandardNormal};

/// Where the tail of a ziggurat of 256 layers begins (Marsaglia and Tsang, 2000).
const TAIL: f64 = 3.654_152_885_361_009;
/// The tail ends on two uniform numbers, of two words each. The first of them gives the value.
const TAIL_WORDS: u128 = 4;

/// rand_distr's standard normal number, but for the last bit of one in the tail.
///
/// There it takes the system's logarithm, so the value is made again from the same words with a
/// correctly rounded one. Its other uses of `ln` and `exp` only accept or reject a candidate.
pub(crate) fn normal(random: &mut ChaCha8Rng) -> f64 {
    let drawn: f64 = random.sample(StandardNormal);
    if drawn.abs() < TAIL {
        return drawn;
    }
    let mut earlier = random.clone();
    earlier.set_word_pos(random.get_word_pos() - TAIL_WORDS);
    let excess = -pxfm::f_log(earlier.sample(Open01)) / TAIL;
    (TAIL + excess).copysign(drawn)
}
