//! The two phase formats of HASH 1.2: that of FPFIT with angles, and that of the SCEDC without.

use std::path::Path;

use seis_core::{Event, Length, Magnitude};

use crate::error::{FIXED_COLUMNS, place};
use crate::fields::{civil, columns, fortran, hemisphere, required_point};
use crate::first_motions::onset_weight;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::tables::picks::{onset, polarity};
use crate::{Error, FirstMotion, FirstMotions, lines};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    WithAngles,
    WithoutAngles,
}

fn field(
    line: &str,
    name: &str,
    (first, last): (usize, usize),
    decimals: i32,
) -> Result<Option<f64>, RowError> {
    fortran(name, columns(line, first, last), decimals)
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
    let year = match part(0, 0)? {
        year @ 0.0..50.0 => 2000.0 + year,
        year @ 50.0..100.0 => 1900.0 + year,
        year => year,
    };
    let mut event = Event::new(columns(line, id.0, id.1));
    let date = [year, part(1, 0)?, part(2, 0)?, part(3, 0)?, part(4, 0)?];
    event.time = Some(civil(date, part(5, 2)?)?);
    let north = (part(6, 0)? + part(8, 2)? / 60.0) * hemisphere(flag(7), "N")?;
    let east = (part(9, 0)? + part(11, 2)? / 60.0) * hemisphere(flag(10), "W")?;
    event.epicentre = Some(required_point(Some(north), Some(east))?);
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

fn is_reading(line: &str, layout: Layout) -> bool {
    let fits = match layout {
        Layout::WithAngles => matches!(columns(line, 6, 6), "P" | "p"),
        Layout::WithoutAngles => {
            !columns(line, 16, 16).is_empty()
                && [(5, 5), (15, 15), (17, 200)]
                    .iter()
                    .all(|&(a, b)| columns(line, a, b).is_empty())
        }
    };
    fits && reading(line, layout).is_ok()
}

fn layout(text: &str) -> Option<Layout> {
    let mut lines = lines::filled(text).map(|line| line.1);
    let first = lines.next()?;
    [Layout::WithoutAngles, Layout::WithAngles].into_iter().find(|&layout| {
        header(first, layout).is_ok() && lines.clone().take(3).any(|line| is_reading(line, layout))
    })
}

pub(super) fn recognises(text: &str) -> bool {
    layout(text).is_some()
}

pub(crate) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<FirstMotions>, Error> {
    let layout = layout(text).ok_or_else(|| Error::content(path, "it is no HASH phase file"))?;
    let (mut sieve, mut events) = (Sieve::new(path, notes), Vec::<FirstMotions>::new());
    // Whether the last event line was readable, and whether its event has been ended.
    let (mut is_open, mut is_ended) = (false, true);
    for (number, line) in lines::uncommented(text) {
        if columns(line, 1, 4).is_empty() {
            // A line without a station ends the event, but a blank one may stand among its readings.
            (is_open, is_ended) = (is_open && line.trim().is_empty(), true);
        } else if !is_reading(line, layout) && (is_ended || header(line, layout).is_ok()) {
            let mut event = sieve.line(number, header(line, layout));
            if let Some(read) = event.as_mut().filter(|read| read.event.id.is_empty()) {
                read.event.id = (events.len() + 1).to_string();
            }
            (is_open, is_ended) = (event.is_some(), false);
            events.extend(event);
        } else {
            is_ended = false;
            let event = events.last_mut().filter(|_| is_open);
            let event = event.ok_or_else(|| RowError::new("it follows no readable event line"));
            let found = event.and_then(|event| Ok((event, reading(line, layout)?)));
            if let Some((event, reading)) = sieve.line(number, found) {
                if layout == Layout::WithAngles
                    && reading.azimuth_deg.and(reading.takeoff_deg).is_none()
                {
                    sieve.notes.once("no_angles", || {
                        let at = place(path, Some(number));
                        format!("{at}: columns 63-65 and 76-78 hold no angles; {FIXED_COLUMNS}")
                    });
                }
                event.readings.extend(reading.polarity.is_some().then_some(reading));
            }
        }
    }
    sieve.finish(events)
}
