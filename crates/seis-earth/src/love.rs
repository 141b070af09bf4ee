use std::f64::consts::TAU;

use seis_core::{Frequency, Length, Material, Speed, VelocityModel, check};

use crate::Error;

/// A gradient is cut into this many uniform layers.
const LAYERS_PER_GRADIENT: usize = 20;

/// The phase speed of the fundamental Love mode in a flat Earth.
///
/// The SH motion is carried down from a free surface at the first node. Below the mode's speed it
/// neither changes sign nor dies away in the half-space, which a bisection can test safely however
/// close the overtones lie. A model that traps no wave gives the shear speed of its half-space.
pub fn love_phase_speed(model: &VelocityModel, frequency: Frequency) -> Result<Speed, Error> {
    let omega = TAU * check::positive("frequency (Hz)", frequency.as_hz())?;
    let mut layers: Vec<(f64, Material)> = Vec::new();
    for pair in model.nodes().windows(2).filter(|pair| pair[1].depth > pair[0].depth) {
        let count = if pair[0].material == pair[1].material { 1 } else { LAYERS_PER_GRADIENT };
        let thickness = (pair[1].depth - pair[0].depth) / count as f64;
        layers.extend((0..count).map(|index| {
            (thickness.as_m(), model.at(pair[0].depth + thickness * (index as f64 + 0.5)))
        }));
    }
    let half_space = model.at(Length::m(f64::MAX));
    let mut fast = half_space.vs().as_m_s();
    let mut slow = layers.iter().map(|(_, rock)| rock.vs().as_m_s()).fold(fast, f64::min);
    for _ in 0..50 {
        let middle = 0.5 * (slow + fast);
        if is_below_mode(&layers, half_space, omega, middle) {
            slow = middle;
        } else {
            fast = middle;
        }
    }
    Ok(Speed::m_s(fast))
}

fn is_below_mode(layers: &[(f64, Material)], half_space: Material, omega: f64, speed: f64) -> bool {
    // The square of the vertical wavenumber, positive where the motion is exponential.
    let decay_squared =
        |rock: Material| omega * omega * (speed.powi(-2) - rock.vs().as_m_s().powi(-2));
    // Traction over displacement.
    let mut stiffness = 0.0;
    for &(thickness, rock) in layers {
        let wavenumber = decay_squared(rock).abs().sqrt().max(1e-300);
        let impedance = rock.rigidity().as_pa() * wavenumber;
        let slope = stiffness / impedance;
        if decay_squared(rock) >= 0.0 {
            let tanh = (wavenumber * thickness).tanh();
            if 1.0 + slope * tanh <= 0.0 {
                return false;
            }
            stiffness = impedance * (slope + tanh) / (1.0 + slope * tanh);
        } else {
            let phase = wavenumber * thickness - slope.atan();
            if phase >= TAU / 4.0 {
                return false;
            }
            stiffness = -impedance * phase.tan();
        }
    }
    stiffness + half_space.rigidity().as_pa() * decay_squared(half_space).max(0.0).sqrt() > 0.0
}

#[cfg(test)]
mod tests {
    use seis_core::VelocityNode;

    use super::*;

    #[test]
    fn one_layer_obeys_loves_equation() {
        let rock = |vs: f64| Material::new(Speed::m_s(1.8 * vs), Speed::m_s(vs)).unwrap();
        let (layer, below) = (rock(3000.0), rock(4500.0));
        let tops = [
            VelocityNode { depth: Length::ZERO, material: layer },
            VelocityNode { depth: Length::km(30.0), material: below },
        ];
        for hz in [0.01, 0.05, 0.3, 2.0] {
            let speed =
                love_phase_speed(&VelocityModel::from_layers(&tops).unwrap(), Frequency::hz(hz))
                    .unwrap()
                    .as_m_s();
            let (inside, outside) = (
                (3000f64.powi(-2) - speed.powi(-2)).sqrt(),
                (speed.powi(-2) - 4500f64.powi(-2)).sqrt(),
            );
            let fundamental = (below.rigidity() / layer.rigidity() * outside / inside).atan();
            assert!((TAU * hz * 30e3 * inside - fundamental).abs() < 1e-8, "{hz} Hz");
        }
    }
}
