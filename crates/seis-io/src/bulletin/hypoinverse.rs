//! The Y2000 archive of Hypoinverse (Klein 2002): a summary line, station lines and a terminator.

use seis_core::{Event, Length, Phase, Pick};

use super::{Bulletin, Parser, coded_weight, describe, magnitude};
use crate::fields::{columns, fortran, hemisphere, location_code, optional, point, written_time};
use crate::table::RowError;

/// A four-digit year at `start`, and eight more columns of digits or blanks.
fn has_date(line: &str, start: usize) -> bool {
    line.as_bytes().get(start - 1..start + 11).is_some_and(|date| {
        date[..4].iter().all(u8::is_ascii_digit)
            && date.iter().all(|&byte| byte.is_ascii_digit() || byte == b' ')
    })
}

pub(super) fn is_header(line: &str) -> bool {
    has_date(line, 1)
        && matches!(columns(line, 1, 2), "18" | "19" | "20")
        && !columns(line, 6, 6).is_empty()
}

pub(super) fn is_phase(line: &str) -> bool {
    has_date(line, 18) && !columns(line, 1, 5).is_empty()
}

fn hundredths(name: &str, text: &str) -> Result<Option<f64>, RowError> {
    fortran(name, text, 2)
}

fn date(line: &str, start: usize) -> [&str; 5] {
    [(0, 3), (4, 5), (6, 7), (8, 9), (10, 11)]
        .map(|(first, last)| columns(line, start + first, start + last))
}

fn event(line: &str) -> Result<Event, RowError> {
    let field = |first, last| columns(line, first, last);
    let mut event = Event::new(field(137, 146));
    event.time =
        Some(written_time(date(line, 1), hundredths("the second", field(13, 16))?.unwrap_or(0.0))?);
    let angle = |name, degrees, minutes, sign: f64| -> Result<Option<f64>, RowError> {
        let minutes = hundredths(name, minutes)?.unwrap_or(0.0);
        Ok(optional(name, degrees)?.map(|whole| (whole + minutes / 60.0) * sign))
    };
    let north = angle("latitude", field(17, 18), field(20, 23), hemisphere(field(19, 19), "N")?)?;
    let east = angle("longitude", field(24, 26), field(28, 31), hemisphere(field(27, 27), "W")?)?;
    event.epicentre = point(north, east)?;
    event.depth = hundredths("depth", field(32, 36))?.map(Length::km);
    // The preferred magnitude, else the external, the duration and the amplitude one. Zero is none.
    for (label, first) in [(147, 148), (123, 124), (118, 71), (122, 37)] {
        let value =
            hundredths("the magnitude", field(first, first + 2))?.filter(|&value| value != 0.0);
        let scale = match field(label, label) {
            "D" | "d" => "Md",
            "L" | "l" => "ML",
            "W" | "w" => "Mw",
            _ => "",
        };
        event.magnitude = event.magnitude.or(magnitude(value, scale)?);
    }
    Ok(event)
}

pub(super) struct Lines;

impl Parser for Lines {
    fn line(&mut self, line: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
        let field = |first, last| columns(line, first, last);
        if line.starts_with('$') || line.trim().is_empty() {
            return Ok(());
        }
        if field(1, 4).is_empty() {
            return terminate(field(63, 72), bulletin);
        }
        if is_header(line) {
            bulletin.is_open = false;
            return bulletin.open(event(line)?);
        }
        let (p_second, s_second) = (field(30, 34), field(42, 46));
        let has_s = !field(47, 48).is_empty()
            || hundredths("the S second", s_second)?.is_some_and(|second| second != 0.0);
        let readings = [
            (!field(14, 15).is_empty(), Phase::P, p_second, 14, 17),
            (has_s, Phase::S, s_second, 47, 50),
        ];
        for (_, phase, second, remark, code) in readings.into_iter().filter(|reading| reading.0) {
            let second = hundredths("the second", second)?
                .ok_or_else(|| RowError::new(format!("{phase} has no time")))?;
            let motion = if phase == Phase::P { field(16, 16) } else { "" };
            let mut pick = Pick::new("", field(1, 5), phase, written_time(date(line, 18), second)?);
            (pick.network, pick.channel) = (field(6, 7).into(), field(10, 12).into());
            pick.location = location_code(field(112, 113));
            pick.weight = coded_weight(field(code, code))?;
            describe(&mut pick, field(remark, remark), motion);
            bulletin.add(pick)?;
        }
        Ok(())
    }
}

/// Ends an event, and gives it the terminator's id if its summary line had none.
fn terminate(id: &str, bulletin: &mut Bulletin) -> Result<(), RowError> {
    let number = bulletin.events.len().to_string();
    let is_numbered = bulletin.current().is_ok_and(|event| event.id == number);
    if is_numbered && !id.is_empty() && bulletin.ids.insert(id.into()) {
        bulletin.ids.remove(&number);
        bulletin.current()?.id = id.into();
        bulletin
            .picks
            .iter_mut()
            .rev()
            .take_while(|pick| pick.event == number)
            .for_each(|pick| pick.event = id.into());
    }
    bulletin.is_open = false;
    Ok(())
}
