use std::fmt;

use serde::{Deserialize, Serialize};

use crate::summary::quantile;

/// A value with an interval. The unit is in the name of the field that holds it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best single value.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// The probability that the interval is meant to hold, such as 0.9.
    pub level: f64,
}

impl Estimate {
    /// From its four numbers.
    pub const fn new(value: f64, low: f64, high: f64, level: f64) -> Self {
        Self { value, low, high, level }
    }

    /// The median and the central interval of `draws`; `None` if there are none.
    pub fn from_draws(draws: &[f64], level: f64) -> Option<Self> {
        let tail = (1.0 - level) / 2.0;
        Some(Self::new(
            quantile(draws, 0.5)?,
            quantile(draws, tail)?,
            quantile(draws, 1.0 - tail)?,
            level,
        ))
    }

    /// Whether the interval holds `value`.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The estimate of a rising or falling function of the value.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let (first, second) = (function(self.low), function(self.high));
        Self::new(function(self.value), first.min(second), first.max(second), self.level)
    }
}

/// `value (low to high)`, to the given precision or else to three significant digits.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.value.abs().max((self.high - self.low) / 4.0);
        let digits = f.precision().unwrap_or((2.0 - size.log10().floor()).clamp(0.0, 9.0) as usize);
        if size >= 1e7 {
            write!(f, "{:.2e} ({:.2e} to {:.2e})", self.value, self.low, self.high)
        } else {
            write!(f, "{:.digits$} ({:.digits$} to {:.digits$})", self.value, self.low, self.high)
        }
    }
}
