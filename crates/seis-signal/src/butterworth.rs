use std::f64::consts::{PI, TAU};

use seis_core::{Frequency, check};

use crate::{Complex64, Error};

/// A digital Butterworth filter, as a cascade of second-order sections.
///
/// It is the bilinear transform of the analogue filter with pre-warped corners, as SciPy's
/// `butter` designs it. `order` counts the poles at each corner, from 1 to 16.
#[derive(Debug, Clone, PartialEq)]
pub struct Butterworth {
    sections: Vec<Section>,
    rate: Frequency,
}

/// (b₀ + b₁ z⁻¹ + b₂ z⁻²) / (1 + a₁ z⁻¹ + a₂ z⁻²).
#[derive(Debug, Clone, Copy, PartialEq)]
struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
    /// The bilinear transform, s = (1 − z⁻¹) / (1 + z⁻¹), of a ratio of polynomials in rising
    /// powers of s.
    fn from_analogue(numerator: [f64; 3], denominator: [f64; 3]) -> Self {
        let first_order = denominator[2] == 0.0;
        let digital = |[c0, c1, c2]: [f64; 3]| {
            if first_order {
                [c0 + c1, c0 - c1, 0.0]
            } else {
                [c0 + c1 + c2, 2.0 * (c0 - c2), c0 - c1 + c2]
            }
        };
        let [scale, a1, a2] = digital(denominator);
        Self { b: digital(numerator).map(|b| b / scale), a: [a1 / scale, a2 / scale] }
    }
}

/// The denominator whose roots are `pole` and its conjugate.
fn conjugate_pair(pole: Complex64) -> [f64; 3] {
    [pole.norm_sqr(), -2.0 * pole.re, 1.0]
}

/// The unit low-pass prototype's poles above the real axis. An odd order has one more, at −1.
fn complex_poles(order: usize) -> Result<impl Iterator<Item = Complex64>, Error> {
    check::count("filter order", order, 1, 16)?;
    Ok((0..order / 2).map(move |k| {
        Complex64::from_polar(1.0, PI * (order + 2 * k + 1) as f64 / (2 * order) as f64)
    }))
}

fn warped(corner: Frequency, rate: Frequency) -> Result<f64, Error> {
    let nyquist = check::positive("sampling rate (Hz)", rate.as_hz())? / 2.0;
    let hz = corner.as_hz();
    check::that("filter corner (Hz)", hz, hz > 0.0 && hz < nyquist, || {
        format!("above zero and below the Nyquist frequency, {nyquist}")
    })?;
    Ok((PI * hz / rate.as_hz()).tan())
}

impl Butterworth {
    /// Passes frequencies below `corner`, for samples taken at `rate`.
    pub fn low_pass(order: usize, corner: Frequency, rate: Frequency) -> Result<Self, Error> {
        let w = warped(corner, rate)?;
        Self::with_one_corner(order, w, [w * w, 0.0, 0.0], [w, 0.0, 0.0], rate)
    }

    /// Passes frequencies above `corner`.
    pub fn high_pass(order: usize, corner: Frequency, rate: Frequency) -> Result<Self, Error> {
        Self::with_one_corner(order, warped(corner, rate)?, [0.0, 0.0, 1.0], [0.0, 1.0, 0.0], rate)
    }

    fn with_one_corner(
        order: usize,
        w: f64,
        over_pair: [f64; 3],
        over_real: [f64; 3],
        rate: Frequency,
    ) -> Result<Self, Error> {
        let pairs = complex_poles(order)?
            .map(|pole| Section::from_analogue(over_pair, conjugate_pair(pole * w)));
        let real = (order % 2 == 1).then(|| Section::from_analogue(over_real, [w, 1.0, 0.0]));
        Ok(Self { sections: pairs.chain(real).collect(), rate })
    }

    /// Passes frequencies from `low` to `high`.
    pub fn band_pass(
        order: usize,
        low: Frequency,
        high: Frequency,
        rate: Frequency,
    ) -> Result<Self, Error> {
        let (lower, upper) = (warped(low, rate)?, warped(high, rate)?);
        check::that("upper filter corner (Hz)", high.as_hz(), high > low, || {
            format!("above the lower one, {}", low.as_hz())
        })?;
        let (width, centre_squared) = (upper - lower, upper * lower);
        let section = |denominator| Section::from_analogue([0.0, width, 0.0], denominator);
        // Each prototype pole p splits into the roots of s² − p·width·s + centre².
        let pairs = complex_poles(order)?.flat_map(|pole| {
            let half = pole * width / 2.0;
            let root = (half * half - centre_squared).sqrt();
            [half + root, half - root].map(|pole| section(conjugate_pair(pole)))
        });
        let real = (order % 2 == 1).then(|| section([centre_squared, width, 1.0]));
        Ok(Self { sections: pairs.chain(real).collect(), rate })
    }

    /// Filters causally, starting from rest.
    pub fn apply(&self, samples: &mut [f64]) {
        self.run(samples.iter_mut());
    }

    /// Filters forwards and then backwards, each time from rest: the gain is squared and the phase
    /// is zero. Taper the ends first.
    pub fn apply_zero_phase(&self, samples: &mut [f64]) {
        self.run(samples.iter_mut());
        self.run(samples.iter_mut().rev());
    }

    // All sections advance together, so that their recurrences overlap in the processor.
    fn run<'a>(&self, samples: impl Iterator<Item = &'a mut f64>) {
        let mut states = vec![[0.0; 2]; self.sections.len()];
        for sample in samples {
            for (Section { b, a }, state) in self.sections.iter().zip(&mut states) {
                let output = b[0] * *sample + state[0];
                *state =
                    [b[1] * *sample - a[0] * output + state[1], b[2] * *sample - a[1] * output];
                *sample = output;
            }
        }
    }

    /// The amplitude gain of one causal pass at `frequency`.
    pub fn gain(&self, frequency: Frequency) -> f64 {
        let z = Complex64::from_polar(1.0, -TAU * (frequency / self.rate));
        self.sections
            .iter()
            .map(|Section { b, a }| {
                ((b[0] + z * (b[1] + z * b[2])) / (1.0 + z * (a[0] + z * a[1]))).norm()
            })
            .product()
    }
}
