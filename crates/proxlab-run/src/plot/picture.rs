//! Images and sinograms.

use ndarray::ArrayView2;
use plotly::common::{
    Anchor, AxisSide, ColorBar, ColorScale, ColorScaleElement, ExponentFormat, Orientation, Side,
    ThicknessMode, Title,
};
use plotly::layout::{Axis, AxisConstrain, Margin};
use plotly::{HeatMap, Plot};

use super::anscombe::anscombe;
use super::colours::{BLUE, RED};
use super::style::{HOVER_FORMAT, TOOLBAR, axis, figure, layout};

/// The length of a colour bar, which fits a window of 400 pixels.
const BAR_PIXELS: usize = 260;
const HEIGHT: usize = 560;

type Picture = Box<HeatMap<f64, f64, Vec<f64>>>;

/// An image in grey with a colour bar, row 0 on top and square pixels.
pub fn image(image: ArrayView2<f64>) -> Plot {
    let (x, y) = picture_axes(image, "column", "row");
    let map = heat_map(image, &["#000000", "#FFFFFF"], "value");
    alone(map, x, y.scale_anchor("x"))
}

/// How far a sinogram's counts are from their fitted means, in standard deviations.
///
/// The residual is Anscombe's, 2 (sqrt(count + 3/8) - sqrt(fit + 3/8)), which is finite where the
/// fit is zero. A good fit leaves noise without structure.
///
/// # Panics
/// If the shapes differ.
pub fn residual(counts: ArrayView2<f64>, fit: ArrayView2<f64>) -> Plot {
    let residual = anscombe(counts, fit);
    let (x, y) = picture_axes(counts, "bin", "view");
    let map = heat_map(residual.view(), &[BLUE, "#FFFFFF", RED], "σ");
    alone(map.zmid(0.0), x, y)
}

/// The colour bar has the bottom to itself: at the side it would take width and meet the toolbar.
fn alone(map: Picture, x: Axis, y: Axis) -> Plot {
    let margin = Margin::new().left(50).right(TOOLBAR).top(55).bottom(80);
    let layout = layout(x.side(AxisSide::Top), y);
    let mut plot = figure(layout.margin(margin).height(HEIGHT));
    plot.add_trace(map);
    plot
}

/// Axes that fit a picture, with row 0 on top.
pub fn picture_axes(picture: ArrayView2<f64>, across: &str, down: &str) -> (Axis, Axis) {
    let side = |title, from, to| {
        let axis = axis(title).show_grid(false).range(vec![from, to]);
        axis.constrain(AxisConstrain::Domain)
    };
    let bottom = picture.nrows() as f64 - 0.5;
    let right = picture.ncols() as f64 - 0.5;
    (side(across, -0.5, right), side(down, bottom, -0.5))
}

/// A picture whose values run through `colours`, above a colour bar.
pub fn heat_map(picture: ArrayView2<f64>, colours: &[&str], unit: &str) -> Picture {
    // Six digits halve the page. Single precision would too, but would turn 1e-50 into 0.
    let rounded = |&value: &f64| format!("{value:.5e}").parse().unwrap_or(value);
    let rows = picture.outer_iter();
    let rows = rows.map(|row| row.iter().map(rounded).collect());
    let stops = colours.iter().enumerate().map(|(index, colour)| {
        let place = index as f64 / (colours.len() - 1) as f64;
        ColorScaleElement(place, (*colour).to_owned())
    });
    let bar = ColorBar::new()
        .title(Title::with_text(unit).side(Side::Top))
        .orientation(Orientation::Horizontal)
        .y(0.0)
        .y_anchor(Anchor::Top)
        .thickness(12)
        .len_mode(ThicknessMode::Pixels)
        .len(BAR_PIXELS)
        .n_ticks(5)
        .exponent_format(ExponentFormat::Power);
    HeatMap::new_z(rows.collect())
        .color_scale(ColorScale::Vector(stops.collect()))
        .color_bar(bar)
        .hover_template(format!(
            "row %{{y}}, column %{{x}}<br>%{{z:{HOVER_FORMAT}}}<extra></extra>"
        ))
}
