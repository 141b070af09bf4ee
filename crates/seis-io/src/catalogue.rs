//! Catalogues of a fixed layout: Global CMT's NDK, ZMAP's ten columns and SCEDC's search results.

use std::path::Path;

use seis_core::{
    Angle, Event, FaultPlane, GeoPoint, Length, LocationQuality, Magnitude, Moment, Seconds, Time,
    check,
};

use crate::Error;
use crate::error::{place, quoted};
use crate::loaded::Notes;

/// Why a record is left out.
type Reason = Box<dyn std::error::Error>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Ndk,
    Zmap,
    Scedc,
}

impl Layout {
    pub(crate) fn of(head: &str) -> Option<Self> {
        let lines = || head.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
        if lines().take(8).any(|line| line.starts_with("CENTROID:")) {
            Some(Self::Ndk)
        } else if lines().take(20).any(|line| line.starts_with("#YYY/MM/DD") && line.contains("ET"))
        {
            Some(Self::Scedc)
        } else {
            let first = lines().find(|line| !is_comment(line))?;
            zmap(first, true).is_ok().then_some(Self::Zmap)
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ndk => "NDK",
            Self::Zmap => "ZMAP",
            Self::Scedc => "SCEDC catalogue",
        }
    }

    pub(crate) fn read(
        self,
        path: &Path,
        text: &str,
        notes: &mut Notes,
    ) -> Result<Vec<Event>, Error> {
        // Text copied from a web page has no-break spaces.
        let text = text.replace('\u{a0}', " ");
        let lines: Vec<(usize, &str)> =
            (1..).zip(text.lines()).filter(|line| !line.1.trim().is_empty()).collect();
        let has_decimal_years = self == Self::Zmap
            && lines.iter().any(|line| {
                number(columns(line.1).get(2), "year").is_ok_and(|year| year.fract() > 0.0)
            });
        let records: Box<dyn Iterator<Item = (usize, Result<Event, Reason>)>> = match self {
            Self::Ndk => Box::new(
                lines
                    .chunk_by(|_, next| !starts_ndk(next.1))
                    .map(|record| (record[0].0, ndk(record))),
            ),
            Self::Zmap => {
                Box::new(lines.iter().filter(|line| !is_comment(line.1)).zip(1_usize..).map(
                    move |(&(number, line), row)| {
                        (
                            number,
                            zmap(line, has_decimal_years).map(|mut event| {
                                event.id = row.to_string();
                                event
                            }),
                        )
                    },
                ))
            }
            Self::Scedc => {
                let body = lines.iter().skip_while(|line| !line.1.starts_with("#YYY"));
                Box::new(
                    body.filter(|line| !line.1.trim_start().starts_with(['#', '<']))
                        .map(|&(number, line)| (number, scedc(line))),
                )
            }
        };
        let mut events = Vec::new();
        for (line, record) in records {
            match record {
                Ok(event) => events.push(event),
                Err(reason) => notes.each("bad_row", || {
                    format!("{}: {reason}; the event is left out", place(path, Some(line)))
                }),
            }
        }
        let stated = lines.iter().rev().take(5).find_map(|line| {
            line.1.strip_prefix("# Number of events:")?.trim().parse::<usize>().ok()
        });
        if let Some(stated) = stated.filter(|&stated| stated != events.len()) {
            notes.once("count_mismatch", || {
                format!(
                    "{}: it says {stated} events, and {} were read",
                    path.display(),
                    events.len()
                )
            });
        }
        if events.is_empty() {
            return Err(Error::content(
                path,
                format!("no event of this {} file is readable", self.name()),
            ));
        }
        Ok(events)
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%'])
}

fn columns(line: &str) -> Vec<&str> {
    line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).collect()
}

fn number(word: Option<&&str>, what: &str) -> Result<f64, Reason> {
    let word = word.ok_or_else(|| format!("the {what} is missing"))?;
    word.parse()
        .map_err(|_| format!("the {what} is {}, which is not a number", quoted(word)).into())
}

fn depth(km: f64) -> Result<Length, Reason> {
    Ok(Length::km(check::within("depth (km)", km, -10.0, 1000.0)?))
}

/// From `1976/01/01` and `01:29:39.6`.
fn time(date: &str, clock: &str) -> Result<Time, Reason> {
    let words: Vec<&str> = date.split('/').chain(clock.split(':')).collect();
    let part = |index: usize| number(words.get(index), "date or time");
    civil([part(0)?, part(1)?, part(2)?, part(3)?, part(4)?, part(5)?])
}

fn civil([year, month, day, hour, minute, second]: [f64; 6]) -> Result<Time, Reason> {
    if [year, month, day, hour, minute].iter().any(|part| part.fract() != 0.0 || *part < 0.0) {
        return Err("the date, hour and minute are not whole numbers".into());
    }
    Ok(Time::from_civil(year as i32, month as u32, day as u32, hour as u32, minute as u32, second)?)
}

fn starts_ndk(line: &str) -> bool {
    line.as_bytes().get(9) == Some(&b'/') && line.as_bytes().get(12) == Some(&b'/')
}

/// The centroid, with the moment and the first nodal plane.
fn ndk(record: &[(usize, &str)]) -> Result<Event, Reason> {
    let [origin, name, centroid, tensor, axes] = <[(usize, &str); 5]>::try_from(record)
        .map_err(|_| format!("the record has {} lines in place of 5", record.len()))?
        .map(|line| line.1);
    // The fields of this line touch where a value is wide.
    let field = |from: usize, to: usize, what: &str| {
        number(centroid.get(from..to).map(str::trim).as_ref(), what)
    };
    let axes: Vec<&str> = axes.get(48..).unwrap_or("").split_whitespace().collect();
    let exponent = number(tensor.get(..2).map(str::trim).as_ref(), "exponent")?;
    let moment = Moment::from_nm(number(axes.first(), "moment")? * 10_f64.powf(exponent - 7.0))?;
    let delay =
        check::within("centroid's delay (s)", field(9, 18, "centroid's delay")?, -3600.0, 3600.0)?;

    let mut event = Event::new(name.split_whitespace().next().unwrap_or(""));
    event.time = Some(
        time(origin.get(5..15).unwrap_or(""), origin.get(16..26).unwrap_or("").trim())?
            + Seconds::new(delay),
    );
    event.epicentre = Some(GeoPoint::new(field(22, 29, "latitude")?, field(34, 42, "longitude")?)?);
    event.depth = Some(depth(field(47, 53, "depth")?)?);
    event.magnitude = Some(Magnitude::new(moment.as_mw(), "Mw")?);
    event.moment = Some(moment);
    let angle = |index: usize, what: &str| number(axes.get(index), what).map(Angle::degrees);
    event.plane = Some(FaultPlane::new(angle(1, "strike")?, angle(2, "dip")?)?);
    event.rake = Some(angle(3, "rake")?);
    Ok(event)
}

/// Longitude, latitude, decimal year, month, day, magnitude, depth, hour, minute and, if there, second.
fn zmap(line: &str, has_decimal_years: bool) -> Result<Event, Reason> {
    let words = columns(line);
    let value = |index: usize, what: &str| number(words.get(index), what);
    let (decimal_year, month) =
        (check::within("year", value(2, "year")?, 1000.0, 3000.0)?, value(3, "month")?);
    // A rounded decimal year can stand just past the turn of the year, on either side.
    let year = match (decimal_year.fract(), month) {
        (fraction, 12.0) if fraction < 0.01 && has_decimal_years => decimal_year.floor() - 1.0,
        (fraction, 1.0) if fraction > 0.99 => decimal_year.ceil(),
        _ => decimal_year.floor(),
    };
    let second = if words.len() > 9 { value(9, "second")? } else { 0.0 };
    let known = |value: f64| (!value.is_nan()).then_some(value);

    let mut event = Event::default();
    event.time = Some(civil([
        year,
        month,
        value(4, "day")?,
        value(7, "hour")?,
        value(8, "minute")?,
        second,
    ])?);
    event.epicentre = Some(GeoPoint::new(value(1, "latitude")?, value(0, "longitude")?)?);
    event.magnitude =
        known(value(5, "magnitude")?).map(|value| Magnitude::new(value, "")).transpose()?;
    event.depth = known(value(6, "depth")?).map(depth).transpose()?;
    Ok(event)
}

fn scedc(line: &str) -> Result<Event, Reason> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let [date, clock, kind, _, _, scale, _, _, _, _, id, picks, ..] = words[..] else {
        return Err(format!("it has {} columns, and needs 12", words.len()).into());
    };
    let value = |index: usize, what: &str| number(words.get(index), what);
    let named = |code: &str, names: &[(&str, &str)]| {
        names.iter().find(|name| name.0 == code).map_or(code, |name| name.1).to_owned()
    };
    let scales = [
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
    let kinds = [
        ("eq", "earthquake"),
        ("qb", "quarry blast"),
        ("sn", "sonic boom"),
        ("nt", "nuclear explosion"),
        ("ex", "explosion"),
        ("uk", "not reported"),
    ];

    let mut event = Event::new(id);
    event.time = Some(time(date, clock)?);
    event.kind = Some(named(kind, &kinds));
    event.magnitude = (scale != "n")
        .then(|| Ok::<_, Reason>(Magnitude::new(value(4, "magnitude")?, &named(scale, &scales))?))
        .transpose()?;
    event.epicentre = Some(GeoPoint::new(value(6, "latitude")?, value(7, "longitude")?)?);
    event.depth = Some(depth(value(8, "depth")?)?);
    let mut quality = LocationQuality::default();
    quality.picks = picks.parse().ok();
    event.quality = Some(quality.into());
    Ok(event)
}
