//! Complex arithmetic on eight wavenumbers at once.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Neg, Sub};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use seis_core::Complex;

pub(super) const LANES: usize = 8;

/// 1 / n! from n = 13 down.
const EXP_TERMS: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut n = 1;
    while n < 14 {
        terms[13 - n] = terms[14 - n] / n as f64;
        n += 1;
    }
    terms
};

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    pub(super) re: f64x8<S>,
    pub(super) im: f64x8<S>,
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub(super) fn splat(simd: S, value: Complex<f64>) -> Self {
        Self { re: f64x8::splat(simd, value.re), im: f64x8::splat(simd, value.im) }
    }

    #[inline(always)]
    pub(super) fn times(self, factor: f64x8<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn plus(self, real: f64) -> Self {
        Self { re: self.re + real, im: self.im }
    }

    #[inline(always)]
    pub(super) fn add_times(&mut self, term: Self, factor: f64x8<S>) {
        *self = Self { re: term.re.mul_add(factor, self.re), im: term.im.mul_add(factor, self.im) };
    }

    #[inline(always)]
    pub(super) fn recip(self) -> Self {
        let inverse_norm = self.re.mul_add(self.re, self.im * self.im).recip();
        Self { re: self.re * inverse_norm, im: -self.im * inverse_norm }
    }

    /// The square root with a positive real part and its inverse, for an imaginary part of zero or more.
    #[inline(always)]
    pub(super) fn root_and_inverse(self) -> (Self, Self) {
        let norm = self.re.mul_add(self.re, self.im * self.im).sqrt();
        let larger = ((norm + self.re.abs()) * 0.5).sqrt();
        // One division serves for 1 / larger and 1 / norm.
        let both = (larger * norm).recip();
        let smaller = self.im * norm * both * 0.5;
        let is_right = self.re.simd_ge(0.0);
        let root =
            Self { re: is_right.select(larger, smaller), im: is_right.select(smaller, larger) };
        (root, Self { re: root.re, im: -root.im }.times(larger * both))
    }

    /// exp(−self), for a real part of zero or more. Past exp(−40) it stops falling.
    ///
    /// The argument is cut to 1/64, where a short series is exact, and the result squared six times.
    #[inline(always)]
    pub(super) fn decay(self) -> Self {
        let turns = self.im * TAU.recip();
        let (x, y) =
            (self.re.min(40.0) * (-1.0 / 64.0), (turns.round_ties_even() - turns) * (TAU / 64.0));
        // A polynomial with real coefficients needs only its remainder by the argument's own quadratic.
        let (sum, minus_product) = (x + x, -x.mul_add(x, y * y));
        let (mut linear, mut constant) = (x * 0.0 + EXP_TERMS[0], x * 0.0 + EXP_TERMS[1]);
        for &term in &EXP_TERMS[2..] {
            (linear, constant) =
                (linear.mul_add(sum, constant), linear.mul_add(minus_product, term));
        }
        let (mut re, mut im) = (linear.mul_add(x, constant), linear * y);
        for _ in 0..6 {
            (re, im) = (re.mul_sub(re, im * im), (re + re) * im);
        }
        Self { re, im }
    }

    #[inline(always)]
    pub(super) fn total(self) -> Complex<f64> {
        Complex::new(self.re.reduce_sum(), self.im.reduce_sum())
    }
}

impl<S: Simd> Add for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl<S: Simd> Mul for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

/// P and S amplitudes, or horizontal and vertical motion.
pub(super) type Pair<S> = [Lanes<S>; 2];

/// A 2 × 2 matrix, by columns.
#[derive(Clone, Copy)]
pub(super) struct Matrix<S: Simd>(pub(super) [Pair<S>; 2]);

impl<S: Simd> Matrix<S> {
    #[inline(always)]
    pub(super) fn apply(self, [first, second]: Pair<S>) -> Pair<S> {
        let [left, right] = self.0;
        [left[0] * first + right[0] * second, left[1] * first + right[1] * second]
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self([self.apply(other.0[0]), self.apply(other.0[1])])
    }

    #[inline(always)]
    pub(super) fn inverse(self) -> Self {
        let [[a, c], [b, d]] = self.0;
        let scale = (a * d - b * c).recip();
        Self([[d * scale, -(c * scale)], [-(b * scale), a * scale]])
    }
}
