//! From files to one event's records, its sensors and the model.

use std::path::Path;

use seis_core::{Event, Inventory, Pick, VelocityModel, Warning};
use seis_egf::Records;
use seis_io::Waveforms;

use super::Settings;
use crate::markers::{Rays, read_waveforms};
use crate::{Error, inventory};

/// A message lists this many of a file's events.
const LISTED_IDS: usize = 12;

pub(super) struct Loaded {
    pub(super) records: Records,
    pub(super) inventory: Inventory,
    pub(super) model: VelocityModel,
}

/// The last part of a QuakeML id, which is the catalogue's own.
fn short_id(event: &Event) -> &str {
    event.id.rsplit(['/', '=']).next().unwrap_or(&event.id)
}

/// The event of `file` that `id` names, or its only one.
fn listed_event(file: &Path, events: &[Event], id: Option<&str>) -> Result<Event, Error> {
    let is_named = |event: &&Event| {
        id.is_none_or(|id| {
            event.id.eq_ignore_ascii_case(id) || short_id(event).eq_ignore_ascii_case(id)
        })
    };
    let named: Vec<&Event> = events.iter().filter(is_named).collect();
    if let [event] = named[..] {
        return Ok(event.clone());
    }
    let mut ids = events.iter().take(LISTED_IDS).map(short_id).collect::<Vec<_>>().join(", ");
    if events.len() > LISTED_IDS {
        ids += &format!(" and {} more", events.len() - LISTED_IDS);
    }
    let file = file.display();
    Err(Error::Unusable(match id {
        _ if events.is_empty() => format!("{file} lists no event"),
        None => format!("{file} lists {} events: choose one of {ids} with --event", events.len()),
        Some(id) if named.is_empty() => format!("{file} has no event {id}: its ids are {ids}"),
        Some(id) => format!("{file} lists event {id} {} times", named.len()),
    }))
}

fn waveforms(settings: &Settings, warnings: &mut Vec<Warning>) -> Result<Waveforms, Error> {
    let mut all: Option<Waveforms> = None;
    for path in &settings.input.records {
        let mut notes = Vec::new();
        let next = read_waveforms(path, &mut notes)?;
        // A file of many events is full of gaps. The screening names those that lie in a window.
        warnings.extend(notes.into_iter().filter(|note| note.code != "gap"));
        match &mut all {
            Some(all) => {
                all.traces.extend(next.traces);
                all.stations.extend(next.stations);
                all.markers.extend(next.markers);
                all.event = all.event.take().or(next.event);
            }
            None => all = Some(next),
        }
    }
    all.ok_or(Error::Missing { what: "the waveform data", flag: "--records PATH" })
}

/// The picks of `event` in `file`. An event that has no id takes those of a file with only one.
fn listed_picks(
    file: &Path,
    event: &Event,
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Pick>, Error> {
    let mut picks = seis_io::read_picks(file, &settings.tables)?.take(warnings);
    let ids = ["", &event.id, short_id(event)];
    let takes_all = event.id.is_empty() && picks.iter().all(|pick| pick.event == picks[0].event);
    picks.retain(|pick| takes_all || ids.iter().any(|id| id.eq_ignore_ascii_case(&pick.event)));
    if picks.is_empty() {
        let message = format!("{} has no picks of event {}", file.display(), event.id);
        warnings.push(Warning::new("no_picks", message));
    }
    picks.iter_mut().for_each(|pick| pick.event.clear());
    Ok(picks)
}

pub(super) fn all(settings: &Settings, warnings: &mut Vec<Warning>) -> Result<Loaded, Error> {
    let Settings { input, tables, .. } = settings;
    let waveforms = waveforms(settings, warnings)?;
    let mut event = match &input.events {
        Some(file) => listed_event(
            file,
            &seis_io::read_events(file, tables)?.take(warnings),
            input.event.as_deref(),
        )?,
        None => {
            let mut event = waveforms.event.clone().unwrap_or_default();
            event.id = input.event.clone().unwrap_or(event.id);
            event
        }
    };
    if event.epicentre.is_none() {
        return Err(Error::Missing {
            what: "the epicentre",
            flag: "--events FILE, or SAC files with EVLA and EVLO",
        });
    }
    let paths = inventory::paths(&[
        (&input.stations, &input.more_stations),
        (&input.responses, &input.more_responses),
    ]);
    let inventory =
        inventory::read(&paths, tables, warnings)?.with_stations(waveforms.stations.clone());
    if inventory.stations().is_empty() {
        return Err(Error::Missing {
            what: "the place of every station",
            flag: "--stations PATH, or SAC files with STLA and STLO",
        });
    }
    let model = match &input.model {
        Some(file) => seis_io::read_velocity_model(file, tables)?.take(warnings),
        None => VelocityModel::ak135(),
    };

    let mut picks = match &input.picks {
        Some(file) => listed_picks(file, &event, settings, warnings)?,
        None => Vec::new(),
    };
    let rays = Rays { event: &event, inventory: &inventory, model: &model };
    let mut marked = rays.marked_picks(&waveforms, &settings.screen, warnings);
    marked.retain(|mark| {
        !picks.iter().any(|it| {
            it.is_at(&mark.network, &mark.station) && it.phase.wave() == mark.phase.wave()
        })
    });
    picks.extend(marked);
    event.id = match (short_id(&event), event.time) {
        ("", Some(time)) => format!("{time:.0}"),
        ("", None) => "main".into(),
        (id, _) => id.into(),
    };
    Ok(Loaded {
        records: Records::new(event, waveforms.traces)?.with_picks(&picks),
        inventory,
        model,
    })
}
