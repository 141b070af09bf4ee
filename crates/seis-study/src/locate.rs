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
mod report;

use std::collections::HashMap;
use std::path::PathBuf;

pub use catalog::Entry;
use seis_core::{Event, Observer, Seed, StopReason, VelocityModel};
use seis_io::TableSettings;
use seis_locate::ensemble::{self, Ensemble, Member};
use seis_locate::{Corrections, Problem};
use serde::{Deserialize, Serialize};

use crate::{Error, Failure, Format, Output, Run, StudySettings};

/// The inputs and choices of [`run`].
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

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.locate.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input { picks, stations, models, events } = &mut self.input;
        [picks, stations, events].into_iter().flatten().chain(models).collect()
    }
}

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
}

/// Locates every event, and runs the ensemble if there is one.
///
/// Unless the ensemble lists radii, its members keep the one that the first run chose.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("locate", settings, |output| {
        settings.locate.validate()?;
        let (problem, models) = load(settings, output)?;
        let known = known_events(settings, &problem, output)?;
        let located = seis_locate::solve(&problem, &models[0].1, &settings.locate, observer)?;
        let wanted = settings
            .ensemble
            .as_ref()
            .filter(|_| !located.events.is_empty() && located.stop != StopReason::Cancelled);
        let mut ensemble = None;
        if let Some(choices) = wanted {
            let members = members(choices, &models, &settings.locate, &located)?;
            match ensemble::solve(&problem, &members, choices.weighting, observer) {
                Err(seis_locate::Error::Empty(_)) => {
                    output
                        .warn("cancelled", "the ensemble was cancelled before its first run ended");
                }
                outcome => ensemble = Some(outcome?),
            }
        }
        let catalog = catalog::entries(&located, ensemble.as_ref(), &known);
        let solution = Solution { problem, located, ensemble, catalog };
        report::write(&solution, output)?;
        Ok(solution)
    })
}

type NamedModel = (String, VelocityModel);

fn load(
    Settings { input, tables, ensemble, .. }: &Settings,
    output: &mut Output,
) -> Result<(Problem, Vec<NamedModel>), Error> {
    let picks =
        input.picks.as_ref().ok_or(Error::Missing { what: "the picks file", flag: "--picks" })?;
    let stations = input
        .stations
        .as_ref()
        .ok_or(Error::Missing { what: "the station list", flag: "--stations" })?;
    if input.models.is_empty() {
        return Err(Error::Missing { what: "the velocity model", flag: "--model" });
    }
    if input.models.len() > 1 && ensemble.is_none() {
        return Err(Error::Unusable("several velocity models need --ensemble".into()));
    }
    let mut picks = seis_io::read_picks(picks, tables)?.take(&mut output.warnings);
    if picks.iter().all(|pick| pick.event.is_empty()) {
        output.warn("no_event_ids", "the picks name no event, so all are taken for one, called 1");
        picks.iter_mut().for_each(|pick| pick.event = "1".into());
    }
    let stations = seis_io::read_stations(stations, tables)?.take(&mut output.warnings);
    let mut models = Vec::new();
    for path in &input.models {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        models.push((name, seis_io::read_velocity_model(path, tables)?.take(&mut output.warnings)));
    }
    Ok((Problem::new(picks, stations)?, models))
}

/// The events that have a magnitude or a type, by id.
fn known_events(
    Settings { input, tables, .. }: &Settings,
    problem: &Problem,
    output: &mut Output,
) -> Result<HashMap<String, Event>, Error> {
    let mut events = Vec::new();
    // A table of picks need not describe events, and what ails its lines has been reported.
    if let Some(mut found) =
        input.picks.as_ref().and_then(|path| seis_io::read_events(path, tables).ok())
    {
        found.warnings.retain(|warning| warning.code == "bad_item");
        events = found.take(&mut output.warnings);
    }
    if let Some(path) = &input.events {
        let listed = seis_io::read_events(path, tables)?.take(&mut output.warnings);
        let sized: HashMap<&str, bool> =
            listed.iter().map(|event| (event.id.as_str(), event.magnitude.is_some())).collect();
        let lacking: Vec<&str> =
            problem.event_ids().filter(|id| sized.get(id) != Some(&true)).collect();
        if let Some(first) = lacking.first() {
            let message = format!(
                "{} gives no magnitude for {} events, such as {first}",
                path.display(),
                lacking.len()
            );
            output.warn("no_magnitude", message);
        }
        events.extend(listed);
    }
    let mut known: HashMap<String, Event> = HashMap::new();
    for event in events {
        let entry = known.entry(event.id).or_default();
        entry.magnitude = event.magnitude.or(entry.magnitude.take());
        entry.kind = event.kind.or(entry.kind.take());
    }
    Ok(known)
}

fn members(
    choices: &ensemble::Settings,
    models: &[NamedModel],
    settings: &seis_locate::Settings,
    first: &seis_locate::Solution,
) -> Result<Vec<Member>, Error> {
    let mut base = settings.clone();
    base.cycles.radius_km = first.radius_km;
    if base.corrections == Corrections::SourceSpecific
        && first.radius_km.is_none()
        && choices.radii_km.is_empty()
    {
        base.corrections = Corrections::Static;
    }
    let mut members = Vec::new();
    for (name, model) in models {
        let prefix = if models.len() > 1 { format!("{name}: ") } else { String::new() };
        for mut member in choices.members(model, &base)? {
            member.label.insert_str(0, &prefix);
            members.push(member);
        }
    }
    Ok(members)
}
