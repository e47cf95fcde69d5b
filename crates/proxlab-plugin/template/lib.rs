//! A variance reducer for proxlab. As it stands it is BSAPA's; change it into your own.
//!
//! proxlab minimises `(1/n) Σ f_i(x)`. The gradient of block `i` is `A_iᵀ s`, where the *slopes*
//! `s` are one number for each of the block's rows. With `θ = ∇h(x)`, proxlab takes the step
//!
//! ```text
//! θ⁺ = θ + α (e − A_iᵀ s),        e = A_iᵀ t − drift,
//! ```
//!
//! and a reducer chooses the slopes `t` and keeps the drift. BSAPA takes `t` from a table of each
//! block's slopes at its last visit, and keeps the drift at the table's mean gradient. So `e`
//! averages to zero over `i`, and near the optimum it cancels the noise of the sample.
//!
//! ```text
//! cargo build --release
//! proxlab plugin check .
//! proxlab solve logistic --data FILE --step 1/L --method .
//! ```
#![forbid(unsafe_code)]

use proxlab_reducer::{Arguments, Description, Host, Oracle, Reducer, Step};

/// What one run remembers. Runs go on side by side, so keep nothing in globals.
struct Memory {
    /// The stored slopes, block after block.
    table: Vec<f64>,
    /// Room for one block's slopes, so that a step allocates nothing.
    change: Vec<f64>,
    /// `1/n`, a block's share of the mean.
    share: f64,
}

impl Reducer for Memory {
    fn describe() -> Description {
        // To take `NAME:p=0.1`, import `Parameter`, read `arguments.get("p")` in `start`, and add
        //     .parameter(Parameter::real("p", "what it means", 0.0, 1.0).or(0.5))
        // If `e` need not average to zero, add `.biased()`. To refuse a loss that is not smooth,
        // as `bsapa` does, add `.needing_smoothness()`. `Description` lists all that you can declare.
        Description::new(
            env!("CARGO_PKG_NAME"),
            "a table of each block's last slopes",
        )
        // Remove this line to read `step.after`, the slopes at the new iterate.
        .without_after()
    }

    /// Fills the table at `x_0`, and raises the drift from zero to the table's mean.
    fn start(host: &mut dyn Host, _arguments: &Arguments) -> Self {
        let blocks = host.blocks();
        let width = host.width();
        let mut memory = Self {
            table: vec![0.0; blocks * width],
            change: vec![0.0; width],
            share: 1.0 / blocks as f64,
        };
        let mut x = vec![0.0; host.dimension()];
        let mut slopes = vec![0.0; width];
        host.iterate(&mut x);
        for block in 0..blocks {
            host.slopes_at(&x, block, &mut slopes);
            memory.store(host, block, &slopes);
        }
        memory
    }

    /// Writes `t`. proxlab may ask about any block at any time, so this must change nothing.
    fn correction(&self, _oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        match slopes {
            // Most blocks are single rows, and copying a slice of one number is slow.
            [slope] => *slope = self.table[block],
            _ => slopes.copy_from_slice(&self.table[block * slopes.len()..][..slopes.len()]),
        }
    }

    /// Learns from a step. `host` also has any block's slopes, and seeded random numbers.
    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.store(host, step.block, step.before);
    }

    /// Optional: lets proxlab prefetch the entries of the next blocks. It changes no result.
    fn stored(&self) -> &[f64] {
        &self.table
    }
}

impl Memory {
    /// Replaces a block's entry in the table, and moves the mean with it.
    #[inline]
    fn store(&mut self, host: &mut dyn Host, block: usize, slopes: &[f64]) {
        let stored = &mut self.table[block * slopes.len()..][..slopes.len()];
        for ((change, old), &new) in self.change.iter_mut().zip(stored).zip(slopes) {
            *change = (new - *old) * self.share;
            *old = new;
        }
        // drift += A_blockᵀ change. This costs the block's non-zeros, however long x is.
        host.add_to_drift(block, &self.change);
    }
}

proxlab_reducer::export!(Memory);
