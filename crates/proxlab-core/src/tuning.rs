//! Every constant that trades one kind of speed or safety for another.
//!
//! None affects whether a bound is true. Those without a reference were found by trial, on the
//! benchmark's data and on generated problems. A change may alter results, and so raise a numerical
//! version; `./run record-bits` sees to that. Constants that only guard against rounding or
//! overflow stand beside the code that needs them.

/// The implicit step, solved to rounding error.
pub mod exact_prox {
    /// The relative change of a row's prediction that ends its search. The error left is about
    /// its square, so a smaller one only costs an iteration.
    pub const SMOOTH_ROW: f64 = 1e-8;
    /// The same with an l1 term, where the search must end on the right linear piece.
    pub const PIECEWISE_LINEAR_ROW: f64 = 1e-13;
    /// The same for Newton's method on a block of several rows.
    pub const BLOCK: f64 = 1e-7;
    /// A Newton step of this relative size is taken without a test, which rounding could fail.
    pub const TRUSTED_STEP: f64 = 1e-2;
    /// Newton iterations before a block's step is reported as inexact.
    pub const MAX_ITERATIONS: usize = 200;
    /// Tries at first slopes that stay in the kernel's domain, before the run fails.
    pub const MAX_STARTS: usize = 80;
    /// The factor by which a rejected step shrinks. Smaller takes fewer trials and shorter steps.
    pub const BACKTRACK: f64 = 0.4;
    /// Rejected steps before the rows are solved one by one.
    pub const MAX_BACKTRACKS: usize = 25;
    /// How far a slope may go towards the end of its range, where the dual has a pole.
    pub const TO_BOUNDARY: f64 = 0.99;
    /// The most by which a row's `1/φ''` may exceed its secant before that takes its place. A row
    /// moves this many times too slowly at worst.
    pub const MAX_OVERESTIMATE: f64 = 1e3;
    /// A step this large, relatively, may be on the tail of an exponential...
    pub const LARGE_STEP: f64 = 0.9;
    /// ...and is, if it leaves this share of the slope. Lower values solve row by row sooner.
    pub const SLOW_PROGRESS: f64 = 0.3;
    /// Without a banded Gram matrix, solving row by row costs a product for each row. So it is
    /// done only after this many slow Newton steps.
    pub const SLOW_STEPS_BEFORE_ROWS: usize = 10;
    /// The factor by which conjugate gradients cut a Newton system's residual. Smaller trades
    /// more products for fewer Newton steps.
    pub const RESIDUAL: f64 = 1e-8;
    /// The most products for one Newton system.
    pub const MAX_PRODUCTS: usize = 1000;
}

/// Inner gradient descent: `--prox gd`, and the prox of terms that have only a gradient.
pub mod descent {
    /// Inner steps before an exact prox is reported as inexact.
    pub const MAX_STEPS: usize = 10_000;
    /// The relative size of a gradient that is rounding error.
    pub const CONVERGED: f64 = 1e-14;
    /// Trials of one line search.
    pub const MAX_TRIALS: usize = 100;
    /// The factor by which a step that leaves the domain shrinks.
    pub const BACKTRACK: f64 = 0.25;
    /// The most by which the secant changes the length, either way. It guards against rounding.
    pub const MAX_CHANGE: f64 = 100.0;
}

/// The implicit step under the automatic step size, where an error that is small beside the step
/// is only a little more noise. Larger values make a step cheaper, and an epoch gain less.
pub mod rough_prox {
    /// As [`exact_prox::SMOOTH_ROW`](super::exact_prox::SMOOTH_ROW).
    pub const ROW: f64 = 1e-2;
    /// The change of a logistic margin that ends Halley's method.
    pub const MARGIN: f64 = 0.5;
    /// As [`exact_prox::BLOCK`](super::exact_prox::BLOCK).
    pub const BLOCK: f64 = 0.5;
    /// As [`exact_prox::RESIDUAL`](super::exact_prox::RESIDUAL).
    pub const RESIDUAL: f64 = 0.1;
    /// The largest root mean square of `α A D Aᵀ1 φ''` at which the rows of a block are solved
    /// separately. At 1 a row goes half way to fitting its own datum.
    pub const MAX_SEPARABLE_GAIN: f64 = 1.2;
}

/// The first step size, and its changes between epochs.
pub mod step_size {
    /// The first step, in Polyak's steps `f_i / |∇f_i|²`. Two of them are near `1/L`.
    pub const POLYAK_STEPS: f64 = 2.0;
    /// The single rows on which Polyak's step is measured. More is steadier, and costs more.
    pub const SAMPLED_ROWS: usize = 1024;
    /// The same for wider blocks.
    pub const SAMPLED_BLOCKS: usize = 4;
    /// The least share of that step to take when the slopes look like pure noise.
    pub const MIN_SIGNAL: f64 = 0.1;
    /// With `n` single rows, the first step is at most this many times `√(1/(L n))`. A longer one
    /// leaves the first epoch mostly noise.
    pub const MANY_ROWS: f64 = 3.0;
    /// An explicit method's first step, in units of `1/L`. A longer one risks a rollback.
    pub const EXPLICIT_FIRST: f64 = 0.1;
    /// Its first limit, in the same units. SAGA's theory allows a third.
    pub const EXPLICIT_LIMIT: f64 = 0.3;
    /// An implicit method's first limit, which only keeps the numbers finite.
    pub const IMPLICIT_LIMIT: f64 = 1e12;
    /// The factor by which the limit rises in an epoch. Larger finds a long step sooner, and fails more.
    pub const LIMIT_GROWTH: f64 = 1.05;
    /// The step aims at this multiple of the ratio of primal to dual motion.
    pub const BALANCE: f64 = 1.2;
    /// The share of the way to that aim that it goes, in logarithms. Less is steadier and slower.
    pub const DAMPING: f64 = 0.7;
    /// The most by which it changes in an epoch, either way.
    pub const MAX_CHANGE: f64 = 2.0;
    /// After `k` epochs of falling it is at least this share of its last peak over `k`.
    pub const FLOOR: f64 = 0.5;
    /// The step after a rollback, as a share of the one that failed. Smaller fails again less often.
    pub const AFTER_ROLLBACK: f64 = 0.25;
    /// The limit then, likewise.
    pub const LIMIT_AFTER_ROLLBACK: f64 = 0.5;
    /// After `k` rollbacks the limit rises by this share over `k²` in an epoch.
    pub const LIMIT_RECOVERY: f64 = 0.3;
    /// The step after an epoch that undid part of the last jump, likewise.
    pub const AFTER_SETBACK: f64 = 0.5;
    /// Dual motion costs a pass over the unknowns to measure, so dense steps measure it once in
    /// this many, but for the last half as many of an epoch. More is cheaper, and noisier.
    pub const MOTION_SAMPLING: usize = 8;
}

/// When Point-SAGA starts as dual coordinate ascent. Laxer values use it on problems where its
/// fixed step is too short.
pub mod dual_ascent {
    /// It suits if the mean row's `L` is at most this many times `n l2`.
    pub const MAX_CONDITION: f64 = 4.0;
    /// It also suits a matrix with this many times more columns than rows...
    pub const MIN_ASPECT: usize = 2;
    /// ...if this share of its squares lies outside its `n/2` heaviest columns.
    pub const MIN_LIGHT_SHARE: f64 = 0.02;
}

/// The weights of the kernel.
pub mod metric {
    /// The margin by which a weight keeps the frozen l2 term stable over an epoch. More is slower.
    pub const L2_MARGIN: f64 = 1.5;
    /// Over `x ≥ 0`, a small unknown moves as if it were larger by this share of the mean one.
    /// More reaches zero sooner, and is noisier.
    pub const ROW_BOOST: f64 = 0.2;
    /// The most that this adds, in multiples of the unknown itself.
    pub const MAX_ROW_BOOST: f64 = 5.0;
    /// The same two for a wide block, whose step is spread over many unknowns and so bears more.
    pub const BLOCK_BOOST: f64 = 2.0;
    pub const MAX_BLOCK_BOOST: f64 = 19.0;
    /// No unknown adds less than this share of the mean one to the predictions. A lower floor lets
    /// the objective fall further, and an unknown takes longer to come back from it.
    pub const FLOOR: f64 = 1e-14;
    /// Random products that estimate the columns' norms of a matrix-free operator. Each costs a
    /// pass, and with fewer some column's estimate is far too low.
    pub const COLUMN_PROBES: usize = 8;
    /// The same for the curvature of a regulariser that does not state it. Each costs two gradients.
    pub const CURVATURE_PROBES: usize = 4;
    /// The share of a prior's curvature that is allowed for when its dual takes the steps. They are
    /// stable with none, and quickest with a little.
    pub const DUAL_CURVATURE: f64 = 0.03;
    /// Huber's `delta` counts as at least this share of the pixels' values, so that a flat region
    /// can rise as a whole.
    pub const MIN_RELATIVE_DELTA: f64 = 3e-3;
}

/// Checks of the objective, and rollbacks. Each check costs a pass.
pub mod safeguard {
    /// The most epochs between checks, which is the most that a rollback can lose.
    pub const MAX_INTERVAL: usize = 10;
    /// The first interval for a step that can overshoot.
    pub const FIRST_INTERVAL: usize = 3;
    /// The interval after a rollback.
    pub const INTERVAL_AFTER_ROLLBACK: usize = 2;
    /// A check comes early if the estimate of the gap rises by this factor.
    pub const UNSTEADY: f64 = 2.0;
    /// The objective must be below the worst of this many checks. More rolls back less, and later.
    pub const MEMORY: usize = 3;
    /// A relative rise this small is rounding error.
    pub const ROUNDING: f64 = 1e-13;
}

/// When the automatic step pays for a certificate. Too early wastes a pass, and too late an epoch.
pub mod certification {
    /// The least, and first, ratio of the bound to the estimate of the gap that is expected.
    pub const MIN_LOOSENESS: f64 = 0.5;
    /// The next ratio is expected to be this share of the last one.
    pub const OPTIMISM: f64 = 0.7;
    /// The most by which one bad bound raises the expected ratio.
    pub const MAX_GROWTH: f64 = 30.0;
    /// A bound this many times too large is worth sharpening.
    pub const SHARPEN_ABOVE: f64 = 10.0;
    /// After a jump, a bound is made if the estimate is within this factor of the tolerance.
    pub const NEAR_AFTER_JUMP: f64 = 1e3;
}

/// When the automatic step gives up. More patience wastes epochs, and less may stop a slow run.
pub mod stall {
    /// It does after this many epochs in which the objective has not moved beyond rounding...
    pub const EPOCHS: usize = 30;
    /// ...and the certificate has not fallen by this share.
    pub const LEAST_GAIN: f64 = 0.1;
}

/// Starting from a point that the user gives.
pub mod start {
    /// Over `x ≥ 0`, a zero becomes this share of the default start, since a kernel cannot leave
    /// zero. A larger one grows sooner where it should, and spoils more of a good start.
    pub const IN_PLACE_OF_ZERO: f64 = 1e-12;
}

/// Raising the unknowns that no row sees, for a bound. None of this work is a pass.
pub mod unseen {
    /// The factor by which conjugate gradients cut their residual, and their most products. A
    /// rougher direction is cheaper, and fails more often.
    pub const RESIDUAL: f64 = 1e-3;
    pub const MAX_PRODUCTS: usize = 200;
    /// The factor by which the rise grows until it is enough, and the most trials. A larger one
    /// gives a looser bound in fewer trials.
    pub const GROWTH: f64 = 8.0;
    pub const MAX_TRIALS: usize = 6;
}

/// Sharpening a bound. More columns give a better one, at the square of the cost.
pub mod sharpening {
    /// A column takes part if its curvature is this many times `l2`.
    pub const STIFF: f64 = 100.0;
    pub const MAX_COLUMNS: usize = 512;
    /// The most work for their Gram matrix, in passes.
    pub const MAX_WORK: f64 = 64.0;
    /// The share of its diagonal that is added, so that collinear columns can be factored.
    pub const RIDGE: f64 = 1e-13;
}

/// When the automatic step jumps by Newton's method. Bolder values gain on ill-conditioned data,
/// and waste work where a few more epochs would have finished.
pub mod jumps {
    /// The epochs that a run is taken to need, until it has shown its pace.
    pub const USUAL_EPOCHS: f64 = 15.0;
    /// Jumps are expected to need this many Hessians...
    pub const HESSIANS: f64 = 2.5;
    /// ...and this many epochs' worth of other work.
    pub const OTHER_WORK: f64 = 4.0;
    /// Conjugate gradients are not worth starting to save fewer epochs than this.
    pub const MIN_SAVING: f64 = 5.0;
    /// They are given up after this many epochs whose jumps gained nothing.
    pub const PATIENCE: usize = 3;
    /// The most jumps after one epoch. More would mean that Newton's method is struggling.
    pub const MAX_JUMPS: usize = 6;
    /// No further jump starts after this many passes, so that the run is soon seen and can be stopped.
    pub const MAX_PASSES: u64 = 100;
}

/// Newton's method.
pub mod newton {
    /// The most unknowns in a Hessian, which holds a copy of it to 32 MiB.
    pub const MAX_DIMENSION: usize = 2048;
    /// With an l1 term and more columns than this, the model has only a working set of them.
    pub const WORKING_SET_ABOVE: usize = 256;
    /// That set has this many times the support. A larger one finds the signs in fewer steps.
    pub const WORKING_SET_GROWTH: usize = 2;
    /// It also has at least this many of the zeros.
    pub const MIN_CANDIDATES: usize = 32;
    /// The most rounds of the active-set method, and the sweeps of coordinate descent in each.
    /// More solve the model more surely.
    pub const MAX_ROUNDS: usize = 30;
    pub const SWEEPS: usize = 8;
    /// The share of its diagonal that is added to a Hessian, so that collinear columns can be factored.
    pub const RIDGE: f64 = 1e-12;
    /// The same for repeated rows, in Woodbury's identity.
    pub const ROW_RIDGE: f64 = 1e-14;
    /// That identity needs an l2 term on the intercept, which gets this share of its own curvature.
    /// Less is truer to the model, and cancels more digits.
    pub const INTERCEPT_RIDGE: f64 = 1e-6;
    /// The data's share in the diagonal preconditioner. Less suits collinear columns, along which
    /// the l2 term alone acts.
    pub const DIAGONAL_SHARE: f64 = 0.03;
    /// A Hessian is affordable if it costs at most this many times the work done so far.
    pub const AFFORDABLE: f64 = 3.0;
    /// It is kept as a preconditioner if it costs more than this many of its products.
    pub const KEEP_ABOVE: f64 = 2.5;
    /// It is made again if the products still to come would cost this many times more.
    pub const RENEW_ABOVE: f64 = 1.5;
    /// It also serves the next step if the last gained less than this share of `F`.
    pub const REUSE_BELOW: f64 = 1e-4;
    /// The most products of conjugate gradients in one step.
    pub const MAX_PRODUCTS: usize = 1000;
    /// They stop once a product gains at most this share of the mean one (Nash and Sofer).
    pub const TRUNCATION: f64 = 0.2;
    /// They also stop once their residual takes this share of the gap that the tolerance allows.
    pub const RESIDUAL_SHARE: f64 = 0.5;
    /// A step that gains what its model predicts, to within this share, needs no line search.
    pub const AGREEMENT: f64 = 0.05;
    /// After a step that gained the share `g` of `F`, the gap is taken to be this many times `g`
    /// of the gain. A smaller value pays for a certificate sooner.
    pub const ERROR_CONSTANT: f64 = 10.0;
    /// The line search's factors: after a gain, after a gain over `x ≥ 0`, and after a loss.
    /// Values nearer to 1 find a better point in more trials.
    pub const LENGTHEN: f64 = 1.4;
    pub const SHORTEN: f64 = 0.8;
    pub const BACKTRACK: f64 = 0.5;
    pub const MAX_TRIALS: usize = 40;
    /// Over `x ≥ 0`, a step keeps this share of each unknown, since a kernel has no room for zero.
    pub const MIN_KEPT: f64 = 1e-14;
    /// A relative change of `F` this small is rounding error.
    pub const ROUNDING: f64 = 1e-14;
    /// Forecasts of the work left assume that the gap must fall by at most this factor...
    pub const MAX_SHORTFALL: f64 = 1e9;
    /// ...and falls at least this fast, in logarithms for each epoch.
    pub const MIN_RATE: f64 = 1e-3;
}

/// Sizes that suit today's caches and threads.
pub mod hardware {
    /// How many steps ahead a block's stored slopes are fetched. More hides a longer delay of memory.
    pub const PREFETCH_DISTANCE: usize = 3;
    /// The dense rows that are multiplied out at a time. More share the loads of a Gram matrix's
    /// tile, until they outgrow the cache.
    pub const PANEL: usize = 48;
    /// The least pixels in a band of an image, and the most bands. More bands feed more threads,
    /// and each has sums of its own to add up.
    pub const BAND_PIXELS: usize = 1 << 14;
    pub const MAX_BANDS: usize = 16;
}

/// Rough costs in processor cycles, which stand in for the clock so that a run repeats exactly.
///
/// Only their ratios matter, and only to the choice between epochs, Hessians and conjugate
/// gradients. To check one, time its loop on a matrix that fits the cache, and divide by the count
/// that it is given for.
pub mod cycles {
    /// A dot product with a row, for each stored entry.
    pub const DENSE_ENTRY: f64 = 0.5;
    pub const SPARSE_ENTRY: f64 = 2.5;
    /// The Gram matrix, for each ordered pair of entries in a row.
    pub const DENSE_GRAM_PAIR: f64 = 0.1;
    pub const SPARSE_GRAM_PAIR: f64 = 0.8;
    /// Its other work, for each stored entry.
    pub const DENSE_GRAM_ENTRY: f64 = 1.5;
    pub const SPARSE_GRAM_ENTRY: f64 = 6.0;
    /// For each row, the scalar work in a step, in a gradient with an objective, and in a product.
    pub const STEP: f64 = 200.0;
    pub const EVALUATION: f64 = 50.0;
    pub const PRODUCT: f64 = 20.0;
    /// Cholesky's factor of size `m`, for each of `m²` and of `m³`.
    pub const FACTOR_SQUARE: f64 = 25.0;
    pub const FACTOR_CUBE: f64 = 0.06;
    /// A regulariser's product with its Hessian, for each unknown.
    pub const REGULARISER_ENTRY: f64 = 10.0;
}

/// Limited-memory BFGS, with the usual values of Nocedal and Wright.
pub mod lbfgs {
    /// The pairs of changes that are kept. More take fewer iterations, each dearer.
    pub const MEMORY: usize = 10;
    /// Armijo's rule: a step must gain this share of what its slope promises.
    pub const SUFFICIENT_DECREASE: f64 = 1e-4;
    /// A relative change of `F` this small is rounding error.
    pub const ROUNDING: f64 = 8.0 * f64::EPSILON;
    /// The factor by which a rejected step shrinks, and the most trials.
    pub const BACKTRACK: f64 = 0.3;
    pub const MAX_TRIALS: usize = 40;
}
