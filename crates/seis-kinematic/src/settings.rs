mod methods;

use seis_core::{Seed, check};
use serde::{Deserialize, Serialize};

pub use methods::{BackProjection, Likelihood, Multiscale, Prior, Sampling, Spline};

use crate::{Error, SlipRate, Threshold};

/// The ways to invert ASTFs. As text each is its [`name`](Self::name).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Simulated annealing, then adaptive Metropolis chains over movable control points
    /// (Žilić et al. 2025); see [`Sampling`].
    #[default]
    Metropolis,
    /// The same posterior by parallel tempering, for one with several modes.
    Tempering,
    /// [`Metropolis`](Self::Metropolis) with control points for the rupture speed too.
    VariableSpeed,
    /// Isochrone back-projection (Király-Proag et al. 2019); see [`BackProjection`].
    BackProjection,
    /// Ever finer regular grids (Convertito et al. 2021); see [`Multiscale`].
    Multiscale,
    /// The [`SecondMoments`](crate::SecondMoments) alone (McGuire 2004), shown as the elliptical
    /// crack with a circular front that comes nearest to having them.
    SecondMoments,
}

seis_core::named_variants!(Method, "a method", {
    Metropolis => "metropolis",
    Tempering => "tempering",
    VariableSpeed => "variable_speed",
    BackProjection => "back_projection",
    Multiscale => "multiscale",
    SecondMoments => "second_moments",
});

impl Method {
    /// Whether it samples a posterior.
    pub const fn is_sampler(self) -> bool {
        matches!(self, Self::Metropolis | Self::Tempering | Self::VariableSpeed)
    }
}

/// What the samplers fit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fit {
    /// The mainshock's records, against the EGF's convolved with each model's ASTF. A problem that
    /// has only ASTFs, and the likelihood [`Likelihood::BestCost`], take those.
    #[default]
    Records,
    /// The deconvolved ASTFs, as both papers do. The intervals then leave out what the
    /// deconvolution lost.
    Astfs,
}

/// How much each ASTF counts. Those of one station and wave always share one weight.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Weights {
    /// Every station and wave alike.
    #[default]
    Equal,
    /// Every 45° class of azimuth alike, however many stations it holds.
    AzimuthClasses,
}

/// The choices of an inversion. `None` means chosen from the data, where *T* stands for the
/// median duration of the ASTFs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The variant that [`solve`](crate::solve) runs.
    pub method: Method,
    /// What the samplers fit.
    pub fit: Fit,
    /// The root of the random numbers.
    pub seed: Seed,
    /// The probability that a posterior interval holds; 0.9.
    pub level: f64,
    /// The least and the greatest rupture speed; 0.25 to 1 times the S-wave speed. Equal ends
    /// fix it.
    pub speed_km_s: Option<[f64; 2]>,
    /// The least and the greatest rise time; 0.03 *T* to 0.9 *T*. Equal ends fix it.
    pub rise_time_s: Option<[f64; 2]>,
    /// The greatest slip that a model may have; no limit if `None`. Back-projection ignores it.
    pub max_slip_m: Option<f64>,
    /// The side of a cell of the slip maps; from the size of the fault.
    pub cell_size_km: Option<f64>,
    /// The standard error of an ASTF's time zero; 0.1 *T*. The samplers raise it if the data ask
    /// for more. The other methods shift an ASTF by up to twice this.
    pub timing_error_s: Option<f64>,
    /// The shape of the slip rate.
    pub slip_rate: SlipRate,
    /// How much each ASTF counts.
    pub weights: Weights,
    /// What defines the length and the width.
    pub threshold: Threshold,
    /// For the methods that sample a posterior.
    pub sampling: Sampling,
    /// For [`Method::BackProjection`].
    pub back_projection: BackProjection,
    /// For [`Method::Multiscale`].
    pub multiscale: Multiscale,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            fit: Fit::default(),
            seed: Seed::default(),
            level: 0.9,
            speed_km_s: None,
            rise_time_s: None,
            max_slip_m: None,
            cell_size_km: None,
            timing_error_s: None,
            slip_rate: SlipRate::default(),
            weights: Weights::default(),
            threshold: Threshold::default(),
            sampling: Sampling::default(),
            back_projection: BackProjection::default(),
            multiscale: Multiscale::default(),
        }
    }
}

impl Settings {
    /// The choices of Žilić et al. (2025) for the Mw 6.4 Petrinja earthquake, likelihood included.
    /// Their fault of 20 × 8 km and rigidity of 35 GPa belong to the [`Problem`](crate::Problem).
    pub fn petrinja() -> Self {
        Self {
            fit: Fit::Astfs,
            speed_km_s: Some([0.8, 4.0]),
            rise_time_s: Some([0.75, 3.0]),
            max_slip_m: Some(6.0),
            cell_size_km: Some(0.5),
            weights: Weights::AzimuthClasses,
            threshold: Threshold::SlipM(1.0),
            sampling: Sampling {
                spline: Spline::ThinPlate,
                likelihood: Likelihood::BestCost,
                prior: Prior::Uniform,
                unresolved: 0.0,
                annealing_steps: 14_000,
                steps: 100_000,
                draws: 1000,
                rounds: 1,
                ..Sampling::default()
            },
            ..Self::default()
        }
    }

    /// The choices of Convertito et al. (2021) for the Mw 5.8 Po Plain earthquake: a million models.
    /// Their fault of 26 × 12 km, with the nucleation point 13 km along it and 7 km down, and their
    /// rigidity of 33 GPa belong to the [`Problem`](crate::Problem).
    pub fn po_plain() -> Self {
        Self {
            method: Method::Multiscale,
            fit: Fit::Astfs,
            speed_km_s: Some([1.6, 3.6]),
            rise_time_s: Some([0.4, 0.4]),
            max_slip_m: Some(0.7),
            cell_size_km: Some(0.06),
            multiscale: Multiscale {
                interval_s: Some(0.05),
                models: 10_000,
                ..Multiscale::default()
            },
            ..Self::default()
        }
    }

    /// The same settings for another method.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Names the first setting that is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        check::within("level", self.level, 0.01, 0.999)?;
        let ranges = [
            ("speed_km_s", self.speed_km_s, 1e-3, 100.0),
            ("rise_time_s", self.rise_time_s, 1e-9, 1e4),
        ];
        for (name, range, least, most) in ranges {
            if let Some([low, high]) = range {
                check::within(&format!("lower end of {name}"), low, least, most)?;
                check::within(&format!("upper end of {name}"), high, low, most)?;
            }
        }
        self.max_slip_m.map(|slip| check::positive("max_slip_m", slip)).transpose()?;
        self.cell_size_km.map(|size| check::positive("cell_size_km", size)).transpose()?;
        self.timing_error_s
            .map(|error| check::within("timing_error_s", error, 0.0, 1e4))
            .transpose()?;
        self.threshold.validate()?;
        self.sampling.validate()?;
        self.back_projection.validate()?;
        self.multiscale.validate()
    }
}
