/// What a reducer may ask about a run. No query changes the run.
///
/// Points have [`dimension`](Self::dimension) entries and slopes have [`width`](Self::width).
/// Any other length, or a block out of range, ends the run with an error that names the reducer.
pub trait Oracle {
    /// The number of blocks, `n`.
    fn blocks(&self) -> usize;

    /// The number of unknowns, `d`.
    fn dimension(&self) -> usize;

    /// The number of slopes in a block: 1 for a row, the bins of a view, or `d` for a user's `f_i`.
    fn width(&self) -> usize;

    /// Writes the current iterate. Costs `O(d)`.
    fn iterate(&mut self, x: &mut [f64]);

    /// Writes the drift. Costs `O(d)`.
    fn drift(&mut self, drift: &mut [f64]);

    /// Writes the slopes of `block` at the current iterate. Counts as a visit to the block.
    fn slopes(&mut self, block: usize, slopes: &mut [f64]);

    /// Writes the slopes of `block` at `x`. Counts as a visit to the block.
    fn slopes_at(&mut self, x: &[f64], block: usize, slopes: &mut [f64]);

    /// Adds `A_blockᵀ slopes`, the gradient that has these slopes, to `sum`.
    fn add_gradient(&mut self, block: usize, slopes: &[f64], sum: &mut [f64]);

    /// Ends the run, once the reducer returns, with the error "the reducer NAME `cause`".
    fn fail(&mut self, cause: &str);
}

/// What a reducer may do to a run between steps.
pub trait Host: Oracle {
    /// Adds `A_blockᵀ coefficients` to the drift. Costs the block's non-zeros.
    fn add_to_drift(&mut self, block: usize, coefficients: &[f64]);

    /// Replaces the drift. Costs `O(d)`.
    fn set_drift(&mut self, drift: &[f64]);

    /// Moves the iterate to `x`. Costs `O(d)`.
    fn restart(&mut self, x: &[f64]);

    /// Adds the current iterate to a running mean, at no cost on sparse Euclidean problems.
    fn tally(&mut self);

    /// Writes the mean of the iterates tallied since the last call, or the iterate if none was.
    fn take_mean(&mut self, mean: &mut [f64]);

    /// A uniform number in `[0, 1)`, from a stream that the run's seed fixes.
    fn random(&mut self) -> f64;

    /// A uniform index in `0..count`, from the same stream.
    fn random_index(&mut self, count: usize) -> usize;
}
