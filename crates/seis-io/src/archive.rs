//! Continuous records that stay on disk, and are read a span at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use seis_core::{ChannelId, Seconds, Time, Trace, Warning};

use crate::bytes::Bytes;
use crate::format::Format;
use crate::loaded::Notes;
use crate::mseed::pieces::{self, Piece};
use crate::source::{self, Source};
use crate::{Error, Loaded, TableSettings, join, sac};

/// An SDS file's last record runs past midnight by less than this.
const DAY_OVERRUN: Seconds = Seconds::new(3600.0);
const DAY: Seconds = Seconds::new(86_400.0);

/// How a piece's samples are stored.
#[derive(Debug, Clone)]
enum Layout {
    MiniSeed,
    /// A whole SAC file, with the trace of its first sample.
    Sac {
        head: Box<Trace>,
        count: usize,
        big_endian: bool,
    },
}

#[derive(Debug, Clone)]
struct Entry {
    file: usize,
    piece: Piece,
    layout: Layout,
}

/// An index of miniSEED and SAC files, in folders of any depth such as an SDS archive.
///
/// It holds about a hundred bytes for each 256 kB of records, and no samples.
///
/// ```no_run
/// use seis_io::WaveformArchive;
///
/// let archive = WaveformArchive::open(&["sds".into()], &|id| id.station == "ZAG", None, None)?.value;
/// let hour = archive.read(&"CR.ZAG..HHZ".parse()?, "2020-12-29T11:00:00".parse()?, "2020-12-29T12:00:00".parse()?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct WaveformArchive {
    files: Vec<PathBuf>,
    /// Each channel's pieces, in the order of their starts.
    channels: BTreeMap<ChannelId, Vec<Entry>>,
    /// The file and the byte of each record whose samples could not be decoded.
    undecodable: Mutex<BTreeSet<(usize, u64)>>,
}

/// What is sought in the files.
struct Wanted<'a> {
    channel: &'a dyn Fn(&ChannelId) -> bool,
    from: Option<Time>,
    to: Option<Time>,
}

impl Wanted<'_> {
    fn touches(&self, start: Time, end: Time) -> bool {
        self.from.is_none_or(|from| end >= from) && self.to.is_none_or(|to| start <= to)
    }

    /// Whether the name is that of an SDS file, `NET.STA.LOC.CHA.TYPE.YEAR.DAY`, of no use.
    fn rules_out(&self, path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or("");
        let codes: Vec<&str> = name.split('.').collect();
        let [network, station, location, channel, kind, year, day] = codes[..] else {
            return false;
        };
        let date = year.parse().ok().zip(day.parse().ok()).filter(|_| kind.len() == 1);
        let Some(start) = date.and_then(|(year, day)| Time::from_day_of_year(year, day).ok())
        else {
            return false;
        };
        !(self.channel)(&ChannelId::new(network, station, location, channel))
            || !self.touches(start - DAY_OVERRUN, start + DAY + DAY_OVERRUN)
    }
}

impl WaveformArchive {
    /// Indexes the channels that are wanted, between two times, in files and in folders with all
    /// their subfolders. Files of an SDS archive whose names rule them out are not opened.
    ///
    /// A file that holds no waveforms, and bytes that are no record, are skipped with a warning.
    ///
    /// # Errors
    ///
    /// One of `paths` itself cannot be read, or is a file of another kind.
    pub fn open(
        paths: &[PathBuf],
        is_wanted: &dyn Fn(&ChannelId) -> bool,
        from: Option<Time>,
        to: Option<Time>,
    ) -> Result<Loaded<Self>, Error> {
        let (mut archive, mut notes) = (Self::default(), Notes::default());
        let (wanted, mut seen) = (Wanted { channel: is_wanted, from, to }, BTreeSet::new());
        for path in paths {
            archive.add(path, &wanted, &mut seen, &mut notes)?;
        }
        for entries in archive.channels.values_mut() {
            entries.sort_by_key(|entry| entry.piece.start);
        }
        Ok(notes.with(archive))
    }

    /// `seen` holds the folders so far, so that a link back to one ends the walk.
    fn add(
        &mut self,
        path: &Path,
        wanted: &Wanted<'_>,
        seen: &mut BTreeSet<PathBuf>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        if !path.is_dir() {
            return self.add_file(path, wanted, notes);
        }
        if !seen.insert(path.canonicalize().map_err(Error::reading(path))?) {
            return Ok(());
        }
        for entry in source::entries(path)?.iter().filter(|entry| !wanted.rules_out(entry)) {
            if let Err(error) = self.add(entry, wanted, seen, notes) {
                notes.each("file_skipped", || error.to_string());
            }
        }
        Ok(())
    }

    fn add_file(
        &mut self,
        path: &Path,
        wanted: &Wanted<'_>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        // Opening a named pipe would wait for ever, and it could not be read again.
        if path.exists() && !path.is_file() {
            return Err(Error::content(path, "it is not an ordinary file"));
        }
        let source = Source::open(path, &TableSettings::default())?;
        let mut found: Vec<(ChannelId, Piece, Layout)> = Vec::new();
        match source.format {
            Format::MiniSeed => {
                let indexed = File::open(path).and_then(|file| pieces::index(file, wanted.channel));
                let (channels, damaged) = indexed.map_err(Error::reading(path))?;
                if damaged > 0 {
                    notes.each("file_damaged", || {
                        format!(
                            "{}: {damaged} bytes are no whole miniSEED record, and are skipped",
                            path.display()
                        )
                    });
                }
                for (id, pieces) in channels {
                    found.extend(
                        pieces.into_iter().map(|piece| (id.clone(), piece, Layout::MiniSeed)),
                    );
                }
            }
            Format::Sac => {
                let bytes = source.bytes()?;
                for trace in sac::read(path, &bytes, &mut Notes::default())?.traces {
                    let (count, big_endian) = (trace.samples().len(), sac::is_big_endian(&bytes));
                    let piece = Piece {
                        bytes: sac::sample_bytes(0..count),
                        start: trace.start(),
                        end: trace.end(),
                    };
                    let Some(head) = trace.cut(trace.start(), trace.start()).map(Box::new) else {
                        continue;
                    };
                    found.push((
                        trace.id().clone(),
                        piece,
                        Layout::Sac { head, count, big_endian },
                    ));
                }
            }
            _ => return Err(source.lacks("miniSEED or binary SAC waveforms")),
        }
        found.retain(|(id, piece, _)| {
            (wanted.channel)(id) && wanted.touches(piece.start, piece.end)
        });
        let file = self.files.len();
        self.files.extend((!found.is_empty()).then(|| path.to_path_buf()));
        for (id, piece, layout) in found {
            self.channels.entry(id).or_default().push(Entry { file, piece, layout });
        }
        Ok(())
    }

    /// The channels on record.
    pub fn channels(&self) -> impl Iterator<Item = &ChannelId> {
        self.channels.keys()
    }

    /// The spans in which one of `ids` is on record, in order. Pauses up to `bridged` join them.
    pub fn spans(&self, ids: &[&ChannelId], bridged: Seconds) -> Vec<(Time, Time)> {
        let entries = ids.iter().filter_map(|id| self.channels.get(id)).flatten();
        let mut spans: Vec<(Time, Time)> =
            entries.map(|it| (it.piece.start, it.piece.end)).collect();
        spans.sort();
        spans.dedup_by(|later, kept| {
            let joins = later.0 - kept.1 <= bridged;
            kept.1 = if joins { kept.1.max(later.1) } else { kept.1 };
            joins
        });
        spans
    }

    /// What there is of channel `id` between two times, as unbroken traces.
    ///
    /// # Errors
    ///
    /// A file can no longer be read. A record that cannot be decoded is a gap, and is told by
    /// [`warnings`](Self::warnings).
    pub fn read(&self, id: &ChannelId, from: Time, to: Time) -> Result<Vec<Trace>, Error> {
        let entries = self.channels.get(id).map_or(&[][..], Vec::as_slice);
        let earlier = &entries[..entries.partition_point(|entry| entry.piece.start <= to)];
        let mut traces = Vec::new();
        for Entry { file, piece, layout } in earlier.iter().filter(|entry| entry.piece.end >= from)
        {
            let Layout::Sac { head, count, big_endian } = layout else {
                for record in
                    pieces::records(&self.bytes(*file, piece.bytes.clone())?, id, (from, to))
                {
                    match record {
                        Ok(trace) => traces.push(trace),
                        Err(at) => {
                            self.undecodable().insert((*file, piece.bytes.start + at as u64));
                        }
                    }
                }
                continue;
            };
            let index = |time: Time| (head.index_of(time).round().max(0.0) as usize).min(count - 1);
            let (first, end) = (index(from), index(to) + 1);
            let data = &self.bytes(*file, sac::sample_bytes(first..end.max(first)))?;
            let bytes = Bytes { data, big_endian: *big_endian };
            let samples = (0..data.len() / 4).map(|at| f64::from(bytes.f32(4 * at))).collect();
            let trace = Trace::new(id.clone(), head.time_of(first), head.rate(), samples);
            traces.extend(trace.map(|trace| trace.with_unit(head.unit())));
        }
        let joined = join::join(Path::new(""), traces, &mut Notes::default());
        Ok(joined.iter().filter_map(|trace| trace.cut(from, to)).collect())
    }

    fn bytes(&self, file: usize, range: Range<u64>) -> Result<Vec<u8>, Error> {
        let (path, mut bytes) = (&self.files[file], vec![0; (range.end - range.start) as usize]);
        let read = File::open(path).and_then(|mut file| {
            file.seek(SeekFrom::Start(range.start))?;
            file.read_exact(&mut bytes)
        });
        read.map(|()| bytes).map_err(Error::reading(path))
    }

    fn undecodable(&self) -> std::sync::MutexGuard<'_, BTreeSet<(usize, u64)>> {
        self.undecodable.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The records that the reads so far could not decode.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut notes = Notes::default();
        for &(file, byte) in self.undecodable().iter() {
            notes.each("record_skipped", || {
                format!(
                    "{}: the record at byte {byte} is corrupt, and counts as a gap",
                    self.files[file].display()
                )
            });
        }
        notes.with(()).warnings
    }
}
