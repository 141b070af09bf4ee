use std::fmt;

use seis_core::summary::{mean, quantile};
use serde::{Deserialize, Serialize};

use super::acceptable::ratio_error;
use super::{Problem, Reading, Settings};
use crate::Error;
use crate::geometry::{Axes, NodalPlane, Style};
use crate::orientation::Orientation;

/// The quality classes of HASH 1.2. Data that HASH would refuse as E or F get a D here.
///
/// | | Probability | Mean plane uncertainty | Weighted misfit | Station distribution |
/// |---|---|---|---|---|
/// | A | > 0.8 | ≤ 25° | ≤ 0.15 | ≥ 0.5 |
/// | B | > 0.6 | ≤ 35° | ≤ 0.2 | ≥ 0.4 |
/// | C | > 0.5 | ≤ 45° | ≤ 0.3 | ≥ 0.3 |
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Grade {
    /// Well constrained.
    A,
    /// Good.
    B,
    /// Fair.
    C,
    /// Poorly constrained.
    D,
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

const GRADES: [(Grade, [f64; 4]); 3] = [
    (Grade::A, [0.8, 25.0, 0.15, 0.5]),
    (Grade::B, [0.6, 35.0, 0.2, 0.4]),
    (Grade::C, [0.5, 45.0, 0.3, 0.3]),
];

/// A mechanism, with how well the data fit and constrain it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// One nodal plane. First motions cannot tell which is the fault.
    #[serde(flatten)]
    pub plane: NodalPlane,
    /// The grade.
    pub quality: Grade,
    /// What keeps it from a better grade.
    pub reasons: Vec<String>,
    /// The mean of the two planes' uncertainties.
    pub uncertainty_deg: f64,
    /// The RMS angle from each plane to that of the acceptable mechanisms.
    pub plane_uncertainty_deg: [f64; 2],
    /// The Kagan angle within which the share `level` of the acceptable mechanisms lie.
    pub region_deg: f64,
    /// That share.
    pub level: f64,
    /// The share of the acceptable mechanisms that belong to this solution.
    pub probability: f64,
    /// The other nodal plane.
    pub auxiliary: NodalPlane,
    /// The P, T and B axes.
    pub axes: Axes,
    /// The style of faulting.
    pub style: Style,
    /// The number of polarities that it does not explain.
    pub wrong_polarities: usize,
    /// Their share, each weighted by its weight times the root of its radiation.
    pub weighted_misfit: f64,
    /// The weighted mean root of the radiation, which is low where rays crowd the nodal planes.
    pub station_distribution: f64,
    /// The mean error of log₁₀ S/P, if there are ratios.
    pub ratio_misfit: Option<f64>,
}

impl Fit {
    /// `faults` are the flaws of the data that allow no better grade than D.
    pub(super) fn new(
        problem: &Problem,
        settings: &Settings,
        (centre, probability): (Orientation, f64),
        set: &[Orientation],
        faults: &[String],
    ) -> Result<Self, Error> {
        let (mechanism, tensor, normals) = (centre.mechanism()?, centre.tensor(), centre.normals());
        let (mut wrong_polarities, mut wrong, mut all) = (0, 0.0, f64::MIN_POSITIVE);
        for reading in problem.polarities() {
            let ray = reading.ray.vector();
            let agreement = reading.sign() * (tensor * ray).dot(&ray);
            let weight = reading.weight * agreement.abs().sqrt();
            all += weight;
            if agreement < 0.0 {
                (wrong_polarities, wrong) = (wrong_polarities + 1, wrong + weight);
            }
        }
        let mut squares = [0.0; 2];
        for member in set {
            for (side, normal) in member.aligned_with(centre).normals().iter().enumerate() {
                squares[side] += normal.dot(&normals[side]).clamp(-1.0, 1.0).acos().powi(2);
            }
        }
        let spread = squares.map(|sum: f64| (sum / set.len() as f64).sqrt().to_degrees());
        let closeness: Vec<f64> = set.iter().map(|member| member.closeness(centre)).collect();
        let edge = quantile(&closeness, 1.0 - settings.level).unwrap_or(0.5);
        let ratio = |reading: &Reading| {
            Some(ratio_error(&tensor, reading.ray.vector(), reading.log_ratio?, settings.vp_vs))
        };
        let mut fit = Self {
            plane: mechanism.into(),
            quality: Grade::D,
            reasons: faults.to_vec(),
            uncertainty_deg: 0.5 * (spread[0] + spread[1]),
            plane_uncertainty_deg: spread,
            region_deg: 2.0 * edge.min(1.0).acos().to_degrees(),
            level: settings.level,
            probability,
            auxiliary: mechanism.auxiliary().into(),
            axes: Axes::of(mechanism),
            style: Style::of(mechanism),
            wrong_polarities,
            weighted_misfit: wrong / all,
            station_distribution: all / problem.polarities().map(Reading::weight).sum::<f64>(),
            ratio_misfit: mean(&problem.readings().iter().filter_map(ratio).collect::<Vec<_>>()),
        };
        if faults.is_empty() {
            for (grade, limits) in GRADES.into_iter().rev() {
                fit.reasons = fit.shortfalls(limits);
                if !fit.reasons.is_empty() {
                    break;
                }
                fit.quality = grade;
            }
        }
        Ok(fit)
    }

    fn shortfalls(
        &self,
        [probability, uncertainty, misfit, distribution]: [f64; 4],
    ) -> Vec<String> {
        let checks = [
            (
                self.probability > probability,
                "probability",
                self.probability,
                "not above",
                probability,
            ),
            (
                self.uncertainty_deg <= uncertainty,
                "plane uncertainty",
                self.uncertainty_deg,
                "above",
                uncertainty,
            ),
            (
                self.weighted_misfit <= misfit,
                "weighted misfit",
                self.weighted_misfit,
                "above",
                misfit,
            ),
            (
                self.station_distribution >= distribution,
                "station distribution",
                self.station_distribution,
                "below",
                distribution,
            ),
        ];
        let failed = checks.into_iter().filter(|check| !check.0);
        failed
            .map(|(_, name, value, side, limit)| {
                format!("the {name} is {value:.2}, {side} {limit}")
            })
            .collect()
    }
}
