use seis_core::Wave;

/// Why a response could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// Rays were asked for a surface wave.
    #[error("{0} waves have no rays: ask for P or S")]
    NotABodyWave(Wave),
    /// No ray reaches the receiver.
    #[error("no ray reaches {distance_km} km in this velocity model")]
    NoRay {
        /// The epicentral distance.
        distance_km: f64,
    },
}
