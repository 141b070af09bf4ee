use std::fmt;

use seis_core::{Pick, StopReason, Time, Warning};
use serde::{Deserialize, Serialize};

use crate::Noise;

/// What is wrong with a pick.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum IssueKind {
    /// Its station is not in the list.
    UnknownStation,
    /// It names no network, and several have a station of its code.
    AmbiguousStation,
    /// It is none of P, S, Pg, Sg, Pn and Sn.
    UnsupportedPhase,
    /// Its weight or uncertainty is negative or no number.
    BadWeight,
    /// Its event has another pick of this phase at this sensor.
    Duplicate,
    /// It is an S wave that comes no later than the P wave.
    SBeforeP,
    /// Its station lies beyond [`Settings::max_distance_km`](crate::Settings::max_distance_km).
    TooDistant,
    /// Its residual exceeds [`Weights::outlier_sigmas`](crate::Weights::outlier_sigmas).
    Outlier,
}

impl IssueKind {
    /// Its name in files and in warnings, and what it means.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::UnknownStation => ("unknown_station", "the station is not in the list"),
            Self::AmbiguousStation => {
                ("ambiguous_station", "several networks have this station code")
            }
            Self::UnsupportedPhase => {
                ("unsupported_phase", "only P, S, Pg, Sg, Pn and Sn are used")
            }
            Self::BadWeight => ("bad_weight", "the weight or uncertainty is negative or no number"),
            Self::Duplicate => {
                ("duplicate_pick", "a duplicate; the best-weighted, else the first, is used")
            }
            Self::SBeforeP => ("s_before_p", "S does not come after P"),
            Self::TooDistant => ("too_distant", "the station lies beyond max_distance_km"),
            Self::Outlier => ("outlier", "a gross outlier"),
        }
    }

    /// The code of its warning.
    pub fn code(self) -> &'static str {
        self.words().0
    }
}

/// A pick that was left out, or that does not fit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PickIssue {
    /// Its index in [`Problem::picks`](crate::Problem::picks).
    pub pick: usize,
    /// Its event.
    pub event_id: String,
    /// Its station, as the pick names it.
    pub station: String,
    /// Its phase.
    pub phase: String,
    /// What is wrong.
    pub kind: IssueKind,
    /// The residual of an outlier.
    pub residual_s: Option<f64>,
}

impl PickIssue {
    pub(crate) fn new(index: usize, pick: &Pick, kind: IssueKind) -> Self {
        let dot = if pick.network.is_empty() { "" } else { "." };
        Self {
            pick: index,
            event_id: pick.event.clone(),
            station: format!("{}{dot}{}", pick.network, pick.station),
            phase: pick.phase.to_string(),
            kind,
            residual_s: None,
        }
    }
}

impl fmt::Display for PickIssue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "event {}, {} at {}: {}",
            self.event_id,
            self.phase,
            self.station,
            self.kind.words().1
        )?;
        self.residual_s.map_or(Ok(()), |residual| write!(f, ", by {residual:+.2} s"))
    }
}

/// Where and when an event began, and how well its picks fix that in the given model.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The origin time.
    pub time: Time,
    /// Degrees north.
    pub latitude_deg: f64,
    /// Degrees east, from −180 to 180.
    pub longitude_deg: f64,
    /// Below sea level.
    pub depth_km: f64,
    /// The major semi-axis of the epicentre's confidence ellipse.
    pub major_km: f64,
    /// The minor semi-axis.
    pub minor_km: f64,
    /// The direction of the major axis, from 0 to 180°.
    pub major_azimuth_deg: f64,
    /// Half the confidence interval of the depth; `None` if the depth was fixed.
    pub depth_error_km: Option<f64>,
    /// Half the confidence interval of the origin time.
    pub time_error_s: f64,
}

/// How one pick fits its event.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Residual {
    /// Its index in [`Problem::picks`](crate::Problem::picks).
    pub pick: usize,
    /// The index of its station in [`Problem::stations`](crate::Problem::stations).
    pub station: usize,
    /// Observed less predicted time, less the correction.
    pub residual_s: f64,
    /// The station and Moho corrections.
    pub correction_s: f64,
    /// The standard error with which it was weighted; `None` if it has no weight.
    pub error_s: Option<f64>,
    /// The epicentral distance.
    pub distance_km: f64,
    /// The direction from the epicentre to the station.
    pub azimuth_deg: f64,
    /// The angle of the ray at the source, from the downward vertical.
    pub takeoff_deg: f64,
    /// Whether it is a gross outlier.
    pub is_outlier: bool,
}

/// A located event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// Its id.
    pub event_id: String,
    /// Its hypocentre, time and errors.
    pub origin: Origin,
    /// The root mean square of the residuals that are used, unweighted.
    pub rms_s: f64,
    /// The picks that have weight and are no outliers.
    pub picks_used: usize,
    /// The stations of those picks.
    pub stations_used: usize,
    /// The widest angle without such a station.
    pub gap_deg: f64,
    /// The nearest of those stations.
    pub nearest_station: String,
    /// Its epicentral distance.
    pub nearest_km: f64,
    /// The depth of a second minimum of the misfit, if the picks do not rule it out.
    pub second_depth_km: Option<f64>,
    /// Whether the depth rests on the least or greatest that was allowed.
    pub depth_at_limit: bool,
    /// One for each pick that passed the checks.
    pub residuals: Vec<Residual>,
}

/// An event that has no location.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unlocated {
    /// Its id.
    pub event_id: String,
    /// Why, in words.
    pub reason: String,
}

/// The fit after one round of locations.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cycle {
    /// The correlation radius; `None` for static terms, and for the first round, which has none.
    pub radius_km: Option<f64>,
    /// 1.4826 times the median absolute deviation of all residuals.
    pub smad_s: f64,
}

/// How well the corrections of one radius predict picks that were left out.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RadiusTrial {
    /// The correlation radius; `None` for static terms.
    pub radius_km: Option<f64>,
    /// The SMAD of the picks that were fitted.
    pub smad_s: f64,
    /// The mean absolute residual of those left out, each capped at a common limit.
    pub held_out_s: f64,
}

/// The corrections of one phase at one station.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationTerm {
    /// The station.
    pub station: String,
    /// Which of its sensors, in words, if picks were read at several: in a well, or after a move.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensor: Option<String>,
    /// The phase.
    pub phase: String,
    /// The picks of located events.
    pub picks: usize,
    /// Their mean correction: positive where waves come late.
    pub mean_s: f64,
    /// The dip of the Moho towards the station, where it was used.
    pub moho_dip_deg: Option<f64>,
}

/// A located sequence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The name of the search.
    pub method: String,
    /// The located events, in the order of the problem.
    pub events: Vec<Location>,
    /// The others.
    pub unlocated: Vec<Unlocated>,
    /// Every pick that was left out or is an outlier.
    pub issues: Vec<PickIssue>,
    /// The confidence level of the errors.
    pub level: f64,
    /// The SMAD of all residuals at the end.
    pub smad_s: f64,
    /// The final correlation radius, if the corrections are source-specific.
    pub radius_km: Option<f64>,
    /// The radii that were tried, if it was chosen from the data.
    pub radius_trials: Vec<RadiusTrial>,
    /// The round without corrections, and each cycle after it.
    pub cycles: Vec<Cycle>,
    /// The corrections, if any were made.
    pub station_terms: Vec<StationTerm>,
    /// The errors of P picks.
    pub p_noise: Noise,
    /// The errors of S picks.
    pub s_noise: Noise,
    /// The trial hypocentres whose misfit was computed.
    pub evaluations: u64,
    /// Why the cycles ended.
    pub stop: StopReason,
    /// What to know before trusting the result.
    pub warnings: Vec<Warning>,
}
