//! Small seeded problems, each with a dense twin for the naive reference.

use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, array, s};
use proxlab_core::{
    Loss, Matrix, Operator, Problem, Projector, Shape,
    loss::{Logistic, Poisson, Squared},
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::projector::strip_matrix;

pub fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    move || generator.random()
}

/// The largest difference, relative to the largest entry of `expected`.
pub fn distance(found: ArrayView1<'_, f64>, expected: ArrayView1<'_, f64>) -> f64 {
    assert!(found.iter().chain(expected).all(|value| value.is_finite()));
    let largest = |values: ArrayView1<'_, f64>| values.fold(0.0, |most, x| x.abs().max(most));
    largest((&found - &expected).view()) / largest(expected)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Logistic,
    Poisson,
    Squared,
}

/// A matrix that the solver knows only by its products.
pub struct Products {
    pub matrix: Array2<f64>,
    pub width: usize,
}

impl Operator for Products {
    fn shape(&self) -> Shape {
        let (rows, columns) = self.matrix.dim();
        Shape::new(rows / self.width, self.width, columns)
    }

    fn forward(&self, block: usize, x: &[f64], out: &mut [f64]) {
        let rows = self
            .matrix
            .slice(s![block * self.width..(block + 1) * self.width, ..]);
        ArrayViewMut1::from(out).assign(&rows.dot(&ArrayView1::from(x)));
    }

    fn add_adjoint(&self, block: usize, coefficients: &[f64], sum: &mut [f64]) {
        let mut sum = ArrayViewMut1::from(sum);
        for (row, &coefficient) in (block * self.width..).zip(coefficients) {
            sum.scaled_add(coefficient, &self.matrix.row(row));
        }
    }
}

/// Huber's loss, which has no curvature beyond 1 from its target.
pub struct Huber(pub Array1<f64>);

impl Loss for Huber {
    fn rows(&self) -> usize {
        self.0.len()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        let slope = self.slope(row, prediction);
        slope * (prediction - self.0[row] - 0.5 * slope)
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        (prediction - self.0[row]).clamp(-1.0, 1.0)
    }

    fn curvature(&self, row: usize, prediction: f64) -> f64 {
        f64::from((prediction - self.0[row]).abs() < 1.0)
    }

    fn slope_range(&self, _: usize) -> (f64, f64) {
        (-1.0, 1.0)
    }
}

pub struct Case {
    pub problem: Problem,
    pub family: Family,
    pub matrix: Array2<f64>,
    /// Labels, counts or targets.
    pub data: Array1<f64>,
    pub background: Array1<f64>,
    pub l2: f64,
    /// Rows in a block.
    pub width: usize,
    pub start: Array1<f64>,
}

impl Case {
    /// With `density` below a half the matrix is sparse, and has an empty row and column.
    pub fn rows(family: Family, density: f64, l2: f64, seed: u64) -> Self {
        let mut random = random(seed);
        let low = if family == Family::Poisson { 0.0 } else { 0.5 };
        let matrix = Array2::from_shape_fn((14, 11), |(row, column)| {
            let empty = density < 0.5 && (row == 3 || column == 5);
            if !empty && random() < density {
                random() - low
            } else {
                0.0
            }
        });
        Self::new(family, matrix, None, l2, seed)
    }

    /// An off-centre scan whose detector overhangs the image on one side.
    pub fn views(family: Family, l2: f64, seed: u64) -> Self {
        let (size, angles, bins, center) = (5, array![0.0, 31.0, 90.0, 135.0, 258.0], 8, 2.8);
        let projector = Projector::new(size, angles.view(), bins, Some(center)).unwrap();
        let matrix = strip_matrix(size, angles.view(), bins, center);
        Self::new(family, matrix, Some(projector), l2, seed)
    }

    fn new(
        family: Family,
        matrix: Array2<f64>,
        projector: Option<Projector>,
        l2: f64,
        seed: u64,
    ) -> Self {
        let mut random = random(seed + 1000);
        let start = Array1::from_shape_simple_fn(matrix.ncols(), || 0.5 + random());
        let background = Array1::from_shape_simple_fn(matrix.nrows(), || 0.1 + 0.2 * random());
        let data = (matrix.dot(&start) + &background).mapv(|mean| match family {
            Family::Logistic => (random() - 0.5).signum(),
            Family::Poisson if random() < 0.15 => 0.0,
            _ => mean * (0.5 + random()),
        });
        let width = projector
            .as_ref()
            .map_or(1, |projector| projector.shape().1);
        macro_rules! problem {
            ($loss:expr) => {
                match projector {
                    Some(projector) => Problem::views(projector, $loss.unwrap()),
                    None => Problem::rows(Matrix::dense(matrix.clone()).unwrap(), $loss.unwrap()),
                }
                .unwrap()
            };
        }
        let problem = match family {
            Family::Logistic => problem!(Logistic::new(data.clone())),
            Family::Poisson => {
                problem!(Poisson::new(data.clone(), background.clone())).nonnegative()
            }
            Family::Squared => problem!(Squared::new(data.clone())),
        };
        let problem = problem
            .with_l2(l2)
            .unwrap()
            .with_start(start.clone())
            .unwrap();
        Self {
            problem,
            family,
            matrix,
            data,
            background,
            l2,
            width,
            start,
        }
    }

    /// The same data in blocks of `width` rows, behind an operator with no fast path.
    pub fn matrix_free(mut self, width: usize) -> Self {
        let operator = Products {
            matrix: self.matrix.clone(),
            width,
        };
        let data = self.data.clone();
        let problem = match self.family {
            Family::Logistic => Problem::new(operator, Logistic::new(data).unwrap()),
            Family::Poisson => {
                let loss = Poisson::new(data, self.background.clone()).unwrap();
                Problem::new(operator, loss).map(Problem::nonnegative)
            }
            Family::Squared => Problem::new(operator, Squared::new(data).unwrap()),
        };
        let problem = problem.unwrap().with_l2(self.l2).unwrap();
        self.problem = problem.with_start(self.start.clone()).unwrap();
        self.width = width;
        self
    }

    pub fn kernels(&self) -> &'static [&'static str] {
        if self.family == Family::Poisson {
            &["burg", "entropy"]
        } else {
            &["euclidean"]
        }
    }

    /// Every way of holding the iterate and of solving a step, with every family of loss.
    pub fn all(seed: u64) -> Vec<Self> {
        vec![
            Self::rows(Family::Logistic, 1.0, 0.07, seed),
            Self::rows(Family::Logistic, 0.3, 0.07, seed),
            Self::rows(Family::Squared, 0.3, 0.0, seed),
            Self::rows(Family::Poisson, 1.0, 0.0, seed),
            Self::rows(Family::Poisson, 0.3, 0.0, seed),
            Self::views(Family::Poisson, 0.0, seed),
            Self::views(Family::Squared, 0.1, seed),
            Self::rows(Family::Logistic, 0.3, 0.07, seed).matrix_free(1),
            Self::rows(Family::Logistic, 1.0, 0.07, seed).matrix_free(2),
            Self::rows(Family::Poisson, 0.3, 0.0, seed).matrix_free(1),
            Self::views(Family::Poisson, 0.0, seed).matrix_free(8),
        ]
    }
}
