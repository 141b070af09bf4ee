use seis_core::Warning;

/// Why a study has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] seis_io::Error),
    /// A signal cannot be processed.
    #[error(transparent)]
    Signal(#[from] seis_signal::Error),
    /// The Earth's response cannot be computed.
    #[error(transparent)]
    Earth(seis_earth::Error),
    /// The pair of earthquakes cannot be analysed.
    #[error(transparent)]
    Egf(#[from] seis_egf::Error),
    /// The ASTFs cannot be inverted.
    #[error(transparent)]
    Kinematic(#[from] seis_kinematic::Error),
    /// The events cannot be located.
    #[error(transparent)]
    Locate(#[from] seis_locate::Error),
    /// The catalogue has no statistics.
    #[error(transparent)]
    Stats(#[from] seis_stats::Error),
    /// No mechanism or stress change can be found.
    #[error(transparent)]
    Focal(seis_focal::Error),
    /// The intensities cannot be analysed.
    #[error(transparent)]
    Macro(#[from] seis_macro::Error),
    /// The observer cancelled the study before it had anything that can stand as a partial result.
    #[error("the run was cancelled before it had a result")]
    Cancelled,
    /// An input that the study needs was not named.
    #[error("{what} is missing: give {flag}")]
    Missing {
        /// The input.
        what: &'static str,
        /// The flag that gives it, and any other way.
        flag: &'static str,
    },
    /// The inputs are readable, but do not fit together or support no result.
    #[error("{0}")]
    Unusable(String),
    /// A stored result or shard cannot be read.
    #[error("{}: {problem}", path.display())]
    Stored {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// Shards do not make one run, for the reason given.
    #[error("the shards cannot be merged: {0}")]
    Mismatch(String),
    /// A result or a setting has no form in JSON or TOML, as a path that is not Unicode has none.
    #[error("the {what} cannot be stored: {cause}")]
    Unstorable {
        /// What was to be stored.
        what: &'static str,
        /// Why it cannot be.
        cause: String,
    },
}

impl From<seis_earth::Error> for Error {
    fn from(error: seis_earth::Error) -> Self {
        match error {
            seis_earth::Error::Cancelled => Self::Cancelled,
            other => Self::Earth(other),
        }
    }
}

impl From<seis_focal::Error> for Error {
    fn from(error: seis_focal::Error) -> Self {
        match error {
            seis_focal::Error::Cancelled
            | seis_focal::Error::Earth(seis_earth::Error::Cancelled) => Self::Cancelled,
            other => Self::Focal(other),
        }
    }
}

/// An [`Error`], with the warnings that came before it. They often tell its cause.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Failure {
    /// What ended the study.
    pub error: Box<Error>,
    /// What had been skipped or assumed until then.
    pub warnings: Vec<Warning>,
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { error: Box::new(error.into()), warnings: Vec::new() }
    }
}
