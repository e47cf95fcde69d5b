//! The colours and the dashes that tell methods apart.

use std::collections::{BTreeMap, BTreeSet};

use plotly::common::{DashType, MarkerSymbol};

/// Okabe and Ito's colours and two of Paul Tol's. An explicit method has a relative of the hue
/// of its implicit twin, at another lightness.
const METHODS: [(&str, &str); 9] = [
    ("bsapa", "#0072B2"),
    ("bsaga", "#56B4E9"),
    ("bsppa", "#D55E00"),
    ("bsgd", "#E69F00"),
    ("point-saga", "#009E73"),
    ("bsvrp", "#882255"),
    ("bsvrg", "#CC79A7"),
    ("blsvrp", "#000000"),
    ("blsvrg", "#999999"),
];
/// For all other methods, each of which prefers the one that its name hashes to.
const OTHERS: [&str; 5] = ["#332288", "#999933", "#7755EE", "#AA4499", "#661100"];
/// For when those are taken. They are harder to tell from the rest.
const SPARE: [&str; 5] = ["#117733", "#EE3377", "#DDCC77", "#44AA99", "#556677"];

pub(super) const DATA: &str = "#777777";
/// For a fit, and for what is negative.
pub const BLUE: &str = "#0072B2";
/// For a failure, and for what is positive.
pub const RED: &str = "#D55E00";

/// The colour of a method, as `#RRGGBB`. Its parameters make no difference.
///
/// If two methods in a figure have the same one, the figure gives one of them another.
pub fn colour(method: &str) -> &'static str {
    let name = name(method);
    match METHODS.iter().find(|(known, _)| *known == name) {
        Some((_, colour)) => colour,
        None => OTHERS[usize::from(blake3::hash(name.as_bytes()).as_bytes()[0]) % OTHERS.len()],
    }
}

fn name(method: &str) -> &str {
    method.split_once(':').map_or(method, |(name, _)| name)
}

/// A colour of its own for each of some methods, while the colours last.
pub struct Palette(BTreeMap<String, &'static str>);

impl Palette {
    /// The order of `methods` makes no difference.
    pub fn new(methods: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let names = methods.into_iter().map(|m| name(m.as_ref()).to_owned());
        let names = BTreeSet::from_iter(names);
        let preferred = BTreeSet::from_iter(names.iter().map(|name| colour(name)));
        let free = OTHERS.into_iter().chain(SPARE);
        let mut free = free.filter(|colour| !preferred.contains(colour));
        let mut taken = BTreeSet::new();
        let choose = |name: String| {
            let own = colour(&name);
            match taken.insert(own) {
                true => (name, own),
                false => (name, free.next().unwrap_or(own)),
            }
        };
        Self(names.into_iter().map(choose).collect())
    }

    /// The colour of `method`.
    pub fn of(&self, method: &str) -> &'static str {
        let chosen = self.0.get(name(method)).copied();
        chosen.unwrap_or_else(|| colour(method))
    }
}

/// Tells apart the variants of one method, which share a colour.
pub fn pattern(variant: usize) -> (DashType, MarkerSymbol) {
    match variant % 6 {
        0 => (DashType::Solid, MarkerSymbol::Circle),
        1 => (DashType::Dash, MarkerSymbol::Square),
        2 => (DashType::Dot, MarkerSymbol::Diamond),
        3 => (DashType::DashDot, MarkerSymbol::TriangleUp),
        4 => (DashType::LongDash, MarkerSymbol::TriangleDown),
        _ => (DashType::LongDashDot, MarkerSymbol::Star),
    }
}
