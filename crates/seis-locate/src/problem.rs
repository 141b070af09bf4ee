use std::collections::HashMap;

use seis_core::{Phase, Pick, Station, Time, Wave, check};

use crate::frame::{self, Place};
use crate::{Error, IssueKind, PickIssue};

/// One phase at one station: what a correction belongs to.
#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub(crate) station: usize,
    pub(crate) phase: Phase,
    pub(crate) is_s: bool,
    pub(crate) place: Place,
}

/// A pick that passed the checks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) pick: usize,
    pub(crate) channel: usize,
    /// After the event's reference time.
    pub(crate) time_s: f64,
    pub(crate) weight: f64,
    pub(crate) uncertainty_s: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Gather {
    pub(crate) id: String,
    /// The time of its middle pick.
    pub(crate) reference: Time,
    /// In order of time.
    pub(crate) readings: Vec<Reading>,
}

/// Picks, checked and gathered by event, and the stations at which they were read.
#[derive(Debug, Clone)]
pub struct Problem {
    picks: Vec<Pick>,
    stations: Vec<Station>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) events: Vec<Gather>,
    pub(crate) issues: Vec<PickIssue>,
}

/// Finds stations by code, or by network and code run together as hypoDD has them (`NCCCO`).
struct Directory<'a> {
    stations: &'a [Station],
    by_name: HashMap<String, Vec<usize>>,
}

impl<'a> Directory<'a> {
    fn new(stations: &'a [Station]) -> Self {
        let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, station) in stations.iter().enumerate() {
            by_name.entry(station.code.to_ascii_uppercase()).or_default().push(index);
        }
        for (index, station) in stations.iter().enumerate() {
            let joined = format!("{}{}", station.network, station.code).to_ascii_uppercase();
            by_name.entry(joined).or_insert(vec![index]);
        }
        Self { stations, by_name }
    }

    fn find(&self, pick: &Pick) -> Result<usize, IssueKind> {
        let named = |name: &str| {
            self.by_name.get(&name.to_ascii_uppercase()).into_iter().flatten().copied()
        };
        let in_network = |&index: &usize| pick.is_at(&self.stations[index].network, &pick.station);
        let found: Vec<usize> = named(&pick.station).filter(in_network).collect();
        let joined = || named(&format!("{}{}", pick.network, pick.station)).next();
        let first = found.first().copied().or_else(joined).ok_or(IssueKind::UnknownStation)?;
        let site = &self.stations[first];
        let is_another = |other: &Station| {
            !other.network.eq_ignore_ascii_case(&site.network)
                && other.position.path_to(site.position).distance.as_m() > 100.0
        };
        if found.iter().any(|&index| is_another(&self.stations[index])) {
            return Err(IssueKind::AmbiguousStation);
        }
        Ok(first)
    }
}

impl Problem {
    /// Gathers `picks` by their event id, in the order in which the events first appear.
    ///
    /// A pick that cannot be used is left out and listed in [`issues`](Self::issues). Of two picks of
    /// one phase at one station the one of greater weight stays, else the first. An S pick that is
    /// not later than a P pick of its station is left out.
    pub fn new(picks: Vec<Pick>, stations: Vec<Station>) -> Result<Self, Error> {
        for (is_empty, what) in [(picks.is_empty(), "picks"), (stations.is_empty(), "stations")] {
            if is_empty {
                return Err(Error::Empty(what));
            }
        }
        let directory = Directory::new(&stations);
        let (mut channels, mut events, mut issues) = (Vec::new(), Vec::new(), Vec::new());
        let (mut event_of, mut station_of, mut channel_of) =
            (HashMap::new(), HashMap::new(), HashMap::new());
        for (index, pick) in picks.iter().enumerate() {
            let event = *event_of.entry(pick.event.as_str()).or_insert_with(|| {
                events.push(Gather {
                    id: pick.event.clone(),
                    reference: pick.time,
                    readings: Vec::new(),
                });
                events.len() - 1
            });
            let station = station_of
                .entry((&pick.network, &pick.station))
                .or_insert_with(|| directory.find(pick));
            let station = match usable(pick).and(*station) {
                Ok(station) => station,
                Err(kind) => {
                    issues.push(PickIssue::new(index, pick, kind));
                    continue;
                }
            };
            let site = &stations[station];
            let channel = *channel_of.entry((station, &pick.phase)).or_insert(channels.len());
            if channel == channels.len() {
                let name = format!("the sensor depth of {} (km)", site.name());
                check::within(&name, site.sensor_depth().as_km(), -9.0, 15.0)?;
                let is_s = pick.phase.wave() == Some(Wave::S);
                channels.push(Channel {
                    station,
                    phase: pick.phase.clone(),
                    is_s,
                    place: frame::place(site.position),
                });
            }
            let uncertainty_s =
                pick.uncertainty.map(|error| error.as_s()).filter(|&error| error > 0.0);
            let reading =
                Reading { pick: index, channel, time_s: 0.0, weight: pick.weight, uncertainty_s };
            events[event].readings.push(reading);
        }
        for event in &mut events {
            event.sift(&picks, &channels, &mut issues);
        }
        issues.sort_by_key(|issue| issue.pick);
        Ok(Self { picks, stations, channels, events, issues })
    }

    /// The picks, as they were given. Results refer to them by index.
    pub fn picks(&self) -> &[Pick] {
        &self.picks
    }

    /// The stations, as they were given.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The ids of the events.
    pub fn event_ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.events.iter().map(|event| event.id.as_str())
    }

    /// The picks that are left out before any event is located.
    pub fn issues(&self) -> &[PickIssue] {
        &self.issues
    }
}

fn usable(pick: &Pick) -> Result<(), IssueKind> {
    if !matches!(pick.phase.wave(), Some(Wave::P | Wave::S)) {
        return Err(IssueKind::UnsupportedPhase);
    }
    let is_sound = |value: f64| (0.0..=1e6).contains(&value);
    let is_sound =
        is_sound(pick.weight) && pick.uncertainty.is_none_or(|error| is_sound(error.as_s()));
    is_sound.then_some(()).ok_or(IssueKind::BadWeight)
}

impl Gather {
    fn sift(&mut self, picks: &[Pick], channels: &[Channel], issues: &mut Vec<PickIssue>) {
        let station = |reading: &Reading| channels[reading.channel].station;
        let time = |reading: &Reading| picks[reading.pick].time;
        let mut report = |reading: &Reading, kind| {
            issues.push(PickIssue::new(reading.pick, &picks[reading.pick], kind))
        };
        let mut readings = std::mem::take(&mut self.readings);
        readings.sort_by(|a, b| {
            (station(a), a.channel)
                .cmp(&(station(b), b.channel))
                .then(b.weight.total_cmp(&a.weight))
        });
        readings.dedup_by(|later, kept| {
            (later.channel == kept.channel).then(|| report(later, IssueKind::Duplicate)).is_some()
        });
        for at_station in readings.chunk_by(|a, b| station(a) == station(b)) {
            let is_p = |reading: &&Reading| !channels[reading.channel].is_s && reading.weight > 0.0;
            let first_p = at_station.iter().filter(is_p).map(time).min();
            for reading in at_station {
                if channels[reading.channel].is_s && first_p.is_some_and(|p| time(reading) <= p) {
                    report(reading, IssueKind::SBeforeP);
                } else {
                    self.readings.push(*reading);
                }
            }
        }
        self.readings.sort_by_key(time);
        self.reference = self.readings.get(self.readings.len() / 2).map_or(self.reference, time);
        for reading in &mut self.readings {
            reading.time_s = (time(reading) - self.reference).as_s();
        }
    }
}
