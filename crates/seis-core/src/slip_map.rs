use crate::{Error, FaultPlane, Length, Stress, check};

const MAX_CELLS: usize = 1 << 24;

/// A rectangle on a fault plane, divided into equal cells.
///
/// Positions are measured along strike and down dip from the nucleation point. Cells are stored
/// row by row from the top: cell (`column`, `row`) has the index `row * columns + column`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaultGrid {
    plane: FaultPlane,
    length: Length,
    width: Length,
    columns: usize,
    rows: usize,
    nucleation: (Length, Length),
}

impl FaultGrid {
    /// A grid of at most 2²⁴ cells, with the nucleation point at its centre.
    pub fn new(
        plane: FaultPlane,
        length: Length,
        width: Length,
        columns: usize,
        rows: usize,
    ) -> Result<Self, Error> {
        check::positive("fault length (km)", length.as_km())?;
        check::positive("fault width (km)", width.as_km())?;
        check::count("number of fault cells", columns.saturating_mul(rows), 1, MAX_CELLS)?;
        Ok(Self { plane, length, width, columns, rows, nucleation: (length / 2.0, width / 2.0) })
    }

    /// Places the nucleation point, measured from the top corner at which the strike starts.
    /// It may lie outside the rectangle, as it does for most segments of a segmented fault.
    pub fn with_nucleation(self, along_strike: Length, down_dip: Length) -> Result<Self, Error> {
        check::finite("nucleation point along strike (km)", along_strike.as_km())?;
        check::finite("nucleation point down dip (km)", down_dip.as_km())?;
        Ok(Self { nucleation: (along_strike, down_dip), ..self })
    }

    /// The orientation.
    pub const fn plane(&self) -> FaultPlane {
        self.plane
    }

    /// The extent along strike.
    pub const fn length(&self) -> Length {
        self.length
    }

    /// The extent down dip.
    pub const fn width(&self) -> Length {
        self.width
    }

    /// The number of cells along strike.
    pub const fn columns(&self) -> usize {
        self.columns
    }

    /// The number of cells down dip.
    pub const fn rows(&self) -> usize {
        self.rows
    }

    /// The number of cells.
    pub const fn cell_count(&self) -> usize {
        self.columns * self.rows
    }

    /// The nucleation point, as given to [`with_nucleation`](Self::with_nucleation).
    pub const fn nucleation(&self) -> (Length, Length) {
        self.nucleation
    }

    /// A cell's extent along strike and down dip.
    pub fn cell_size(&self) -> (Length, Length) {
        (self.length / self.columns as f64, self.width / self.rows as f64)
    }

    /// A cell's area.
    pub fn cell_area_m2(&self) -> f64 {
        let (length, width) = self.cell_size();
        length.as_m() * width.as_m()
    }

    /// The centre of cell `index`, along strike and down dip from the nucleation point.
    pub fn centre(&self, index: usize) -> (Length, Length) {
        let (length, width) = self.cell_size();
        let (column, row) = (index % self.columns, index / self.columns);
        (
            length * (column as f64 + 0.5) - self.nucleation.0,
            width * (row as f64 + 0.5) - self.nucleation.1,
        )
    }

    /// The centres of all cells, in storage order.
    pub fn centres(&self) -> impl ExactSizeIterator<Item = (Length, Length)> + '_ {
        (0..self.cell_count()).map(|index| self.centre(index))
    }
}

/// The final slip on each cell of a planar fault.
#[derive(Debug, Clone, PartialEq)]
pub struct SlipMap {
    grid: FaultGrid,
    rigidity: Stress,
    slip_m: Vec<f64>,
}

impl SlipMap {
    /// `slip_m` holds one value of zero or more per cell, in the grid's order.
    pub fn new(grid: FaultGrid, rigidity: Stress, slip_m: Vec<f64>) -> Result<Self, Error> {
        check::positive("rigidity (GPa)", rigidity.as_gpa())?;
        if slip_m.len() != grid.cell_count() {
            let problem =
                format!("{} values were given for {} cells", slip_m.len(), grid.cell_count());
            return Err(Error::inconsistent("slip map", problem));
        }
        slip_m.iter().try_for_each(|&slip| check::at_least("slip (m)", slip, 0.0).map(drop))?;
        Ok(Self { grid, rigidity, slip_m })
    }

    /// The cells.
    pub fn grid(&self) -> &FaultGrid {
        &self.grid
    }

    /// The shear modulus that turns slip into moment.
    pub fn rigidity(&self) -> Stress {
        self.rigidity
    }

    /// The slip of each cell.
    pub fn slip_m(&self) -> &[f64] {
        &self.slip_m
    }

    /// The largest slip.
    pub fn max_slip(&self) -> Length {
        Length::m(self.slip_m.iter().copied().fold(0.0, f64::max))
    }

    /// Rigidity times area times slip, summed over the cells.
    pub fn moment_nm(&self) -> f64 {
        self.rigidity.as_pa() * self.grid.cell_area_m2() * self.slip_m.iter().sum::<f64>()
    }

    /// The slip-weighted mean position, along strike and down dip from the nucleation point;
    /// `None` if nothing slips.
    pub fn centroid(&self) -> Option<(Length, Length)> {
        let total: f64 = self.slip_m.iter().sum();
        let weighted = self.grid.centres().zip(&self.slip_m);
        let sum = weighted.fold((Length::ZERO, Length::ZERO), |sum, ((x, z), &slip)| {
            (sum.0 + x * slip, sum.1 + z * slip)
        });
        (total > 0.0).then(|| (sum.0 / total, sum.1 / total))
    }
}
