//! The statistics of a catalogue: magnitudes, the decay of aftershocks, clusters and maps. It is
//! what `seis stats` does.

pub mod figures;
mod report;

use std::path::PathBuf;

use seis_core::{Event, Observer, Seed, StopReason};
use seis_io::TableSettings;
use seis_stats::Catalogue;
use seis_stats::space::Smoothing;
use serde::{Deserialize, Serialize};

use crate::output::checkpoint;
use crate::{Error, Failure, Format, Output, Run, StudySettings};

/// The input and choices of [`run`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The file.
    pub input: Input,
    /// How a table is read.
    pub tables: TableSettings,
    /// The selection and the analyses.
    pub stats: seis_stats::Settings,
    /// The maps and the sections.
    pub views: Views,
}

/// The file of a catalogue.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The catalogue.
    pub events: Option<PathBuf>,
}

/// The maps and the sections of the report.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Views {
    /// The side of a map's cells. By default the longer side of the map has 80.
    pub cell_km: Option<f64>,
    /// How much the maps are smoothed.
    pub smoothing: Smoothing,
    /// The vertical sections. By default one across and one along the largest density cluster.
    pub sections: Vec<Section>,
}

/// A vertical section through the events within a corridor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Section {
    /// The latitude and longitude of its start.
    pub start_deg: [f64; 2],
    /// Those of its end.
    pub end_deg: [f64; 2],
    /// How far to either side events are taken.
    pub half_width_km: f64,
}

impl Section {
    /// From its ends, as latitude and longitude, and the half-width of its corridor.
    pub const fn new(start_deg: [f64; 2], end_deg: [f64; 2], half_width_km: f64) -> Self {
        Self { start_deg, end_deg, half_width_km }
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.stats.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.input.events.iter_mut().collect()
    }
}

/// An analysed catalogue.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// Completeness, b-values, the aftershocks' decay and clusters.
    pub analysis: seis_stats::Solution,
    /// Why it stopped. A cancelled run has no ETAS model.
    pub stop: StopReason,
}

/// Reads the catalogue and analyses it.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("stats", settings, |output| {
        let path = settings
            .input
            .events
            .as_ref()
            .ok_or(Error::Missing { what: "the catalogue", flag: "FILE" })?;
        let events = seis_io::read_events(path, &settings.tables)?.take(&mut output.warnings);
        output
            .title(format!("The statistics of {}", path.file_name().unwrap_or_default().display()));
        checkpoint(observer, "magnitudes")?;
        add_to(output, events, settings, observer)
    })
}

/// Analyses `events`, and adds the result to a study's output.
pub(crate) fn add_to(
    output: &mut Output,
    events: impl IntoIterator<Item = Event>,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let mut analysis = seis_stats::solve(&Catalogue::new(events), &settings.stats, observer)?;
    // An unfinished fit would lose the comparison with the Omori law, whatever the data.
    analysis.etas.take_if(|_| analysis.stop == StopReason::Cancelled);
    output.store_fields(&analysis)?;
    report::add(output, &analysis, settings)?;
    Ok(Solution { stop: analysis.stop, analysis })
}
