//! Projections of one view, a line of pixels at a time.
//!
//! Whatever a step does to a pixel happens while its line is in the first-level cache. The image
//! is cut into bands at places that depend on its size alone, and the bands' sums are added in
//! order, so threads change no bit.

use std::{array, mem, ops::Range};

use super::{
    Projector,
    footprint::{Footprint, Quad, Shadows},
};
use crate::operator::fused::{Fused, GramRow, Term, Visit, VisitBand, Weigh};
use crate::tuning::hardware::{BAND_PIXELS, MAX_BANDS};
use crate::vector::{self, dispatch, each};

/// Where neighbouring pixels meet the same bins, they add to separate copies of the sums, so that
/// none waits for the one before it. Elsewhere one copy is used, which stays in the cache.
const COPIES: usize = 4;

/// About how the mean pixel shares its area among its three bins.
const MEAN_PIXEL: [f64; 3] = [0.2, 0.6, 0.2];

/// A projector with the scratch space to apply it.
pub(super) struct Scanner<'p> {
    projector: &'p Projector,
    parallel: bool,
    /// A virtual detector wide enough for every pixel, which spares the loops any clipping. It
    /// holds what is to be back-projected, as [`Footprint::gather`] reads it.
    window: Vec<Quad>,
    /// The real bin at which the window starts.
    offset: isize,
    bands: Vec<Band>,
}

struct Band {
    lines: Range<usize>,
    footprint: Footprint,
    /// Three lines of scratch space.
    buffers: [Vec<f64>; 3],
    /// By copy and first bin: the pixels' values times their weights.
    sums: Vec<Quad>,
    /// By copy and first bin: the pixels' mobilities times their weights' products.
    products: Vec<[Quad; 2]>,
    /// By first bin: the `sums` of the last projection, with their copies added up.
    totals: Vec<Quad>,
    /// Its part of the last [`Fused::sum_lines`].
    subtotal: f64,
}

impl<'p> Scanner<'p> {
    /// A `parallel` scanner uses the rayon pool that it is called in.
    pub fn new(projector: &'p Projector, parallel: bool) -> Self {
        let size = projector.size;
        let reach = (size as f64 * std::f64::consts::FRAC_1_SQRT_2) as usize + 3;
        let width = 2 * reach + 2;
        let count = Self::bands(projector);
        let band = |index: usize| Band {
            lines: index * size / count..(index + 1) * size / count,
            footprint: Footprint::new(size),
            buffers: array::from_fn(|_| vec![0.0; size]),
            sums: vec![Quad::default(); width * COPIES],
            products: vec![Default::default(); width * COPIES],
            totals: vec![Quad::default(); width],
            subtotal: 0.0,
        };
        Self {
            projector,
            parallel,
            window: vec![Quad::default(); width],
            offset: projector.center.floor() as isize - reach as isize,
            bands: (0..count).map(band).collect(),
        }
    }

    /// How many threads can work at once.
    pub fn bands(projector: &Projector) -> usize {
        1 << (projector.size.pow(2) / BAND_PIXELS)
            .clamp(1, MAX_BANDS)
            .ilog2()
    }

    /// Calls `visit` with each line's shadows, the window, and the line's pixels.
    fn traverse<const K: usize>(
        &mut self,
        view: usize,
        images: [&mut [f64]; K],
        visit: impl Fn(&mut Band, Shadows, &[Quad], Range<usize>, [&mut [f64]; K]) + Sync,
    ) {
        let Projector { size, center, .. } = *self.projector;
        let direction = self.projector.directions[view];
        let half = 0.5 * (size - 1) as f64;
        let left_edge = (center - self.offset as f64) - half * direction.cos;
        let window = &self.window;
        share(
            &mut self.bands,
            size,
            self.parallel,
            images,
            &|band, mut images| {
                for line in band.lines.clone() {
                    visit(
                        band,
                        Shadows::new(direction, left_edge + (half - line as f64) * direction.sin),
                        window,
                        line * size..(line + 1) * size,
                        take(&mut images, size),
                    );
                }
            },
        );
    }

    fn load(&mut self, bins: &[f64]) {
        let value = |bin: isize| bins.get(bin as usize).copied().unwrap_or(0.0);
        for (first, triple) in (self.offset..).zip(&mut self.window) {
            let middle = value(first + 1);
            triple.0 = [
                middle,
                value(first) - middle,
                value(first + 2) - middle,
                0.0,
            ];
        }
    }

    /// Moves the bands' sums to the real bins, and leaves all four in the first band's totals.
    fn collect(&mut self, bins: &mut [f64]) {
        let [first, others @ ..] = &mut self.bands[..] else {
            return;
        };
        for band in others {
            let pairs = first.totals.iter_mut().zip(&band.totals);
            pairs.for_each(|(total, &part)| total.add(part));
        }
        self.spread(bins, |[left, middle, right, _]| [left, middle, right]);
    }

    /// Writes `bins` with the `parts` that each of the collected totals has for its three.
    fn spread(&self, bins: &mut [f64], parts: impl Fn([f64; 4]) -> [f64; 3]) {
        bins.fill(0.0);
        for (first, total) in (self.offset..).zip(&self.bands[0].totals) {
            for (bin, part) in (first..).zip(parts(total.0)) {
                if let Some(bin) = bins.get_mut(bin as usize) {
                    *bin += part;
                }
            }
        }
    }

    /// Moves the bands' products to the real bins. Must precede [`collect`](Self::collect).
    fn collect_gram(&mut self, gram: &mut [GramRow]) {
        gram.fill([0.0; 3]);
        let width = self.window.len();
        for band in &mut self.bands {
            for (first, slot) in (self.offset..).zip(0..width) {
                let copies = array::from_fn(|copy| copy * width + slot);
                let products = copies.map(|slot| mem::take(&mut band.products[slot]));
                let [ll, lm, lr, _] = fold(products.map(|pair| pair[0]));
                let [_, mm, mr, _] = fold(products.map(|pair| pair[1]));
                let [.., rr] = band.totals[slot].0;
                for (bin, row) in (first..).zip([[ll, lm, lr], [mm, mr, 0.0], [rr, 0.0, 0.0]]) {
                    if let Some(entries) = gram.get_mut(bin as usize) {
                        *entries = array::from_fn(|k| entries[k] + row[k]);
                    }
                }
            }
        }
    }
}

impl Fused for Scanner<'_> {
    fn line(&self) -> usize {
        self.projector.size
    }

    fn forward(&mut self, view: usize, image: &[f64], bins: &mut [f64]) {
        self.traverse(view, [], |band, shadows, _, pixels, []| {
            band.scatter(shadows, &image[pixels.clone()]);
            band.close(pixels);
        });
        self.collect(bins);
    }

    fn add_adjoint(&mut self, view: usize, bins: &[f64], image: &mut [f64]) {
        self.load(bins);
        self.traverse(view, [image], |band, shadows, window, _, [line]| {
            let back = &mut band.buffers[0];
            band.footprint.gather(shadows, window, back);
            vector::add(line, 1.0, back);
        });
    }

    fn forward_with_row_sums(
        &mut self,
        view: usize,
        image: &[f64],
        weigh: &Weigh<'_>,
        [bins, row_sums]: [&mut [f64]; 2],
    ) {
        self.traverse(view, [], |band, shadows, _, pixels, []| {
            weigh(pixels.clone(), &mut band.buffers[0]);
            band.scatter(shadows, &image[pixels.clone()]);
            band.close(pixels);
        });
        self.collect(bins);
        self.spread(row_sums, |[.., sum]| MEAN_PIXEL.map(|share| share * sum));
    }

    fn adjoint_then(
        &mut self,
        view: usize,
        bins: &[f64],
        images: [&mut [f64]; 3],
        visit: &Visit<'_>,
    ) {
        self.load(bins);
        self.traverse(view, images, |band, shadows, window, pixels, lines| {
            band.footprint.gather(shadows, window, lines[0]);
            visit(pixels, lines);
        });
    }

    fn respond(
        &mut self,
        view: usize,
        coefficients: &[f64],
        map: &Visit<'_>,
        bins: &mut [f64],
        gram: &mut [GramRow],
    ) {
        let is_zero = coefficients.iter().all(|&coefficient| coefficient == 0.0);
        self.load(coefficients);
        self.traverse(view, [], |band, shadows, window, pixels, []| {
            let [back, x, mobility] = &mut band.buffers;
            if is_zero {
                back.fill(0.0);
            } else {
                band.footprint.gather(shadows, window, back);
            }
            map(pixels.clone(), [back, x, mobility]);
            band.scatter_with_products(shadows);
            band.close(pixels);
        });
        self.collect_gram(gram);
        self.collect(bins);
    }

    fn for_bands(&mut self, image: &mut [f64], visit: &VisitBand<'_>) {
        let size = self.projector.size;
        let work = |band: &mut Band, [part]: [&mut [f64]; 1]| {
            let pixels = band.lines.start * size..band.lines.end * size;
            visit(pixels, part, &mut band.buffers);
        };
        share(&mut self.bands, size, self.parallel, [image], &work);
    }

    fn sum_lines(&mut self, term: &Term<'_>) -> f64 {
        let size = self.projector.size;
        share(&mut self.bands, size, self.parallel, [], &|band, []| {
            let lines = band
                .lines
                .clone()
                .map(|line| line * size..(line + 1) * size);
            band.subtotal = lines.map(|pixels| term(pixels, &mut band.buffers[0])).sum();
        });
        self.bands.iter().map(|band| band.subtotal).sum()
    }
}

impl Band {
    /// If these `pixels` were the band's last, moves its sums to its totals, while its thread has them.
    fn close(&mut self, pixels: Range<usize>) {
        if pixels.end == self.lines.end * pixels.len() {
            let width = self.totals.len();
            for (slot, total) in self.totals.iter_mut().enumerate() {
                total.0 = fold(array::from_fn(|copy| {
                    mem::take(&mut self.sums[copy * width + slot])
                }));
            }
        }
    }

    /// The spare fourth sum takes the first buffer, unweighted.
    fn scatter(&mut self, shadows: Shadows, line: &[f64]) {
        let (footprint, spare, sums) = (&mut self.footprint, &self.buffers[0], &mut self.sums[..]);
        let slot = slots(shadows, sums.len());
        dispatch(
            #[inline(always)]
            move || {
                footprint.cast(
                    shadows,
                    [line, spare],
                    |[left, middle, right], [x, spare]| [left * x, middle * x, right * x, spare],
                );
                let (firsts, rest) = footprint.firsts.as_chunks::<COPIES>();
                let (quads, last) = footprint.quads.as_chunks::<COPIES>();
                for (firsts, quads) in firsts.iter().zip(quads) {
                    for j in 0..COPIES {
                        sums[slot(j, firsts[j])].add(quads[j]);
                    }
                }
                for (j, (&first, &quad)) in rest.iter().zip(last).enumerate() {
                    sums[slot(j, first)].add(quad);
                }
            },
        );
    }

    /// Scatters the line in the buffers. The spare fourth sum takes the sixth product.
    fn scatter_with_products(&mut self, shadows: Shadows) {
        let (footprint, [_, x, mobility]) = (&mut self.footprint, &self.buffers);
        let sums = &mut self.sums[..];
        let products = &mut self.products[..sums.len()];
        let slot = slots(shadows, sums.len());
        dispatch(
            #[inline(always)]
            move || {
                footprint.cast(shadows, [x], |[left, middle, right], _| {
                    [left, middle, right, right * right]
                });
                let pixels = x.iter().zip(mobility);
                let pixels = pixels.zip(&footprint.firsts).zip(&footprint.quads);
                for (j, (((&x, &mobility), &first), &weights)) in pixels.enumerate() {
                    let slot = slot(j, first);
                    let scaled = Quad(each(|k| mobility * weights.0[k]));
                    sums[slot].add_product([x, x, x, mobility], weights);
                    let [left, middle] = &mut products[slot];
                    left.add_product([weights.0[0]; 4], scaled);
                    middle.add_product([weights.0[1]; 4], scaled);
                }
            },
        );
    }
}

/// Where, among `count` sums, the line's pixel `j` with this `first` bin adds.
#[inline(always)]
fn slots(shadows: Shadows, count: usize) -> impl Fn(usize, u32) -> usize {
    let (width, last_copy) = (count / COPIES, shadows.crowd() - 1);
    move |j, first| (j & last_copy) * width + first as usize
}

#[inline]
fn fold([Quad(a), Quad(b), Quad(c), Quad(d)]: [Quad; COPIES]) -> [f64; 4] {
    array::from_fn(|k| (a[k] + b[k]) + (c[k] + d[k]))
}

/// Splits the first `count` entries off each of `images`.
fn take<'a, const K: usize>(images: &mut [&'a mut [f64]; K], count: usize) -> [&'a mut [f64]; K] {
    images
        .each_mut()
        .map(|image| image.split_off_mut(..count).unwrap_or_default())
}

/// Gives each band its part of `images`.
fn share<const K: usize>(
    bands: &mut [Band],
    size: usize,
    parallel: bool,
    mut images: [&mut [f64]; K],
    work: &(impl Fn(&mut Band, [&mut [f64]; K]) + Sync),
) {
    if let [band] = bands {
        return work(band, images);
    }
    let (upper, lower) = bands.split_at_mut(bands.len() / 2);
    let tops = take(
        &mut images,
        (lower[0].lines.start - upper[0].lines.start) * size,
    );
    let first = move || share(upper, size, parallel, tops, work);
    let second = move || share(lower, size, parallel, images, work);
    if parallel {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}
