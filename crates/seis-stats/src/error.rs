/// Why a statistic could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// No event passes the selection.
    #[error("the selection is empty: of {total} events, {reasons}")]
    EmptySelection {
        /// The events of the catalogue.
        total: usize,
        /// How many each rule left out.
        reasons: String,
    },
    /// There are too few events for an estimate.
    #[error("{what} needs at least {needed} events, but there are {found}")]
    TooFewEvents {
        /// The estimate.
        what: &'static str,
        /// The events that it could use.
        found: usize,
        /// The least that will do.
        needed: usize,
    },
    /// The magnitudes have no spread, so b would be infinite.
    #[error("the {count} magnitudes or their differences are all equal, so they have no b-value")]
    EqualMagnitudes {
        /// How many there are.
        count: usize,
    },
    /// The events do not thin out as a power of time.
    #[error("the rate of the {count} events does not decay as a power of time")]
    NoDecay {
        /// How many there are.
        count: usize,
    },
    /// A simulation would give, or has given, more events than its limit.
    #[error("the simulation passes its limit of {limit} events: the model may be explosive")]
    TooManyEvents {
        /// The limit.
        limit: usize,
    },
}

pub(crate) fn at_least(what: &'static str, found: usize, needed: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooFewEvents { what, found, needed }) }
}
