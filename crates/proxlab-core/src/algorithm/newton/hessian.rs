//! The minimiser of a quadratic model of `F`, with the l1 term or the constraint `x ≥ 0` as it is.

use super::active_set::{ActiveSet, Kink};
use super::woodbury::Woodbury;
use crate::kernel::Domain;
use crate::operator::Matrix;
use crate::problem::Problem;
use crate::tuning::newton::{
    DIAGONAL_SHARE, MAX_DIMENSION, MIN_CANDIDATES, RIDGE, WORKING_SET_ABOVE, WORKING_SET_GROWTH,
};
use crate::vector::{self, Cholesky, Square};

/// Whether `x` is free and the penalty is an l2 term alone, so that a step solves a definite linear system.
pub(in crate::algorithm) fn is_ridge(problem: &Problem) -> bool {
    let net = problem.net();
    problem.domain() == Domain::Free
        && net.has_l2()
        && !net.has_l1()
        && problem.regulariser().is_none()
}

/// The Hessian's entry for an intercept. Far from the optimum every row's curvature may underflow.
pub(super) fn intercept_curvature(curvatures: &[f64]) -> f64 {
    Some(curvatures.iter().sum::<f64>())
        .filter(|sum| sum.is_normal())
        .unwrap_or(1.0)
}

/// How many unknowns the model at `x` may have: room for the support to grow.
pub(in crate::algorithm) fn model_size(problem: &Problem, x: &[f64]) -> usize {
    if !problem.net().has_l1() || x.len() <= WORKING_SET_ABOVE {
        return x.len();
    }
    let support = x.iter().filter(|&&x| x != 0.0).count();
    (WORKING_SET_GROWTH * support)
        .min(MAX_DIMENSION)
        .max(support + MIN_CANDIDATES)
        .min(x.len())
}

/// The support of `x`, and the zeros with the largest `gradient`; `None` stands for all columns.
pub(super) fn working_set(problem: &Problem, x: &[f64], gradient: &[f64]) -> Option<Vec<usize>> {
    let size = Some(model_size(problem, x)).filter(|&size| size < x.len())?;
    let net = problem.net();
    let priority = |j: usize| match x[j] == 0.0 && net.is_weight(j) {
        true => gradient[j].abs(),
        false => f64::INFINITY,
    };
    let mut columns = Vec::from_iter(0..x.len());
    columns.sort_by(|&j, &k| priority(k).total_cmp(&priority(j)));
    columns.truncate(size);
    columns.sort_unstable();
    Some(columns)
}

/// The Hessian of the smooth part of `F`.
pub(super) struct Hessian {
    /// The unknowns that it covers, if not all.
    columns: Option<Vec<usize>>,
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
    /// At `x`, from each row's share of the `curvatures`.
    pub fn new(
        problem: &Problem,
        matrix: &Matrix,
        x: &[f64],
        curvatures: &[f64],
        columns: Option<Vec<usize>>,
    ) -> Option<Self> {
        let mut hessian = match &columns {
            None => matrix.gram(curvatures),
            Some(columns) if columns.len() > MAX_DIMENSION => return None,
            Some(columns) => matrix.select(columns).ok()?.gram(curvatures),
        };
        let unknowns = columns.clone().unwrap_or_else(|| (0..x.len()).collect());
        add_regulariser(problem, x, &unknowns, &mut hessian);
        let kink = Kink::of(problem, &unknowns);
        // Where `F` is linear in an unknown, nothing but zero should stop it.
        let flat = if kink.as_ref().is_some_and(|kink| kink.is_bound) {
            1e-200
        } else {
            1.0
        };
        for (place, &j) in unknowns.iter().enumerate() {
            let entry = &mut hessian.row_mut(place)[place];
            let sum = *entry * (1.0 + RIDGE) + problem.net().l2_at(j);
            *entry = if sum.is_normal() { sum } else { flat };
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
        let form = Form::ByRows(Woodbury::new(
            problem.net(),
            problem.dimension(),
            products,
            curvatures,
        )?);
        Some(Self {
            columns: None,
            form,
        })
    }

    /// A preconditioner that costs one pass, and evens out the columns' units.
    pub fn diagonal(problem: &Problem, matrix: &Matrix, curvatures: &[f64]) -> Self {
        let net = problem.net();
        let mut inverse = vec![net.l2(); problem.dimension()];
        matrix.add_squares(|row| DIAGONAL_SHARE * curvatures[row], &mut inverse);
        if let Some(intercept) = net.intercept() {
            inverse[intercept] = DIAGONAL_SHARE * intercept_curvature(curvatures);
        }
        inverse.iter_mut().for_each(|entry| *entry = entry.recip());
        Self {
            columns: None,
            form: Form::Diagonal(inverse),
        }
    }

    pub fn covers(&self, columns: &Option<Vec<usize>>) -> bool {
        self.columns == *columns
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

/// Adds the lower triangle of any regulariser's Hessian in these `unknowns`, a column at a time.
fn add_regulariser(problem: &Problem, x: &[f64], unknowns: &[usize], hessian: &mut Square) {
    let Some(regulariser) = problem.regulariser() else {
        return;
    };
    let x = problem.net().weights(x);
    let mut unit = vec![0.0; x.len()];
    let mut column = vec![0.0; x.len()];
    for (place, &j) in unknowns.iter().enumerate().filter(|&(_, &j)| j < x.len()) {
        unit[j] = 1.0;
        column.fill(0.0);
        regulariser.add_hessian_product(x, &unit, &mut column);
        unit[j] = 0.0;
        for (entry, &k) in hessian.row_mut(place).iter_mut().zip(&unknowns[..=place]) {
            *entry += column[k];
        }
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
            Self::Whole(ref hessian, ref kink) => ActiveSet {
                hessian,
                kink,
                gradient: gradient.to_vec(),
                x,
            }
            .solve(),
        }
    }
}
