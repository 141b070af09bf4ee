use seis_core::{Estimate, Mechanism, StopReason, Warning};
use seis_signal::prepare::Finding;
use serde::{Deserialize, Serialize};

use super::Component;
use crate::first_motion::Grade;
use crate::geometry::{Axes, NodalPlane};

/// The source that the records show. Its ranges have the level 0: they are no probabilities.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// One nodal plane. A point source cannot tell which is the fault.
    #[serde(flatten)]
    pub plane: NodalPlane,
    /// A, B and C need a variance reduction of 0.7, 0.55 and 0.4, an uncertainty within 15°, 25°
    /// and 35°, and 4, 3 and 2 stations.
    pub quality: Grade,
    /// The RMS angle from a nodal plane to that of the acceptable mechanisms, as the mean of both planes.
    pub uncertainty_deg: f64,
    /// The other nodal plane.
    pub auxiliary: NodalPlane,
    /// The P, T and B axes.
    pub axes: Axes,
    /// The ranges of strike, dip and rake in the acceptable set, for the two planes. They run on past 360° and 90°.
    pub limits_deg: [[Estimate; 3]; 2],
    /// The depth of the centroid, and the range of the acceptable trial depths.
    pub depth_km: Estimate,
    /// The moment: the median over the stations of the ratio of observed to synthetic amplitude.
    pub moment_nm: f64,
    /// Its magnitude, with the quartiles over the stations.
    pub mw: Estimate,
    /// The least misfit.
    pub misfit: f64,
    /// The greatest acceptable misfit.
    pub threshold: f64,
    /// The share of the variance that is explained, with the stations weighted alike.
    pub variance_reduction: f64,
    /// The weighted share of the polarities that are not explained, if any were given.
    pub wrong_polarities: Option<f64>,
    /// The share of all orientations that are acceptable at some depth.
    pub acceptable_share: f64,
    /// The greatest Kagan angle from the best mechanism to an acceptable one.
    pub acceptable_radius_deg: f64,
    /// The acceptable mechanisms on a 5° grid. They are not serialised.
    #[serde(skip)]
    pub acceptable: Vec<Mechanism>,
    /// The band that was fitted.
    pub band_hz: [f64; 2],
    /// The best fit at each trial depth.
    pub depths: Vec<DepthFit>,
    /// The fit of each record.
    pub records: Vec<RecordFit>,
    /// The channels that were left out, or kept against a finding.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// How many misfits were computed.
    pub evaluations: u64,
    /// Why the search stopped.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// The best source at one depth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DepthFit {
    /// The depth.
    pub depth_km: f64,
    /// The mechanism.
    #[serde(flatten)]
    pub plane: NodalPlane,
    /// Its magnitude.
    pub mw: f64,
    /// Its misfit.
    pub misfit: f64,
}

/// A filtered record beside its synthetic. Acceleration is shown as velocity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordFit {
    /// The station.
    pub station: String,
    /// The component.
    pub component: Component,
    /// The station's distance.
    pub distance_km: f64,
    /// Its azimuth from the source.
    pub azimuth_deg: f64,
    /// How much the synthetic was delayed.
    pub shift_s: f64,
    /// The correlation of the two.
    pub correlation: f64,
    /// The time of the first sample after the origin.
    pub start_s: f64,
    /// The time between samples.
    pub interval_s: f64,
    /// The record, in SI units.
    pub observed: Vec<f64>,
    /// The synthetic.
    pub modelled: Vec<f64>,
}
