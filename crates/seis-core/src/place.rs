use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, InverseGeodesic};

use crate::{Angle, Error, Length, check};

static WGS84: LazyLock<geographiclib_rs::Geodesic> =
    LazyLock::new(geographiclib_rs::Geodesic::wgs84);

/// A place on the WGS84 ellipsoid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GeoPoint {
    latitude_deg: f64,
    longitude_deg: f64,
}

/// The shortest path between two places.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Geodesic {
    /// Its length along the ellipsoid.
    pub distance: Length,
    /// The direction in which it leaves the first place, in [0°, 360°).
    pub azimuth: Angle,
    /// The direction from the second place back to the first, in [0°, 360°).
    pub back_azimuth: Angle,
}

impl GeoPoint {
    /// From degrees north and east. Longitudes within ±360° are brought into (−180°, 180°].
    pub fn new(latitude_deg: f64, longitude_deg: f64) -> Result<Self, Error> {
        check::within("latitude (degrees)", latitude_deg, -90.0, 90.0)?;
        check::within("longitude (degrees)", longitude_deg, -360.0, 360.0)?;
        Ok(Self {
            latitude_deg,
            longitude_deg: Angle::degrees(longitude_deg).wrapped_signed().as_degrees(),
        })
    }

    /// Degrees north.
    pub const fn latitude_deg(self) -> f64 {
        self.latitude_deg
    }

    /// Degrees east, in (−180°, 180°].
    pub const fn longitude_deg(self) -> f64 {
        self.longitude_deg
    }

    /// The geodesic from here to `other` (Karney 2013).
    pub fn path_to(self, other: Self) -> Geodesic {
        let (metres, leaving, arriving, _arc): (f64, f64, f64, f64) = WGS84.inverse(
            self.latitude_deg,
            self.longitude_deg,
            other.latitude_deg,
            other.longitude_deg,
        );
        Geodesic {
            distance: Length::m(metres),
            azimuth: Angle::degrees(leaving).wrapped(),
            back_azimuth: Angle::degrees(arriving + 180.0).wrapped(),
        }
    }

    /// The place reached after `distance` along the geodesic that leaves towards `azimuth`.
    pub fn moved(self, azimuth: Angle, distance: Length) -> Result<Self, Error> {
        let azimuth = check::finite("azimuth (degrees)", azimuth.as_degrees())?;
        let metres = check::finite("distance (m)", distance.as_m())?;
        let (latitude, longitude): (f64, f64) =
            WGS84.direct(self.latitude_deg, self.longitude_deg, azimuth, metres);
        Self::new(latitude, longitude)
    }

    /// How far `other` lies east and north of here, in the azimuthal equidistant projection.
    pub fn east_north_to(self, other: Self) -> (Length, Length) {
        let path = self.path_to(other);
        let (sin, cos) = path.azimuth.sin_cos();
        (path.distance * sin, path.distance * cos)
    }

    /// The inverse of [`east_north_to`](Self::east_north_to).
    pub fn offset(self, east: Length, north: Length) -> Result<Self, Error> {
        let (east, north) = (east.as_m(), north.as_m());
        self.moved(Angle::radians(east.atan2(north)), Length::m(east.hypot(north)))
    }
}

/// Where a rupture starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hypocentre {
    epicentre: GeoPoint,
    depth: Length,
}

impl Hypocentre {
    /// `depth` is positive below sea level, from −10 to 1000 km.
    pub fn new(epicentre: GeoPoint, depth: Length) -> Result<Self, Error> {
        check::within("depth (km)", depth.as_km(), -10.0, 1000.0)?;
        Ok(Self { epicentre, depth })
    }

    /// The place on the surface above it.
    pub const fn epicentre(self) -> GeoPoint {
        self.epicentre
    }

    /// Depth below sea level.
    pub const fn depth(self) -> Length {
        self.depth
    }
}
