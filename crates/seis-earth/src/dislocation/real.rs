//! One number or eight, so that the formulas are written once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

pub(super) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `value`, in the form of `self`.
    fn constant(self, value: f64) -> Self;
    fn root(self) -> Self;
    fn size(self) -> Self;
    fn if_negative(self, then: Self, otherwise: Self) -> Self;
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }
    fn root(self) -> Self {
        self.sqrt()
    }
    fn size(self) -> Self {
        self.abs()
    }
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        if self < 0.0 { then } else { otherwise }
    }
}

impl<S: Simd> Real for f64x8<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn size(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        self.simd_lt(0.0).select(then, otherwise)
    }
}
