use std::path::Path;

use seis_core::{ChannelId, Event, Marker, Pick, Station, Trace};

use crate::format::Format;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::source::{self, Source};
use crate::station_list::StationList;
use crate::{Error, Loaded, TableSettings, join, mseed, sac};

/// Records, and what their SAC headers say. miniSEED holds traces only.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Waveforms {
    /// One per unbroken run of samples, sorted by channel and time.
    pub traces: Vec<Trace>,
    /// The stations whose headers give coordinates, with their channels' orientations.
    pub stations: Vec<Station>,
    /// The time markers. One that several components repeat is listed once.
    pub picks: Vec<Pick>,
    /// The same markers with their names, for a caller who can check them against predicted times.
    pub markers: Vec<Marker>,
    /// Whether the event's time is the reference time, as `IZTYPE` says while `O` is unset.
    pub origin_is_reference_time: bool,
    /// The event, if a header gives its time, place or magnitude. Its id may be empty.
    pub event: Option<Event>,
}

/// Reads a miniSEED or SAC file, or all such files in a folder (but not in its subfolders).
///
/// Pieces of a channel that follow each other to within half a sample are joined, in whatever
/// order and file they come. Gaps, overlaps and samples that are not finite get a warning.
///
/// # Errors
///
/// A file that is damaged or holds no waveforms. In a folder such a file is skipped with a warning
/// (`file_damaged`, `file_skipped`), and only a folder with no usable file is an error.
pub fn read_waveforms(path: impl AsRef<Path>) -> Result<Loaded<Waveforms>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let waveforms = if path.is_dir() {
        folder(path, &mut notes)?
    } else {
        file(Source::open(path, &TableSettings::default())?, &mut notes)?
    };
    Ok(notes.with(waveforms))
}

pub(crate) fn file(source: Source<'_>, notes: &mut Notes) -> Result<Waveforms, Error> {
    let path = source.path;
    let pieces = pieces(source, notes)?;
    Ok(combine(path, vec![pieces], notes))
}

pub(crate) fn folder(path: &Path, notes: &mut Notes) -> Result<Waveforms, Error> {
    let (mut parts, mut total, mut first_failure) = (Vec::new(), 0, None);
    for entry in &source::entries(path)? {
        // Opening a named pipe would wait for ever.
        if entry.exists() && !entry.is_file() {
            let what = if entry.is_dir() { "a subfolder" } else { "not an ordinary file" };
            notes.each("file_skipped", || format!("{}: it is {what}", entry.display()));
            continue;
        }
        let source = Source::open(entry, &TableSettings::default());
        let is_foreign = source.as_ref().is_ok_and(|source| !source.format.holds_waveforms());
        match source.and_then(|source| pieces(source, notes)) {
            Ok(mut part) => {
                name_by_direction(&mut part);
                total += part.traces.iter().map(|trace| trace.samples().len()).sum::<usize>();
                Limit::Samples.check(path, total)?;
                parts.push(part);
            }
            Err(error) if is_foreign => notes.each("file_skipped", || error.to_string()),
            Err(error) => {
                notes.each("file_damaged", || format!("{error}; the file is left out"));
                first_failure.get_or_insert(error);
            }
        }
    }
    if parts.is_empty() {
        return Err(first_failure.unwrap_or_else(|| {
            Error::content(
                path,
                "the folder holds no miniSEED or SAC file (subfolders are not read)",
            )
        }));
    }
    Ok(combine(path, parts, notes))
}

/// SAC files of one station that name no channel would be taken for pieces of one, so each is named
/// by its direction: `Z`, or `H` and its azimuth.
fn name_by_direction(part: &mut Waveforms) {
    let ([trace], [station]) = (&mut part.traces[..], &mut part.stations[..]) else { return };
    let Some(channel) = station.channels.first_mut().filter(|channel| channel.code.is_empty())
    else {
        return;
    };
    channel.code = match (channel.dip.map(|dip| dip.as_degrees().abs()), channel.azimuth) {
        (Some(90.0), _) => "Z".into(),
        (Some(0.0), Some(azimuth)) => format!("H{:03.0}", azimuth.wrapped().as_degrees()),
        _ => return,
    };
    let id = ChannelId::new(&station.network, &station.code, &channel.location, &channel.code);
    if let Ok(named) = Trace::new(id, trace.start(), trace.rate(), trace.samples().to_vec()) {
        *trace = named.with_unit(trace.unit());
    }
}

fn pieces(source: Source<'_>, notes: &mut Notes) -> Result<Waveforms, Error> {
    let path = source.path;
    let waveforms = match source.format {
        Format::MiniSeed => {
            Waveforms { traces: mseed::read(path, &source.bytes()?, notes)?, ..Default::default() }
        }
        Format::Sac => sac::read(path, &source.bytes()?, notes)?,
        Format::SacText => sac::read_text(path, &source.text(notes)?, notes)?,
        _ => return Err(source.lacks("miniSEED or SAC waveforms")),
    };
    if waveforms.traces.iter().all(|trace| trace.samples().is_empty()) {
        return Err(Error::content(path, "it holds no samples"));
    }
    for trace in &waveforms.traces {
        let mut bad = (0..).zip(trace.samples()).filter(|(_, sample)| !sample.is_finite());
        if let Some((first, _)) = bad.next() {
            let (path, id, time) = (path.display(), trace.id(), trace.time_of(first));
            let count = 1 + bad.count();
            notes.each("nan_samples", || {
                format!("{path}: {id} has {count} NaN or infinite samples, the first at {time}")
            });
        }
    }
    Ok(waveforms)
}

fn combine(path: &Path, parts: Vec<Waveforms>, notes: &mut Notes) -> Waveforms {
    let (mut all, mut stations) = (Waveforms::default(), StationList::default());
    for part in parts {
        all.traces.extend(part.traces);
        all.picks.extend(part.picks);
        all.markers.extend(part.markers);
        part.stations.into_iter().for_each(|station| stations.add(station));
        match (&all.event, part.event) {
            (None, event) => {
                (all.event, all.origin_is_reference_time) = (event, part.origin_is_reference_time);
            }
            (Some(first), Some(other)) if !is_same_event(first, &other) => {
                notes.once("several_events", || {
                    format!(
                        "{}: the SAC headers differ on the event; the first is kept",
                        path.display()
                    )
                });
            }
            _ => {}
        }
    }
    let key = |pick: &Pick| {
        (pick.event.clone(), pick.network.clone(), pick.station.clone(), pick.phase.clone())
    };
    all.picks.sort_by_cached_key(|pick| (key(pick), pick.time));
    all.picks.dedup_by(|later, kept| {
        let repeats = key(later) == key(kept) && (later.time - kept.time).as_s() < 1e-3;
        if repeats {
            kept.polarity = kept.polarity.or(later.polarity);
        }
        repeats
    });
    let name = |it: &Marker| (it.pick.network.clone(), it.pick.station.clone(), it.name.clone());
    all.markers.sort_by_cached_key(|marker| (name(marker), marker.pick.time));
    all.markers.dedup_by(|later, kept| {
        name(later) == name(kept) && (later.pick.time - kept.pick.time).as_s() < 1e-3
    });
    all.traces = join::join(path, all.traces, notes);
    all.stations = stations.finish(path, notes);
    all
}

/// Origin times are kept as offsets in single precision, so they differ a little between files.
fn is_same_event(first: &Event, other: &Event) -> bool {
    first.time.zip(other.time).is_none_or(|(a, b)| (a - b).as_s().abs() < 0.05)
        && first.epicentre.zip(other.epicentre).is_none_or(|(a, b)| a == b)
}
