//! SAC: a header of 70 floats, 40 integers and 192 bytes of text, then the samples.

mod header;
mod meaning;
mod write;

use std::path::Path;

use crate::bytes::Bytes;
use crate::error::quoted;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::{Error, Waveforms, lines};
use header::{FLOATS, HEADER_BYTES, Header, INTEGERS, float, integer};
pub use write::{SacHeaders, sac_bytes};

/// The floats that version 7 repeats in double precision after the samples, in their order there.
fn footer_floats() -> impl Iterator<Item = usize> {
    let times = [float::DELTA, float::B, float::E, float::O, float::A].into_iter();
    times.chain(float::T0..=float::F).chain([float::EVLO, float::EVLA, float::STLO, float::STLA])
}

fn byte_order(data: &[u8]) -> Option<Bytes<'_>> {
    [false, true].into_iter().map(|big_endian| Bytes { data, big_endian }).find(|bytes| {
        let is_unset = |index: usize| bytes.f32(4 * index) == header::UNSET as f32;
        matches!(bytes.i32(4 * (FLOATS + integer::NVHDR)), 6 | 7) && (0..FLOATS).any(is_unset)
    })
}

pub(crate) fn recognises(head: &[u8]) -> bool {
    byte_order(head).is_some()
}

pub(crate) fn recognises_text(head: &str) -> bool {
    let lines = lines::filled(head).map(|line| line.1);
    let numbers: Vec<f64> =
        lines.clone().take(22).flat_map(numbers).map_while(Result::ok).collect();
    lines.take(14).all(|line| self::numbers(line).count() == 5)
        && matches!(numbers.get(FLOATS + integer::NVHDR), Some(6.0 | 7.0))
        && numbers.contains(&f64::from(header::UNSET))
}

fn numbers(line: &str) -> impl Iterator<Item = Result<f64, &str>> {
    line.split_whitespace().map(|word| word.parse().map_err(|_| word))
}

pub(crate) fn read(path: &Path, data: &[u8], notes: &mut Notes) -> Result<Waveforms, Error> {
    let bytes = byte_order(data).filter(|_| data.len() >= HEADER_BYTES).ok_or_else(|| {
        let size = data.len();
        Error::content(path, format!("the SAC header is truncated: {size} of {HEADER_BYTES} bytes"))
    })?;
    let mut header = Header::from_bytes(bytes);
    let has_footer = header.integer(integer::NVHDR) == Some(7);
    let room = (data.len() - HEADER_BYTES).saturating_sub(if has_footer { 22 * 8 } else { 0 }) / 4;
    let count = sample_count(path, &header, room, notes)?;
    if has_footer {
        for (slot, index) in footer_floats().enumerate() {
            header.floats[index] = bytes.f64(HEADER_BYTES + 4 * count + 8 * slot);
        }
    }
    let samples = (0..count).map(|index| bytes.f32(HEADER_BYTES + 4 * index).into()).collect();
    meaning::waveforms(path, &header, samples, notes)
}

/// The bytes of a binary file that hold the samples of these `indices`.
pub(crate) fn sample_bytes(indices: std::ops::Range<usize>) -> std::ops::Range<u64> {
    let place = |index: usize| (HEADER_BYTES + 4 * index) as u64;
    place(indices.start)..place(indices.end)
}

/// Whether a binary file with this `head` is big-endian.
pub(crate) fn is_big_endian(head: &[u8]) -> bool {
    byte_order(head).is_some_and(|bytes| bytes.big_endian)
}

pub(crate) fn read_text(path: &Path, text: &str, notes: &mut Notes) -> Result<Waveforms, Error> {
    let mut header = Header::default();
    let mut values: Vec<f64> = Vec::new();
    let mut index = 0;
    for (line_number, line) in lines::uncommented(text) {
        let problem =
            |problem| Error::Content { path: path.into(), line: Some(line_number), problem };
        // Only the lines of text may be blank.
        let is_text = (22..30).contains(&index);
        index += usize::from(is_text || !line.trim().is_empty());
        if is_text {
            let is_shifted = line.match_indices("-12345").any(|(at, _)| at % 8 != 0);
            if is_shifted || line.trim_end().chars().count() > 24 {
                return Err(problem("the text of the SAC header is not in its columns".into()));
            }
            header.set_text(24 * (index - 23)..24 * (index - 22), line);
            continue;
        }
        for number in numbers(line) {
            let refuse =
                |word| problem(format!("{} in a SAC text file is not a number", quoted(word)));
            values.push(number.map_err(refuse)?);
        }
    }
    if values.len() < FLOATS + INTEGERS {
        return Err(Error::content(path, "the SAC header is truncated"));
    }
    let mut samples = values.split_off(FLOATS + INTEGERS);
    header.floats.copy_from_slice(&values[..FLOATS]);
    header.integers = std::array::from_fn(|index| values[FLOATS + index] as i32);
    samples.truncate(sample_count(path, &header, samples.len(), notes)?);
    meaning::waveforms(path, &header, samples, notes)
}

/// The header's count, once it is known that the file has `room` for it.
fn sample_count(
    path: &Path,
    header: &Header,
    room: usize,
    notes: &mut Notes,
) -> Result<usize, Error> {
    if header.integer(integer::LEVEN) == Some(0)
        || matches!(header.integer(integer::IFTYPE), Some(2 | 3 | 51))
    {
        return Err(Error::content(path, "the SAC file is not an evenly sampled time series"));
    }
    let claimed = header.integers[integer::NPTS];
    let count = usize::try_from(claimed).ok().filter(|&count| count <= room).ok_or_else(|| {
        let cause = format!("its header claims {claimed} samples, and it holds {room}");
        Error::content(path, format!("the SAC file is truncated or corrupt: {cause}"))
    })?;
    Limit::Samples.check(path, count)?;
    if room > count {
        notes.each("trailing_data", || {
            format!(
                "{}: what follows the {count} samples of its header is left out",
                path.display()
            )
        });
    }
    Ok(count)
}
