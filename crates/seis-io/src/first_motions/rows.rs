use std::collections::HashMap;

use seis_core::{Event, Length, Phase, Wave, check};

use super::{FirstMotion, FirstMotions, onset_weight};
use crate::table::{Column, Table, Unit};
use crate::tables::picks::{PHASE, onset, polarity};
use crate::{Error, Loaded};

const fn angle(names: &'static [&'static str]) -> Column {
    Column::new(names).in_unit(Unit::Degrees)
}

const POLARITY: Column = Column::new(&["polarity", "first_motion", "p_polarity", "pol", "fm"]);
const AZIMUTH: Column = angle(&["azimuth", "az", "azi", "azim"]);
const TAKEOFF: Column = angle(&["takeoff", "takeoff_angle", "toa", "ain"]);

/// The first three are all that a mechanism needs.
pub(super) const COLUMNS: &[Column] = &[
    POLARITY,
    AZIMUTH,
    TAKEOFF,
    Column::EVENT,
    Column::NETWORK,
    Column::STATION,
    Column::CHANNEL,
    PHASE,
    Column::new(&["onset"]),
    Column::new(&["weight", "wt", "wgt"]),
    Column::new(&["amplitude_class"]),
    Column::new(&["s_p_ratio"]),
    angle(&["azimuth_sd", "azimuth_uncertainty", "azimuth_error"]),
    angle(&["takeoff_sd", "takeoff_uncertainty", "takeoff_error"]),
    Column::new(&["distance", "dist", "epicentral_distance"]).in_unit(Unit::Kilometres),
    Column::new(&["origin_latitude", "event_latitude", "evla"]).in_unit(Unit::DegreesNorth),
    Column::new(&["origin_longitude", "event_longitude", "evlo"]).in_unit(Unit::DegreesEast),
    Column::new(&["origin_depth", "event_depth", "evdp"]).in_unit(Unit::Kilometres),
];

pub(super) fn read(table: Table) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let motion = table.require(&POLARITY)?;
    let mut fields = [None; COLUMNS.len()];
    for (field, column) in fields.iter_mut().zip(COLUMNS) {
        *field = table.find(column)?;
    }
    let [_, azimuth, takeoff, event, network, station, channel, phase, rest @ ..] = fields;
    let [sharpness, weight, class, ratio, azimuth_sd, takeoff_sd, distance, north, east, depth] =
        rest;
    if station.is_none() {
        table.require(&AZIMUTH).and(table.require(&TAKEOFF))?;
    }
    let (mut events, mut places) = (Vec::<FirstMotions>::new(), HashMap::new());
    let read = table.read(|row| {
        let sign = row.number(motion).ok().flatten();
        if let Some(sign) = sign {
            check::within("polarity", sign, -1.0, 1.0)?;
        }
        let usual_weight = sign.map_or(1.0, f64::abs) * onset_weight(onset(row.text(sharpness))?);
        let name = row.text(station);
        let (own_network, code) = match name.split('.').collect::<Vec<_>>()[..] {
            [network, code] | [network, code, _, _] => (network, code),
            [code, location, _] if location.len() <= 2 => ("", code),
            [network, code, _] => (network, code),
            _ => ("", name),
        };
        let reading = FirstMotion {
            network: Some(row.text(network))
                .filter(|code| !code.is_empty())
                .unwrap_or(own_network)
                .into(),
            station: code.into(),
            channel: row.text(channel).into(),
            polarity: polarity(row.text(motion))?,
            weight: row.number(weight)?.unwrap_or(usual_weight),
            amplitude_class: row.number(class)?,
            s_p_ratio: row.number(ratio)?,
            azimuth_deg: row.number(azimuth)?,
            takeoff_deg: row.number(takeoff)?,
            azimuth_sd_deg: row.number(azimuth_sd)?,
            takeoff_sd_deg: row.number(takeoff_sd)?,
            distance_km: row.number(distance)?,
        };
        let mut origin = Event::new(event.map_or(Ok("1"), |field| row.required_text(field))?);
        (origin.epicentre, origin.depth) =
            (row.point(north, east)?, row.number(depth)?.map(Length::km));
        let place = *places.entry(origin.id.clone()).or_insert(events.len());
        if place == events.len() {
            events.push(FirstMotions { event: origin, ..FirstMotions::default() });
        }
        let is_p =
            row.text(phase).is_empty() || Phase::from_name(row.text(phase)).wave() == Some(Wave::P);
        if is_p && (reading.polarity.is_some() || reading.s_p_ratio.is_some()) {
            events[place].readings.push(reading);
        } else {
            row.note("no_polarity", || "the row has no P polarity, and is left out".into());
        }
        Ok(())
    })?;
    Ok(read.map(|_| events))
}
