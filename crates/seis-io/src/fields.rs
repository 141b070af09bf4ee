//! The values in the lines of the formats that programs write.

use seis_core::{GeoPoint, Seconds, Time, check};

use crate::error::quoted;
use crate::table::RowError;

/// Columns `first` to `last` of a line, counted from 1, without padding.
pub(crate) fn columns(line: &str, first: usize, last: usize) -> &str {
    let offset = |column: usize| match line.as_bytes().get(..=column) {
        Some(start) if start.is_ascii() => column,
        _ => line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset),
    };
    line[offset(first - 1)..offset(last)].trim()
}

/// The location code in a field of fixed columns, where `--` is the blank code and a blank is none.
pub(crate) fn location_code(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.trim_matches('-').into())
}

/// A number; `None` for a blank or NaN.
pub(crate) fn optional(name: &str, text: &str) -> Result<Option<f64>, RowError> {
    match text.parse::<f64>() {
        Ok(value) if !value.is_infinite() => Ok(Some(value).filter(|value| !value.is_nan())),
        _ if text.is_empty() => Ok(None),
        _ => Err(RowError::new(format!("{name} is {}, which is not a number", quoted(text)))),
    }
}

pub(crate) fn number(name: &str, text: &str) -> Result<f64, RowError> {
    optional(name, text)?.ok_or_else(|| RowError::new(format!("{name} is missing")))
}

/// `None` unless `text` is a finite number.
pub(crate) fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A Fortran field, which has `decimals` implied if it shows no point.
pub(crate) fn fortran(name: &str, text: &str, decimals: i32) -> Result<Option<f64>, RowError> {
    let scale = if text.contains('.') { 1.0 } else { 10f64.powi(decimals) };
    Ok(optional(name, text)?.map(|value| value / scale))
}

/// The sign that a hemisphere's letter gives. A blank stands for `usual`.
pub(crate) fn hemisphere(letter: &str, usual: &str) -> Result<f64, RowError> {
    match if letter.is_empty() { usual } else { letter } {
        "N" | "n" | "E" | "e" => Ok(1.0),
        "S" | "s" | "W" | "w" => Ok(-1.0),
        other => Err(RowError::new(format!("the hemisphere is {}", quoted(other)))),
    }
}

/// The place at a latitude and a longitude; `None` if neither is given.
pub(crate) fn point(north: Option<f64>, east: Option<f64>) -> Result<Option<GeoPoint>, RowError> {
    match (north, east) {
        (None, None) => Ok(None),
        (None, _) => Err(RowError::new("latitude is missing")),
        (_, None) => Err(RowError::new("longitude is missing")),
        (Some(north), Some(east)) if north.abs() > 90.0 && east.abs() <= 90.0 => Err(
            RowError::new(format!("latitude is {north} and longitude {east}: they may be swapped")),
        ),
        (Some(north), Some(east)) => Ok(Some(GeoPoint::new(north, east)?)),
    }
}

pub(crate) fn required_point(north: Option<f64>, east: Option<f64>) -> Result<GeoPoint, RowError> {
    point(north, east)?.ok_or_else(|| RowError::new("latitude and longitude are missing"))
}

/// From year, month, day, hour and minute, and seconds that may overflow the minute.
pub(crate) fn civil(parts: [f64; 5], second: f64) -> Result<Time, RowError> {
    for (part, name) in parts.into_iter().zip(["year", "month", "day", "hour", "minute"]) {
        if part.fract() != 0.0 || !(0.0..=9999.0).contains(&part) {
            return Err(RowError::new(format!("the {name} is {part}")));
        }
    }
    let [year, month, day, hour, minute] = parts.map(|part| part as u32);
    let second = check::within("the second", second, -1e5, 1e5)?;
    Ok(Time::from_civil(year as i32, month, day, hour, minute, 0.0)? + Seconds::new(second))
}

/// As [`civil`], from text.
pub(crate) fn written_time(fields: [&str; 5], second: f64) -> Result<Time, RowError> {
    let mut parts = [0.0; 5];
    let names = ["the year", "the month", "the day", "the hour", "the minute"];
    for ((part, text), name) in parts.iter_mut().zip(fields).zip(names) {
        *part = number(name, text)?;
    }
    civil(parts, second)
}
