//! One event's sensors, each with its channels.

use seis_core::{Angle, ChannelId, Event, Length, Motion, Sensor, SensorPlace, Time};
use seis_signal::Direction;
use seis_signal::prepare::{
    Calibration, Defect, Feed, Instrument, Instruments, directions, sensors,
};

use super::Pairing;
use crate::Records;

/// Sensors further apart than this stand on different ground, which does not cancel.
const SAME_SITE: Length = Length::m(100.0);
/// The free surface makes a difference of depth count sooner.
const SAME_DEPTH: Length = Length::m(15.0);

/// One event's channels.
pub(super) struct Side<'a> {
    pub(super) feeds: Vec<Feed<'a>>,
    pub(super) instruments: Instruments<'a>,
}

impl<'a> Side<'a> {
    pub(super) fn new(pairing: Pairing<'a>, records: &'a Records, name: &str) -> Self {
        let feeds = Feed::group(records.traces(), name);
        let time = records.event().time.unwrap_or(Time::UNIX_EPOCH);
        Self { instruments: Instruments::of(&feeds, pairing.inventory, time, None), feeds }
    }

    pub(super) fn sensors(
        &self,
        event: &Event,
        overruled: &mut Vec<String>,
    ) -> Vec<Recorder<'a, '_>> {
        let mut recorders = Vec::new();
        for feeds in sensors(&self.feeds) {
            let described: Vec<_> =
                feeds.iter().map(|feed| (feed.id(), self.instruments.sensor(feed.id()))).collect();
            let place = described.iter().find_map(|(_, sensor)| sensor.place);
            let path = event.epicentre.zip(place).map(|(from, to)| from.path_to(to.position));
            let found = directions(&described, path.map(|path| path.back_azimuth), overruled);
            let mut channels = Vec::new();
            for ((feed, (id, sensor)), direction) in feeds.into_iter().zip(described).zip(found) {
                let channel = |instrument| Channel { feed, sensor, instrument, direction };
                channels.extend(self.instruments.get(id).map(channel));
            }
            if let Some(first) = channels.first() {
                recorders.push(Recorder { id: first.feed.id(), place, channels });
            }
        }
        recorders
    }
}

/// One channel of one event.
pub(super) struct Channel<'a, 'b> {
    pub(super) feed: &'b Feed<'a>,
    sensor: Sensor<'a>,
    pub(super) instrument: &'b Instrument,
    pub(super) direction: Option<Direction>,
}

impl Channel<'_, '_> {
    pub(super) fn is_known(&self) -> bool {
        self.instrument.calibration() != Calibration::Unknown
    }

    /// Whether an inventory gives its direction, and not just its name.
    fn is_oriented(&self) -> bool {
        self.direction.is_some() && self.sensor.azimuth.or(self.sensor.dip).is_some()
    }

    pub(super) fn is_vertical(&self) -> Option<bool> {
        let by_dip = || self.sensor.dip.map(|dip| Direction::new(Angle::ZERO, dip).is_steep());
        let is_rotated = matches!(self.feed.id().orientation(), Some('R' | 'T'));
        self.direction.map(Direction::is_steep).or(is_rotated.then_some(false)).or_else(by_dip)
    }
}

/// The channels of one sensor, for one event.
pub(super) struct Recorder<'a, 'b> {
    /// That of its first channel.
    id: &'a ChannelId,
    pub(super) place: Option<SensorPlace>,
    pub(super) channels: Vec<Channel<'a, 'b>>,
}

pub(super) fn is_same(first: &str, second: &str) -> bool {
    first.trim_matches('-').eq_ignore_ascii_case(second.trim_matches('-'))
}

impl<'a> Recorder<'a, '_> {
    pub(super) fn name(&self) -> ChannelId {
        self.id.with_orientation('?')
    }

    pub(super) fn motion(&self) -> Motion {
        self.channels[0].instrument.motion()
    }

    pub(super) fn is_at_station_of(&self, other: &Self) -> bool {
        self.id.is_at_station_of(other.id)
    }

    pub(super) fn has_codes_of(&self, other: &Self) -> bool {
        let shares = |ours: &Channel<'_, '_>| {
            other.channels.iter().any(|it| is_same(&it.feed.id().channel, &ours.feed.id().channel))
        };
        self.is_at_station_of(other)
            && is_same(&self.id.location, &other.id.location)
            && (is_same(&self.name().channel, &other.name().channel)
                || self.channels.iter().any(shares))
    }

    /// How far apart the two stand, if that is too far.
    pub(super) fn parted_from(&self, other: &Self) -> Option<Length> {
        let (ours, theirs) = (self.place?, other.place?);
        let across = ours.position.path_to(theirs.position).distance;
        let down = Length::m((ours.burial - theirs.burial).as_m().abs());
        (across > SAME_SITE || down > SAME_DEPTH)
            .then(|| Length::m(across.as_m().hypot(down.as_m())))
    }

    pub(super) fn is_clipped(&self, full_scale_counts: f64) -> bool {
        self.channels.iter().any(|Channel { feed, .. }| {
            let finding = feed.screen(feed.start(), feed.end(), full_scale_counts).err();
            finding.is_some_and(|finding| finding.defect == Defect::Clipped)
        })
    }

    /// The weighted channels of this sensor that give the direction of `wanted`.
    pub(super) fn along(&self, wanted: &Channel<'_, '_>) -> Option<Vec<(&Channel<'a, '_>, f64)>> {
        let code = |channel: &Channel<'_, '_>| channel.feed.id().channel.to_ascii_uppercase();
        let namesake = self.channels.iter().find(|channel| match code(wanted).len() {
            3 => channel.feed.id().orientation() == wanted.feed.id().orientation(),
            _ => code(channel) == code(wanted),
        });
        if let Some(channel) = namesake.filter(|it| !(it.is_oriented() && wanted.is_oriented())) {
            return Some(vec![(channel, 1.0)]);
        }
        let (channels, known): (Vec<_>, Vec<_>) =
            self.channels.iter().filter_map(|it| Some((it, it.direction?))).unzip();
        let weights = wanted.direction?.weights(&known)?;
        Some(weights.into_iter().map(|(index, weight)| (channels[index], weight)).collect())
    }
}
