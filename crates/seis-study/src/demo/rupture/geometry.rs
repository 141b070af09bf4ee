//! The sources and networks of the two rupture twins.

use seis_core::{
    FaultGrid, GeoPoint, Hypocentre, Length, Mechanism, Moment, Seconds, Seed, Speed,
    VelocityModel, VelocityNode, Wave,
};
use seis_earth::random_rupture::{Patch, Recipe};

use crate::Error;
use crate::scenario::Truth;
use crate::scenario::scene::{Egf, Scene, stations};

/// The rupture speed that both papers find.
pub(super) const SPEED_KM_S: f64 = 1.7;
/// The Q of S waves throughout; that of P is twice it.
pub(super) const QUALITY: f64 = 400.0;

/// The numbers of one paper.
pub(super) struct Geometry {
    pub(super) name: &'static str,
    /// The origin time and Mw of the mainshock and of the EGF.
    pub(super) events: [(&'static str, f64); 2],
    /// Latitude, longitude and depth in km.
    hypocentre: [f64; 3],
    pub(super) mechanism: &'static str,
    /// The EGF's mechanism, and its place in km north, east and down from the hypocentre.
    egf: (&'static str, [f64; 3]),
    egf_corner_hz: f64,
    /// The size of the plane that the study is given.
    pub(super) fault_km: [f64; 2],
    /// The centre and the size of each ellipse of slip, in km along strike and down dip.
    patches: &'static [[[f64; 2]; 2]],
    pub(super) rise_time_s: f64,
    min_rate_hz: f64,
    /// Above a quiet station.
    noise_db: f64,
    /// Whether the study is given the responses, and so makes an energy budget.
    pub(super) has_responses: bool,
    /// Each station's azimuth in degrees and distance in km.
    stations: Vec<(f64, f64)>,
}

/// Distances from `nearest` to `farthest`, in an order that does not follow the azimuth.
fn scattered(index: usize, nearest: f64, farthest: f64) -> f64 {
    nearest + (farthest - nearest) * (index as f64 * 0.618_034).fract() / 0.98
}

impl Geometry {
    pub(super) fn petrinja() -> Self {
        let station = |index| (183.0 + 309.0 * index as f64 / 32.0, scattered(index, 70.0, 420.0));
        Self {
            name: "Petrinja",
            events: [("2020-12-29T11:19:54", 6.4), ("2021-01-06T17:01:44", 4.7)],
            hypocentre: [45.401, 16.2, 8.0],
            mechanism: "130/84/170",
            egf: ("133/82/173", [-0.3, 0.4, -0.6]),
            egf_corner_hz: 1.2,
            fault_km: [20.0, 8.0],
            patches: &[[[0.6, -2.6], [7.2, 6.2]]],
            // The paper allows 0.5 to 1.5 s. With over 1 s the spectrum falls well faster than f⁻².
            rise_time_s: 0.6,
            min_rate_hz: 5.0,
            noise_db: 0.0,
            has_responses: false,
            stations: (0..33).map(station).collect(),
        }
    }

    pub(super) fn po_plain() -> Self {
        // The paper's two gaps: 80° in the east and 93° in the west.
        let azimuths =
            [12.0, 35.0, 57.0, 137.0, 149.0, 172.0, 200.0, 215.0, 230.0, 323.0, 338.0, 354.0];
        let station = |(index, azimuth)| (azimuth, scattered(index, 95.0, 250.0));
        Self {
            name: "Po Plain",
            events: [("2012-05-20T02:03:52", 5.8), ("2012-05-19T23:13:27", 4.0)],
            hypocentre: [44.89, 11.23, 6.0],
            mechanism: "103/46/92",
            egf: ("100/48/89", [0.2, 0.5, -0.2]),
            egf_corner_hz: 3.0,
            fault_km: [26.0, 12.0],
            patches: &[[[4.2, -0.8], [9.0, 5.5]], [[-4.0, 1.6], [8.5, 5.0]]],
            rise_time_s: 0.4,
            min_rate_hz: 10.0,
            noise_db: -15.0,
            has_responses: true,
            stations: azimuths.into_iter().enumerate().map(station).collect(),
        }
    }

    fn recipe(&self) -> Result<Recipe, Error> {
        let mechanism: Mechanism = self.mechanism.parse()?;
        let patch = |&[centre, size]: &[[f64; 2]; 2]| Patch {
            centre: centre.map(Length::km),
            size: size.map(Length::km),
            squareness: 2.0,
            weight: 1.0,
        };
        let reach = |axis: usize, side: f64| {
            let edge = |[centre, size]: &[[f64; 2]; 2]| side * centre[axis] + size[axis] / 2.0;
            Length::km(self.patches.iter().map(edge).fold(0.0, f64::max))
        };
        let [length, width] = [0, 1].map(|axis| reach(axis, -1.0) + reach(axis, 1.0));
        Ok(Recipe {
            grid: FaultGrid::new(mechanism.plane(), length, width, 64, 40)?
                .with_nucleation(reach(0, -1.0), reach(1, -1.0))?,
            depth: Length::km(self.hypocentre[2]),
            rake: mechanism.rake(),
            moment: Moment::from_mw(self.events[0].1)?,
            patches: self.patches.iter().map(patch).collect(),
            slip_roughness: 0.35,
            speed: Speed::km_s(SPEED_KM_S),
            front_roughness: 0.02,
            rise_time: Seconds::new(self.rise_time_s),
            rounding: 0.3,
        })
    }

    /// The rupture is always the same; `seed` draws the noise.
    pub(super) fn scene(&self, seed: Seed) -> Result<(Scene, Truth), Error> {
        let [latitude, longitude, depth_km] = self.hypocentre;
        let hypocentre =
            Hypocentre::new(GeoPoint::new(latitude, longitude)?, Length::km(depth_km))?;
        let mut nodes: Vec<VelocityNode> = VelocityModel::default_crust().nodes().to_vec();
        for node in &mut nodes {
            node.material = node.material.with_quality(2.0 * QUALITY, QUALITY)?;
        }
        let model = VelocityModel::from_gradients(nodes)?;
        let scene = Scene {
            rupture: self.recipe()?.draw(&model, &mut Seed(0).stream(0))?,
            model,
            hypocentre,
            egf: Egf {
                offset: self.egf.1.map(Length::km),
                mechanism: self.egf.0.parse()?,
                mw: self.events[1].1,
                corner_hz: self.egf_corner_hz,
            },
            stations: stations(hypocentre, &self.stations)?,
            origins: [
                (self.events[0].0.parse()?, Seconds::new(0.15)),
                (self.events[1].0.parse()?, Seconds::new(-0.4)),
            ],
            coda: None,
            noise_db: self.noise_db,
            min_rate_hz: self.min_rate_hz,
            seed,
        };
        let (p, s) = (scene.body_wave_astfs(Wave::P)?, scene.body_wave_astfs(Wave::S)?);
        let truth = Truth::of(&scene, self.events[0].1, self.mechanism.parse()?, [&p, &s])?;
        Ok((scene, truth))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_spectra_fall_as_the_square_of_frequency() {
        for geometry in [Geometry::petrinja(), Geometry::po_plain()] {
            let (_, truth) = geometry.scene(Seed(0)).unwrap();
            assert!((truth.fall_off - 2.0).abs() <= 0.1, "{}", truth.fall_off);
        }
    }
}
