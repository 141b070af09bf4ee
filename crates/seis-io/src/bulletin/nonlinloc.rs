//! NonLinLoc's observations (`NLLOC_OBS`), alone or inside its `.hyp` files.

use seis_core::{ChannelId, Event, Phase, Pick, Seconds};

use super::{Bulletin, Parser, describe, magnitude, place_event};
use crate::fields::{columns, number, optional, written_time};
use crate::table::RowError;

/// The start of a `.hyp` block, or an observation.
pub(super) fn is_mark(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(10).collect();
    let is_error_type =
        |word: &str| ["GAU", "BOX"].iter().any(|kind| kind.eq_ignore_ascii_case(word));
    line.starts_with("NLLOC \"")
        || matches!(words[..], [_, _, _, _, _, _, date, _, _, kind] if date.len() == 8 && is_error_type(kind))
}

#[derive(Default)]
pub(super) struct Lines {
    /// Inside a `.hyp` block, whose lines of other kinds are passed over.
    is_in_block: bool,
    is_in_phases: bool,
    /// The id of the next event.
    id: String,
}

impl Lines {
    fn event<'a>(&mut self, bulletin: &'a mut Bulletin) -> Result<&'a mut Event, RowError> {
        if !bulletin.is_open {
            bulletin.open(Event::new(&std::mem::take(&mut self.id)))?;
        }
        bulletin.current()
    }
}

impl Parser for Lines {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let words: Vec<&str> = line.split_whitespace().take_while(|&word| word != ">").collect();
        let capitals = line.to_ascii_uppercase();
        let keys: Vec<&str> = capitals.split_whitespace().take(words.len()).collect();
        match keys[..] {
            [] => bulletin.is_open &= self.is_in_block,
            [mark @ ("NLLOC" | "END_NLLOC"), ..] => {
                (self.is_in_block, self.is_in_phases, bulletin.is_open) =
                    (mark == "NLLOC", false, false);
            }
            [mark @ ("PHASE" | "END_PHASE"), ..] => self.is_in_phases = mark == "PHASE",
            ["PUBLIC_ID", id, ..] => {
                (self.id, bulletin.is_open) =
                    (if id == "NONE" { "" } else { words[1] }.into(), false)
            }
            [
                "GEOGRAPHIC",
                "OT",
                year,
                month,
                day,
                hour,
                minute,
                second,
                "LAT",
                north,
                "LONG",
                east,
                "DEPTH",
                depth,
                ..,
            ] => {
                let event = self.event(bulletin)?;
                event.time = Some(written_time(
                    [year, month, day, hour, minute],
                    number("the second", second)?,
                )?);
                place_event(event, [north, east, depth])?;
            }
            ["QUALITY", .., "MAMP", amplitude, _, "MDUR", duration, _] => {
                let [local, coda] =
                    [amplitude, duration].map(|text| optional("the magnitude", text));
                self.event(bulletin)?.magnitude =
                    magnitude(local?, "ML")?.or(magnitude(coda?, "Md")?);
            }
            _ if self.is_in_block && !self.is_in_phases => {}
            [_, _, _, onset, _, motion, date, clock, second, _, error, ..] => {
                let [station, channel, phase] = [0, 2, 4].map(|index| words[index]);
                let clock = format!("{clock:0>4}");
                let fields = [
                    columns(date, 1, 4),
                    columns(date, 5, 6),
                    columns(date, 7, 8),
                    columns(&clock, 1, 2),
                    columns(&clock, 3, 4),
                ];
                let mut pick = Pick::new(
                    "",
                    station,
                    Phase::from_name(phase),
                    written_time(fields, number("the second", second)?)?,
                );
                pick.channel = channel.replace('?', "");
                // The label may be a channel's whole id.
                if let Ok(id) = station.parse::<ChannelId>() {
                    (pick.station, pick.location) =
                        (id.station, Some(id.location.replace('-', "")));
                    if !id.channel.is_empty() {
                        pick.channel = id.channel;
                    }
                }
                let error = optional("the error", error)?.filter(|&error| error > 0.0);
                pick.uncertainty = error.map(Seconds::new);
                let prior = optional("the prior weight", words.get(14).unwrap_or(&""))?;
                // An error of 9999 s or more is how NonLinLoc switches a pick off.
                pick.weight = if error.is_some_and(|error| error >= 9999.0) {
                    0.0
                } else {
                    prior.filter(|&weight| weight >= 0.0).unwrap_or(1.0)
                };
                describe(&mut pick, onset, motion);
                self.event(bulletin)?;
                bulletin.add(pick)?;
            }
            _ => {
                return Err(RowError::new(format!(
                    "an observation has at least 11 fields, and this has {}",
                    words.len()
                )));
            }
        }
        Ok(())
    }
}
