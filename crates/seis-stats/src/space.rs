//! Where the events lie: maps, sections, depths and planes.

mod map;
mod plane;
mod section;

pub use map::{Map, Smoothing, map};
pub use plane::{Plane, best_plane};
pub use section::{Projected, depth_histogram, section};

use seis_core::GeoPoint;

use crate::Catalogue;
use crate::catalogue::unit_vector;

/// The mean of the epicentres on the sphere; `None` if there are none.
pub fn centre(catalogue: &Catalogue) -> Option<GeoPoint> {
    let vectors = catalogue.quakes().iter().filter_map(|quake| quake.epicentre.map(unit_vector));
    let [x, y, z] = vectors.reduce(|sum, next| [0, 1, 2].map(|axis| sum[axis] + next[axis]))?;
    GeoPoint::new(z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees()).ok()
}

/// Gives km east and north of `origin`, in the azimuthal equidistant projection of a sphere.
fn projection(origin: GeoPoint) -> impl Fn(GeoPoint) -> [f64; 2] {
    let (up, (sin, cos)) = (
        nalgebra::Vector3::from(unit_vector(origin)),
        origin.longitude_deg().to_radians().sin_cos(),
    );
    let east = nalgebra::Vector3::new(-sin, cos, 0.0);
    let north = up.cross(&east);
    move |place| {
        let vector = nalgebra::Vector3::from(unit_vector(place));
        let (x, y) = (vector.dot(&east), vector.dot(&north));
        let across = x.hypot(y).max(1e-300);
        [x, y].map(|part| {
            crate::catalogue::EARTH_RADIUS_KM * across.atan2(vector.dot(&up)) * part / across
        })
    }
}
