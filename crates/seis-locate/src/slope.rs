//! The kernel of the polish: the misfit and its normal equations, sixteen picks at a time.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use nalgebra::{Matrix4, Vector4};

use crate::frame::RADIUS_KM;
use crate::misfit::{Cost, KNEE_SQUARED, L1_ROUNDING};
use crate::tables::{LANES, NODE_KM};
use crate::target::Datum;
use crate::{Misfit, Target, Trial};

/// The misfit at a point, and the reweighted normal equations there.
#[derive(Debug)]
pub(crate) struct Slope {
    pub(crate) misfit: f64,
    pub(crate) normal: Matrix4<f64>,
    pub(crate) pull: Vector4<f64>,
}

/// Sixteen picks, field by field. Lanes without a pick have no precision.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Block {
    station: [[f32; LANES]; 3],
    time_s: [f32; LANES],
    precision: [f32; LANES],
}

impl Block {
    pub(crate) fn new(data: &[Datum<'_>]) -> Self {
        let mut block = Self::default();
        for (lane, datum) in data.iter().enumerate() {
            (0..3).for_each(|axis| block.station[axis][lane] = datum.station[axis] as f32);
            (block.time_s[lane], block.precision[lane]) =
                (datum.time_s as f32, datum.precision as f32);
        }
        block
    }
}

impl Target<'_> {
    pub(crate) fn slope(&self, level: Level, trial: &Trial) -> Slope {
        self.evaluations.set(self.evaluations.get() + 1);
        dispatch!(level, simd => self.slope_with(simd, trial))
    }

    #[inline(always)]
    fn slope_with<S: Simd>(&self, simd: S, trial: &Trial) -> Slope {
        let (epicentre, row) = (trial.epicentre().cast::<f32>(), self.tables.row(trial.depth_km));
        let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        let last_node = f32x16::splat(simd, (self.data[0].table.columns.len() - 2) as f32);
        let (mut cost, mut sums) = (Cost::new(self.misfit), [zero; 14]);
        for (block, data) in self.blocks.iter().zip(self.data.chunks(LANES)) {
            let x = f32x16::splat(simd, epicentre.x) - f32x16::from_slice(simd, &block.station[0]);
            let y = f32x16::splat(simd, epicentre.y) - f32x16::from_slice(simd, &block.station[1]);
            let z = f32x16::splat(simd, epicentre.z) - f32x16::from_slice(simd, &block.station[2]);
            let square = x * x + y * y + z * z;
            let (chord, bulge) = (square.sqrt(), square * RADIUS_KM.powi(-2) as f32);
            let distance = chord + chord * bulge * (bulge * (3.0 / 640.0) + 1.0 / 24.0);
            let node = (distance * (1.0 / NODE_KM) as f32).sqrt().floor().min(last_node);
            let (past, step) =
                (distance - node * node * NODE_KM as f32, (node + node + 1.0) * NODE_KM as f32);
            let [mut nodes, mut shares, mut steps] = [[0.0; LANES]; 3];
            let share = (past / step).min(one);
            node.store_slice(&mut nodes);
            share.store_slice(&mut shares);
            step.store_slice(&mut steps);

            let [mut times, mut slownesses, mut verticals] = [[0.0; LANES]; 3];
            for (lane, datum) in data.iter().enumerate().take(LANES) {
                let cell = (nodes[lane] as u32 as usize, shares[lane], steps[lane]);
                [times[lane], slownesses[lane], verticals[lane]] =
                    datum.table.blend(simd, row, cell, datum.sensor_offset_km);
            }

            let (slowness, precision) =
                (f32x16::from_slice(simd, &slownesses), f32x16::from_slice(simd, &block.precision));
            let travel = f32x16::from_slice(simd, &times) + slowness * (past - share * step);
            let residual = f32x16::from_slice(simd, &block.time_s) - trial.time_s as f32 - travel;
            let scaled = residual * precision;
            // The cap keeps the product of sixteen terms finite.
            let square = (scaled * scaled).min(f32x16::splat(simd, 1e14));
            let (weight, term) = match self.misfit {
                Misfit::L2 => (one, square * 0.5),
                Misfit::L1 => {
                    let root = (square + (L1_ROUNDING * L1_ROUNDING) as f32).sqrt();
                    (one / root, root - L1_ROUNDING as f32)
                }
                Misfit::Robust => {
                    let x = square * (1.0 / KNEE_SQUARED) as f32;
                    let root = (x * x + 1.0).sqrt();
                    (one / root, x + root)
                }
            };
            let weight = weight * precision * precision;
            let along = slowness / (chord + 1e-9);
            let (east, north, down) = (along * x, along * y, f32x16::from_slice(simd, &verticals));
            let (e, n, d) = (weight * east, weight * north, weight * down);
            let terms = [
                e * east,
                e * north,
                e * down,
                e,
                n * north,
                n * down,
                n,
                d * down,
                d,
                weight,
                e * residual,
                n * residual,
                d * residual,
                weight * residual,
            ];
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += term;
            }
            term.store_slice(&mut times);
            cost.add_terms(&times);
        }
        let mut totals = [0.0; 14];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = sum.reduce_sum().into();
        }
        let [ee, en, ed, e, nn, nd, n, dd, d, w, pull @ ..] = totals;
        Slope {
            misfit: cost.total(),
            normal: [[ee, en, ed, e], [en, nn, nd, n], [ed, nd, dd, d], [e, n, d, w]].into(),
            pull: pull.into(),
        }
    }

    /// The plain twin, in double precision.
    #[cfg(test)]
    pub(crate) fn plain_slope(&self, trial: &Trial) -> Slope {
        let (mut cost, mut normal, mut pull) =
            (Cost::new(self.misfit), Matrix4::zeros(), Vector4::zeros());
        for datum in &self.data {
            let (_, travel, gradient) =
                datum.ray(trial.epicentre(), self.tables.row(trial.depth_km));
            let residual = datum.time_s - trial.time_s - travel.time_s;
            let weight = self.misfit.weight(residual * datum.precision) * datum.precision.powi(2);
            cost.add(residual * datum.precision);
            normal += weight * gradient * gradient.transpose();
            pull += weight * gradient * residual;
        }
        Slope { misfit: cost.total(), normal, pull }
    }
}
