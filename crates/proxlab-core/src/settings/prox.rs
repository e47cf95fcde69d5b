use std::{fmt, str::FromStr};

use proxlab_reducer::Parameter;

use crate::error::{Error, Result};
use crate::syntax;

/// How an implicit step solves its subproblem.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Prox {
    /// `exact`: to rounding error.
    #[default]
    Exact,
    /// `gd[:steps=N,rate=X,space=primal|mirror]`: by a few steps of gradient descent, as in the paper.
    Descent(Descent),
}

/// Gradient descent from `x_k` on `α (f_i(x) − ⟨e, x⟩ + (l2/2) |x|²) + D_h(x, x_k)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Descent {
    /// The number of inner steps.
    pub steps: usize,
    /// Their fixed length. Without one, each length comes from the curvature met by the step
    /// before, and is cut back until the step stays in the domain and does not overshoot.
    pub rate: Option<f64>,
    /// The variable that descends.
    pub space: Space,
}

/// The variable that an inner gradient step moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// `x`: plain gradient descent.
    Primal,
    /// `θ = ∇h(x)`: mirror descent.
    Mirror,
}

const SPACES: [Space; 2] = [Space::Primal, Space::Mirror];
const STEPS: f64 = 10.0;

fn parameters() -> [Parameter; 3] {
    [
        Parameter::integer("steps", "inner steps", 1.0, 1e6).or(STEPS),
        Parameter::real("rate", "their fixed length", 1e-100, 1e100),
        Parameter::choice("space", "the variable that descends", &["primal", "mirror"]),
    ]
}

impl FromStr for Prox {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |cause| Error::setting("prox", cause);
        match syntax::split(text) {
            ("exact", "") => Ok(Self::Exact),
            ("gd", list) => {
                let arguments = syntax::parse("gd", list, &parameters()).map_err(refuse)?;
                Ok(Self::Descent(Descent {
                    steps: arguments.get("steps").unwrap_or(STEPS) as usize,
                    rate: arguments.get("rate"),
                    space: SPACES[arguments.get("space").unwrap_or(0.0) as usize],
                }))
            }
            _ => Err(refuse(format!(
                "found `{text}`; use exact or gd[:steps=N,rate=X,space=S]"
            ))),
        }
    }
}

impl fmt::Display for Prox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Descent(Descent { steps, rate, space }) = *self else {
            return f.write_str("exact");
        };
        let (parameters, values) = (
            parameters(),
            [Some(steps as f64), rate, Some(f64::from(space as u8))],
        );
        let pairs = parameters.iter().zip(values);
        let arguments = pairs
            .filter_map(|(p, value)| Some((p.name.clone(), value?)))
            .collect();
        f.write_str("gd")?;
        syntax::write(f, &parameters, &arguments)
    }
}
