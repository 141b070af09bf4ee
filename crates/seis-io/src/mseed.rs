//! miniSEED 2 (SEED manual 2.4, chapter 8 and appendix B) and 3 (FDSN, 2023).

pub(crate) mod pieces;
mod samples;
mod v2;
mod v3;

use std::path::Path;

use seis_core::{ChannelId, Frequency, Time, Trace};

use crate::Error;
use crate::bytes::Bytes;
use crate::join::Joiner;
use crate::limits::Limit;
use crate::loaded::Notes;

/// One record of either version, with its samples still encoded.
struct Record<'a> {
    id: ChannelId,
    start: Time,
    rate_hz: f64,
    count: usize,
    encoding: u8,
    payload: Bytes<'a>,
    length: usize,
}

pub(crate) fn recognises(head: &[u8]) -> bool {
    v3::recognises(head) || v2::recognises(head)
}

pub(crate) fn read(path: &Path, bytes: &[u8], notes: &mut Notes) -> Result<Vec<Trace>, Error> {
    let mut joiner = Joiner::default();
    let (mut offset, mut total, mut without_series) = (0, 0, 0);
    while offset < bytes.len() {
        let fault = |problem: String| {
            Error::content(path, format!("the miniSEED record at byte {offset} {problem}"))
        };
        let rest = &bytes[offset..];
        let record = if v3::recognises(rest) {
            v3::record(rest).map_err(fault)?
        } else if v2::recognises(rest) {
            v2::record(rest).map_err(fault)?
        } else if let Some(length) = v2::padding(rest) {
            offset += length;
            continue;
        } else if rest.len() < v2::HEADER_BYTES {
            return Err(fault(truncated(v2::HEADER_BYTES, rest.len())));
        } else {
            return Err(fault("is corrupt: it has no valid header".into()));
        };
        if record.count == 0 || record.rate_hz == 0.0 || record.encoding == samples::TEXT {
            without_series += 1;
        } else {
            let samples =
                samples::decode(record.encoding, record.payload, record.count).map_err(fault)?;
            total += samples.len();
            Limit::Samples.check(path, total)?;
            let trace = Trace::new(record.id, record.start, Frequency::hz(record.rate_hz), samples);
            joiner.push(trace.map_err(|error| fault(corrupt(error)))?);
        }
        offset += record.length;
    }
    if without_series > 0 {
        notes.each("record_skipped", || {
            format!("{}: {without_series} records hold log text or no samples", path.display())
        });
    }
    Ok(joiner.into_traces())
}

/// Both versions keep year, day, hour, minute and second in the same seven bytes.
fn start_time(header: Bytes<'_>, offset: usize, nanos: i128) -> Result<Time, String> {
    let [hour, minute, second] = [4, 5, 6].map(|index| i128::from(header.u8(offset + index)));
    if hour > 23 || minute > 59 || second > 60 {
        return Err(corrupt(format!("it starts at {hour}:{minute}:{second}")));
    }
    let day = Time::from_day_of_year(header.u16(offset).into(), header.u16(offset + 2).into());
    let clock = (3600 * hour + 60 * minute + second) * 1_000_000_000;
    Ok(Time::from_unix_nanos(day.map_err(corrupt)?.unix_nanos() + clock + nanos))
}

fn truncated(needed: usize, left: usize) -> String {
    format!("is truncated: it needs {needed} bytes, and the file ends after {left}")
}

fn corrupt(cause: impl std::fmt::Display) -> String {
    format!("is corrupt: {cause}")
}
