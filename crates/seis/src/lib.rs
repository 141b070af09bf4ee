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
