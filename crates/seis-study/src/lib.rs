//! Whole earthquake source studies: from files to numbers, figures and a report.
//!
//! Each command of the `seis` program is the `run` of one module here. It takes settings that name
//! the input files, and returns a [`Run`]: the solution as the method crates give it, and an
//! [`Output`] that can write `result.json`, the tables, the figures, `settings.toml` and
//! `report.html`.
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
//! let run = rupture::run(&settings, &Silent)?;
//! if let Some(model) = &run.solution.kinematic {
//!     println!("rupture speed {} km/s", model.inversion.rupture.speed_km_s);
//! }
//! run.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every study's module has the same parts:
//!
//! | Item | Is |
//! |---|---|
//! | `run` | the call |
//! | `Settings` | `settings.toml`: the files under `input`, and the method's choices under its name |
//! | `Solution` | the numbers, with `stop` where a cancelled run leaves a partial result |
//! | `figures` | the report's figures, each as a [`seis_plot::Figure`] |
//!
//! [`StoredResult`] opens a `result.json` again, [`merge`] joins the [`Shard`]s of a run that was spread
//! over machines, and [`demo`] holds synthetic studies. [`scenario`] draws random rupture studies, and
//! [`calibration`] scores intervals on them.

mod error;
mod figures;
mod findings;
mod inventory;
mod markers;
mod output;
mod recording;
mod settings;
mod shard;
mod stored;

pub mod calibration;
pub mod compare;
pub mod coulomb;
pub mod demo;
pub mod detect;
pub mod egf;
pub mod focal;
pub mod kinematic;
pub mod locate;
pub mod macroseismic;
pub mod merge;
pub mod rupture;
pub mod scenario;
pub mod slip;
pub mod spectra;
pub mod stats;
pub mod synth;

pub use error::{Error, Failure};
pub use output::{Output, Run};
pub use settings::{Format, Options, StudySettings};
pub use shard::Shard;
pub use stored::{StoredResult, StoredSolution};
