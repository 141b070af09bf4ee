//! Slip as a sum of radial splines, placed by its centroid and its spread.
//!
//! The data fix those four numbers far better than any one control point. With them as
//! coordinates, a control point can move a long way while the ASTFs change little.

use std::ops::Range;

use seis_core::Stream;

use crate::lattice::{Cells, Rectangle};
use crate::setup::{Placement, Setup};

/// The logarithms of the spreads, along strike and down dip, over the fault's length.
const SPREAD: usize = 0;
/// The centroid, in spreads from the nucleation point.
const CENTROID: usize = 2;
/// 1, or −1 to turn everything upside down.
const SIDE: usize = 4;
/// The reach that the points share. All later coordinates are standard normal a priori.
const REACH: usize = 5;
/// Position along strike and down dip, weight and reach of each point.
const POINTS: usize = 6;

/// The median stress drop of earthquakes, and the deviation of its logarithm.
const USUAL_STRESS_PA: f64 = 4e6;
const STRESS_DEVIATION: f64 = 1.6;
/// In spreads, along strike and down dip. A rupture that starts at one end of uniform slip has √3,
/// which is common along strike and rare down dip.
const CENTROID_DEVIATIONS: [f64; 2] = [1.4, 1.0];
/// The median of length over width, and the deviation of its logarithm: small ruptures are nearly
/// round, and large ones two or three times as long as wide.
const USUAL_ASPECT: f64 = 1.5;
const ASPECT_DEVIATION: f64 = 0.5;
/// The deviation of the logarithm of a point's moment, so that one may hold most of it.
const WEIGHT_DEVIATION: f64 = 0.8;
/// A point's median reach, in deviations of the points' positions. At this reach they overlap in
/// one patch more often than not.
const USUAL_REACH: f64 = 4.5;
/// The deviations of the logarithm of the reach: that which all points share, and each one's own.
const SHARED_REACH_DEVIATION: f64 = 0.45;
const OWN_REACH_DEVIATION: f64 = 0.35;
/// This share of ruptures has separate patches, and its shared reach lies this many deviations lower.
const SEPARATE_SHARE: f64 = 0.25;
const SEPARATE_REACH: f64 = -2.5;
/// The smallest spread, over the distance that S runs in the duration. No band resolves less.
const MIN_SPREAD: f64 = 0.02;
/// The variance along one axis of (1 − r²)^1.5 on the unit disc.
const KERNEL_VARIANCE: f64 = 1.0 / 7.0;
/// So many spreads on each side of the centroid must lie on the fault; uniform slip has √3.
const BULK: f64 = 1.7;
/// The share of the fault over which slip falls to zero at an edge.
const TAPER: f64 = 0.05;

#[derive(Debug, Clone, Copy, Default)]
struct Knot {
    centre: [f64; 2],
    reach: [f64; 2],
    height: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Compact {
    placement: Placement,
    min_spread: f64,
    /// The squared spread of a crack with the usual stress drop.
    usual_variance: f64,
    knots: Vec<Knot>,
    pub(super) fault: Rectangle,
}

impl Compact {
    pub(super) fn new(setup: &Setup) -> Self {
        let run = setup.problem.shear_speed().as_m_s() * setup.data.duration;
        Self {
            placement: setup.placement(),
            min_spread: (MIN_SPREAD * run).min(0.05 * setup.size[0].min(setup.size[1])),
            usual_variance: (7.0 / 16.0 * setup.problem.moment().as_nm() / USUAL_STRESS_PA)
                .powf(2.0 / 3.0)
                / 5.0,
            knots: vec![Knot::default(); setup.settings.sampling.control_points],
            fault: Rectangle::default(),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        POINTS + 4 * self.knots.len()
    }

    /// The coordinates that act on the whole pattern, then those of each point.
    pub(super) fn groups(&self) -> Vec<Range<usize>> {
        let points = (0..self.knots.len()).map(|point| POINTS + 4 * point..POINTS + 4 * point + 4);
        [SPREAD..SIDE, REACH..POINTS].into_iter().chain(points).collect()
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let mut point: Vec<f64> = (0..self.dimension()).map(|_| stream.normal()).collect();
        let size = self.placement.size;
        for axis in 0..2 {
            point[SPREAD + axis] =
                stream.between(self.min_spread.ln(), (size[axis] / BULK / 2.0).ln()) - size[0].ln();
        }
        point[SIDE] = 1.0;
        // A search must start among separate patches to find them, since smooth slip fits most rays.
        if stream.uniform() < 0.5 {
            point[REACH] += SEPARATE_REACH;
        }
        point
    }

    /// Turns the slip upside down, or draws one point afresh.
    pub(super) fn jump(&self, point: &mut [f64], stream: &mut Stream) -> f64 {
        if stream.uniform() < 0.4 {
            point[SIDE] = -point[SIDE];
            return 0.0;
        }
        let knot = &mut point[POINTS + 4 * stream.index(self.knots.len())..][..4];
        let before = log_normal(knot);
        knot.fill_with(|| stream.normal());
        before - log_normal(knot)
    }

    /// Lays out the pattern and returns its log-prior.
    pub(super) fn place(&mut self, point: &[f64]) -> Option<f64> {
        let spread = [0, 1].map(|axis| self.placement.size[0] * point[SPREAD + axis].exp());
        let sign = [1.0, point[SIDE]];
        let centroid = [0, 1].map(|axis| sign[axis] * point[CENTROID + axis] * spread[axis]);
        self.fault = self.placement.around(centroid);
        let fits = |axis: usize| {
            spread[axis] >= self.min_spread
                && centroid[axis] - BULK * spread[axis] >= self.fault.low[axis]
                && centroid[axis] + BULK * spread[axis] <= self.fault.high[axis]
        };
        if !(fits(0) && fits(1)) {
            return None;
        }

        let (mut total, mut first, mut second) = (0.0, [0.0; 2], [0.0; 2]);
        for (knot, own) in self.knots.iter_mut().zip(point[POINTS..].chunks_exact(4)) {
            let weight = (WEIGHT_DEVIATION * own[2]).exp();
            let reach = USUAL_REACH
                * (SHARED_REACH_DEVIATION * point[REACH] + OWN_REACH_DEVIATION * own[3]).exp();
            *knot = Knot {
                centre: [own[0], own[1]],
                reach: [reach; 2],
                height: weight / (reach * reach),
            };
            total += weight;
            for axis in 0..2 {
                first[axis] += weight * own[axis];
                second[axis] += weight * (own[axis] * own[axis] + KERNEL_VARIANCE * reach * reach);
            }
        }
        for axis in 0..2 {
            let mean = first[axis] / total;
            let stretch = spread[axis] / (second[axis] / total - mean * mean).sqrt();
            for knot in &mut self.knots {
                knot.centre[axis] =
                    centroid[axis] + sign[axis] * stretch * (knot.centre[axis] - mean);
                knot.reach[axis] *= stretch;
            }
        }

        let aspect = (point[SPREAD] - point[SPREAD + 1] - USUAL_ASPECT.ln()) / ASPECT_DEVIATION;
        let offsets = log_normal(&[
            point[CENTROID] / CENTROID_DEVIATIONS[0],
            point[CENTROID + 1] / CENTROID_DEVIATIONS[1],
        ]);
        let stress = 1.5 * (spread[0] * spread[1] / self.usual_variance).ln() / STRESS_DEVIATION;
        let (together, apart) = (point[REACH], point[REACH] - SEPARATE_REACH);
        let reach = ((1.0 - SEPARATE_SHARE) * log_normal(&[together]).exp()
            + SEPARATE_SHARE * log_normal(&[apart]).exp())
        .ln();
        Some(
            reach
                + log_normal(&point[POINTS..])
                + offsets
                + log_student(aspect)
                + log_student(stress),
        )
    }

    /// The rectangle that holds the slip and the nucleation point.
    pub(super) fn extent(&self) -> Rectangle {
        let support = |knot: &Knot| Rectangle {
            low: [0, 1].map(|axis| knot.centre[axis] - knot.reach[axis]),
            high: [0, 1].map(|axis| knot.centre[axis] + knot.reach[axis]),
        };
        self.knots
            .iter()
            .map(support)
            .fold(Rectangle::default(), Rectangle::union)
            .intersection(self.fault)
    }

    pub(super) fn control_points(&self) -> Vec<[f64; 2]> {
        self.knots.iter().map(|knot| knot.centre).collect()
    }

    #[inline(always)]
    pub(super) fn evaluate(&self, cells: &Cells, slip: &mut [f32]) {
        slip.fill(0.0);
        for knot in &self.knots {
            let [x0, z0] = knot.centre.map(|at| at as f32);
            let [per_x, per_z] = knot.reach.map(|reach| 1.0 / reach as f32);
            let height = knot.height as f32;
            for ((slip, x), z) in slip.iter_mut().zip(&cells.x).zip(&cells.z) {
                let (x, z) = ((x - x0) * per_x, (z - z0) * per_z);
                let inside = (1.0 - x * x - z * z).max(0.0);
                *slip += height * inside * inside.sqrt();
            }
        }
        for (axis, centres) in [&cells.x, &cells.z].into_iter().enumerate() {
            let (low, high) = (self.fault.low[axis] as f32, self.fault.high[axis] as f32);
            let slope = 1.0 / (TAPER as f32 * (high - low));
            for (slip, at) in slip.iter_mut().zip(centres) {
                *slip *= ((at - low).min(high - at) * slope).clamp(0.0, 1.0);
            }
        }
    }
}

/// Student's t with four degrees of freedom, whose tails leave room for the odd earthquake.
fn log_student(value: f64) -> f64 {
    -2.5 * (value * value / 4.0).ln_1p()
}

pub(super) fn log_normal(values: &[f64]) -> f64 {
    -0.5 * values.iter().map(|value| value * value).sum::<f64>()
}
