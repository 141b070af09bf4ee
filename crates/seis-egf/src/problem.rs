use seis_core::{Event, Inventory, Material, Pick, Station, Trace, VelocityModel, check};

use crate::Error;

/// An earthquake with its seismograms and picks.
///
/// Traces may be raw counts: an instrument cancels between two events, and two instruments are
/// corrected for where their responses are known.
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
    inventory: Inventory,
    model: VelocityModel,
}

impl Problem {
    /// With one EGF or more, no station coordinates, and [`VelocityModel::ak135`].
    pub fn new(main: Records, egfs: Vec<Records>) -> Result<Self, Error> {
        check::at_least("number of EGFs", egfs.len() as f64, 1.0)?;
        Ok(Self { main, egfs, inventory: Inventory::default(), model: VelocityModel::ak135() })
    }

    /// Sets the stations. Their channels, if listed, give orientations and changes of instrument.
    pub fn with_stations(self, stations: Vec<Station>) -> Self {
        self.with_inventory(Inventory::new(stations))
    }

    /// Sets the stations, with any responses that came apart from them.
    pub fn with_inventory(self, inventory: Inventory) -> Self {
        Self { inventory, ..self }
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
        self.inventory.stations()
    }

    /// The sensors.
    pub fn inventory(&self) -> &Inventory {
        &self.inventory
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
