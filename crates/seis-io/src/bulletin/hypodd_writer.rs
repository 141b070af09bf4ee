//! Events and picks as hypoDD's `.pha`.

use std::collections::HashMap;

use seis_core::{Event, Pick, Time, Wave};

use crate::Error;
use crate::lines::one_word;

/// Events and their picks as a hypoDD `.pha` file.
///
/// Each event comes with its horizontal and vertical errors in km and its RMS in s, and needs a time
/// and a hypocentre. hypoDD wants whole numbers as ids: unless every id is one, the events are
/// numbered from 1. It knows only P and S, so of a station's picks of one wave the earliest that has
/// weight is written. Stations are named by network and code run together, with `_` for all but
/// letters, digits and `-_.:+`. A missing magnitude is −9.9.
///
/// # Errors
///
/// An event has no time or no hypocentre.
pub fn hypodd_phases(events: &[(Event, [f64; 3])], picks: &[Pick]) -> Result<String, Error> {
    let mut by_event: HashMap<&str, Vec<(Time, String, Wave, f64)>> = HashMap::new();
    for pick in picks.iter().filter(|pick| pick.weight > 0.0) {
        if let Some(wave @ (Wave::P | Wave::S)) = pick.phase.wave() {
            let station = one_word(&format!("{}{}", pick.network, pick.station));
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
