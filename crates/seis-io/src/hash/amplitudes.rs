//! HASH's amplitudes of P and S, and the stations' corrections to their ratio.

use std::collections::HashMap;
use std::path::Path;

use seis_core::{Event, check};

use crate::content::Content;
use crate::error::place;
use crate::fields::{columns, finite, number};
use crate::format::Format;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, FirstMotion, FirstMotions, Loaded, TableSettings, lines};

/// A station, its channel, and what is taken off log₁₀ S/P there.
pub(crate) type Correction = (String, String, f64);

/// By station and kind of instrument.
type Corrections = HashMap<(String, String), f64>;

fn key(station: &str, channel: &str) -> (String, String) {
    // The network renamed its short-period channels from V to E.
    (station.to_uppercase(), columns(channel, 1, 2).to_uppercase().replace('V', "E"))
}

fn correction(line: &str) -> Result<Correction, RowError> {
    let [station, channel, .., value] = lines::words(line)[..] else {
        return Err(RowError::new("it is not a station, a channel and a correction"));
    };
    let value = check::within("the correction", number("the correction", value)?, -10.0, 10.0)?;
    Ok((station.into(), channel.into(), value))
}

pub(super) fn recognises_corrections(text: &str) -> bool {
    let is_code = |word: &str| word.len() <= 3 && word.starts_with(char::is_alphabetic);
    lines::filled(text).next().is_some_and(|(_, line)| {
        matches!(lines::words(line)[..], [_, channel, network, _] if is_code(channel) && is_code(network))
            && correction(line).is_ok()
    })
}

pub(crate) fn corrections(mut content: Content<'_>) -> Result<Loaded<Vec<Correction>>, Error> {
    let sieve = Sieve::new(content.path, &mut content.notes);
    let listed = sieve.each_line(lines::filled(&content.text), correction)?;
    content.some("corrections", listed)
}

/// The id of an event, and how many readings it announces.
fn heading<'a>(words: &[&'a str]) -> Option<(&'a str, usize)> {
    let [id, count] = words else { return None };
    Some((id, count.parse().ok()?))
}

/// Station, channel and network, then the noise before P and S and their amplitudes.
fn amplitudes<'a>(words: &[&'a str]) -> Option<([&'a str; 3], [f64; 4])> {
    let (&codes, numbers) = words.split_first_chunk()?;
    let [p_noise, s_noise, p, s] = numbers.last_chunk()?.map(finite);
    Some((codes, [p_noise?, s_noise?, p?, s?]))
}

pub(super) fn recognises(text: &str) -> bool {
    let mut rows = lines::filled(text).map(|(_, line)| lines::words(line));
    rows.next().is_some_and(|words| heading(&words).is_some())
        && rows
            .find(|words| heading(words).is_none())
            .is_some_and(|words| amplitudes(&words).is_some() && finite(words[1]).is_none())
}

pub(crate) fn read(
    mut content: Content<'_>,
    corrections: Option<&Corrections>,
    least_ratio: f64,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let (path, mut events) = (content.path, Vec::<FirstMotions>::new());
    let (mut sieve, mut left, mut width) = (Sieve::new(path, &mut content.notes), 0, None);
    for (line, text) in lines::filled(&content.text) {
        let words = lines::words(text);
        if let Some((id, count)) = heading(&words) {
            events.push(FirstMotions { event: Event::new(id), ..FirstMotions::default() });
            left = count;
            continue;
        }
        // The amplitudes are the last numbers, so a line that is cut short would give others.
        let found = amplitudes(&words).filter(|_| *width.get_or_insert(words.len()) == words.len());
        let outcome = match (found, events.last_mut().filter(|_| left > 0)) {
            (None, _) => Err(RowError::new("it is no event line and no reading like the first")),
            (_, None) => Err(RowError::new("no event line announces it")),
            (Some(found), Some(event)) => Ok((found, event)),
        };
        left = left.saturating_sub(1);
        let Some((([station, channel, network], [p_noise, s_noise, p, s]), event)) =
            sieve.line(line, outcome)
        else {
            continue;
        };
        let term = corrections.map_or(Some(&0.0), |terms| terms.get(&key(station, channel)));
        let is_clear = p != 0.0 && p.abs() >= least_ratio * p_noise && s >= least_ratio * s_noise;
        let at = || place(path, Some(line));
        match term.filter(|_| is_clear) {
            Some(term) => event.readings.push(FirstMotion {
                network: network.into(),
                station: station.into(),
                channel: channel.into(),
                s_p_ratio: Some(s / p.abs() / 10f64.powf(*term)),
                ..FirstMotion::default()
            }),
            None if is_clear => sieve.notes.once("no_correction", || {
                format!("{}: {station} has no correction, and is left out", at())
            }),
            None => sieve.notes.once("weak_amplitude", || {
                format!("{}: the signal is too weak, and is left out", at())
            }),
        }
    }
    let events = sieve.finish(events)?;
    content.some("HASH amplitudes", events)
}

/// Reads HASH's amplitude file as S/P ratios, less the station corrections in log₁₀ if they are given.
///
/// A reading is left out if P or S is less than `min_signal_to_noise` times its noise, or if the
/// corrections lack its station and kind of instrument.
///
/// # Errors
///
/// A file cannot be read, or has no usable line.
pub fn read_hash_ratios(
    path: impl AsRef<Path>,
    corrections: Option<&Path>,
    min_signal_to_noise: f64,
    settings: &TableSettings,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let is_plain = |format| matches!(format, Format::Hash(_) | Format::Table);
    let mut warnings = Vec::new();
    let mut terms = None::<Corrections>;
    if let Some(path) = corrections {
        let content = Content::of_file(path, settings, "HASH corrections", is_plain)?;
        let listed = self::corrections(content)?.take(&mut warnings).into_iter();
        terms = Some(listed.map(|(code, channel, term)| (key(&code, &channel), term)).collect());
    }
    let content = Content::of_file(path.as_ref(), settings, "HASH amplitudes", is_plain)?;
    let value = read(content, terms.as_ref(), min_signal_to_noise)?.take(&mut warnings);
    Ok(Loaded { value, warnings })
}
