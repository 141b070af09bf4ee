//! The catalogue, and its files.

use std::collections::HashMap;

use seis_core::{Event, GeoPoint, Length, Pick};
use seis_io::{Cell, LocatedEvent, LocatedPick};
use seis_locate::ensemble::{Ensemble, MeanLocation};
use seis_locate::{Location, Origin, Residual};
use serde::{Deserialize, Serialize};

use super::Solution;
use crate::Error;
use crate::output::Table;

/// One event of the catalogue.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// Its id, time and hypocentre, with the magnitude and type that the input gave.
    pub event: Event,
    /// The ensemble's mean if there is one, else that of the single run.
    pub origin: Origin,
    /// The ensemble's epistemic uncertainties of the epicentre and of the depth.
    pub epistemic_km: Option<(f64, f64)>,
}

/// An [`Entry`] as `result.json` keeps it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredEvent {
    /// Its id.
    pub event_id: String,
    /// The ensemble's mean if there is one, else that of the single run.
    pub origin: Origin,
    /// The magnitude that the input gave.
    pub magnitude: Option<f64>,
    /// The ensemble's epistemic uncertainty of the epicentre.
    pub epistemic_radius_km: Option<f64>,
    /// That of the depth.
    pub epistemic_depth_km: Option<f64>,
}

impl Entry {
    pub(super) fn stored(&self) -> StoredEvent {
        StoredEvent {
            event_id: self.event.id.clone(),
            origin: self.origin,
            magnitude: self.event.magnitude.as_ref().map(|magnitude| magnitude.value()),
            epistemic_radius_km: self.epistemic_km.map(|spread| spread.0),
            epistemic_depth_km: self.epistemic_km.map(|spread| spread.1),
        }
    }
}

/// One entry for each event of `located`, in its order.
pub(super) fn entries(
    located: &seis_locate::Solution,
    ensemble: Option<&Ensemble>,
    known: &HashMap<String, Event>,
) -> Vec<Entry> {
    let means = ensemble.into_iter().flat_map(|ensemble| &ensemble.events);
    let means: HashMap<&str, &MeanLocation> =
        means.map(|mean| (mean.event_id.as_str(), mean)).collect();
    let entry = |location: &Location| {
        let mean = means.get(location.event_id.as_str());
        let origin = mean.map_or(location.origin, |mean| mean.origin);
        let mut event = known.get(&location.event_id).cloned().unwrap_or_default();
        event.id.clone_from(&location.event_id);
        (event.time, event.depth) = (Some(origin.time), Some(Length::km(origin.depth_km)));
        event.epicentre = GeoPoint::new(origin.latitude_deg, origin.longitude_deg).ok();
        Entry {
            event,
            origin,
            epistemic_km: mean.map(|mean| (mean.epistemic_radius_km, mean.epistemic_depth_km)),
        }
    };
    located.events.iter().map(entry).collect()
}

pub(super) fn rounded(value: impl Into<Option<f64>>, decimals: i32) -> Cell {
    let scale = 10f64.powi(decimals);
    value.into().map(|value| (value * scale).round() / scale + 0.0).into()
}

const HEADER: [&str; 23] = [
    "event_id",
    "time",
    "lat",
    "lon",
    "depth_km",
    "magnitude",
    "magnitude_type",
    "event_type",
    "rms_s",
    "picks_used",
    "stations_used",
    "gap_deg",
    "nearest_station",
    "nearest_km",
    "ellipse_major_km",
    "ellipse_minor_km",
    "ellipse_azimuth_deg",
    "depth_error_km",
    "time_error_s",
    "second_depth_km",
    "depth_at_limit",
    "epistemic_radius_km",
    "epistemic_depth_km",
];

impl Solution {
    fn entries(&self) -> impl Iterator<Item = (&Entry, &Location)> {
        self.catalog.iter().zip(&self.located.events)
    }

    pub(super) fn catalog_table(&self) -> Table {
        let width = HEADER.len() - if self.ensemble.is_some() { 0 } else { 2 };
        let row = |(Entry { event, origin, epistemic_km }, location): (&Entry, &Location)| {
            let magnitude = event.magnitude.as_ref();
            let mut cells = vec![
                (&event.id).into(),
                origin.time.into(),
                rounded(origin.latitude_deg, 6),
                rounded(origin.longitude_deg, 6),
                rounded(origin.depth_km, 4),
                magnitude.map(|magnitude| magnitude.value()).into(),
                magnitude.map(|magnitude| magnitude.scale()).into(),
                event.kind.as_ref().into(),
                rounded(location.rms_s, 4),
                location.picks_used.into(),
                location.stations_used.into(),
                rounded(location.gap_deg, 1),
                (&location.nearest_station).into(),
                rounded(location.nearest_km, 3),
                rounded(origin.major_km, 4),
                rounded(origin.minor_km, 4),
                rounded(origin.major_azimuth_deg, 1),
                rounded(origin.depth_error_km, 4),
                rounded(origin.time_error_s, 4),
                rounded(location.second_depth_km, 3),
                location.depth_at_limit.into(),
                rounded(epistemic_km.map(|spread| spread.0), 4),
                rounded(epistemic_km.map(|spread| spread.1), 4),
            ];
            cells.truncate(width);
            cells
        };
        Table::new(&HEADER[..width], self.entries().map(row))
    }

    pub(super) fn residual_table(&self) -> Table {
        let mut header = vec![
            "event_id",
            "station",
            "phase",
            "time",
            "residual_s",
            "correction_s",
            "error_s",
            "distance_km",
            "azimuth_deg",
            "takeoff_deg",
            "outlier",
        ];
        let has_codes = |pick: &Pick| pick.location.is_some() || !pick.channel.is_empty();
        if self.problem.picks().iter().any(has_codes) {
            header.extend(["location", "channel"]);
        }
        let row = |residual: &Residual| {
            let pick = &self.problem.picks()[residual.pick];
            let mut cells = vec![
                (&pick.event).into(),
                self.problem.stations()[residual.station].name().into(),
                pick.phase.to_string().into(),
                pick.time.into(),
                rounded(residual.residual_s, 4),
                rounded(residual.correction_s, 4),
                rounded(residual.error_s, 4),
                rounded(residual.distance_km, 3),
                rounded(residual.azimuth_deg, 1),
                rounded(residual.takeoff_deg, 1),
                residual.is_outlier.into(),
                pick.location.as_deref().unwrap_or("??").into(),
                (&pick.channel).into(),
            ];
            cells.truncate(header.len());
            cells
        };
        Table::new(&header, self.located.events.iter().flat_map(|event| &event.residuals).map(row))
    }

    /// A pick under the names of the station list, and without weight if it was not used.
    fn arrival(&self, residual: &Residual) -> LocatedPick {
        let (mut arrival, station) = (
            LocatedPick::from(self.problem.picks()[residual.pick].clone()),
            &self.problem.stations()[residual.station],
        );
        if !station.network.is_empty() {
            (arrival.pick.network, arrival.pick.station) =
                (station.network.clone(), station.code.clone());
        }
        if residual.is_outlier || residual.error_s.is_none() {
            arrival.pick.weight = 0.0;
        }
        (arrival.residual_s, arrival.correction_s) =
            (Some(residual.residual_s), Some(residual.correction_s));
        (arrival.distance_km, arrival.azimuth_deg) =
            (Some(residual.distance_km), Some(residual.azimuth_deg));
        arrival.takeoff_deg = Some(residual.takeoff_deg);
        arrival
    }

    fn located_events(&self) -> Vec<LocatedEvent> {
        let event = |(Entry { event, origin, .. }, location): (&Entry, &Location)| {
            let mut located = LocatedEvent::default();
            (located.event, located.level) = (event.clone(), Some(self.located.level));
            located.ellipse = Some(seis_io::Ellipse {
                major_km: origin.major_km,
                minor_km: origin.minor_km,
                azimuth_deg: origin.major_azimuth_deg,
            });
            (located.depth_error_km, located.time_error_s) =
                (origin.depth_error_km, Some(origin.time_error_s));
            (located.rms_s, located.gap_deg) = (Some(location.rms_s), Some(location.gap_deg));
            located.arrivals =
                location.residuals.iter().map(|residual| self.arrival(residual)).collect();
            located
        };
        self.entries().map(event).collect()
    }

    /// The catalogue with its picks, as QuakeML.
    pub fn quakeml(&self) -> Result<String, Error> {
        Ok(seis_io::events_quakeml(&self.located_events())?)
    }

    /// The catalogue with the picks that were used, as a hypoDD `.pha` file.
    pub fn hypodd_phases(&self) -> Result<String, Error> {
        Ok(seis_io::hypodd_phases(&self.located_events())?)
    }
}
