use std::collections::HashMap;

use seis_core::{ChannelId, Event, Length, Phase, Wave, check};

use super::{FirstMotion, FirstMotions, onset_weight};
use crate::table::{Column, Table, Unit};
use crate::tables::Codes;
use crate::tables::picks::{PHASE, POLARITY, onset, polarity};
use crate::{Error, Loaded};

const fn angle(names: &'static [&'static str]) -> Column {
    Column::new(names).in_unit(Unit::Degrees)
}

const AZIMUTH: Column = angle(&["azimuth", "az", "azi", "azim"]);
pub(crate) const TAKEOFF: Column = angle(&["takeoff", "takeoff_angle", "toa", "ain"]);

/// The first three are all that a mechanism needs.
pub(crate) const COLUMNS: &[Column] = &[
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
    let [_, azimuth, takeoff, event, _, station, _, phase, rest @ ..] = fields;
    let [sharpness, weight, class, ratio, azimuth_sd, takeoff_sd, distance, north, east, depth] =
        rest;
    if station.is_none() {
        table.require(&AZIMUTH).and(table.require(&TAKEOFF))?;
    }
    let codes = station.map(|field| Codes::find(&table, field)).transpose()?;
    let (mut events, mut places) = (Vec::<FirstMotions>::new(), HashMap::new());
    let read = table.read(|row| {
        let sign = row.number(motion).ok().flatten();
        if let Some(sign) = sign {
            check::within("polarity", sign, -1.0, 1.0)?;
        }
        let usual_weight =
            sign.map_or(1.0, f64::abs) * onset_weight(onset(row.keyword(sharpness))?);
        let (id, location) = match &codes {
            Some(codes) if !row.text(station).is_empty() => codes.read_with_location(row)?,
            _ => (ChannelId::default(), None),
        };
        let reading = FirstMotion {
            network: id.network,
            station: id.station,
            location,
            channel: id.channel,
            polarity: polarity(row.keyword(motion))?,
            weight: row.number(weight)?.unwrap_or(usual_weight),
            amplitude_class: row.number(class)?,
            s_p_ratio: row.number(ratio)?,
            azimuth_deg: row.number(azimuth)?,
            takeoff_deg: row.number(takeoff)?,
            azimuth_sd_deg: row.number(azimuth_sd)?,
            takeoff_sd_deg: row.number(takeoff_sd)?,
            distance_km: row.number(distance)?,
        };
        event.map(|field| row.required_text(field)).transpose()?;
        let mut origin = if event.is_some() { Event::new(&row.id(event)) } else { Event::new("1") };
        (origin.epicentre, origin.depth) =
            (row.point(north, east)?, row.number(depth)?.map(Length::km));
        let place = *places.entry(origin.id.clone()).or_insert(events.len());
        if place == events.len() {
            events.push(FirstMotions { event: origin, ..FirstMotions::default() });
        }
        let is_p = row.keyword(phase).is_empty()
            || Phase::from_name(row.keyword(phase)).wave() == Some(Wave::P);
        if is_p && (reading.polarity.is_some() || reading.s_p_ratio.is_some()) {
            events[place].readings.push(reading);
        } else {
            row.note("no_polarity", || "the row has no P polarity, and is left out".into());
        }
        Ok(())
    })?;
    Ok(read.map(|_| events))
}
