//! IMS1.0 and ISF bulletins, short form. An event's origin is the one marked `#PRIME`, else its last.

use seis_core::{Event, Phase, Pick};

use super::{Bulletin, Parser, civil, columns, describe, magnitude, number, optional, place_event};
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
    has_prime: bool,
    /// The id of the origin, whose own magnitude is preferred to the first.
    origin_id: String,
    has_own_magnitude: bool,
}

impl Parser for Lines {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let field = |first, last| columns(line, first, last);
        let words: Vec<&str> = line.split_whitespace().take(2).collect();
        match (&words[..], self.section) {
            ([] | ["STOP"], _) => self.section = Section::Other,
            ([word, id], _) if word.eq_ignore_ascii_case("event") => {
                *self = Self::default();
                bulletin.open(Event::new(id));
            }
            (["Date", "Time"], _) => self.section = Section::Origins,
            (["Magnitude", "Err"], _) => self.section = Section::Magnitudes,
            (["Sta", "Dist"], _) => self.section = Section::Phases,
            (["(#PRIME)", ..], _) => self.has_prime = true,
            ([first, ..], _) if first.starts_with('(') => {}
            (_, Section::Origins) if !self.has_prime => {
                let event = bulletin.current()?;
                let fields = [field(1, 4), field(6, 7), field(9, 10), field(12, 13), field(15, 16)];
                event.time = Some(civil(fields, number("the second", field(18, 22))?)?);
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
