/// Why a model could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a setting is out of range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// Directivity cannot be seen from so few directions.
    #[error("too few stations: the ASTFs come from {found}, but at least {needed} are needed")]
    TooFewStations {
        /// The number of different stations.
        found: usize,
        /// The least that will do.
        needed: usize,
    },
    /// The moment does not fit on the fault.
    #[error(
        "the fault of {length_km:.3} × {width_km:.3} km is too small for the moment: it needs a \
         mean slip of {mean_slip_m:.3} m, and {limit}"
    )]
    FaultTooSmall {
        /// The fault's extent along strike.
        length_km: f64,
        /// The fault's extent down dip.
        width_km: f64,
        /// The moment over rigidity and area.
        mean_slip_m: f64,
        /// The limit that this breaks, in words.
        limit: String,
    },
    /// Nothing can be computed from what was given.
    #[error("no model: {0}")]
    NoModel(String),
}
