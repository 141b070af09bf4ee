use crate::Pick;

/// A time that a record's header marks, before it is known which wave it is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Marker {
    /// Its place in a SAC header: `a`, or `t0` to `t9`.
    pub name: String,
    /// Whether a label gives the pick's phase.
    pub is_labelled: bool,
    /// Its station and time.
    pub pick: Pick,
}

impl Marker {
    /// From its three parts.
    pub fn new(name: &str, is_labelled: bool, pick: Pick) -> Self {
        Self { name: name.to_ascii_lowercase(), is_labelled, pick }
    }
}
