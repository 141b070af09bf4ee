use std::collections::BTreeMap;

use seis_core::{Seed, check};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The search for each hypocentre.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// [`GuidedGrid`](crate::GuidedGrid).
    #[default]
    Guided,
    /// [`Geiger`](crate::Geiger).
    Geiger,
    /// [`ExhaustiveGrid`](crate::ExhaustiveGrid).
    Exhaustive,
}

seis_core::named_variants!(Method, "a search", { Guided => "guided", Geiger => "geiger", Exhaustive => "exhaustive" });

/// What is minimised: the sum of ρ(z) over the picks, with z a residual over its standard error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Misfit {
    /// ρ = (c²/2) asinh(z²/c²), with c = 2.5. It is least squares up to about 1.5 standard errors,
    /// and beyond c the pull of a pick fades as 1/z, as it does under Student's t.
    #[default]
    Robust,
    /// ρ = |z|, rounded off within 0.05 of zero.
    L1,
    /// ρ = z²/2.
    L2,
}

/// Which station corrections are made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Corrections {
    /// None: each event is located alone.
    #[default]
    None,
    /// One term for each station and phase.
    Static,
    /// Terms that vary with the place of the source.
    SourceSpecific,
}

/// How the corrections are iterated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cycles {
    /// The final correlation radius. By default, the one that best predicts picks left out of the fit.
    pub radius_km: Option<f64>,
    /// Whether to start from static terms and halve the radius step by step. Default: yes.
    pub shrink: bool,
    /// The most cycles at the final radius. Default 7.
    pub max_count: usize,
    /// They end once the SMAD changes by less than this share of itself. Default 0.01.
    pub tolerance: f64,
}

impl Default for Cycles {
    fn default() -> Self {
        Self { radius_km: None, shrink: true, max_count: 7, tolerance: 0.01 }
    }
}

/// How much each pick counts. See [`Noise`](crate::Noise) for the formula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Weights {
    /// The error of a P pick of full weight that states none; twice this for S. Default 0.05 s.
    pub pick_error_s: f64,
    /// The error of a predicted time, as a share of it. Default 0.01.
    pub model_error: f64,
    /// Whether those two are only the start for a fit to the residuals of all events. Default: yes.
    pub calibrate: bool,
    /// A factor on the weight (one over the error) of S picks, from 0 to 1. Default 1.
    pub s_weight: f64,
    /// Weights fall as a cosine from 1 at the first distance to 0 at the second. Default: no taper.
    pub distance_taper_km: Option<[f64; 2]>,
    /// A residual of more standard errors than this is a gross outlier. Default 6.
    pub outlier_sigmas: f64,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            pick_error_s: 0.05,
            model_error: 0.01,
            calibrate: true,
            s_weight: 1.0,
            distance_taper_km: None,
            outlier_sigmas: 6.0,
        }
    }
}

/// Everything that steers one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The search.
    pub method: Method,
    /// The misfit.
    pub misfit: Misfit,
    /// The station corrections.
    pub corrections: Corrections,
    /// The least depth. By default, that of the highest ground at a station.
    pub min_depth_km: Option<f64>,
    /// The greatest depth. Default 200 km.
    pub max_depth_km: f64,
    /// A depth at which every event is held.
    pub fixed_depth_km: Option<f64>,
    /// Epicentres are sought this far from the station that was reached first. Default 500 km.
    pub search_radius_km: f64,
    /// Stations further than this from that station are left out. Default 1500 km.
    pub max_distance_km: f64,
    /// The interface that parts Pg from Pn. By default, where Vp first reaches 7.6 km/s.
    pub moho_km: Option<f64>,
    /// Whether to correct mantle waves for the mean dip of the Moho towards each station.
    pub moho_dip: bool,
    /// The probability that an ellipse or a depth interval holds the truth. Default 0.9.
    pub level: f64,
    /// Chooses the picks that are left out while the radius is sought.
    pub seed: Seed,
    /// Known dips by station name, positive where the Moho deepens towards the station. Those not
    /// listed are fitted to the residuals.
    pub moho_dips_deg: BTreeMap<String, f64>,
    /// The weights.
    pub weights: Weights,
    /// The iteration of the corrections.
    pub cycles: Cycles,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            misfit: Misfit::default(),
            corrections: Corrections::default(),
            min_depth_km: None,
            max_depth_km: 200.0,
            fixed_depth_km: None,
            search_radius_km: 500.0,
            max_distance_km: 1500.0,
            moho_km: None,
            moho_dip: false,
            level: 0.9,
            seed: Seed::default(),
            moho_dips_deg: BTreeMap::new(),
            weights: Weights::default(),
            cycles: Cycles::default(),
        }
    }
}

impl Settings {
    /// One run of Dasović et al. (2024): seven cycles of source-specific corrections at 5 km.
    pub fn berkovici() -> Self {
        Self {
            corrections: Corrections::SourceSpecific,
            cycles: Cycles { radius_km: Some(5.0), shrink: false, max_count: 7, tolerance: 0.0 },
            ..Self::default()
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { weights, cycles, .. } = self;
        let [near, far] = [0, 1].map(|end| weights.distance_taper_km.map(|taper| taper[end]));
        check::settings(&[
            ("max_depth_km", Some(self.max_depth_km), (1.0, 800.0)),
            ("min_depth_km", self.min_depth_km, (-9.0, self.max_depth_km - 0.5)),
            ("fixed_depth_km", self.fixed_depth_km, (-9.0, 800.0)),
            ("search_radius_km", Some(self.search_radius_km), (0.1, 1500.0)),
            ("max_distance_km", Some(self.max_distance_km), (0.1, 2000.0)),
            ("moho_km", self.moho_km, (1.0, 100.0)),
            ("level", Some(self.level), (0.5, 0.999)),
            ("weights.pick_error_s", Some(weights.pick_error_s), (1e-4, 10.0)),
            ("weights.model_error", Some(weights.model_error), (0.0, 0.5)),
            ("weights.s_weight", Some(weights.s_weight), (0.0, 1.0)),
            ("weights.outlier_sigmas", Some(weights.outlier_sigmas), (2.0, 1e9)),
            ("the start of weights.distance_taper_km", near, (0.0, 2e4)),
            ("the end of weights.distance_taper_km", far, (near.unwrap_or(0.0) + 1e-3, 2e4)),
            ("cycles.radius_km", cycles.radius_km, (0.01, 2000.0)),
            ("cycles.max_count", Some(cycles.max_count as f64), (1.0, 100.0)),
            ("cycles.tolerance", Some(cycles.tolerance), (0.0, 1.0)),
        ])?;
        for (station, &dip) in &self.moho_dips_deg {
            check::within(&format!("the Moho dip towards {station} (degrees)"), dip, -20.0, 20.0)?;
        }
        Ok(())
    }
}
