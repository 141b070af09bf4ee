use seis_core::{GeoPoint, check};

use crate::Error;

/// A place and the intensity that was observed there.
#[derive(Debug, Clone, PartialEq)]
pub struct Site {
    /// The name of the place; it may be empty.
    pub name: String,
    /// Where the record stands, such as a file and a line. Messages quote it.
    pub record: String,
    /// The intensity scale, such as `EMS-98`; empty if unknown. Scales are never converted.
    pub scale: String,
    /// The class of the ground, such as `rock`; empty if unknown.
    pub class: String,
    position: GeoPoint,
    pub(crate) intensity: f64,
}

impl Site {
    /// `intensity` runs from 1 to 12, and VI-VII is 6.5.
    pub fn new(name: &str, position: GeoPoint, intensity: f64) -> Result<Self, Error> {
        check::within("intensity", intensity, 1.0, 12.0)?;
        let [record, scale, class] = Default::default();
        Ok(Self { name: name.into(), record, scale, class, position, intensity })
    }

    /// Where it lies.
    pub const fn position(&self) -> GeoPoint {
        self.position
    }

    /// The observed intensity, in degrees.
    pub const fn intensity(&self) -> f64 {
        self.intensity
    }

    /// The words by which a user can find it.
    pub(crate) fn label(&self) -> String {
        let (lat, lon) = (self.position.latitude_deg(), self.position.longitude_deg());
        let record = if self.record.is_empty() { "" } else { ": " };
        let name = if self.name.is_empty() { "the site" } else { &self.name };
        format!("{}{record}{name} at latitude {lat}, longitude {lon}", self.record)
    }
}

/// A site in a local plane, with its weight in a fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub(crate) east_km: f64,
    pub(crate) north_km: f64,
    pub(crate) intensity: f64,
    pub(crate) weight: f64,
}

impl Point {
    pub(crate) fn all(sites: &[Site], origin: GeoPoint) -> Vec<Self> {
        let project = |site: &Site| {
            let [east_km, north_km] = offset_km(origin, site.position);
            Self { east_km, north_km, intensity: site.intensity, weight: 1.0 }
        };
        sites.iter().map(project).collect()
    }

    pub(crate) fn distance_km(&self, [east_km, north_km]: [f64; 2]) -> f64 {
        ((self.east_km - east_km).powi(2) + (self.north_km - north_km).powi(2)).sqrt()
    }
}

/// East and north.
pub(crate) fn offset_km(origin: GeoPoint, place: GeoPoint) -> [f64; 2] {
    let (east, north) = origin.east_north_to(place);
    [east.as_km(), north.as_km()]
}

/// The inverse of [`offset_km`].
pub(crate) fn place_at(origin: GeoPoint, [east, north]: [f64; 2]) -> Result<GeoPoint, Error> {
    Ok(origin.offset(seis_core::Length::km(east), seis_core::Length::km(north))?)
}
