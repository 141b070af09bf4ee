//! Seismological files to and from the types of [`seis_core`].
//!
//! | Call | Reads |
//! |---|---|
//! | [`read_waveforms`] | miniSEED 2 and 3, SAC; a file or a folder |
//! | [`read_inventory`] | StationXML, FDSN text, SeisComP XML, RESP, SAC pole-zero files and headers, tables, the station lists of location programs; files or folders |
//! | [`read_stations`], [`read_channels`], [`read_responses`] | one part of such a file or folder |
//! | [`read_events`], [`read_picks`] | QuakeML, tables, SAC headers; hypoDD, Hypoinverse, NonLinLoc, Nordic and IMS1.0 |
//! | [`read_events`] | also the catalogues of Global CMT (NDK), ZMAP and SCEDC |
//! | [`read_velocity_model`], [`read_astfs`] | tables |
//! | [`read_slip_model`] | SRCMOD `.fsp` |
//! | [`read_source_function`] | SCARDEC |
//! | [`read_intensities`] | tables, ShakeMap station lists, DYFI, CFTI5Med |
//! | [`read_first_motions`] | tables, QuakeML, HASH and FOCMEC files, phase files |
//! | [`read_hash_stations`], [`read_hash_model`], [`read_hash_ratios`], [`read_reversals`] | what goes with a HASH phase file |
//! | [`read_stress_source`] | Coulomb `.inp` and `.inr`, `.fsp` |
//! | [`read_settings`] | TOML |
//! | [`inspect`] | any of these |
//!
//! | Call | Gives the content of |
//! |---|---|
//! | [`stations_csv`], [`events_csv`], [`picks_csv`], [`velocity_model_csv`], [`astfs_csv`], [`CsvWriter`] | CSV |
//! | [`events_quakeml`], [`mechanisms_quakeml`] | QuakeML 1.2 |
//! | [`sac_bytes`], [`fsp_text`], [`hypodd_phases`], [`gmt_meca`] | SAC, `.fsp`, hypoDD's `.pha`, GMT's `meca` |
//!
//! Formats are told from content, never from the file name. A file that cannot be used is an
//! [`Error`] that names it and the cause. Whatever was skipped or assumed is among the warnings of
//! the [`Loaded`] result. [`TableSettings`] decide what a table leaves open, [`limits`] says what is
//! too large, and [`write_files`] puts files on disk whole or not at all.
//!
//! ```
//! use seis_io::{TableSettings, read_stations, stations_csv, write_files};
//!
//! let folder = tempfile::tempdir()?;
//! let typed = "Our network\n\nStation;Lat;Lon;Elevation (km)\nZAG;45,8271;15,987;0,188\nPTJ;;;\n";
//! write_files(folder.path(), [("input/stations.txt", typed)])?;
//!
//! let read = read_stations(folder.path().join("input/stations.txt"), &TableSettings::default())?;
//! assert_eq!(read.value[0].elevation.as_m(), 188.0);
//! assert!(read.warnings[0].message.contains("line 5"));
//! assert!(stations_csv(&read.value).contains("ZAG,45.8271,15.987,188"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod bulletin;
mod bytes;
mod catalogue;
mod content;
mod coulomb_file;
mod error;
mod fields;
mod first_motions;
mod focal_event;
mod format;
mod fsp;
mod hash;
mod ids;
mod inspection;
mod intensity;
mod join;
mod json;
mod letters;
mod lines;
mod loaded;
mod meca;
mod mseed;
mod output;
mod quakeml;
mod read;
mod sac;
mod scardec;
mod settings;
mod sieve;
mod source;
mod station_file;
mod station_list;
mod stations;
mod tables;
mod text;
mod waveforms;
mod xml;

pub mod limits;
pub mod table;

pub use archive::WaveformArchive;
pub use bulletin::hypodd_writer::hypodd_phases;
pub use coulomb_file::{CoulombFault, CoulombFile, StressSource, read_stress_source};
pub use error::Error;
pub use first_motions::{FirstMotion, FirstMotions, read_first_motions};
pub use focal_event::FocalEvent;
pub use fsp::{SlipModel, SlipSegment, fsp_text, read_slip_model};
pub use hash::amplitudes::read_hash_ratios;
pub use hash::model::read_hash_model;
pub use hash::reversals::{Reversal, read_reversals};
pub use inspection::{FileKind, InspectedItem, Inspection, inspect};
pub use intensity::{IntensityPoint, IntensityRules, read_intensities};
pub use loaded::Loaded;
pub use meca::gmt_meca;
pub use output::write_files;
pub use quakeml::mechanisms::mechanisms_quakeml;
pub use quakeml::write::{Ellipse, LocatedEvent, LocatedPick, events_quakeml};
pub use read::{read_astfs, read_events, read_picks, read_velocity_model};
pub use sac::{SacHeaders, sac_bytes};
pub use scardec::{SourceFunction, read_source_function};
pub use settings::read_settings;
pub use station_file::read_hash_stations;
pub use stations::{read_channels, read_inventory, read_responses, read_stations};
pub use table::settings::TableSettings;
pub use table::write::{Cell, CsvWriter};
pub use tables::astfs::astfs_csv;
pub use tables::events::events_csv;
pub use tables::picks::picks_csv;
pub use tables::stations::stations_csv;
pub use tables::velocity::velocity_model_csv;
pub use waveforms::{Waveforms, read_waveforms};
