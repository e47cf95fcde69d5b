//! The built-in priors, as a user names them.

use std::{fmt, str::FromStr};

use proxlab_reducer::Parameter;

use crate::error::{Error, Result};
use crate::syntax;

/// The cost of a pair of neighbouring pixels `(u, v)`, with `d = u − v`. It is summed over the pairs
/// along each axis of a [`Grid`](crate::Grid), each pair once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Prior {
    /// `quadratic`: `d²/2`.
    Quadratic,
    /// `huber:delta=D`, smoothed total variation: `d²/(2D)` up to `|d| = D`, and then `|d| − D/2`.
    Huber {
        /// `D`, in the image's units.
        delta: f64,
    },
    /// `rdp:gamma=G,epsilon=E`, the relative difference prior of Nuyts, Bequé, Dupont and
    /// Mortelmans: `d² / (u + v + G |d| + E)`, for `x ≥ 0`.
    RelativeDifference {
        /// `G`: the larger, the sharper an edge may be.
        gamma: f64,
        /// `E`, in the image's units.
        epsilon: f64,
    },
}

impl Prior {
    fn name_and_values(self) -> (&'static str, Vec<f64>) {
        match self {
            Self::Quadratic => ("quadratic", vec![]),
            Self::Huber { delta } => ("huber", vec![delta]),
            Self::RelativeDifference { gamma, epsilon } => ("rdp", vec![gamma, epsilon]),
        }
    }

    fn parameters(name: &str) -> Vec<Parameter> {
        let real = |name, least, default| Parameter::real(name, "", least, 1e100).or(default);
        match name {
            "huber" => vec![real("delta", 1e-100, 0.01)],
            "rdp" => vec![real("gamma", 0.0, 2.0), real("epsilon", 0.0, 0.001)],
            _ => vec![],
        }
    }

    /// Refuses values that were set directly and are out of range.
    pub(crate) fn checked(self) -> Result<Self> {
        self.to_string().parse()
    }
}

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, list) = syntax::split(text);
        let parsed = || {
            syntax::parse(name, list, &Self::parameters(name))
                .map_err(|cause| Error::setting("prior", cause))
        };
        let value = |key| parsed().map(|arguments| arguments.get(key).unwrap_or_default());
        match name {
            "quadratic" => parsed().map(|_| Self::Quadratic),
            "huber" => Ok(Self::Huber {
                delta: value("delta")?,
            }),
            "rdp" => Ok(Self::RelativeDifference {
                gamma: value("gamma")?,
                epsilon: value("epsilon")?,
            }),
            _ => Err(Error::setting(
                "prior",
                format!("found `{name}`; use rdp, huber or quadratic"),
            )),
        }
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, values) = self.name_and_values();
        let mut parameters = Self::parameters(name);
        // A prior's values depend on the data's units, so all are shown.
        parameters
            .iter_mut()
            .for_each(|parameter| parameter.default = None);
        let arguments = parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .zip(values)
            .collect();
        f.write_str(name)?;
        syntax::write(f, &parameters, &arguments)
    }
}
