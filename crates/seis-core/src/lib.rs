//! The vocabulary that the `seis` crates share: quantities, time, places, mechanisms, velocity
//! models, traces, stations, picks, events, source time functions and slip maps.
//!
//! ```
//! use seis_core::{Angle, FaultPlane, GeoPoint, Moment};
//!
//! let petrinja = GeoPoint::new(45.401, 16.200)?;
//! let podgorica = GeoPoint::new(42.430, 19.261)?;
//! assert_eq!(petrinja.path_to(podgorica).distance.as_km().round(), 412.0);
//!
//! assert!((Moment::from_mw(6.4)?.as_nm() / 5.012e18 - 1.0).abs() < 1e-3);
//! assert!(FaultPlane::new(Angle::degrees(130.0), Angle::degrees(120.0)).is_err());
//! # Ok::<(), seis_core::Error>(())
//! ```
//!
//! # Conventions
//!
//! Strike, dip and rake follow Aki & Richards (2002). Axes point north, east and down. Azimuths
//! run clockwise from north, take-off angles from the downward vertical. Depth is positive below
//! sea level, and time is UTC. log₁₀ M₀ = 1.5 Mw + 9.1, with M₀ in N m.
//!
//! A quantity such as [`Length`] fixes the unit. Its range is checked once, by the constructor of
//! the thing that holds it. A bare number carries its unit in its name (`depth_km`).

mod astf;
mod egf_window;
mod error;
mod estimate;
mod event;
mod inventory;
mod marker;
mod mechanism;
mod moment;
mod moment_tensor;
mod named;
mod pick;
mod place;
mod progress;
mod quantity;
mod response;
mod seed;
mod slip_map;
mod station;
mod time;
mod trace;
mod unit;
mod velocity;
mod warning;

pub mod check;
pub mod contour;
pub mod scaling;
pub mod summary;

pub use astf::{Astf, Takeoff};
pub use egf_window::EgfWindow;
pub use error::Error;
pub use estimate::Estimate;
pub use event::{Event, LocationQuality, Magnitude};
pub use inventory::{Doubt, Inventory, Sensor, SensorPlace};
pub use marker::Marker;
pub use mechanism::{FaultPlane, Mechanism, kagan_angle};
pub use moment::Moment;
pub use moment_tensor::MomentTensor;
/// The complex numbers of responses and spectra.
pub use nalgebra::Complex;
pub use pick::{Onset, Phase, Pick, Polarity, Wave};
pub use place::{GeoPoint, Geodesic, Hypocentre};
pub use progress::{Control, Observer, Progress, Silent, Stage, StopReason, Ticker};
pub use quantity::{Angle, Frequency, Length, Seconds, Speed, Stress};
pub use response::{Motion, Response, ResponseSample, ResponseStage};
pub use seed::{Seed, Stream};
pub use slip_map::{FaultGrid, SlipMap};
pub use station::{Channel, Epoch, Station};
pub use time::Time;
pub use trace::{ChannelId, Trace};
pub use unit::Unit;
pub use velocity::{Material, VelocityModel, VelocityNode};
pub use warning::Warning;
