//! From ground displacement to the source's moment spectrum, but for attenuation.
//!
//! M(f) = 4π ρ β³ G(R) |U(f)| / (ℛ F(f) A(f))

use std::f64::consts::{PI, TAU};

use seis_core::{Length, Material, Speed, VelocityModel};

use super::Settings;
use crate::Error;

/// Rock with a shear speed above this is mantle, and a source in it feeds no Lg.
const MANTLE_SHEAR_SPEED: Speed = Speed::km_s(4.2);
/// No crust is thicker, whatever a model that stops short of the mantle says.
const MAX_CRUST: Length = Length::km(70.0);
/// Surface waves carry the motion below the first, and Lg above the second (Boatwright et al. 2002).
const SURFACE_WAVE_HZ: [f64; 2] = [0.2, 0.25];
/// A quarter wavelength is walked down in this many steps of equal time.
const QUARTER_WAVE_STEPS: usize = 32;

/// The rock around the source, and the model above it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Medium<'a> {
    pub(super) model: &'a VelocityModel,
    pub(super) depth: Length,
    /// The model's rock at that depth, with the shear speed of the settings if they give one.
    pub(super) rock: Material,
    pub(super) settings: &'a Settings,
}

impl<'a> Medium<'a> {
    pub(super) fn new(
        model: &'a VelocityModel,
        depth: Length,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let mut rock = model.at(depth);
        if let Some(speed) = settings.shear_speed_km_s.map(Speed::km_s) {
            rock = Material::new(speed * (rock.vp() / rock.vs()), speed)?
                .with_density_kg_m3(rock.density_kg_m3())?;
        }
        Ok(Self { model, depth, rock, settings })
    }

    pub(super) fn is_crustal(&self) -> bool {
        self.depth < MAX_CRUST && self.model.at(self.depth).vs() < MANTLE_SHEAR_SPEED
    }

    /// G, in metres: spherical up to `crossover_km`, and guided by the crust beyond it.
    pub(super) fn spreading_m(&self, distance_km: f64, crossover_km: f64, hz: f64) -> f64 {
        if distance_km <= crossover_km || !self.is_crustal() {
            return 1e3 * distance_km;
        }
        let [low, high] = SURFACE_WAVE_HZ;
        let lg_share = ((hz / low).ln() / (high / low).ln()).clamp(0.0, 1.0);
        let exponent = 0.5 + lg_share * (self.settings.lg_exponent() - 0.5);
        1e3 * crossover_km * (distance_km / crossover_km).powf(exponent)
    }

    /// A: the root of the impedance at the source over its mean in the quarter wavelength below a
    /// sensor at `sensor_depth` (Joyner et al. 1981).
    pub(super) fn amplification(&self, sensor_depth: Length, hz: f64) -> f64 {
        if !self.settings.model_amplification {
            return 1.0;
        }
        let impedance = |rock: Material| rock.density_kg_m3() * rock.vs().as_m_s();
        let step_s = 0.25 / hz / QUARTER_WAVE_STEPS as f64;
        let (mut depth, mut sum) = (sensor_depth, 0.0);
        for _ in 0..QUARTER_WAVE_STEPS {
            // Rock below the source is not on the way.
            let rock = self.model.at(if depth < self.depth { depth } else { self.depth });
            sum += impedance(rock);
            depth = depth + Length::m(rock.vs().as_m_s() * step_s);
        }
        (impedance(self.model.at(self.depth)) * QUARTER_WAVE_STEPS as f64 / sum).sqrt()
    }

    /// F. Below the surface, the direct and the reflected wave add in amplitude while their lag is
    /// short, and in power once it is a good part of a period. The notches between are smoothed over.
    fn free_surface(&self, sensor_depth: Length, burial: Length, hz: f64) -> f64 {
        let speed = self.model.at(sensor_depth - burial / 2.0).vs();
        let lag = TAU * hz * 2.0 * burial.as_m() / speed.as_m_s();
        self.settings.free_surface * (0.5 + 0.5 * (-0.5 * lag * lag).exp()).sqrt()
    }

    /// The moment for each metre second of displacement.
    pub(super) fn scale(
        &self,
        distance_km: f64,
        sensor_depth: Length,
        burial: Length,
        hz: f64,
    ) -> f64 {
        4.0 * PI
            * self.rock.density_kg_m3()
            * self.rock.vs().as_m_s().powi(3)
            * self.spreading_m(distance_km, self.settings.crossover_km, hz)
            / (self.settings.radiation
                * self.free_surface(sensor_depth, burial, hz)
                * self.amplification(sensor_depth, hz))
    }
}
