//! The location and channel codes that are asked for, which may be partial.

use crate::Channel;

#[derive(Debug, Clone, Copy)]
pub(super) struct Codes<'a> {
    /// `None` matches every location.
    pub(super) location: Option<&'a str>,
    pub(super) channel: &'a str,
}

/// Files write the blank location as `--`, `??` or spaces.
pub(super) fn plain_location(code: &str) -> &str {
    code.trim_matches(['-', '?', ' '])
}

fn is_wild(letter: u8) -> bool {
    matches!(letter, b'?' | b'*' | b'_' | b' ')
}

fn fits(wanted: u8, listed: u8) -> bool {
    is_wild(wanted) || wanted.eq_ignore_ascii_case(&listed)
}

/// False for the barometers, clocks and logs that stand at the surface of many wells. The letters
/// are SEED's instrument codes for them.
fn is_seismic(channel: &Channel) -> bool {
    !matches!(channel.code.as_bytes(), [_, instrument, _] if b"ACDEFIKMOQRSUVW".contains(instrument))
}

impl<'a> Codes<'a> {
    pub(super) fn new(location: Option<&'a str>, channel: &'a str) -> Self {
        Self { location: location.map(plain_location), channel: channel.trim() }
    }

    pub(super) fn has_location_of(self, listed: &Channel) -> bool {
        self.location.is_none_or(|code| code.eq_ignore_ascii_case(plain_location(&listed.location)))
    }

    /// Whether it is this very channel code.
    pub(super) fn is_channel(self, listed: &Channel) -> bool {
        self.channel.eq_ignore_ascii_case(&listed.code)
    }

    /// Whether the code, whole or partial, may stand for this channel. One letter is the component.
    /// Two are the band and either the component, as in Nordic files, or the instrument.
    pub(super) fn may_be(self, listed: &Channel) -> bool {
        match (self.channel.as_bytes(), listed.code.as_bytes()) {
            (_, []) => true,
            ([] | [_], _) if !is_seismic(listed) => false,
            ([], _) => true,
            (&[component], &[.., last]) | (&[.., component], &[last]) => fits(component, last),
            (&[band, second], &[first, middle, last]) => {
                fits(band, first) && (fits(second, middle) || fits(second, last))
            }
            (wanted, code) => {
                wanted.len() == code.len() && wanted.iter().zip(code).all(|(&a, &b)| fits(a, b))
            }
        }
    }

    /// Whether it may stand for any component of this channel's sensor.
    pub(super) fn may_share_sensor(self, listed: &Channel) -> bool {
        match (self.channel.as_bytes(), listed.code.as_bytes()) {
            (&[band, instrument, _], &[first, middle, _]) => {
                fits(band, first) && fits(instrument, middle)
            }
            (&[band, component], &[first, _, _]) if b"ZNE12RT".contains(&component) => {
                fits(band, first)
            }
            ([_], _) => is_seismic(listed),
            _ => self.may_be(listed),
        }
    }

    /// The location under which `listed` has this channel, if that is another and there is no doubt
    /// which: many SAC and pole-zero files leave the code out.
    pub(super) fn other_location<'c>(
        self,
        listed: impl Iterator<Item = &'c Channel>,
    ) -> Option<&'c str> {
        let wanted = self.location?;
        let mut locations = listed.map(|channel| plain_location(&channel.location));
        let first = locations.next()?;
        let is_only = locations.all(|other| other.eq_ignore_ascii_case(first));
        (is_only && wanted.is_empty() != first.is_empty()).then_some(first)
    }
}
