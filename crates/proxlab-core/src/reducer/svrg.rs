//! The double loop of BSVRP (Traoré and Ochs) and SVRG (Johnson and Zhang):
//!
//! ```text
//! e_k = ∇f_i(u) − ∇F(u)
//! ```
//!
//! After each `m` steps from `x_0 = u`, the snapshot `u` becomes the mean of `x_0 … x_{m−1}`, one
//! of them at random, or `x_m`, and the iterate restarts there.

use proxlab_reducer::{Arguments, Description, Host, Oracle, Parameter, Reducer, Step, Table};

#[derive(Clone, Copy)]
enum Snapshot {
    Average,
    /// The index of the iterate to keep.
    Random(usize),
    Last,
}

pub(crate) struct Svrg {
    table: Table,
    rule: Snapshot,
    length: usize,
    taken: usize,
    snapshot: Vec<f64>,
}

impl Svrg {
    /// Notes the iterate `x_taken` of the inner loop.
    fn arrive(&mut self, host: &mut dyn Host) {
        if let (Snapshot::Random(chosen), 0) = (&mut self.rule, self.taken) {
            *chosen = host.random_index(self.length);
        }
        match self.rule {
            Snapshot::Average => host.tally(),
            Snapshot::Random(chosen) if chosen == self.taken => host.iterate(&mut self.snapshot),
            _ => {}
        }
    }
}

impl Reducer for Svrg {
    fn describe() -> Description {
        let rules = ["average", "random", "last"];
        Description::new("svrg", "the slopes at a snapshot, renewed every m steps")
            .parameter(Parameter::integer(
                "m",
                "steps between snapshots (default 2n)",
                1.0,
                1e15,
            ))
            .parameter(Parameter::choice(
                "snapshot",
                "which point is the next snapshot",
                &rules,
            ))
            .needing_smoothness()
            .without_before()
            .without_after()
    }

    fn start(host: &mut dyn Host, arguments: &Arguments) -> Self {
        let rules = [Snapshot::Average, Snapshot::Random(0), Snapshot::Last];
        let mut reducer = Self {
            table: Table::at_iterate(host),
            rule: rules[arguments.get("snapshot").unwrap_or(0.0) as usize],
            length: arguments.get("m").map_or(2 * host.blocks(), |m| m as usize),
            taken: 0,
            snapshot: vec![0.0; host.dimension()],
        };
        reducer.arrive(host);
        reducer
    }

    fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.table.read(block, slopes);
    }

    fn update(&mut self, host: &mut dyn Host, _: &Step<'_>) {
        self.taken += 1;
        if self.taken == self.length {
            match self.rule {
                Snapshot::Average => host.take_mean(&mut self.snapshot),
                Snapshot::Random(_) => {}
                Snapshot::Last => host.iterate(&mut self.snapshot),
            }
            // The last iterate is already in place, and its θ may hold more than its x does.
            if !matches!(self.rule, Snapshot::Last) {
                host.restart(&self.snapshot);
            }
            self.table.refill(host, &mut self.snapshot);
            self.taken = 0;
        }
        self.arrive(host);
    }
}
