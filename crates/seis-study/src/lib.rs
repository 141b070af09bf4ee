//! Whole earthquake source studies: from files to numbers, figures and a report.
//!
//! Each command of the `seis` program is one call here. It takes settings that name the input
//! files, and returns a [`Run`]: the solution as the method crates give it, and an [`Output`] that
//! can write `result.json`, the tables, the figures, `settings.toml` and `report.html`.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::rupture::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.main = vec!["records/main".into()];
//! settings.input.egf = vec!["records/egf".into()];
//! settings.input.events = Some("events.csv".into());
//! settings.input.stations = Some("stations.csv".into());
//!
//! let run = rupture::rupture(&settings, &Silent)?;
//! if let Some(model) = &run.solution.kinematic {
//!     println!("rupture speed {} km/s", model.inversion.rupture.speed_km_s);
//! }
//! run.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`figures`] draws results that were computed without files, and [`demo`] holds synthetic studies.

mod error;
mod output;
mod stored;

pub mod compare;
pub mod coulomb;
pub mod demo;
pub mod figures;
pub mod focal;
pub mod locate;
pub mod macroseismic;
pub mod rupture;
pub mod slip;
pub mod stats;
pub mod synth;

pub use error::{Error, Failure};
pub use output::{Output, Run};
pub use stored::{Format, Options, StudySettings};
