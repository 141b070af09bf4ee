//! From files to the records of one event that has a place.

use seis_core::Warning;

use super::Settings;
use crate::recording::{Files, Recording};
use crate::{Error, inventory};

pub(super) fn all(settings: &Settings, warnings: &mut Vec<Warning>) -> Result<Recording, Error> {
    let Settings { input, tables, screen, .. } = settings;
    if input.records.is_empty() {
        return Err(Error::Missing { what: "the waveform data", flag: "--records PATH" });
    }
    let files = Files {
        records: &input.records,
        inventory: inventory::paths(&[
            (&input.stations, &input.more_stations),
            (&input.responses, &input.more_responses),
        ]),
        events: input.events.as_deref(),
        event: input.event.as_deref(),
        picks: input.picks.as_deref(),
        model: input.model.as_deref(),
        tables,
        screen,
    };
    let recording = files.read(warnings)?;
    if recording.records.event().epicentre.is_none() {
        return Err(Error::Missing {
            what: "the epicentre",
            flag: "--events FILE, or SAC files with EVLA and EVLO",
        });
    }
    if recording.inventory.stations().is_empty() {
        return Err(Error::Missing {
            what: "the place of every station",
            flag: "--stations PATH, or SAC files with STLA and STLO",
        });
    }
    Ok(recording)
}
