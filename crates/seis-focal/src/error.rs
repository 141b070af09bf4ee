/// Why there is no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// The Earth's response cannot be computed.
    #[error(transparent)]
    Earth(#[from] seis_earth::Error),
    /// A record cannot be filtered.
    #[error(transparent)]
    Signal(#[from] seis_signal::Error),
    /// No record can be fitted.
    #[error("no record of a wanted component has any signal in its window: check the origin time")]
    NoRecords,
    /// No reading has both a polarity and a weight.
    #[error("there is no polarity with a weight above zero")]
    NoPolarities,
    /// The tensor has no shear part.
    #[error("the moment tensor is zero or purely isotropic, and has no double couple")]
    NoDoubleCouple,
    /// No fault slips.
    #[error("no fault has any slip, so there is no source of stress")]
    NoSource,
    /// The observer cancelled the work before it had anything to show.
    #[error("the work was cancelled")]
    Cancelled,
    /// Records cannot be placed in time and space.
    #[error("the event has no origin time, or no epicentre")]
    NoOrigin,
    /// Screening left no record.
    #[error("no record is sound: {0}")]
    NoSoundRecord(String),
}
