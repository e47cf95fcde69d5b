use std::{fmt, str::FromStr};

use crate::error::{Error, Result};
use crate::random::Stream;

/// The order in which an epoch of `n` steps visits the blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// Each block once, in a new random order.
    #[default]
    Shuffle,
    /// Independent uniform draws, as in the paper's theory.
    Uniform,
    /// Blocks `0..n` in order.
    Cyclic,
}

impl Sampler {
    /// Turns the last epoch's `order`, at first `0..n`, into the next one's.
    pub(crate) fn draw(self, order: &mut [usize], stream: &mut Stream) {
        let blocks = order.len();
        match self {
            Self::Shuffle => (1..blocks).for_each(|k| order.swap(k, stream.index(k + 1))),
            Self::Uniform => order.fill_with(|| stream.index(blocks)),
            Self::Cyclic => {}
        }
    }
}

impl FromStr for Sampler {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim() {
            "shuffle" => Ok(Self::Shuffle),
            "uniform" => Ok(Self::Uniform),
            "cyclic" => Ok(Self::Cyclic),
            _ => Err(Error::setting(
                "sampler",
                format!("found `{name}`; use shuffle, uniform or cyclic"),
            )),
        }
    }
}

impl fmt::Display for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Shuffle => "shuffle",
            Self::Uniform => "uniform",
            Self::Cyclic => "cyclic",
        })
    }
}
