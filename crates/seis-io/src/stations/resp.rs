//! RESP files: SEED's blockettes as text, one field to a line, as in `B053F07  A0:  1.07E+00`.

mod blockette;

use std::collections::BTreeMap;
use std::path::Path;

use blockette::Blockette;
use seis_core::{Channel, ChannelId, Frequency, Seconds, Time};

use super::is_open_end;
use super::stages::{self, Stage};
use crate::error::{place, quoted};
use crate::fields::number;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::{Error, lines};

/// The numbers of a line's blockette and field, and the rest of the line.
fn keyed(line: &str) -> Option<(u8, u8, &str)> {
    let (key, rest) = line.trim().split_once(char::is_whitespace)?;
    let (blockette, fields) = key.strip_prefix(['B', 'b'])?.split_once(['F', 'f'])?;
    let field = fields.split('-').next()?.parse().ok()?;
    (blockette.len() == 3).then_some((blockette.parse().ok()?, field, rest.trim()))
}

pub(crate) fn recognises(head: &str) -> bool {
    lines::filled(head).next().and_then(|line| keyed(line.1)).is_some_and(|key| key.2.contains(':'))
}

/// The lines of one epoch of one channel.
#[derive(Default)]
struct Entry<'a> {
    first_line: usize,
    /// The fields of blockettes 50 and 52.
    header: BTreeMap<(u8, u8), &'a str>,
    blockettes: Vec<Blockette<'a>>,
    /// Why one of its lines cannot be read.
    damage: Option<String>,
}

fn entries(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    for (line_number, line) in lines::filled(text) {
        let key = keyed(line);
        let starts_entry = |last: &Entry<'_>| {
            key.is_some_and(|(blockette, field, _)| {
                matches!(blockette, 50 | 52)
                    && (!last.blockettes.is_empty()
                        || last.header.contains_key(&(blockette, field)))
            })
        };
        if entries.last().is_none_or(starts_entry) {
            // A further channel of the station need not repeat the station's fields.
            let mut header = entries.last().map(|last| last.header.clone()).unwrap_or_default();
            header.retain(|own, _| own.0 == 50 && key.is_some_and(|key| key.0 == 52));
            entries.push(Entry { first_line: line_number, header, ..Entry::default() });
        }
        let Some(entry) = entries.last_mut() else { continue };
        match key {
            Some((blockette @ (50 | 52), field, rest)) => {
                entry.header.insert((blockette, field), blockette::value(rest));
            }
            Some((kind, field, rest)) => {
                if !entry.blockettes.last().is_some_and(|last| last.goes_on_with(kind, field)) {
                    entry.blockettes.push(Blockette::new(kind));
                }
                entry.blockettes.last_mut().into_iter().for_each(|last| last.push(field, rest));
            }
            None => {
                let damage = || format!("line {line_number}, {}, is no field", quoted(line));
                entry.damage.get_or_insert_with(damage);
            }
        }
    }
    entries
}

/// Reads `2006,001,00:00:00.0000`, of which all but the year may be left out.
fn time(text: &str) -> Result<Time, RowError> {
    if text.contains('-') {
        return Ok(text.parse()?);
    }
    let mut parts = text.splitn(5, [',', '.', ':']).map(str::trim).filter(|part| !part.is_empty());
    let year = number("the year", parts.next().unwrap_or(""))?;
    let mut next = |usual: f64| parts.next().map_or(Ok(usual), |part| number("a date", part));
    let midnight = Time::from_day_of_year(year as i32, next(1.0)? as u32)?;
    Ok(midnight + Seconds::new(3600.0 * next(0.0)? + 60.0 * next(0.0)? + next(0.0)?))
}

impl Entry<'_> {
    fn channel(&self) -> Result<(ChannelId, Channel), RowError> {
        let field = |key| self.header.get(&key).copied().unwrap_or("");
        let code = |key| field(key).trim_matches(['?', '-', ' ']);
        let mut id = ChannelId::new(code((50, 16)), code((50, 3)), code((52, 3)), code((52, 4)));
        // Old files give the channel, or `location/channel`, in the location's field.
        if id.channel.is_empty() {
            let (location, channel) = code((52, 3)).rsplit_once('/').unwrap_or(("", code((52, 3))));
            (id.location, id.channel) = (location.into(), channel.into());
        }
        if id.station.is_empty() || id.channel.is_empty() {
            return Err(RowError::new("a response names no station or no channel"));
        }
        let mut channel = Channel::new(&id.location, &id.channel);
        // An open end is written in words.
        let is_date = |text: &&str| text.starts_with(|letter: char| letter.is_ascii_digit());
        channel.start = Some(field((52, 22))).filter(is_date).map(time).transpose()?;
        let end = Some(field((52, 23))).filter(|end| is_date(end) && !is_open_end(end));
        channel.end = end.map(time).transpose()?;
        Ok((id, channel))
    }

    /// The stages from 1 on. Stage 0, the sensitivity, goes to `channel`.
    fn stages(&self, channel: &mut Channel) -> Result<Vec<Stage>, RowError> {
        if let Some(damage) = &self.damage {
            return Err(RowError::new(damage));
        }
        let mut stages: BTreeMap<u32, Stage> = BTreeMap::new();
        let mut current = 0;
        for blockette in &self.blockettes {
            current = blockette.stage_number()?.unwrap_or(current);
            blockette.add_to(stages.entry(current).or_default())?;
        }
        let whole = stages.remove(&0).unwrap_or_default();
        if !stages.keys().copied().eq(1..=stages.len() as u32) {
            return Err(RowError::new("one of its stages is missing"));
        }
        let mut stages: Vec<Stage> = stages.into_values().collect();
        // Some files give the whole instrument as stage 0.
        if stages.is_empty() && whole.filter.is_some() {
            stages.push(whole.clone());
        }
        channel.sensitivity = whole.gain;
        channel.sensitivity_frequency = whole.gain_hz.map(Frequency::hz);
        let last_rate = |stage: &Stage| Some(stage.input_rate_hz? / stage.decimation?);
        let rate_hz = stages.iter().rev().find_map(last_rate).filter(|hz| hz.is_normal());
        channel.rate = rate_hz.map(Frequency::hz);
        channel.input_units = stages.iter().find_map(|stage| stage.input_units.clone());
        // The sensitivity comes last, so without it the recorder's stages may be lost too.
        if whole.gain.is_none() && !self.blockettes.iter().any(Blockette::gives_counts) {
            return Err(RowError::new(
                "it reaches no counts and has no sensitivity: it may be cut",
            ));
        }
        Ok(stages)
    }
}

pub(super) fn read(
    path: &Path,
    text: &str,
    notes: &mut Notes,
) -> Result<Vec<(ChannelId, Channel)>, Error> {
    let (mut sieve, mut channels) = (Sieve::new(path, notes), Vec::new());
    for entry in entries(text) {
        let read = entry.channel().and_then(|(id, mut channel)| {
            let stages =
                entry.stages(&mut channel).map_err(|error| error.about(&id.to_string()))?;
            Ok((id, channel, stages))
        });
        let Some((id, mut channel, listed)) = sieve.line(entry.first_line, read) else { continue };
        stages::attach(&mut channel, Ok(listed), (path, &id.to_string()), sieve.notes);
        if channel.response.is_some() && channel.sensitivity.is_none() {
            sieve.notes.each("may_be_cut", || {
                let at = place(path, Some(entry.first_line));
                format!("{at}: {id} has no sensitivity (stage 0), so its last stages may be lost")
            });
        }
        channels.push((id, channel));
    }
    sieve.finish(channels)
}
