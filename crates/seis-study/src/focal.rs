//! Focal mechanisms from first motions, for one earthquake or a catalogue, and from waveforms.

pub mod figures;
mod readings;
mod records;
mod report;
pub mod waveform_figures;
mod waveforms;

use std::path::PathBuf;

use rayon::prelude::*;
use seis_core::{Event, Observer, Seed, Silent, Ticker};
use seis_focal::first_motion::{self, Problem, Solver};
use seis_focal::waveform;
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use crate::{Error, Failure, Format, Output, Run, StudySettings};
use figures::Projection;
pub(crate) use waveforms::fit as fit_waveforms;
pub use waveforms::waveforms;

/// The report draws this many events.
const MOST_DRAWN: usize = 48;

/// The input and choices of [`run`] and of [`waveforms()`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// How the focal sphere is drawn.
    pub projection: Projection,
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
    /// Their unit, such as `cm/s`. Without it, responses in the stations' file are removed.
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
}

impl Default for Readings {
    fn default() -> Self {
        Self {
            max_distance_km: None,
            takeoff_from_up: false,
            depth_sd_km: 1.0,
            min_signal_to_noise: 3.0,
            composite: false,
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

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.first_motion.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input {
            polarities,
            events,
            stations,
            models,
            reversals,
            amplitudes,
            corrections,
            waveforms,
            units: _,
        } = &mut self.input;
        [polarities, events, stations, reversals, amplitudes, corrections]
            .into_iter()
            .flatten()
            .chain(models)
            .chain(waveforms)
            .collect()
    }
}

/// The mechanisms of a study.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Each event that has a usable polarity, in the file's order.
    pub events: Vec<Solved>,
}

/// The mechanism of one event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solved {
    /// Its id.
    pub event: String,
    /// Its solution. To bound memory, only the first 48 events keep their sets of mechanisms.
    #[serde(flatten)]
    pub solution: first_motion::Solution,
}

/// An event that is ready to be solved.
struct Case {
    event: Event,
    /// The station of each reading.
    stations: Vec<String>,
    problem: Problem,
}

/// The `seis focal --polarities` command.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("focal", settings, |output| {
        settings.first_motion.validate()?;
        let cases = readings::cases(settings, output)?;
        let (cases, events) = solve(cases, &settings.first_motion, observer, output)?;
        let solution = Solution { events };
        output.store_fields(&solution)?;
        report::write(output, settings, &cases, &solution.events)?;
        Ok(solution)
    })
}

fn solve(
    cases: Vec<Case>,
    settings: &first_motion::Settings,
    observer: &dyn Observer,
    output: &mut Output,
) -> Result<(Vec<Case>, Vec<Solved>), Error> {
    let (total, ticker) = (cases.len(), Ticker::new(observer));
    let stage = ticker.stage("events", total);
    let solve_one = |(index, case): (usize, Case)| {
        if ticker.is_cancelled() {
            return None;
        }
        let found = settings.solve(&case.problem, if total == 1 { observer } else { &Silent });
        stage.advance(1);
        Some(found.map(|mut solution| {
            if index >= MOST_DRAWN {
                (solution.acceptable, solution.best.samples) = (Vec::new(), Vec::new());
            }
            let event = case.event.id.clone();
            (case, Solved { event, solution })
        }))
    };
    let solved =
        cases.into_par_iter().enumerate().filter_map(solve_one).collect::<Result<Vec<_>, _>>()?;
    if solved.len() < total {
        output.warn(
            "cancelled",
            format!("the run was cancelled after {} of {total} events", solved.len()),
        );
    }
    let warnings = solved.iter().flat_map(|(_, Solved { event, solution })| {
        solution.warnings.iter().map(move |warning| {
            (warning.code.as_str(), format!("event {event}: {}", warning.message))
        })
    });
    warn_by_code(output, warnings);
    Ok(solved.into_iter().unzip())
}

/// One warning for each code: its first message, and a count of the others.
fn warn_by_code<'a>(output: &mut Output, warnings: impl IntoIterator<Item = (&'a str, String)>) {
    let mut codes = std::collections::BTreeMap::new();
    for (code, message) in warnings {
        codes.entry(code).or_insert((message, 0)).1 += 1;
    }
    for (code, (message, count)) in codes {
        output.warn(
            code,
            if count > 1 { format!("{message} (and {} more like it)", count - 1) } else { message },
        );
    }
}
