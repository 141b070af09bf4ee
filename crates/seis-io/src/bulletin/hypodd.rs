//! hypoDD's `.pha` (Waldhauser 2001): a `#` line for each event, then travel times.

use seis_core::{Event, Phase, Pick, Seconds, check};

use super::{Bulletin, Parser, magnitude, place_event};
use crate::fields::{number, optional, written_time};
use crate::lines;
use crate::table::RowError;

/// How many of the first 13 words after a `#` are numbers.
fn numbers(line: &str) -> usize {
    let words = line.trim_start().strip_prefix('#').unwrap_or("").split_whitespace();
    words.take(13).filter(|word| word.parse::<f64>().is_ok()).count()
}

pub(super) fn is_header(line: &str) -> bool {
    numbers(line) == 13
}

pub(super) struct Lines;

impl Parser for Lines {
    /// What starts with a number, or holds several, is an event line, however damaged.
    fn is_comment(&self, line: &str) -> bool {
        let rest = line.trim_start().trim_start_matches(['#', ' ']);
        lines::is_comment(line)
            && numbers(line) < 4
            && !rest.starts_with(|c: char| c.is_ascii_digit())
    }

    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        if let Some(header) = line.trim_start().strip_prefix('#') {
            bulletin.is_open = false;
            let words: Vec<&str> = header.split_whitespace().collect();
            let [year, month, day, hour, minute, second, north, east, depth, size, _, _, _, ..] =
                words[..]
            else {
                return Err(RowError::new(format!(
                    "an event line has 14 fields, and this has {}",
                    words.len()
                )));
            };
            let mut event = Event::new(words.get(13).unwrap_or(&""));
            event.time = Some(written_time(
                [year, month, day, hour, minute],
                number("the second", second)?,
            )?);
            place_event(&mut event, [north, east, depth])?;
            event.magnitude = magnitude(optional("the magnitude", size)?, "")?;
            return bulletin.open(event);
        }
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => Ok(()),
            [station, travel, weight, phase, ..] => {
                let travel = check::within(
                    "the travel time (s)",
                    number("the travel time", travel)?,
                    -1e5,
                    1e5,
                )?;
                let mut pick = Pick::new(
                    "",
                    station,
                    Phase::from_name(phase),
                    bulletin.origin_time()? + Seconds::new(travel),
                );
                // A minus sign only marks a pick as important.
                pick.weight = number("the weight", weight)?.abs();
                bulletin.add(pick)
            }
            _ => Err(RowError::new("a pick needs a station, a travel time, a weight and a phase")),
        }
    }
}
