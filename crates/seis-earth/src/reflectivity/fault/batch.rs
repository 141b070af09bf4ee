//! The terms of a double couple at sixteen frequencies at once, in single precision.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use seis_core::Complex;

pub(super) const BINS: usize = 16;
/// The terms that a tensor with no trace needs: the vertical dipoles, 0 and 4, join 1 and 5.
pub(super) const KEPT: [usize; 8] = [1, 2, 3, 5, 6, 7, 8, 9];
/// The real and the imaginary part of each.
pub(super) const PARTS: usize = 2 * KEPT.len();

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Batch(pub(super) [[f32; BINS]; PARTS]);

/// The real and imaginary parts of one factor for each frequency.
pub(super) type Factors = [[f32; BINS]; 2];

/// `factor` × `ratio`ⁿ for each frequency n.
#[inline(always)]
pub(super) fn geometric(mut factor: Complex<f64>, ratio: Complex<f64>) -> Factors {
    let [mut re, mut im] = [[0.0; BINS]; 2];
    for (re, im) in re.iter_mut().zip(&mut im) {
        (*re, *im) = (factor.re as f32, factor.im as f32);
        factor *= ratio;
    }
    [re, im]
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, [re, im]: &Factors) -> [f32x16<S>; 2] {
    [f32x16::from_slice(simd, re), f32x16::from_slice(simd, im)]
}

#[inline(always)]
pub(super) fn product<S: Simd>([a, b]: [f32x16<S>; 2], [c, d]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
    [a.mul_sub(c, b * d), a.mul_add(d, b * c)]
}

/// A [`Batch`] held in registers.
pub(super) struct Sum<S: Simd>(pub(super) [f32x16<S>; PARTS]);

impl Batch {
    pub(super) const ZERO: Self = Self([[0.0; BINS]; PARTS]);
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self([f32x16::splat(simd, 0.0); PARTS])
    }

    /// Adds `batch`, with a weight for each term.
    #[inline(always)]
    pub(super) fn add(&mut self, simd: S, batch: &Batch, weights: [f32; KEPT.len()]) {
        for part in 0..PARTS {
            self.0[part] = f32x16::from_slice(simd, &batch.0[part])
                .mul_add(f32x16::splat(simd, weights[part / 2]), self.0[part]);
        }
    }

    #[inline(always)]
    pub(super) fn weighted(simd: S, batches: &[Batch], weights: &[f32]) -> Self {
        let mut sum = Self::zero(simd);
        for (batch, &weight) in batches.iter().zip(weights) {
            sum.add(simd, batch, [weight; KEPT.len()]);
        }
        sum
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self, factors: [f32x16<S>; 2]) {
        for term in 0..KEPT.len() {
            [self.0[2 * term], self.0[2 * term + 1]] =
                product([self.0[2 * term], self.0[2 * term + 1]], factors);
        }
    }

    #[inline(always)]
    pub(super) fn store(&self, batch: &mut Batch) {
        for part in 0..PARTS {
            batch.0[part].copy_from_slice(self.0[part].as_slice());
        }
    }
}
