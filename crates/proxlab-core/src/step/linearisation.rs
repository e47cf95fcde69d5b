//! The linear term that stands for a regulariser in a step.

use crate::kernel::Geometry;
use crate::operator::Workspace;
use crate::penalty::{Multipliers, Regulariser};

pub(crate) struct Linearisation<'p> {
    regulariser: &'p dyn Regulariser,
    /// How many of the unknowns it has.
    count: usize,
    /// If these take the gradient's place, they come with the unknowns' mobilities.
    multipliers: Option<(Multipliers, Vec<f64>)>,
    buffers: [Vec<f64>; 3],
}

impl<'p> Linearisation<'p> {
    pub fn new(regulariser: &'p dyn Regulariser, count: usize, uses_multipliers: bool) -> Self {
        let fast_paths = regulariser.fast_paths();
        let multipliers = fast_paths
            .filter(|_| uses_multipliers)
            .and_then(|it| it.multipliers());
        let line = fast_paths.map_or(0, |it| it.line());
        Self {
            regulariser,
            count,
            multipliers: multipliers.map(|multipliers| (multipliers, vec![0.0; count])),
            buffers: std::array::from_fn(|_| vec![0.0; line]),
        }
    }

    /// Notes how fast the unknowns move at `x`, if that matters to the next [`write`](Self::write).
    pub fn set_mobilities(&mut self, geometry: &Geometry, x: &[f64], metric: &[f64]) {
        if let Some((_, mobilities)) = &mut self.multipliers {
            geometry.kernel.mobilities(x, metric, mobilities);
        }
    }

    /// Writes `base` plus the term's gradient, for a step of this size from `x`.
    pub fn write(
        &mut self,
        operator: &mut Workspace<'_>,
        x: &[f64],
        step_size: f64,
        base: &[f64],
        sum: &mut [f64],
    ) {
        let x = &x[..self.count];
        let (sum, intercept) = sum.split_at_mut(self.count);
        intercept.copy_from_slice(&base[self.count..]);
        let base = &base[..self.count];
        if let Some((multipliers, mobilities)) = &mut self.multipliers {
            sum.copy_from_slice(base);
            return multipliers.add_gradient(x, mobilities, step_size, sum);
        }
        let Some(by_lines) = self.regulariser.fast_paths() else {
            sum.copy_from_slice(base);
            return self.regulariser.add_gradient(x, sum);
        };
        match operator
            .fused()
            .filter(|fused| fused.line() == by_lines.line())
        {
            Some(fused) => fused.for_bands(sum, &|unknowns, sum, buffers| {
                by_lines.gradient_by_lines(x, unknowns.start, &base[unknowns], sum, buffers);
            }),
            None => by_lines.gradient_by_lines(x, 0, base, sum, &mut self.buffers),
        }
    }
}
