//! From the records of an earthquake to a picture of its source.
//!
//! This crate holds no code of its own. Each module is one `seis-*` crate, behind the feature of
//! the same name. All features are on by default; turn the defaults off to compile only what you use.
//!
//! | Module | Holds |
//! |---|---|
//! | `core` | quantities, time, places, traces, events, slip maps; always present |
//! | `egf` | spectral ratios, source time functions, radiated energy |
//! | `kinematic` | rupture models with uncertainty, stress from slip |
//! | `locate` | hypocentres, station corrections, ensembles of models |
//! | `focal` | mechanisms from first motions and waveforms, Coulomb stress |
//! | `macroseismic` | `seis-macro`: sources from intensities, isoseismals |
//! | `stats` | completeness, b-values, aftershock decay, clusters |
//! | `signal`, `earth` | filters and spectra; rays, seismograms and dislocations in a layered Earth |
//! | `io`, `plot` | files; SVG figures |
//! | `study` | whole studies from files to a report, as the `seis` program runs them |
//!
//! ```toml
//! seis = { version = "0.1", default-features = false, features = ["egf"] }
//! ```
//!
//! ```
//! # #[cfg(feature = "egf")] {
//! use seis::core::{Frequency, Moment, Speed, Wave};
//! use seis::egf::stress_drop::CrackModel;
//!
//! let moment = Moment::from_mw(6.4)?;
//! let drop = CrackModel::Madariaga.stress_drop(moment, Frequency::hz(0.24), Wave::P, Speed::km_s(3.4))?;
//! assert_eq!(format!("{drop:.1}"), "23.5 MPa");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The example `chain` goes from picks and records through location, mechanism, source time
//! functions and rupture model to Coulomb stress, with no file in between.
//!
//! # One shape for every method
//!
//! | Name | Is |
//! |---|---|
//! | `Problem` | the data, checked once when it is built |
//! | `Settings` | the choices, as serde data. Start from `default()` or a paper's preset, and set fields. `None` lets the data decide, and `validate` checks the ranges. |
//! | `solve(&problem, &settings, &observer)` | the whole method. The observer sees progress and can cancel; [`core::Silent`] does neither. |
//! | `Solution` | numbers with their unit in their name, [`core::Estimate`]s, `stop` and `warnings`. A result that the data do not support has a warning. |
//! | `Method`, `Solver` | the built-in variants, and the trait for your own. Where a solver is one step of a method, `solve_with` takes it. |
//! | `Error` | one for each crate; it names the value at fault |
//!
//! The problem of `macroseismic` is its sites, that of `stats` a catalogue, and `locate` takes the
//! velocity model beside its problem. Work is spread over rayon's threads, and one seed gives one
//! answer on any number of them.

pub use seis_core as core;
#[cfg(feature = "earth")]
pub use seis_earth as earth;
#[cfg(feature = "egf")]
pub use seis_egf as egf;
#[cfg(feature = "focal")]
pub use seis_focal as focal;
#[cfg(feature = "io")]
pub use seis_io as io;
#[cfg(feature = "kinematic")]
pub use seis_kinematic as kinematic;
#[cfg(feature = "locate")]
pub use seis_locate as locate;
#[cfg(feature = "macroseismic")]
pub use seis_macro as macroseismic;
#[cfg(feature = "plot")]
pub use seis_plot as plot;
#[cfg(feature = "signal")]
pub use seis_signal as signal;
#[cfg(feature = "stats")]
pub use seis_stats as stats;
#[cfg(feature = "study")]
pub use seis_study as study;
