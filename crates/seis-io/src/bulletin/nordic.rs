//! SEISAN's Nordic format, old and new. Column 80 gives the kind of each line.

use seis_core::{Event, Phase, Pick};

use super::{Bulletin, Parser, coded_weight, describe, magnitude, place_event};
use crate::fields::{columns, location_code, number, optional, written_time};
use crate::table::RowError;

fn date(line: &str) -> [&str; 5] {
    let field = |(first, last)| {
        Some(columns(line, first, last)).filter(|text| !text.is_empty()).unwrap_or("0")
    };
    [(2, 5), (7, 8), (9, 10), (12, 13), (14, 15)].map(field)
}

pub(super) fn is_header(line: &str) -> bool {
    let has_mark = columns(line, 80, 80) == "1"
        || (matches!(columns(line, 22, 22), "L" | "R" | "D" | "l" | "r" | "d")
            && columns(line, 80, 80).is_empty());
    line.starts_with(' ')
        && has_mark
        && columns(line, 6, 6).is_empty()
        && columns(line, 2, 5).len() == 4
        && written_time(date(line), 0.0).is_ok()
}

#[derive(Default)]
pub(super) struct Lines {
    /// Whether the first line of an event has been seen, readable or not.
    has_started: bool,
    /// Whether only blank lines stand between the last event and here.
    may_resume: bool,
    is_new_layout: bool,
}

fn first_magnitude(line: &str, event: &mut Event) -> Result<(), RowError> {
    for first in [56, 64, 72] {
        let scale = match columns(line, first + 4, first + 4) {
            "L" | "l" => "ML",
            "W" | "w" => "Mw",
            "C" | "c" => "Mc",
            "b" => "mb",
            "B" => "mB",
            "s" | "S" => "Ms",
            _ => "",
        };
        let found = magnitude(optional("the magnitude", columns(line, first, first + 3))?, scale)?;
        event.magnitude = event.magnitude.take().or(found);
    }
    Ok(())
}

impl Lines {
    fn pick(&self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let field = |first, last| columns(line, first, last);
        // A long name takes the columns of the weight and first motion, and the weight moves to column 9.
        let is_long =
            !matches!(field(15, 15).as_bytes(), [] | [b'0'..=b'9']) || !field(9, 9).is_empty();
        let (name, onset, code, motion, clock, end) = match (self.is_new_layout, is_long) {
            (true, _) => (field(17, 24), field(16, 16), field(25, 25), field(44, 44), 27, 37),
            (false, true) => (field(11, 18), field(10, 10), field(9, 9), "", 19, 29),
            (false, false) => (field(11, 14), field(10, 10), field(15, 15), field(17, 17), 19, 29),
        };
        let (hour, minute) = (
            optional("the hour", field(clock, clock + 1))?,
            number("the minute", field(clock + 2, clock + 3))?,
        );
        let time = bulletin.time_of_day(
            hour.unwrap_or(0.0),
            minute,
            number("the second", field(clock + 4, end))?,
        )?;
        let mut pick = Pick::new("", field(2, 6), Phase::from_name(name), time);
        pick.channel = field(7, if self.is_new_layout { 9 } else { 8 }).replace(' ', "");
        pick.network = if self.is_new_layout { field(11, 12) } else { "" }.into();
        pick.location = location_code(field(13, 14)).filter(|_| self.is_new_layout);
        pick.weight = coded_weight(code)?;
        describe(
            &mut pick,
            onset,
            if name.starts_with(['P', 'p']) && motion.parse::<u8>().is_err() { motion } else { "" },
        );
        bulletin.add(pick)
    }
}

impl Parser for Lines {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let field = |first, last| columns(line, first, last);
        if line.trim().is_empty() {
            self.may_resume |= std::mem::take(&mut self.has_started);
            return Ok(());
        }
        // A blank line ends an event, unless a line follows that can only be part of one.
        let is_part = line.starts_with(' ')
            && (field(2, 6).starts_with(char::is_alphabetic) || !matches!(field(80, 80), "" | "1"));
        let resumes = std::mem::take(&mut self.may_resume) && is_part && field(80, 80) != "1";
        if !std::mem::replace(&mut self.has_started, true) && !resumes {
            (self.is_new_layout, bulletin.is_open) = (false, false);
            let mut event = Event::new("");
            event.time = Some(written_time(
                date(line),
                optional("the second", field(17, 20))?.unwrap_or(0.0),
            )?);
            place_event(&mut event, [field(24, 30), field(31, 38), field(39, 43)])?;
            event.kind = matches!(field(23, 23), "E" | "P" | "e" | "p").then(|| "explosion".into());
            first_magnitude(line, &mut event)?;
            return bulletin.open(event);
        }
        match field(80, 80) {
            "1" => first_magnitude(line, bulletin.current()?)?,
            "H" | "h" => {
                let event = bulletin.current()?;
                event.time = Some(written_time(date(line), number("the second", field(17, 22))?)?);
                place_event(event, [field(24, 32), field(34, 43), field(45, 52)])?;
            }
            "7" => self.is_new_layout = field(7, 9).eq_ignore_ascii_case("COM"),
            "" | "4" => self.pick(line, bulletin)?,
            _ => {}
        }
        Ok(())
    }
}
