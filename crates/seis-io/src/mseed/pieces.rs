//! A miniSEED file that is too long to be held: an index of its records, and parts of it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::ops::Range;

use seis_core::{ChannelId, Frequency, Seconds, Time, Trace};

use super::{Record, samples, v2, v3};

/// An entry of the index spans this many bytes: 20 minutes of a usual channel at 100 Hz.
const PIECE_BYTES: u64 = 1 << 18;
/// This much is kept ahead of the record in hand. Recorders write 4 kB or less.
const LONGEST_RECORD: usize = 1 << 20;
/// Records of version 2 start at multiples of this, so the next is sought there after a bad one.
const SHORTEST_RECORD: usize = 64;
/// A pause this long starts a new piece, so that the index tells what is on record.
const LONG_PAUSE: Seconds = Seconds::new(600.0);

/// The bytes that hold some of one channel's records, among any others.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    pub(crate) bytes: Range<u64>,
    pub(crate) start: Time,
    pub(crate) end: Time,
}

/// What stands at some byte of a file.
enum Item<'a> {
    Series(Record<'a>),
    /// Padding, or a record without samples.
    Other,
    Damaged,
}

impl Record<'_> {
    fn end(&self) -> Time {
        self.start + Seconds::new((self.count - 1) as f64 / self.rate_hz)
    }
}

/// The item at the start of `bytes`, and how far on the next is sought.
fn item(bytes: &[u8]) -> (Item<'_>, usize) {
    let record = if v3::recognises(bytes) {
        v3::record(bytes).ok()
    } else if v2::recognises(bytes) {
        v2::record(bytes).ok()
    } else if let Some(length) = v2::padding(bytes) {
        return (Item::Other, length);
    } else {
        None
    };
    let Some(record) = record else {
        let ahead = &bytes[..bytes.len().min(SHORTEST_RECORD)];
        let next = (1..ahead.len()).find(|&at| super::recognises(&bytes[at..]));
        return (Item::Damaged, next.unwrap_or(ahead.len()));
    };
    let length = record.length;
    let has_series = record.count > 0 && record.rate_hz > 0.0 && record.encoding != samples::TEXT;
    (if has_series { Item::Series(record) } else { Item::Other }, length)
}

/// The pieces of each channel of `file` that `is_wanted`, and how many bytes are no record.
pub(crate) fn index(
    mut file: impl Read,
    is_wanted: &dyn Fn(&ChannelId) -> bool,
) -> io::Result<(BTreeMap<ChannelId, Vec<Piece>>, u64)> {
    let (mut pieces, mut damaged) = (BTreeMap::<ChannelId, Vec<Piece>>::new(), 0);
    let (mut buffer, mut at, mut offset, mut has_more) = (Vec::new(), 0, 0, true);
    loop {
        if has_more && buffer.len() - at < LONGEST_RECORD {
            buffer.drain(..std::mem::take(&mut at));
            has_more = (&mut file).take(2 * LONGEST_RECORD as u64).read_to_end(&mut buffer)? > 0;
        }
        if at >= buffer.len() {
            return Ok((pieces, damaged));
        }
        let (item, length) = item(&buffer[at..]);
        let after = offset + length as u64;
        match item {
            Item::Series(record) if is_wanted(&record.id) => {
                let (start, end) = (record.start, record.end());
                let own = pieces.entry(record.id).or_default();
                let goes_on = |piece: &&mut Piece| {
                    after - piece.bytes.start <= PIECE_BYTES
                        && start < piece.end + LONG_PAUSE
                        && end > piece.start - LONG_PAUSE
                };
                match own.last_mut().filter(goes_on) {
                    Some(piece) => {
                        (piece.start, piece.end) = (piece.start.min(start), piece.end.max(end));
                        piece.bytes.end = after;
                    }
                    None => own.push(Piece { bytes: offset..after, start, end }),
                }
            }
            Item::Damaged => damaged += length as u64,
            Item::Series(_) | Item::Other => {}
        }
        (at, offset) = (at + length, after);
    }
}

/// Each record of channel `id` in `bytes` that touches the span, or else where it starts in them.
pub(crate) fn records(
    bytes: &[u8],
    id: &ChannelId,
    (from, to): (Time, Time),
) -> Vec<Result<Trace, usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let (item, length) = item(&bytes[at..]);
        if let Item::Series(record) = item
            && record.id == *id
            && record.start <= to
            && record.end() >= from
        {
            let Record { id, start, rate_hz, count, encoding, payload, .. } = record;
            let decoded = samples::decode(encoding, payload, count).ok();
            let trace =
                decoded.and_then(|it| Trace::new(id, start, Frequency::hz(rate_hz), it).ok());
            found.push(trace.ok_or(at));
        }
        at += length;
    }
    found
}
