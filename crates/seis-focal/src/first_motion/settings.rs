use seis_core::{Mechanism, Seed, check};
use serde::{Deserialize, Serialize};

use super::{Problem, kernel};
use crate::Error;

/// What is minimised. Below, w is a reading's weight and r the P radiation along its ray.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Misfit {
    /// The sum of w over the wrong polarities, as a share of all w.
    #[default]
    Errors,
    /// q = S₀ / S₁: the sum of w (0.2 + 0.8 |r|) over the wrong polarities, divided by that over
    /// the right ones (Herak & Jukić 1994, Eqs. 1-2).
    Knin,
    /// D = Σ v (r − p)² / (g Σ v), where g is the share of right polarities, at least 0.5
    /// (Dasović et al. 2024, Eq. 3).
    ///
    /// For a bare polarity, p and r are ±1. For one with an amplitude class, p is that class, and
    /// r the nearest of ±0.1, ±0.5 and ±0.9. The paper gives no formula for v, so it is Knin's weight.
    Berkovici,
}

seis_core::named_variants!(Misfit, "a misfit", { Errors => "errors", Knin => "knin", Berkovici => "berkovici" });

impl Misfit {
    /// The misfit of one mechanism at the stated angles, straight from the formula.
    pub fn of(self, problem: &Problem, mechanism: Mechanism) -> f64 {
        kernel::plain(self, problem, mechanism)
    }
}

/// Which mechanisms are tried. Each is scored together with its opposite.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// B axes on an equal-area spiral, and even turns about each, [`Settings::step_deg`] apart.
    #[default]
    Grid,
    /// [`Settings::samples`] orientations, drawn uniformly from all rotations.
    Random,
}

seis_core::named_variants!(Method, "a search", { Grid => "grid", Random => "random" });

/// Which mechanism is the preferred one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Report {
    /// The mean of the acceptable set without its outliers, as in HASH.
    Mean,
    /// The one of least misfit, as in FOCMEC.
    Best,
}

/// The choices of a solve. The defaults are the usual ones of HASH.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// What the search minimises.
    pub misfit: Misfit,
    /// How it searches.
    pub method: Method,
    /// What is preferred. By default the mean for [`Misfit::Errors`], and otherwise the best.
    pub report: Option<Report>,
    /// The spacing of the grid, from 1° to 30°. The acceptable set always comes from the grid.
    pub step_deg: f64,
    /// The number of mechanisms of a random search.
    pub samples: usize,
    /// The limits span the mechanisms whose misfit is within this factor of the least.
    pub limit_factor: f64,
    /// The number of trials, of which the first has the stated angles.
    pub trials: usize,
    /// The expected share of wrong picks.
    pub bad_share: f64,
    /// The error of an azimuth that has none of its own.
    pub azimuth_sd_deg: f64,
    /// The error of a take-off angle that has none of its own.
    pub takeoff_sd_deg: f64,
    /// The expected error of log₁₀ S/P.
    pub ratio_noise: f64,
    /// Vp/Vs at the source, whose cube scales S/P.
    pub vp_vs: f64,
    /// Mechanisms further than this from a solution do not belong to it.
    pub cutoff_deg: f64,
    /// The share of the acceptable set that a further solution must hold.
    pub multiple_share: f64,
    /// The share of the acceptable set that the stated region holds.
    pub level: f64,
    /// With fewer polarities the grade is D.
    pub min_polarities: usize,
    /// With a wider gap in azimuth the grade is D.
    pub max_azimuthal_gap_deg: f64,
    /// With a wider gap in take-off angle the grade is D.
    pub max_takeoff_gap_deg: f64,
    /// The seed of the search and the trials.
    pub seed: Seed,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            misfit: Misfit::default(),
            method: Method::default(),
            report: None,
            step_deg: 5.0,
            samples: 1_000_000,
            limit_factor: 1.1,
            trials: 30,
            bad_share: 0.1,
            azimuth_sd_deg: 2.0,
            takeoff_sd_deg: 5.0,
            ratio_noise: 0.3,
            vp_vs: 1.7,
            cutoff_deg: 45.0,
            multiple_share: 0.25,
            level: 0.9,
            min_polarities: 8,
            max_azimuthal_gap_deg: 90.0,
            max_takeoff_gap_deg: 60.0,
            seed: Seed::default(),
        }
    }
}

impl Settings {
    /// Herak & Jukić (1994): the least q among a million random mechanisms.
    pub fn knin() -> Self {
        Self { misfit: Misfit::Knin, method: Method::Random, ..Self::default() }
    }

    /// Dasović et al. (2024): the least D on a grid. The paper states no step; this takes 2.5°.
    pub fn berkovici() -> Self {
        Self { misfit: Misfit::Berkovici, step_deg: 2.5, ..Self::default() }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        Ok(check::settings(&[
            ("step_deg", Some(self.step_deg), (1.0, 30.0)),
            ("samples", Some(self.samples as f64), (100.0, 1e7)),
            ("limit_factor", Some(self.limit_factor), (1.0, 10.0)),
            ("trials", Some(self.trials as f64), (1.0, 1000.0)),
            ("bad_share", Some(self.bad_share), (0.0, 0.5)),
            ("azimuth_sd_deg", Some(self.azimuth_sd_deg), (0.0, 180.0)),
            ("takeoff_sd_deg", Some(self.takeoff_sd_deg), (0.0, 180.0)),
            ("ratio_noise", Some(self.ratio_noise), (0.01, 10.0)),
            ("vp_vs", Some(self.vp_vs), (1.1, 5.0)),
            ("cutoff_deg", Some(self.cutoff_deg), (1.0, 120.0)),
            ("multiple_share", Some(self.multiple_share), (0.01, 1.0)),
            ("level", Some(self.level), (0.01, 1.0)),
            ("max_azimuthal_gap_deg", Some(self.max_azimuthal_gap_deg), (0.0, 360.0)),
            ("max_takeoff_gap_deg", Some(self.max_takeoff_gap_deg), (0.0, 90.0)),
        ])?)
    }
}
