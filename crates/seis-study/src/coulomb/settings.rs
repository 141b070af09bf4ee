use std::path::PathBuf;

use seis_core::{Mechanism, Seed};
use seis_focal::coulomb::{Optimal, Regional};
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use crate::{Format, StudySettings};

/// The input and choices of [`run`](super::run).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The files.
    pub input: Input,
    /// How the events are read.
    pub tables: TableSettings,
    /// A generic fault under the origin, in place of `input.source`.
    pub source: Source,
    /// The medium, the receivers, the map and the section.
    pub coulomb: Choices,
}

/// The files of a stress change.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// A Coulomb `.inp` or `.inr` file, or an `.fsp` slip model.
    pub source: Option<PathBuf>,
    /// Events, on both of whose nodal planes the change is wanted.
    pub events: Option<PathBuf>,
}

/// What is computed, and where. What is not set comes from a Coulomb file, or else as stated.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Choices {
    /// Resolves the stress on optimally oriented faults of this kind.
    pub optimal: Option<Optimal>,
    /// The effective friction: 0.4.
    pub friction: Option<f64>,
    /// The rigidity: that of a slip model, or 32 GPa.
    pub rigidity_gpa: Option<f64>,
    /// Poisson's ratio: 0.25.
    pub poisson_ratio: Option<f64>,
    /// The depth of the map: that of the source's centroid.
    pub depth_km: Option<f64>,
    /// Maps instead the greatest change from the surface down to this depth.
    pub max_depth_km: Option<f64>,
    /// The step between those depths: 1 km.
    pub depth_step_km: Option<f64>,
    /// The map's west, south, east and north limits, and its steps east and north: around the source.
    pub grid_km: Option<[f64; 6]>,
    /// East and north of both ends of the section, its step, its depth and the step in depth: across the strike.
    pub section_km: Option<[f64; 7]>,
    /// Latitude and longitude where east and north are zero: a slip model's epicentre.
    pub origin_deg: Option<[f64; 2]>,
    /// Resolves the stress on this fault: that of the source's largest patch.
    pub receiver: Option<Mechanism>,
    /// The regional stress: that of Coulomb 3.
    pub regional: Option<Regional>,
}

/// A source of which only the mechanism, the magnitude and the depth are known.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The moment magnitude.
    pub mw: Option<f64>,
    /// The depth of its middle.
    pub depth_km: Option<f64>,
    /// Its length and width: those of Wells & Coppersmith (1994).
    pub size_km: Option<[f64; 2]>,
    /// The steps in which its slip falls to the edges: 5, or 1 for uniform slip.
    pub taper_steps: Option<usize>,
    /// The fault plane and the rake.
    pub mechanism: Option<Mechanism>,
}

impl Settings {
    /// The choices behind Fig. 10 of Dasović et al. (2024), which states no regional stress.
    pub fn berkovici() -> Self {
        let coulomb = Choices {
            optimal: Some(Optimal::Normal),
            friction: Some(0.7),
            max_depth_km: Some(25.0),
            ..Choices::default()
        };
        Self { coulomb, ..Self::default() }
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.input.source.iter_mut().chain(&mut self.input.events).collect()
    }
}
