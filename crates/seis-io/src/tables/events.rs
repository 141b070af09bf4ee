use std::collections::HashSet;

use seis_core::{Angle, Event, FaultPlane, Length, LocationQuality, Magnitude, Moment, Warning};

use super::{converted, find_all, within};
use crate::error::quoted;
use crate::table::{Column, Field, Row, RowError, Table, TimeFields, Unit};
use crate::{Cell, CsvWriter, Error, Loaded};

const MAGNITUDE_TYPE: Column = Column::new(&["magnitude_type", "mag_type", "mtype", "imagtyp"]);
/// Columns named after their scale. Where the general column is empty, the first filled one counts.
const SCALES: [Column; 5] = [
    Column::new(&["Mw", "moment_magnitude"]),
    Column::new(&["ML"]),
    Column::new(&["Ms"]),
    Column::new(&["mb"]),
    Column::new(&["Md"]),
];
const MOMENT: Column =
    Column::new(&["moment", "m0", "scalar_moment", "seismic_moment"]).in_unit(Unit::NewtonMetres);
const STRIKE: Column = Column::new(&["strike", "strike1", "str", "stk"]).in_unit(Unit::Degrees);
const DIP: Column = Column::new(&["dip", "dip1"]).in_unit(Unit::Degrees);
const RAKE: Column = Column::new(&["rake", "rake1"]).in_unit(Unit::Degrees);
const LENGTH: Column =
    Column::new(&["fault_length", "length", "rupture_length"]).in_unit(Unit::Kilometres);
const WIDTH: Column =
    Column::new(&["fault_width", "width", "rupture_width"]).in_unit(Unit::Kilometres);
const KIND: Column = Column::new(&["event_type", "type", "etype", "evtype"]);

const QUALITY: [Column; 6] = [
    Column::new(&["gap", "azimuthal_gap"]).in_unit(Unit::Degrees),
    Column::new(&["picks_used", "nph", "phases", "nst"]),
    Column::new(&["rms"]).in_unit(Unit::Seconds),
    Column::new(&["horizontal_error", "ellipse_major", "erh"]).in_unit(Unit::Kilometres),
    Column::new(&["depth_error", "erz"]).in_unit(Unit::Kilometres),
    Column::new(&["epistemic_radius"]).in_unit(Unit::Kilometres),
];

pub(crate) const COLUMNS: &[Column] = &[
    Column::EVENT,
    Column::TIME,
    Column::LATITUDE,
    Column::LONGITUDE,
    Column::DEPTH,
    Column::MAGNITUDE,
    MAGNITUDE_TYPE,
    SCALES[0],
    SCALES[1],
    MOMENT,
    STRIKE,
    DIP,
    RAKE,
    LENGTH,
    WIDTH,
    KIND,
];

pub(crate) const HEADER: [&str; 14] = [
    "event",
    "time",
    "latitude",
    "longitude",
    "depth_km",
    "magnitude",
    "magnitude_type",
    "moment_nm",
    "strike_deg",
    "dip_deg",
    "rake_deg",
    "fault_length_km",
    "fault_width_km",
    "event_type",
];

/// An event type in the words of QuakeML: lower case, with spaces.
pub(crate) fn kind(text: &str) -> Option<String> {
    let kind = text.to_lowercase().replace('_', " ");
    (!matches!(kind.as_str(), "" | "null")).then_some(kind)
}

struct Fields {
    time: Option<TimeFields>,
    place: [Option<Field>; 3],
    size: [Option<Field>; 3],
    scales: [Option<Field>; 5],
    fault: [Option<Field>; 5],
    kind: Option<Field>,
    quality: [Option<Field>; 6],
}

impl Fields {
    fn find(table: &Table) -> Result<Self, Error> {
        let mut place = find_all(table, [Column::LATITUDE, Column::LONGITUDE, Column::DEPTH])?;
        if place[0].or(place[1]).is_some() {
            table.require(&Column::LATITUDE).and(table.require(&Column::LONGITUDE))?;
        }
        place[2] = place[2].map(|depth| table.assume_unit(depth, "m", |km| km.abs() <= 800.0));
        Ok(Self {
            time: table.find_time(&Column::TIME)?,
            place,
            size: find_all(table, [Column::MAGNITUDE, MAGNITUDE_TYPE, MOMENT])?,
            scales: find_all(table, SCALES)?,
            fault: find_all(table, [STRIKE, DIP, RAKE, LENGTH, WIDTH])?,
            kind: table.find(&KIND)?,
            quality: find_all(table, QUALITY)?,
        })
    }

    fn magnitude(&self, row: &Row<'_>) -> Result<Option<Magnitude>, RowError> {
        let named = self.scales.iter().zip(&SCALES).map(|(&field, column)| (field, column.name()));
        for (field, scale) in
            std::iter::once((self.size[0], row.keyword(self.size[1]))).chain(named)
        {
            if let Some(value) = row.number(field)? {
                return Ok(Some(Magnitude::new(value, scale)?));
            }
        }
        Ok(None)
    }

    /// A cell that is unreadable or negative, as marks for "unknown" are, does not cost the event.
    fn quality(&self, row: &Row<'_>) -> Option<Box<LocationQuality>> {
        let [gap, picks, rms, horizontal, depth, epistemic] = self.quality.map(|field| {
            let value = row.number(field).unwrap_or_else(|_| {
                row.note("bad_quality", || {
                    "a measure of location quality is not a number, and is taken as unknown".into()
                });
                None
            });
            value.filter(|value| *value >= 0.0)
        });
        let mut quality = LocationQuality::default();
        (quality.gap_deg, quality.picks, quality.rms_s) =
            (gap, picks.map(|count| count as u32), rms);
        (quality.horizontal_error_km, quality.depth_error_km) = (horizontal, depth);
        quality.epistemic_radius_km = epistemic;
        (quality != LocationQuality::default()).then(|| quality.into())
    }

    fn fill(&self, row: &Row<'_>, event: &mut Event) -> Result<(), RowError> {
        let ([latitude, longitude, depth], [strike, dip, rake, length, width]) =
            (self.place, self.fault);
        event.time = row.time(&self.time)?;
        event.epicentre = row.point(latitude, longitude)?;
        event.depth = within(row, depth, "depth (km)", -10.0, 1000.0)?.map(Length::km);
        event.magnitude = self.magnitude(row)?;
        event.moment = row.number(self.size[2])?.map(Moment::from_nm).transpose()?;
        if let Some((moment, magnitude)) = event.moment.zip(event.magnitude.as_ref())
            && (moment.as_mw() - magnitude.value()).abs() > 2.5
        {
            row.note("moment_mismatch", || {
                let (mw, stated) = (moment.as_mw(), magnitude.value());
                format!("the moment means Mw {mw:.1}, and the magnitude is {stated}; see the table setting `units.moment`")
            });
        }
        event.plane = match (row.number(strike)?, row.number(dip)?) {
            (Some(strike), Some(dip)) => {
                Some(FaultPlane::new(Angle::degrees(strike), Angle::degrees(dip))?)
            }
            (None, None) => None,
            _ => {
                row.note("partial_plane", || {
                    "a strike or dip without the other is not used".into()
                });
                None
            }
        };
        event.rake = within(row, rake, "rake (degrees)", -360.0, 360.0)?.map(Angle::degrees);
        event.fault_length =
            within(row, length, "fault length (km)", 1e-6, 2000.0)?.map(Length::km);
        event.fault_width = within(row, width, "fault width (km)", 1e-6, 1000.0)?.map(Length::km);
        event.kind = kind(row.keyword(self.kind));
        event.quality = self.quality(row);
        Ok(())
    }
}

pub(crate) fn read(table: Table) -> Result<Loaded<Vec<Event>>, Error> {
    let (fields, id, path) =
        (Fields::find(&table)?, table.find(&Column::EVENT)?, table.path().to_owned());
    let sizes = fields.size.iter().chain(&fields.scales);
    if fields.time.is_none() && sizes.chain(&fields.place).chain(&fields.fault).all(Option::is_none)
    {
        return Err(table.missing(&Column::TIME));
    }
    if fields.time.is_none() {
        table.warn(
            "no_times",
            "no column gives a time; if one does, name it with the table setting `columns.time`",
        );
    }
    let mut events = table.read(|row| {
        let mut event = match &*row.id(id) {
            "" => Event::new(&row.ordinal().to_string()),
            id => Event::new(id),
        };
        fields
            .fill(row, &mut event)
            .map_err(|error| if id.is_some() { error.about(&event.id) } else { error })?;
        Ok(event)
    })?;
    if id.is_some() {
        let mut seen: HashSet<&str> = HashSet::with_capacity(events.value.len());
        let mut repeats = events.value.iter().filter(|event| !seen.insert(&event.id));
        if let Some(first) = repeats.next() {
            let (path, id, count) = (path.display(), quoted(&first.id), 1 + repeats.count());
            let message =
                format!("{path}: {count} rows repeat an earlier id, the first {id}; all are kept");
            events.warnings.push(Warning::new("duplicate_event", message));
        }
    }
    Ok(events)
}

pub(crate) fn cells(event: &Event) -> [Cell; 14] {
    [
        (&event.id).into(),
        event.time.into(),
        event.epicentre.map(|point| point.latitude_deg()).into(),
        event.epicentre.map(|point| point.longitude_deg()).into(),
        converted(event.depth.map(Length::as_km)),
        event.magnitude.as_ref().map(Magnitude::value).into(),
        event.magnitude.as_ref().map(Magnitude::scale).into(),
        event.moment.map(Moment::as_nm).into(),
        event.plane.map(|plane| plane.strike().as_degrees()).into(),
        event.plane.map(|plane| plane.dip().as_degrees()).into(),
        event.rake.map(Angle::as_degrees).into(),
        converted(event.fault_length.map(Length::as_km)),
        converted(event.fault_width.map(Length::as_km)),
        event.kind.as_ref().into(),
    ]
}

/// Events as the CSV that [`read_events`](crate::read_events) reads back.
pub fn events_csv(events: &[Event]) -> String {
    let mut csv = CsvWriter::new(HEADER);
    events.iter().for_each(|event| csv.row(cells(event)));
    csv.finish()
}
