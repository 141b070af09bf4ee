//! From files to a problem and the members of its ensemble.

use std::collections::HashMap;

use seis_core::{Event, VelocityModel};
use seis_locate::ensemble::{self, Member};
use seis_locate::{Corrections, Problem};

use super::Settings;
use crate::{Error, Output, inventory};

type NamedModel = (String, VelocityModel);

/// What the files hold.
pub(super) struct Data {
    pub(super) problem: Problem,
    models: Vec<NamedModel>,
    pub(super) known: HashMap<String, Event>,
}

impl Data {
    pub(super) fn read(settings: &Settings, output: &mut Output) -> Result<Self, Error> {
        settings.locate.validate()?;
        settings.stats.iter().try_for_each(seis_stats::Settings::validate)?;
        let (problem, models) = problem_and_models(settings, output)?;
        Ok(Self { known: known_events(settings, &problem, output)?, problem, models })
    }

    /// The model of the first run.
    pub(super) fn model(&self) -> &VelocityModel {
        &self.models[0].1
    }

    /// The runs of the ensemble, once the first run has chosen `radius_km`.
    pub(super) fn members(
        &self,
        choices: &ensemble::Settings,
        settings: &seis_locate::Settings,
        radius_km: Option<f64>,
    ) -> Result<Vec<Member>, Error> {
        let mut base = settings.clone();
        base.cycles.radius_km = radius_km;
        if base.corrections == Corrections::SourceSpecific
            && radius_km.is_none()
            && choices.radii_km.is_empty()
        {
            base.corrections = Corrections::Static;
        }
        let mut members = Vec::new();
        for (name, model) in &self.models {
            let prefix = if self.models.len() > 1 { format!("{name}: ") } else { String::new() };
            for mut member in choices.members(model, &base)? {
                member.label.insert_str(0, &prefix);
                members.push(member);
            }
        }
        Ok(members)
    }
}

fn problem_and_models(
    Settings { input, tables, ensemble, .. }: &Settings,
    output: &mut Output,
) -> Result<(Problem, Vec<NamedModel>), Error> {
    let picks =
        input.picks.as_ref().ok_or(Error::Missing { what: "the picks file", flag: "--picks" })?;
    let stations = input.inventory_paths();
    if stations.is_empty() {
        return Err(Error::Missing { what: "the station list", flag: "--stations" });
    }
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
    let inventory = inventory::read_places(&stations, tables, &mut output.warnings)?;
    let mut models = Vec::new();
    for path in &input.models {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        models.push((name, seis_io::read_velocity_model(path, tables)?.take(&mut output.warnings)));
    }
    Ok((Problem::from_inventory(picks, inventory)?, models))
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
