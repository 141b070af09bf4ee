//! The model as uniform flat layers, in km, km/s and g/cm³, so that moduli are in GPa.

use std::f64::consts::{PI, TAU};

use seis_core::{Complex, Length, Material, check};

use super::problem::{Problem, Settings, surface};
use crate::Error;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// A gradient is cut finely enough if its steps are this small, or a quarter wavelength thick.
const SMALLEST_STEP: f64 = 0.004;
const MOST_LAYERS: usize = 2000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Layer {
    pub(super) thickness: f64,
    pub(super) vp: f64,
    pub(super) vs: f64,
    density: f64,
    quality: Option<(f64, f64)>,
}

/// A layer at one complex frequency.
#[derive(Debug, Clone, Copy)]
pub(super) struct Medium {
    pub(super) thickness: f64,
    /// ω² / α² and ω² / β².
    pub(super) p_wavenumber_squared: Complex<f64>,
    pub(super) s_wavenumber_squared: Complex<f64>,
    pub(super) rigidity: Complex<f64>,
    /// ρ ω².
    pub(super) inertia: Complex<f64>,
}

/// The layers on the two sides of the source, each list ending in the source's own rock.
#[derive(Debug, Clone)]
pub(super) struct Stack<T> {
    /// From the surface down.
    pub(super) above: Vec<T>,
    /// From the half-space up.
    pub(super) below: Vec<T>,
}

impl Layer {
    fn at(&self, omega: Complex<f64>, reference_hz: f64) -> Medium {
        let dispersion = (Complex::<f64>::i() * omega / (TAU * reference_hz)).ln() / PI;
        let (qp, qs) = self.quality.unwrap_or((f64::INFINITY, f64::INFINITY));
        let (vp, vs) = (self.vp * (1.0 + dispersion / qp), self.vs * (1.0 + dispersion / qs));
        Medium {
            thickness: self.thickness,
            p_wavenumber_squared: (omega / vp).powi(2),
            s_wavenumber_squared: (omega / vs).powi(2),
            rigidity: self.density * vs * vs,
            inertia: self.density * omega * omega,
        }
    }
}

impl Stack<Layer> {
    pub(super) fn new(problem: &Problem, settings: &Settings, max_hz: f64) -> Result<Self, Error> {
        let (model, top_km, source_km) =
            (&problem.model, surface(&problem.model).as_km(), problem.depth.as_km());
        let stretch = |km: f64| {
            if settings.flatten { (EARTH_RADIUS_KM - top_km) / (EARTH_RADIUS_KM - km) } else { 1.0 }
        };
        let layer = |rock: Material, km: f64, thickness: f64| Layer {
            thickness: thickness * stretch(km),
            vp: rock.vp().as_km_s() * stretch(km),
            vs: rock.vs().as_km_s() * stretch(km),
            density: rock.density_kg_m3() / 1e3 / stretch(km),
            quality: rock.quality().filter(|_| settings.attenuation),
        };
        let between = |from: f64, to: f64| {
            let nodes = model
                .nodes()
                .iter()
                .map(|node| node.depth.as_km())
                .filter(|&km| km > from && km < to);
            let mut edges: Vec<f64> = [from].into_iter().chain(nodes).chain([to]).collect();
            edges.dedup();
            let cut = |pair: &[f64]| {
                let (upper, lower) = (
                    layer(model.at(Length::km(pair[0])), pair[0], 0.0),
                    layer(model.just_above(Length::km(pair[1])), pair[1], 0.0),
                );
                let change =
                    [lower.vp / upper.vp, lower.vs / upper.vs, lower.density / upper.density]
                        .map(|ratio| ratio.ln().abs())
                        .into_iter()
                        .fold(0.0, f64::max);
                let quarter_waves = 4.0 * max_hz * (pair[1] - pair[0]) / upper.vs.min(lower.vs);
                // Flattening makes so weak a gradient that it needs far smaller steps to turn a ray.
                let steps = (change
                    / if settings.flatten { SMALLEST_STEP / 4.0 } else { SMALLEST_STEP })
                .min(quarter_waves.max(change / 0.05));
                let count = (steps.ceil() as usize).clamp(1, MOST_LAYERS);
                let (top, thickness) = (pair[0], (pair[1] - pair[0]) / count as f64);
                (0..count)
                    .map(move |index| top + (index as f64 + 0.5) * thickness)
                    .map(move |km| layer(model.at(Length::km(km)), km, thickness))
            };
            edges.windows(2).flat_map(cut).collect::<Vec<Layer>>()
        };

        let farthest_km =
            problem.receivers.iter().map(|receiver| receiver.distance.as_km()).fold(0.0, f64::max);
        // On a sphere, rays turn in the half-space too: about a chord's depth below its top.
        let turning_km = if settings.flatten {
            30.0 + farthest_km.powi(2) / (4.0 * EARTH_RADIUS_KM)
        } else {
            0.0
        };
        let base_km =
            model.nodes().last().map_or(0.0, |node| node.depth.as_km()).max(source_km) + turning_km;
        let own = layer(model.at(problem.depth), source_km, 0.0);
        let (mut above, mut below) = (between(top_km, source_km), between(source_km, base_km));
        below.push(layer(model.at(Length::km(base_km)), base_km, 0.0));
        below.reverse();
        for side in [&mut above, &mut below] {
            if side.last().is_none_or(|last| {
                (last.vp, last.vs, last.density, last.quality)
                    != (own.vp, own.vs, own.density, own.quality)
            }) {
                side.push(own);
            }
        }
        check::count(
            "number of layers, once gradients are cut,",
            above.len() + below.len(),
            1,
            MOST_LAYERS,
        )?;
        for (qp, qs) in above.iter().chain(&below).filter_map(|layer| layer.quality) {
            check::at_least("Q, for its dispersion to hold,", qp.min(qs), 5.0)?;
        }
        Ok(Self { above, below })
    }

    pub(super) fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.above.iter().chain(&self.below)
    }

    pub(super) fn at(&self, omega: Complex<f64>, reference_hz: f64) -> Stack<Medium> {
        let [above, below] = [&self.above, &self.below]
            .map(|side| side.iter().map(|layer| layer.at(omega, reference_hz)).collect());
        Stack { above, below }
    }
}
