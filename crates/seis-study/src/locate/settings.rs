use std::path::PathBuf;

use seis_core::Seed;
use seis_io::TableSettings;
use seis_locate::ensemble;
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
    /// How tables are read.
    pub tables: TableSettings,
    /// The search, the weights and the corrections.
    pub locate: seis_locate::Settings,
    /// The ensemble, if one is wanted.
    pub ensemble: Option<ensemble::Settings>,
    /// The statistics of the located events, as [`stats`](crate::stats) gives them, if wanted.
    pub stats: Option<seis_stats::Settings>,
}

/// The files of a location study.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The picks of every event.
    pub picks: Option<PathBuf>,
    /// The stations.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
    /// The velocity model, and any more for the ensemble.
    pub models: Vec<PathBuf>,
    /// Magnitudes and event types by id. They override those of the picks file.
    pub events: Option<PathBuf>,
}

impl Settings {
    /// The run and the ensemble of Dasović et al. (2024).
    pub fn berkovici() -> Self {
        Self {
            locate: seis_locate::Settings::berkovici(),
            ensemble: Some(ensemble::Settings::berkovici()),
            ..Self::default()
        }
    }
}

impl Input {
    /// The files and folders of stations.
    pub fn inventory_paths(&self) -> Vec<PathBuf> {
        crate::inventory::paths(&[(&self.stations, &self.more_stations)])
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.locate.seed = seed;
        self.stats.iter_mut().for_each(|stats| stats.seed = seed);
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input { picks, stations, more_stations, models, events } = &mut self.input;
        [picks, stations, events].into_iter().flatten().chain(models).chain(more_stations).collect()
    }
}
