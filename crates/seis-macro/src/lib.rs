//! The source of an earthquake from its macroseismic intensities, and what they cannot tell.
//!
//! [`solve`] screens the sites, finds the epicentre and the magnitude, fits the kinematic
//! function (KF) of Pettenati et al. (2024), and judges the fit. On real intensities the best
//! mechanism is often no better than a guess, so **read [`Focal::resolved`] before its angles**.
//!
//! ```
//! use seis_core::{Angle, GeoPoint, Length, Silent};
//! use seis_macro::{Settings, Site, solve};
//!
//! // Synthetic intensities that fall off alike in every direction.
//! let epicentre = GeoPoint::new(46.0, 14.5)?;
//! let mut sites = Vec::new();
//! for number in 1..=30 {
//!     let km = 3.0 * f64::from(number);
//!     let place = epicentre.moved(Angle::degrees(137.5 * f64::from(number)), Length::km(km))?;
//!     sites.push(Site::new("", place, 11.0 - 3.0 * km.hypot(10.0).log10())?);
//! }
//! let mut settings = Settings::default();
//! (settings.genetic.generations, settings.appraisal.replicates) = (20, 20);
//! settings.appraisal.monte_carlo_sets = 0;
//!
//! let solution = solve(&sites, &settings, &Silent)?;
//! assert!((solution.epicentre.latitude_deg - 46.0).abs() < 0.01);
//! assert!(solution.mechanism.is_some_and(|mechanism| !mechanism.resolved));
//! # Ok::<(), seis_macro::Error>(())
//! ```
//!
//! | Module | Holds |
//! |---|---|
//! | [`catalogue`] | duplicate places, merging, common sites |
//! | [`decay`] | Chauvenet outliers, decay with distance, regressions by site class |
//! | [`equation`], [`centre`] | prediction equations; magnitude and epicentre from them |
//! | [`kf`] | the line source, pseudo-intensity, and the misfit |
//! | [`search`] | the niching genetic algorithm and differential evolution |
//! | [`appraisal`] | Monte Carlo errors, the block bootstrap, and prediction of blocks left out |
//! | [`isoseismal`] | natural-neighbour interpolation and its contours |
//! | [`parts`] | one analysis, spread over machines |
//!
//! Pettenati et al. (2024) is the study of the Ljubljana earthquake of 1895 in the Journal of
//! Seismology.

mod analysis;
mod angles;
mod blocks;
mod elongation;
mod error;
mod groundwork;
mod selection;
mod settings;
mod site;
mod solution;
mod verdict;

pub mod appraisal;
pub mod catalogue;
pub mod centre;
pub mod decay;
pub mod equation;
pub mod isoseismal;
pub mod kf;
pub mod parts;
pub mod search;

pub use analysis::{solve, solve_with};
pub use angles::unsigned_kagan_angle;
pub use elongation::Elongation;
pub use error::Error;
pub use settings::{Method, Region, Settings, Space, Steps};
pub use site::Site;
pub use solution::{
    Epicentre, EpicentreBasis, Fault, Focal, Isotropic, Magnitude, MagnitudeBasis, Role, SiteFit,
    Solution,
};
