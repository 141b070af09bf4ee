//! SAC pole-zero files: the response to displacement in metres, with roots in rad/s.

use std::path::Path;

use seis_core::{Channel, ChannelId, Complex, Motion, Response, ResponseStage};

use crate::error::quoted;
use crate::fields::number;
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

/// One response, as far as it has been read.
#[derive(Default)]
struct Entry {
    id: ChannelId,
    channel: Channel,
    unit: Option<String>,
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
        match key.split('(').next().unwrap_or(key).trim().to_ascii_uppercase().as_str() {
            "NETWORK" => self.id.network = value.into(),
            "STATION" => self.id.station = value.into(),
            "LOCATION" => self.id.location = value.trim_matches('-').into(),
            "CHANNEL" => self.id.channel = value.into(),
            "START" => self.channel.start = Some(value.parse()?),
            "END" if !value.is_empty() && !value.eq_ignore_ascii_case("none") => {
                self.channel.end = Some(value.parse()?)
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
        (self.channel.location, self.channel.code) =
            (self.id.location.clone(), self.id.channel.clone());
        Ok((self.id, self.channel))
    }
}

fn id_from_name(path: &Path) -> Option<ChannelId> {
    let name = path.file_name()?.to_str()?;
    if let Some(rest) = name.strip_prefix("SAC_PZs_") {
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

pub(crate) fn read(
    path: &Path,
    text: &str,
    notes: &mut Notes,
) -> Result<Vec<(ChannelId, Channel)>, Error> {
    let mut entries = vec![Entry::default()];
    for (number, line) in lines::filled(text) {
        let line = line.trim();
        let comment = line.strip_prefix('*').map(|comment| comment.split_once(':'));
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
