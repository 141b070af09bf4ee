use std::io;
use std::path::{Path, PathBuf};

use crate::letters::is_invisible;
use crate::limits::Limit;

/// A file that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system would not open or read it.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The system would not write it.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// It is damaged, or does not hold what was asked for.
    #[error("{}: {problem}", place(path, *line))]
    #[non_exhaustive]
    Content {
        /// The file or folder.
        path: PathBuf,
        /// The line, counted from 1, if the problem has one.
        line: Option<usize>,
        /// What is wrong.
        problem: String,
    },
    /// It can be read in more than one way.
    #[error("{}: {problem}; decide with the table setting `{setting}`", place(path, *line))]
    #[non_exhaustive]
    Ambiguous {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1, if the problem has one.
        line: Option<usize>,
        /// The readings that are possible.
        problem: String,
        /// The field of [`TableSettings`](crate::TableSettings) that decides.
        setting: String,
    },
    /// It passes one of the [`limits`](crate::limits).
    #[error("{}: it passes the limit of {limit}", path.display())]
    #[non_exhaustive]
    TooLarge {
        /// The file or folder.
        path: PathBuf,
        /// Which one.
        limit: Limit,
    },
    /// A value does not fit the format that it is to be written in.
    #[error("cannot write {what}: {problem}")]
    #[non_exhaustive]
    Unwritable {
        /// What was to be written.
        what: String,
        /// Why it does not fit.
        problem: String,
    },
}

impl Error {
    pub(crate) fn content(path: &Path, problem: impl Into<String>) -> Self {
        Self::Content { path: path.into(), line: None, problem: problem.into() }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Read { path: path.into(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }
}

/// The mend for a file whose white space may have been changed.
pub(crate) const FIXED_COLUMNS: &str =
    "a format of fixed columns needs its spaces as its program wrote them";

/// `path`, or `path, line N`.
pub(crate) fn place(path: &Path, line: Option<usize>) -> String {
    match line {
        Some(line) => format!("{}, line {line}", path.display()),
        None => path.display().to_string(),
    }
}

/// The start of a user's text, in quotes and fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    let show = |letter: char| match letter {
        _ if letter.is_control() => " ".into(),
        // These are often the very cause, and cannot be seen.
        '\u{A0}'.. if letter.is_whitespace() || is_invisible(letter) => {
            format!("<U+{:04X}>", u32::from(letter))
        }
        _ => letter.to_string(),
    };
    let mut shown: String = text.chars().take(80).map(show).collect();
    if text.chars().nth(80).is_some() {
        shown.push('…');
    }
    format!("\"{shown}\"")
}
