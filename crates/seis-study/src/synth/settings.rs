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
    /// The file.
    pub input: Input,
    /// How its table is read.
    pub tables: TableSettings,
    /// The source.
    pub source: Source,
    /// The receivers and their records.
    pub synth: Choices,
    /// The part of the wavefield.
    pub greens: reflectivity::Settings,
}

/// The file of an Earth.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The velocity model.
    pub model: Option<PathBuf>,
}

/// A point source.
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
    /// The time between samples: 0.1 s.
    pub interval_s: Option<f64>,
    /// The time of the first sample after the origin: 0.
    pub start_s: Option<f64>,
    /// The length of the seismograms; by default until the surface waves have passed.
    pub duration_s: Option<f64>,
}

impl StudySettings for Settings {
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.input.model.iter_mut().collect()
    }
}
