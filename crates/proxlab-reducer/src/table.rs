use crate::Host;

/// Stored slopes for every block, with the host's drift kept equal to their mean gradient.
///
/// A correction read from the table therefore averages to zero over the blocks.
#[derive(Clone, Debug)]
pub struct Table {
    slopes: Vec<f64>,
    change: Vec<f64>,
    /// `1/n`.
    weight: f64,
}

impl Table {
    /// The table of the slopes at the current iterate. Costs a pass.
    pub fn at_iterate(host: &mut dyn Host) -> Self {
        let mut x = vec![0.0; host.dimension()];
        host.iterate(&mut x);
        let mut table = Self {
            slopes: vec![0.0; host.blocks() * host.width()],
            change: vec![0.0; host.width()],
            weight: 1.0 / host.blocks() as f64,
        };
        table.refill(host, &mut x);
        table
    }

    /// The stored slopes of each block in turn.
    #[inline]
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// Writes the stored slopes of `block`.
    #[inline]
    pub fn read(&self, block: usize, slopes: &mut [f64]) {
        match slopes {
            // A call to memcpy would be a tenth of a step on a sparse row.
            [slope] => *slope = self.slopes[block],
            _ => slopes.copy_from_slice(&self.slopes[block * slopes.len()..][..slopes.len()]),
        }
    }

    /// Stores new slopes for `block`.
    #[inline]
    pub fn replace(&mut self, host: &mut dyn Host, block: usize, slopes: &[f64]) {
        let width = self.change.len();
        let stored = &mut self.slopes[block * width..][..width];
        for ((change, old), &new) in self.change.iter_mut().zip(stored).zip(slopes) {
            *change = (new - *old) * self.weight;
            *old = new;
        }
        host.add_to_drift(block, &self.change);
    }

    /// Stores every block's slopes at `x`, and then uses `x` as scratch space. Costs a pass.
    pub fn refill(&mut self, host: &mut dyn Host, x: &mut [f64]) {
        let width = self.change.len();
        for (block, slopes) in self.slopes.chunks_exact_mut(width).enumerate() {
            host.slopes_at(x, block, slopes);
        }
        x.fill(0.0);
        host.set_drift(x);
        for (block, slopes) in self.slopes.chunks_exact(width).enumerate() {
            for (change, slope) in self.change.iter_mut().zip(slopes) {
                *change = slope * self.weight;
            }
            host.add_to_drift(block, &self.change);
        }
    }
}
