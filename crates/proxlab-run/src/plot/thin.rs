//! Drawing fewer points than a series has, without losing a peak.

/// The indices to draw, in order: all if there are no more than `most`, or else both ends and the
/// least and the greatest value of each bucket of neighbours.
pub(super) fn extremes(values: &[f64], most: usize) -> Vec<usize> {
    let width = bucket_width(values.len(), most);
    let mut kept = Vec::new();
    for start in (0..values.len()).step_by(width) {
        let bucket = start..values.len().min(start + width);
        let finite = bucket.filter(|&index| values[index].is_finite());
        let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        // A bucket with nothing to draw stays a hole in the line.
        kept.push(finite.clone().min_by(order).unwrap_or(start));
        kept.extend(finite.max_by(order));
    }
    if let Some(last) = values.len().checked_sub(1) {
        kept.extend([0, last]);
    }
    kept.sort_unstable();
    kept.dedup();
    kept
}

/// How many neighbours share a bucket.
pub(super) fn bucket_width(length: usize, most: usize) -> usize {
    match length > most {
        true => length.div_ceil(most / 2),
        false => 1,
    }
}
