//! Mechanism, depth and moment from the shape of seismograms.
//!
//! At each trial depth the [reflectivity](seis_earth::reflectivity) method gives each record's
//! response to five elementary tensors, filtered as the record is. A trial mechanism is a sum of
//! these, so it never needs new Green's functions. A coarse scan of all orientations is refined
//! around its best, as in Herak & Jukić (1994).
//!
//! The Earth is 1-D and the source is a point double couple. Each station's vertical and radial
//! records share one time shift, and its transverse record has another (Zhu & Helmberger 1996).
//!
//! [`Problem::from_traces`] takes records as they come from a data centre. Before the search, a fit
//! that no few stations can move shows those that are reversed or have a wrong gain.
//!
//! ```
//! use seis_core::{Angle, Length, Moment, MomentTensor, Motion, Seconds, Silent, VelocityModel};
//! use seis_earth::reflectivity::{self, Receiver, SourceFunction, Velocity, greens_functions};
//! use seis_focal::geometry::kagan_angle;
//! use seis_focal::waveform::{Component, Problem, Record, Settings, Site, solve};
//!
//! // Synthetic records, from the very model that inverts them.
//! let (model, truth, distance) = (VelocityModel::default_crust(), "50/68/138".parse()?, Length::km(150.0));
//! let forward = reflectivity::Problem::new(model.clone(), Length::km(12.0), vec![Receiver::new(distance)], Seconds::new(0.5), 200)?;
//! let greens = greens_functions(&forward, &Default::default(), &Silent)?;
//! let (tensor, source) = (MomentTensor::of(truth, Moment::from_mw(4.5)?), SourceFunction::triangle(Seconds::new(1.0))?);
//! let mut records = Vec::new();
//! for (name, azimuth) in [("A", 10.0), ("B", 130.0), ("C", 260.0)] {
//!     let site = Site::new(name, distance, Angle::degrees(azimuth))?;
//!     let motion = greens[0].seismogram::<Velocity>(&tensor, Angle::degrees(azimuth), &source);
//!     for (component, samples) in [(Component::Up, motion.up), (Component::Transverse, motion.transverse)] {
//!         records.push(Record::new(site.clone(), component, motion.start, motion.interval, samples)?);
//!     }
//! }
//!
//! let mut settings = Settings::default();
//! settings.depths_km = vec![6.0, 12.0, 18.0];
//! let found = solve(&Problem::new(model, records, Motion::Velocity)?, &settings, &Silent)?;
//! assert!(kagan_angle(found.plane.mechanism()?, truth).as_degrees() < 5.0);
//! assert!(found.depth_km.value == 12.0 && (found.mw.value - 4.5).abs() < 0.05);
//! # Ok::<(), seis_focal::Error>(())
//! ```

mod appraisal;
mod misfit;
mod problem;
mod records;
mod screening;
mod search;
mod settings;
mod solution;
mod windows;

pub use problem::{Component, Problem, Record, Site};
pub use search::solve;
pub use settings::{Misfit, Settings};
pub use solution::{DepthFit, RecordFit, Solution};
