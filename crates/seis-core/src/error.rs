/// A value that cannot stand for what it was given as.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside its range, or is not a number.
    #[error("{name} is {value}, but must be {expected}")]
    OutOfRange {
        /// What the number stands for, with its unit.
        name: String,
        /// The number.
        value: f64,
        /// The range, in words.
        expected: String,
    },
    /// Text that does not spell a value of the wanted kind.
    #[error("\"{text}\" is not {expected}")]
    Unreadable {
        /// The text.
        text: String,
        /// What was wanted, with an example.
        expected: String,
    },
    /// Parts that do not fit together.
    #[error("{what}: {problem}")]
    Inconsistent {
        /// What was being built.
        what: String,
        /// What is wrong with it.
        problem: String,
    },
}

impl Error {
    pub(crate) fn unreadable(text: impl Into<String>, expected: impl Into<String>) -> Self {
        Self::Unreadable { text: text.into(), expected: expected.into() }
    }

    pub(crate) fn inconsistent(what: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Inconsistent { what: what.into(), problem: problem.into() }
    }
}
