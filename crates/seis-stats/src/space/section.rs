use seis_core::{GeoPoint, Length, check};

use crate::magnitude::cell_index;
use crate::{Catalogue, Error};

/// An event in a vertical section.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Projected {
    /// Its place in the catalogue.
    pub index: usize,
    /// Along the section from its start.
    pub along_km: f64,
    /// To the right of it.
    pub across_km: f64,
    /// Below sea level.
    pub depth_km: f64,
}

/// The events with a depth that lie within `half_width` of the line from `start` to `end`.
pub fn section(
    catalogue: &Catalogue,
    start: GeoPoint,
    end: GeoPoint,
    half_width: Length,
) -> Result<Vec<Projected>, Error> {
    let (project, half_width_km) = (
        super::projection(start),
        check::positive("half-width of the corridor (km)", half_width.as_km())?,
    );
    let [east, north] = project(end);
    let length_km = check::at_least("length of the section (km)", east.hypot(north), 1e-6)?;
    let place = |(index, quake): (usize, &crate::Quake)| {
        let [x, y] = project(quake.epicentre?);
        let (along_km, across_km) =
            ((x * east + y * north) / length_km, (x * north - y * east) / length_km);
        ((0.0..=length_km).contains(&along_km) && across_km.abs() <= half_width_km)
            .then_some(Projected { index, along_km, across_km, depth_km: quake.depth?.as_km() })
    };
    Ok(catalogue.quakes().iter().enumerate().filter_map(place).collect())
}

/// The top in km of each slice of `thickness`, and the number of events in it.
pub fn depth_histogram(
    catalogue: &Catalogue,
    thickness: Length,
) -> Result<Vec<(f64, usize)>, Error> {
    let step = check::within("thickness of a depth slice (km)", thickness.as_km(), 0.01, 1000.0)?;
    let slices = || {
        catalogue
            .quakes()
            .iter()
            .filter_map(|quake| Some(cell_index(quake.depth?.as_km().clamp(-100.0, 7000.0), step)))
    };
    let Some((first, last)) = slices().min().zip(slices().max()) else { return Ok(Vec::new()) };
    let mut counts: Vec<(f64, usize)> =
        (first..=last).map(|slice| (slice as f64 * step, 0)).collect();
    slices().for_each(|slice| counts[(slice - first) as usize].1 += 1);
    Ok(counts)
}
