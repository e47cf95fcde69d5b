//! The single loop of BLSVRP (Traoré and Ochs) and L-SVRG (Kovalev, Horváth and Richtárik):
//!
//! ```text
//! e_k = ∇f_i(u_k) − ∇F(u_k),     u_{k+1} = x_k with probability p, and otherwise u_k.
//! ```

use proxlab_reducer::{Arguments, Description, Host, Oracle, Parameter, Reducer, Step, Table};

pub(crate) struct Loopless {
    table: Table,
    probability: f64,
    /// Whether `snapshot` holds `x_k`, to be used after step `k`.
    pending: bool,
    snapshot: Vec<f64>,
}

impl Loopless {
    /// The coin is tossed before the step, so that `x_k` is copied only when it is wanted.
    fn toss(&mut self, host: &mut dyn Host) {
        self.pending = host.random() < self.probability;
        if self.pending {
            host.iterate(&mut self.snapshot);
        }
    }
}

impl Reducer for Loopless {
    fn describe() -> Description {
        let about = "the chance of a new snapshot after a step (default 1/n)";
        Description::new(
            "loopless",
            "the slopes at a snapshot, renewed with probability p",
        )
        .parameter(Parameter::real("p", about, 1e-15, 1.0))
        .needing_smoothness()
        .without_before()
        .without_after()
    }

    fn start(host: &mut dyn Host, arguments: &Arguments) -> Self {
        let mut reducer = Self {
            table: Table::at_iterate(host),
            probability: arguments.get("p").unwrap_or(1.0 / host.blocks() as f64),
            pending: false,
            snapshot: vec![0.0; host.dimension()],
        };
        reducer.toss(host);
        reducer
    }

    fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.table.read(block, slopes);
    }

    fn update(&mut self, host: &mut dyn Host, _: &Step<'_>) {
        if self.pending {
            self.table.refill(host, &mut self.snapshot);
        }
        self.toss(host);
    }
}
