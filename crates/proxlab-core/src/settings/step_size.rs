use std::{fmt, str::FromStr};

use proxlab_reducer::Parameter;

use crate::error::{Error, Result};
use crate::syntax::{self, shortest};

/// The step size `α`, or the first one under a vanishing [`Schedule`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum StepSize {
    /// `auto`: the solver weights the kernel, adapts the step, and rolls back an epoch that fails.
    #[default]
    Auto,
    /// `X`.
    Fixed(f64),
    /// `X/L`, with `L` from [`Problem::smoothness`](crate::Problem::smoothness).
    OverL(f64),
    /// `auto:newton=off`: the automatic step, with other options than its defaults.
    AutoWith(AutoOptions),
}

/// The options of the automatic step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AutoOptions {
    /// Whether an epoch may be followed by jumps of Newton's method.
    pub newton: bool,
}

impl Default for AutoOptions {
    fn default() -> Self {
        Self { newton: true }
    }
}

impl StepSize {
    /// The options, if the solver is to choose the step.
    pub fn automatic(self) -> Option<AutoOptions> {
        match self {
            Self::Auto => Some(AutoOptions::default()),
            Self::AutoWith(options) => Some(options),
            Self::Fixed(_) | Self::OverL(_) => None,
        }
    }

    fn parse_options(list: &str) -> Result<Self> {
        let parameters = [Parameter::choice("newton", "", &["on", "off"])];
        let arguments = syntax::parse("auto", list, &parameters);
        let arguments = arguments.map_err(|cause| Error::setting("step", cause))?;
        let newton = arguments.get("newton") == Some(0.0);
        Ok(match newton {
            true => Self::Auto,
            false => Self::AutoWith(AutoOptions { newton }),
        })
    }

    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Fixed(number) | Self::OverL(number) if !(number.is_finite() && number > 0.0) => {
                Err(Self::refuse(&self.to_string()))
            }
            _ => Ok(self),
        }
    }

    fn refuse(text: &str) -> Error {
        Error::setting(
            "step",
            format!("found `{text}`; use auto, a positive number X, or X/L"),
        )
    }
}

impl FromStr for StepSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let ("auto", list) = syntax::split(text) {
            return Self::parse_options(list);
        }
        let step = match text.split_once('/') {
            None => text.trim().parse().map(Self::Fixed),
            Some((number, unit)) if unit.trim() == "L" => number.trim().parse().map(Self::OverL),
            Some(_) => return Err(Self::refuse(text)),
        };
        step.map_err(|_| Self::refuse(text))?.checked()
    }
}

impl fmt::Display for StepSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::AutoWith(AutoOptions { newton: false }) => f.write_str("auto:newton=off"),
            Self::Auto | Self::AutoWith(_) => f.write_str("auto"),
            Self::Fixed(step) => f.write_str(&shortest(step)),
            Self::OverL(factor) => write!(f, "{}/L", shortest(factor)),
        }
    }
}

/// How the step size falls with the number `k` of steps taken.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Schedule {
    /// `constant`: `α`.
    #[default]
    Constant,
    /// `sqrt`: `α / √(k + 1)`.
    Sqrt,
    /// `power:P`: `α / (k + 1)^P`.
    Power(f64),
}

impl Schedule {
    #[inline]
    pub(crate) fn step_size(self, first: f64, steps_taken: u64) -> f64 {
        match self {
            Self::Constant => first,
            Self::Sqrt => first / ((steps_taken + 1) as f64).sqrt(),
            Self::Power(power) => first / libm::pow((steps_taken + 1) as f64, power),
        }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Power(power) if !(0.0..=4.0).contains(&power) => {
                Err(Self::refuse(&self.to_string()))
            }
            _ => Ok(self),
        }
    }

    fn refuse(text: &str) -> Error {
        let cause = format!("found `{text}`; use constant, sqrt or power:P with P from 0 to 4");
        Error::setting("schedule", cause)
    }
}

impl FromStr for Schedule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match syntax::split(text) {
            ("constant", "") => Ok(Self::Constant),
            ("sqrt", "") => Ok(Self::Sqrt),
            ("power", power) => {
                Self::Power(power.trim().parse().map_err(|_| Self::refuse(text))?).checked()
            }
            _ => Err(Self::refuse(text)),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Constant => f.write_str("constant"),
            Self::Sqrt => f.write_str("sqrt"),
            Self::Power(power) => write!(f, "power:{}", shortest(power)),
        }
    }
}
