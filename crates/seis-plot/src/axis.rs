pub(crate) mod dates;
mod scale;
pub(crate) mod ticks;

pub(crate) use scale::{Scale, Span, warp};
use seis_core::Time;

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
