use seis_core::{Event, Material, Pick, Station, Trace, VelocityModel, check};

use crate::Error;

/// An earthquake with its seismograms and picks.
///
/// Traces may be raw counts: the instrument cancels between two events.
#[derive(Debug, Clone, PartialEq)]
pub struct Records {
    event: Event,
    traces: Vec<Trace>,
    picks: Vec<Pick>,
}

impl Records {
    /// There must be at least one sample.
    pub fn new(event: Event, traces: Vec<Trace>) -> Result<Self, Error> {
        if traces.iter().all(|trace| trace.samples().is_empty()) {
            return Err(Error::NoRecords(event.id));
        }
        if let Some(depth) = event.depth {
            check::within(
                &format!("depth (km) of event {}", event.id),
                depth.as_km(),
                -10.0,
                1000.0,
            )?;
        }
        Ok(Self { event, traces, picks: Vec::new() })
    }

    /// Adds those of `picks` that name this event, or name none. Where a station has several of
    /// one wave, the earliest is used.
    pub fn with_picks(mut self, picks: &[Pick]) -> Self {
        let is_ours =
            |pick: &&Pick| pick.event.is_empty() || pick.event.eq_ignore_ascii_case(&self.event.id);
        self.picks.extend(picks.iter().filter(is_ours).cloned());
        self
    }

    /// The earthquake.
    pub fn event(&self) -> &Event {
        &self.event
    }

    /// Its seismograms.
    pub fn traces(&self) -> &[Trace] {
        &self.traces
    }

    /// Its picks.
    pub fn picks(&self) -> &[Pick] {
        &self.picks
    }
}

/// A mainshock, and the small events that serve as its empirical Green's functions.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    main: Records,
    egfs: Vec<Records>,
    stations: Vec<Station>,
    model: VelocityModel,
}

impl Problem {
    /// With one EGF or more, no station coordinates, and [`VelocityModel::ak135`].
    pub fn new(main: Records, egfs: Vec<Records>) -> Result<Self, Error> {
        check::at_least("number of EGFs", egfs.len() as f64, 1.0)?;
        Ok(Self { main, egfs, stations: Vec::new(), model: VelocityModel::ak135() })
    }

    /// Sets the stations. Their channels, if listed, give orientations and changes of gain.
    pub fn with_stations(self, stations: Vec<Station>) -> Self {
        Self { stations, ..self }
    }

    /// Sets the model for travel times, take-off angles and the wave speeds at the source.
    pub fn with_model(self, model: VelocityModel) -> Self {
        Self { model, ..self }
    }

    /// The mainshock.
    pub fn main(&self) -> &Records {
        &self.main
    }

    /// The small events.
    pub fn egfs(&self) -> &[Records] {
        &self.egfs
    }

    /// The stations.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// The velocity model.
    pub fn model(&self) -> &VelocityModel {
        &self.model
    }

    /// The rock at the mainshock's depth, or at 10 km if that is not known.
    pub fn source_rock(&self) -> Material {
        crate::records::Pairing::of(self).source_rock()
    }
}
