use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::station::same_station;
use crate::{Error, Seconds, Time};

/// A kind of seismic wave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Wave {
    /// The compressional body wave.
    #[serde(alias = "p")]
    P,
    /// The shear body wave.
    #[serde(alias = "s")]
    S,
    /// The horizontally polarised surface wave.
    #[serde(alias = "love")]
    Love,
}

impl fmt::Display for Wave {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::P => "P",
            Self::S => "S",
            Self::Love => "Love",
        })
    }
}

impl FromStr for Wave {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        Phase::from_name(text).wave().ok_or_else(|| Error::unreadable(text, "a wave: P, S or Love"))
    }
}

/// The name that a reading gives to an arrival.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The first P wave, by whatever path.
    P,
    /// The first S wave, by whatever path.
    S,
    /// P that stays in the crust.
    Pg,
    /// S that stays in the crust.
    Sg,
    /// P through the uppermost mantle.
    Pn,
    /// S through the uppermost mantle.
    Sn,
    /// The Love wave.
    Love,
    /// Any other name, as it was written.
    Other(Box<str>),
}

impl Phase {
    /// Reads a phase name in any letter case. Unknown names become [`Phase::Other`].
    pub fn from_name(name: &str) -> Self {
        let name = name.trim();
        match name.to_ascii_uppercase().as_str() {
            "P" => Self::P,
            "S" => Self::S,
            "PG" => Self::Pg,
            "SG" => Self::Sg,
            "PN" => Self::Pn,
            "SN" => Self::Sn,
            "LOVE" | "LQ" => Self::Love,
            _ => Self::Other(name.into()),
        }
    }

    /// The kind of wave, or `None` for [`Phase::Other`].
    pub fn wave(&self) -> Option<Wave> {
        match self {
            Self::P | Self::Pg | Self::Pn => Some(Wave::P),
            Self::S | Self::Sg | Self::Sn => Some(Wave::S),
            Self::Love => Some(Wave::Love),
            Self::Other(_) => None,
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Other(name) => f.pad(name),
            known => f.pad(&format!("{known:?}")),
        }
    }
}

/// The direction of the first motion of a P wave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Polarity {
    /// Compression: the ground moves up and away from the source.
    Up,
    /// Dilatation.
    Down,
}

/// How sharply an arrival starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Onset {
    /// A sharp start.
    Impulsive,
    /// A gradual start.
    Emergent,
    /// A doubtful reading.
    Questionable,
}

/// The reading of one arrival at one station.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The id of its event; empty if the source does not say.
    pub event: String,
    /// The network code; empty if it is not known.
    pub network: String,
    /// The station code.
    pub station: String,
    /// The location code, which may be blank; `None` if it is not known.
    pub location: Option<String>,
    /// The channel on which it was read, or a part of its code; empty if that is not known.
    pub channel: String,
    /// What arrived.
    pub phase: Phase,
    /// When it arrived.
    pub time: Time,
    /// Its relative weight: 1 is full, 0 is unused.
    pub weight: f64,
    /// The standard error of the time.
    pub uncertainty: Option<Seconds>,
    /// The first motion.
    pub polarity: Option<Polarity>,
    /// How sharply it starts.
    pub onset: Option<Onset>,
}

impl Pick {
    /// A pick of full weight. `station` is `CODE` or `NETWORK.CODE`.
    pub fn new(event: &str, station: &str, phase: Phase, time: Time) -> Self {
        let (network, station) = station.split_once('.').unwrap_or(("", station));
        Self {
            event: event.trim().into(),
            network: network.trim().into(),
            station: station.trim().into(),
            location: None,
            channel: String::new(),
            phase,
            time,
            weight: 1.0,
            uncertainty: None,
            polarity: None,
            onset: None,
        }
    }

    /// Whether it was read at this station, by the rule of [`Station::is_named`](crate::Station::is_named).
    pub fn is_at(&self, network: &str, station: &str) -> bool {
        same_station((&self.network, &self.station), (network, station))
    }
}
