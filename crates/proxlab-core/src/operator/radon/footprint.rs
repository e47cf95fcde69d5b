//! The weights with which one line of pixels meets the bins of one view.
//!
//! A pixel's shadow on the detector is a trapezoid at most √2 wide. So it meets the bin under its
//! centre and that bin's two neighbours, and their weights are the areas of its two tails.

use crate::vector::{ROUNDER, dispatch, each};

/// The direction of a view.
#[derive(Clone, Copy, Debug)]
pub(super) struct Direction {
    pub cos: f64,
    pub sin: f64,
}

impl Direction {
    /// Exact at multiples of 90°, where a weight of 1e-17 would make a bin look reachable.
    pub fn new(degrees: f64) -> Self {
        let degrees = degrees % 360.0;
        let quarters = (degrees / 90.0).round();
        let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
        let (cos, sin) = match (quarters as i32).rem_euclid(4) {
            0 => (cos, sin),
            1 => (-sin, cos),
            2 => (-cos, -sin),
            _ => (sin, -cos),
        };
        Self { cos, sin }
    }
}

/// Four numbers that are loaded, multiplied and added as one vector.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Quad(pub [f64; 4]);

impl Quad {
    #[inline(always)]
    pub fn add(&mut self, other: Quad) {
        let sum = self.0;
        self.0 = each(|k| sum[k] + other.0[k]);
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: [f64; 4], b: Quad) {
        let (sum, b) = (self.0, b.0);
        self.0 = std::array::from_fn(|k| sum[k] + a[k] * b[k]);
    }
}

/// The shadows of one line of pixels.
#[derive(Clone, Copy)]
pub(super) struct Shadows {
    /// The centre of the first, and the distance to the next.
    start: f64,
    stride: f64,
    /// How far a centred trapezoid reaches beyond its bin.
    overhang: f64,
    /// It has ramps of width `short`, under which the area grows as `ramp` times the square.
    short: f64,
    ramp: f64,
}

impl Shadows {
    /// The first pixel is centred at `start`, which is at least 1.
    pub fn new(direction: Direction, start: f64) -> Self {
        let (cos, sin) = (direction.cos.abs(), direction.sin.abs());
        let (long, short) = (cos.max(sin), cos.min(sin));
        // Along an axis the ramps have no width. A tiny power of two serves as well, and exactly.
        let short = short.max(f64::EPSILON * f64::EPSILON);
        Self {
            start,
            stride: direction.cos,
            overhang: 0.5 * (long + short) - 0.5,
            short,
            ramp: 0.5 / (long * short),
        }
    }

    /// About how many pixels in a row meet the same bins: 1, 2, or 4 for any more.
    pub fn crowd(self) -> usize {
        match self.stride.abs() {
            0.7.. => 1,
            0.3.. => 2,
            _ => 4,
        }
    }

    /// The area of the first `width` of the trapezoid.
    #[inline(always)]
    fn tail(self, width: f64) -> f64 {
        let sloping = if width > 0.0 { width } else { 0.0 };
        let sloping = if sloping < self.short {
            sloping
        } else {
            self.short
        };
        (sloping * self.ramp) * (width + width - sloping)
    }

    /// The weights in its first and last bins of a pixel this far from the middle bin's centre.
    #[inline(always)]
    fn tails(self, offset: f64) -> [f64; 2] {
        [
            self.tail(self.overhang - offset),
            self.tail(self.overhang + offset),
        ]
    }
}

/// Room for a line's weights, in the layout that suits each direction of the transform.
pub(super) struct Footprint {
    /// For each pixel, the first of its three bins.
    pub firsts: Vec<u32>,
    /// For projecting: what each pixel adds to its three bins, and a spare fourth number.
    pub quads: Vec<Quad>,
    /// Each pixel's distance from the centre of its middle bin.
    offsets: Vec<f64>,
    /// For back-projecting: the left tails and the right tails.
    tails: [Vec<f64>; 2],
    /// Each pixel's position along the line, as a float so that the loop converts nothing.
    places: Vec<f64>,
}

impl Footprint {
    pub fn new(pixels: usize) -> Self {
        Self {
            firsts: vec![0; pixels],
            quads: vec![Quad::default(); pixels],
            offsets: vec![0.0; pixels],
            tails: [vec![0.0; pixels], vec![0.0; pixels]],
            places: (0..pixels).map(|place| place as f64).collect(),
        }
    }

    /// A loop of its own, since the processor overlaps short chains of operations better.
    #[inline(always)]
    fn locate(&mut self, shadows: Shadows) {
        let pixels = self.firsts.iter_mut().zip(&mut self.offsets);
        for ((first, offset), &place) in pixels.zip(&self.places) {
            let position = shadows.start + place * shadows.stride;
            let rounded = position + ROUNDER;
            *offset = position - (rounded - ROUNDER);
            *first = (rounded.to_bits() as u32).wrapping_sub(1);
        }
    }

    /// Fills `firsts`, and `quads` with what `rule` makes of each pixel's three weights and its
    /// entries in `lines`.
    #[inline(always)]
    pub fn cast<const N: usize>(
        &mut self,
        shadows: Shadows,
        lines: [&[f64]; N],
        rule: impl Fn([f64; 3], [f64; N]) -> [f64; 4],
    ) {
        self.locate(shadows);
        let (quads, length) = (&mut self.quads[..], self.offsets.len());
        let (offsets, lines): (_, [_; N]) = (&self.offsets[..], each(|k| &lines[k][..length]));
        for (j, quad) in quads[..length].iter_mut().enumerate() {
            let [left, right] = shadows.tails(offsets[j]);
            quad.0 = rule([left, 1.0 - left - right, right], each(|k| lines[k][j]));
        }
    }

    /// Writes the back-projection onto the line. For each first bin, `triples` has the middle bin's
    /// value, and how much more each of its neighbours has.
    pub fn gather(&mut self, shadows: Shadows, triples: &[Quad], line: &mut [f64]) {
        dispatch(
            #[inline(always)]
            move || {
                self.locate(shadows);
                let [lefts, rights] = &mut self.tails;
                let tails = lefts.iter_mut().zip(rights.iter_mut());
                for ((left, right), &offset) in tails.zip(&self.offsets) {
                    [*left, *right] = shadows.tails(offset);
                }
                let (fours, rest) = line.as_chunks_mut::<4>();
                let tails = lefts.as_chunks().0.iter().zip(rights.as_chunks().0);
                for ((four, firsts), (lefts, rights)) in
                    fours.iter_mut().zip(self.firsts.as_chunks().0).zip(tails)
                {
                    *four = blend(triples, firsts, lefts, rights);
                }
                for (j, pixel) in (4 * fours.len()..).zip(rest) {
                    [*pixel] = blend(triples, &[self.firsts[j]], &[lefts[j]], &[rights[j]]);
                }
            },
        );
    }
}

#[inline(always)]
fn blend<const N: usize>(
    triples: &[Quad],
    firsts: &[u32; N],
    lefts: &[f64; N],
    rights: &[f64; N],
) -> [f64; N] {
    let bins: [_; N] = each(|k| &triples[firsts[k] as usize].0);
    each(|k| bins[k][0] + (lefts[k] * bins[k][1] + rights[k] * bins[k][2]))
}
