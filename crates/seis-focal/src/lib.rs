//! Focal mechanisms, and the stress that an earthquake puts on other faults.
//!
//! | Module | Gives |
//! |---|---|
//! | [`geometry`] | axes, best double couple, Kagan angle, mean, style of faulting, radiation |
//! | [`first_motion`] | mechanisms from P polarities and S/P ratios, with uncertainty and a grade |
//! | [`waveform`] | mechanism, depth and moment from seismograms |
//! | [`coulomb`] | Coulomb stress change on given and on optimally oriented faults |
//!
//! ```
//! use seis_core::{Angle, Mechanism, Polarity, Silent};
//! use seis_focal::first_motion::{Problem, Ray, Reading, Settings, solve};
//! use seis_focal::geometry::{kagan_angle, radiation};
//!
//! let truth: Mechanism = "53/59/123".parse()?;
//! let mut readings = Vec::new();
//! for station in 0..80 {
//!     let azimuth = Angle::degrees(137.5 * f64::from(station)).wrapped();
//!     let takeoff = Angle::radians((f64::from(station) / 80.0).acos());
//!     let is_up = radiation(truth, azimuth, takeoff).p > 0.0;
//!     let polarity = if is_up { Polarity::Up } else { Polarity::Down };
//!     readings.push(Reading::new(Ray::new(azimuth, takeoff)?, polarity));
//! }
//!
//! let solution = solve(&Problem::new(readings)?, &Settings::default(), &Silent)?;
//! assert!(kagan_angle(solution.preferred.plane.mechanism()?, truth).as_degrees() < 10.0);
//! println!("grade {}", solution.preferred.quality);
//! # Ok::<(), seis_focal::Error>(())
//! ```
//!
//! # References
//!
//! - Herak & Jukić (1994), Fault-plane solution for the earthquake of 25 November 1986 near Knin,
//!   Croatia.
//! - Dasović et al. (2024), The Berkovići (BIH) ML = 6.0 earthquake sequence of 22 April 2022,
//!   <https://doi.org/10.1016/j.tecto.2024.230253>.

pub mod coulomb;
mod error;
pub mod first_motion;
pub mod geometry;
mod orientation;
pub mod waveform;

pub use error::Error;
