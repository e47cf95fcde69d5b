//! How a logistic fit does on examples that it has not seen.

use ndarray::{Array1, ArrayView1, Axis};
use proxlab_core::loss::Logistic;
use proxlab_core::{Loss, Matrix};
use serde::{Deserialize, Serialize};

use crate::Result;

/// Examples with the columns of the training data.
#[derive(Debug)]
pub(crate) struct HeldOut {
    features: Matrix,
    labels: Array1<f64>,
    loss: Logistic,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Score {
    /// The mean logistic loss, with no penalty.
    pub loss: f64,
    /// The share of the examples whose class is predicted.
    pub accuracy: f64,
}

impl HeldOut {
    pub fn new(features: Matrix, labels: Array1<f64>) -> Result<Self> {
        let loss = Logistic::new(labels.clone())?;
        Ok(Self {
            features,
            labels,
            loss,
        })
    }

    /// `x` has a weight for each column, and then perhaps an intercept.
    pub fn score(&self, x: ArrayView1<f64>) -> Result<Score> {
        let (rows, columns) = self.features.shape();
        let intercept = x.get(columns).copied().unwrap_or(0.0);
        let predictions = self.features.apply(x.split_at(Axis(0), columns).0)? + intercept;
        let (mut loss, mut right) = (0.0, 0.0);
        for (row, &prediction) in predictions.iter().enumerate() {
            loss += self.loss.value(row, prediction);
            // Even odds go to the negative class, as in scikit-learn.
            right += f64::from((prediction > 0.0) == (self.labels[row] > 0.0));
        }
        Ok(Score {
            loss: loss / rows as f64,
            accuracy: right / rows as f64,
        })
    }
}
