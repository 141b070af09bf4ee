//! Local axes on the WGS84 ellipsoid. They know no date line and no pole.

use nalgebra::{Matrix3, Vector3};
use seis_core::GeoPoint;

const EQUATOR_KM: f64 = 6378.137;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
pub(crate) const RADIUS_KM: f64 = 6371.0;

/// Earth-centred coordinates of a point at sea level, in km.
pub(crate) type Place = Vector3<f64>;

pub(crate) fn place(point: GeoPoint) -> Place {
    let (sin, cos) = point.latitude_deg().to_radians().sin_cos();
    let (east, greenwich) = point.longitude_deg().to_radians().sin_cos();
    let normal = EQUATOR_KM / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
    normal * Vector3::new(cos * greenwich, cos * east, (1.0 - ECCENTRICITY_SQUARED) * sin)
}

/// Latitude and longitude in degrees.
pub(crate) fn degrees(place: Place) -> (f64, f64) {
    let axial = (1.0 - ECCENTRICITY_SQUARED) * place.xy().norm();
    (place.z.atan2(axial).to_degrees(), place.y.atan2(place.x).to_degrees())
}

/// The distance along the surface under a chord; within 1e-5 of the geodesic up to 2000 km.
#[inline(always)]
pub(crate) fn arc_km(chord_km: f64) -> f64 {
    let x = chord_km * chord_km * (1.0 / (RADIUS_KM * RADIUS_KM));
    chord_km * (1.0 + x * (1.0 / 24.0 + x * (3.0 / 640.0)))
}

/// East, north and up at one place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    origin: Place,
    axes: Matrix3<f64>,
}

impl Frame {
    /// At the point of the surface that lies under or over `place`, which must be close to it.
    pub(crate) fn at(place: Place) -> Self {
        let stretched = Vector3::new(place.x, place.y, place.z / (1.0 - ECCENTRICITY_SQUARED));
        let origin = place * (EQUATOR_KM / place.dot(&stretched).sqrt());
        let up = stretched.normalize();
        let east = Vector3::new(-up.y, up.x, 0.0).try_normalize(1e-12).unwrap_or(Vector3::y());
        Self { origin, axes: Matrix3::from_columns(&[east, up.cross(&east), up]) }
    }

    pub(crate) fn local(&self, place: Place) -> Vector3<f64> {
        self.axes.tr_mul(&(place - self.origin))
    }

    /// How far the surface lies above the tangent plane: zero or less.
    #[inline(always)]
    pub(crate) fn height(east_km: f64, north_km: f64) -> f64 {
        let x = (east_km * east_km + north_km * north_km) * (0.5 / RADIUS_KM);
        -x * (1.0 + x * (0.5 / RADIUS_KM))
    }

    pub(crate) fn place(&self, east_km: f64, north_km: f64) -> Place {
        self.origin + self.axes * Vector3::new(east_km, north_km, Self::height(east_km, north_km))
    }
}
