//! One table, and the reading of a time from it.

use super::{LANES, NODE_KM};
use fearless_simd::{f32x4, prelude::*};

/// A cell whose slowness falls by more than this over its width holds a crossover of two branches.
const KINK_S: f32 = 0.016;

/// One phase to one sensor depth.
#[derive(Debug)]
pub(crate) struct Table {
    /// By depth, then distance: the time and its change with distance, depth and sensor depth.
    pub(super) nodes: Vec<[f32; 4]>,
    /// By distance: the time from each of the search depths.
    pub(crate) columns: Vec<[f32; LANES]>,
}

/// A depth, placed between two rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    pub(super) index: usize,
    pub(super) share: f32,
    pub(super) step_km: f32,
}

/// A travel time and its derivatives.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Travel {
    pub(crate) time_s: f64,
    pub(crate) per_distance: f64,
    pub(crate) per_depth: f64,
}

impl Table {
    /// As [`at`](Self::at), for a cell given by its node, the share of the way across it and its width.
    #[inline(always)]
    pub(crate) fn blend<S: Simd>(
        &self,
        simd: S,
        row: Row,
        (node, u, step): (usize, f32, f32),
        sensor_offset_km: f32,
    ) -> [f32; 3] {
        let width = self.columns.len();
        let corners = &self.nodes[row.index * width + node..][..width + 2];
        let (a, b) = (f32x4::from_slice(simd, &corners[0]), f32x4::from_slice(simd, &corners[1]));
        let (c, d) = (
            f32x4::from_slice(simd, &corners[width]),
            f32x4::from_slice(simd, &corners[width + 1]),
        );
        let (upper, lower) = (a + (b - a) * u, c + (d - c) * u);
        let (across, down) = ((b - a) + ((d - c) - (b - a)) * row.share, lower - upper);
        let mixed = upper + down * row.share;
        if (step * across[1]).min(row.step_km * down[2]) < -KINK_S {
            return self.at_kink(row, (node, u, step), sensor_offset_km);
        }
        let bend = u * (1.0 - u) * step * across[1]
            + row.share * (1.0 - row.share) * row.step_km * down[2];
        [mixed[0] + (mixed[3] * sensor_offset_km - 0.5 * bend), mixed[1], mixed[2]]
    }

    /// Where two branches cross, a blend would round off the corner: the lowest tangent plane holds.
    #[cold]
    fn at_kink(
        &self,
        row: Row,
        (node, u, step): (usize, f32, f32),
        sensor_offset_km: f32,
    ) -> [f32; 3] {
        let tangent = |(down, across): (usize, usize)| {
            let [time, per_distance, per_depth, per_sensor] =
                self.nodes[(row.index + down) * self.columns.len() + node + across];
            let (x, z) = ((u - across as f32) * step, (row.share - down as f32) * row.step_km);
            [
                time + (per_distance * x + per_depth * z + per_sensor * sensor_offset_km),
                per_distance,
                per_depth,
            ]
        };
        [(0, 1), (1, 0), (1, 1)]
            .map(tangent)
            .into_iter()
            .fold(tangent((0, 0)), |low, other| if other[0] < low[0] { other } else { low })
    }

    /// Each corner goes half way along its tangent plane, which makes the blend exact for a quadratic.
    #[inline(always)]
    pub(crate) fn at(&self, row: Row, distance_km: f64, sensor_offset_km: f32) -> Travel {
        let width = self.columns.len();
        let node = ((distance_km * (1.0 / NODE_KM)).sqrt() as u32 as usize).min(width - 2);
        let near = (distance_km - NODE_KM * (node * node) as f64) as f32;
        let step = NODE_KM as f32 * (2 * node + 1) as f32;
        let u = (near / step).min(1.0);
        let mix = |a: [f32; 4], b: [f32; 4], share: f32| -> [f32; 4] {
            std::array::from_fn(|i| a[i] + share * (b[i] - a[i]))
        };
        let corners = &self.nodes[row.index * width + node..][..width + 2];
        let (a, b, c, d) = (corners[0], corners[1], corners[width], corners[width + 1]);
        let (upper, lower) = (mix(a, b, u), mix(c, d, u));
        let [time, per_distance, per_depth, per_sensor] = mix(upper, lower, row.share);
        let bend = (a[1] - b[1]) + row.share * ((c[1] - d[1]) - (a[1] - b[1]));
        if (step * bend).max(row.step_km * (upper[2] - lower[2])) > KINK_S {
            let [time_s, per_distance, per_depth] =
                self.at_kink(row, (node, u, step), sensor_offset_km).map(f64::from);
            return Travel {
                time_s: time_s + per_distance * f64::from(near - u * step),
                per_distance,
                per_depth,
            };
        }
        let rest = 0.5
            * (u * (1.0 - u) * step * bend
                + row.share * (1.0 - row.share) * row.step_km * (upper[2] - lower[2]))
            + per_distance * (near - u * step)
            + per_sensor * sensor_offset_km;
        Travel {
            time_s: f64::from(time) + f64::from(rest),
            per_distance: per_distance.into(),
            per_depth: per_depth.into(),
        }
    }
}
