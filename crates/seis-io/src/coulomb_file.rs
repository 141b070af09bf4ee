//! The `.inp` and `.inr` files of Coulomb 3 (Toda et al. 2011).

use std::path::Path;

use seis_core::{Angle, FaultPlane, GeoPoint, Length, check};

use crate::bulletin::number;
use crate::loaded::Notes;
use crate::source::{Format, Source};
use crate::table::RowError;
use crate::{Error, Loaded, SlipModel};

/// One rectangle of a Coulomb file. One that does not slip is a receiver.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CoulombFault {
    /// East, north and depth of its middle.
    pub centre: [Length; 3],
    /// Its orientation.
    pub plane: FaultPlane,
    /// Its extent along strike.
    pub length: Length,
    /// Its extent down dip.
    pub width: Length,
    /// The net slip.
    pub slip: Length,
    /// The rake; `None` for a receiver of an `.inp` file, which states none.
    pub rake: Option<Angle>,
}

/// What a Coulomb input file holds. x is east and y north.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CoulombFile {
    /// Sources and receivers, in the file's order.
    pub faults: Vec<CoulombFault>,
    /// Poisson's ratio.
    pub poisson_ratio: f64,
    /// Young's modulus.
    pub young_bar: f64,
    /// The depth of the map.
    pub depth_km: f64,
    /// The effective friction.
    pub friction: f64,
    /// Trend, plunge, compression in bar and its gradient in bar/km, of each regional principal stress.
    pub regional: Option<[[f64; 4]; 3]>,
    /// The first x and y, the last x and y, and the steps in x and y.
    pub grid_km: Option<[f64; 6]>,
    /// The first x and y, the last x and y, the step along it, its depth and the step in depth.
    pub section_km: Option<[f64; 7]>,
    /// Where x and y are zero.
    pub origin: Option<GeoPoint>,
}

/// The faults that cause a stress change.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum StressSource {
    /// From an `.inp` or `.inr` file.
    Coulomb(Box<CoulombFile>),
    /// From an `.fsp` file.
    Slip(SlipModel),
}

/// Reads a Coulomb 3 input file or an `.fsp` slip model.
///
/// A source without one of its faults is another source, so a bad row is an error. So is a Kode
/// other than 100: tensile and point sources are not read.
pub fn read_stress_source(path: impl AsRef<Path>) -> Result<Loaded<StressSource>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let source = Source::open(path)?;
    match source.format {
        Format::Fsp => return Ok(crate::read_slip_model(path)?.map(StressSource::Slip)),
        Format::Foreign(_) | Format::MiniSeed | Format::Sac => return Err(source.lacks("faults")),
        _ => {}
    }
    // Only numbers are read, so a guess at the encoding needs no warning.
    let text = source.text(None, &mut Notes::default())?.to_lowercase();
    let file = read(path, &text, &mut notes)?;
    Ok(notes.with(StressSource::Coulomb(file.into())))
}

/// The number after `key` and an equals sign.
fn stated(text: &str, key: &str) -> Option<f64> {
    text.match_indices(key).find_map(|(start, _)| {
        let rest = text[start + key.len()..].trim_start().strip_prefix('=')?;
        rest.split_whitespace().next()?.parse().ok().filter(|value: &f64| value.is_finite())
    })
}

/// The numbers of the lines under a heading.
fn block<const N: usize>(text: &str, heading: &str) -> Option<[f64; N]> {
    let lines = text[text.rfind(heading)?..].lines().skip(1).filter(|line| !line.trim().is_empty());
    let numbers = lines.map_while(|line| stated(line, "")).take(N);
    numbers.collect::<Vec<_>>().try_into().ok()
}

fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<CoulombFile, Error> {
    let lines: Vec<&str> = text.lines().collect();
    let heading = (lines.iter().position(|line| line.contains("x-start") && line.contains("kode")))
        .ok_or_else(|| Error::content(path, "it is neither a Coulomb input file (it has no X-start and Kode heading) nor an .fsp slip model"))?;
    let (head, has_rake) =
        (lines[heading.min(2)..heading].join("\n"), lines[heading].contains("rake"));
    let required = |key: &str| {
        stated(&head, key).ok_or_else(|| {
            Error::content(path, format!("{}= is missing, or not a number", key.to_uppercase()))
        })
    };
    let mut faults = Vec::new();
    for (index, line) in lines.iter().enumerate().skip(heading + 1) {
        match line.trim_start() {
            line if line.is_empty() || line.starts_with("xxx") => {}
            line if line.starts_with(char::is_alphabetic) => break,
            line => faults.push(fault(line, has_rake).map_err(|error| Error::Content {
                path: path.into(),
                line: Some(index + 1),
                problem: error.to_string(),
            })?),
        }
    }
    if let Some(count) = stated(&head, "#fixed").filter(|&count| count != faults.len() as f64) {
        notes.each("fault_count", || {
            format!(
                "{}: #fixed is {count}, but {} faults are listed and read",
                path.display(),
                faults.len()
            )
        });
    }
    let axis = |name: &str| {
        let [trend, plunge, size, gradient] =
            ["dr", "dp", "in", "gd"].map(|part| stated(&head, &format!("{name}{part}")));
        Some([trend?, plunge?, size?, gradient?])
    };
    let (grid_km, section_km) = (block(text, "grid parameters"), block(text, "cross section"));
    for (heading, is_read) in
        [("grid parameters", grid_km.is_some()), ("cross section", section_km.is_some())]
    {
        if !is_read && text.contains(heading) {
            notes.each("bad_block", || {
                format!(
                    "{}: the lines under \"{heading}\" are incomplete, and are not used",
                    path.display()
                )
            });
        }
    }
    Ok(CoulombFile {
        faults,
        poisson_ratio: required("pr1")?,
        young_bar: required("e1")?,
        depth_km: required("depth")?,
        friction: required("fric")?,
        regional: axis("s1")
            .zip(axis("s2"))
            .zip(axis("s3"))
            .map(|((first, second), third)| [first, second, third]),
        grid_km,
        section_km,
        origin: stated(text, "zero lat")
            .zip(stated(text, "zero lon"))
            .and_then(|(north, east)| GeoPoint::new(north, east).ok()),
    })
}

fn fault(line: &str, has_rake: bool) -> Result<CoulombFault, RowError> {
    const NAMES: [&str; 10] = [
        "X-start",
        "Y-start",
        "X-fin",
        "Y-fin",
        "Kode",
        "the first slip",
        "the second slip",
        "dip",
        "top",
        "bottom",
    ];
    let (mut words, mut values) = (line.split_whitespace().skip(1), [0.0; 10]);
    for (value, name) in values.iter_mut().zip(NAMES) {
        *value = number(name, words.next().unwrap_or(""))?;
    }
    let [x0, y0, x1, y1, kode, first, second, dip, top, bottom] = values;
    if kode != 100.0 {
        return Err(RowError::new(format!(
            "Kode is {kode}, and only shear faults, Kode 100, are read"
        )));
    }
    let plane = FaultPlane::new(
        Angle::radians((x1 - x0).atan2(y1 - y0)),
        Angle::degrees(check::positive("dip (degrees)", dip)?),
    )?;
    let length = check::positive("the fault's length (km)", (x1 - x0).hypot(y1 - y0))?;
    let width = check::positive("bottom less top (km)", bottom - top)? / plane.down_dip().z;
    let (slip, rake) = if has_rake {
        (second, Some(Angle::degrees(first)))
    } else {
        (
            first.hypot(second),
            (first != 0.0 || second != 0.0).then(|| Angle::radians(second.atan2(-first))),
        )
    };
    let arm = plane.down_dip() * (0.5 * width);
    Ok(CoulombFault {
        centre: [0.5 * (x0 + x1) + arm.y, 0.5 * (y0 + y1) + arm.x, 0.5 * (top + bottom)]
            .map(Length::km),
        plane,
        length: Length::km(length),
        width: Length::km(width),
        slip: Length::m(slip),
        rake,
    })
}
