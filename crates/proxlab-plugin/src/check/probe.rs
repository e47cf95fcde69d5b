//! Pauses a run between steps, and asks its reducer for the correction of every block.

use std::sync::mpsc::{self, Sender};

use ndarray::{Array1, Array2, Axis};
use proxlab_core::{Method, Result, Run};
use proxlab_reducer::{Host, Oracle, Running, Step};

use super::Trial;

/// What the corrections looked like after some steps.
pub(super) struct Sample {
    pub steps: usize,
    /// `|mean of e_i|`.
    pub mean: f64,
    /// The root mean square of `|e_i|`.
    pub correction: f64,
    /// The root mean square of `|∇f_i|`, which corrections are measured against.
    pub scale: f64,
    /// The mean of `|∇f_i − e_i − ∇F|²`.
    pub variance: f64,
    /// Whether asking again, in another order, gave the same bits.
    pub repeats: bool,
}

/// Runs `method`, with a sample after each of these numbers of steps that the run reaches.
pub(super) fn run(
    trial: &Trial,
    method: &Method,
    epochs: usize,
    pauses: Vec<usize>,
) -> Result<(Run, Vec<Sample>)> {
    let (sender, samples) = mpsc::channel();
    let dense = method.description().dense;
    let probed = method.clone().wrapped(move |host, reducer| {
        let probe = Probe {
            reducer,
            dense,
            steps: 0,
            pauses: pauses.clone(),
            samples: sender.clone(),
        };
        probe.sample_if_due(host);
        Box::new(probe)
    });
    let run = trial.solver(probed, epochs).solve(&trial.problem)?;
    Ok((run, samples.try_iter().collect()))
}

struct Probe {
    reducer: Box<dyn Running>,
    dense: bool,
    steps: usize,
    pauses: Vec<usize>,
    samples: Sender<Sample>,
}

impl Running for Probe {
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.reducer.correction(oracle, block, slopes);
    }

    fn dense_correction(&self, oracle: &mut dyn Oracle, block: usize, extra: &mut [f64]) {
        self.reducer.dense_correction(oracle, block, extra);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.reducer.update(host, step);
        self.steps += 1;
        self.sample_if_due(host);
    }
}

impl Probe {
    fn sample_if_due(&self, oracle: &mut dyn Oracle) {
        if self.pauses.contains(&self.steps) {
            // The receiver outlives the run.
            let _ = self.samples.send(self.sample(oracle));
        }
    }

    fn sample(&self, oracle: &mut dyn Oracle) -> Sample {
        let shape = (oracle.blocks(), oracle.dimension());
        let [mut gradients, mut first, mut second] = [(); 3].map(|()| Array2::zeros(shape));
        for (block, other) in (0..shape.0).zip((0..shape.0).rev()) {
            gradients.row_mut(block).assign(&gradient(oracle, block));
            first
                .row_mut(block)
                .assign(&self.full_correction(oracle, block, 0.0));
            second
                .row_mut(other)
                .assign(&self.full_correction(oracle, other, 1.0));
        }
        let blocks = shape.0 as f64;
        let mean = |rows: &Array2<f64>| rows.sum_axis(Axis(0)) / blocks;
        let errors = &gradients - &first - mean(&gradients);
        Sample {
            steps: self.steps,
            mean: mean(&first).pow2().sum().sqrt(),
            correction: (first.pow2().sum() / blocks).sqrt(),
            scale: (gradients.pow2().sum() / blocks).sqrt(),
            variance: errors.pow2().sum() / blocks,
            repeats: first.mapv(f64::to_bits) == second.mapv(f64::to_bits),
        }
    }

    /// The whole of `e` for `block`. The slopes start as `stale`, which shows any left unwritten.
    fn full_correction(&self, oracle: &mut dyn Oracle, block: usize, stale: f64) -> Array1<f64> {
        let mut slopes = vec![stale; oracle.width()];
        let [mut sum, mut drift] = [(); 2].map(|()| vec![0.0; oracle.dimension()]);
        self.correction(oracle, block, &mut slopes);
        if self.dense {
            self.dense_correction(oracle, block, &mut sum);
        }
        oracle.add_gradient(block, &slopes, &mut sum);
        oracle.drift(&mut drift);
        Array1::from(sum) - Array1::from(drift)
    }
}

fn gradient(oracle: &mut dyn Oracle, block: usize) -> Array1<f64> {
    let mut slopes = vec![0.0; oracle.width()];
    let mut sum = vec![0.0; oracle.dimension()];
    oracle.slopes(block, &mut slopes);
    oracle.add_gradient(block, &slopes, &mut sum);
    sum.into()
}
