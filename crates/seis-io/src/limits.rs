//! The sizes past which a reader refuses.
//!
//! Within them, a count in a header is always checked against the bytes that follow it before any
//! memory is set aside.
//!
//! ```
//! use seis_io::limits::Limit;
//!
//! assert!(Limit::Samples.value() >= 500_000_000);
//! println!("a table may have {}", Limit::Columns);
//! ```

use std::fmt;
use std::path::Path;

use crate::Error;
use crate::table::RowError;

/// Something that a reader counts, and refuses past its [`value`](Limit::value).
///
/// A later release may raise a limit, and never lowers one. It displays as its value and what it
/// counts, such as `4096 columns`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The size of any one file: 2 GiB.
    FileBytes,
    /// The size of an XML or JSON file, whose whole tree is held in memory: 512 MiB.
    TreeBytes,
    /// The size of a TOML file: 16 MiB.
    SettingsBytes,
    /// The samples that one call reads, from a file or a folder: 500 million, or 4 GB of memory.
    Samples,
    /// The lines of a table or of another format that is read line by line: 50 million.
    Lines,
    /// The columns of a table or a slip model: 4096.
    Columns,
    /// How deep XML, JSON and TOML may nest: 64 levels. QuakeML needs about ten.
    Nesting,
    /// The attributes of one XML element: 256.
    Attributes,
    /// The subfaults of a slip model, and the faults and the grid nodes of a Coulomb file: 10 million.
    GridCells,
    /// The segments of a slip model: 100,000.
    Segments,
    /// The poles, or the zeros, of one stage of a response: 200.
    Roots,
    /// The id of an event, or a code in StationXML: 512 bytes. Only that item is left out.
    IdBytes,
}

impl Limit {
    /// The greatest count that is read. It is no constant, so that no program can depend on it
    /// while it is compiled.
    pub fn value(self) -> u64 {
        self.entry().0
    }

    const fn entry(self) -> (u64, &'static str) {
        match self {
            Self::FileBytes => (2 << 30, "bytes in a file"),
            Self::TreeBytes => (512 << 20, "bytes of XML or JSON"),
            Self::SettingsBytes => (16 << 20, "bytes of settings"),
            Self::Samples => (500_000_000, "samples"),
            Self::Lines => (50_000_000, "lines"),
            Self::Columns => (4096, "columns"),
            Self::Nesting => (64, "levels of nesting"),
            Self::Attributes => (256, "attributes of an XML element"),
            Self::GridCells => (10_000_000, "subfaults or grid nodes"),
            Self::Segments => (100_000, "fault segments"),
            Self::Roots => (200, "poles or zeros"),
            Self::IdBytes => (512, "bytes in an id"),
        }
    }

    pub(crate) const fn is_passed_by(self, count: usize) -> bool {
        count as u64 > self.entry().0
    }

    /// Refuses the file at `path` if `count` passes the limit.
    pub(crate) fn check(self, path: &Path, count: usize) -> Result<(), Error> {
        if self.is_passed_by(count) { Err(self.refusal(path)) } else { Ok(()) }
    }

    pub(crate) fn refusal(self, path: &Path) -> Error {
        Error::TooLarge { path: path.into(), limit: self }
    }

    /// Refuses one item of a file if `count` passes the limit.
    pub(crate) fn check_item(self, count: usize) -> Result<(), RowError> {
        if self.is_passed_by(count) {
            return Err(RowError::new(format!("it passes the limit of {self}")));
        }
        Ok(())
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, what) = self.entry();
        write!(f, "{value} {what}")
    }
}
