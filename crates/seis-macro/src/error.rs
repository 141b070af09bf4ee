/// Why intensities give no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// There are too few sites.
    #[error("too few sites: {found} {which}, and at least {needed} are needed")]
    TooFewSites {
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
        /// Which were counted, in words.
        which: String,
    },
    /// Parts do not make one analysis, for the reason given.
    #[error("{0}")]
    Mismatch(String),
    /// The data or the settings cannot be used, for the reason given.
    #[error("{0}")]
    Unusable(String),
}
