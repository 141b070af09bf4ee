use std::ops::Range;

use seis_core::Motion;

use crate::bytes::{Bytes, field_text, widen};

pub(super) const FLOATS: usize = 70;
pub(super) const INTEGERS: usize = 40;
const TEXT_BYTES: usize = 192;
pub(super) const HEADER_BYTES: usize = 4 * (FLOATS + INTEGERS) + TEXT_BYTES;
pub(super) const UNSET: i32 = -12345;

/// The codes of `IMAGTYP`.
pub(super) const MAGNITUDE_TYPES: [(i32, &str); 5] =
    [(52, "mb"), (53, "Ms"), (54, "ML"), (55, "Mw"), (56, "Md")];

/// The codes of `IDEP` for ground motion, which is in nanometres.
pub(super) const MOTIONS: [(i32, Motion); 3] =
    [(6, Motion::Displacement), (7, Motion::Velocity), (8, Motion::Acceleration)];
/// The codes of `IZTYPE` for a reference time that is the first sample's, and the origin's.
pub(super) const AT_BEGIN: i32 = 9;
pub(super) const AT_ORIGIN: i32 = 11;

macro_rules! places {
    ($module:ident: $kind:ty; $($name:ident = $place:expr),+) => {
        pub(super) mod $module {
            $(pub(in crate::sac) const $name: $kind = $place;)+
        }
    };
}

places!(float: usize; DELTA = 0, DEPMIN = 1, DEPMAX = 2, B = 5, E = 6, O = 7, A = 8, T0 = 10,
    F = 20, STLA = 31, STLO = 32, STEL = 33, STDP = 34, EVLA = 35, EVLO = 36, EVDP = 38, MAG = 39,
    DIST = 50, AZ = 51, BAZ = 52, GCARC = 53, DEPMEN = 56, CMPAZ = 57, CMPINC = 58);
places!(integer: usize; NZYEAR = 0, NVHDR = 6, NPTS = 9, IFTYPE = 15, IDEP = 16, IZTYPE = 17, IMAGTYP = 25, LEVEN = 35,
    LPSPOL = 36, LOVROK = 37, LCALDA = 38);
places!(text: std::ops::Range<usize>; KSTNM = 0..8, KEVNM = 8..24, KHOLE = 24..32,
    KUSER0 = 136..144, KCMPNM = 160..168, KNETWK = 168..176);

/// The time markers `A` and `T0` to `T9`: where each has its time and its label.
pub(super) fn markers() -> impl Iterator<Item = (usize, Range<usize>)> {
    let times = std::iter::once(float::A).chain(float::T0..float::F);
    times.zip((40..).step_by(8).map(|start| start..start + 8))
}

pub(super) struct Header {
    pub(super) floats: [f64; FLOATS],
    pub(super) integers: [i32; INTEGERS],
    text: [u8; TEXT_BYTES],
}

impl Default for Header {
    fn default() -> Self {
        let mut header = Self {
            floats: [UNSET.into(); FLOATS],
            integers: [UNSET; INTEGERS],
            text: std::array::from_fn(|index| b"-12345  "[index % 8]),
        };
        header.set_text(text::KEVNM, "-12345");
        header
    }
}

impl Header {
    pub(super) fn from_bytes(bytes: Bytes<'_>) -> Self {
        Self {
            floats: std::array::from_fn(|index| bytes.f32(4 * index).into()),
            integers: std::array::from_fn(|index| bytes.i32(4 * (FLOATS + index))),
            text: std::array::from_fn(|index| bytes.u8(4 * (FLOATS + INTEGERS) + index)),
        }
    }

    pub(super) fn to_little_endian(&self) -> Vec<u8> {
        let floats = self.floats.iter().flat_map(|&value| (value as f32).to_le_bytes());
        let integers = self.integers.iter().flat_map(|value| value.to_le_bytes());
        floats.chain(integers).chain(self.text).collect()
    }

    pub(super) fn float(&self, index: usize) -> Option<f64> {
        Some(self.floats[index]).filter(|&value| value.is_finite() && value != f64::from(UNSET))
    }

    /// A float that someone typed, such as a coordinate, without the noise of single precision.
    pub(super) fn decimal(&self, index: usize) -> Option<f64> {
        self.float(index)
            .map(|value| if f64::from(value as f32) == value { widen(value as f32) } else { value })
    }

    pub(super) fn integer(&self, index: usize) -> Option<i32> {
        Some(self.integers[index]).filter(|&value| value != UNSET)
    }

    /// Empty where it is not set.
    pub(super) fn text(&self, place: Range<usize>) -> String {
        let text = field_text(&self.text[place]);
        if text.starts_with("-12345") { String::new() } else { text }
    }

    /// Cuts `text` to its place. Empty text leaves the place as it is.
    pub(super) fn set_text(&mut self, place: Range<usize>, text: &str) {
        if !text.is_empty() {
            let text = text.replace(char::is_control, " ");
            let padded = text[..text.floor_char_boundary(place.len())]
                .bytes()
                .chain(std::iter::repeat(b' '));
            self.text[place].iter_mut().zip(padded).for_each(|(slot, byte)| *slot = byte);
        }
    }
}
