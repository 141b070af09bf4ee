//! Rectangles and cells on the fault, in metres along strike and down dip from the nucleation point.

use seis_core::{FaultGrid, FaultPlane, Length, SlipMap, Takeoff, check};

use crate::{Error, Problem};

const MOST_CELLS: f64 = (1 << 20) as f64;

/// The part of each ray's slowness that lies in the fault, along strike and down dip, in s/m.
pub(crate) fn slowness_in(plane: FaultPlane, rays: &[Takeoff]) -> Vec<[f64; 2]> {
    let (along, down) = (plane.along_strike(), plane.down_dip());
    rays.iter().map(|ray| ray.slowness_s_m()).map(|ray| [ray.dot(&along), ray.dot(&down)]).collect()
}

/// Index 0 is along strike and index 1 down dip.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Rectangle {
    pub(crate) low: [f64; 2],
    pub(crate) high: [f64; 2],
}

impl Rectangle {
    pub(crate) fn at(low: [f64; 2], size: [f64; 2]) -> Self {
        Self { low, high: [low[0] + size[0], low[1] + size[1]] }
    }

    pub(crate) fn size(self) -> [f64; 2] {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].max(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].min(other.high[axis])),
        }
    }

    pub(crate) fn corners(self) -> [[f64; 2]; 4] {
        [self.low, [self.low[0], self.high[1]], [self.high[0], self.low[1]], self.high]
    }

    /// Divided into cells as near as can be to squares of side `cell`.
    pub(crate) fn divided(self, cell: f64) -> Result<Lattice, Error> {
        let counts = self.size().map(|size| (size / cell).round().max(2.0));
        check::that(
            "number of fault cells",
            counts[0] * counts[1],
            counts[0] * counts[1] <= MOST_CELLS,
            || format!("at most {MOST_CELLS}: raise cell_size_km"),
        )?;
        Ok(Lattice { area: self, counts: counts.map(|count| count as usize) })
    }
}

/// A rectangle in cells, which are stored row by row from the top.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Lattice {
    pub(crate) area: Rectangle,
    pub(crate) counts: [usize; 2],
}

impl Lattice {
    pub(crate) fn of(grid: &FaultGrid) -> Self {
        let (along, down) = grid.nucleation();
        let size = [grid.length().as_m(), grid.width().as_m()];
        Self {
            area: Rectangle::at([-along.as_m(), -down.as_m()], size),
            counts: [grid.columns(), grid.rows()],
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.counts[0] * self.counts[1]
    }

    pub(crate) fn step(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.area.size()[axis] / self.counts[axis] as f64)
    }

    pub(crate) fn cell_area(&self) -> f64 {
        self.step()[0] * self.step()[1]
    }

    /// The centres of the columns (axis 0) or of the rows (axis 1).
    pub(crate) fn centres(&self, axis: usize) -> impl Iterator<Item = f64> + Clone + use<> {
        let (low, step) = (self.area.low[axis], self.step()[axis]);
        (0..self.counts[axis]).map(move |index| low + (index as f64 + 0.5) * step)
    }

    /// The centres of all cells.
    pub(crate) fn points(&self) -> impl Iterator<Item = [f64; 2]> + use<> {
        let columns = self.centres(0);
        self.centres(1).flat_map(move |z| columns.clone().map(move |x| [x, z]))
    }

    pub(crate) fn grid(&self, plane: FaultPlane) -> Result<FaultGrid, Error> {
        let ([length, width], [left, top]) = (self.area.size().map(Length::m), self.area.low);
        Ok(FaultGrid::new(plane, length, width, self.counts[0], self.counts[1])?
            .with_nucleation(Length::m(-left), Length::m(-top))?)
    }

    /// The map that has the pattern of `slip` and the moment of `problem`.
    pub(crate) fn slip_map<T: Copy + Into<f64>>(
        &self,
        problem: &Problem,
        slip: &[T],
    ) -> Result<SlipMap, Error> {
        let total: f64 = slip.iter().map(|&slip| slip.into()).sum();
        if total <= 0.0 {
            return Err(Error::NoModel("no cell slips; try a smaller cell_size_km".into()));
        }
        let scale = problem.potency_m3() / (total * self.cell_area());
        let slip = slip.iter().map(|&slip| scale * slip.into()).collect();
        Ok(SlipMap::new(self.grid(problem.plane())?, problem.rigidity(), slip)?)
    }
}

/// A lattice with the centre of each cell spelt out, as the vectorised loops want it.
#[derive(Debug, Clone)]
pub(crate) struct Cells {
    pub(crate) lattice: Lattice,
    pub(crate) x: Vec<f32>,
    pub(crate) z: Vec<f32>,
    /// The centres as fractions of the rectangle.
    fractions: [Vec<f32>; 2],
}

impl Cells {
    pub(crate) fn new(lattice: Lattice) -> Self {
        let unit = Lattice { area: Rectangle::at([0.0; 2], [1.0; 2]), ..lattice };
        let fractions = [0, 1].map(|axis| unit.points().map(|point| point[axis] as f32).collect());
        let zeros = vec![0.0; lattice.len()];
        let mut cells = Self { lattice, x: zeros.clone(), z: zeros, fractions };
        cells.cover(lattice.area);
        cells
    }

    /// Stretches the same number of cells over `area`.
    #[inline(always)]
    pub(crate) fn cover(&mut self, area: Rectangle) {
        self.lattice.area = area;
        for (axis, centres) in [&mut self.x, &mut self.z].into_iter().enumerate() {
            let (low, size) = (area.low[axis] as f32, area.size()[axis] as f32);
            for (centre, fraction) in centres.iter_mut().zip(&self.fractions[axis]) {
                *centre = low + size * fraction;
            }
        }
    }

    /// Writes each cell's distance from the nucleation point.
    #[inline(always)]
    pub(crate) fn distances(&self, out: &mut [f32]) {
        for ((out, x), z) in out.iter_mut().zip(&self.x).zip(&self.z) {
            *out = (x * x + z * z).sqrt();
        }
    }
}
