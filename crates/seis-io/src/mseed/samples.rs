use super::corrupt;
use crate::bytes::Bytes;

pub(super) const TEXT: u8 = 0;
pub(super) const STEIM_1: u8 = 10;
pub(super) const STEIM_2: u8 = 11;

const FRAME_BYTES: usize = 64;

pub(super) fn decode(encoding: u8, payload: Bytes<'_>, count: usize) -> Result<Vec<f64>, String> {
    match encoding {
        1 => plain(payload, count, 2, |at| payload.i16(at).into()),
        3 => plain(payload, count, 4, |at| payload.i32(at).into()),
        4 => plain(payload, count, 4, |at| payload.f32(at).into()),
        5 => plain(payload, count, 8, |at| payload.f64(at)),
        STEIM_1 | STEIM_2 => steim(encoding, payload, count),
        13 | 14 | 16 | 30 | 32 => {
            plain(payload, count, 2, |at| gain_ranged(encoding, payload.u16(at)))
        }
        _ => Err(format!(
            "has encoding {encoding}; only 16- and 32-bit integers, floats, Steim 1 and 2, and the \
             16-bit words of GEOSCOPE, CDSN, SRO and DWWSSN are read"
        )),
    }
}

/// The 16-bit words of the early digital networks: a gain code above a mantissa.
fn gain_ranged(encoding: u8, word: u16) -> f64 {
    let (code, low_12) = (i32::from(word >> 12), f64::from(word & 0xFFF));
    match encoding {
        // GEOSCOPE, with three or four bits of gain.
        13 => (low_12 - 2048.0) / 2f64.powi(code & 7),
        14 => (low_12 - 2048.0) / 2f64.powi(code),
        // CDSN
        16 => {
            (f64::from(word & 0x3FFF) - 8191.0) * [1.0, 4.0, 16.0, 128.0][usize::from(word >> 14)]
        }
        // SRO, whose codes end at 10. A sample with another has no value.
        30 if code > 10 => f64::NAN,
        30 => f64::from((word << 4) as i16 >> 4) * 2f64.powi(10 - code),
        // DWWSSN has no gain code.
        _ => f64::from(word as i16),
    }
}

fn plain(
    payload: Bytes<'_>,
    count: usize,
    width: usize,
    sample_at: impl Fn(usize) -> f64,
) -> Result<Vec<f64>, String> {
    check_room(count, payload.data.len() / width)?;
    Ok((0..count).map(|index| sample_at(index * width)).collect())
}

fn check_room(count: usize, room: usize) -> Result<(), String> {
    if count > room {
        return Err(corrupt(format!("it claims {count} samples, and holds at most {room}")));
    }
    Ok(())
}

/// Frames of 16 words hold differences; the first word of each says how the others are packed.
fn steim(encoding: u8, payload: Bytes<'_>, count: usize) -> Result<Vec<f64>, String> {
    let frames = payload.data.len() / FRAME_BYTES;
    check_room(count, frames * 15 * 7)?;
    let mut samples: Vec<f64> = Vec::with_capacity(count);
    let (mut value, last) = (payload.i32(4), payload.i32(8));
    'frames: for frame in 0..frames {
        let packing = payload.u32(frame * FRAME_BYTES);
        for index in if frame == 0 { 3 } else { 1 }..16 {
            if samples.len() == count {
                break 'frames;
            }
            let mut push = |difference: i32| {
                if samples.len() < count {
                    // The first difference looks back to the previous record.
                    value = value.wrapping_add(if samples.is_empty() { 0 } else { difference });
                    samples.push(value.into());
                }
            };
            let at = frame * FRAME_BYTES + 4 * index;
            let word = payload.u32(at);
            let mut unpack = |fields: u32, bits: u32| {
                for field in (1..=fields).rev() {
                    push(((word << (32 - field * bits)) as i32) >> (32 - bits));
                }
            };
            match ((packing >> (30 - 2 * index)) & 3, encoding, word >> 30) {
                (0, ..) => {}
                // Whole bytes and half words keep their places in either byte order.
                (1, ..) => (0..4).for_each(|byte| push(payload.i8(at + byte).into())),
                (2, STEIM_1, _) => (0..2).for_each(|half| push(payload.i16(at + 2 * half).into())),
                (3, STEIM_1, _) => unpack(1, 32),
                (2, _, 1) => unpack(1, 30),
                (2, _, 2) => unpack(2, 15),
                (2, _, 3) => unpack(3, 10),
                (3, _, 0) => unpack(5, 6),
                (3, _, 1) => unpack(6, 5),
                (3, _, 2) => unpack(7, 4),
                _ => return Err(corrupt("a Steim word has an undefined packing")),
            }
        }
    }
    check_room(count, samples.len())?;
    if value != last {
        return Err(corrupt(format!("its Steim differences end at {value}, and not at {last}")));
    }
    Ok(samples)
}
