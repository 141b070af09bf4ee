use std::path::PathBuf;

use seis_core::Seed;
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use crate::{Format, StudySettings};

/// The inputs and choices of [`spectra`](crate::spectra).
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
    /// How channels are screened.
    pub screen: seis_signal::prepare::Settings,
    /// The path, the medium and the windows. `seis egf` has the same section.
    pub energy: seis_egf::energy::Settings,
}

/// The files of a study of spectra. Records, stations and responses may be folders.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The waveforms. They may hold other events too.
    pub records: Vec<PathBuf>,
    /// Their unit, such as `nm/s`. By default the one in their headers, or else counts.
    pub units: Option<String>,
    /// The stations. SAC headers add those that they lack.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
    /// Responses, for stations that carry none.
    pub responses: Option<PathBuf>,
    /// Further files or folders of responses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_responses: Vec<PathBuf>,
    /// The events. Without it, SAC headers are used.
    pub events: Option<PathBuf>,
    /// The event's id, where several are listed.
    pub event: Option<String>,
    /// The picks. SAC markers add those that it lacks, and the model predicts the rest.
    pub picks: Option<PathBuf>,
    /// The velocity model. By default ak135.
    pub model: Option<PathBuf>,
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.energy.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input {
            records,
            stations,
            more_stations,
            responses,
            more_responses,
            events,
            picks,
            model,
            ..
        } = &mut self.input;
        let lists = [records, more_stations, more_responses].into_iter().flatten();
        lists.chain([stations, responses, events, picks, model].into_iter().flatten()).collect()
    }
}
