//! How an Earth that varies only with depth responds to a source.
//!
//! [`ray`] gives travel times and take-off angles, and [`love_phase_speed`] the dispersion of Love waves.
//! [`reflectivity`] gives complete seismograms, and [`dislocation`] the static field of a fault.
//! [`random_rupture`] draws rough finite faults to make seismograms of.
//!
//! ```
//! use seis_core::{Length, VelocityModel, Wave};
//! use seis_earth::ray::RayFan;
//!
//! let crust = VelocityModel::default_crust();
//! let rays = RayFan::new(&crust, Wave::P, Length::km(10.0), Length::ZERO)?;
//! let near = rays.first(Length::km(10.0))?;
//! assert!((near.time.as_s() - 200f64.sqrt() / 5.8).abs() < 0.002);
//! assert!((near.takeoff.as_degrees() - 135.0).abs() < 0.1);
//!
//! // Far away, the first wave has been through the mantle.
//! assert!(rays.first(Length::km(300.0))?.deepest > Length::km(35.0));
//! # Ok::<(), seis_earth::Error>(())
//! ```

pub mod dislocation;
mod error;
mod love;
pub mod random_rupture;
pub mod ray;
pub mod reflectivity;

pub use error::Error;
pub use love::love_phase_speed;
