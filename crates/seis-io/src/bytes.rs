/// Numbers at byte offsets, in one byte order. Callers check lengths first; past the end, zeros
/// are read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) big_endian: bool,
}

macro_rules! getters {
    ($($name:ident)+) => {$(
        pub(crate) fn $name(self, offset: usize) -> $name {
            let raw = self.data.get(offset..).and_then(|rest| rest.first_chunk());
            let raw = raw.copied().unwrap_or_default();
            if self.big_endian { $name::from_be_bytes(raw) } else { $name::from_le_bytes(raw) }
        }
    )+};
}

impl Bytes<'_> {
    getters!(u8 i8 u16 i16 u32 i32 f32 f64);
}

/// A fixed-width text field, up to its first NUL and without padding.
pub(crate) fn field_text(field: &[u8]) -> String {
    let end = field.iter().position(|&byte| byte == 0).unwrap_or(field.len());
    String::from_utf8_lossy(&field[..end]).trim().to_owned()
}

/// The number that was meant by a single-precision one: 0.1 rather than 0.10000000149.
pub(crate) fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::from(value))
}
