//! The two phase formats of HASH 1.2: that of FPFIT with angles, and that of the SCEDC without.

use std::path::Path;

use seis_core::{Event, GeoPoint, Length, Magnitude, Time};

use super::{FirstMotion, FirstMotions, onset_weight};
use crate::Error;
use crate::bulletin::{columns, optional};
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::tables::picks::{onset, polarity};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    WithAngles,
    WithoutAngles,
}

/// A Fortran field, which has `decimals` implied if it shows no point.
fn field(
    line: &str,
    name: &str,
    (first, last): (usize, usize),
    decimals: i32,
) -> Result<Option<f64>, RowError> {
    let text = columns(line, first, last);
    Ok(optional(name, text)?
        .map(|value| if text.contains('.') { value } else { value / 10f64.powi(decimals) }))
}

fn header(line: &str, layout: Layout) -> Result<FirstMotions, RowError> {
    // The widths of year, month, day, hour, minute, second, latitude, its flag and minutes,
    // the same of longitude, and depth.
    let (widths, depth_error, magnitude, id) = match layout {
        Layout::WithAngles => {
            ([2, 2, 2, 2, 2, 4, 2, 1, 4, 3, 1, 4, 5], (85, 88), (35, 36), (123, 138))
        }
        Layout::WithoutAngles => {
            ([4, 2, 2, 2, 2, 5, 2, 1, 5, 3, 1, 5, 5], (95, 99), (140, 143), (150, 165))
        }
    };
    let mut end = 0;
    let spans = widths.map(|width| {
        end += width;
        (end + 1 - width, end)
    });
    let part = |index: usize, decimals| {
        Ok::<_, RowError>(
            field(line, "a part of the origin", spans[index], decimals)?.unwrap_or(0.0),
        )
    };
    let flag = |index: usize| columns(line, spans[index].0, spans[index].1);
    let year = match part(0, 0)? as i32 {
        year @ 0..50 => 2000 + year,
        year @ 50..100 => 1900 + year,
        year => year,
    };
    let [month, day, hour, minute] =
        [part(1, 0)?, part(2, 0)?, part(3, 0)?, part(4, 0)?].map(|value| value as u32);
    let mut event = Event::new(columns(line, id.0, id.1));
    event.time = Some(Time::from_civil(year, month, day, hour, minute, part(5, 2)?)?);
    let north = (part(6, 0)? + part(8, 2)? / 60.0) * if flag(7) == "S" { -1.0 } else { 1.0 };
    let east = (part(9, 0)? + part(11, 2)? / 60.0) * if flag(10) == "E" { 1.0 } else { -1.0 };
    event.epicentre = Some(GeoPoint::new(north, east)?);
    event.depth = field(line, "depth", spans[12], 2)?.map(Length::km);
    event.magnitude = field(line, "magnitude", magnitude, 1)?
        .map(|value| Magnitude::new(value, ""))
        .transpose()?;
    let depth_sd_km = field(line, "depth error", depth_error, 2)?.filter(|&km| km >= 0.0);
    Ok(FirstMotions { event, depth_sd_km, readings: Vec::new() })
}

fn reading(line: &str, layout: Layout) -> Result<FirstMotion, RowError> {
    let mut reading = FirstMotion { station: columns(line, 1, 4).into(), ..FirstMotion::default() };
    if layout == Layout::WithoutAngles {
        (reading.network, reading.channel) =
            (columns(line, 6, 7).into(), columns(line, 10, 12).into());
        reading.polarity = polarity(columns(line, 16, 16))?;
        reading.weight = onset_weight(onset(columns(line, 14, 14))?);
        return Ok(reading);
    }
    reading.channel = columns(line, 96, 98).into();
    reading.polarity = polarity(columns(line, 7, 7))?;
    // HASH takes quality 0 for impulsive and 1 for emergent, and uses nothing worse.
    let quality = field(line, "quality", (8, 8), 0)?.unwrap_or(0.0);
    reading.weight = (1.0 - 0.5 * quality).max(0.0);
    reading.distance_km = field(line, "distance", (59, 62), 1)?;
    reading.takeoff_deg = field(line, "take-off angle", (63, 65), 0)?;
    reading.azimuth_deg = field(line, "azimuth", (76, 78), 0)?;
    // As in Fortran, a blank error is zero.
    reading.takeoff_sd_deg = field(line, "take-off error", (80, 82), 0)?.or(Some(0.0));
    reading.azimuth_sd_deg = field(line, "azimuth error", (84, 86), 0)?.or(Some(0.0));
    Ok(reading)
}

fn layout(text: &str) -> Option<Layout> {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let (first, second) = (lines.next()?, lines.next()?);
    [Layout::WithoutAngles, Layout::WithAngles].into_iter().find(|&layout| {
        let fits = match layout {
            Layout::WithAngles => columns(second, 6, 6) == "P",
            Layout::WithoutAngles => {
                columns(second, 15, 15).is_empty() && columns(second, 17, 200).is_empty()
            }
        };
        fits && header(first, layout).is_ok() && reading(second, layout).is_ok()
    })
}

pub(super) fn recognises(text: &str) -> bool {
    layout(text).is_some()
}

pub(super) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<FirstMotions>, Error> {
    let layout = layout(text).ok_or_else(|| Error::content(path, "it is no HASH phase file"))?;
    let (mut sieve, mut events) = (Sieve::new(path, notes), Vec::new());
    let mut lines = (1..).zip(text.lines());
    while let Some((number, line)) = lines.find(|(_, line)| !line.trim().is_empty()) {
        // A line without a station ends the event.
        let block: Vec<(usize, &str)> =
            lines.by_ref().take_while(|(_, line)| !columns(line, 1, 4).is_empty()).collect();
        let Some(mut event) =
            sieve.pass("the event at line", &format!("{number}"), header(line, layout))
        else {
            continue;
        };
        if event.event.id.is_empty() {
            event.event.id = (events.len() + 1).to_string();
        }
        let readings = block.iter().filter_map(|(number, line)| {
            sieve.pass("line", &number.to_string(), reading(line, layout))
        });
        event.readings = readings.filter(|reading| reading.polarity.is_some()).collect();
        events.push(event);
    }
    sieve.finish(events)
}
