//! The surface motion for eight wavenumbers at one frequency. [`plain`](super::plain) has the
//! same with whole 4 × 4 matrices, and defines the terms.
//!
//! With sums e and differences o of the waves that go down and up, the horizontal and vertical
//! motions are V = k e_P − b o_S and U = k e_S − a o_P. Across an interface
//! ρ′ω² e′_P = 2k (μ′ − μ) V + ρω² e_P, and likewise for e′_S with U, so no matrix is needed there.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use seis_core::Complex;

use super::lanes::{Lanes, Matrix, Pair};
use super::layers::{Medium, Stack};

/// The surface motion from each of the five elementary jumps at the source.
#[derive(Debug, Clone, Copy)]
pub(super) struct Responses<T> {
    /// V and U from Mzz.
    pub(super) vertical_dipole: [T; 2],
    /// V and U from the dipole along the wavenumber.
    pub(super) horizontal_dipole: [T; 2],
    /// V and U from the vertical shear along it.
    pub(super) vertical_shear: [T; 2],
    /// W from the vertical shear across it, and from the horizontal shear.
    pub(super) transverse: [T; 2],
}

/// The constants of one step towards the source, so that the kernel divides by none of them.
#[derive(Debug, Clone, Copy)]
struct Step {
    medium: Medium,
    /// 2 (μ′ − μ) / ρ′ω², ρ / ρ′ and μ / μ′ for the interface through which it is entered.
    shear_contrast: Complex<f64>,
    density_ratio: f64,
    rigidity_ratio: Complex<f64>,
}

/// Both sides of the source at one frequency.
pub(super) struct Kernel {
    sides: Stack<Step>,
    inverse_inertia: Complex<f64>,
    inverse_rigidity: Complex<f64>,
    /// β² / α².
    speed_ratio_squared: Complex<f64>,
}

/// Vertical wavenumbers of P and S and their inverses, negated above the source.
#[derive(Clone, Copy)]
struct Waves<S: Simd> {
    vertical: Pair<S>,
    inverse: Pair<S>,
}

/// What one side returns to the source for the waves that it is sent, and what reaches the surface.
#[derive(Clone, Copy)]
struct Side<S: Simd> {
    waves: Waves<S>,
    reflection: Matrix<S>,
    sh_reflection: Lanes<S>,
    to_surface: Matrix<S>,
    sh_to_surface: Lanes<S>,
}

#[inline(always)]
fn waves<S: Simd, const ABOVE: bool>(simd: S, k: f64x8<S>, medium: &Medium) -> Waves<S> {
    let (p, s) = (
        Lanes::splat(simd, -medium.p_wavenumber_squared),
        Lanes::splat(simd, -medium.s_wavenumber_squared),
    );
    let (a, over_a) = Lanes { re: k.mul_add(k, p.re), im: p.im }.root_and_inverse();
    let (b, over_b) = Lanes { re: k.mul_add(k, s.re), im: s.im }.root_and_inverse();
    if ABOVE {
        Waves { vertical: [-a, -b], inverse: [-over_a, -over_b] }
    } else {
        Waves { vertical: [a, b], inverse: [over_a, over_b] }
    }
}

/// The sums, and V and U, for a unit wave of kind `SENT` with what it brings back.
#[inline(always)]
fn field<S: Simd, const SENT: usize>(
    k: f64x8<S>,
    waves: &Waves<S>,
    reflection: &Matrix<S>,
) -> (Pair<S>, Pair<S>) {
    let [p, s] = reflection.0[SENT];
    let (sums, differences) = if SENT == 0 {
        ([p.plus(1.0), s], [(-p).plus(1.0), -s])
    } else {
        ([p, s.plus(1.0)], [-p, (-s).plus(1.0)])
    };
    (
        sums,
        [
            sums[0].times(k) - waves.vertical[1] * differences[1],
            sums[1].times(k) - waves.vertical[0] * differences[0],
        ],
    )
}

/// Twice the waves that go out and that come back, in the next layer.
#[inline(always)]
fn continued<S: Simd>(
    k: f64x8<S>,
    (sums, [v, u]): (Pair<S>, Pair<S>),
    contrast: Lanes<S>,
    density_ratio: f64,
    next: &Waves<S>,
) -> [Pair<S>; 2] {
    let (p, s) = (
        contrast * v + sums[0].scaled(density_ratio),
        contrast * u + sums[1].scaled(density_ratio),
    );
    let (p_difference, s_difference) =
        ((s.times(k) - u) * next.inverse[0], (p.times(k) - v) * next.inverse[1]);
    [[p + p_difference, s + s_difference], [p - p_difference, s - s_difference]]
}

impl<S: Simd> Side<S> {
    #[inline(always)]
    fn half_space(simd: S, k: f64x8<S>, medium: &Medium) -> Self {
        let zero = Lanes::splat(simd, Complex::default());
        let nothing = Matrix([[zero; 2]; 2]);
        Self {
            waves: waves::<S, false>(simd, k, medium),
            reflection: nothing,
            sh_reflection: zero,
            to_surface: nothing,
            sh_to_surface: zero,
        }
    }

    #[inline(always)]
    fn free_surface(simd: S, k: f64x8<S>, medium: &Medium) -> Self {
        let waves = waves::<S, true>(simd, k, medium);
        let mut gamma = Lanes::splat(simd, -medium.s_wavenumber_squared);
        gamma.re = (k + k).mul_add(k, gamma.re);
        let (square, cross) =
            (gamma * gamma, (waves.vertical[0] * waves.vertical[1]).times(k * k * 4.0));
        let over_rayleigh = (square - cross).recip();
        let (same, converted) =
            (-((square + cross) * over_rayleigh), (gamma * over_rayleigh).times(k * 4.0));
        let reflection =
            Matrix([[same, converted * waves.vertical[0]], [converted * waves.vertical[1], same]]);
        let to_surface = Matrix([
            field::<S, 0>(k, &waves, &reflection).1,
            field::<S, 1>(k, &waves, &reflection).1,
        ]);
        let one = Lanes::splat(simd, Complex::from(1.0));
        Self { waves, reflection, sh_reflection: one, to_surface, sh_to_surface: one + one }
    }

    #[inline(always)]
    fn enter<const ABOVE: bool>(&mut self, simd: S, k: f64x8<S>, step: &Step) {
        let next = waves::<S, ABOVE>(simd, k, &step.medium);
        let contrast = Lanes::splat(simd, step.shear_contrast).times(k);
        let [p_out, p_back] = continued(
            k,
            field::<S, 0>(k, &self.waves, &self.reflection),
            contrast,
            step.density_ratio,
            &next,
        );
        let [s_out, s_back] = continued(
            k,
            field::<S, 1>(k, &self.waves, &self.reflection),
            contrast,
            step.density_ratio,
            &next,
        );
        let transmission = Matrix([p_out, s_out]).inverse();
        self.reflection = Matrix([p_back, s_back]).times(transmission);

        let sum = self.sh_reflection.plus(1.0);
        let difference = Lanes::splat(simd, step.rigidity_ratio)
            * self.waves.vertical[1]
            * next.inverse[1]
            * (-self.sh_reflection).plus(1.0);
        let sh_transmission = (sum + difference).recip();
        self.sh_reflection = (sum - difference) * sh_transmission;
        if ABOVE {
            let [[a, b], [c, d]] = self.to_surface.times(transmission).0;
            self.to_surface = Matrix([[a + a, b + b], [c + c, d + d]]);
            self.sh_to_surface = (self.sh_to_surface * sh_transmission).scaled(2.0);
        }
        self.waves = next;
    }

    #[inline(always)]
    fn cross<const ABOVE: bool>(&mut self, thickness: f64) {
        let length = if ABOVE { -thickness } else { thickness };
        let (p, s) = (
            self.waves.vertical[0].scaled(length).decay(),
            self.waves.vertical[1].scaled(length).decay(),
        );
        let (mixed, both_s, [[a, b], [c, d]]) = (p * s, s * s, self.reflection.0);
        self.reflection = Matrix([[a * (p * p), b * mixed], [c * mixed, d * both_s]]);
        self.sh_reflection = self.sh_reflection * both_s;
        if ABOVE {
            let [[a, b], [c, d]] = self.to_surface.0;
            self.to_surface = Matrix([[a * p, b * p], [c * s, d * s]]);
            self.sh_to_surface = self.sh_to_surface * s;
        }
    }
}

impl Kernel {
    pub(super) fn new(stack: &Stack<Medium>) -> Self {
        let steps = |media: &[Medium]| {
            let step = |(before, &medium): (&Medium, &Medium)| Step {
                medium,
                shear_contrast: 2.0 * (medium.rigidity - before.rigidity) / medium.inertia,
                density_ratio: (before.inertia / medium.inertia).re,
                rigidity_ratio: before.rigidity / medium.rigidity,
            };
            media.iter().take(1).chain(media).zip(media).map(step).collect()
        };
        let source = stack.above[stack.above.len() - 1];
        Self {
            sides: Stack { above: steps(&stack.above), below: steps(&stack.below) },
            inverse_inertia: source.inertia.inv(),
            inverse_rigidity: source.rigidity.inv(),
            speed_ratio_squared: source.p_wavenumber_squared / source.s_wavenumber_squared,
        }
    }

    /// The deepest layer that waves of wavenumber `k` or more can return from.
    pub(super) fn deepest_reached(&self, k: f64) -> usize {
        let mut decay = 0.0;
        let is_dark = |step: &Step| {
            decay += step.medium.thickness
                * (k * k - step.medium.s_wavenumber_squared.re).max(0.0).sqrt();
            decay > 15.0
        };
        self.sides.below.iter().rposition(is_dark).unwrap_or(0)
    }

    /// The layer `deepest` stands in for the half-space.
    #[inline(always)]
    pub(super) fn respond<S: Simd>(
        &self,
        simd: S,
        k: f64x8<S>,
        deepest: usize,
    ) -> Responses<Lanes<S>> {
        let mut below = Side::half_space(simd, k, &self.sides.below[deepest].medium);
        for step in &self.sides.below[deepest + 1..] {
            below.enter::<false>(simd, k, step);
            below.cross::<false>(step.medium.thickness);
        }
        let mut above = Side::free_surface(simd, k, &self.sides.above[0].medium);
        for (index, step) in self.sides.above.iter().enumerate() {
            if index > 0 {
                above.enter::<true>(simd, k, step);
            }
            above.cross::<true>(step.medium.thickness);
        }

        // The waves that go up are (I − R_below R_above)⁻¹ (R_below Δdown − Δup).
        let [[a, b], [c, d]] = below.reflection.times(above.reflection).0;
        let to_surface =
            above.to_surface.times(Matrix([[(-a).plus(1.0), -b], [-c, (-d).plus(1.0)]]).inverse());
        let [[a, b], [c, d]] = below.reflection.0;
        let of_sums = to_surface.times(Matrix([[a.plus(-1.0), b], [c, d.plus(-1.0)]]));
        let of_differences = to_surface.times(Matrix([[a.plus(1.0), b], [c, d.plus(1.0)]]));

        let [over_a, over_b] = below.waves.inverse;
        let half_over_inertia = Lanes::splat(simd, 0.5 * self.inverse_inertia).times(k);
        let half_over_rigidity = Lanes::splat(simd, 0.5 * self.inverse_rigidity);
        let (dipole_sum, shear_sum) = (-half_over_inertia, half_over_inertia + half_over_inertia);
        let half_over_modulus =
            Lanes::splat(simd, 0.5 * self.inverse_rigidity * self.speed_ratio_squared);
        let sh = above.sh_to_surface
            * half_over_rigidity
            * (-(below.sh_reflection * above.sh_reflection)).plus(1.0).recip();
        Responses {
            vertical_dipole: mixed(
                of_sums.0[1],
                half_over_inertia,
                of_differences.0[0],
                (half_over_inertia.times(k) - half_over_modulus) * over_a,
            ),
            horizontal_dipole: mixed(
                of_sums.0[1],
                dipole_sum,
                of_differences.0[0],
                dipole_sum.times(k) * over_a,
            ),
            vertical_shear: mixed(
                of_sums.0[0],
                shear_sum,
                of_differences.0[1],
                (shear_sum.times(k) - half_over_rigidity) * over_b,
            ),
            transverse: [
                sh * below.sh_reflection.plus(-1.0),
                -(sh * below.sh_reflection.plus(1.0) * over_b).times(k),
            ],
        }
    }
}

#[inline(always)]
fn mixed<S: Simd>(
    first: Pair<S>,
    of_first: Lanes<S>,
    second: Pair<S>,
    of_second: Lanes<S>,
) -> Pair<S> {
    Matrix([first, second]).apply([of_first, of_second])
}
