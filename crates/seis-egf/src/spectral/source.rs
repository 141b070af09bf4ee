//! A source spectrum of any fall-off n and sharpness γ:
//!
//! S(f) = (1 + (f / f₀)^(γ n))^(−1/γ).
//!
//! The crack models' constants hold for Brune's or Boatwright's corner, not for f₀, which moves
//! with n and γ. So a spectrum is placed by its equivalent corner fc: that of the usual shape which
//! has the same plateau and fits ln S best from fc / 10 to 10 fc.

use std::f64::consts::LN_10;

use super::Shape;

/// The equivalent corner is fitted this far on each side of itself.
const EQUIVALENCE_DECADES: f64 = 1.0;
const EQUIVALENCE_STEPS: i32 = 20;
/// Newton's method has converged to rounding by then, since the equation is nearly linear.
const NEWTON_STEPS: usize = 6;

/// The shape of a source spectrum, as a function of f / fc.
#[derive(Debug, Clone, Copy)]
pub(super) struct Source {
    pub(super) fall_off: f64,
    pub(super) sharpness: f64,
    /// ln(f₀ / fc).
    ln_knee: f64,
}

impl Source {
    /// Brune's or Boatwright's own spectrum.
    pub(super) fn usual(shape: Shape) -> Self {
        let sharpness = match shape {
            Shape::Brune => 1.0,
            Shape::Boatwright => 2.0,
        };
        Self { fall_off: 2.0, sharpness, ln_knee: 0.0 }
    }

    /// With its corner defined by the equivalent spectrum of `shape`.
    pub(super) fn new(fall_off: f64, sharpness: f64, shape: Shape) -> Self {
        let usual = Self::usual(shape);
        let mut source = Self { fall_off, sharpness, ln_knee: 0.0 };
        // At the best corner, the residual is orthogonal to the usual shape's slope.
        for _ in 0..NEWTON_STEPS {
            let (mut overlap, mut derivative) = (0.0, 0.0);
            for step in -EQUIVALENCE_STEPS..=EQUIVALENCE_STEPS {
                let ln_x =
                    LN_10 * EQUIVALENCE_DECADES * f64::from(step) / f64::from(EQUIVALENCE_STEPS);
                overlap += (source.ln_at(ln_x) - usual.ln_at(ln_x)) * usual.slope(ln_x);
                derivative += source.slope(ln_x) * usual.slope(ln_x);
            }
            source.ln_knee -= overlap / derivative;
        }
        source
    }

    /// ln S at `ln_x` = ln(f / fc).
    pub(super) fn ln_at(self, ln_x: f64) -> f64 {
        let power = self.sharpness * self.fall_off * (ln_x - self.ln_knee);
        -(power.max(0.0) + (-power.abs()).exp().ln_1p()) / self.sharpness
    }

    /// −d ln S / d ln f.
    pub(super) fn slope(self, ln_x: f64) -> f64 {
        self.fall_off / (1.0 + (-self.sharpness * self.fall_off * (ln_x - self.ln_knee)).exp())
    }
}
