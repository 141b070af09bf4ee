//! The station lists of location programs, which have no header.

use std::path::Path;

use seis_core::{GeoPoint, Length, Station};

use crate::Error;
use crate::bulletin::{columns, number, optional};
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::station_list::StationList;
use crate::table::RowError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// `GTSRCE` or `LOCSRCE` statements.
    NonLinLoc,
    /// Format 2, with twelve-letter channel codes.
    Hypoinverse,
    /// Degrees and minutes in columns, as in SEISAN's `STATION0.HYP`.
    Hypo71,
    /// Name, latitude, longitude and perhaps the elevation in metres.
    HypoDd,
}

fn is_content(line: &&str) -> bool {
    !line.trim().is_empty()
        && !line.trim_start().starts_with(['#', '*'])
        && !line.starts_with("RESET")
}

fn site(name: &str, north: f64, east: f64, elevation: Length) -> Result<Station, RowError> {
    let (network, code) = name.split_once('.').unwrap_or(("", name));
    if code.is_empty() {
        return Err(RowError::new("it has no name"));
    }
    let mut station = Station::new(network, code, GeoPoint::new(north, east)?);
    station.elevation = elevation;
    Ok(station)
}

/// From degrees, minutes and perhaps seconds, and a letter for the hemisphere.
fn angle(parts: &[&str], hemisphere: &str) -> Result<f64, RowError> {
    let mut degrees = 0.0;
    for (part, (per_degree, most)) in parts.iter().zip([(1.0, 360.0), (60.0, 60.0), (3600.0, 60.0)])
    {
        degrees += seis_core::check::within(
            "a part of a coordinate",
            number("a coordinate", part)?,
            0.0,
            most,
        )? / per_degree;
    }
    match hemisphere {
        "N" | "E" => Ok(degrees),
        "S" | "W" => Ok(-degrees),
        other => Err(RowError::new(format!("the hemisphere is \"{other}\""))),
    }
}

impl Layout {
    /// The layout of a file that starts with `head`.
    pub(crate) fn of(head: &str) -> Option<Self> {
        let lines = || head.split(['\n', '\r']).filter(is_content);
        if lines().any(|line| matches!(line.split_whitespace().next(), Some("GTSRCE" | "LOCSRCE")))
        {
            return Some(Self::NonLinLoc);
        }
        let first = lines().next()?;
        // A row of numbers alone could be any table.
        let is_named =
            first.split_whitespace().next()?.contains(|letter: char| letter.is_ascii_alphabetic());
        let layouts = [Self::Hypoinverse, Self::Hypo71, Self::HypoDd];
        layouts.into_iter().find(|layout| is_named && matches!(layout.station(first), Ok(Some(_))))
    }

    fn station(self, line: &str) -> Result<Option<Station>, RowError> {
        let field = |first, last| columns(line, first, last);
        let letter = |column, blank| {
            Some(field(column, column)).filter(|text| !text.is_empty()).unwrap_or(blank)
        };
        let metres =
            |text| optional("the elevation", text).map(|metres| Length::m(metres.unwrap_or(0.0)));
        let words: Vec<&str> = line.split_whitespace().collect();
        let station = match (self, &words[..]) {
            (Self::NonLinLoc, ["GTSRCE" | "LOCSRCE", name, kind, rest @ ..]) => {
                let (north, east, depth, height) = match (*kind, rest) {
                    ("LATLON", [north, east, depth, height, ..]) => {
                        (number("latitude", north)?, number("longitude", east)?, depth, height)
                    }
                    ("LATLONDM", [a, b, ns, c, d, ew, depth, height, ..]) => {
                        (angle(&[a, b], ns)?, angle(&[c, d], ew)?, depth, height)
                    }
                    ("LATLONDS", [a, b, c, ns, d, e, f, ew, depth, height, ..]) => {
                        (angle(&[a, b, c], ns)?, angle(&[d, e, f], ew)?, depth, height)
                    }
                    _ => {
                        return Err(RowError::new(
                            "it is not a whole LATLON, LATLONDM or LATLONDS statement",
                        ));
                    }
                };
                let mut station =
                    site(name, north, east, Length::km(number("the elevation", height)?))?;
                station.burial = Length::km(number("the depth", depth)?);
                station
            }
            (Self::NonLinLoc, _) => return Ok(None),
            (Self::Hypoinverse, _)
                if [6, 9, 15, 18, 30].iter().all(|&gap| field(gap, gap).is_empty()) =>
            {
                let north = angle(&[field(16, 17), field(19, 25)], letter(26, "N"))?;
                let east = angle(&[field(27, 29), field(31, 37)], letter(38, "W"))?;
                let elevation =
                    metres(field(39, 42))? * if field(86, 86) == "-" { -1.0 } else { 1.0 };
                site(&format!("{}.{}", field(7, 8), field(1, 5)), north, east, elevation)?
            }
            (Self::Hypo71, _) => {
                // Minutes without a point have three implied decimals.
                let minutes = |text: &str| {
                    if text.contains('.') { text.to_owned() } else { format!("{text}e-3") }
                };
                let north = angle(&[field(7, 8), &minutes(field(9, 13))], field(14, 14))?;
                let east = angle(&[field(15, 17), &minutes(field(18, 22))], field(23, 23))?;
                let sign = if field(1, 1) == "-" { -1.0 } else { 1.0 };
                site(field(2, 6), north, east, metres(field(24, 27))? * sign)?
            }
            (Self::HypoDd, [name, north, east, rest @ ..]) if rest.len() <= 1 => site(
                name,
                number("latitude", north)?,
                number("longitude", east)?,
                metres(rest.first().unwrap_or(&""))?,
            )?,
            _ => return Err(RowError::new("its fields are not where those of the first line are")),
        };
        Ok(Some(station))
    }

    pub(crate) fn read(
        self,
        path: &Path,
        text: &str,
        notes: &mut Notes,
    ) -> Result<Vec<Station>, Error> {
        let (mut sieve, mut stations) = (Sieve::new(path, notes), Vec::new());
        for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
            // In STATION0.HYP a blank line ends the stations, and the model follows.
            if self == Self::Hypo71 && line.trim().is_empty() && !stations.is_empty() {
                break;
            }
            if is_content(&line) {
                stations.extend(
                    sieve.pass("line", &(index + 1).to_string(), self.station(line)).flatten(),
                );
            }
        }
        let mut list = StationList::default();
        sieve.finish(stations)?.into_iter().for_each(|station| list.add(station));
        Ok(list.finish(path, notes))
    }
}
