use seis_core::{Length, Mechanism, Moment, check};
use serde::{Deserialize, Serialize};

use crate::{Error, angles};

/// KF is held above this, so that a site on a node has a logarithm.
pub(super) const LEAST_KF: f64 = 1e-6;

/// A bilateral line source in a local plane. The S speed enters only through the Mach numbers.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The nucleation point, east of the plane's origin.
    pub east_km: f64,
    /// The same, north.
    pub north_km: f64,
    /// The depth of the line.
    pub depth_km: f64,
    /// The strike.
    pub strike_deg: f64,
    /// The dip.
    pub dip_deg: f64,
    /// The rake. Adding 180° changes no intensity.
    pub rake_deg: f64,
    /// Rupture speed over S speed, along strike.
    pub mach_along: f64,
    /// The same, against strike.
    pub mach_against: f64,
    /// The magnitude, which sets the length.
    pub mw: f64,
    /// The share of the length that lies along strike from the nucleation point.
    pub share_along: f64,
}

impl Source {
    /// A symmetric source beneath the origin, with Mach 0.7 both ways.
    pub fn new(mechanism: Mechanism, depth: Length, moment: Moment) -> Result<Self, Error> {
        let depth_km = check::within("depth (km)", depth.as_km(), 0.5, 200.0)?;
        let [strike, dip, rake] = angles::degrees(mechanism);
        Ok(Self::from_array([0.0, 0.0, depth_km, strike, dip, rake, 0.7, 0.7, moment.as_mw(), 0.5]))
    }

    pub(crate) const fn from_array(values: [f64; 10]) -> Self {
        let [east_km, north_km, depth_km, strike_deg, dip_deg, rake_deg, ..] = values;
        let [.., mach_along, mach_against, mw, share_along] = values;
        Self {
            east_km,
            north_km,
            depth_km,
            strike_deg,
            dip_deg,
            rake_deg,
            mach_along,
            mach_against,
            mw,
            share_along,
        }
    }

    pub(crate) const fn to_array(self) -> [f64; 10] {
        let Self { east_km, north_km, depth_km, strike_deg, dip_deg, rake_deg, .. } = self;
        let Self { mach_along, mach_against, mw, share_along, .. } = self;
        [
            east_km,
            north_km,
            depth_km,
            strike_deg,
            dip_deg,
            rake_deg,
            mach_along,
            mach_against,
            mw,
            share_along,
        ]
    }

    pub(crate) const fn epicentre_km(&self) -> [f64; 2] {
        [self.east_km, self.north_km]
    }

    /// Its double couple, with one of the two senses of slip.
    pub fn mechanism(&self) -> Result<Mechanism, Error> {
        Ok(Mechanism::from_degrees(self.strike_deg, self.dip_deg, self.rake_deg)?)
    }

    /// The source on the other nodal plane. Its two arms are swapped if the strike turns about.
    pub fn conjugate(&self) -> Result<Self, Error> {
        let [strike_deg, dip_deg, rake_deg] = angles::degrees(self.mechanism()?.auxiliary());
        let mut other = Self { strike_deg, dip_deg, rake_deg, ..*self };
        if (strike_deg - self.strike_deg).to_radians().cos() < 0.0 {
            (other.mach_along, other.mach_against) = (self.mach_against, self.mach_along);
            other.share_along = 1.0 - self.share_along;
        }
        Ok(other)
    }

    /// log₁₀ L = 0.59 Mw − 2.44 for L in km: the subsurface length of Wells & Coppersmith (1994),
    /// over all kinds of fault.
    pub fn length(&self) -> Length {
        Length::km(10f64.powf(0.59 * self.mw - 2.44))
    }

    /// The km along strike and the signed Mach number of `points` points, half on each arm, with
    /// both ends of each.
    pub(super) fn line(&self, points: usize) -> impl Iterator<Item = (f64, f64)> {
        let each = (points / 2).max(2);
        let step = self.length().as_km() / (each - 1) as f64;
        [(self.share_along, self.mach_along), (self.share_along - 1.0, -self.mach_against)]
            .into_iter()
            .flat_map(move |(share, mach)| {
                (0..each).map(move |at| (at as f64 * step * share, mach))
            })
    }

    /// The unit vectors along strike, normal to the plane and along the slip; north, east, down.
    pub(super) fn frame(&self) -> [[f64; 3]; 3] {
        let [(ss, cs), (sd, cd), (sr, cr)] = [self.strike_deg, self.dip_deg, self.rake_deg]
            .map(|angle| angle.to_radians().sin_cos());
        let slip = [cr * cs + sr * cd * ss, cr * ss - sr * cd * cs, -sr * sd];
        [[cs, ss, 0.0], [-sd * ss, sd * cs, -cd], slip]
    }

    /// The kinematic function in km⁻¹ at a place on the surface: the greatest of `points` values
    /// of R / (D (1 − Mach cos θ)) along the line, and at least 10⁻⁶. The [module](crate::kf)
    /// gives the terms and the assumptions.
    pub fn kf(&self, east: Length, north: Length, points: usize) -> f64 {
        let [along, normal, slip] = self.frame();
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let site = [north.as_km() - self.north_km, east.as_km() - self.east_km, -self.depth_km];
        let value = |(km, mach): (f64, f64)| {
            let ray = [0, 1, 2].map(|axis| site[axis] - km * along[axis]);
            let distance = dot(ray, ray).sqrt();
            let ray = ray.map(|part| part / distance);
            let (n, u) = (dot(ray, normal), dot(ray, slip));
            let shear = [0, 1, 2].map(|i| n * slip[i] + u * normal[i] - 2.0 * n * u * ray[i]);
            dot(shear, shear).sqrt() / (distance * (1.0 - mach * dot(ray, along)))
        };
        self.line(points).map(value).fold(LEAST_KF, f64::max)
    }
}
