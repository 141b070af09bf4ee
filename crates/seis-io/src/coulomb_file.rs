//! The `.inp` and `.inr` files of Coulomb 3 (Toda et al. 2011).

use std::path::Path;

use seis_core::{Angle, FaultPlane, GeoPoint, Length, check};

use crate::content::Content;
use crate::fields::{finite, number};
use crate::format::Format;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::table::RowError;
use crate::{Error, Loaded, SlipModel, TableSettings, fsp, lines};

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
/// # Errors
///
/// A source without one of its faults is another source, so a bad row is an error. So is a Kode
/// other than 100: tensile and point sources are not read.
pub fn read_stress_source(path: impl AsRef<Path>) -> Result<Loaded<StressSource>, Error> {
    let (settings, holds) =
        (TableSettings::default(), |format| matches!(format, Format::Fsp | Format::Coulomb));
    let wanted = "faults: it is neither a Coulomb input file (with an X-start and Kode heading) nor an .fsp slip model";
    let content = Content::of_file(path.as_ref(), &settings, wanted, holds)?;
    Ok(match content.format {
        Format::Fsp => fsp::read(content)?.map(StressSource::Slip),
        _ => read(&content)?.map(|file| StressSource::Coulomb(file.into())),
    })
}

fn is_heading(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    line.contains("x-start") && line.contains("kode")
}

pub(crate) fn recognises(head: &str) -> bool {
    head.lines().any(is_heading)
}

pub(crate) fn read(content: &Content<'_>) -> Result<Loaded<CoulombFile>, Error> {
    // Only numbers are read, so a guess at the encoding needs no warning.
    let mut notes = Notes::default();
    let mut text = String::with_capacity(content.text.len());
    for line in content.text.lines() {
        text.extend(line.split_whitespace().flat_map(|word| [word, " "]).chain(["\n"]));
    }
    text.make_ascii_lowercase();
    let file = file(content.path, &text, &mut notes)?;
    Ok(notes.with(file))
}

/// The number after `key` and an equals sign.
fn stated(text: &str, key: &str) -> Option<f64> {
    text.match_indices(key).find_map(|(start, _)| {
        let rest = text[start + key.len()..].trim_start().strip_prefix('=')?;
        finite(rest.split([' ', '\n', '=']).find(|word| !word.is_empty())?)
    })
}

/// The numbers of the lines under a heading.
fn block<const N: usize>(text: &str, heading: &str) -> Option<[f64; N]> {
    let lines = lines::filled(&text[text.rfind(heading)?..]).skip(1);
    let numbers = lines
        .map_while(|line| finite(line.1.split_once('=')?.1.split_whitespace().next()?))
        .take(N);
    numbers.collect::<Vec<_>>().try_into().ok()
}

fn file(path: &Path, text: &str, notes: &mut Notes) -> Result<CoulombFile, Error> {
    let lines: Vec<&str> = text.lines().collect();
    let heading = lines.iter().position(|line| is_heading(line)).unwrap_or(0);
    // Two lines of free text stand above the parameters.
    let start = lines[..heading].iter().position(|line| line.starts_with("#reg1"));
    let head = lines[start.unwrap_or(heading.min(2))..heading].join("\n");
    let has_rake = lines.get(heading).is_some_and(|line| line.contains("rake"));
    let required = |key: &str| {
        stated(&head, key).ok_or_else(|| {
            Error::content(path, format!("{}= is missing, or not a number", key.to_uppercase()))
        })
    };
    let mut faults = Vec::new();
    for (index, line) in lines.iter().enumerate().skip(heading + 1) {
        match line.trim_start() {
            line if line.is_empty() || line.starts_with("xxx") || lines::is_comment(line) => {}
            line if line.starts_with(char::is_alphabetic) => break,
            line => faults.push(fault(line, has_rake).map_err(|error| Error::Content {
                path: path.into(),
                line: Some(index + 1),
                problem: error.to_string(),
            })?),
        }
        Limit::GridCells.check(path, faults.len())?;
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
    if let Some([west, south, east, north, east_step, north_step]) = grid_km {
        let nodes = |span: f64, step: f64| if step > 0.0 { (span / step).abs() + 1.0 } else { 0.0 };
        let count = nodes(east - west, east_step) * nodes(north - south, north_step);
        Limit::GridCells.check(path, count as usize)?;
    }
    let regional = axis("s1").zip(axis("s2")).zip(axis("s3"));
    let origin = stated(text, "zero lat").zip(stated(text, "zero lon"));
    let origin = origin.and_then(|(north, east)| GeoPoint::new(north, east).ok());
    for (mark, what, is_read) in [
        ("grid parameters", "the grid", grid_km.is_some()),
        ("cross section", "the cross section", section_km.is_some()),
        ("s1dr", "the regional stress", regional.is_some()),
        ("zero l", "the origin", origin.is_some()),
    ] {
        if !is_read && text.contains(mark) {
            notes.each("bad_block", || {
                format!(
                    "{}: the numbers of {what} are incomplete or unreadable, and are not used",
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
        regional: regional.map(|((first, second), third)| [first, second, third]),
        grid_km,
        section_km,
        origin,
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
