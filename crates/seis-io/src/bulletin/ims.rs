//! IMS1.0 and ISF bulletins, short form. An event's origin is the one marked `#PRIME`, else its last.

use seis_core::{Event, Phase, Pick};

use super::{Bulletin, Parser, describe, magnitude, place_event};
use crate::fields::{columns, number, optional, written_time};
use crate::table::RowError;

pub(super) fn is_mark(line: &str) -> bool {
    let mut words = line.split_whitespace().map(str::to_ascii_uppercase);
    let mut next = || words.next().unwrap_or_default();
    next() == "DATA_TYPE" && next() == "BULLETIN" && !next().starts_with("GSE")
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Other,
    Origins,
    Magnitudes,
    Phases,
}

#[derive(Default)]
pub(super) struct Lines {
    section: Section,
    /// The section that a blank line has ended.
    ended: Section,
    has_prime: bool,
    /// The id of the origin, whose own magnitude is preferred to the first.
    origin_id: String,
    has_own_magnitude: bool,
}

impl Parser for Lines {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let field = |first, last| columns(line, first, last);
        let mut words = line.split_whitespace();
        let (first, second) = (words.next().unwrap_or(""), words.next().unwrap_or(""));
        // A stray blank line must not hide the lines of its section that follow.
        let resumes = match self.ended {
            Section::Origins => [5, 8].map(|at| field(at, at)) == ["/"; 2],
            Section::Phases => [31, 34].map(|at| field(at, at)) == [":"; 2],
            _ => false,
        };
        if resumes && self.section == Section::Other {
            self.section = self.ended;
        }
        match (
            [first, second].map(str::to_ascii_uppercase).each_ref().map(String::as_str),
            self.section,
        ) {
            (["", _], Section::Other) => {}
            (["" | "STOP", ""], section) => (self.section, self.ended) = (Section::Other, section),
            (["EVENT", id], _) if !id.is_empty() => {
                *self = Self::default();
                bulletin.open(Event::new(second))?;
            }
            (["DATE", "TIME"], _) => self.section = Section::Origins,
            (["MAGNITUDE", "ERR"], _) => self.section = Section::Magnitudes,
            (["STA", "DIST"], _) => self.section = Section::Phases,
            (["(#PRIME)", _], _) => self.has_prime = true,
            _ if first.starts_with('(') => {}
            (_, Section::Origins) if !self.has_prime => {
                let event = bulletin.current()?;
                let fields = [field(1, 4), field(6, 7), field(9, 10), field(12, 13), field(15, 16)];
                event.time = Some(written_time(fields, number("the second", field(18, 22))?)?);
                place_event(event, [field(37, 44), field(46, 54), field(72, 76)])?;
                self.origin_id = field(129, 140).into();
            }
            (_, Section::Magnitudes) => {
                let (event, is_own) = (bulletin.current()?, field(31, 42) == self.origin_id);
                if event.magnitude.is_none() || (is_own && !self.has_own_magnitude) {
                    event.magnitude =
                        magnitude(optional("the magnitude", field(7, 10))?, field(1, 5))?;
                    self.has_own_magnitude = is_own;
                }
            }
            (_, Section::Phases) => {
                let (hour, minute) =
                    (number("the hour", field(29, 30))?, number("the minute", field(32, 33))?);
                let time =
                    bulletin.time_of_day(hour, minute, number("the second", field(35, 40))?)?;
                let mut pick = Pick::new("", field(1, 5), Phase::from_name(field(20, 27)), time);
                describe(&mut pick, field(102, 102), field(101, 101));
                bulletin.add(pick)?;
            }
            _ => {}
        }
        Ok(())
    }
}
