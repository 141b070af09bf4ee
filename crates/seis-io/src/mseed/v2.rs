use seis_core::ChannelId;

use super::{Record, corrupt, start_time, truncated};
use crate::bytes::{Bytes, field_text, widen};

pub(super) const HEADER_BYTES: usize = 48;
const CORRECTION_APPLIED: u8 = 0b10;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.len() >= 28
        && is_sequence_number(&bytes[..6])
        && b"DRQM".contains(&bytes[6])
        && b" \0".contains(&bytes[7])
        && header(bytes).is_some()
}

/// The length of the zeros, or of the blank record, with which some recorders fill a file.
pub(super) fn padding(bytes: &[u8]) -> Option<usize> {
    let block = &bytes[..bytes.len().min(64)];
    let is_blank = |bytes: &[u8]| bytes.iter().all(|byte| b" \0".contains(byte));
    let numbered = block.len() == 64 && is_sequence_number(&block[..6]) && is_blank(&block[6..]);
    (numbered || is_blank(block)).then_some(block.len())
}

fn is_sequence_number(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_digit() || b" \0".contains(byte))
}

/// The header does not state its byte order; only one order gives a sensible date.
fn header(data: &[u8]) -> Option<Bytes<'_>> {
    [true, false].into_iter().map(|big_endian| Bytes { data, big_endian }).find(|header| {
        (1900..=2100).contains(&header.u16(20)) && (1..=366).contains(&header.u16(22))
    })
}

pub(super) fn record(bytes: &[u8]) -> Result<Record<'_>, String> {
    let header = header(bytes)
        .filter(|_| bytes.len() >= HEADER_BYTES)
        .ok_or_else(|| truncated(HEADER_BYTES, bytes.len()))?;
    let mut rate_hz = nominal_rate(header.i16(32), header.i16(34));
    let mut nanos = 100_000 * i128::from(header.u16(28));
    if header.u8(36) & CORRECTION_APPLIED == 0 {
        nanos += 100_000 * i128::from(header.i32(40));
    }

    let mut layout = None;
    let (mut blockette, mut earliest) = (usize::from(header.u16(46)), HEADER_BYTES);
    while blockette != 0 {
        if blockette < earliest {
            return Err(corrupt("its blockettes point backwards"));
        }
        if blockette + 8 > bytes.len() {
            return Err(truncated(blockette + 8, bytes.len()));
        }
        match header.u16(blockette) {
            100 => rate_hz = widen(header.f32(blockette + 4)),
            1000 => layout = Some([4, 5, 6].map(|index| header.u8(blockette + index))),
            1001 => nanos += 1000 * i128::from(header.i8(blockette + 5)),
            _ => {}
        }
        (blockette, earliest) = (header.u16(blockette + 2).into(), blockette + 4);
    }

    let [encoding, word_order, exponent] =
        layout.ok_or("has no blockette 1000, so its length and encoding are unknown")?;
    if !(6..=24).contains(&exponent) {
        return Err(corrupt(format!("it claims a length of 2^{exponent} bytes")));
    }
    let length = 1 << exponent;
    if earliest > length {
        return Err(corrupt("its blockettes run past its end"));
    }
    let whole = bytes.get(..length).ok_or_else(|| truncated(length, bytes.len()))?;
    let (count, first) = (usize::from(header.u16(30)), usize::from(header.u16(44)));
    if count > 0 && !(HEADER_BYTES..length).contains(&first) {
        return Err(corrupt(format!("its samples start at byte {first} of {length}")));
    }
    let [network, station, location, channel] =
        [18..20, 8..13, 13..15, 15..18].map(|range| field_text(&bytes[range]));
    Ok(Record {
        id: ChannelId::new(&network, &station, &location, &channel),
        start: start_time(header, 20, nanos)?,
        rate_hz,
        count,
        encoding,
        payload: Bytes { data: &whole[first.min(length)..], big_endian: word_order != 0 },
        length,
    })
}

/// A negative factor or multiplier divides.
fn nominal_rate(factor: i16, multiplier: i16) -> f64 {
    let (mut above, mut below) = (1.0, 1.0);
    for term in [factor, if multiplier == 0 { 1 } else { multiplier }].map(f64::from) {
        if term < 0.0 { below *= -term } else { above *= term }
    }
    above / below
}
