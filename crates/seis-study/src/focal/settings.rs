use std::path::PathBuf;

use seis_core::Seed;
use seis_focal::{first_motion, waveform};
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use super::figures::Projection;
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
    /// How tables are read.
    pub tables: TableSettings,
    /// Which readings are used, and how.
    pub readings: Readings,
    /// The misfit, the search and the trials.
    pub first_motion: first_motion::Settings,
    /// The band, the depths and the misfit of a fit to waveforms.
    pub waveform: waveform::Settings,
    /// The figures.
    pub views: Views,
}

/// The figures of the report.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Views {
    /// How the focal sphere is drawn.
    pub projection: Projection,
}

/// The files of a study.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The first motions: see [`seis_io::read_first_motions`].
    pub polarities: Option<PathBuf>,
    /// Hypocentres, times and magnitudes by id. They override those of the polarities' file.
    pub events: Option<PathBuf>,
    /// The stations, for readings that have no angles.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
    /// The responses of the records, if the stations lack them.
    pub responses: Option<PathBuf>,
    /// Further files or folders of responses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_responses: Vec<PathBuf>,
    /// The velocity model for those readings, and any more for the trials.
    pub models: Vec<PathBuf>,
    /// When stations were reversed.
    pub reversals: Option<PathBuf>,
    /// HASH's file of P and S amplitudes.
    pub amplitudes: Option<PathBuf>,
    /// HASH's station corrections to them.
    pub corrections: Option<PathBuf>,
    /// The files or folders of one earthquake's records.
    pub waveforms: Vec<PathBuf>,
    /// Their unit, such as `cm/s`. Without it, SAC's `IDEP` says, or responses are removed.
    pub units: Option<String>,
}

/// Which readings are used, and how.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Readings {
    /// Leaves out stations further than this.
    pub max_distance_km: Option<f64>,
    /// The file's take-off angles are from the upward vertical, as in SKHASH.
    pub takeoff_from_up: bool,
    /// The error of a depth that has none of its own.
    pub depth_sd_km: f64,
    /// What P and S must reach in HASH's amplitude file.
    pub min_signal_to_noise: f64,
    /// Pools all events into one mechanism.
    pub composite: bool,
    /// Where there are waveforms too, solves the readings on their own. By default they join the
    /// waveforms' misfit.
    pub apart: bool,
}

impl Default for Readings {
    fn default() -> Self {
        Self {
            max_distance_km: None,
            takeoff_from_up: false,
            depth_sd_km: 1.0,
            min_signal_to_noise: 3.0,
            composite: false,
            apart: false,
        }
    }
}

impl Settings {
    /// The search of Herak & Jukić (1994).
    pub fn knin() -> Self {
        Self {
            first_motion: first_motion::Settings::knin(),
            waveform: waveform::Settings::knin(),
            ..Self::default()
        }
    }

    /// The search of Dasović et al. (2024).
    pub fn berkovici() -> Self {
        Self { first_motion: first_motion::Settings::berkovici(), ..Self::default() }
    }
}

impl Input {
    /// The files and folders of stations, then those of responses.
    pub fn inventory_paths(&self) -> Vec<PathBuf> {
        crate::inventory::paths(&[
            (&self.stations, &self.more_stations),
            (&self.responses, &self.more_responses),
        ])
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.first_motion.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input {
            polarities,
            events,
            stations,
            more_stations,
            responses,
            more_responses,
            models,
            reversals,
            amplitudes,
            corrections,
            waveforms,
            units: _,
        } = &mut self.input;
        [polarities, events, stations, responses, reversals, amplitudes, corrections]
            .into_iter()
            .flatten()
            .chain(models)
            .chain(waveforms)
            .chain(more_stations)
            .chain(more_responses)
            .collect()
    }
}
