use std::path::PathBuf;

use seis_core::{Seed, Time};
use seis_egf::matched_filter::{self, PlanSettings};
use seis_io::TableSettings;
use seis_signal::prepare;
use serde::{Deserialize, Serialize};

use crate::{Format, StudySettings};

/// The inputs and choices of [`detect`](crate::detect).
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
    /// How the template's channels are screened.
    pub screen: prepare::Settings,
    /// Its windows and band.
    pub template: PlanSettings,
    /// What counts as a detection.
    pub search: matched_filter::Settings,
    /// Which detections are cut out.
    pub candidates: Candidates,
}

/// The files of a search. Waveforms and stations may be folders.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The waveforms of the event that is sought.
    pub template: Vec<PathBuf>,
    /// The continuous records, in folders of any depth such as an SDS archive.
    pub records: Vec<PathBuf>,
    /// Nothing before this time is searched.
    pub start: Option<Time>,
    /// Nor anything after this.
    pub end: Option<Time>,
    /// The events. Without it, SAC headers are used.
    pub events: Option<PathBuf>,
    /// The template's id, where several are listed.
    pub event: Option<String>,
    /// The stations. SAC headers add those that they lack.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
    /// The template's picks. SAC markers add those that it lacks.
    pub picks: Option<PathBuf>,
    /// The velocity model. By default ak135.
    pub model: Option<PathBuf>,
}

/// Which detections are cut out for [`egf`](crate::egf).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Candidates {
    /// The best this many, the template itself aside: 10.
    pub count: usize,
}

impl Default for Candidates {
    fn default() -> Self {
        Self { count: 10 }
    }
}

impl StudySettings for Settings {
    /// A search draws no random numbers.
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input { template, records, events, stations, more_stations, picks, model, .. } =
            &mut self.input;
        let lists = [template, records, more_stations].into_iter().flatten();
        lists.chain([events, stations, picks, model].into_iter().flatten()).collect()
    }
}
