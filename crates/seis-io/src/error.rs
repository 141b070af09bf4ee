use std::io;
use std::path::{Path, PathBuf};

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
    #[error("{}: it passes the limit of {limit} {what}", path.display())]
    TooLarge {
        /// The file or folder.
        path: PathBuf,
        /// The limit.
        limit: u64,
        /// What is counted.
        what: &'static str,
    },
    /// A value does not fit the format that it is to be written in.
    #[error("cannot write {what}: {problem}")]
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

/// `path`, or `path, line N`.
pub(crate) fn place(path: &Path, line: Option<usize>) -> String {
    match line {
        Some(line) => format!("{}, line {line}", path.display()),
        None => path.display().to_string(),
    }
}

/// The start of a user's text, in quotes and fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    let mut shown: String =
        text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(80).is_some() {
        shown.push('…');
    }
    format!("\"{shown}\"")
}
