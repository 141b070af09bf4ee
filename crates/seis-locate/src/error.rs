/// Why no event could be located. What ails one event or pick is reported in the solution instead.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// Travel times cannot be computed.
    #[error(transparent)]
    Earth(#[from] seis_earth::Error),
    /// There are no picks, or no stations.
    #[error("there are no {0}")]
    Empty(&'static str),
    /// The runs of an ensemble do not belong together.
    #[error("the runs cannot be combined: {0}")]
    Mismatch(String),
}
