//! Finite-fault slip models in the `.fsp` format of SRCMOD (Mai & Thingbaijam 2014).

mod blocks;
mod read;
mod write;

use std::path::Path;

use seis_core::{Angle, GeoPoint, Hypocentre, Length, SlipMap, check};

pub(crate) use read::{read, recognises};
pub use write::fsp_text;

use crate::content::Content;
use crate::format::Format;
use crate::{Error, Loaded, TableSettings};

/// A slip model on one or more rectangles.
///
/// Every map has the one rigidity that turns the model's slip into the moment that its file states.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SlipModel {
    /// The event's name.
    pub name: String,
    /// Where the rupture starts.
    pub hypocentre: Hypocentre,
    /// The mean rake, if it is known.
    pub rake: Option<Angle>,
    /// The rectangles.
    pub segments: Vec<SlipSegment>,
    /// Every `KEY = number` of the file's header, in order and in the file's own units.
    pub header: Vec<(String, f64)>,
}

/// One rectangle of a [`SlipModel`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SlipSegment {
    /// The slip. Its nucleation point is the hypocentre, projected onto its plane.
    pub map: SlipMap,
    /// East and north from the epicentre, and the depth, of the top corner at which the strike starts.
    pub corner: [Length; 3],
    /// The other columns, such as `RAKE`, `TRUP` and `RISE`, with a value for each cell.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl SlipModel {
    /// The model of one `map`, whose nucleation point lies at `hypocentre`.
    pub fn new(name: &str, hypocentre: Hypocentre, map: SlipMap, rake: Option<Angle>) -> Self {
        let (plane, (along, down)) = (map.grid().plane(), map.grid().nucleation());
        let back = plane.along_strike() * along.as_m() + plane.down_dip() * down.as_m();
        let corner =
            [Length::m(-back.y), Length::m(-back.x), hypocentre.depth() - Length::m(back.z)];
        Self {
            name: name.into(),
            hypocentre,
            rake,
            segments: vec![SlipSegment { map, corner, columns: Vec::new() }],
            header: Vec::new(),
        }
    }

    /// Adds a column, with one value for each cell of each segment in turn.
    ///
    /// # Errors
    ///
    /// The number of values is not that of the cells.
    pub fn with_column(mut self, name: &str, mut values: &[f64]) -> Result<Self, seis_core::Error> {
        let cells = self.segments.iter().map(|segment| segment.map.grid().cell_count()).sum();
        check::count(
            &format!("number of values in the column {name}"),
            values.len(),
            cells,
            cells,
        )?;
        for segment in &mut self.segments {
            let ours;
            (ours, values) = values.split_at(segment.map.grid().cell_count());
            segment.columns.push((name.into(), ours.to_vec()));
        }
        Ok(self)
    }

    /// The moment of all segments.
    pub fn moment_nm(&self) -> f64 {
        self.segments.iter().map(|segment| segment.map.moment_nm()).sum()
    }

    /// The greatest slip.
    pub fn max_slip(&self) -> Length {
        Length::m(
            self.segments.iter().map(|segment| segment.map.max_slip().as_m()).fold(0.0, f64::max),
        )
    }

    /// The first number that the header gives for `key`, in any letter case.
    pub fn stated(&self, key: &str) -> Option<f64> {
        first(&self.header, key)
    }

    fn place_of(&self, east: Length, north: Length) -> GeoPoint {
        self.hypocentre.epicentre().offset(east, north).unwrap_or(self.hypocentre.epicentre())
    }
}

impl SlipSegment {
    /// The column of this name, in any letter case.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns
            .iter()
            .find(|column| column.0.eq_ignore_ascii_case(name))
            .map(|column| &column.1[..])
    }

    /// East and north from the epicentre, and the depth, of a point at these distances from the corner.
    pub fn point(&self, along_strike: Length, down_dip: Length) -> [Length; 3] {
        let plane = self.map.grid().plane();
        let step = plane.along_strike() * along_strike.as_m() + plane.down_dip() * down_dip.as_m();
        [
            self.corner[0] + Length::m(step.y),
            self.corner[1] + Length::m(step.x),
            self.corner[2] + Length::m(step.z),
        ]
    }
}

/// Reads a slip model in SRCMOD's `.fsp` format. Its velocity structure is not read.
///
/// # Errors
///
/// The file is of another format, is cut, or has a bad row: a model without it is another model.
pub fn read_slip_model(path: impl AsRef<Path>) -> Result<Loaded<SlipModel>, Error> {
    let (settings, holds) = (TableSettings::default(), |format| format == Format::Fsp);
    read(Content::of_file(path.as_ref(), &settings, "SRCMOD slip model", holds)?)
}

fn first(pairs: &[(String, f64)], key: &str) -> Option<f64> {
    pairs.iter().find(|pair| pair.0.eq_ignore_ascii_case(key)).map(|pair| pair.1)
}
