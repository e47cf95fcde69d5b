//! Pictures side by side.

use ndarray::{ArrayView2, Dimension};
use plotly::common::Anchor;
use plotly::layout::{Annotation, Axis, Margin};
use plotly::{Plot, Trace};
use proxlab_run::internal::drawing::{BLUE, RED, TOOLBAR, figure, heat_map, layout, picture_axes};
use proxlab_run::plot::escape;
use serde::Serialize;
use serde_json::{Value, json};

use super::axes::{AXES, axis_name};
use crate::{Error, Result, Solution};

/// The share of its column that a picture and its colour bar fill.
const FILL: f64 = 0.92;
const MOST_PICTURES: usize = 4;

/// One to four pictures under their titles, each with a colour bar of its own.
///
/// A picture is grey, or blue and red around white if it has negative values.
pub fn panels(pictures: &[(&str, ArrayView2<f64>)]) -> Result<Plot> {
    let count = pictures.len();
    if !(1..=MOST_PICTURES).contains(&count) {
        let cause = format!("found {count} pictures; a row has room for 1 to 4");
        return Err(Error::Invalid(cause));
    }
    let margin = Margin::new().left(10).right(TOOLBAR).top(35).bottom(10);
    let mut frame = layout(Axis::new(), Axis::new()).height(360).margin(margin);
    let (mut maps, width) = (Vec::new(), 1.0 / count as f64);
    for (index, (&(title, picture), (across, down))) in pictures.iter().zip(AXES).enumerate() {
        let name = |axis| axis_name(axis, index);
        let middle = (index as f64 + 0.5) * width;
        let (x, y) = picture_axes(picture, "", "");
        let half = FILL * width / 2.0;
        let x = x.domain(&[middle - half, middle + half]);
        // A sinogram has no natural aspect, so every picture fills a square.
        let ratio = picture.ncols() as f64 / picture.nrows().max(1) as f64;
        let y = y.scale_anchor(name('x')).scale_ratio(ratio);
        frame = across(frame, x.anchor(name('y')).visible(false));
        frame = down(frame, y.anchor(name('x')).visible(false));

        let caption = Annotation::new().text(escape(title)).show_arrow(false);
        let caption = caption.x_ref("paper").x(middle).x_anchor(Anchor::Center);
        frame.add_annotation(caption.y_ref("paper").y(1.0).y_anchor(Anchor::Bottom));

        let map = match picture.iter().any(|value| *value < 0.0) {
            true => heat_map(picture, &[BLUE, "#FFFFFF", RED], "").zmid(0.0),
            false => heat_map(picture, &["#000000", "#FFFFFF"], ""),
        };
        let mut map = json!(map.x_axis(name('x')).y_axis(name('y')));
        let bar = &mut map["colorbar"];
        bar["x"] = middle.into();
        bar["lenmode"] = "fraction".into();
        bar["len"] = (FILL * width).into();
        maps.push(Box::new(JsonTrace(map)));
    }
    let mut plot = figure(frame);
    maps.into_iter().for_each(|map| plot.add_trace(map));
    Ok(plot)
}

/// The plotly crate takes only whole lengths for a colour bar, and so no share of the width.
#[derive(Clone, Serialize)]
struct JsonTrace(Value);

impl Trace for JsonTrace {
    fn to_json(&self) -> String {
        self.0.to_string()
    }
}

/// A scan's image, its sinogram, and the image less the `truth`, which may be flattened.
pub fn reconstruction<D: Dimension>(
    solution: &Solution,
    truth: &ndarray::ArrayRef<f64, D>,
) -> Result<Plot> {
    let no_image = || Error::Invalid("only a scan has an image".into());
    let image = solution.image().ok_or_else(no_image)?;
    let (size, shape) = (image.nrows(), truth.shape());
    if shape != [size, size] && shape != [size * size] {
        let cause = format!("the truth has the shape {shape:?}, but the image is {size} x {size}");
        return Err(Error::Invalid(cause));
    }
    let mut error = image.to_owned();
    let pixels = error.iter_mut().zip(truth.iter());
    pixels.for_each(|(pixel, truth)| *pixel -= truth);
    panels(&[
        ("image", image),
        ("sinogram", solution.instance.sinogram()?),
        ("image − truth", error.view()),
    ])
}
