//! Seeded data for each problem, with the `x` that made it. A seed gives the same data for ever.

use ndarray::{Array, Array1, Array2, Dimension};
use proxlab_core::{Error, Matrix, Problem, Projector, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, OpenClosed01, Poisson};

use crate::Background;
use crate::normal::normal;
pub use crate::phantom::shepp_logan;

/// The most entries that a generated matrix or sinogram may have.
const MAX_ENTRIES: usize = 1 << 28;

/// Counts from a matrix. They are exactly `A x` until [`noisy`](Self::noisy) is called, so the
/// optimum interpolates them and `F* = 0`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counts {
    /// `A`.
    pub matrix: Matrix,
    /// `b`.
    pub counts: Array1<f64>,
    /// The `x` that made the counts.
    pub truth: Array1<f64>,
}

impl Counts {
    fn new(matrix: Matrix, random: &mut ChaCha8Rng) -> Result<Self> {
        let truth = Array1::from_shape_simple_fn(matrix.shape().1, || fraction(random));
        Ok(Self {
            counts: matrix.apply(truth.view())?,
            matrix,
            truth,
        })
    }

    /// Multiplies `x` by `exposure`, and draws Poisson counts with mean `A x`.
    pub fn noisy(self, exposure: f64, seed: u64) -> Result<Self> {
        require_positive("exposure", exposure)?;
        let counts = poisson_noise(self.counts * exposure, seed)?;
        Ok(Self {
            matrix: self.matrix,
            counts,
            truth: self.truth * exposure,
        })
    }

    /// The Poisson problem for these counts.
    pub fn problem(self) -> Result<Problem> {
        crate::poisson(self.matrix, self.counts, Background::None)
    }
}

/// The paper's first experiment: the entries of `A` and `x` are uniform in `(0, 1]`.
pub fn uniform(rows: usize, columns: usize, seed: u64) -> Result<Counts> {
    sparse(rows, columns, columns, seed)
}

/// Like [`uniform`], with `per_row` non-zeros at random places in each row.
pub fn sparse(rows: usize, columns: usize, per_row: usize, seed: u64) -> Result<Counts> {
    let mut random = stream(seed, 3);
    Counts::new(
        random_matrix(rows, columns, per_row, &mut random, fraction)?,
        &mut random,
    )
}

/// Like [`uniform`], with a diagonal `A`.
pub fn diagonal(size: usize, seed: u64) -> Result<Counts> {
    require_size(size, 1)?;
    let mut random = stream(seed, 3);
    let entries = Array1::from_shape_simple_fn(size, || fraction(&mut random));
    Counts::new(Matrix::diagonal(entries)?, &mut random)
}

/// Labelled examples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classification {
    /// A row for each example.
    pub features: Matrix,
    /// +1 or −1 for each example.
    pub labels: Array1<f64>,
    /// The weights that made the labels.
    pub truth: Array1<f64>,
}

impl Classification {
    /// Logistic regression on these examples, with `l2 = 1/n`.
    pub fn problem(self) -> Result<Problem> {
        crate::logistic(self.features, self.labels, None)
    }
}

/// Examples with `per_row` standard normal features each, labelled by a logistic model whose
/// margins have a standard deviation near 2.
pub fn classification(
    rows: usize,
    columns: usize,
    per_row: usize,
    seed: u64,
) -> Result<Classification> {
    let mut random = stream(seed, 4);
    let features = random_matrix(rows, columns, per_row, &mut random, normal)?;
    let scale = 2.0 / (per_row as f64).sqrt();
    let truth = Array1::from_shape_simple_fn(columns, || scale * normal(&mut random));
    let labels = features.apply(truth.view())?.mapv(|margin| {
        if fraction(&mut random) * (1.0 + libm::exp(-margin)) <= 1.0 {
            1.0
        } else {
            -1.0
        }
    });
    Ok(Classification {
        features,
        labels,
        truth,
    })
}

/// An emission scan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scan {
    /// The scanner.
    pub projector: Projector,
    /// Its angles, in degrees.
    pub angles: Array1<f64>,
    /// The counts, views by bins.
    pub sinogram: Array2<f64>,
    /// The mean background in each bin.
    pub background: f64,
    /// The image that made the counts.
    pub truth: Array2<f64>,
}

impl Scan {
    /// The tomography problem for this scan.
    pub fn problem(self) -> Result<Problem> {
        crate::tomography(
            self.projector,
            self.sinogram,
            Background::Constant(self.background),
        )
    }
}

/// A Poisson scan of [`shepp_logan`], with `views` even angles over 180° and `size` bins.
///
/// The image is scaled to give `counts` in all, on average. An even background adds the fraction
/// `background` of that.
pub fn scan(size: usize, views: usize, counts: f64, background: f64, seed: u64) -> Result<Scan> {
    require_size(views, size)?;
    require_positive("counts", counts)?;
    if background != 0.0 {
        require_positive("background", background)?;
    }
    let angles = Array1::from_shape_fn(views, |view| 180.0 * view as f64 / views as f64);
    let projector = Projector::new(size, angles.view(), size, None)?;
    let phantom = shepp_logan(size);
    let means = projector.project(phantom.view())?;
    let (scale, background) = (
        counts / means.sum(),
        background * counts / means.len() as f64,
    );
    let sinogram = poisson_noise(means * scale + background, seed)?;
    Ok(Scan {
        projector,
        angles,
        sinogram,
        background,
        truth: phantom * scale,
    })
}

/// Replaces each of `means` by a Poisson count with that mean.
pub fn poisson_noise<D: Dimension>(mut means: Array<f64, D>, seed: u64) -> Result<Array<f64, D>> {
    let mut random = stream(seed, 5);
    for mean in means.iter_mut().filter(|mean| **mean != 0.0) {
        let refuse =
            |error| Error::Data(format!("no count can be drawn with mean {mean}: {error}"));
        *mean = Poisson::new(*mean).map_err(refuse)?.sample(&mut random);
    }
    Ok(means)
}

/// Streams 1 and 2 of a seed are the solver's.
fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}

fn fraction(random: &mut ChaCha8Rng) -> f64 {
    random.sample(OpenClosed01)
}

/// A sparse row has one entry in each of `per_row` equal ranges of the columns.
fn random_matrix(
    rows: usize,
    columns: usize,
    per_row: usize,
    random: &mut ChaCha8Rng,
    entry: impl Fn(&mut ChaCha8Rng) -> f64,
) -> Result<Matrix> {
    require_size(columns, 1)?;
    require_size(rows, per_row)?;
    if per_row > columns {
        return Err(Error::Data(format!(
            "{per_row} non-zeros do not fit in {columns} columns"
        )));
    }
    if per_row == columns {
        return Matrix::dense(Array2::from_shape_simple_fn((rows, columns), || {
            entry(random)
        }));
    }
    let edge = |range: usize| (range * columns / per_row) as u32;
    let ranges = (0..per_row).cycle().take(rows * per_row);
    let indices = ranges
        .map(|range| random.random_range(edge(range)..edge(range + 1)))
        .collect();
    let values = (0..rows * per_row).map(|_| entry(random)).collect();
    Matrix::sparse(
        columns,
        (0..=rows).map(|row| row * per_row).collect(),
        indices,
        values,
    )
}

fn require_size(rows: usize, columns: usize) -> Result<()> {
    if (1..=MAX_ENTRIES).contains(&rows.saturating_mul(columns)) {
        return Ok(());
    }
    Err(Error::Data(format!(
        "cannot generate {rows} x {columns} entries; ask for 1 to {MAX_ENTRIES}"
    )))
}

fn require_positive(name: &'static str, value: f64) -> Result<()> {
    if value.is_finite() && value > 0.0 {
        return Ok(());
    }
    Err(Error::Setting {
        name,
        cause: format!("found {value}; use a positive number"),
    })
}
