//! FOCMEC's input, and the echo of it at the head of a listing.

use std::path::Path;

use seis_core::{Event, Polarity};

use super::{FirstMotion, FirstMotions};
use crate::error::{place, quoted};
use crate::fields::{columns, finite};
use crate::loaded::Notes;
use crate::{Error, lines};

/// Station, azimuth, take-off angle and key: in the columns of (A4, 2F8.2, A1), or apart.
fn fields(line: &str) -> Option<(&str, f64, f64, char)> {
    let fixed =
        [(1, 4), (5, 12), (13, 20), (21, 21)].map(|(first, last)| columns(line, first, last));
    let mut words = line.split_whitespace();
    [fixed, [(); 4].map(|()| words.next().unwrap_or(""))].into_iter().find_map(
        |[station, azimuth, takeoff, key]| {
            let key = key.parse().ok().filter(|key: &char| !key.is_ascii_digit())?;
            Some((station, finite(azimuth)?, finite(takeoff)?, key))
        },
    )
}

/// The numbered lines of data. An input file opens with one line of comment.
fn data(text: &str) -> Vec<(usize, &str)> {
    let lines = lines::filled(text);
    let first = lines.clone().next().map_or(0, |line| line.0);
    match lines.clone().position(|(_, line)| is_echo_header(line)) {
        Some(header) => {
            // Remarks stand among the echoed readings, and a rule opens the solutions.
            let echo = lines.skip(header + 1).take_while(|(_, line)| !line.contains("++++"));
            echo.filter(|(_, line)| fields(line).is_some()).collect()
        }
        None => lines.filter(|&(number, line)| number > first || fields(line).is_some()).collect(),
    }
}

fn is_echo_header(line: &str) -> bool {
    let mut words = line.split_whitespace().map(str::to_ascii_lowercase);
    ["statn", "azimuth"].iter().all(|name| words.next().is_some_and(|word| word == *name))
}

pub(crate) fn is_listing(text: &str) -> bool {
    text.lines().any(is_echo_header)
}

/// Whether most lines are readings, and some of them P polarities.
pub(crate) fn is_input(text: &str) -> bool {
    let lines = data(text);
    let keys: Vec<char> = lines.iter().filter_map(|(_, line)| Some(fields(line)?.3)).collect();
    2 * keys.len() > lines.len() && keys.iter().any(|&key| p_polarity(key).is_some())
}

/// The polarity that a key stands for, and its weight.
fn p_polarity(key: char) -> Option<(Polarity, f64)> {
    match key {
        'C' | 'U' | 'c' => Some((Polarity::Up, 1.0)),
        'D' | 'd' => Some((Polarity::Down, 1.0)),
        '+' => Some((Polarity::Up, 0.5)),
        '-' => Some((Polarity::Down, 0.5)),
        _ => None,
    }
}

pub(super) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<FirstMotions, Error> {
    let mut readings = Vec::new();
    for (number, line) in data(text) {
        let at = || place(path, Some(number));
        let Some((station, azimuth, takeoff, key)) = fields(line) else {
            notes.each("bad_row", || {
                format!("{}: {} is no reading, and is left out", at(), quoted(line))
            });
            continue;
        };
        let Some((polarity, weight)) = p_polarity(key) else {
            notes.once("not_a_p_polarity", || {
                format!(
                    "{}: key {key} is left out, as S polarities and FOCMEC's ratios are not used",
                    at()
                )
            });
            continue;
        };
        readings.push(FirstMotion {
            station: station.into(),
            polarity: Some(polarity),
            weight,
            azimuth_deg: Some(azimuth),
            takeoff_deg: Some(takeoff),
            ..FirstMotion::default()
        });
    }
    if readings.is_empty() {
        return Err(Error::content(path, "it is a FOCMEC file with no P polarity"));
    }
    Ok(FirstMotions { event: Event::new("1"), depth_sd_km: None, readings })
}
