//! How a [`SlipMap`] is serialised.

use seis_core::{Angle, FaultGrid, FaultPlane, Length, SlipMap, Stress};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Serialize, Deserialize)]
struct Stored {
    strike_deg: f64,
    dip_deg: f64,
    length_m: f64,
    width_m: f64,
    columns: usize,
    rows: usize,
    nucleation_along_strike_m: f64,
    nucleation_down_dip_m: f64,
    rigidity_pa: f64,
    slip_m: Vec<f64>,
}

impl Stored {
    fn into_map(self) -> Result<SlipMap, seis_core::Error> {
        let plane = FaultPlane::new(Angle::degrees(self.strike_deg), Angle::degrees(self.dip_deg))?;
        let grid = FaultGrid::new(
            plane,
            Length::m(self.length_m),
            Length::m(self.width_m),
            self.columns,
            self.rows,
        )?
        .with_nucleation(
            Length::m(self.nucleation_along_strike_m),
            Length::m(self.nucleation_down_dip_m),
        )?;
        SlipMap::new(grid, Stress::pa(self.rigidity_pa), self.slip_m)
    }
}

pub(crate) fn serialize<S: Serializer>(map: &SlipMap, serializer: S) -> Result<S::Ok, S::Error> {
    let grid = map.grid();
    let stored = Stored {
        strike_deg: grid.plane().strike().as_degrees(),
        dip_deg: grid.plane().dip().as_degrees(),
        length_m: grid.length().as_m(),
        width_m: grid.width().as_m(),
        columns: grid.columns(),
        rows: grid.rows(),
        nucleation_along_strike_m: grid.nucleation().0.as_m(),
        nucleation_down_dip_m: grid.nucleation().1.as_m(),
        rigidity_pa: map.rigidity().as_pa(),
        slip_m: map.slip_m().to_vec(),
    };
    stored.serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<SlipMap, D::Error> {
    Stored::deserialize(deserializer)?.into_map().map_err(de::Error::custom)
}
