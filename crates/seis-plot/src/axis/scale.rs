//! Ranges of values, and their place in pixels.

use super::Kind;

/// Magnitudes beyond this are not drawn, so that differences never overflow.
const LARGEST: f64 = 1e300;

/// A range of finite numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Span {
    pub(crate) const UNIT: Self = Self { low: 0.0, high: 1.0 };

    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        values.into_iter().fold(None, Self::including)
    }

    pub(crate) fn including(span: Option<Self>, value: f64) -> Option<Self> {
        if value.is_nan() || value.abs() > LARGEST {
            return span;
        }
        let Self { low, high } = span.unwrap_or(Self { low: value, high: value });
        Some(Self { low: low.min(value), high: high.max(value) })
    }

    pub(crate) fn size(self) -> f64 {
        self.high - self.low
    }

    pub(crate) fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    pub(crate) fn resized(self, size: f64) -> Self {
        Self { low: self.middle() - size / 2.0, high: self.middle() + size / 2.0 }
    }

    /// Gives a single value some room.
    pub(crate) fn widened(self) -> Self {
        let reach = self.middle().abs();
        if self.size() > (1e-13 * reach).max(1.0 / LARGEST) {
            return self;
        }
        self.resized(if reach > 1e-290 { 0.2 * reach } else { 2.0 })
    }
}

/// From values to pixels along one axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    pub(crate) kind: Kind,
    /// Of the logarithm, on a logarithmic axis.
    pub(crate) span: Span,
    /// The pixels of the low and the high end.
    pub(crate) pixels: (f64, f64),
    /// The longitude to within 180° of which all others are brought.
    pub(crate) meridian: Option<f64>,
}

pub(crate) fn warp(kind: Kind, meridian: Option<f64>, value: f64) -> f64 {
    match meridian {
        _ if kind == Kind::Log => value.log10(),
        Some(meridian) if (value - meridian).abs() > 180.0 => {
            meridian + (value - meridian + 180.0).rem_euclid(360.0) - 180.0
        }
        _ => value,
    }
}

impl Scale {
    /// NaN for a value that has no place on the axis.
    pub(crate) fn pixel(&self, value: f64) -> f64 {
        let warped = warp(self.kind, self.meridian, value);
        let fraction = (warped - self.span.low) / self.span.size();
        if warped.is_finite() {
            self.pixels.0 + fraction.clamp(-1e3, 1e3) * (self.pixels.1 - self.pixels.0)
        } else {
            f64::NAN
        }
    }

    /// As `pixel`, but for the foot of a bar: infinities, and zero on a logarithmic axis, lie just
    /// past the ends.
    pub(crate) fn reach(&self, value: f64) -> f64 {
        let past = 2.0 * (self.pixels.1 - self.pixels.0).signum();
        if value == f64::INFINITY {
            self.pixels.1 + past
        } else if value == f64::NEG_INFINITY || (self.kind == Kind::Log && value <= 0.0) {
            self.pixels.0 - past
        } else {
            self.pixel(value)
        }
    }

    pub(crate) fn length(&self) -> f64 {
        (self.pixels.1 - self.pixels.0).abs()
    }
}
