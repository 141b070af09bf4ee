/// Why a pair of earthquakes could not be analysed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// A filter or a resampling could not be applied.
    #[error(transparent)]
    Signal(#[from] seis_signal::Error),
    /// Rays could not be traced.
    #[error(transparent)]
    Earth(#[from] seis_earth::Error),
    /// An event has no samples.
    #[error("event {0} has no records")]
    NoRecords(String),
    /// No EGF was recorded on any channel of the mainshock.
    #[error(
        "the mainshock and the EGF have no station and channel in common: the mainshock has {main}; the EGF has {egf}"
    )]
    NoCommonStation {
        /// The mainshock's first few channels.
        main: String,
        /// The EGF's first few channels.
        egf: String,
    },
    /// Nothing says where the waves are in the records.
    #[error(
        "no arrival time is known for event {0}: give picks, or its origin time, the hypocentre and the stations' coordinates"
    )]
    NoArrivalTimes(String),
    /// A template's window is not all on record.
    #[error("{channel} has no unbroken, finite record from {from} to {to}")]
    WindowNotCovered {
        /// The channel.
        channel: String,
        /// The start of the window.
        from: seis_core::Time,
        /// Its end.
        to: seis_core::Time,
    },
    /// An archive of continuous records failed.
    #[error("the records of {channel} could not be read: {cause}")]
    Archive {
        /// The channel.
        channel: String,
        /// The archive's own words.
        cause: String,
    },
    /// Too few stations give a source spectrum.
    #[error("no station has a usable S spectrum: {reasons}")]
    TooFewSpectra {
        /// The usable stations.
        found: usize,
        /// Why the others are not.
        reasons: String,
    },
    /// A spectrum has too few usable frequencies for its model.
    #[error("a spectral fit needs at least {needed} usable frequencies, but there are {found}")]
    TooFewFrequencies {
        /// The usable frequencies.
        found: usize,
        /// The least that will do.
        needed: usize,
    },
    /// The events share stations, but no sensors that can be compared.
    #[error("the mainshock and the EGF have no sensors that can be compared: {0}")]
    UnlikeSensors(String),
    /// No channel can serve as a template.
    #[error("no channel of the template can be used: {0}")]
    NoTemplate(String),
}
