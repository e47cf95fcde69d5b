//! Whether jumps pay, and which kind: their costs beside the pace of the run so far.

use super::costs::Costs;

/// The epochs that a run is taken to need, until it has shown its pace.
const USUAL: f64 = 15.0;
/// Conjugate gradients are not worth starting for fewer epochs than this.
const FEW: f64 = 5.0;
/// They are given up after this many epochs whose jumps gained nothing.
const PATIENCE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jumps {
    Off,
    /// Each minimises its model exactly.
    Direct,
    /// Each goes by conjugate gradients, unless it buys a Hessian.
    Iterated,
}

pub(super) struct Ledger {
    pub costs: Costs,
    pub jumps: Jumps,
    may_iterate: bool,
    /// Each epoch's estimate of the gap.
    gaps: Vec<f64>,
    stalls: usize,
    wants_hessian: bool,
    /// Since the last Hessian: the products taken, and the shortfall that the first jump left.
    products: usize,
    first_shortfall: Option<f64>,
}

impl Ledger {
    pub fn new(costs: Costs, may_iterate: bool) -> Self {
        Self {
            costs,
            jumps: Jumps::Off,
            may_iterate,
            gaps: Vec::new(),
            stalls: 0,
            wants_hessian: false,
            products: 0,
            first_shortfall: None,
        }
    }

    /// Whether a Hessian of `width` columns is dear enough to be kept, as the guide of later jumps.
    fn keeps_hessian(&self, width: usize) -> bool {
        self.may_iterate && self.costs.hessian(width) > 2.5 * self.costs.product()
    }

    /// Whether iterated jumps are expected after the first epoch.
    pub fn iterates_at_once(&self, width: usize) -> bool {
        self.keeps_hessian(width) && self.costs.hessian(width) <= Costs::FAIR
    }

    /// Notes an epoch's `gap`, and says whether jumps should follow. They begin once the `shortfall` would
    /// cost more in epochs, and with a Hessian if that costs little beside the epochs so far.
    pub fn add_epoch(&mut self, gap: f64, shortfall: f64, width: usize) -> bool {
        self.gaps.push(gap);
        let left = match self.gaps[..] {
            [_, .., older, _, newer] => Some(remaining(shortfall, older / newer, 2.0)),
            _ => None,
        };
        let cost = self.costs.hessian(width);
        if self.jumps == Jumps::Off {
            self.wants_hessian = cost <= Costs::FAIR * self.gaps.len() as f64
                && left.unwrap_or(USUAL) > 2.5 * cost + 4.0;
            self.jumps = match self.wants_hessian {
                true if self.keeps_hessian(width) => Jumps::Iterated,
                true => Jumps::Direct,
                false if self.may_iterate && left.is_some_and(|left| left > FEW) => Jumps::Iterated,
                false => Jumps::Off,
            };
        }
        self.jumps == Jumps::Iterated || (self.jumps == Jumps::Direct && cost.is_finite())
    }

    /// Notes that an epoch's jumps gained nothing. Direct ones may then do better, and epochs cost less.
    pub fn add_stall(&mut self) {
        self.stalls += 1;
        if self.jumps == Jumps::Iterated && self.stalls >= PATIENCE {
            (self.jumps, self.may_iterate) = (Jumps::Off, false);
        }
    }

    /// Notes an iterated jump, and the `shortfall` that it left. A Hessian is bought by the same rule:
    /// it costs little beside the products so far, and less than those still to come.
    pub fn add_jump(&mut self, products: usize, shortfall: f64, width: usize) {
        self.products += products;
        let spent = self.products as f64 * self.costs.product();
        let cost = self.costs.hessian(width);
        match self.first_shortfall {
            None => self.first_shortfall = Some(shortfall),
            Some(first) => {
                self.wants_hessian = cost <= Costs::FAIR * spent
                    && remaining(shortfall, first / shortfall, spent) > 1.5 * cost;
            }
        }
    }

    /// Says whether this iterated jump should make a new Hessian, and if so starts a new count.
    pub fn buy_hessian(&mut self) -> bool {
        if self.wants_hessian {
            (self.products, self.first_shortfall) = (0, None);
        }
        std::mem::take(&mut self.wants_hessian)
    }
}

/// The work to divide the gap by `shortfall`, if this much `work` divides it by `factor`.
fn remaining(shortfall: f64, factor: f64, work: f64) -> f64 {
    libm::log(shortfall.clamp(1.0, 1e9)) / (libm::log(factor) / work).max(1e-3)
}
