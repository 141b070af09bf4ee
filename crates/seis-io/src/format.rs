//! The one place where a format is told from content.

use std::fmt;
use std::path::Path;

use crate::first_motions::{focmec, rows};
use crate::stations::{pole_zero, resp};
use crate::table::{self, Column, Table};
use crate::tables::{self, stations, velocity};
use crate::{
    Error, TableSettings, bulletin, catalogue, coulomb_file, fsp, hash, json, lines, mseed, sac,
    scardec, station_file, text, xml,
};

/// How many lines of title may stand above a format that has no place for one.
const TITLE_LINES: usize = 5;

/// A new format gets a variant here, a test in `Format::of`, and an arm in each reader whose thing
/// it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    MiniSeed,
    Sac,
    SacText,
    StationXml,
    SeisComp,
    QuakeMl,
    OtherXml,
    Json,
    Fsp,
    Coulomb,
    Scardec,
    PoleZero,
    Resp,
    Focmec,
    FocmecListing,
    Hash(hash::Layout),
    Bulletin(bulletin::Layout),
    StationFile(station_file::Layout),
    Catalogue(catalogue::Layout),
    /// Any other text.
    Table,
    /// Something that no reader takes, in words.
    Foreign(&'static str),
}

impl Format {
    /// The format of a file that starts with `head`, and how many lines stand above its first.
    pub(crate) fn of(head: &[u8], is_whole: bool, settings: &TableSettings) -> (Self, usize) {
        if let Some(format) = Self::of_binary(head) {
            return (format, 0);
        }
        let text = text::preview(head);
        if text.trim().is_empty() && is_whole {
            return (Self::Foreign("empty"), 0);
        }
        match xml::root_name(&text).map(str::to_ascii_lowercase).as_deref() {
            Some("fdsnstationxml") => (Self::StationXml, 0),
            Some("seiscomp") => (Self::SeisComp, 0),
            Some("quakeml") => (Self::QuakeMl, 0),
            // SCEDC's results come inside a web page.
            Some(_) if catalogue::Layout::marked(&text).is_some() => {
                Self::of_lines(&text, settings)
            }
            Some("html") => (Self::Foreign("a web page (HTML), as a failed download may leave"), 0),
            Some(_) => (Self::OtherXml, 0),
            None => Self::of_lines(&text, settings),
        }
    }

    fn of_binary(head: &[u8]) -> Option<Self> {
        let foreign: [(&[u8], &str); 4] = [
            (b"\x1F\x8B", "a gzip archive (unpack it first)"),
            (b"PK\x03\x04", "a zip archive or a workbook (unpack it, or save it as CSV)"),
            (b"\xD0\xCF\x11\xE0", "an Excel workbook (save it as CSV)"),
            (b"000001V ", "a full or dataless SEED volume (convert it to miniSEED or StationXML)"),
        ];
        if mseed::recognises(head) {
            Some(Self::MiniSeed)
        } else if sac::recognises(head) {
            Some(Self::Sac)
        } else if let Some((_, name)) = foreign.iter().find(|(magic, _)| head.starts_with(magic)) {
            Some(Self::Foreign(name))
        } else {
            let name = "binary data of no known format, or text damaged by zero bytes";
            (!text::is_text(head)).then_some(Self::Foreign(name))
        }
    }

    fn of_lines(text: &str, settings: &TableSettings) -> (Self, usize) {
        // The start of the file as a table, down to a few rows below the line with this number.
        let table_to = |line: usize| tables::preview(text, line + 3, settings);
        let Some((first, line)) = (1..).zip(text.lines()).find(|line| !line.1.trim().is_empty())
        else {
            return (Self::Table, 0);
        };
        if resp::recognises(text) {
            return (Self::Resp, 0);
        }
        // The cells under a header may hold anything, the marks of other formats too.
        if !lines::is_comment(line)
            && table_to(first).is_some_and(|table| table.has_delimited_header_on(first))
        {
            return (Self::Table, 0);
        }
        let plain = lines::plain(text.into());
        if let Some(format) = Self::marked(&plain) {
            return (format, 0);
        }
        let (mut rest, mut titles, mut is_set_off) = (plain.as_str(), Vec::new(), true);
        for (index, line) in plain.split_inclusive('\n').enumerate() {
            if line.trim_start().starts_with('%') && fsp::recognises(rest) {
                return (Self::Fsp, index);
            }
            if !line.trim().is_empty() && !lines::is_comment(line) {
                if let Some(format) = Self::starting(rest) {
                    // A line that touches the rows may be a damaged one, or a header in any language.
                    // So may a line with a word for each column.
                    let is_header =
                        |title: &&str| lines::cells(title).len() == lines::cells(line).len();
                    let is_table = (format == Self::PoleZero && !is_set_off)
                        || format.is_guess()
                            && (!is_set_off
                                || titles.last().is_some_and(is_header)
                                || table_to(index + 1)
                                    .is_some_and(|table| format.yields_to(&table)));
                    return if is_table { (Self::Table, 0) } else { (format, index) };
                }
                titles.push(line);
                is_set_off = false;
                if titles.len() > TITLE_LINES {
                    break;
                }
            }
            is_set_off |= line.trim().is_empty();
            rest = &rest[line.len()..];
        }
        let first = lines::filled(text).next().map_or(0, |line| line.0);
        let is_focmec = focmec::is_input(&plain)
            && !table_to(first + TITLE_LINES).is_some_and(|table| Self::Focmec.yields_to(&table));
        (if is_focmec { Self::Focmec } else { Self::Table }, 0)
    }

    /// A format whose mark may stand anywhere near the start.
    fn marked(text: &str) -> Option<Self> {
        (text.trim_start().starts_with('%') && fsp::recognises(text))
            .then_some(Self::Fsp)
            .or_else(|| coulomb_file::recognises(text).then_some(Self::Coulomb))
            .or_else(|| focmec::is_listing(text).then_some(Self::FocmecListing))
            .or_else(|| bulletin::Layout::marked(text).map(Self::Bulletin))
            .or_else(|| station_file::Layout::marked(text).map(Self::StationFile))
            .or_else(|| catalogue::Layout::marked(text).map(Self::Catalogue))
    }

    /// A format that is told from its first lines.
    fn starting(text: &str) -> Option<Self> {
        json::recognises(text)
            .then_some(Self::Json)
            .or_else(|| scardec::recognises(text).then_some(Self::Scardec))
            .or_else(|| pole_zero::recognises(text).then_some(Self::PoleZero))
            .or_else(|| resp::recognises(text).then_some(Self::Resp))
            .or_else(|| sac::recognises_text(text).then_some(Self::SacText))
            .or_else(|| bulletin::Layout::starting(text).map(Self::Bulletin))
            .or_else(|| station_file::Layout::starting(text).map(Self::StationFile))
            .or_else(|| catalogue::Layout::starting(text).map(Self::Catalogue))
            .or_else(|| hash::Layout::starting(text).map(Self::Hash))
    }

    /// Whether it has no mark of its own, and so may as well be a table without its header.
    pub(crate) fn is_guess(self) -> bool {
        match self {
            Self::Hash(layout) => layout != hash::Layout::Phases,
            Self::StationFile(layout) => layout == station_file::Layout::HypoDd,
            Self::Catalogue(layout) => layout == catalogue::Layout::Zmap,
            other => other == Self::Focmec,
        }
    }

    /// Whether the header of `table`, be it in a comment, overrules the guess at this format.
    fn yields_to(self, table: &Table) -> bool {
        let has = |columns: &[Column]| columns.iter().all(|column| table.has(column));
        table.fits_first_row()
            && match self {
                Self::StationFile(_) => has(&[stations::LATITUDE, stations::LONGITUDE]),
                Self::Catalogue(_) => {
                    !table.settings().header.is_empty() || has(&[Column::LATITUDE, table::YEAR])
                }
                Self::Hash(hash::Layout::Model) => has(&[velocity::VP]),
                Self::Focmec => has(&rows::COLUMNS[..3]) || has(&[stations::LATITUDE]),
                _ => false,
            }
    }

    pub(crate) fn holds_waveforms(self) -> bool {
        matches!(self, Self::MiniSeed | Self::Sac | Self::SacText)
    }

    pub(crate) fn is_tree(self) -> bool {
        matches!(
            self,
            Self::StationXml | Self::SeisComp | Self::QuakeMl | Self::OtherXml | Self::Json
        )
    }

    pub(crate) fn has_fixed_columns(self) -> bool {
        match self {
            Self::Bulletin(layout) => layout.has_fixed_columns(),
            Self::StationFile(layout) => layout.has_fixed_columns(),
            Self::Catalogue(layout) => layout == catalogue::Layout::Ndk,
            other => matches!(other, Self::SacText | Self::Hash(hash::Layout::Phases)),
        }
    }

    /// The error for a file of this format, which does not hold the `wanted` thing.
    pub(crate) fn lacks(self, path: &Path, wanted: &str) -> Error {
        Error::content(path, format!("it is {self}, and holds no {wanted}"))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MiniSeed => "miniSEED",
            Self::Sac | Self::SacText => "SAC",
            Self::StationXml => "StationXML",
            Self::SeisComp => "SeisComP XML",
            Self::Resp => "a RESP file",
            Self::QuakeMl => "QuakeML",
            Self::OtherXml => "XML that is neither StationXML nor QuakeML",
            Self::Json => "JSON",
            Self::Fsp => "an SRCMOD slip model",
            Self::Coulomb => "a Coulomb input file",
            Self::Scardec => "a SCARDEC source time function",
            Self::PoleZero => "a SAC pole-zero file",
            Self::Focmec | Self::FocmecListing => "a FOCMEC file",
            Self::Hash(hash::Layout::Phases) => "a HASH phase file",
            Self::Bulletin(layout) => layout.name(),
            Self::Catalogue(layout) => layout.name(),
            Self::StationFile(_) => "a station list",
            Self::Table | Self::Hash(_) => "plain text",
            Self::Foreign(name) => name,
        })
    }
}
