pub(crate) mod dates;
pub(crate) mod ticks;

use seis_core::Time;

/// Magnitudes beyond this are not drawn, so that differences never overflow.
const LARGEST: f64 = 1e300;

/// The number that stands for a time on an [`Axis::time`]: seconds since 1970.
pub fn time_value(time: Time) -> f64 {
    (time - Time::UNIX_EPOCH).as_s()
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Linear,
    Log,
    Time,
    Longitude,
    Latitude,
}

/// One axis of a panel. Unless limits are given, it spans the data with a little room.
#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) kind: Kind,
    pub(crate) limits: [Option<f64>; 2],
    pub(crate) is_reversed: bool,
    pub(crate) ticks: Option<Vec<(f64, String)>>,
    pub(crate) step: Option<f64>,
    pub(crate) has_grid: bool,
    pub(crate) hides_tick_labels: bool,
}

impl Axis {
    /// A linear axis. The label may be empty.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log, ..Self::linear(label) }
    }

    /// An axis of dates and times in UTC, whose values come from [`time_value`].
    pub fn time(label: impl Into<String>) -> Self {
        Self { kind: Kind::Time, ..Self::linear(label) }
    }

    /// An axis on which the names stand at 0, 1, 2 and so on.
    pub fn categories<S: Into<String>>(
        label: impl Into<String>,
        names: impl IntoIterator<Item = S>,
    ) -> Self {
        let axis = Self::linear(label).ticks((0..).map(f64::from).zip(names));
        let count = axis.ticks.as_ref().map_or(0, Vec::len);
        axis.limits(-0.5, count as f64 - 0.5)
    }

    /// Fixes both ends.
    pub fn limits(self, low: f64, high: f64) -> Self {
        self.min(low).max(high)
    }

    /// Fixes the low end.
    pub fn min(mut self, low: f64) -> Self {
        self.limits[0] = Some(low);
        self
    }

    /// Fixes the high end.
    pub fn max(mut self, high: f64) -> Self {
        self.limits[1] = Some(high);
        self
    }

    /// Makes values grow leftwards or downwards, as depth does.
    pub fn reversed(self) -> Self {
        Self { is_reversed: true, ..self }
    }

    /// Puts these ticks, with these labels, in place of the automatic ones.
    pub fn ticks<S: Into<String>>(self, ticks: impl IntoIterator<Item = (f64, S)>) -> Self {
        Self {
            ticks: Some(ticks.into_iter().map(|(value, label)| (value, label.into())).collect()),
            ..self
        }
    }

    /// Puts a linear axis's ticks at multiples of `step`, such as 90 for azimuths.
    pub fn tick_step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Leaves out the ticks, where the scale means nothing.
    pub fn without_ticks(self) -> Self {
        Self { ticks: Some(Vec::new()), ..self }
    }

    /// Leaves out the ticks' labels, where a neighbouring panel has them.
    pub fn without_tick_labels(self) -> Self {
        Self { hides_tick_labels: true, ..self }
    }

    /// Draws faint lines across the panel at the ticks.
    pub fn grid(self) -> Self {
        Self { has_grid: true, ..self }
    }
}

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
