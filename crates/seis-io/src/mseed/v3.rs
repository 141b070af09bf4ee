use seis_core::ChannelId;

use super::samples::{STEIM_1, STEIM_2};
use super::{Record, corrupt, start_time, truncated};
use crate::bytes::{Bytes, field_text};

const HEADER_BYTES: usize = 40;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MS\x03")
}

pub(super) fn record(bytes: &[u8]) -> Result<Record<'_>, String> {
    let header = Bytes { data: bytes, big_endian: false };
    let id_end = HEADER_BYTES + usize::from(header.u8(33));
    let first = id_end + usize::from(header.u16(34));
    let length = first.saturating_add(header.u32(36) as usize);
    let whole = bytes.get(..length).ok_or_else(|| truncated(length, bytes.len()))?;
    if crc32c([&whole[..28], &[0; 4], &whole[32..]]) != header.u32(28) {
        return Err(corrupt("its checksum does not match"));
    }
    let (encoding, rate) = (header.u8(15), header.f64(16));
    Ok(Record {
        id: channel_id(&field_text(&whole[HEADER_BYTES..id_end])),
        start: start_time(header, 8, header.u32(4).into())?,
        // A negative rate is a period.
        rate_hz: if rate < 0.0 { -rate.recip() } else { rate },
        count: header.u32(24) as usize,
        encoding,
        payload: Bytes { data: &whole[first..], big_endian: matches!(encoding, STEIM_1 | STEIM_2) },
        length,
    })
}

/// From `FDSN:NET_STA_LOC_BAND_SOURCE_SUBSOURCE`. Any other identifier becomes the station code.
fn channel_id(identifier: &str) -> ChannelId {
    let codes: Vec<&str> = identifier.strip_prefix("FDSN:").unwrap_or("").split('_').collect();
    match codes[..] {
        [network, station, location, ref channel @ ..] if channel.len() == 3 => {
            let is_short = channel.iter().all(|code| code.len() <= 1);
            ChannelId::new(
                network,
                station,
                location,
                &channel.join(if is_short { "" } else { "_" }),
            )
        }
        _ => ChannelId::new("", identifier, "", ""),
    }
}

fn crc32c(parts: [&[u8]; 3]) -> u32 {
    const TABLE: [u32; 256] = {
        let mut table = [0; 256];
        let mut index = 0;
        while index < 256 {
            let (mut value, mut bit) = (index as u32, 0);
            while bit < 8 {
                value = (value >> 1) ^ (0x82F6_3B78 * (value & 1));
                bit += 1;
            }
            table[index] = value;
            index += 1;
        }
        table
    };
    !parts
        .into_iter()
        .flatten()
        .fold(!0, |crc, &byte| (crc >> 8) ^ TABLE[usize::from(crc as u8 ^ byte)])
}
