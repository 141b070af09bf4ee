//! The station lists of location programs, which have no header.

use std::path::Path;

use seis_core::{Channel, ChannelId, Length, Station};

use crate::content::Content;
use crate::fields::{columns, hemisphere, number, optional, required_point};
use crate::format::Format;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::station_list::StationList;
use crate::table::RowError;
use crate::{Error, Loaded, TableSettings, lines};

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
    /// HASH's, with four-letter codes first and the network last.
    Hash,
    /// HASH's, with the network first and five-letter codes.
    HashFive,
}

fn is_content(line: &str) -> bool {
    let start = line.trim_start();
    !start.is_empty()
        && !start.starts_with('*')
        && !line.get(..6).is_some_and(|word| word.eq_ignore_ascii_case("RESET "))
}

fn is_statement(word: &str) -> bool {
    ["GTSRCE", "LOCSRCE"].iter().any(|name| name.eq_ignore_ascii_case(word))
}

fn site(name: &str, north: f64, east: f64, elevation: Length) -> Result<Station, RowError> {
    let (network, code) = name.split_once('.').unwrap_or(("", name));
    if code.is_empty() {
        return Err(RowError::new("it has no name"));
    }
    let mut station = Station::new(network, code, required_point(Some(north), Some(east))?);
    station.elevation = elevation;
    // The name may be a channel's whole id.
    if let Ok(id) = name.parse::<ChannelId>() {
        station.code = id.station;
        station = with_channel(station, &id.location, &id.channel);
    }
    Ok(station)
}

/// The station of a line that is for one channel, if the line names one.
fn with_channel(mut station: Station, location: &str, code: &str) -> Station {
    let channel = Channel::new(location.trim_matches('-'), code);
    station.channels.extend(Some(channel).filter(|channel| *channel != Channel::default()));
    station
}

/// From degrees, minutes and perhaps seconds, and a letter for the hemisphere.
fn angle(parts: &[&str], letter: &str) -> Result<f64, RowError> {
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
    Ok(degrees * hemisphere(letter, "")?)
}

impl Layout {
    /// The layout whose mark stands somewhere in `head`.
    pub(crate) fn marked(head: &str) -> Option<Self> {
        let mut firsts = head.lines().filter_map(|line| line.split_whitespace().next());
        firsts.any(is_statement).then_some(Self::NonLinLoc)
    }

    /// The layout of a file that starts with `text`.
    pub(crate) fn starting(text: &str) -> Option<Self> {
        let (_, first) = lines::filled(text).find(|line| is_content(line.1))?;
        // A row of numbers alone could be any table.
        let is_named = first.split_whitespace().next()?.contains(char::is_alphabetic);
        let layouts = [Self::Hash, Self::HashFive, Self::Hypoinverse, Self::Hypo71, Self::HypoDd];
        layouts.into_iter().find(|&layout| {
            (is_named || layout == Self::Hash) && matches!(layout.station(first), Ok(Some(_)))
        })
    }

    pub(crate) const fn has_fixed_columns(self) -> bool {
        !matches!(self, Self::NonLinLoc | Self::HypoDd)
    }

    fn station(self, line: &str) -> Result<Option<Station>, RowError> {
        let field = |first, last| columns(line, first, last);
        let letter = |column, blank| {
            Some(field(column, column)).filter(|text| !text.is_empty()).unwrap_or(blank)
        };
        let metres =
            |text| optional("the elevation", text).map(|metres| Length::m(metres.unwrap_or(0.0)));
        // Latitude, longitude and elevation stand side by side from this column on.
        let has_place = |at: usize| field(at + 3, at + 3) == "." && field(at + 14, at + 14) == ".";
        let placed = |name: String, (location, code), at: usize| {
            let north = number("latitude", field(at, at + 8))?;
            let east = number("longitude", field(at + 10, at + 19))?;
            let elevation = Length::m(number("the elevation", field(at + 21, at + 25))?);
            let mut station = with_channel(site(&name, north, east, elevation)?, location, code);
            // The dates follow. HASH itself does not read them, so they may hold anything.
            let date = |first: usize| field(first, first + 9).replace('/', "-").parse().ok();
            for channel in &mut station.channels {
                (channel.start, channel.end) = (date(at + 27), date(at + 38));
            }
            Ok::<_, RowError>(station)
        };
        let words = lines::words(line);
        let station = match (self, &words[..]) {
            (Self::NonLinLoc, [key, name, kind, rest @ ..]) if is_statement(key) => {
                let (north, east, depth, height) = match (kind.to_ascii_uppercase().as_str(), rest)
                {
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
            (Self::NonLinLoc, _) if !words.first().is_some_and(|word| is_statement(word)) => {
                return Ok(None);
            }
            (Self::Hash, _) if has_place(42) => {
                placed(format!("{}.{}", field(91, 92), field(1, 4)), ("", field(6, 8)), 42)?
            }
            (Self::HashFive, _) if has_place(51) && field(3, 4).is_empty() => placed(
                format!("{}.{}", field(1, 2), field(5, 9)),
                (field(16, 17), field(11, 13)),
                51,
            )?,
            (Self::Hypoinverse, _)
                if [6, 9, 15, 18, 30].iter().all(|&gap| field(gap, gap).is_empty()) =>
            {
                let north = angle(&[field(16, 17), field(19, 25)], letter(26, "N"))?;
                let east = angle(&[field(27, 29), field(31, 37)], letter(38, "W"))?;
                let elevation =
                    metres(field(39, 42))? * if field(86, 86) == "-" { -1.0 } else { 1.0 };
                let name = format!("{}.{}", field(7, 8), field(1, 5));
                with_channel(site(&name, north, east, elevation)?, field(81, 82), field(11, 13))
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

    /// One station for each line.
    fn lines(self, path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Station>, Error> {
        let (mut sieve, mut stations, mut is_ended) = (Sieve::new(path, notes), Vec::new(), false);
        for (number, line) in lines::uncommented(text) {
            // In STATION0.HYP a blank line ends the stations, and the model follows.
            is_ended |= self == Self::Hypo71 && line.trim().is_empty() && !stations.is_empty();
            let station = self.station(line);
            if is_content(line) && (station.is_ok() || !is_ended) {
                is_ended = false;
                stations.extend(sieve.line(number, station).flatten());
            }
        }
        sieve.finish(stations)
    }

    pub(crate) fn read(
        self,
        path: &Path,
        text: &str,
        notes: &mut Notes,
    ) -> Result<Vec<Station>, Error> {
        let mut list = StationList::default();
        self.lines(path, text, notes)?.into_iter().for_each(|station| list.add(station));
        Ok(list.finish(path, notes))
    }
}

/// Reads what [`read_stations`](crate::read_stations) takes, but gives one station for each line of
/// HASH's lists, which have a line for each channel and epoch.
///
/// # Errors
///
/// As for [`read_stations`](crate::read_stations).
pub fn read_hash_stations(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<Vec<Station>>, Error> {
    let is_list = |format| matches!(format, Format::StationFile(_));
    let mut content = Content::open(path.as_ref(), settings, is_list)?;
    let Format::StationFile(layout @ (Layout::Hash | Layout::HashFive)) = content.format else {
        return content.stations();
    };
    let stations = layout.lines(content.path, &content.text, &mut content.notes)?;
    content.some("station coordinates", stations)
}
