//! The results of a search at the Southern California Earthquake Data Center.

use std::path::Path;

use seis_core::{Event, GeoPoint, LocationQuality, Magnitude};

use super::{depth, time};
use crate::fields::number;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, lines};

const SCALES: [(&str, &str); 9] = [
    ("l", "ML"),
    ("lr", "MLr"),
    ("w", "Mw"),
    ("e", "Me"),
    ("b", "mb"),
    ("s", "Ms"),
    ("c", "Mc"),
    ("d", "Md"),
    ("h", "Mh"),
];
const KINDS: [(&str, &str); 6] = [
    ("eq", "earthquake"),
    ("qb", "quarry blast"),
    ("sn", "sonic boom"),
    ("nt", "nuclear explosion"),
    ("ex", "explosion"),
    ("uk", "not reported"),
];

pub(super) fn is_mark(line: &str) -> bool {
    let mut words = line.split_whitespace().map(str::to_ascii_uppercase);
    words.next().is_some_and(|word| word == "#YYY/MM/DD") && words.any(|word| word == "ET")
}

pub(super) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Event>, Error> {
    let heading = text.lines().position(is_mark).unwrap_or(0);
    let body = lines::filled(text)
        .filter(|&(number, line)| number > heading && !line.trim_start().starts_with('<'));
    let events = Sieve::new(path, notes).each_line(body, event)?;
    let stated = text.lines().rev().take(10).find_map(|line| {
        let (key, count) = line.split_once(':')?;
        key.trim().eq_ignore_ascii_case("# Number of events").then(|| count.trim().parse().ok())?
    });
    if let Some(stated) = stated.filter(|&stated: &usize| stated != events.len()) {
        notes.once("count_mismatch", || {
            format!("{}: it says {stated} events, and {} were read", path.display(), events.len())
        });
    }
    Ok(events)
}

fn event(line: &str) -> Result<Event, RowError> {
    let words = lines::words(line);
    let [date, clock, kind, _, size, scale, north, east, km, _, id, picks, ..] = words[..] else {
        return Err(RowError::new(format!("it has {} columns, and needs 12", words.len())));
    };
    let named = |code: &str, names: &[(&str, &str)]| {
        let known = names.iter().find(|name| name.0.eq_ignore_ascii_case(code));
        known.map_or(code, |name| name.1).to_owned()
    };
    let mut event = Event::new(id);
    event.time = Some(time(date, clock)?);
    event.kind = Some(named(kind, &KINDS));
    if !scale.eq_ignore_ascii_case("n") {
        event.magnitude =
            Some(Magnitude::new(number("the magnitude", size)?, &named(scale, &SCALES))?);
    }
    event.epicentre = Some(GeoPoint::new(number("latitude", north)?, number("longitude", east)?)?);
    event.depth = Some(depth(number("depth", km)?)?);
    let mut quality = LocationQuality::default();
    quality.picks = picks.parse().ok();
    event.quality = Some(quality.into());
    Ok(event)
}
