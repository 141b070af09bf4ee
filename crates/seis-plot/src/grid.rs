use crate::Error;

/// Values at the crossings of some x and some y. NaN is a hole.
///
/// The coordinates may be unevenly spaced, and must each rise or fall throughout.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub(crate) xs: Vec<f64>,
    pub(crate) ys: Vec<f64>,
    pub(crate) values: Vec<f64>,
}

impl Grid {
    /// `values` holds one row for each y, and x varies fastest.
    ///
    /// # Errors
    ///
    /// There is not one value for each crossing.
    pub fn new(
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
        values: impl Into<Vec<f64>>,
    ) -> Result<Self, Error> {
        let grid = Self {
            xs: xs.into_iter().collect(),
            ys: ys.into_iter().collect(),
            values: values.into(),
        };
        let (columns, rows, values) = (grid.xs.len(), grid.ys.len(), grid.values.len());
        if columns.checked_mul(rows) == Some(values) {
            Ok(grid)
        } else {
            Err(Error::GridSize { columns, rows, values })
        }
    }

    /// `value` is given the index of x and the index of y.
    pub fn from_fn(
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
        mut value: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let (xs, ys): (Vec<f64>, Vec<f64>) = (xs.into_iter().collect(), ys.into_iter().collect());
        let values = (0..xs.len() * ys.len())
            .map(|index| value(index % xs.len(), index / xs.len()))
            .collect();
        Self { xs, ys, values }
    }

    pub(crate) fn at(&self, column: usize, row: usize) -> f64 {
        self.values[row * self.xs.len() + column]
    }
}
