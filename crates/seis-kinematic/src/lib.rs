//! Rupture models with uncertainty from apparent source time functions (ASTFs).
//!
//! An ASTF is an earthquake's moment rate as one station sees it: squeezed ahead of the rupture,
//! stretched behind it. [`Rupture`] computes ASTFs from slip on a plane, and [`solve`] goes back
//! from the ASTFs of a [`Problem`] to a [`Solution`].
//!
//! ```
//! use seis_core::{Angle, FaultGrid, Length, Moment, Seconds, Silent, SlipMap, Speed, Stress, Takeoff, Wave};
//! use seis_kinematic::{Problem, Rupture, Settings, solve};
//!
//! // A synthetic earthquake: even slip on 6 × 3 km, which breaks along the strike.
//! let plane = "130/84".parse()?;
//! let grid = FaultGrid::new(plane, Length::km(6.0), Length::km(3.0), 60, 30)?
//!     .with_nucleation(Length::km(0.5), Length::km(1.5))?;
//! let slip = SlipMap::new(grid, Stress::gpa(31.0), vec![0.5; grid.cell_count()])?;
//! let moment = Moment::from_nm(slip.moment_nm())?;
//! let truth = Rupture::new(slip, Speed::km_s(2.5), Seconds::new(0.5))?;
//!
//! let mut astfs = Vec::new();
//! for azimuth in (0..360).step_by(45) {
//!     let ray = Takeoff::new(Angle::degrees(azimuth.into()), Angle::degrees(90.0), Speed::km_s(3.5))?;
//!     let seen = truth.astfs(&[ray], Seconds::new(0.05))?;
//!     astfs.push(seen.astf(0, &format!("ST{azimuth}"), Wave::Love, ray)?);
//! }
//!
//! // Far shorter chains than the default, to keep the example quick.
//! let mut settings = Settings::default();
//! let sampling = &mut settings.sampling;
//! (sampling.chains, sampling.rounds) = (1, 1);
//! (sampling.annealing_steps, sampling.warm_up_steps, sampling.steps) = (2000, 1000, 2000);
//!
//! let solution = solve(&Problem::new(astfs, plane, moment)?, &settings, &Silent)?;
//! println!("rupture speed {} km/s", solution.rupture.speed_km_s);
//! assert!(solution.rupture.mean_r2 > 0.9);
//! assert!(solution.rupture.centroid_along_strike_km.low > 0.0);
//! # Ok::<(), seis_kinematic::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | fit the records of a mainshock and its EGF | [`Problem::from_windows`] |
//! | measure the source with no form for its slip | [`second_moments`] |
//! | choose a variant | [`Method`], [`Settings::petrinja`], [`Settings::po_plain`] |
//! | add a variant | [`Solver`], [`Solution::new`], or [`Posterior`] with [`mcmc`] |
//! | tell the fault from the auxiliary plane | [`compare_planes`] |
//! | see what the choices and the stations do to the result | [`sensitivity`], [`resolution_test`] |
//! | get a first look at directivity | [`line`](mod@line) |
//! | measure any slip map | [`Dimensions`], [`stress`] |
//!
//! The Bayesian inversion and back-projection follow Žilić et al. (2025); line sources, the multiscale
//! inversion, stress change and fracture energy follow Convertito et al. (2021).
//! Positions on the fault are measured along strike and down dip from the nucleation point.
//!
//! # References
//!
//! - Žilić, Causse, Vallée & Markušić (2025), High stress drop and slow rupture during the 2020 Mw
//!   6.4 intraplate Petrinja earthquake, Croatia, <https://doi.org/10.1029/2024JB029107>.
//! - Convertito, Pino & Piccinini (2021), Concentrated slip and low rupture velocity for the May
//!   20, 2012, Mw 5.8, Po Plain (Northern Italy) earthquake revealed from the analysis of source
//!   time functions.

mod back_projection;
mod bayes;
mod covariance;
mod data;
mod dimensions;
mod eikonal;
mod error;
mod fits;
mod forward;
mod kernel;
mod lattice;
mod linear;
mod moments;
mod multiscale;
mod problem;
mod resolution;
mod sensitivity;
mod settings;
mod setup;
mod slip_rate;
mod solution;
mod solver;
mod stored_map;
mod unresolved;

pub mod line;
pub mod mcmc;
pub mod stress;

pub use back_projection::Scan;
pub use bayes::{Marginal, Marginals, PlaneChoice, PlaneEvidence, Posterior, compare_planes};
pub use dimensions::{Dimensions, Threshold, crack_stress_drop};
pub use eikonal::rupture_times;
pub use error::Error;
pub use fits::{AstfFit, Fits, RecordFit};
pub use forward::{Rupture, Synthetics};
pub use moments::{SecondMoments, second_moments};
pub use multiscale::{GridScore, corrected_aic};
pub use problem::Problem;
pub use resolution::{Resolution, resolution_test, square_patches};
pub use sensitivity::{Scenario, ScenarioResult, sensitivity};
pub use settings::{
    BackProjection, Fit, Likelihood, Method, Multiscale, Prior, Sampling, Settings, Spline, Weights,
};
pub use slip_rate::SlipRate;
pub use solution::{ControlPoint, Parameters, RuptureSummary, Solution};
pub use solver::{Solver, solve};
