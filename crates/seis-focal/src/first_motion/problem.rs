use seis_core::summary::azimuthal_gap_deg;
use seis_core::{Polarity, check};

use super::Ray;
use crate::Error;
use crate::geometry::Axis;

/// What one station saw.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub(super) ray: Ray,
    pub(super) polarity: Option<Polarity>,
    pub(super) weight: f64,
    pub(super) amplitude: Option<f64>,
    pub(super) log_ratio: Option<f64>,
}

impl Reading {
    /// A reading of weight 1. One without a polarity serves to carry an S/P ratio.
    pub fn new(ray: Ray, polarity: impl Into<Option<Polarity>>) -> Self {
        Self { ray, polarity: polarity.into(), weight: 1.0, amplitude: None, log_ratio: None }
    }

    /// Sets the weight of the polarity: usually 1 for an impulsive onset and 0.5 for an emergent one.
    pub fn with_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: check::within("weight", weight, 0.0, 1e6)?, ..self })
    }

    /// Sets the size of the first swing, from 0 to 1, for [`Misfit::Berkovici`](super::Misfit::Berkovici).
    pub fn with_amplitude(self, class: f64) -> Result<Self, Error> {
        Ok(Self { amplitude: Some(check::within("amplitude class", class, 0.0, 1.0)?), ..self })
    }

    /// Sets the ratio of the whole S amplitude to that of P, corrected for path and site.
    pub fn with_s_p_ratio(self, ratio: f64) -> Result<Self, Error> {
        Ok(Self { log_ratio: Some(check::positive("S/P ratio", ratio)?.log10()), ..self })
    }

    /// The ray.
    pub const fn ray(&self) -> &Ray {
        &self.ray
    }

    /// The first motion.
    pub const fn polarity(&self) -> Option<Polarity> {
        self.polarity
    }

    /// The weight of the polarity.
    pub const fn weight(&self) -> f64 {
        self.weight
    }

    pub(super) fn sign(&self) -> f64 {
        if self.polarity == Some(Polarity::Up) { 1.0 } else { -1.0 }
    }
}

/// The readings of one earthquake, or of several for a composite mechanism.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    readings: Vec<Reading>,
}

impl Problem {
    /// At most a million readings, of which one or more has a polarity and a weight.
    pub fn new(readings: Vec<Reading>) -> Result<Self, Error> {
        check::count("number of readings", readings.len(), 0, 1_000_000)?;
        let problem = Self { readings };
        if problem.polarities().next().is_none() {
            return Err(Error::NoPolarities);
        }
        Ok(problem)
    }

    /// Pools earthquakes that are thought to share a mechanism.
    pub fn composite<'a>(events: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        Self::new(events.into_iter().flat_map(|event| event.readings.iter().cloned()).collect())
    }

    /// The readings, as they were given.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    pub(super) fn polarities(&self) -> impl Iterator<Item = &Reading> {
        self.readings.iter().filter(|reading| reading.polarity.is_some() && reading.weight > 0.0)
    }

    /// The weight of a usual pick: half of all weight lies in picks at least this heavy.
    pub(super) fn usual_weight(&self) -> f64 {
        let mut weights: Vec<f64> = self.polarities().map(Reading::weight).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        let mut left = 0.5 * weights.iter().sum::<f64>();
        let passes_half = |weight: &f64| {
            left -= weight;
            left <= 0.0
        };
        weights.into_iter().find(passes_half).unwrap_or(1.0)
    }

    /// The widest gaps in azimuth and in take-off angle, with every ray on the lower hemisphere.
    pub(super) fn gaps_deg(&self) -> (f64, f64) {
        let lines = self.polarities().map(|reading| Axis::along(reading.ray.vector()));
        let (trends, mut plunges): (Vec<f64>, Vec<f64>) =
            lines.map(|line| (line.trend_deg, line.plunge_deg)).unzip();
        plunges.extend([0.0, 90.0]);
        plunges.sort_by(f64::total_cmp);
        let takeoff_gap = plunges.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        (azimuthal_gap_deg(&trends).unwrap_or(360.0), takeoff_gap)
    }
}
