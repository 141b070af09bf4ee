//! From a channel's codes and a time to the sensor behind them.

use std::collections::BTreeMap;

use crate::station::same_station;
use crate::{Angle, Channel, ChannelId, GeoPoint, Length, Response, Station, Time};

/// What is known of the sensors of some stations, from any number of sources.
///
/// Each fact comes from the first epoch that holds the time and states it. So a table of
/// coordinates, a pole-zero file and a SAC header together describe one sensor.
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
    /// The indices of the stations of each code, in upper case.
    by_code: BTreeMap<String, Vec<usize>>,
    /// Epochs that came without their station. They go before the stations' own.
    channels: Vec<(ChannelId, Channel)>,
}

/// Where a sensor is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SensorPlace {
    /// Its latitude and longitude.
    pub position: GeoPoint,
    /// Its depth below sea level.
    pub depth: Length,
    /// Its depth below the ground.
    pub burial: Length,
}

/// One channel at one time. What no source states is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensor<'a> {
    /// Where it is.
    pub place: Option<SensorPlace>,
    /// The direction of positive motion, clockwise from north.
    pub azimuth: Option<Angle>,
    /// The direction of positive motion, down from the horizontal: −90° is up.
    pub dip: Option<Angle>,
    /// The epoch that has its response, or else its sensitivity.
    pub calibration: Option<&'a Channel>,
}

impl<'a> Sensor<'a> {
    /// Its whole response.
    pub fn response(&self) -> Option<&'a Response> {
        self.calibration?.response.as_ref()
    }
}

impl Inventory {
    /// A station that moved is listed once for each site.
    pub fn new(stations: Vec<Station>) -> Self {
        Self::default().with_stations(stations)
    }

    /// Adds stations behind those that it has.
    pub fn with_stations(mut self, stations: impl IntoIterator<Item = Station>) -> Self {
        for station in stations {
            let sites = self.by_code.entry(station.code.to_ascii_uppercase()).or_default();
            sites.push(self.stations.len());
            self.stations.push(station);
        }
        self
    }

    /// Adds epochs that have no station of their own, as those of RESP and pole-zero files.
    pub fn with_channels(
        mut self,
        channels: impl IntoIterator<Item = (ChannelId, Channel)>,
    ) -> Self {
        self.channels.extend(channels);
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

    fn sites<'a>(&'a self, network: &str, code: &str) -> impl Iterator<Item = &'a Station> {
        let sites = self.by_code.get(&code.to_ascii_uppercase()).into_iter().flatten();
        sites.map(|&index| &self.stations[index]).filter(move |site| site.is_named(network, code))
    }

    /// The sensor that recorded channel `id` at `time`.
    pub fn sensor(&self, id: &ChannelId, time: Time) -> Sensor<'_> {
        let sites = || self.sites(&id.network, &id.station);
        let is_ours = |(own, epoch): &&(ChannelId, Channel)| {
            same_station((&own.network, &own.station), (&id.network, &id.station))
                && own.location.eq_ignore_ascii_case(&id.location)
                && own.channel.eq_ignore_ascii_case(&id.channel)
                && epoch.is_active(time)
        };
        let loose = self.channels.iter().filter(is_ours).map(|(_, epoch)| epoch);
        let epochs: Vec<&Channel> =
            loose.chain(sites().filter_map(|site| site.channel(id, time))).collect();
        let first = |has: fn(&Channel) -> bool| epochs.iter().copied().find(|epoch| has(epoch));
        Sensor {
            place: sites().next().map(|site| place(site, site.channel(id, time))),
            azimuth: epochs.iter().find_map(|epoch| epoch.azimuth),
            dip: epochs.iter().find_map(|epoch| epoch.dip),
            calibration: first(|epoch| epoch.response.is_some())
                .or_else(|| first(|epoch| epoch.sensitivity.is_some())),
        }
    }
}

fn place(site: &Station, epoch: Option<&Channel>) -> SensorPlace {
    let burial = epoch.and_then(|epoch| epoch.burial).unwrap_or(site.burial);
    let elevation = epoch.and_then(|epoch| epoch.elevation).unwrap_or(site.elevation - burial);
    SensorPlace {
        position: epoch.and_then(|epoch| epoch.position).unwrap_or(site.position),
        depth: Length::ZERO - elevation,
        burial,
    }
}
