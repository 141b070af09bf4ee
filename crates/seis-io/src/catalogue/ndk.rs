//! Global CMT's NDK: five lines for each event.

use std::path::Path;

use seis_core::{Angle, Event, FaultPlane, GeoPoint, Magnitude, Moment, Seconds, check};

use super::{depth, time};
use crate::fields::{columns, number};
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, lines};

pub(super) fn is_mark(line: &str) -> bool {
    columns(line, 1, 9).eq_ignore_ascii_case("CENTROID:")
}

fn starts_record(line: &str) -> bool {
    columns(line, 10, 10) == "/" && columns(line, 13, 13) == "/"
}

pub(super) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Event>, Error> {
    let (lines, mut sieve) = (lines::filled(text).collect::<Vec<_>>(), Sieve::new(path, notes));
    let records = lines.chunk_by(|_, next| !starts_record(next.1));
    let events = records.filter_map(|record| sieve.line(record[0].0, event(record))).collect();
    sieve.finish(events)
}

/// The centroid, with the moment and the first nodal plane.
fn event(record: &[(usize, &str)]) -> Result<Event, RowError> {
    let [origin, name, centroid, tensor, axes] = <[(usize, &str); 5]>::try_from(record)
        .map_err(|_| RowError::new(format!("the record has {} lines in place of 5", record.len())))?
        .map(|line| line.1);
    // The fields of this line touch where a value is wide.
    let field = |first, last, name| number(name, columns(centroid, first, last));
    let axes: Vec<&str> = columns(axes, 49, 200).split_whitespace().collect();
    let [size, strike, dip, rake, _, _, _] = axes[..] else {
        return Err(RowError::new("its fifth line does not end in a moment and two planes"));
    };
    let exponent = number("the exponent", columns(tensor, 1, 2))?;
    let moment = Moment::from_nm(number("the moment", size)? * 10_f64.powf(exponent - 7.0))?;
    let delay = field(10, 18, "the centroid's delay")?;
    let delay = Seconds::new(check::within("the centroid's delay (s)", delay, -3600.0, 3600.0)?);

    let mut event = Event::new(name.split_whitespace().next().unwrap_or(""));
    event.time = Some(time(columns(origin, 6, 15), columns(origin, 17, 26))? + delay);
    event.epicentre = Some(GeoPoint::new(field(23, 29, "latitude")?, field(35, 42, "longitude")?)?);
    event.depth = Some(depth(field(48, 53, "depth")?)?);
    event.magnitude = Some(Magnitude::new(moment.as_mw(), "Mw")?);
    event.moment = Some(moment);
    let angle = |name, text| number(name, text).map(Angle::degrees);
    event.plane = Some(FaultPlane::new(angle("strike", strike)?, angle("dip", dip)?)?);
    event.rake = Some(angle("rake", rake)?);
    Ok(event)
}
