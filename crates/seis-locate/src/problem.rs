use std::collections::HashMap;

use seis_core::{Inventory, Phase, Pick, Station, Time, Warning, Wave};

use crate::frame::{self, Place};
use crate::sensors::{Directory, Sensor};
use crate::{Error, IssueKind, PickIssue};

/// One phase at one sensor: what a correction belongs to.
#[derive(Debug, Clone)]
pub(crate) struct Channel {
    pub(crate) station: usize,
    pub(crate) sensor: usize,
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
    inventory: Inventory,
    pub(crate) sensors: Vec<Sensor>,
    /// What had to be assumed to put the picks at their sensors.
    pub(crate) warnings: Vec<Warning>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) events: Vec<Gather>,
    pub(crate) issues: Vec<PickIssue>,
}

impl Problem {
    /// Gathers `picks` by their event id, in the order in which the events first appear.
    ///
    /// Each pick is put at its own sensor, by its codes and its time, as
    /// [`Inventory::sensor_of`] does. Sensors over 10 m apart are separate observations.
    ///
    /// A pick that cannot be used is left out and listed in [`issues`](Self::issues). Of two picks of
    /// one phase at one sensor the one of greater weight stays, else the first. An S pick that is
    /// not later than a P pick of its sensor is left out.
    ///
    /// # Errors
    ///
    /// There are no picks or no stations, or a sensor lies over 9 km above or 15 km below sea level.
    pub fn new(picks: Vec<Pick>, stations: Vec<Station>) -> Result<Self, Error> {
        Self::from_inventory(picks, Inventory::new(stations))
    }

    /// As [`new`](Self::new), with the stations and channels of an inventory.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn from_inventory(picks: Vec<Pick>, inventory: Inventory) -> Result<Self, Error> {
        let stations = inventory.stations();
        for (is_empty, what) in [(picks.is_empty(), "picks"), (stations.is_empty(), "stations")] {
            if is_empty {
                return Err(Error::Empty(what));
            }
        }
        let mut directory = Directory::new(&inventory);
        let (mut channels, mut events, mut issues) = (Vec::new(), Vec::new(), Vec::new());
        let (mut event_of, mut channel_of) = (HashMap::new(), HashMap::new());
        for (index, pick) in picks.iter().enumerate() {
            let event = *event_of.entry(pick.event.as_str()).or_insert_with(|| {
                events.push(Gather {
                    id: pick.event.clone(),
                    reference: pick.time,
                    readings: Vec::new(),
                });
                events.len() - 1
            });
            let sensor = match usable(pick) {
                Ok(()) => directory.find(pick)?,
                Err(kind) => Err(kind),
            };
            let sensor = match sensor {
                Ok(sensor) => sensor,
                Err(kind) => {
                    issues.push(PickIssue::new(index, pick, kind));
                    continue;
                }
            };
            let channel = *channel_of.entry((sensor, &pick.phase)).or_insert(channels.len());
            if channel == channels.len() {
                let Sensor { station, place } = directory.sensor(sensor);
                let is_s = pick.phase.wave() == Some(Wave::S);
                channels.push(Channel {
                    station,
                    sensor,
                    phase: pick.phase.clone(),
                    is_s,
                    place: frame::place(place.position),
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
        let (sensors, warnings) = directory.finish();
        Ok(Self { picks, inventory, sensors, warnings, channels, events, issues })
    }

    /// The picks, as they were given. Results refer to them by index.
    pub fn picks(&self) -> &[Pick] {
        &self.picks
    }

    /// The stations, as they were given.
    pub fn stations(&self) -> &[Station] {
        self.inventory.stations()
    }

    /// The depth below sea level of a channel's sensor.
    pub(crate) fn sensor_depth_km(&self, channel: usize) -> f64 {
        self.sensors[self.channels[channel].sensor].place.depth.as_km()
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
        let sensor = |reading: &Reading| {
            let channel = &channels[reading.channel];
            (channel.station, channel.sensor)
        };
        let time = |reading: &Reading| picks[reading.pick].time;
        let mut report = |reading: &Reading, kind| {
            issues.push(PickIssue::new(reading.pick, &picks[reading.pick], kind))
        };
        let mut readings = std::mem::take(&mut self.readings);
        readings.sort_by(|a, b| {
            (sensor(a), a.channel).cmp(&(sensor(b), b.channel)).then(b.weight.total_cmp(&a.weight))
        });
        readings.dedup_by(|later, kept| {
            (later.channel == kept.channel).then(|| report(later, IssueKind::Duplicate)).is_some()
        });
        for at_sensor in readings.chunk_by(|a, b| sensor(a) == sensor(b)) {
            let is_p = |reading: &&Reading| !channels[reading.channel].is_s && reading.weight > 0.0;
            let first_p = at_sensor.iter().filter(is_p).map(time).min();
            for reading in at_sensor {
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
