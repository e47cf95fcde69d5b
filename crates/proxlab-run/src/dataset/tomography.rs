//! Loading a scan, and its angles.

use std::f64::consts::TAU;
use std::path::Path;

use ndarray::Array1;
use proxlab_core::Projector;
use proxlab_formats::{Limit, Limits};
use proxlab_problems::{Background, generate};

use super::beam::{self, Scan};
use super::poisson::background;
use super::recipe::{Generator, Recipe};
use super::{Files, Loaded, Observed, mismatch, refuse_beside_generate, required, stray_zero};
use crate::spec::{Angles, FileOrNumber, Tomography};
use crate::{Error, Result};

const GENERATORS: [Generator; 1] = [(
    "shepp-logan",
    &[
        ("size", "64"),
        ("views", "90"),
        ("counts", "1e6"),
        ("background", "0"),
        ("seed", "0"),
    ],
)];

/// Far more than any scanner takes.
const MOST_VIEWS: usize = 1_000_000;

pub(super) fn load(spec: &mut Tomography, files: &mut Files) -> Result<Loaded> {
    check_pairs(spec)?;
    let ((problem, sinogram, beam), truth) = if let Some(text) = &spec.generate {
        refuse_beside_generate([
            ("sinogram", spec.sinogram.is_some()),
            ("angles", spec.angles.is_some()),
            ("size", spec.size.is_some()),
            ("center", spec.center.is_some()),
            ("background", spec.background.is_some()),
            ("flat", spec.flat.is_some()),
        ])?;
        let recipe = Recipe::parse(text, &GENERATORS)?;
        spec.generate = Some(recipe.to_string());
        let made = generate::scan(
            recipe.whole("size")?,
            recipe.whole("views")?,
            recipe.number("counts")?,
            recipe.number("background")?,
            recipe.whole("seed")?,
        )?;
        let background = Background::Constant(made.background);
        let scan = beam::emission(made.projector, made.sinogram, background)?;
        (scan, Some(made.truth.into_flat()))
    } else {
        (read(spec, files)?, None)
    };
    let size = problem.dimension().isqrt();
    Ok(Loaded {
        problem,
        observed: Observed::Scan {
            sinogram,
            beam,
            size,
        },
        truth,
    })
}

/// Refuses a setting that lacks its partner, or has a rival.
fn check_pairs(spec: &Tomography) -> Result<()> {
    let (key, reason) = if spec.dark.is_some() && spec.flat.is_none() {
        (
            "dark",
            "needs `flat`; for an emission scan, use `background`",
        )
    } else if spec.flat.is_some() && spec.background.is_some() {
        (
            "background",
            "is for emission scans and cannot go with `flat`; use `dark`",
        )
    } else {
        return Ok(());
    };
    Err(Error::setting(key, reason))
}

fn read(spec: &mut Tomography, files: &mut Files) -> Result<Scan> {
    let counts = |files: &mut Files, key, path: &Path| {
        files.read(key, path, |reader, file| reader.non_negative().array(file))
    };
    let path = required("sinogram", &spec.sinogram)?;
    let sinogram = match spec.flat {
        // A detector's offset can take a raw reading below zero.
        Some(_) => files.array("sinogram", path)?,
        None => counts(files, "sinogram", path)?,
    };
    let (views, bins) = sinogram.dim();
    let shape = format!(
        "the sinogram {} is {views} x {bins} (views x bins)",
        path.display()
    );

    let setting = required("angles", &spec.angles)?;
    let angles = angles(setting, Some(views), files)?;
    if angles.len() != views {
        let hint = stray_zero("angles", &angles, views);
        let found = format!("{setting} gives {} angles{hint}", angles.len());
        return Err(mismatch(shape, found, angles.len() == bins));
    }
    let size = *spec.size.get_or_insert(bins);
    let center = *spec.center.get_or_insert(0.5 * (bins - 1) as f64);
    let projector = Projector::new(size, angles.view(), bins, Some(center))?;

    if let Some(flat) = &spec.flat {
        let mut field = |key, setting| beam::field(key, setting, (views, bins), &shape, files);
        let dark = spec.dark.as_ref().unwrap_or(&FileOrNumber::Number(0.0));
        let (flat, dark) = (field("flat", flat)?, field("dark", dark)?);
        return beam::transmission(projector, sinogram, &flat, &dark);
    }
    let background = background(&spec.background, |path| {
        let values = counts(files, "background", path)?;
        let (rows, columns) = values.dim();
        if (rows, columns) == (views, bins) {
            return Ok(values.into_flat());
        }
        let found = format!("the background {} is {rows} x {columns}", path.display());
        Err(mismatch(found, shape, (columns, rows) == (views, bins)))
    })?;
    beam::emission(projector, sinogram, background)
}

/// The angles in degrees. A range without a count has `views` of them, or else one a degree.
pub(crate) fn angles(
    setting: &Angles,
    views: Option<usize>,
    files: &mut Files,
) -> Result<Array1<f64>> {
    let angles = match *setting {
        Angles::File(ref path) => files.vector("angles", path)?,
        Angles::Range { start, stop, count } => {
            let count = count
                .or(views)
                .unwrap_or((stop - start).abs().ceil() as usize);
            if !(1..=MOST_VIEWS).contains(&count) {
                let reason = format!("found {count} views; the limits are 1 and {MOST_VIEWS}");
                return Err(Error::setting("angles", reason));
            }
            Array1::from_shape_fn(count, |k| start + (stop - start) * k as f64 / count as f64)
        }
    };
    let least = angles.fold(f64::INFINITY, |least, angle| angle.min(least));
    let most = angles.fold(f64::NEG_INFINITY, |most, angle| angle.max(most));
    if least < most && most - least < 1.01 * TAU && most.abs() < 2.0 * TAU {
        files.warnings.push(format!(
            "the angles in {setting} only reach from {least:.3} to {most:.3}, which looks like \
             radians; they are taken as degrees, so multiply radians by 180/pi"
        ));
    }
    Ok(angles)
}

/// Refuses to make an array that is larger than one that could be read.
pub(crate) fn check_entries(key: &str, (rows, columns): (usize, usize)) -> Result<()> {
    let most = Limits::from_env()?.get(Limit::Entries);
    if rows.saturating_mul(columns) as u64 <= most {
        return Ok(());
    }
    let variable = Limit::Entries.variable();
    let reason = format!("{rows} x {columns} is past the limit of {most} entries, {variable}");
    Err(Error::setting(key, reason))
}
