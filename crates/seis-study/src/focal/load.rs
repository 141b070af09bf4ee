//! From waveform files to the problem of one earthquake.

use seis_core::{ChannelId, Event, Unit};
use seis_focal::waveform::Problem;
use seis_io::Waveforms;
use seis_signal::prepare::origin_delay;

use super::Settings;
use crate::markers::{Rays, read_waveforms};
use crate::{Error, Output};

fn event(
    settings: &Settings,
    of_headers: Option<Event>,
    output: &mut Output,
) -> Result<Event, Error> {
    let Some(path) = &settings.input.events else { return Ok(of_headers.unwrap_or_default()) };
    let mut listed = seis_io::read_events(path, &settings.tables)?.take(&mut output.warnings);
    let named = listed.iter().position(|event| {
        listed.len() == 1 || of_headers.as_ref().is_some_and(|own| own.id == event.id)
    });
    let index = named.ok_or_else(|| {
        Error::Unusable(format!(
            "{} lists {} events, and the waveforms name none of them: list just one",
            path.display(),
            listed.len()
        ))
    })?;
    Ok(listed.swap_remove(index))
}

/// The event, and its screened records in the model.
pub(super) fn problem(settings: &Settings, output: &mut Output) -> Result<(Event, Problem), Error> {
    let (Settings { input, tables, .. }, warnings) = (settings, &mut output.warnings);
    let [path] = &input.models[..] else {
        return Err(Error::Missing { what: "the one velocity model", flag: "--model FILE" });
    };
    let model = seis_io::read_velocity_model(path, tables)?.take(warnings);
    let mut all = Waveforms::default();
    for path in &input.waveforms {
        let file = read_waveforms(path, warnings)?;
        if all.event.is_none() {
            (all.event, all.origin_is_reference_time) = (file.event, file.origin_is_reference_time);
        }
        all.traces.extend(file.traces);
        all.stations.extend(file.stations);
    }
    let inventory = crate::inventory::read(&input.inventory_paths(), tables, warnings)?
        .with_stations(all.stations);

    let mut event = event(settings, all.event, output)?;
    let origin = event
        .time
        .ok_or(Error::Missing { what: "the origin time", flag: "--events, or the SAC header O" })?;
    event.epicentre.ok_or(Error::Missing {
        what: "the epicentre",
        flag: "--events, or the SAC headers EVLA and EVLO",
    })?;
    let rays = Rays { event: &event, inventory: &inventory, model: &model };
    if let Some(delay) =
        origin_delay(&all.traces, origin, &|id: &ChannelId| rays.travel(id, origin))
    {
        let found = format!(
            "the first onsets put the origin at {:.1}, {:.1} s from",
            origin + delay,
            delay.as_s().abs()
        );
        // Programs leave IZTYPE as it was when they cut a record, so it is the weaker evidence.
        if all.origin_is_reference_time && input.events.is_none() {
            output.warn("origin_time_moved", format!("the SAC header O is missing, and IZTYPE says that the reference time is the origin; but {found} it, and that time is used: set O, or give --events"));
            event.time = Some(origin + delay);
        } else {
            output.warn(
                "origin_time_doubtful",
                format!("{found} the given one; check it, and the stations' clocks"),
            );
        }
    }

    let unit: Option<Unit> = input.units.as_deref().map(str::parse).transpose()?;
    let problem =
        Problem::from_traces(model, &event, &all.traces, &inventory, unit, &settings.waveform)?;
    Ok((event, problem))
}
