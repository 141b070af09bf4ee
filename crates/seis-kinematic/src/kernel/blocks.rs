//! Sorts the moment of a fine grid into time bins, four cells at a time.
//!
//! Where a block of 2 × 2 cells arrives within two bins, all of its moment falls into the four bins
//! from its first. With d the arrival after that bin, the sums of m, m d, m (d − 1)₊ and m (d − 2)₊
//! over its cells fix those four shares exactly. They are added as one vector, so the costly step,
//! the addition at a computed place, is taken once for a block.

use fearless_simd::{Level, dispatch, f32x16, i32x4, i32x16, prelude::*};

use super::LANES;
use crate::lattice::Lattice;

/// The whole moment in fixed point; three times it fits an `i32`.
const WHOLE: f32 = (1u32 << 29) as f32;
/// The bins before the first, for a block whose cells beyond the fault's edge arrive early.
const MARGIN: usize = 2;
/// How many bins apart the cells of a block may arrive, with room for rounding.
const SPAN: f64 = 1.99;

type Lanes = [f32; LANES];

/// 16 blocks side by side. Their cells are in the order top left, top right, bottom left, bottom right.
#[repr(C, align(64))]
struct Strip {
    x: Lanes,
    /// In bins: the first cell's rupture time, then how much later each other cell breaks.
    times: [Lanes; 4],
    moments: [Lanes; 4],
}

/// What a strip adds along one ray.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Parts {
    sums: [i32; 4 * LANES],
    bins: [i32; LANES],
}

/// A circular front on a lattice, with times in bins.
pub(crate) struct FineGrid<'a> {
    pub(crate) lattice: Lattice,
    pub(crate) slip: &'a [f64],
    pub(crate) total_slip: f64,
    /// The front's bins per metre.
    pub(crate) pace: f64,
    /// Each ray's bins per metre, along strike and down dip.
    pub(crate) rays: Vec<[f64; 2]>,
    /// The bins before time zero.
    pub(crate) lead: f64,
    pub(crate) bins: usize,
}

impl FineGrid<'_> {
    /// Whether every block arrives within two bins, and the rows are long enough to gain by it.
    pub(crate) fn is_fine(&self) -> bool {
        let [width, height] = self.lattice.step();
        let slowest = self.rays.iter().map(|[x, z]| x * x + z * z).fold(0.0, f64::max).sqrt();
        self.lattice.counts[0] > LANES && (self.pace + slowest) * width.hypot(height) <= SPAN
    }

    /// Each ray's share of the moment per bin, ray by ray.
    pub(crate) fn spikes(&self, level: Level) -> Vec<f32> {
        let [columns, step] = [self.lattice.counts[0], self.bins + MARGIN];
        let padded = columns.next_multiple_of(2 * LANES);
        let [width, height] = self.lattice.step();
        let left = self.lattice.area.low[0];
        let x: Vec<f32> = (0..padded).map(|at| (left + (at as f64 + 0.5) * width) as f32).collect();
        let (mut sums, mut strips) = (vec![[0; 4]; self.rays.len() * step], Vec::new());
        let mut parts =
            vec![Parts { sums: [0; 4 * LANES], bins: [0; LANES] }; padded / (2 * LANES)];
        let (mut moments, scale) = (vec![0.0; 2 * padded], f64::from(WHOLE) / self.total_slip);
        dispatch!(level, simd => {
            for (top, slip) in self.lattice.centres(1).step_by(2).zip(self.slip.chunks(2 * columns)) {
                moments.fill(0.0);
                for (moments, slip) in moments.chunks_mut(padded).zip(slip.chunks(columns)) {
                    for (moment, slip) in moments.iter_mut().zip(slip) {
                        *moment = (scale * slip) as f32;
                    }
                }
                strips.clear();
                for first in (0..padded).step_by(2 * LANES) {
                    let rows = [&moments[first..], &moments[padded + first..]];
                    let depths = [top as f32, (top + height) as f32];
                    strips.extend(Strip::new(simd, &x[first..], depths, rows, self.pace as f32));
                }
                for (&[along, down], sums) in self.rays.iter().zip(sums.chunks_exact_mut(step)) {
                    let ray = Ray {
                        along: along as f32,
                        offset: (self.lead + MARGIN as f64 - down * top) as f32,
                        leads: [(along * width) as f32, (down * height) as f32, (along * width + down * height) as f32],
                        last: (step - 1) as f32,
                    };
                    for (strip, parts) in strips.iter().zip(&mut parts) {
                        strip.along(simd, &ray, parts);
                    }
                    parts[..strips.len()].iter().for_each(
                        #[inline(always)]
                        |parts| parts.add_to(simd, sums),
                    );
                }
            }
        });
        let mut spikes = vec![0.0; self.rays.len() * self.bins];
        for (sums, spikes) in sums.chunks_exact(step).zip(spikes.chunks_exact_mut(self.bins)) {
            spread(sums, spikes);
        }
        spikes
    }
}

/// One ray, as it meets one row of blocks.
struct Ray {
    along: f32,
    offset: f32,
    /// By how many bins the waves of a block's other cells lead that of its first.
    leads: [f32; 3],
    last: f32,
}

/// The even and the odd ones of 32 values.
#[inline(always)]
fn alternate<S: Simd>(simd: S, values: &[f32]) -> (f32x16<S>, f32x16<S>) {
    f32x16::from_slice(simd, &values[..LANES])
        .deinterleave(f32x16::from_slice(simd, &values[LANES..2 * LANES]))
}

impl Strip {
    /// `None` if no cell slips.
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        x: &[f32],
        z: [f32; 2],
        moments: [&[f32]; 2],
        pace: f32,
    ) -> Option<Self> {
        let (upper, lower) = (alternate(simd, moments[0]), alternate(simd, moments[1]));
        if (upper.0 + upper.1 + lower.0 + lower.1).simd_gt(0.0).to_bitmask() == 0 {
            return None;
        }
        let (left, right) = alternate(simd, x);
        let first = left.mul_add(left, z[0] * z[0]).sqrt() * pace;
        let times = [
            first.to_array(),
            right.mul_add(right, z[0] * z[0]).sqrt().mul_sub(pace, first).to_array(),
            left.mul_add(left, z[1] * z[1]).sqrt().mul_sub(pace, first).to_array(),
            right.mul_add(right, z[1] * z[1]).sqrt().mul_sub(pace, first).to_array(),
        ];
        let moments =
            [upper.0.to_array(), upper.1.to_array(), lower.0.to_array(), lower.1.to_array()];
        Some(Self { x: left.to_array(), times, moments })
    }

    #[inline(always)]
    fn along<S: Simd>(&self, simd: S, ray: &Ray, parts: &mut Parts) {
        let first = f32x16::from_slice(simd, &self.times[0]) + ray.offset;
        let first = f32x16::from_slice(simd, &self.x).mul_add(-ray.along, first);
        let mut arrivals = [first; 4];
        let mut earliest = first;
        for ((arrival, later), lead) in
            arrivals[1..].iter_mut().zip(&self.times[1..]).zip(ray.leads)
        {
            *arrival += f32x16::from_slice(simd, later) - lead;
            earliest = earliest.min(*arrival);
        }
        let bins: i32x16<S> = earliest.max(0.0).min(ray.last).to_int();
        let start: f32x16<S> = bins.to_float();
        // Starting from a half rounds the sums to the nearest whole number.
        let mut sums = [f32x16::splat(simd, 0.5); 4];
        for (arrival, moment) in arrivals.into_iter().zip(&self.moments) {
            let (after, moment) = (arrival - start, f32x16::from_slice(simd, moment));
            sums[0] += moment;
            sums[1] = moment.mul_add(after, sums[1]);
            sums[2] = moment.mul_add((after - 1.0).max(0.0), sums[2]);
            sums[3] = moment.mul_add((after - 2.0).max(0.0), sums[3]);
        }
        let even = sums[0].to_int::<i32x16<S>>().interleave(sums[2].to_int::<i32x16<S>>());
        let odd = sums[1].to_int::<i32x16<S>>().interleave(sums[3].to_int::<i32x16<S>>());
        let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
        for (four, place) in
            [low.0, low.1, high.0, high.1].into_iter().zip(parts.sums.chunks_exact_mut(LANES))
        {
            four.store_slice(place);
        }
        bins.store_slice(&mut parts.bins);
    }
}

impl Parts {
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, sums: &mut [[i32; 4]]) {
        // Neighbours often share a bin; striding keeps them from waiting for each other.
        for step in 0..LANES {
            let lane = step * 5 % LANES;
            let sum = &mut sums[self.bins[lane] as u32 as usize];
            let part = i32x4::from_slice(simd, &self.sums[4 * lane..4 * lane + 4]);
            (i32x4::from_slice(simd, sum) + part).store_slice(sum);
        }
    }
}

/// Turns one ray's sums into shares of the moment, as the second differences of the ramps.
fn spread(sums: &[[i32; 4]], spikes: &mut [f32]) {
    let total: i64 = sums.iter().map(|sum| i64::from(sum[0])).sum();
    let scale = 1.0 / total.max(1) as f32;
    let mut moments = vec![0; spikes.len()];
    for (first, sum) in sums.iter().enumerate().filter(|(_, sum)| sum[0] > 0) {
        let [moment, ramp_0, ramp_1, ramp_2] = sum.map(i64::from);
        let shares =
            [moment - ramp_0 + ramp_1, ramp_0 - 2 * ramp_1 + ramp_2, ramp_1 - 2 * ramp_2, ramp_2];
        for (bin, share) in (first..).zip(shares) {
            moments[bin.saturating_sub(MARGIN).min(spikes.len() - 1)] += share;
        }
    }
    for (spike, moment) in spikes.iter_mut().zip(moments) {
        *spike = scale * moment.max(0) as f32;
    }
}
