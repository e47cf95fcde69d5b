//! Priors on images: sums over horizontal and vertical neighbours `(u, v)`, each pair once.

use std::{fmt, mem, str::FromStr};

use crate::{Error, Parameter, Result, settings::arguments, vector};

/// The cost of a pair of neighbouring pixels `(u, v)`, with `d = u − v`.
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

    pub(crate) fn on_image(self, size: usize, beta: f64) -> Result<ImagePrior> {
        // Parsing checks the ranges of values that were set directly.
        Ok(ImagePrior {
            prior: self.to_string().parse()?,
            size,
            beta,
        })
    }
}

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, list) = arguments::split(text);
        let parsed = || {
            arguments::parse(name, list, &Self::parameters(name))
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
        arguments::write(f, &parameters, &arguments)
    }
}

/// `β` times a prior, on images of one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ImagePrior {
    pub prior: Prior,
    pub size: usize,
    pub beta: f64,
}

impl ImagePrior {
    pub fn value(&self, x: &[f64]) -> f64 {
        let mut shares = vec![0.0; self.size];
        let mut total = vector::Total::default();
        for line in 0..self.size {
            shares.fill(0.0);
            match self.prior {
                Prior::Quadratic => self.add(x, line, &mut shares, |u, v| 0.5 * (u - v) * (u - v)),
                Prior::Huber { delta } => self.add(x, line, &mut shares, |u, v| {
                    let inner = (u - v).abs().min(delta);
                    0.5 * inner * inner / delta + ((u - v).abs() - inner)
                }),
                Prior::RelativeDifference { gamma, epsilon } => {
                    self.add(x, line, &mut shares, |u, v| {
                        (u - v) * ((u - v) / span(u, v, gamma, epsilon))
                    });
                }
            }
            total.add(vector::sum(&shares, [&shares], |share, _| [share])[0]);
        }
        // Each pair was met from both of its pixels.
        0.5 * total.value()
    }

    /// Writes whole lines of `base` plus the gradient, from `first_line` on. Each of the `buffers` has
    /// the length of a line.
    pub fn gradient(
        &self,
        x: &[f64],
        first_line: usize,
        base: &[f64],
        sum: &mut [f64],
        buffers: &mut [Vec<f64>; 3],
    ) {
        let lines = base
            .chunks_exact(self.size)
            .zip(sum.chunks_exact_mut(self.size));
        let lines = (first_line..).zip(lines);
        match self.prior {
            Prior::Quadratic => self.add_pulls(x, lines, buffers, |u, v| u - v, |d| d),
            Prior::Huber { delta } => {
                let steepness = 1.0 / delta;
                let strain = move |u: f64, v: f64| ((u - v) * steepness).clamp(-1.0, 1.0);
                self.add_pulls(x, lines, buffers, strain, |strain| strain);
            }
            Prior::RelativeDifference { gamma, epsilon } => {
                let ratio = move |u, v| (u - v) / span(u, v, gamma, epsilon);
                let pull = move |ratio: f64| ratio * (2.0 - ratio - gamma * ratio.abs());
                self.add_pulls(x, lines, buffers, ratio, pull);
            }
        }
    }

    /// Adds `β pull(strain(u, v))` to each pixel `u` for each of its neighbours `v`. A strain changes
    /// its sign with the order of its pair, so it is computed once for both.
    fn add_pulls<'a>(
        &self,
        x: &[f64],
        lines: impl Iterator<Item = (usize, (&'a [f64], &'a mut [f64]))>,
        [above, below, beside]: &mut [Vec<f64>; 3],
        strain: impl Fn(f64, f64) -> f64 + Copy,
        pull: impl Fn(f64) -> f64 + Copy,
    ) {
        let Self { size, beta, .. } = *self;
        // Beyond the edge a line is its own neighbour, with no strain.
        let line = |index: usize| &x[index.min(size - 1) * size..][..size];
        let strains = |out: &mut [f64], us: &[f64], vs: &[f64]| {
            vector::update(out, [us, vs], move |_, [u, v]| strain(u, v));
        };
        for (count, (index, (base, sum))) in lines.enumerate() {
            let own = line(index);
            if count == 0 {
                strains(below, line(index.saturating_sub(1)), own);
            }
            mem::swap(above, below);
            strains(below, own, line(index + 1));
            strains(&mut beside[..size - 1], own, &own[1..]);
            beside[size - 1] = 0.0;
            let total = move |[up, down, left, right]: [f64; 4]| {
                beta * ((pull(-up) + pull(down)) + (pull(-left) + pull(right)))
            };
            sum[0] = base[0] + total([above[0], below[0], 0.0, beside[0]]);
            let around = [&base[1..], &above[1..], &below[1..], beside, &beside[1..]];
            vector::update(
                &mut sum[1..],
                around,
                #[inline(always)]
                move |_, [base, strains @ ..]| base + total(strains),
            );
        }
    }

    /// Adds, for each pixel, the curvature that the automatic step must allow for: that of a parabola
    /// which stays above the prior nearby. [`Multipliers`](super::Multipliers) are stable with none,
    /// and quickest with a small share.
    pub fn add_stiffness(&self, x: &[f64], sum: &mut [f64]) {
        const SHARE: f64 = 0.03;
        match self.prior {
            Prior::Quadratic => self.add(x, 0, sum, |_, _| SHARE),
            // However small delta is, a flat region must be free to rise as a whole.
            Prior::Huber { delta } => self.add(x, 0, sum, |u, v| {
                SHARE / (u - v).abs().max(delta).max(3e-3 * (u + v).abs())
            }),
            Prior::RelativeDifference { gamma, epsilon } => {
                self.add(x, 0, sum, |u, v| 2.0 / span(u, v, gamma, epsilon));
            }
        }
    }

    /// Adds `β term(u, v)` to each pixel `u` for each of its neighbours `v`.
    fn add(
        &self,
        x: &[f64],
        first_line: usize,
        sum: &mut [f64],
        term: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let Self { size, beta, .. } = *self;
        let rule = move |sum: f64, [u, v]: [f64; 2]| sum + beta * term(u, v);
        let line = |index: usize| &x[index * size..][..size];
        for (index, sum) in (first_line..).zip(sum.chunks_exact_mut(size)) {
            let own = line(index);
            vector::update(&mut sum[1..], [&own[1..], own], rule);
            vector::update(&mut sum[..size - 1], [own, &own[1..]], rule);
            for other in [index.wrapping_sub(1), index + 1]
                .into_iter()
                .filter(|&other| other < size)
            {
                vector::update(sum, [own, line(other)], rule);
            }
        }
    }
}

/// The denominator of the relative difference; never zero.
#[inline(always)]
fn span(u: f64, v: f64, gamma: f64, epsilon: f64) -> f64 {
    (u + v) + (gamma * (u - v).abs() + (epsilon + f64::MIN_POSITIVE))
}
