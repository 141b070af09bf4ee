//! The misfit in single precision, sixteen sites at a time. `Model::fit` is its plain twin.

use std::f32::consts::{LOG10_2, LOG10_E};

use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};

use super::model::Moments;
use super::source::LEAST_KF;
use super::{Coefficients, Model, Source, Variant};
use crate::site::Point;

const LANES: usize = 16;
type Lanes = [f32; LANES];

/// Sixteen sites, and their terms for the latest source.
#[derive(Debug, Clone, Default)]
#[repr(align(64))]
struct Group {
    east: Lanes,
    north: Lanes,
    observed: Lanes,
    weight: Lanes,
    epicentral_squared: Lanes,
    log_kf: Lanes,
    log_distance: Lanes,
}

#[derive(Debug, Clone)]
pub(super) struct Kernel {
    level: Level,
    groups: Vec<Group>,
    /// The weighted mean of the intensities, and the sum of the weights.
    mean: f64,
    total: f64,
    /// Per point: km along strike, that times the cosine of the rake, and the signed Mach number.
    line: Vec<[f32; 3]>,
}

impl Kernel {
    pub(super) fn new(level: Level, points: &[Point]) -> Self {
        let total: f64 = points.iter().map(|point| point.weight).sum();
        let mean = points.iter().map(|point| point.weight * point.intensity).sum::<f64>() / total;
        let group = |chunk: &[Point]| {
            // Spare lanes repeat a site, with no weight.
            let spare = Point { weight: 0.0, ..chunk[0] };
            let lanes = |of: &dyn Fn(&Point) -> f64| {
                std::array::from_fn(|lane| of(chunk.get(lane).unwrap_or(&spare)) as f32)
            };
            Group {
                east: lanes(&|point| point.east_km),
                north: lanes(&|point| point.north_km),
                observed: lanes(&|point| point.intensity - mean),
                weight: lanes(&|point| point.weight),
                ..Group::default()
            }
        };
        let groups = points.chunks(LANES).map(group).collect();
        Self { level, groups, mean, total, line: Vec::new() }
    }

    pub(super) fn fit(&mut self, model: &Model, source: &Source) -> (Coefficients, f64) {
        dispatch!(self.level, simd => {
            let nearest_squared = self.distances(simd, source);
            if model.variant != Variant::Isotropic {
                self.radiation(simd, source, model.line_points);
                let near_squared = (model.near_km * model.near_km) as f32;
                if nearest_squared < near_squared {
                    self.replace_near(simd, near_squared);
                }
            }
            let coefficients = match model.coefficients {
                Some(given) => given,
                None => model.regress(self.moments(simd)),
            };
            (coefficients, self.misfit(simd, coefficients, source.mw, model.cap))
        })
    }

    /// Returns the least squared epicentral distance.
    #[inline(always)]
    fn distances<S: Simd>(&mut self, simd: S, source: &Source) -> f32 {
        let mut least = f32x16::splat(simd, f32::MAX);
        for group in &mut self.groups {
            let east = f32x16::from_slice(simd, &group.east) - source.east_km as f32;
            let north = f32x16::from_slice(simd, &group.north) - source.north_km as f32;
            let squared = east.mul_add(east, north * north);
            least = least.min(squared);
            squared.store_slice(&mut group.epicentral_squared);
            log10_of_root(squared + source.depth_km.powi(2) as f32)
                .store_slice(&mut group.log_distance);
        }
        least.reduce_min()
    }

    /// With N and U the ray's parts along the normal and the slip, and a its part along strike,
    /// KF² = (D² (N² + U²) − 4 N² U²) / (D² (D − Mach a))². N is the same all along the line.
    #[inline(always)]
    fn radiation<S: Simd>(&mut self, simd: S, source: &Source, points: usize) {
        let [along, normal, slip] = source.frame().map(|vector| vector.map(|part| part as f32));
        let cos_rake = along[0] * slip[0] + along[1] * slip[1];
        self.line.clear();
        let point = |(km, mach): (f64, f64)| [km as f32, km as f32 * cos_rake, -mach as f32];
        source.line(points).for_each(|at| self.line.push(point(at)));
        let up = -source.depth_km as f32;
        for group in &mut self.groups {
            let east = f32x16::from_slice(simd, &group.east) - source.east_km as f32;
            let north = f32x16::from_slice(simd, &group.north) - source.north_km as f32;
            let ahead = north.mul_add(along[0], east * along[1]);
            let aside = east.mul_add(along[0], north * -along[1]);
            let off_line = aside.mul_add(aside, up * up);
            let n = north.mul_add(normal[0], east.mul_add(normal[1], up * normal[2]));
            let u = north.mul_add(slip[0], east.mul_add(slip[1], up * slip[2]));
            let (nn, minus_four_nn) = (n * n, n * n * -4.0);
            let mut greatest = f32x16::splat(simd, (LEAST_KF * LEAST_KF) as f32);
            for &[km, km_along_slip, minus_mach] in &self.line {
                let (a, u) = (ahead - km, u - km_along_slip);
                let dd = a.mul_add(a, off_line);
                let above = (u * u).mul_add(dd + minus_four_nn, dd * nn);
                let below = dd * a.mul_add(minus_mach, dd.sqrt());
                greatest = greatest.max(above / (below * below));
            }
            log10_of_root(greatest).store_slice(&mut group.log_kf);
        }
    }

    #[inline(always)]
    fn replace_near<S: Simd>(&mut self, simd: S, near_squared: f32) {
        let far = f32x16::splat(simd, f32::MAX);
        let (mut least, mut log_kf, mut log_distance) = (far, far, far);
        for group in &self.groups {
            let squared = f32x16::from_slice(simd, &group.epicentral_squared);
            let is_nearer = squared.simd_ge(near_squared) & squared.simd_lt(least);
            least = is_nearer.select(squared, least);
            log_kf = is_nearer.select(f32x16::from_slice(simd, &group.log_kf), log_kf);
            log_distance =
                is_nearer.select(f32x16::from_slice(simd, &group.log_distance), log_distance);
        }
        let nearest = least.reduce_min();
        if nearest == f32::MAX {
            return;
        }
        let is_nearest = least.simd_eq(nearest);
        let log_kf = f32x16::splat(simd, is_nearest.select(log_kf, far).reduce_min());
        let log_distance = f32x16::splat(simd, is_nearest.select(log_distance, far).reduce_min());
        for group in &mut self.groups {
            let is_near = f32x16::from_slice(simd, &group.epicentral_squared).simd_lt(near_squared);
            for (own, stand_in) in
                [(&mut group.log_kf, log_kf), (&mut group.log_distance, log_distance)]
            {
                is_near.select(stand_in, f32x16::from_slice(simd, own)).store_slice(own);
            }
        }
    }

    #[inline(always)]
    fn moments<S: Simd>(&self, simd: S) -> Moments {
        // Sums about one site's terms lose few digits.
        let (x0, z0) = (self.groups[0].log_kf[0], self.groups[0].log_distance[0]);
        let mut sums = [f32x16::splat(simd, 0.0); 7];
        for group in &self.groups {
            let x = f32x16::from_slice(simd, &group.log_kf) - x0;
            let z = f32x16::from_slice(simd, &group.log_distance) - z0;
            let y = f32x16::from_slice(simd, &group.observed);
            let weight = f32x16::from_slice(simd, &group.weight);
            let (wx, wz) = (weight * x, weight * z);
            for (sum, term) in sums.iter_mut().zip([wx, wz, wx * x, wx * z, wz * z, wx * y, wz * y])
            {
                *sum += term;
            }
        }
        let mut totals = [0.0; 7];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = f64::from(sum.reduce_sum());
        }
        let [x, z, xx, xz, zz, xy, zy] = totals;
        let (mean_x, mean_z) = (x / self.total, z / self.total);
        Moments {
            means: [mean_x + f64::from(x0), mean_z + f64::from(z0), self.mean],
            products: [xx - x * mean_x, xz - x * mean_z, zz - z * mean_z, xy, zy],
        }
    }

    #[inline(always)]
    fn misfit<S: Simd>(&self, simd: S, with: Coefficients, mw: f64, cap: f64) -> f64 {
        let level = (with.intercept + with.magnitude_slope * mw - self.mean) as f32;
        let mut sum = f32x16::splat(simd, 0.0);
        for group in &self.groups {
            let decay = f32x16::from_slice(simd, &group.log_distance)
                .mul_add(with.distance_slope as f32, level);
            let value =
                f32x16::from_slice(simd, &group.log_kf).mul_add(with.kf_slope as f32, decay);
            let residual =
                f32x16::from_slice(simd, &group.observed) - value.min((cap - self.mean) as f32);
            sum = (residual * residual).mul_add(f32x16::from_slice(simd, &group.weight), sum);
        }
        f64::from(sum.reduce_sum())
    }
}

/// log₁₀ √x for positive normal x: the exponent, and the atanh series of a mantissa near 1.
#[inline(always)]
fn log10_of_root<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    const ROOT_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits().cast_signed();
    let bits: i32x16<S> = x.bitcast();
    let exponent = (bits - ROOT_HALF) >> 23;
    let mantissa: f32x16<S> = (bits - (exponent << 23)).bitcast();
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let ss = s * s;
    let series = ss.mul_add(1.0 / 7.0, 0.2).mul_add(ss, 1.0 / 3.0).mul_add(ss, 1.0);
    exponent.to_float::<f32x16<S>>().mul_add(LOG10_2 / 2.0, s * series * LOG10_E)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::Seed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_its_plain_twin(seed: u64, count in 8usize..90, variant in 0usize..3, is_given: bool) {
            let mut random = Seed(seed).stream(0);
            let source = Source::from_array([(-9.0, 9.0), (-9.0, 9.0), (2.0, 35.0), (0.0, 360.0), (5.0, 90.0), (0.0, 180.0), (0.5, 0.99), (0.5, 0.99), (4.5, 7.2), (0.0, 1.0)].map(|(low, high)| random.between(low, high)));
            let points: Vec<Point> = (0..count).map(|_| {
                let (east_km, north_km) = (30.0 * random.normal(), 30.0 * random.normal());
                let intensity = 9.0 - east_km.hypot(north_km) / 15.0 + random.normal();
                Point { east_km, north_km, intensity, weight: random.between(0.5, 3.0) }
            }).collect();
            let given = Coefficients { intercept: 7.0, kf_slope: 2.0, distance_slope: -1.0, magnitude_slope: 0.8 };
            let model = Model {
                variant: [Variant::Kf, Variant::KfDistance, Variant::Isotropic][variant],
                coefficients: is_given.then_some(given),
                line_points: 4 + 2 * random.index(10),
                near_km: random.between(0.0, 20.0),
                cap: random.between(7.0, 12.0),
            };
            let (plain, misfit) = model.fit(&source, &points);
            for level in seis_tests::simd_levels() {
                let (tuned, found) = Kernel::new(level, &points).fit(&model, &source);
                prop_assert!((found / misfit - 1.0).abs() < 1e-4, "{found} {misfit}");
                prop_assert!((tuned.kf_slope - plain.kf_slope).abs() < 2e-3);
            }
        }
    }
}
