/// Why a signal could not be processed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// A series does not have the length that the operation needs.
    #[error("{what} has {found} samples, but {expected} are needed")]
    Length {
        /// The series.
        what: &'static str,
        /// Its length.
        found: usize,
        /// The length needed.
        expected: usize,
    },
    /// Two horizontal components point so nearly the same way that they cannot be rotated.
    #[error(
        "the horizontal components point to {first_deg}° and {second_deg}°, which is within 20° of one line"
    )]
    ParallelComponents {
        /// The azimuth of the first.
        first_deg: f64,
        /// The azimuth of the second.
        second_deg: f64,
    },
}

pub(crate) fn expect_length(
    what: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}
