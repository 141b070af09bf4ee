//! From picks to a catalogue: what `seis locate` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::locate::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.picks = Some("picks.csv".into());
//! settings.input.stations = Some("stations.csv".into());
//! settings.input.models = vec!["model.csv".into()];
//! settings.locate.corrections = seis_locate::Corrections::SourceSpecific;
//! locate::run(&settings, &Silent)?.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalog;
pub mod figures;
mod load;
mod report;
mod settings;
mod shards;

pub use catalog::{Entry, StoredEvent};
use load::Data;
use seis_core::{Observer, StopReason};
use seis_locate::Problem;
use seis_locate::ensemble::{self, Ensemble, RunSummary};
pub use settings::{Input, Settings};
pub(crate) use shards::merge;
pub use shards::run_shard;

use crate::{Error, Failure, Output, Run, stats};

/// A located sequence.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The picks and stations.
    pub problem: Problem,
    /// The run in the first model, with its residuals.
    pub located: seis_locate::Solution,
    /// The ensemble, if one was asked for.
    pub ensemble: Option<Ensemble>,
    /// The rows of `catalog.csv`.
    pub catalog: Vec<Entry>,
    /// Its statistics, if they were asked for and it supports them.
    pub stats: Option<stats::Solution>,
    /// Why it stopped. A cancelled run has the events and the runs that were finished.
    pub stop: StopReason,
}

/// What `result.json` keeps of a [`Solution`]. Each event's fit is in `catalog.csv`, and each pick's
/// in `residuals.csv`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Stored {
    /// The run in the first model, without its events.
    pub located: seis_locate::Solution,
    /// The catalogue.
    pub events: Vec<StoredEvent>,
    /// The runs of the ensemble, if there was one.
    pub runs: Vec<RunSummary>,
    /// The catalogue's statistics, if there were any.
    pub stats: Option<seis_stats::Solution>,
}

/// Locates every event, and runs the ensemble if there is one.
///
/// Unless the ensemble lists radii, its members keep the one that the first run chose.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("locate", settings, |output| {
        let data = Data::read(settings, output)?;
        let located = seis_locate::solve(&data.problem, data.model(), &settings.locate, observer)?;
        let wanted = settings
            .ensemble
            .as_ref()
            .filter(|_| !located.events.is_empty() && located.stop != StopReason::Cancelled);
        let mut ensemble = None;
        if let Some(choices) = wanted {
            let members = data.members(choices, &settings.locate, located.radius_km)?;
            match ensemble::solve(&data.problem, &members, choices.weighting, observer) {
                Err(seis_locate::Error::Empty(_)) => {
                    output.stopped(StopReason::Cancelled);
                    output
                        .warn("cancelled", "the ensemble was cancelled before its first run ended");
                }
                outcome => ensemble = Some(outcome?),
            }
        }
        finish(data, located, ensemble, settings, output, observer)
    })
}

/// Makes the catalogue from the runs, and reports on it.
fn finish(
    Data { problem, known, .. }: Data,
    located: seis_locate::Solution,
    ensemble: Option<Ensemble>,
    settings: &Settings,
    output: &mut Output,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    if located.events.is_empty() && located.stop == StopReason::Cancelled {
        return Err(Error::Cancelled);
    }
    let (catalog, stop) = (catalog::entries(&located, ensemble.as_ref(), &known), located.stop);
    let mut solution = Solution { problem, located, ensemble, catalog, stats: None, stop };
    report::write(&solution, output)?;
    if let Some(stats) = settings.stats.clone().filter(|_| output.stop() != StopReason::Cancelled) {
        let events = solution.catalog.iter().map(|entry| entry.event.clone());
        let settings = stats::Settings { stats, ..stats::Settings::default() };
        match stats::add_to(output, events, &settings, observer) {
            Err(Error::Stats(error)) => output.warn("no_statistics", error.to_string()),
            outcome => solution.stats = Some(outcome?),
        }
    }
    output.stopped(stop);
    solution.stop = output.stop();
    Ok(solution)
}
