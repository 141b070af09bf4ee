use crate::{Angle, ChannelId, Frequency, GeoPoint, Length, Response, Time};

/// A span of time. A limit that is `None` is open.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Epoch {
    /// Its first moment.
    pub start: Option<Time>,
    /// The first moment after it.
    pub end: Option<Time>,
}

impl Epoch {
    /// Whether it holds `time`.
    pub fn holds(self, time: Time) -> bool {
        self.start.is_none_or(|start| start <= time) && self.end.is_none_or(|end| time < end)
    }
}

/// A recording site.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// The network code; empty if it is not known.
    pub network: String,
    /// The station code.
    pub code: String,
    /// Where it stands.
    pub position: GeoPoint,
    /// The height of the ground above sea level.
    pub elevation: Length,
    /// How far the sensor lies below the ground.
    pub burial: Length,
    /// Its channels, one entry per epoch, where they are known.
    pub channels: Vec<Channel>,
    /// When it stood at this site; empty if that is not known.
    pub epochs: Vec<Epoch>,
}

impl Station {
    /// A station at sea level, with no channels.
    pub fn new(network: &str, code: &str, position: GeoPoint) -> Self {
        Self {
            network: network.trim().into(),
            code: code.trim().into(),
            position,
            elevation: Length::ZERO,
            burial: Length::ZERO,
            channels: Vec::new(),
            epochs: Vec::new(),
        }
    }

    /// `NETWORK.CODE`, or the code alone.
    pub fn name(&self) -> String {
        joined_name(&self.network, &self.code)
    }

    /// Whether these codes name this station, in any letter case. An empty network on either side
    /// matches every network.
    pub fn is_named(&self, network: &str, code: &str) -> bool {
        same_station((&self.network, &self.code), (network, code))
    }

    /// The sensor's depth below sea level.
    pub fn sensor_depth(&self) -> Length {
        self.burial - self.elevation
    }

    /// The epoch of channel `id` that was in force at `time`.
    pub fn channel(&self, id: &ChannelId, time: Time) -> Option<&Channel> {
        self.channels.iter().find(|channel| {
            channel.code.eq_ignore_ascii_case(&id.channel)
                && channel.location.eq_ignore_ascii_case(&id.location)
                && channel.is_active(time)
        })
    }
}

pub(crate) fn joined_name(network: &str, code: &str) -> String {
    if network.is_empty() { code.into() } else { format!("{network}.{code}") }
}

pub(crate) fn same_station(first: (&str, &str), second: (&str, &str)) -> bool {
    first.1.eq_ignore_ascii_case(second.1)
        && (first.0.is_empty() || second.0.is_empty() || first.0.eq_ignore_ascii_case(second.0))
}

/// One epoch of one channel of a station.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The location code.
    pub location: String,
    /// The channel code, such as `HHZ`.
    pub code: String,
    /// When the epoch starts.
    pub start: Option<Time>,
    /// When it ends.
    pub end: Option<Time>,
    /// Where the sensor stands, if that is given apart from the station.
    pub position: Option<GeoPoint>,
    /// The sensor's elevation, as its file gives it.
    pub elevation: Option<Length>,
    /// How far the sensor lies below the ground.
    pub burial: Option<Length>,
    /// The direction of positive motion, clockwise from north.
    pub azimuth: Option<Angle>,
    /// The direction of positive motion, down from the horizontal: −90° is up.
    pub dip: Option<Angle>,
    /// Samples per second.
    pub rate: Option<Frequency>,
    /// Counts per input unit, as stated: per nm/s if that is the unit.
    pub sensitivity: Option<f64>,
    /// The frequency at which the sensitivity holds.
    pub sensitivity_frequency: Option<Frequency>,
    /// What the sensor measures, such as `M/S`.
    pub input_units: Option<String>,
    /// The response, for a sensor of ground motion. Where only the sensitivity is known, it
    /// [is flat](Response::is_flat).
    pub response: Option<Response>,
}

impl Channel {
    /// A channel of which only the codes are known.
    pub fn new(location: &str, code: &str) -> Self {
        Self { location: location.trim().into(), code: code.trim().into(), ..Self::default() }
    }

    /// Whether the epoch holds `time`. Its end is not part of it.
    pub fn is_active(&self, time: Time) -> bool {
        self.epoch().holds(time)
    }

    /// Its start and end.
    pub fn epoch(&self) -> Epoch {
        Epoch { start: self.start, end: self.end }
    }
}
