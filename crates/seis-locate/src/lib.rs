//! Hypocentres from arrival times, for one event or a whole sequence.
//!
//! A [`Problem`] checks the picks, and [`solve`] finds each event in a 1-D Earth with no starting
//! point. With [`Corrections::SourceSpecific`] it alternates locations and station terms that vary
//! with the source's place, as Dasović et al. (2024) do. [`ensemble`] repeats that over many models
//! and settings. Searches implement [`Solver`].
//!
//! ```
//! use seis_core::{Angle, GeoPoint, Length, Phase, Pick, Seconds, Silent, Station, Time, VelocityModel};
//! use seis_locate::{Problem, Settings, solve};
//!
//! // Synthetic picks: straight rays from 9 km depth.
//! let (epicentre, origin) = (GeoPoint::new(43.07, 18.18)?, Time::from_date(2022, 4, 22)?);
//! let (mut stations, mut picks) = (Vec::new(), Vec::new());
//! for (code, azimuth, km) in [("A", 10.0, 8.0), ("B", 100.0, 25.0), ("C", 200.0, 17.0), ("D", 290.0, 30.0)] {
//!     stations.push(Station::new("", code, epicentre.moved(Angle::degrees(azimuth), Length::km(km))?));
//!     for (phase, speed) in [(Phase::P, 5.8), (Phase::S, 3.46)] {
//!         picks.push(Pick::new("1", code, phase, origin + Seconds::new(f64::hypot(km, 9.0) / speed)));
//!     }
//! }
//!
//! let problem = Problem::new(picks, stations)?;
//! let solution = solve(&problem, &VelocityModel::default_crust(), &Settings::default(), &Silent)?;
//! let found = solution.events[0].origin;
//! assert!((found.latitude_deg - 43.07).abs() < 1e-3 && (found.depth_km - 9.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Method
//!
//! Each event minimises Σ ρ((observed − origin time − travel time − correction)/σ); see [`Misfit`]
//! for ρ and [`Noise`] for σ. A pick's correction is a static term, plus the weighted mean of the
//! residuals that are left at its station and phase from the *other* events within three radii, plus
//! the same within one radius.
//!
//! Errors are linearised, with covariance s² (GᵀWG)⁻¹, where s² = (8 + χ²)/(8 + n − 4) blends the
//! event's residuals with those of the sequence (Jordan & Sverdrup 1981). They tell what the picks
//! leave open in the given model. Corrections sharpen relative positions; they do not remove a shift
//! of the whole sequence that a wrong model causes, and the errors do not hold it.
//!
//! # References
//!
//! - Dasović et al. (2024), The Berkovići (BIH) ML = 6.0 earthquake sequence of 22 April 2022,
//!   <https://doi.org/10.1016/j.tecto.2024.230253>.

mod appraisal;
mod column;
mod corrections;
mod error;
mod event;
mod findings;
mod frame;
mod misfit;
mod moho;
mod noise;
mod plan;
mod problem;
mod radius;
mod search;
mod sensors;
mod sequence;
mod settings;
mod slope;
mod solution;
mod tables;
mod target;

pub mod ensemble;

pub use error::Error;
pub use noise::Noise;
pub use plan::{Plan, solve, solve_with};
pub use problem::Problem;
pub use search::{ExhaustiveGrid, Geiger, GuidedGrid, Solver};
pub use settings::{Corrections, Cycles, Method, Misfit, Settings, Weights};
pub use solution::{
    Cycle, IssueKind, Location, Origin, PickIssue, RadiusTrial, Residual, Solution, StationTerm,
    Unlocated,
};
pub use target::{Target, Trial};
