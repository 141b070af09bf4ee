//! The sizes past which a reader refuses.
//!
//! Within them, a count in a header is always checked against the bytes that follow it before any
//! memory is set aside.

/// The size of any one file: 2 GiB.
pub const FILE_BYTES: u64 = 2 << 30;

/// The size of an XML file, whose whole tree is held in memory: 512 MiB.
pub const XML_BYTES: u64 = 512 << 20;

/// How deep XML elements may nest. StationXML and QuakeML need about ten levels.
pub const XML_DEPTH: usize = 64;

/// The samples that one call reads, from a file or a folder: 4 GB of memory.
pub const SAMPLES: usize = 500_000_000;

/// The columns of a table.
pub const COLUMNS: usize = 4096;

/// How many lines, blank ones apart, are searched for a table's header.
pub const HEADER_LINES: usize = 500;

/// How many warnings of one code are listed for one call. The last one counts the rest.
pub const WARNINGS_PER_CODE: usize = 100;
