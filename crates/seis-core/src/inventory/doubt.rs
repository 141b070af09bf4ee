use std::fmt;

use crate::{Angle, Length};

/// Why an [`Inventory`](crate::Inventory) lacks a fact about a sensor, or had to choose one.
///
/// It displays as a clause that can follow the channel's name.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// No source gives the station's coordinates.
    UnknownStation,
    /// No epoch holds the time. The place is that of the nearest, or of another channel.
    OutsideEpochs,
    /// The channel is not listed, at a station that has a buried sensor or several sites.
    UnlistedChannel,
    /// The codes fit sensors at several places.
    SeveralSensors {
        /// How far the farthest lies from the one that was taken.
        apart: Length,
    },
    /// No network is given, and several have a station of this code.
    SeveralNetworks,
    /// Epochs that hold the time put the sensor at different places.
    PlacesDisagree {
        /// How far the farthest lies from the one that was taken.
        apart: Length,
    },
    /// The channel has a depth, and the ground's elevation in place of its own.
    ElevationRepeated {
        /// How far below that elevation the sensor was put.
        burial: Length,
    },
    /// Epochs that hold the time point the channel in different directions.
    OrientationsDisagree {
        /// The greatest difference in azimuth or dip.
        apart: Angle,
    },
    /// No source gives the channel a response to ground motion.
    NoResponse,
    /// The channel has a response, but only at other times.
    ResponseOutsideEpochs,
    /// Epochs that hold the time give different responses.
    ResponsesDisagree {
        /// The greater gain over the lesser.
        ratio: f64,
    },
    /// The response is listed under a location code, and the record has none; or the reverse.
    LocationAssumed,
    /// Only the gain is known.
    FlatResponse,
}

impl Doubt {
    /// The code of its [`Warning`](crate::Warning).
    pub const fn code(self) -> &'static str {
        match self {
            Self::UnknownStation => "unknown_station",
            Self::OutsideEpochs => "outside_epochs",
            Self::UnlistedChannel => "channel_not_listed",
            Self::SeveralSensors { .. } => "ambiguous_sensor",
            Self::SeveralNetworks => "ambiguous_station",
            Self::PlacesDisagree { .. } => "places_disagree",
            Self::ElevationRepeated { .. } => "elevation_repeated",
            Self::OrientationsDisagree { .. } => "orientations_disagree",
            Self::NoResponse => "no_response",
            Self::ResponseOutsideEpochs => "response_outside_epochs",
            Self::ResponsesDisagree { .. } => "responses_disagree",
            Self::LocationAssumed => "location_assumed",
            Self::FlatResponse => "flat_response",
        }
    }
}

const WHICH: &str = "the one that starts last, or else the first listed, is used";

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::UnknownStation => f.write_str("its station has no coordinates"),
            Self::OutsideEpochs => f.write_str(
                "none of its epochs holds this time, so it is put where the station was then, or \
                 at the nearest time",
            ),
            Self::UnlistedChannel => f.write_str(
                "its channel is not listed, so it is put at another sensor of the station, which \
                 may lie elsewhere",
            ),
            Self::SeveralSensors { apart } => write!(
                f,
                "its codes fit sensors {:.0} m apart, and the one nearest the surface is taken; \
                 its location and channel codes would decide",
                apart.as_m()
            ),
            Self::SeveralNetworks => {
                f.write_str("it names no network, and several have a station of this code")
            }
            Self::PlacesDisagree { apart } => {
                write!(f, "it is listed at places {:.0} m apart at this time; {WHICH}", apart.as_m())
            }
            Self::ElevationRepeated { burial } => write!(
                f,
                "its elevation should be the sensor's own, but is the ground's; the sensor is put \
                 at its depth of {:.0} m below that",
                burial.as_m()
            ),
            Self::OrientationsDisagree { apart } => {
                write!(f, "it is listed with orientations {apart:.0} apart at this time; {WHICH}")
            }
            Self::NoResponse => f.write_str("no response to ground motion is listed for it"),
            Self::ResponseOutsideEpochs => {
                f.write_str("it has a response, but in no epoch that holds this time")
            }
            Self::ResponsesDisagree { ratio } => write!(
                f,
                "it is listed with responses a factor {ratio:.2} apart at this time; {WHICH}"
            ),
            Self::LocationAssumed => f.write_str(
                "its location code is not listed, so the only response of that channel code is used",
            ),
            Self::FlatResponse => f.write_str(
                "only its gain is known, so its response is taken as flat, which holds only within \
                 the sensor's pass band",
            ),
        }
    }
}
