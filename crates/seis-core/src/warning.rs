use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that a user should know before trusting a result.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name in snake case, for programs to match on.
    pub code: String,
    /// The cause, in words.
    pub message: String,
}

impl Warning {
    /// From a code and a message.
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}", self.code, self.message)
    }
}
