//! hypoDD's `.pha` (Waldhauser 2001): a `#` line for each event, then travel times.

use std::collections::HashMap;

use seis_core::{Event, Phase, Pick, Seconds, Time, Wave, check};

use super::{Bulletin, Parser, civil, magnitude, number, optional, place_event};
use crate::Error;
use crate::table::RowError;

pub(super) fn is_header(line: &str) -> bool {
    let Some(rest) = line.trim_start().strip_prefix('#') else { return false };
    rest.split_whitespace().take(13).filter(|word| word.parse::<f64>().is_ok()).count() == 13
}

pub(super) struct Lines;

impl Parser for Lines {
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
            event.time =
                Some(civil([year, month, day, hour, minute], number("the second", second)?)?);
            place_event(&mut event, [north, east, depth])?;
            event.magnitude = magnitude(optional("the magnitude", size)?, "")?;
            bulletin.open(event);
            return Ok(());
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

/// Events and their picks as a hypoDD `.pha` file.
///
/// Each event comes with its horizontal and vertical errors in km and its RMS in s, and needs a time
/// and a hypocentre. hypoDD wants whole numbers as ids: unless every id is one, the events are
/// numbered from 1. It knows only P and S, so of a station's picks of one wave the earliest that has
/// weight is written. Stations are named by network and code run together. A missing magnitude is −9.9.
pub fn hypodd_phases(events: &[(Event, [f64; 3])], picks: &[Pick]) -> Result<String, Error> {
    let mut by_event: HashMap<&str, Vec<(Time, String, Wave, f64)>> = HashMap::new();
    for pick in picks.iter().filter(|pick| pick.weight > 0.0) {
        if let Some(wave @ (Wave::P | Wave::S)) = pick.phase.wave() {
            let station =
                format!("{}{}", pick.network, pick.station).replace(char::is_whitespace, "_");
            by_event.entry(&pick.event).or_default().push((pick.time, station, wave, pick.weight));
        }
    }
    let keeps_ids =
        events.iter().all(|(event, _)| event.id.parse::<u32>().is_ok_and(|id| id < 1_000_000_000));
    let mut text = String::new();
    for (index, (event, [horizontal, vertical, rms])) in events.iter().enumerate() {
        let (time, hypocentre) =
            event.time.zip(event.hypocentre()).ok_or_else(|| Error::Unwritable {
                what: format!("event {} for hypoDD", event.id),
                problem: "it has no time or no hypocentre".into(),
            })?;
        let time =
            Time::from_unix_nanos((time.unix_nanos() + 500_000).div_euclid(1_000_000) * 1_000_000);
        let (at, epicentre) = (time.civil(), hypocentre.epicentre());
        text += &format!(
            "# {:4} {:2} {:2} {:2} {:2} {:2}.{:03} {:10.6} {:11.6} {:8.3} {:5.2} {horizontal:6.3} {vertical:6.3} {rms:6.3} {:>9}\n",
            at.year(),
            at.month(),
            at.day(),
            at.hour(),
            at.minute(),
            at.second(),
            at.millisecond(),
            epicentre.latitude_deg(),
            epicentre.longitude_deg(),
            hypocentre.depth().as_km(),
            event.magnitude.as_ref().map_or(-9.9, |magnitude| magnitude.value()),
            if keeps_ids { event.id.clone() } else { (index + 1).to_string() },
        );
        let mut picks = by_event.remove(event.id.as_str()).unwrap_or_default();
        picks.sort_by(|a, b| (&a.1, a.2, a.0).cmp(&(&b.1, b.2, b.0)));
        picks.dedup_by(|later, first| (&later.1, later.2) == (&first.1, first.2));
        for (arrival, station, wave, weight) in picks {
            text += &format!("{station:<7} {:9.4} {weight:6.3} {wave}\n", (arrival - time).as_s());
        }
    }
    Ok(text)
}
