use std::fmt;
use std::str::FromStr;

use crate::{Error, Frequency, Seconds, Time, Unit, check};

/// The four SEED codes of a recording channel, written `NETWORK.STATION.LOCATION.CHANNEL`.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct ChannelId {
    /// The network code, which may be empty.
    pub network: String,
    /// The station code.
    pub station: String,
    /// The location code, often empty.
    pub location: String,
    /// Band, instrument and orientation, such as `HHZ`.
    pub channel: String,
}

impl ChannelId {
    /// From the four codes, with their padding removed.
    pub fn new(network: &str, station: &str, location: &str, channel: &str) -> Self {
        let [network, station, location, channel] =
            [network, station, location, channel].map(|code| code.trim().to_owned());
        Self { network, station, location, channel }
    }

    /// `NETWORK.STATION`, or the station code alone.
    pub fn station_name(&self) -> String {
        crate::station::joined_name(&self.network, &self.station)
    }

    /// Whether `other` is at the same station, by the rule of [`Station::is_named`](crate::Station::is_named).
    pub fn is_at_station_of(&self, other: &Self) -> bool {
        crate::station::same_station(
            (&self.network, &self.station),
            (&other.network, &other.station),
        )
    }

    /// The last letter of the channel code, in upper case.
    pub fn orientation(&self) -> Option<char> {
        self.channel.chars().next_back().map(|letter| letter.to_ascii_uppercase())
    }

    /// The same sensor's channel with another orientation letter.
    pub fn with_orientation(&self, letter: char) -> Self {
        let mut id = self.clone();
        id.channel.pop();
        id.channel.push(letter);
        id
    }
}

impl fmt::Display for ChannelId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}.{}", self.network, self.station, self.location, self.channel)
    }
}

impl FromStr for ChannelId {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split('.').collect::<Vec<_>>()[..] {
            [network, station, location, channel] => {
                Ok(Self::new(network, station, location, channel))
            }
            _ => Err(Error::unreadable(text, "a channel such as CR.ZAG..HHZ")),
        }
    }
}

/// An unbroken run of evenly spaced samples from one channel. A record with gaps is several traces.
///
/// Samples may be NaN, as they are in some files; the methods that use a trace screen for them.
#[derive(Debug, Clone, PartialEq)]
pub struct Trace {
    id: ChannelId,
    start: Time,
    rate: Frequency,
    samples: Vec<f64>,
    unit: Option<Unit>,
}

impl Trace {
    /// `start` is the time of the first sample. `rate` must be above zero.
    pub fn new(
        id: ChannelId,
        start: Time,
        rate: Frequency,
        samples: Vec<f64>,
    ) -> Result<Self, Error> {
        check::positive("sampling rate (Hz)", rate.as_hz())?;
        Ok(Self { id, start, rate, samples, unit: None })
    }

    /// States the unit of the samples, or with `None` that it is not known.
    pub fn with_unit(self, unit: Option<Unit>) -> Self {
        Self { unit, ..self }
    }

    /// The unit that its source states. Counts have none.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }

    /// The channel.
    pub fn id(&self) -> &ChannelId {
        &self.id
    }

    /// The time of the first sample.
    pub fn start(&self) -> Time {
        self.start
    }

    /// The time of the last sample.
    pub fn end(&self) -> Time {
        self.time_of(self.samples.len().saturating_sub(1))
    }

    /// Samples per second.
    pub fn rate(&self) -> Frequency {
        self.rate
    }

    /// The time between samples.
    pub fn interval(&self) -> Seconds {
        Seconds::new(self.rate.as_hz().recip())
    }

    /// The samples.
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// The samples, to be changed in place.
    pub fn samples_mut(&mut self) -> &mut [f64] {
        &mut self.samples
    }

    /// Gives up the samples.
    pub fn into_samples(self) -> Vec<f64> {
        self.samples
    }

    /// The time of sample `index`.
    pub fn time_of(&self, index: usize) -> Time {
        self.start + Seconds::new(index as f64 / self.rate.as_hz())
    }

    /// The fractional index at `time`, which may lie outside the trace.
    pub fn index_of(&self, time: Time) -> f64 {
        (time - self.start).as_s() * self.rate.as_hz()
    }

    /// The samples from the one nearest `from` to the one nearest `to`, as far as the trace has
    /// them; `None` if it has none.
    pub fn cut(&self, from: Time, to: Time) -> Option<Self> {
        let first = self.index_of(from).round().max(0.0) as usize;
        let end = ((self.index_of(to).round() + 1.0).max(0.0) as usize).min(self.samples.len());
        (first < end).then(|| Self {
            id: self.id.clone(),
            start: self.time_of(first),
            rate: self.rate,
            samples: self.samples[first..end].to_vec(),
            unit: self.unit,
        })
    }
}
