//! From a channel's codes and a time to the sensor behind them.

mod calibration;
mod codes;
mod doubt;
mod listing;
mod place;

use std::collections::BTreeMap;

use codes::Codes;
pub use doubt::Doubt;
use listing::Listing;
pub use place::SensorPlace;

use crate::{Angle, Channel, ChannelId, Epoch, Pick, Response, Station, Time, Warning};

/// What is known of the sensors of some stations, from any number of sources.
///
/// Each fact comes from an epoch that holds the time and states it. So a table of coordinates, a
/// pole-zero file and a SAC header together describe one sensor. Of several such epochs the first
/// one given stands, unless it is dated and another starts later. Whatever had to be assumed is
/// among the [`Sensor`]'s doubts.
///
/// Codes match in any letter case. An empty network matches every network, and the location `--`
/// is the blank one.
///
/// ```
/// use seis_core::{Channel, GeoPoint, Inventory, Length, Station};
///
/// let mut station = Station::new("XX", "WELL", GeoPoint::new(45.0, 15.0)?);
/// station.elevation = Length::m(200.0);
/// let mut deep = Channel::new("10", "HHZ");
/// deep.burial = Some(Length::m(1000.0));
/// station.channels.push(deep);
///
/// let inventory = Inventory::new(vec![station]);
/// let sensor = inventory.sensor(&"XX.WELL.10.HHZ".parse()?, "2021-03-01T12:00:00".parse()?);
/// assert_eq!(sensor.place.map(|place| place.depth), Some(Length::m(800.0)));
/// # Ok::<(), seis_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Inventory {
    stations: Vec<Station>,
    /// Epochs that came without their station.
    channels: Vec<(ChannelId, Channel)>,
    /// What was given for each station code, in upper case, in the order in which it was given.
    by_code: BTreeMap<String, Vec<Entry>>,
}

/// An index into the stations, or into the channels that came without one.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Entry {
    Site(usize),
    Loose(usize),
}

/// One channel at one time. What no source states is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensor<'a> {
    /// Where it is. At a time outside every epoch, that is where it was in the nearest.
    pub place: Option<SensorPlace>,
    /// The index of its site among [`Inventory::stations`].
    pub station: Option<usize>,
    /// The direction of positive motion, clockwise from north.
    pub azimuth: Option<Angle>,
    /// The direction of positive motion, down from the horizontal: −90° is up.
    pub dip: Option<Angle>,
    /// The epoch that has its response, or else its sensitivity.
    pub calibration: Option<&'a Channel>,
    /// Why it has no place, or why the place may be wrong.
    pub place_doubt: Option<Doubt>,
    /// Why the azimuth and dip may be wrong.
    pub orientation_doubt: Option<Doubt>,
    /// Why it has no response, or why the response may be wrong.
    pub response_doubt: Option<Doubt>,
    /// A span around the time within which the same codes give the same answer.
    pub valid: Epoch,
}

impl<'a> Sensor<'a> {
    /// Its response.
    pub fn response(&self) -> Option<&'a Response> {
        self.calibration?.response.as_ref()
    }
}

impl Doubt {
    /// The warning about the channel or pick called `name`.
    pub fn warning(self, name: impl std::fmt::Display) -> Warning {
        Warning::new(self.code(), format!("{name}: {self}"))
    }
}

impl Inventory {
    /// A station that moved is listed once for each site.
    pub fn new(stations: Vec<Station>) -> Self {
        Self::default().with_stations(stations)
    }

    /// Adds stations behind what it has.
    pub fn with_stations(mut self, stations: impl IntoIterator<Item = Station>) -> Self {
        for station in stations {
            let entries = self.by_code.entry(station.code.to_ascii_uppercase()).or_default();
            entries.push(Entry::Site(self.stations.len()));
            self.stations.push(station);
        }
        self
    }

    /// Adds, behind what it has, epochs that have no station of their own, as those of RESP files.
    pub fn with_channels(
        mut self,
        channels: impl IntoIterator<Item = (ChannelId, Channel)>,
    ) -> Self {
        for (id, mut channel) in channels {
            let entries = self.by_code.entry(id.station.to_ascii_uppercase()).or_default();
            entries.push(Entry::Loose(self.channels.len()));
            (channel.location, channel.code) = (id.location.clone(), id.channel.clone());
            self.channels.push((id, channel));
        }
        self
    }

    /// The stations, in the order in which they were given.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The epochs that came without their station.
    pub fn channels(&self) -> &[(ChannelId, Channel)] {
        &self.channels
    }

    /// The sensor that recorded channel `id` at `time`.
    ///
    /// A channel that is not listed, such as a rotated one, has the place of the sensor's other
    /// components, or else the station's. It has no orientation and no response.
    pub fn sensor(&self, id: &ChannelId, time: Time) -> Sensor<'_> {
        self.find(&id.network, &id.station, Codes::new(Some(&id.location), &id.channel), time)
    }

    /// The sensor at which `pick` was read.
    ///
    /// Its location may be unknown, and its channel empty or partial: `Z`, `HZ`, `HH` or `HH?`.
    /// Where that leaves sensors at several places, it is the one nearest the surface, with
    /// [`Doubt::SeveralSensors`].
    pub fn sensor_of(&self, pick: &Pick) -> Sensor<'_> {
        let codes = Codes::new(pick.location.as_deref(), &pick.channel);
        self.find(&pick.network, &pick.station, codes, pick.time)
    }

    fn find(&self, network: &str, station: &str, codes: Codes<'_>, time: Time) -> Sensor<'_> {
        let listing = Listing::of(self, network, station);
        let mut sensor = Sensor { valid: listing.unchanged_around(time), ..Sensor::default() };
        place::fill(&mut sensor, &listing, codes, time);
        calibration::orient(&mut sensor, &listing, codes, time);
        calibration::calibrate(&mut sensor, &listing, codes, time);
        sensor
    }
}
