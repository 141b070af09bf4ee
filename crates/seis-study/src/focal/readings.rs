//! From files to problems: reversals, distances and rays.

use std::collections::HashMap;

use rayon::prelude::*;
use seis_core::{
    Angle, Event, GeoPoint, Inventory, Length, Phase, Pick, Polarity, Time, VelocityModel, check,
};
use seis_focal::first_motion::{Problem, Ray, Reading, Tracer};
use seis_io::{FirstMotion, FirstMotions, Reversal};

use super::polarities::warn_by_code;
use super::{Case, Settings};
use crate::{Error, Output, inventory};

/// A sensor deeper than this is named, since rays are traced to sea level.
const DEEP_SENSOR: Length = Length::m(100.0);

/// A warning's code and message.
type Note = (&'static str, String);

struct Network<'a> {
    settings: &'a Settings,
    inventory: Inventory,
    models: Vec<VelocityModel>,
    reversals: Vec<Reversal>,
}

pub(super) fn cases(settings: &Settings, output: &mut Output) -> Result<Vec<Case>, Error> {
    let (input, tables, choice) = (&settings.input, &settings.tables, &settings.readings);
    check::settings(&[
        ("max_distance_km", choice.max_distance_km, (0.0, 20_100.0)),
        ("depth_sd_km", Some(choice.depth_sd_km), (0.0, 1000.0)),
        ("min_signal_to_noise", Some(choice.min_signal_to_noise), (0.0, 1e6)),
    ])?;
    let events = events(settings, output)?;
    let paths = input.inventory_paths();
    let inventory = if input.waveforms.is_empty() {
        inventory::read_places(&paths, tables, &mut output.warnings)?
    } else {
        // The records' own reading of these files reports on them.
        inventory::read(&paths, tables, &mut Vec::new())?
    };
    let has_stations = !inventory.stations().is_empty();
    let mut network = Network { settings, inventory, models: Vec::new(), reversals: Vec::new() };
    if let Some(path) = &input.reversals {
        network.reversals = seis_io::read_reversals(path, tables)?.take(&mut output.warnings);
    }
    for path in &input.models {
        network.models.push(seis_io::read_hash_model(path, tables)?.take(&mut output.warnings));
    }
    let mut readings = events.iter().flat_map(|event| &event.readings);
    if !has_stations && readings.clone().all(|reading| stated_angles(reading).is_none()) {
        return Err(Error::Missing {
            what: "the direction of every ray",
            flag: "azimuth and take-off columns, or --stations",
        });
    }
    if readings.any(|reading| stated_angles(reading).is_none()) {
        if has_stations && network.models.is_empty() {
            output.warn(
                "default_model",
                "no --model was given, so rays are traced in the crust of ak135",
            );
            network.models.push(VelocityModel::default_crust());
        }
    } else if !network.models.is_empty() && input.waveforms.is_empty() {
        output.warn("model_unused", "every reading has its angles, so no ray is traced");
    }

    let (cases, notes): (Vec<_>, Vec<_>) =
        events.par_iter().map(|event| network.case(event)).unzip();
    warn_by_code(output, notes.into_iter().flatten());
    let cases: Vec<Case> = cases.into_iter().flatten().collect();
    if cases.is_empty() {
        return Err(Error::Unusable("no event has a usable polarity".into()));
    }
    if !choice.composite {
        return Ok(cases);
    }
    let problem = Problem::composite(cases.iter().map(|case| &case.problem))?;
    let stations = cases.into_iter().flat_map(|case| case.stations).collect();
    Ok(vec![Case { event: Event::new("composite"), stations, problem }])
}

/// The first motions, joined by id with the catalogue and the amplitudes.
fn events(settings: &Settings, output: &mut Output) -> Result<Vec<FirstMotions>, Error> {
    let (input, tables) = (&settings.input, &settings.tables);
    let path = input
        .polarities
        .as_ref()
        .ok_or(Error::Missing { what: "the file of first motions", flag: "--polarities" })?;
    let mut events = seis_io::read_first_motions(path, tables)?.take(&mut output.warnings);
    let places: HashMap<String, usize> =
        events.iter().zip(0..).map(|(read, place)| (read.event.id.clone(), place)).collect();
    if let Some(path) = &input.events {
        let (listed, mut matched) =
            (seis_io::read_events(path, tables)?.take(&mut output.warnings), 0);
        let is_only = listed.len() == 1 && events.len() == 1 && events[0].event.id == "1";
        for mut event in listed {
            let Some(place) = places.get(&event.id).copied().or(is_only.then_some(0)) else {
                continue;
            };
            let own = std::mem::take(&mut events[place].event);
            (event.time, event.epicentre) =
                (event.time.or(own.time), event.epicentre.or(own.epicentre));
            (event.depth, event.magnitude) =
                (event.depth.or(own.depth), event.magnitude.or(own.magnitude));
            (events[place].event, matched) = (event, matched + 1);
        }
        if matched < events.len() {
            output.warn(
                "event_not_listed",
                format!("{} lacks {} of the events", path.display(), events.len() - matched),
            );
        }
    }
    if let Some(path) = &input.amplitudes {
        let (least, mut strays) = (settings.readings.min_signal_to_noise, Vec::new());
        for ratios in seis_io::read_hash_ratios(path, input.corrections.as_deref(), least, tables)?
            .take(&mut output.warnings)
        {
            match places.get(&ratios.event.id) {
                Some(&place) => events[place].readings.extend(ratios.readings),
                None => strays.push((
                    "ratios_unused",
                    format!("event {} has amplitudes but no polarities", ratios.event.id),
                )),
            }
        }
        warn_by_code(output, strays);
    }
    Ok(events)
}

fn stated_angles(reading: &FirstMotion) -> Option<(f64, f64)> {
    reading.azimuth_deg.zip(reading.takeoff_deg)
}

impl Network<'_> {
    fn case(&self, read: &FirstMotions) -> (Option<Case>, Vec<Note>) {
        let (event, mut notes) = (&read.event, Vec::new());
        let (mut readings, mut stations, mut tracer) = (Vec::new(), Vec::new(), None);
        for motion in &read.readings {
            let mut note = |code, words: &str| {
                notes.push((
                    code,
                    format!("event {}, station {}: {words}", event.id, motion.station),
                ))
            };
            let needs_place = stated_angles(motion).is_none()
                || motion.distance_km.is_none() && self.settings.readings.max_distance_km.is_some();
            let mut doubts = Vec::new();
            let position = needs_place.then(|| self.position(motion, event, &mut doubts)).flatten();
            let measured = || Some(event.epicentre?.path_to(position?).distance.as_km());
            if let Some(most) = self.settings.readings.max_distance_km {
                match motion.distance_km.or_else(measured) {
                    Some(km) if km > most => {
                        note("too_far", &format!("it is further than {most} km, and is left out"));
                        continue;
                    }
                    Some(_) => {}
                    None => note(
                        "distance_unknown",
                        "its distance is not known, so the limit does not apply",
                    ),
                }
            }
            doubts.iter().for_each(|(code, words)| note(code, words));
            let verdicts =
                || self.reversals.iter().map(|reversal| reversal.applies(motion, event.time));
            let mut polarity = motion.polarity;
            if verdicts().any(|verdict| verdict == Some(true)) {
                polarity = polarity
                    .map(|seen| if seen == Polarity::Up { Polarity::Down } else { Polarity::Up });
            } else if verdicts().any(|verdict| verdict.is_none()) {
                note(
                    "reversal_undated",
                    "the station was reversed at times, but the event has no time, so it is taken as read",
                );
            }
            match self
                .ray(read, motion, position, &mut tracer)
                .and_then(|ray| reading(ray, polarity, motion))
            {
                Ok(reading) => {
                    readings.push(reading);
                    stations.push(motion.station.clone());
                }
                Err(error) => note("bad_reading", &format!("{error}; the reading is left out")),
            }
        }
        let problem = Problem::new(readings)
            .map_err(|error| notes.push(("no_mechanism", format!("event {}: {error}", event.id))));
        (problem.ok().map(|problem| Case { event: event.clone(), stations, problem }), notes)
    }

    /// Where the reading's sensor stood at the time of the event.
    fn position(
        &self,
        motion: &FirstMotion,
        event: &Event,
        notes: &mut Vec<Note>,
    ) -> Option<GeoPoint> {
        let mut pick = Pick::new("", "", Phase::P, event.time.unwrap_or(Time::UNIX_EPOCH));
        (pick.network, pick.station) = (motion.network.clone(), motion.station.clone());
        (pick.location, pick.channel) = (motion.location.clone(), motion.channel.clone());
        let (sensor, has_moved) = match event.time {
            Some(_) => (self.inventory.sensor_of(&pick), false),
            None => inventory::latest(&self.inventory, pick),
        };
        let place = sensor.place?;
        notes.extend(sensor.place_doubt.map(|doubt| (doubt.code(), doubt.to_string())));
        if has_moved {
            let words = "it has moved and the event has no time, so its last site is taken";
            notes.push(("station_moved", words.into()));
        }
        if place.burial > DEEP_SENSOR && stated_angles(motion).is_none() {
            let metres = place.burial.as_m();
            let words =
                format!("its sensor is {metres:.0} m down, but its ray is traced to sea level");
            notes.push(("burial_ignored", words));
        }
        Some(place.position)
    }

    fn ray(
        &self,
        read: &FirstMotions,
        motion: &FirstMotion,
        position: Option<GeoPoint>,
        tracer: &mut Option<Tracer>,
    ) -> Result<Ray, Error> {
        let choice = &self.settings.readings;
        if let Some((azimuth, takeoff)) = stated_angles(motion) {
            let takeoff = if choice.takeoff_from_up { 180.0 - takeoff } else { takeoff };
            let [azimuth_sd, takeoff_sd] =
                [motion.azimuth_sd_deg, motion.takeoff_sd_deg].map(|sd| sd.map(Angle::degrees));
            return Ok(Ray::new(Angle::degrees(azimuth), Angle::degrees(takeoff))?
                .with_errors(azimuth_sd, takeoff_sd)?);
        }
        let lacks = |what: &str| Error::Unusable(format!("it has no angles, and {what}"));
        let position = position.ok_or_else(|| lacks("the station is not listed"))?;
        let tracer = match tracer {
            Some(tracer) => tracer,
            None => {
                let hypocentre = read
                    .event
                    .hypocentre()
                    .ok_or_else(|| lacks("the event has no hypocentre (see --events)"))?;
                let depth_sd = Length::km(read.depth_sd_km.unwrap_or(choice.depth_sd_km));
                tracer.insert(Tracer::new(
                    hypocentre,
                    depth_sd,
                    &self.models,
                    &self.settings.first_motion,
                )?)
            }
        };
        Ok(tracer.ray_to(position)?)
    }
}

fn reading(ray: Ray, polarity: Option<Polarity>, motion: &FirstMotion) -> Result<Reading, Error> {
    let mut reading = Reading::new(ray, polarity).with_weight(motion.weight)?;
    if let Some(class) = motion.amplitude_class {
        reading = reading.with_amplitude(class)?;
    }
    if let Some(ratio) = motion.s_p_ratio {
        reading = reading.with_s_p_ratio(ratio)?;
    }
    Ok(reading)
}
