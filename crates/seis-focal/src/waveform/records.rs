//! A problem from records as a data centre gives them.

use seis_core::{
    ChannelId, Event, Frequency, Geodesic, Inventory, Length, Seconds, SensorPlace, Trace, Unit,
    VelocityModel, Wave,
};
use seis_earth::ray::RayFan;
use seis_signal::prepare::{Request, Span, depth_warning, prepare};

use super::problem::MAX_DISTANCE_KM;
use super::search::trial_depths_km;
use super::windows::{band_hz, fitted_s};
use super::{Component, Problem, Record, Settings, Site};
use crate::Error;

/// An error names this many findings.
const MAX_REASONS: usize = 4;

impl Problem {
    /// [Prepares](seis_signal::prepare) the `traces` of `event` for the band and the windows that
    /// `settings` will fit. They are in `unit`, or else as their headers and the `inventory` say.
    ///
    /// What is found and assumed on the way comes back with the [`Solution`](super::Solution).
    ///
    /// # Errors
    ///
    /// The event lacks its origin time or epicentre, a setting is out of range, or no record is sound.
    pub fn from_traces(
        model: VelocityModel,
        event: &Event,
        traces: &[Trace],
        inventory: &Inventory,
        unit: Option<Unit>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        let (origin, epicentre) = event.time.zip(event.epicentre).ok_or(Error::NoOrigin)?;
        let depths_km = trial_depths_km(settings, event.depth);
        let depth_km = depths_km[depths_km.len() / 2];
        let path_km = |path: Geodesic| path.distance.as_km().hypot(depth_km);
        let places = traces.iter().filter_map(|trace| inventory.sensor(trace.id(), origin).place);
        let paths_km: Vec<f64> = places.map(|it| path_km(epicentre.path_to(it.position))).collect();
        let band = band_hz(settings, &paths_km)
            .ok_or_else(|| Error::NoSoundRecord("no station has coordinates".into()))?;

        let rays = RayFan::new(&model, Wave::P, Length::km(depth_km), Length::ZERO)?;
        let timing = |_: &ChannelId, _: SensorPlace, path: Geodesic| {
            let first = rays
                .first(path.distance)
                .ok()
                .filter(|_| path.distance.as_km() <= MAX_DISTANCE_KM)?;
            let [_, end_s] = fitted_s(settings, band, first.time.as_s(), path_km(path));
            Some(Span { onset: origin + first.time, end: origin + Seconds::new(end_s) })
        };
        let mut request = Request::new(epicentre, origin, band.map(Frequency::hz));
        request.unit = unit;
        let mut prepared = prepare(traces, inventory, &request, &timing, &settings.screen)?;
        let places = prepared.stations.iter().map(|it| (it.station.as_str(), it.place));
        prepared.warnings.extend(depth_warning("the waveform fit", places));

        let mut records = Vec::new();
        for motion in prepared.stations {
            let mut site = Site::new(&motion.station, motion.path.distance, motion.path.azimuth)?;
            for (component, trace) in [
                (Component::Up, motion.up),
                (Component::Radial, motion.radial),
                (Component::Transverse, motion.transverse),
            ] {
                let Some(trace) = trace else { continue };
                site.sensor = trace.id().with_orientation('?').to_string();
                let (start, interval) = (trace.start() - origin, trace.interval());
                records.push(Record::new(
                    site.clone(),
                    component,
                    start,
                    interval,
                    trace.into_samples(),
                )?);
            }
        }
        if records.is_empty() {
            let reasons = prepared.findings.iter().take(MAX_REASONS).map(|it| it.message.as_str());
            return Err(Error::NoSoundRecord(reasons.collect::<Vec<_>>().join("; ")));
        }
        let mut problem = Self::new(model, records, prepared.motion)?;
        (problem.findings, problem.warnings) = (prepared.findings, prepared.warnings);
        match event.depth {
            Some(depth) => problem.near_depth(depth),
            None => Ok(problem),
        }
    }
}
