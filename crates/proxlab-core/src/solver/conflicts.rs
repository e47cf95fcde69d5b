//! Settings that are each valid, but cannot work together or on the problem.

use super::Solver;
use crate::kernel::{Domain, Geometry};
use crate::problem::Problem;
use crate::settings::{Prox, Schedule};

/// The reason why `solver` cannot run on `problem`, if there is one.
pub(super) fn find(solver: &Solver, problem: &Problem, geometry: &Geometry) -> Option<String> {
    of_domains(problem, geometry).or_else(|| match solver.method.is_algorithm() {
        true => of_algorithm(solver),
        false => of_recursion(solver, problem, geometry),
    })
}

fn of_domains(problem: &Problem, geometry: &Geometry) -> Option<String> {
    let needs_bound = problem
        .regulariser()
        .is_some_and(|it| it.domain() == Domain::Nonnegative);
    Some(match (problem.domain(), geometry.kernel.domain()) {
        (Domain::Free, _) if needs_bound => "the prior or regulariser needs x >= 0".into(),
        (Domain::Nonnegative, Domain::Free) => format!(
            "the {geometry} kernel cannot keep x >= 0, which this problem needs; use entropy or burg"
        ),
        (Domain::Free, Domain::Nonnegative) => format!(
            "the {geometry} kernel keeps x > 0, but this problem's x may be negative; use euclidean"
        ),
        _ => return None,
    })
}

/// Whether the settings that only the plain recursion has are all at their defaults.
fn has_default_recursion(solver: &Solver) -> bool {
    solver.prox == Prox::Exact && !solver.average && solver.schedule == Schedule::Constant
}

fn of_algorithm(solver: &Solver) -> Option<String> {
    let name = solver.method.name();
    (!has_default_recursion(solver)).then(|| {
        format!("a schedule, averaging and the gd prox belong to the methods with a reducer, not to {name}; drop that setting")
    })
}

fn of_recursion(solver: &Solver, problem: &Problem, geometry: &Geometry) -> Option<String> {
    let method = &solver.method;
    let name = method.name();
    let net = problem.net();
    let descends = solver.prox != Prox::Exact;
    let is_kinked = problem.loss().is_some_and(|loss| !loss.is_smooth());
    let only_prox = problem.own_terms().filter(|_| !problem.has_slopes());
    Some(
        if (net.has_l2() || net.has_l1()) && !geometry.is_euclidean() {
            format!(
                "an l1 or l2 term is taken through its Euclidean prox, so it cannot go with the {geometry} kernel"
            )
        } else if solver.step.automatic().is_some() && !has_default_recursion(solver) {
            "a schedule, averaging and the gd prox belong to the plain recursion, not to the automatic step; give a step size".into()
        } else if descends && (net.has_l1() || net.intercept().is_some()) {
            "the gd prox takes no l1 term and no intercept; use the exact prox".into()
        } else if descends && method.is_explicit() {
            format!(
                "{name} takes explicit steps, so it has no prox to solve by gd; drop that setting"
            )
        } else if descends && !problem.is_smooth() {
            "the gd prox needs gradients, which these terms lack; use the exact prox".into()
        } else if is_kinked && method.description().needs_smoothness {
            format!(
                "{name} corrects with gradients, which a nonsmooth loss lacks; use bsppa or point-saga"
            )
        } else if is_kinked && !method.is_explicit() && problem.width() > 1 {
            "the implicit step on a view, or any block of several rows, needs a smooth loss; use bsgd".into()
        } else if only_prox.is_some() && (method.description().needs_slopes || method.is_explicit())
        {
            format!("{name} needs gradients, but these terms are given by their prox; use bsppa")
        } else {
            let kernel = only_prox
                .map(|terms| terms.kernel())
                .filter(|&kernel| kernel != geometry.name())?;
            format!("the terms' prox is written for the {kernel} kernel, not for {geometry}")
        },
    )
}
