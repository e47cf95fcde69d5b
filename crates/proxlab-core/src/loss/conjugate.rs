//! An upper bound on the conjugate of any convex loss, from its values and slopes alone.

use super::Loss;

/// At least `φ*(slope) = sup_t slope·t − φ(t)`, given a `t` near the maximiser; infinite if no bound
/// can be proved.
///
/// The function is concave, so it lies below its tangent at `t`. Its maximum is between `t` and the
/// first point uphill at which the slope has changed sign.
pub(super) fn upper_bound(loss: &(impl Loss + ?Sized), row: usize, slope: f64, t: f64) -> f64 {
    let value = loss.value(row, t);
    let at_t = (slope * t - value) + f64::EPSILON * ((slope * t).abs() + value.abs());
    let rise = slope - loss.slope(row, t);
    if !(at_t.is_finite() && rise.is_finite()) {
        return f64::INFINITY;
    }
    let mut distance = 4.0 * f64::EPSILON * t.abs().max(f64::EPSILON);
    while distance.is_finite() {
        let further = slope - loss.slope(row, t + distance.copysign(rise));
        if rise == 0.0 || further * rise.signum() <= 0.0 {
            return at_t + rise.abs() * distance;
        }
        distance *= 1024.0;
    }
    f64::INFINITY
}
