//! SAC pole-zero files: the response to displacement in metres, with roots in rad/s.

use std::path::Path;

use seis_core::{
    Angle, Channel, ChannelId, Complex, Frequency, Length, Motion, Response, ResponseStage,
};

use super::is_open_end;
use crate::error::quoted;
use crate::fields::{finite, number, point};
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::{Error, lines};

type Problem = Box<dyn std::error::Error>;

pub(crate) fn recognises(head: &str) -> bool {
    let first = lines::filled(head).map(|line| line.1.trim()).find(|line| !line.starts_with('*'));
    let words: Vec<String> =
        first.unwrap_or("").split_whitespace().map(str::to_ascii_uppercase).collect();
    matches!(&words[..], [key, number] if ["ZEROS", "POLES", "CONSTANT"].contains(&key.as_str()) && number.parse::<f64>().is_ok())
}

/// The key and the value of a comment. The USGS's files have no colons, and some keys of their own.
fn keyed(comment: &str) -> Option<(&str, &str)> {
    let usgs = comment.trim_start().split_once("  ").and_then(|(key, value)| {
        let key = match key {
            "NETWORK" | "STATION" | "LOCATION" | "INPUT UNIT" | "DEPTH" | "AZIMUTH" => key,
            "COMPONENT" => "CHANNEL",
            "EFFECTIVE" => "START",
            "ENDDATE" => "END",
            "RATE (HZ)" => "SAMPLE RATE",
            "LAT-SEED" => "LATITUDE",
            "LONG-SEED" => "LONGITUDE",
            "ELEV-SEED" => "ELEVATION",
            "DIP" => "DIP (SEED)",
            _ => return None,
        };
        (!value.trim_start().starts_with([':', '('])).then_some((key, value))
    });
    usgs.or_else(|| comment.split_once(':'))
}

/// One response, as far as it has been read.
#[derive(Default)]
struct Entry {
    id: ChannelId,
    channel: Channel,
    unit: Option<String>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    /// The header's DIP, and whether it says that it is SEED's.
    dip: Option<(f64, bool)>,
    /// The zeros and the poles, with how many of each were announced. Those not listed lie at the origin.
    roots: [Option<(Vec<Complex<f64>>, usize)>; 2],
    open: usize,
    constant: Option<f64>,
}

impl Entry {
    fn is_whole(&self) -> bool {
        self.constant.is_some() && self.roots[1].is_some()
    }

    fn comment(&mut self, key: &str, value: &str) -> Result<(), Problem> {
        // What a header does not know it leaves blank, or fills with a word.
        let first = value.split_whitespace().next().and_then(finite);
        match key.split('(').next().unwrap_or(key).trim().to_ascii_uppercase().as_str() {
            "NETWORK" => self.id.network = value.into(),
            "STATION" => self.id.station = value.into(),
            "LOCATION" => self.id.location = value.trim_matches(['-', '?']).into(),
            "CHANNEL" => self.id.channel = value.into(),
            "START" if !value.is_empty() => self.channel.start = Some(value.parse()?),
            "END" if !value.is_empty() && !value.eq_ignore_ascii_case("none") => {
                self.channel.end = (!is_open_end(value)).then(|| value.parse()).transpose()?
            }
            "LATITUDE" => self.latitude = first,
            "LONGITUDE" => self.longitude = first,
            "ELEVATION" => self.channel.elevation = first.map(Length::m),
            "DEPTH" => self.channel.burial = first.map(Length::m),
            "AZIMUTH" => self.channel.azimuth = first.map(Angle::degrees),
            "DIP" => self.dip = first.map(|dip| (dip, key.to_ascii_uppercase().contains("SEED"))),
            "SAMPLE RATE" => self.channel.rate = first.map(Frequency::hz),
            "SENSITIVITY" => {
                let units = value.split_once('(').map(|pair| pair.1.trim_end_matches(')').trim());
                self.channel.sensitivity = first.filter(|_| units.is_some());
                self.channel.input_units = units.map(Into::into);
            }
            "INPUT UNIT" => self.unit = Some(value.into()),
            _ => {}
        }
        Ok(())
    }

    fn line(&mut self, line: &str) -> Result<(), Problem> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [first, second] = words[..] else { return Err("two words were expected".into()) };
        match first.to_ascii_uppercase().as_str() {
            "CONSTANT" => self.constant = Some(number("the constant", second)?),
            key @ ("ZEROS" | "POLES") => {
                self.open = usize::from(key == "POLES");
                let count = second.parse()?;
                Limit::Roots.check_item(count)?;
                self.roots[self.open] = Some((Vec::new(), count));
            }
            _ => {
                let (roots, count) =
                    self.roots[self.open].as_mut().ok_or("a root comes before ZEROS or POLES")?;
                if roots.len() == *count {
                    return Err("there are more roots than were announced".into());
                }
                roots.push(Complex::new(number("a root", first)?, number("a root", second)?));
            }
        }
        Ok(())
    }

    fn finish(mut self, path: &Path) -> Result<(ChannelId, Channel), Problem> {
        if self.id.station.is_empty() {
            self.id = id_from_name(path).ok_or("neither its comments nor its name (SAC_PZs_NET_STA_CHA_LOC or NET.STA.LOC.CHA) say whose response it is")?;
        }
        let constant = self.constant.ok_or("it has no CONSTANT: the file may be cut")?;
        let (input, size) = Motion::from_unit(self.unit.as_deref().unwrap_or("m"))?;
        let [zeros, poles] = self.roots.map(|roots| {
            let (mut roots, count) = roots.unwrap_or_default();
            roots.resize(count, Complex::default());
            roots
        });
        self.channel.response = Some(Response::new(
            input,
            vec![ResponseStage::Analogue { zeros, poles }, ResponseStage::Gain(constant / size)],
        )?);
        // Programs write 0, 0 for a place that they do not know.
        let place = self.latitude.zip(self.longitude).filter(|&place| place != (0.0, 0.0));
        let (north, east) = place.unzip();
        self.channel.position = point(north, east).map_err(|error| error.to_string())?;
        if self.channel.position.is_none() {
            (self.channel.elevation, self.channel.burial) = (None, None);
        }
        self.channel.dip = self.dip.and_then(|(stated, is_seed)| dip(stated, is_seed, &self.id));
        (self.channel.location, self.channel.code) =
            (self.id.location.clone(), self.id.channel.clone());
        Ok((self.id, self.channel))
    }
}

/// Most programs write SAC's angle from straight up under `DIP`, and some write SEED's, down from
/// the horizontal. Unless the header says which, the channel's name decides.
fn dip(stated: f64, is_seed: bool, id: &ChannelId) -> Option<Angle> {
    let is_near_90 = (45.0..135.0).contains(&stated);
    let is_seed = match id.orientation() {
        _ if is_seed || stated < 0.0 => true,
        Some('Z') => is_near_90,
        Some('N' | 'E' | 'R' | 'T') => stated < 45.0,
        Some('1' | '2') if stated == 90.0 => false,
        _ => return None,
    };
    Some(Angle::degrees(if is_seed { stated } else { stated - 90.0 }))
}

fn id_from_name(path: &Path) -> Option<ChannelId> {
    let name = path.file_name()?.to_str()?;
    if let Some(rest) = name.strip_prefix("SAC_PZs_") {
        if let [station, channel] = rest.split('_').collect::<Vec<_>>()[..] {
            return Some(ChannelId::new("", station, "", channel));
        }
        let mut codes = rest.split('_');
        let (network, station, channel) = (codes.next()?, codes.next()?, codes.next()?);
        return Some(ChannelId::new(
            network,
            station,
            codes.next().filter(|code| code.len() == 2).unwrap_or("").trim_matches('-'),
            channel,
        ));
    }
    let codes: Vec<&str> = name.trim_start_matches("SACPZ.").split('.').collect();
    let [network, station, location, channel, ..] = codes[..] else { return None };
    Some(ChannelId::new(network, station, location.trim_matches('-'), channel))
}

pub(super) fn read(
    path: &Path,
    text: &str,
    notes: &mut Notes,
) -> Result<Vec<(ChannelId, Channel)>, Error> {
    let mut entries = vec![Entry::default()];
    for (number, line) in lines::filled(text) {
        let line = line.trim();
        let comment = line.strip_prefix('*').map(keyed);
        let starts_entry =
            comment.map_or(line.starts_with(char::is_alphabetic), |pair| pair.is_some());
        let mut entry = entries.pop().unwrap_or_default();
        if starts_entry && entry.is_whole() && (comment.is_some() || entry.roots[0].is_some()) {
            entries.push(std::mem::take(&mut entry));
        }
        let outcome = match comment {
            Some(pair) => pair.map_or(Ok(()), |(key, value)| entry.comment(key, value.trim())),
            None => entry.line(line),
        };
        outcome.map_err(|problem| Error::Content {
            path: path.into(),
            line: Some(number),
            problem: format!("{problem}, in {}", quoted(line)),
        })?;
        entries.push(entry);
    }
    entries.retain(|entry| entry.constant.is_some() || entry.roots.iter().any(Option::is_some));
    let announced = entries.iter().flat_map(|entry| entry.roots.iter().flatten());
    if Limit::Roots
        .is_passed_by(announced.map(|roots| roots.1).sum::<usize>().saturating_sub(text.len()) / 2)
    {
        return Err(Error::content(
            path,
            "it announces far more poles and zeros than it has bytes",
        ));
    }
    let lacks_poles = |entry: &&Entry| {
        entry.roots[1].as_ref().is_some_and(|(listed, count)| listed.len() < *count)
    };
    for entry in entries.iter().filter(lacks_poles) {
        notes.each("poles_assumed", || {
            format!(
                "{}: {} lists fewer poles than it announces; as in SAC, the rest lie at the origin",
                path.display(),
                entry.id
            )
        });
    }
    entries
        .into_iter()
        .map(|entry| {
            entry.finish(path).map_err(|problem| Error::content(path, problem.to_string()))
        })
        .collect()
}
