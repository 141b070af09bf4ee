//! The one place where a file is opened and its format is told from its content.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::loaded::Notes;
use crate::{
    Error, bulletin, catalogue, fsp, limits, mseed, pole_zero, sac, scardec, station_file, text,
    xml,
};

/// How much of a file decides its format.
const HEAD_BYTES: u64 = 16_384;

/// A new format gets a variant here, a test in `Format::of`, and an arm in each reader of
/// `read.rs` whose thing it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    MiniSeed,
    Sac,
    SacText,
    StationXml,
    QuakeMl,
    Fsp,
    Scardec,
    PoleZero,
    Bulletin(bulletin::Layout),
    StationFile(station_file::Layout),
    Catalogue(catalogue::Layout),
    /// Any other text.
    Table,
    /// Something that no reader takes, in words.
    Foreign(&'static str),
}

impl Format {
    fn of(head: &[u8]) -> Self {
        if mseed::recognises(head) {
            return Self::MiniSeed;
        }
        if sac::recognises(head) {
            return Self::Sac;
        }
        let foreign: [(&[u8], &str); 4] = [
            (b"\x1F\x8B", "a gzip archive (unpack it first)"),
            (b"PK\x03\x04", "a zip archive or a workbook (unpack it, or save it as CSV)"),
            (b"\xD0\xCF\x11\xE0", "an Excel workbook (save it as CSV)"),
            (b"000001V ", "a full or dataless SEED volume (convert it to miniSEED or StationXML)"),
        ];
        if let Some((_, name)) = foreign.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Self::Foreign(name);
        }
        if !text::is_text(head) {
            return Self::Foreign("binary data of no known format, or text damaged by zero bytes");
        }
        // The marks of each text format are ASCII, and this is how any encoding spells ASCII.
        let ascii: String =
            head.iter().filter(|byte| (1..128).contains(*byte)).map(|&b| char::from(b)).collect();
        match xml::root_name(&ascii).map(str::to_ascii_lowercase).as_deref() {
            Some("fdsnstationxml") => Self::StationXml,
            Some("quakeml") => Self::QuakeMl,
            Some(_) => Self::Foreign("XML or HTML that is neither StationXML nor QuakeML"),
            None if fsp::recognises(&ascii) => Self::Fsp,
            None if scardec::recognises(&ascii) => Self::Scardec,
            None if pole_zero::recognises(&ascii) => Self::PoleZero,
            None if sac::recognises_text(&ascii) => Self::SacText,
            None if ascii.trim().is_empty() && head.len() < HEAD_BYTES as usize => {
                Self::Foreign("empty")
            }
            None => (bulletin::Layout::of(&ascii).map(Self::Bulletin))
                .or_else(|| station_file::Layout::of(&ascii).map(Self::StationFile))
                .or_else(|| catalogue::Layout::of(&ascii).map(Self::Catalogue))
                .unwrap_or(Self::Table),
        }
    }

    pub(crate) fn holds_waveforms(self) -> bool {
        matches!(self, Self::MiniSeed | Self::Sac | Self::SacText)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MiniSeed => "miniSEED",
            Self::Sac | Self::SacText => "SAC",
            Self::StationXml => "StationXML",
            Self::QuakeMl => "QuakeML",
            Self::Fsp => "SRCMOD slip model",
            Self::Scardec => "SCARDEC",
            Self::PoleZero => "SAC pole-zero",
            Self::Bulletin(layout) => layout.name(),
            Self::Catalogue(layout) => layout.name(),
            Self::StationFile(_) => "station list",
            Self::Table => "plain text",
            Self::Foreign(name) => name,
        })
    }
}

/// An open file of which only the start has been read, so that pipes work and skipping is cheap.
pub(crate) struct Source<'a> {
    pub(crate) path: &'a Path,
    pub(crate) format: Format,
    file: File,
    head: Vec<u8>,
}

impl<'a> Source<'a> {
    pub(crate) fn open(path: &'a Path) -> Result<Self, Error> {
        if path.is_dir() {
            return Err(Error::content(path, "it is a folder, and a file is needed"));
        }
        let mut file = File::open(path).map_err(Error::reading(path))?;
        let mut head = Vec::new();
        (&mut file).take(HEAD_BYTES).read_to_end(&mut head).map_err(Error::reading(path))?;
        Ok(Self { path, format: Format::of(&head), file, head })
    }

    pub(crate) fn bytes(self) -> Result<Vec<u8>, Error> {
        let Self { path, format, file, head: mut bytes } = self;
        let is_xml = matches!(format, Format::StationXml | Format::QuakeMl);
        let limit = if is_xml { limits::XML_BYTES } else { limits::FILE_BYTES };
        let size = file.metadata().map_err(Error::reading(path))?.len();
        if size <= limit {
            bytes.reserve_exact((size as usize).saturating_sub(bytes.len()));
            file.take(limit).read_to_end(&mut bytes).map_err(Error::reading(path))?;
        }
        if size.max(bytes.len() as u64) > limit {
            return Err(Error::TooLarge { path: path.into(), limit, what: "bytes" });
        }
        Ok(bytes)
    }

    pub(crate) fn text(self, encoding: Option<&str>, notes: &mut Notes) -> Result<String, Error> {
        text::decode(self.path, self.bytes()?, encoding, notes)
    }

    /// The error for a format that does not hold the `wanted` thing.
    pub(crate) fn lacks(&self, wanted: &str) -> Error {
        Error::content(self.path, format!("it is {}, and holds no {wanted}", self.format))
    }
}
