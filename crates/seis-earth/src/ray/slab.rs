//! The flattened Earth: slabs with a linear gradient, and the ray integrals through one.

use seis_core::{Length, VelocityModel, Wave};

pub(super) const EARTH_RADIUS_M: f64 = 6_371_000.0;
/// Rays are followed to this depth, unless the model goes deeper.
const FLOOR_M: f64 = 1_100_000.0;

/// A slab of the flattened Earth, in metres and seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slab {
    pub(super) top: f64,
    pub(super) thickness: f64,
    pub(super) top_speed: f64,
    pub(super) base_speed: f64,
}

/// The distance and time that a ray takes over part of its path.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Leg {
    pub(super) distance: f64,
    pub(super) time: f64,
}

impl Leg {
    pub(super) fn plus(self, other: Self, times: f64) -> Self {
        Self {
            distance: self.distance + times * other.distance,
            time: self.time + times * other.time,
        }
    }
}

pub(super) fn flat_depth(depth: f64) -> f64 {
    -EARTH_RADIUS_M * (-depth / EARTH_RADIUS_M).ln_1p()
}

pub(super) fn true_depth(flat: f64) -> f64 {
    -EARTH_RADIUS_M * (-flat / EARTH_RADIUS_M).exp_m1()
}

pub(super) fn flat_speed(speed: f64, depth: f64) -> f64 {
    speed * EARTH_RADIUS_M / (EARTH_RADIUS_M - depth)
}

pub(super) fn floor(model: &VelocityModel) -> f64 {
    model.nodes().last().map_or(FLOOR_M, |node| node.depth.as_m().max(FLOOR_M))
}

/// The slabs between two true depths.
pub(super) fn slabs(model: &VelocityModel, wave: Wave, from: f64, to: f64) -> Vec<Slab> {
    let inside = model
        .nodes()
        .iter()
        .map(|node| node.depth.as_m())
        .filter(|&depth| depth > from && depth < to);
    let mut slabs = Vec::new();
    let mut top = from;
    for boundary in inside.chain([to]) {
        while top < boundary {
            // Thin enough that flattening bends the speed by under 1e-6 of itself in the crust.
            let thickest = 8_000.0 + 0.15 * top;
            let base = if boundary - top < 1.5 * thickest { boundary } else { top + thickest };
            slabs.push(Slab {
                top: flat_depth(top),
                thickness: flat_depth(base) - flat_depth(top),
                top_speed: flat_speed(model.at(Length::m(top)).speed(wave).as_m_s(), top),
                base_speed: flat_speed(
                    model.just_above(Length::m(base)).speed(wave).as_m_s(),
                    base,
                ),
            });
            top = base;
        }
    }
    slabs
}

/// The cosine of the angle from the vertical, for a ray of `slowness` where the speed is `speed`.
pub(super) fn cosine(slowness: f64, speed: f64) -> f64 {
    let sine = slowness * speed;
    ((1.0 - sine) * (1.0 + sine)).max(0.0).sqrt()
}

/// ln(1 + x) / x.
fn log_ratio(x: f64) -> f64 {
    if x.abs() > 0.06 {
        return x.ln_1p() / x;
    }
    // Most slabs are thin, and five terms of the series of atanh are then exact to the last digit.
    let scale = (2.0 + x).recip();
    let square = (x * scale).powi(2);
    2.0 * scale
        * (1.0 + square * (1.0 / 3.0 + square * (0.2 + square * (1.0 / 7.0 + square / 9.0))))
}

impl Slab {
    pub(super) fn fastest(&self) -> f64 {
        self.top_speed.max(self.base_speed)
    }

    /// One crossing. The usual closed forms are rearranged so that none divides by the gradient.
    pub(super) fn cross(&self, slowness: f64) -> Leg {
        self.integrate(slowness, cosine(slowness, self.base_speed))
    }

    fn integrate(&self, slowness: f64, base_cosine: f64) -> Leg {
        let (top, base) = (self.top_speed, self.base_speed);
        let top_cosine = cosine(slowness, top);
        let spread = slowness * (top + base) / (top_cosine + base_cosine).max(1e-12);
        let bend = slowness * spread / (1.0 + base_cosine);
        Leg {
            distance: self.thickness * spread,
            time: self.thickness
                * (log_ratio((base - top) / top) / top + bend * log_ratio(bend * (base - top))),
        }
    }

    /// The way down from the top to where a ray turns, and the flattened depth at which it does.
    pub(super) fn descend(&self, slowness: f64) -> (Leg, f64) {
        let base_speed = slowness.recip();
        let share =
            ((base_speed - self.top_speed) / (self.base_speed - self.top_speed)).clamp(0.0, 1.0);
        let part = Self { thickness: share * self.thickness, base_speed, ..*self };
        let leg = if cosine(slowness, self.top_speed) > 0.0 {
            part.integrate(slowness, 0.0)
        } else {
            Leg::default()
        };
        (leg, self.top + part.thickness)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_meets_the_logarithm() {
        for x in (-70..=70).filter(|&step| step != 0).map(|step| f64::from(step) / 1000.0) {
            assert!((super::log_ratio(x) - x.ln_1p() / x).abs() < 1e-15, "{x}");
        }
    }
}
