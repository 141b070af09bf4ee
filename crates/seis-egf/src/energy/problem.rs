use seis_core::{Inventory, Unit, VelocityModel};

use crate::Records;

/// One earthquake's records, with their sensors and the model of the rock between.
#[derive(Debug, Clone, Copy)]
pub struct Problem<'a> {
    pub(super) records: &'a Records,
    pub(super) inventory: &'a Inventory,
    pub(super) model: &'a VelocityModel,
    pub(super) unit: Option<Unit>,
}

impl<'a> Problem<'a> {
    /// The traces are counts with their responses in `inventory`, or state their own unit. They may
    /// hold other earthquakes too.
    pub const fn new(
        records: &'a Records,
        inventory: &'a Inventory,
        model: &'a VelocityModel,
    ) -> Self {
        Self { records, inventory, model, unit: None }
    }

    /// States the unit of all the traces, in place of their own and of their responses.
    pub const fn with_unit(self, unit: Option<Unit>) -> Self {
        Self { unit, ..self }
    }
}
