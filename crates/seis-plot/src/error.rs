/// Data that cannot make a layer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A grid's values do not match its coordinates.
    #[error("a grid of {columns} columns and {rows} rows was given {values} values")]
    #[non_exhaustive]
    GridSize {
        /// The number of x coordinates.
        columns: usize,
        /// The number of y coordinates.
        rows: usize,
        /// The number of values.
        values: usize,
    },
}
