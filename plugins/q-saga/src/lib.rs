//! q-SAGA: SAGA with a fresher table.
//!
//! ```text
//! e_k = ∇f_i(φ_i) − (1/n) Σ_j ∇f_j(φ_j),     every φ_j starting at x_0.
//! ```
//!
//! After the step, `φ_j = x_k` for the sampled block and for `q − 1` more, drawn uniformly and
//! independently. So every block has the same chance of renewal, and `q = 1` is SAGA.
//!
//! Hofmann, Lucchi, Lacoste-Julien and McWilliams, "Variance Reduced Stochastic Gradient Descent
//! with Neighbors", NeurIPS 2015, arXiv:1506.03662.
#![forbid(unsafe_code)]

use proxlab_reducer::{Arguments, Description, Host, Oracle, Parameter, Reducer, Step, Table};

struct QSaga {
    table: Table,
    /// The further blocks to renew after the coming step, with their slopes at `x_k`.
    others: Vec<(usize, Vec<f64>)>,
}

impl QSaga {
    /// Draws before the step, while `x_k` is still the iterate and need not be copied.
    fn draw(&mut self, host: &mut dyn Host) {
        for (block, slopes) in &mut self.others {
            *block = host.random_index(host.blocks());
            host.slopes(*block, slopes);
        }
    }
}

impl Reducer for QSaga {
    fn describe() -> Description {
        let q = Parameter::integer("q", "the entries renewed at each step", 1.0, 1e4).or(2.0);
        Description::new(
            "q-saga",
            "a table of slopes, q of them renewed at each step",
        )
        .parameter(q)
        .without_after()
    }

    fn start(host: &mut dyn Host, arguments: &Arguments) -> Self {
        let q = arguments.get("q").expect("q has a default") as usize;
        let mut reducer = Self {
            table: Table::at_iterate(host),
            others: vec![(0, vec![0.0; host.width()]); q - 1],
        };
        reducer.draw(host);
        reducer
    }

    fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.table.read(block, slopes);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.table.replace(host, step.block, step.before);
        for (block, slopes) in &self.others {
            self.table.replace(host, *block, slopes);
        }
        self.draw(host);
    }

    fn stored(&self) -> &[f64] {
        self.table.slopes()
    }
}

proxlab_reducer::export!(QSaga);
