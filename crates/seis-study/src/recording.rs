//! From files to one event's records, its sensors and the model.

use std::path::{Path, PathBuf};

use seis_core::{Event, Inventory, Pick, VelocityModel, Warning};
use seis_egf::Records;
use seis_io::{TableSettings, Waveforms};
use seis_signal::prepare;

use crate::markers::{Rays, read_waveforms};
use crate::{Error, inventory};

/// A message lists this many of a file's events.
const LISTED_IDS: usize = 12;

/// The files of a study of one event, and how they are read.
pub(crate) struct Files<'a> {
    /// There must be one or more.
    pub(crate) records: &'a [PathBuf],
    pub(crate) inventory: Vec<PathBuf>,
    pub(crate) events: Option<&'a Path>,
    pub(crate) event: Option<&'a str>,
    pub(crate) picks: Option<&'a Path>,
    pub(crate) model: Option<&'a Path>,
    pub(crate) tables: &'a TableSettings,
    pub(crate) screen: &'a prepare::Settings,
}

pub(crate) struct Recording {
    pub(crate) records: Records,
    pub(crate) inventory: Inventory,
    pub(crate) model: VelocityModel,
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

impl Files<'_> {
    fn waveforms(&self, warnings: &mut Vec<Warning>) -> Result<Waveforms, Error> {
        let mut all = Waveforms::default();
        for path in self.records {
            let mut notes = Vec::new();
            let next = read_waveforms(path, &mut notes)?;
            // A file of many events is full of gaps. The screening names those that lie in a window.
            warnings.extend(notes.into_iter().filter(|note| note.code != "gap"));
            all.traces.extend(next.traces);
            all.stations.extend(next.stations);
            all.markers.extend(next.markers);
            all.event = all.event.take().or(next.event);
        }
        Ok(all)
    }

    /// The listed picks of `event`. An event that has no id takes those of a file with only one.
    fn listed_picks(&self, event: &Event, warnings: &mut Vec<Warning>) -> Result<Vec<Pick>, Error> {
        let Some(file) = self.picks else { return Ok(Vec::new()) };
        let mut picks = seis_io::read_picks(file, self.tables)?.take(warnings);
        let ids = ["", &event.id, short_id(event)];
        let takes_all =
            event.id.is_empty() && picks.iter().all(|pick| pick.event == picks[0].event);
        picks.retain(|pick| takes_all || ids.iter().any(|id| id.eq_ignore_ascii_case(&pick.event)));
        if picks.is_empty() {
            let message = format!("{} has no picks of event {}", file.display(), event.id);
            warnings.push(Warning::new("no_picks", message));
        }
        picks.iter_mut().for_each(|pick| pick.event.clear());
        Ok(picks)
    }

    /// SAC headers give the event if no file does, and the stations and picks that the files lack.
    pub(crate) fn read(&self, warnings: &mut Vec<Warning>) -> Result<Recording, Error> {
        let waveforms = self.waveforms(warnings)?;
        let mut event = match self.events {
            Some(file) => listed_event(
                file,
                &seis_io::read_events(file, self.tables)?.take(warnings),
                self.event,
            )?,
            None => {
                let mut event = waveforms.event.clone().unwrap_or_default();
                event.id = self.event.map_or(event.id, String::from);
                event
            }
        };
        let inventory = inventory::read(&self.inventory, self.tables, warnings)?
            .with_stations(waveforms.stations.clone());
        let model = match self.model {
            Some(file) => seis_io::read_velocity_model(file, self.tables)?.take(warnings),
            None => VelocityModel::ak135(),
        };

        let mut picks = self.listed_picks(&event, warnings)?;
        let rays = Rays { event: &event, inventory: &inventory, model: &model };
        let marked = rays.marked_picks(&waveforms, self.screen, warnings);
        crate::markers::fill_in(&mut picks, marked);
        event.id = match (short_id(&event), event.time) {
            ("", Some(time)) => format!("{time:.0}"),
            ("", None) => "main".into(),
            (id, _) => id.into(),
        };
        Ok(Recording {
            records: Records::new(event, waveforms.traces)?.with_picks(&picks),
            inventory,
            model,
        })
    }
}
