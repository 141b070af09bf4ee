//! Macroseismic intensity points: tables, ShakeMap station lists, DYFI and CFTI files.

mod geojson;
mod grade;
mod markup;
pub(crate) mod table;

use std::collections::BTreeMap;
use std::path::Path;

use grade::Grade;
use seis_core::{GeoPoint, Warning, check};
use serde::{Deserialize, Serialize};

use crate::content::Content;
use crate::format::Format;
use crate::letters::canonical;
use crate::loaded::Notes;
use crate::table::RowError;
use crate::{Error, Loaded, TableSettings};

/// A place with a degree of intensity.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct IntensityPoint {
    /// The name of the place; it may be empty.
    pub name: String,
    /// Where it lies.
    pub position: GeoPoint,
    /// From 1 to 12; VI-VII is 6.5.
    pub intensity: f64,
    /// The scale, such as `EMS-98`; empty if the file does not say.
    pub scale: String,
    /// The class of the ground; empty if the file does not say.
    pub class: String,
    /// Where it stands in the file, such as `line 12`.
    pub record: String,
}

/// What a file of intensities cannot say for itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IntensityRules {
    /// The earthquake to read, from a table that holds several.
    pub event: Option<String>,
    /// The degree that a code stands for, such as `F = 4`. Sites with other codes are left out.
    pub codes: BTreeMap<String, f64>,
}

/// Reads intensity points from a table, a ShakeMap station list (JSON, XML or CSV), a DYFI file
/// (text, XML or GeoJSON) or a CFTI5Med XML file.
///
/// An intensity is a number, a Roman numeral, or a range such as `VI-VII`, which stands for its
/// middle. A scale's name may go with it. The codes `F`, `SF` and `HF` (felt), `NF` (not felt), `D`,
/// `SD` and `HD` (damage), `NC` and `NR` (not rated), and CFTI's `A` to `E`, `S`, `G` and `N` give
/// no degree: their sites are counted in a warning and left out, unless `rules` gives them one. The
/// numbers 0 and −1 are `NF` and `F`. Seismic stations and flagged records are counted and left out
/// too. Any other record that cannot be used gets a warning of its own.
///
/// # Errors
///
/// The file cannot be read, has no site with a degree, or holds several earthquakes of which `rules`
/// chooses none.
pub fn read_intensities(
    path: impl AsRef<Path>,
    tables: &TableSettings,
    rules: &IntensityRules,
) -> Result<Loaded<Vec<IntensityPoint>>, Error> {
    let path = path.as_ref();
    for (code, &degree) in &rules.codes {
        check::within(&format!("the degree for the code {code}"), degree, 1.0, 12.0)
            .map_err(|error| Error::content(path, error.to_string()))?;
    }
    let holds = |format| matches!(format, Format::Table | Format::OtherXml | Format::Json);
    read(Content::of_file(path, tables, "intensities", holds)?, rules, false)
}

/// With `takes_all`, a table may hold several earthquakes.
pub(crate) fn read(
    content: Content<'_>,
    rules: &IntensityRules,
    takes_all: bool,
) -> Result<Loaded<Vec<IntensityPoint>>, Error> {
    let (path, text) = (content.path, &content.text);
    let entries = match content.format {
        Format::OtherXml => usable(path, markup::read(path, text, rules)?, content.notes)?,
        Format::Json => usable(path, geojson::read(path, text, rules)?, content.notes)?,
        _ => table::read(content, rules, takes_all)?,
    };
    graded(path, entries)
}

/// A record that was understood.
enum Entry {
    Point(IntensityPoint),
    /// It gives no degree: the code of the warning, and why.
    LeftOut(&'static str, String),
}

/// A record's place in its file, and what came of it.
type Record = (String, Result<Entry, RowError>);

impl Entry {
    fn instrument() -> Self {
        Self::LeftOut(
            "instruments_skipped",
            "seismic stations, whose intensities are computed".into(),
        )
    }

    fn flagged() -> Self {
        Self::LeftOut("flagged_intensity", "flagged as suspect in the file".into())
    }

    fn new(
        name: &str,
        position: GeoPoint,
        text: &str,
        rules: &IntensityRules,
    ) -> Result<Self, RowError> {
        let named = |error: RowError| if name.is_empty() { error } else { error.about(name) };
        let (grade, scale) = Grade::read(text, &rules.codes).map_err(named)?;
        Ok(match grade {
            Grade::Degree(intensity) => {
                let (name, scale, [class, record]) =
                    (canonical(name.into()).into(), scale.into(), Default::default());
                Self::Point(IntensityPoint { name, position, intensity, scale, class, record })
            }
            Grade::Code(code, meaning) => Self::LeftOut(
                "intensity_code",
                format!("{code} ({meaning}) is no degree; `intensities.codes` can give it one"),
            ),
            Grade::Absent => Self::LeftOut("no_intensity", "no intensity is given".into()),
        })
    }
}

fn usable(
    path: &Path,
    records: Vec<Record>,
    mut notes: Notes,
) -> Result<Loaded<Vec<(String, Entry)>>, Error> {
    let (mut entries, mut first_failure) = (Vec::new(), None);
    for (record, outcome) in records {
        match outcome {
            Ok(entry) => entries.push((record, entry)),
            Err(error) => {
                notes.each("bad_item", || {
                    format!("{}, {record}: {error}; it is left out", path.display())
                });
                first_failure
                    .get_or_insert_with(|| format!("{record}: {error}; no record is usable"));
            }
        }
    }
    if entries.is_empty() {
        return Err(Error::content(
            path,
            first_failure.unwrap_or("it holds no intensities".into()),
        ));
    }
    Ok(notes.with(entries))
}

/// Keeps the points, and counts the rest by reason.
fn graded(
    path: &Path,
    entries: Loaded<Vec<(String, Entry)>>,
) -> Result<Loaded<Vec<IntensityPoint>>, Error> {
    let Loaded { value, mut warnings } = entries;
    let (mut points, mut left_out) = (Vec::new(), BTreeMap::new());
    for (record, entry) in value {
        match entry {
            Entry::Point(point) => points.push(IntensityPoint { record, ..point }),
            Entry::LeftOut(code, reason) => {
                left_out.entry((code, reason)).or_insert((record, 0usize)).1 += 1
            }
        }
    }
    let mut reasons = Vec::new();
    for ((code, reason), (first, count)) in left_out {
        let message = format!("{count} left out, the first at {first}: {reason}");
        warnings.push(Warning::new(code, format!("{}: {message}", path.display())));
        reasons.push(message);
    }
    if points.is_empty() {
        let problem = format!("no site has a degree of intensity ({})", reasons.join("; "));
        return Err(Error::content(path, problem));
    }
    Ok(Loaded { value: points, warnings })
}
