//! Events and picks as hypoDD's `.pha`.

use seis_core::{Time, Wave};

use crate::lines::one_word;
use crate::{Error, LocatedEvent, LocatedPick};

/// Events and their picks as a hypoDD `.pha` file.
///
/// Each event needs a time and a hypocentre. An error or an RMS that is not known is written as
/// zero. hypoDD wants whole numbers as ids: unless every id is one, the events are
/// numbered from 1. It knows only P and S, so of a station's picks of one wave the earliest that has
/// weight is written. Stations are named by network and code run together, with `_` for all but
/// letters, digits and `-_.:+`. A missing magnitude is −9.9.
///
/// # Errors
///
/// An event has no time or no hypocentre.
pub fn hypodd_phases(events: &[LocatedEvent]) -> Result<String, Error> {
    let keeps_ids = events
        .iter()
        .all(|located| located.event.id.parse::<u32>().is_ok_and(|id| id < 1_000_000_000));
    let mut text = String::new();
    for (index, located) in events.iter().enumerate() {
        let (event, major_km) = (&located.event, located.ellipse.map(|ellipse| ellipse.major_km));
        let [horizontal, vertical, rms] =
            [major_km, located.depth_error_km, located.rms_s].map(|error| error.unwrap_or(0.0));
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
        let usable = |LocatedPick { pick, .. }: &LocatedPick| {
            let wave = pick.phase.wave().filter(|&wave| wave != Wave::Love && pick.weight > 0.0)?;
            Some((
                pick.time,
                one_word(&format!("{}{}", pick.network, pick.station)),
                wave,
                pick.weight,
            ))
        };
        let mut picks: Vec<_> = located.arrivals.iter().filter_map(usable).collect();
        picks.sort_by(|a, b| (&a.1, a.2, a.0).cmp(&(&b.1, b.2, b.0)));
        picks.dedup_by(|later, first| (&later.1, later.2) == (&first.1, first.2));
        for (arrival, station, wave, weight) in picks {
            text += &format!("{station:<7} {:9.4} {weight:6.3} {wave}\n", (arrival - time).as_s());
        }
    }
    Ok(text)
}
