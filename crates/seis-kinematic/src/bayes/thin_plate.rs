//! The thin-plate spline through the control points that is zero on the edges of the fault.
//!
//! A plate hinged on a rectangle has the Green's function Σ φ(a) φ(b) / k⁴ over the sine modes φ
//! of wavenumber k. So the spline needs no points on the edges, and is painted by two small matrix
//! products.

use std::f64::consts::PI;
use std::ops::Range;

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector};
use seis_core::Stream;

use crate::kernel::{Row, WIDE, product};
use crate::lattice::{Lattice, Rectangle};
use crate::setup::{Placement, Setup};

/// The modes along the longer side.
const MODES: usize = 16;
/// The nucleation point comes first, then position and slip of each point; all run from 0 to 1.
const POINTS: usize = 2;

#[derive(Debug, Clone)]
pub(super) struct ThinPlate {
    placement: Placement,
    level: Level,
    /// 1/k⁴, by mode down dip and then along strike.
    compliance: Vec<[f64; MODES]>,
    /// The height of each mode, arranged likewise.
    heights: Vec<Row>,
    /// As fractions of the fault.
    points: Vec<[f64; 2]>,
    pub(super) fault: Rectangle,
    sines: Sines,
    rows: Vec<Row>,
    strip: Vec<Row>,
}

/// The modes at the centres of a lattice.
#[derive(Debug, Clone, Default)]
struct Sines {
    /// With the fault as the unit square.
    lattice: Lattice,
    /// By row, then by mode.
    down: Vec<f32>,
    /// For each strip of columns: by mode, then by column.
    along: Vec<[Row; MODES]>,
}

impl ThinPlate {
    pub(super) fn new(setup: &Setup, level: Level) -> Self {
        let longer = setup.size[0].max(setup.size[1]);
        let sides = setup.size.map(|side| side / longer);
        let [along, down] =
            sides.map(|side| ((MODES as f64 * side).ceil() as usize).clamp(4, MODES));
        let row = |n: usize| {
            std::array::from_fn(|m| {
                let squared =
                    ((m + 1) as f64 / sides[0]).powi(2) + ((n + 1) as f64 / sides[1]).powi(2);
                if m < along { squared.powi(-2) } else { 0.0 }
            })
        };
        Self {
            placement: setup.placement(),
            level,
            compliance: (0..down).map(row).collect(),
            heights: vec![[0.0; WIDE]; down],
            points: vec![[0.0; 2]; setup.settings.sampling.control_points],
            fault: Rectangle::default(),
            sines: Sines::default(),
            rows: Vec::new(),
            strip: Vec::new(),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        POINTS + 3 * self.points.len()
    }

    /// The coordinates of the nucleation point, then those of each control point.
    pub(super) fn groups(&self) -> Vec<Range<usize>> {
        let points = (0..self.points.len()).map(|point| POINTS + 3 * point..POINTS + 3 * point + 3);
        std::iter::once(0..POINTS).chain(points).collect()
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let mut point: Vec<f64> = (0..self.dimension()).map(|_| stream.uniform()).collect();
        point[1] *= (self.placement.headroom / self.placement.size[1]).min(1.0);
        point
    }

    /// Turns the model upside down, or draws one point afresh.
    pub(super) fn jump(&self, point: &mut [f64], stream: &mut Stream) -> f64 {
        if stream.uniform() < 0.4 {
            for down in std::iter::once(1).chain((POINTS + 1..point.len()).step_by(3)) {
                point[down] = 1.0 - point[down];
            }
        } else {
            point[POINTS + 3 * stream.index(self.points.len())..][..3]
                .fill_with(|| stream.uniform());
        }
        0.0
    }

    /// Bends the plate and returns the log-prior.
    #[inline(always)]
    pub(super) fn place(&mut self, point: &[f64]) -> Option<f64> {
        if !point.iter().all(|value| (0.0..=1.0).contains(value)) {
            return None;
        }
        let Placement { size, headroom, fixed } = self.placement;
        // Even a hypocentre on the surface leaves the chain a little room.
        let nucleation = fixed.unwrap_or([point[0] * size[0], (point[1] * size[1]).min(headroom)]);
        if point[1] * size[1] > headroom.max(0.01 * size[1]) {
            return None;
        }
        self.fault = Rectangle::at(nucleation.map(|offset| -offset), size);

        let own = point[POINTS..].as_chunks::<3>().0;
        let count = own.len();
        self.points.iter_mut().zip(own).for_each(|(at, own)| *at = [own[0], own[1]]);
        let modes: Vec<[[f64; MODES]; 2]> = self.points.iter().map(|at| at.map(sines)).collect();
        let mut green = DMatrix::zeros(count, count);
        for (i, [xi, zi]) in modes.iter().enumerate() {
            for (j, [xj, zj]) in modes[..=i].iter().enumerate() {
                let mut sums = [0.0; MODES];
                for (n, row) in self.compliance.iter().enumerate() {
                    add_scaled(&mut sums, row, zi[n] * zj[n]);
                }
                green[(i, j)] = (0..MODES).map(|m| sums[m] * xi[m] * xj[m]).sum();
            }
            // Points that coincide, or lie on an edge, would need an endless load.
            green[(i, i)] += 1e-6 * self.compliance[0][0];
        }
        let loads =
            green.cholesky()?.solve(&DVector::from_iterator(count, own.iter().map(|own| own[2])));
        for (n, (heights, row)) in self.heights.iter_mut().zip(&self.compliance).enumerate() {
            let mut sums = [0.0; MODES];
            for ([x, z], load) in modes.iter().zip(&loads) {
                add_scaled(&mut sums, x, load * z[n]);
            }
            for ((height, sum), compliance) in heights.iter_mut().zip(sums).zip(row) {
                *height = (sum * compliance) as f32;
            }
        }
        Some(0.0)
    }

    pub(super) fn control_points(&self) -> Vec<[f64; 2]> {
        let size = self.fault.size();
        self.points
            .iter()
            .map(|at| [0, 1].map(|axis| self.fault.low[axis] + at[axis] * size[axis]))
            .collect()
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, lattice: &Lattice, slip: &mut [f32]) {
        let size = self.fault.size();
        let fraction =
            |at: [f64; 2]| [0, 1].map(|axis| (at[axis] - self.fault.low[axis]) / size[axis]);
        let area = Rectangle { low: fraction(lattice.area.low), high: fraction(lattice.area.high) };
        let unit = Lattice { area, ..*lattice };
        if unit != self.sines.lattice {
            self.sines = Sines::new(unit, self.heights.len());
        }
        let [columns, rows] = lattice.counts;
        self.rows.resize(rows, [0.0; WIDE]);
        self.strip.resize(rows, [0.0; WIDE]);
        product(self.level, &self.sines.down, &self.heights, &mut self.rows);
        // Only the first half of each row holds modes, so those are packed together.
        let packed = self.rows.as_flattened_mut();
        for row in 1..rows {
            packed.copy_within(row * WIDE..row * WIDE + MODES, row * MODES);
        }
        for (index, along) in self.sines.along.iter().enumerate() {
            product(self.level, &packed[..rows * MODES], along, &mut self.strip);
            for (row, strip) in slip.chunks_exact_mut(columns).zip(&self.strip) {
                for (slip, height) in row[index * WIDE..].iter_mut().zip(strip) {
                    *slip = height.max(0.0);
                }
            }
        }
    }
}

impl Sines {
    fn new(lattice: Lattice, modes_down: usize) -> Self {
        let on_fault = |at: f64| if (0.0..=1.0).contains(&at) { sines(at) } else { [0.0; MODES] };
        let down = lattice.centres(1).flat_map(|z| on_fault(z).into_iter().take(modes_down));
        let mut along = vec![[[0.0; WIDE]; MODES]; lattice.counts[0].div_ceil(WIDE)];
        for (column, x) in lattice.centres(0).enumerate() {
            for (mode, sine) in on_fault(x).into_iter().enumerate() {
                along[column / WIDE][mode][column % WIDE] = sine as f32;
            }
        }
        Self { lattice, down: down.map(|sine| sine as f32).collect(), along }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64; MODES], terms: &[f64; MODES], factor: f64) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term * factor;
    }
}

/// sin(πx), sin(2πx) and so on.
fn sines(x: f64) -> [f64; MODES] {
    let (mut sine, cosine) = (PI * x).sin_cos();
    let mut before = 0.0;
    std::array::from_fn(|_| {
        (before, sine) = (sine, 2.0 * cosine * sine - before);
        before
    })
}
