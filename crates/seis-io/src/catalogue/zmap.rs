//! ZMAP's bare numbers: longitude, latitude, decimal year, month, day, magnitude, depth, hour,
//! minute and, if there, second.

use std::path::Path;

use seis_core::{Event, Magnitude, check};

use super::depth;
use crate::fields::{civil, finite, number, optional, required_point};
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, lines};

pub(super) fn recognises(text: &str) -> bool {
    lines::filled(text).next().is_some_and(|(_, line)| event(line, true).is_ok())
}

pub(super) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Event>, Error> {
    let year = |line: &str| finite(lines::cells(line).get(2)?);
    let has_decimal_years =
        lines::filled(text).any(|line| year(line.1).is_some_and(|year| year.fract() > 0.0));
    let mut row = 0_usize;
    Sieve::new(path, notes).each_line(lines::filled(text), |line| {
        row += 1;
        let mut event = event(line, has_decimal_years)?;
        event.id = row.to_string();
        Ok(event)
    })
}

fn event(line: &str, has_decimal_years: bool) -> Result<Event, RowError> {
    let words = lines::cells(line);
    let [east, north, year, month, day, size, km, hour, minute, ref rest @ ..] = words[..] else {
        return Err(RowError::new(format!("it has {} columns, and needs 9", words.len())));
    };
    let year = check::within("year", number("the year", year)?, 1000.0, 3000.0)?;
    let month = number("the month", month)?;
    // A rounded decimal year can stand just past the turn of the year, on either side.
    let year = match (year.fract(), month) {
        (fraction, 12.0) if fraction < 0.01 && has_decimal_years => year.floor() - 1.0,
        (fraction, 1.0) if fraction > 0.99 => year.ceil(),
        _ => year.floor(),
    };
    let (hour, minute) = (number("the hour", hour)?, number("the minute", minute)?);
    let second = number("the second", rest.first().unwrap_or(&"0"))?;

    let mut event = Event::default();
    event.time = Some(civil([year, month, number("the day", day)?, hour, minute], second)?);
    event.epicentre =
        Some(required_point(optional("latitude", north)?, optional("longitude", east)?)?);
    event.magnitude =
        optional("the magnitude", size)?.map(|value| Magnitude::new(value, "")).transpose()?;
    event.depth = optional("depth", km)?.map(depth).transpose()?;
    Ok(event)
}
