use seis_core::check;
use serde::{Deserialize, Serialize};

use crate::Error;

const MOST_STEPS: usize = 1_000_000_000;

/// How slip is spread between the control points. It is zero on the edges of the fault.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Spline {
    /// Each point carries a radial spline (1 − r²)^1.5 with its own weight and reach.
    ///
    /// The pattern is placed by its centroid and its spread, so that the prior is stated in those:
    /// a stress drop of 4 MPa ×/÷ 5 and a ratio of length to width of 1.5 ×/÷ 1.65, both with heavy
    /// tails, and a nucleation point that is normal about the centroid with 1.4 spreads of deviation along
    /// strike and one down dip.
    #[default]
    Compact,
    /// The thin plate that passes through the points and is hinged on the edges of the fault,
    /// cut off below zero. The points, their slip and the nucleation point are uniform a priori.
    ThinPlate,
}

/// What is believed of rupture speed and rise time, within their ranges, before the data are seen.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Prior {
    /// The speed is log-uniform. The rise time is log-normal, a fifth of the duration of the ASTFs
    /// ×/÷ 2, without which a point source that slips slowly would take up much of the posterior.
    #[default]
    Scaled,
    /// Both are uniform, as in Žilić et al. (2025).
    Uniform,
}

/// How residuals become a likelihood.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Likelihood {
    /// Gaussian, with noise that is correlated in time and has a level of its own in each ASTF, an
    /// error of the model that neighbouring rays share, and errors of timing and of gain. The levels
    /// and the correlation time are estimated from the residuals of the annealed model.
    #[default]
    Calibrated,
    /// exp(−cost² / 2σ²), where the cost is the root-mean-square residual and σ that of the best
    /// model, as a median over 45° classes of azimuth (Žilić et al. 2025, §3.1.3). Its width
    /// does not depend on the number of stations.
    BestCost,
}

/// The Bayesian inversion of Žilić et al. (2025), after Causse et al. (2017).
///
/// The unknowns are a few movable control points of slip, the nucleation point, the rupture speed
/// and the rise time. Every model has the given moment. Chains start from random models and are
/// annealed by least squares; the residuals of the best set the [`Likelihood`]; the chains then
/// adapt their proposals, freeze them, and sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sampling {
    /// How slip is spread between the control points.
    pub spline: Spline,
    /// The control points of slip; 4.
    pub control_points: usize,
    /// The control points of rupture speed; 4 for
    /// [`Method::VariableSpeed`](crate::Method::VariableSpeed), else none. With two or more, the front
    /// comes from [`rupture_times`](crate::rupture_times), and local speeds vary a priori by 25 %.
    pub speed_points: Option<usize>,
    /// How residuals become a likelihood.
    pub likelihood: Likelihood,
    /// The prior of rupture speed and rise time.
    pub prior: Prior,
    /// The error of the model itself, as a fraction of the peak of an ASTF; 0.05. It serves where
    /// ASTFs are fitted.
    pub model_error: f64,
    /// How much the draws are blurred for the detail that the control points cannot hold; 1, which
    /// is 5 % in speed, 10 % in rise time, 7 % in length and width, and 15 % more in peak slip. With
    /// records it is 1 % in speed, 4 % in length and width, and 10 % more in peak slip and
    /// in area, which is also raised by 15 %. At
    /// zero the intervals are those of a smooth rupture, and too narrow for a real one.
    pub unresolved: f64,
    /// The independent chains; 4.
    pub chains: usize,
    /// The temperatures of each chain under [`Method::Tempering`](crate::Method::Tempering), each
    /// twice the one before; 5.
    pub temperatures: usize,
    /// The steps of annealing per chain; 10,000.
    pub annealing_steps: usize,
    /// The steps per chain in which the proposals adapt; 30,000.
    pub warm_up_steps: usize,
    /// The steps per chain in one round of sampling, shared among its temperatures; 50,000.
    pub steps: usize,
    /// The models kept per chain and round; 250.
    pub draws: usize,
    /// The most rounds; 8. Sampling stops sooner once every R-hat is under 1.03 and every
    /// effective sample size over 200; with records, 1.07 and 60.
    pub rounds: usize,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            spline: Spline::default(),
            control_points: 4,
            speed_points: None,
            likelihood: Likelihood::default(),
            prior: Prior::default(),
            model_error: 0.05,
            unresolved: 1.0,
            chains: 4,
            temperatures: 5,
            annealing_steps: 10_000,
            warm_up_steps: 30_000,
            steps: 50_000,
            draws: 250,
            rounds: 8,
        }
    }
}

impl Sampling {
    pub(super) fn validate(&self) -> Result<(), Error> {
        check::count("sampling.control_points", self.control_points, 1, 16)?;
        check::count("sampling.speed_points", self.speed_points.unwrap_or(0), 0, 16)?;
        check::within("sampling.model_error", self.model_error, 0.0, 1.0)?;
        check::within("sampling.unresolved", self.unresolved, 0.0, 5.0)?;
        check::count("sampling.chains", self.chains, 1, 64)?;
        check::count("sampling.temperatures", self.temperatures, 2, 32)?;
        check::count("sampling.annealing_steps", self.annealing_steps, 100, MOST_STEPS)?;
        check::count("sampling.warm_up_steps", self.warm_up_steps, 100, MOST_STEPS)?;
        check::count("sampling.rounds", self.rounds, 1, 100)?;
        check::count("sampling.draws", self.draws, 8, 2_000_000 / (self.chains * self.rounds))?;
        check::count("sampling.steps", self.steps, self.draws, MOST_STEPS)?;
        Ok(())
    }
}

/// Isochrone back-projection (Király-Proag et al. 2019; Žilić et al. 2025, §3.2).
///
/// The moment in each sample of an ASTF is spread evenly over its isochrone, the cells whose waves
/// arrive at that time, and the maps of all ASTFs are averaged. The residuals are then
/// back-projected and added, with slip kept at zero or more, for as long as the misfit falls. This
/// is repeated on a grid of rupture speeds and rise times. The image is smeared along the
/// isochrones: [`resolution_test`](crate::resolution_test) shows how much.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BackProjection {
    /// The most iterations; 8.
    pub iterations: usize,
    /// The rupture speeds in the scan; 16.
    pub speeds: usize,
    /// The rise times in the scan; 10.
    pub rise_times: usize,
    /// The models whose misfit is within this factor of the least give the ranges; 1.1.
    pub misfit_range: f64,
}

impl Default for BackProjection {
    fn default() -> Self {
        Self { iterations: 8, speeds: 16, rise_times: 10, misfit_range: 1.1 }
    }
}

impl BackProjection {
    pub(super) fn validate(&self) -> Result<(), Error> {
        check::count("back_projection.iterations", self.iterations, 1, 1000)?;
        check::count("back_projection.speeds", self.speeds, 2, 200)?;
        check::count("back_projection.rise_times", self.rise_times, 2, 200)?;
        check::within("back_projection.misfit_range", self.misfit_range, 1.0, 10.0)?;
        Ok(())
    }
}

/// The multiscale inversion of Convertito et al. (2021).
///
/// Slip at a regular grid of control points is interpolated bilinearly, smoothed and tapered. On
/// each grid several Metropolis runs lower the misfit L = Σ(model − data)² / Σ data², and their mean
/// starts the next grid. The grid with the least [`corrected_aic`](crate::corrected_aic) is run again
/// from more seeds, and the better runs, weighted by 1/L, give the mean and deviation. The rise time
/// is fixed: that of Somerville et al. (1999) for the moment, brought into the allowed range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Multiscale {
    /// The control points along strike and down dip of each grid; 3 × 2 up to 9 × 8.
    pub grids: Vec<[usize; 2]>,
    /// The runs on each grid; 10.
    pub runs: usize,
    /// The runs on the chosen grid; 30.
    pub final_runs: usize,
    /// How many of those give the mean and deviation; 15.
    pub kept_runs: usize,
    /// The models tried in a run; 50,000.
    pub models: usize,
    /// The rupture speeds, evenly spaced over their range; 21.
    pub speeds: usize,
    /// The deviation of the Gaussian filter, in spacings of the control points; 0.25.
    pub smoothing: f64,
    /// The share of the length and width over which slip falls to zero at each edge; 0.1.
    pub taper: f64,
    /// The fraction by which a model's moment may differ from the given one; 0.25.
    pub moment_tolerance: f64,
    /// The interval at which the ASTFs are resampled; a fortieth of their median duration.
    pub interval_s: Option<f64>,
}

impl Default for Multiscale {
    fn default() -> Self {
        Self {
            grids: (3..=9).map(|columns| [columns, columns - 1]).collect(),
            runs: 10,
            final_runs: 30,
            kept_runs: 15,
            models: 50_000,
            speeds: 21,
            smoothing: 0.25,
            taper: 0.1,
            moment_tolerance: 0.25,
            interval_s: None,
        }
    }
}

impl Multiscale {
    pub(super) fn validate(&self) -> Result<(), Error> {
        check::count("number of multiscale.grids", self.grids.len(), 1, 50)?;
        for &points in self.grids.as_flattened() {
            check::count("control points on a side of multiscale.grids", points, 2, 20)?;
        }
        check::count("multiscale.runs", self.runs, 1, 1000)?;
        check::count("multiscale.final_runs", self.final_runs, 1, 1000)?;
        check::count("multiscale.kept_runs", self.kept_runs, 1, self.final_runs)?;
        check::count("multiscale.models", self.models, 100, MOST_STEPS)?;
        check::count("multiscale.speeds", self.speeds, 2, 200)?;
        check::within("multiscale.smoothing", self.smoothing, 0.0, 2.0)?;
        check::within("multiscale.taper", self.taper, 0.0, 0.5)?;
        check::within("multiscale.moment_tolerance", self.moment_tolerance, 0.01, 0.9)?;
        self.interval_s
            .map(|interval| check::positive("multiscale.interval_s", interval))
            .transpose()?;
        Ok(())
    }
}
