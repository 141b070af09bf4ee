use seis_core::{Event, Mechanism};

/// An event with its mechanism. What is `None` is not written.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FocalEvent {
    /// Its id, origin and magnitude.
    pub event: Event,
    /// The first nodal plane.
    pub mechanism: Mechanism,
    /// The number of polarities.
    pub polarities: Option<usize>,
    /// The share of them that is not explained.
    pub misfit: Option<f64>,
    /// The station distribution ratio.
    pub station_distribution: Option<f64>,
    /// The azimuthal gap.
    pub gap_deg: Option<f64>,
    /// Words on the quality.
    pub comment: Option<String>,
}

impl FocalEvent {
    /// With no measure of quality.
    pub fn new(event: Event, mechanism: Mechanism) -> Self {
        Self {
            event,
            mechanism,
            polarities: None,
            misfit: None,
            station_distribution: None,
            gap_deg: None,
            comment: None,
        }
    }
}

/// Strike, dip and rake, in degrees.
pub(crate) fn angles(mechanism: Mechanism) -> [f64; 3] {
    [mechanism.plane().strike(), mechanism.plane().dip(), mechanism.rake()]
        .map(|angle| angle.as_degrees())
}
