//! The minimiser of a quadratic model of `F`, with the l1 term or the constraint `x ≥ 0` as it is.

use super::{
    active_set::{ActiveSet, Kink},
    woodbury::Woodbury,
};
use crate::{
    Domain, Matrix, Problem,
    vector::{self, Cholesky, Square},
};

/// The Hessian is the one thing whose size is not `O(rows + d)`; this holds a copy to 32 MiB.
pub(super) const MAX_DIMENSION: usize = 2048;
/// With an l1 term and more columns than this, the model has only a working set of them.
const NARROW: usize = 256;
/// The data's share in a diagonal stand-in. Where columns are collinear, the l2 term alone acts.
const TEMPER: f64 = 0.03;

/// Whether `x` is free and has an l2 term but no l1 term, so that a jump solves a definite linear system.
pub(super) fn is_ridge(problem: &Problem) -> bool {
    problem.domain == Domain::Free && problem.penalty.l1 == 0.0 && problem.penalty.l2 > 0.0
}

/// The Hessian's entry for an intercept. Far from the optimum every row's curvature may underflow.
pub(super) fn intercept_curvature(curvatures: &[f64]) -> f64 {
    Some(curvatures.iter().sum::<f64>())
        .filter(|sum| sum.is_normal())
        .unwrap_or(1.0)
}

/// How many columns the model at `x` may have: room for the support to double.
pub(super) fn width(problem: &Problem, x: &[f64]) -> usize {
    if problem.penalty.l1 == 0.0 || x.len() <= NARROW {
        return x.len();
    }
    let support = x.iter().filter(|&&x| x != 0.0).count();
    (2 * support)
        .min(MAX_DIMENSION)
        .max(support + 32)
        .min(x.len())
}

/// The support of `x`, and the zeros that the `gradient` pulls hardest; `None` stands for all columns.
pub(super) fn working_set(problem: &Problem, x: &[f64], gradient: &[f64]) -> Option<Vec<usize>> {
    let width = Some(width(problem, x)).filter(|&width| width < x.len())?;
    let reach = problem.penalty.reach(x.len());
    let pull = |j: usize| match x[j] == 0.0 && j < reach {
        true => gradient[j].abs(),
        false => f64::INFINITY,
    };
    let mut columns = Vec::from_iter(0..x.len());
    columns.sort_by(|&j, &k| pull(k).total_cmp(&pull(j)));
    columns.truncate(width);
    columns.sort_unstable();
    Some(columns)
}

/// The Hessian of the smooth part of `F`.
pub(super) struct Hessian {
    /// The unknowns that it covers, if not all.
    pub columns: Option<Vec<usize>>,
    form: Form,
}

enum Form {
    Factored(Cholesky),
    Whole(Square, Kink),
    ByRows(Woodbury),
    /// The reciprocals of its entries.
    Diagonal(Vec<f64>),
}

impl Hessian {
    /// From each row's share of the `curvatures`.
    pub fn new(
        problem: &Problem,
        matrix: &Matrix,
        curvatures: &[f64],
        columns: Option<Vec<usize>>,
    ) -> Option<Self> {
        let (mut hessian, size) = match &columns {
            None => (matrix.gram(curvatures), matrix.shape().1),
            Some(columns) if columns.len() > MAX_DIMENSION => return None,
            Some(columns) => (matrix.select(columns).ok()?.gram(curvatures), columns.len()),
        };
        let (penalty, kink) = (problem.penalty, Kink::of(problem, size));
        // Where `F` is linear in an unknown, nothing but zero should stop it.
        let flat = if kink == Some(Kink::Wall) {
            1e-200
        } else {
            1.0
        };
        for j in 0..size {
            let l2 = if j < penalty.reach(size) {
                penalty.l2
            } else {
                0.0
            };
            let entry = &mut hessian.row_mut(j)[j];
            // Collinear and empty columns must not make it singular.
            *entry = Some(*entry * (1.0 + 1e-12) + l2)
                .filter(|sum| sum.is_normal())
                .unwrap_or(flat);
        }
        let form = match kink {
            None => Form::Factored(hessian.cholesky()?),
            Some(kink) => {
                hessian.reflect();
                Form::Whole(hessian, kink)
            }
        };
        Some(Self { columns, form })
    }

    /// The same from the `products` of the rows, for a problem that [`is_ridge`].
    pub fn by_rows(problem: &Problem, products: &Square, curvatures: &[f64]) -> Option<Self> {
        let form = Form::ByRows(Woodbury::new(problem, products, curvatures)?);
        Some(Self {
            columns: None,
            form,
        })
    }

    /// A stand-in that costs one pass, and evens out the columns' units.
    pub fn diagonal(problem: &Problem, matrix: &Matrix, curvatures: &[f64]) -> Self {
        let mut inverse = vec![problem.penalty.l2; problem.dimension()];
        matrix.add_squares(|row| TEMPER * curvatures[row], &mut inverse);
        inverse[problem.penalty.reach(problem.dimension())..]
            .fill(TEMPER * intercept_curvature(curvatures));
        inverse.iter_mut().for_each(|entry| *entry = entry.recip());
        Self {
            columns: None,
            form: Form::Diagonal(inverse),
        }
    }

    /// Moves `x` to the minimiser of the model that has this `gradient` there.
    pub fn minimise(&self, matrix: &Matrix, gradient: &[f64], x: &mut [f64]) {
        let Some(columns) = &self.columns else {
            return self.form.minimise(matrix, gradient, x);
        };
        let part = |all: &[f64]| Vec::from_iter(columns.iter().map(|&j| all[j]));
        let mut moved = part(x);
        self.form.minimise(matrix, &part(gradient), &mut moved);
        columns.iter().zip(moved).for_each(|(&j, new)| x[j] = new);
    }
}

impl Form {
    fn minimise(&self, matrix: &Matrix, gradient: &[f64], x: &mut [f64]) {
        match *self {
            Self::Factored(ref factor) => {
                let mut step = gradient.to_vec();
                factor.solve(&mut step);
                vector::add(x, -1.0, &step);
            }
            Self::ByRows(ref inverse) => {
                let mut step = gradient.to_vec();
                inverse.solve(matrix, &mut step);
                vector::add(x, -1.0, &step);
            }
            Self::Diagonal(ref inverse) => {
                vector::update(x, [gradient, inverse], |x, [slope, by]| x - slope * by);
            }
            Self::Whole(ref hessian, kink) => ActiveSet {
                hessian,
                kink,
                gradient: gradient.to_vec(),
                x,
            }
            .solve(),
        }
    }
}
