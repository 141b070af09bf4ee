use std::path::PathBuf;

use seis_core::{Mechanism, Motion, Seed};
use seis_earth::reflectivity;
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use crate::{Format, StudySettings};

/// The inputs and choices of [`run`](super::run).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The files.
    pub input: Input,
    /// How their tables are read.
    pub tables: TableSettings,
    /// The source.
    pub source: Source,
    /// The receivers and their records.
    pub synth: Choices,
    /// The part of the wavefield.
    pub greens: reflectivity::Settings,
}

/// The files.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The velocity model.
    pub model: Option<PathBuf>,
    /// A slip model, as `.fsp`, in place of a point source.
    pub slip: Option<PathBuf>,
    /// The stations that record it.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
}

/// A point source, or the timing of a slip model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// Its depth.
    pub depth_km: Option<f64>,
    /// Its mechanism, such as `"50/68/138"`.
    pub mechanism: Option<Mechanism>,
    /// Its moment magnitude: 5.
    pub mw: Option<f64>,
    /// In place of that, its moment.
    pub moment_nm: Option<f64>,
    /// In place of a mechanism and a size: Mrr, Mθθ, Mφφ, Mrθ, Mrφ and Mθφ.
    pub tensor_nm: Option<[f64; 6]>,
    /// The moment rate, as [`reflectivity::SourceFunction`] reads it: a triangle of ten samples.
    pub moment_rate: Option<String>,
    /// The speed of a circular front, in place of a slip model's own rupture times.
    pub rupture_speed_km_s: Option<f64>,
    /// The length of a triangular slip rate, in place of a slip model's own rise times.
    pub rise_time_s: Option<f64>,
}

/// Where the motion is recorded, and how.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Choices {
    /// The distances of the receivers.
    pub distances_km: Vec<f64>,
    /// Their azimuth from the source.
    pub azimuth_deg: Option<f64>,
    /// What is written: velocity by default, or displacement.
    pub motion: Option<Motion>,
    /// The time between samples: 0.1 s, or more for a slip model that is over 10 km long.
    pub interval_s: Option<f64>,
    /// The time of the first sample after the origin: 0.
    pub start_s: Option<f64>,
    /// The length of the seismograms; by default until the surface waves have passed.
    pub duration_s: Option<f64>,
}

impl Input {
    /// The files and folders of stations.
    pub fn inventory_paths(&self) -> Vec<PathBuf> {
        crate::inventory::paths(&[(&self.stations, &self.more_stations)])
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input { model, slip, stations, more_stations } = &mut self.input;
        [model, slip, stations].into_iter().flatten().chain(more_stations).collect()
    }
}
