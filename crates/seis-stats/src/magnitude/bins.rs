use seis_core::check;

use crate::{Catalogue, Error};

/// Decimals that a file can have meant. Within them, bin edges are exact.
const UNITS_PER_ONE: f64 = 1e12;

fn units(value: f64) -> i128 {
    (value * UNITS_PER_ONE).round() as i128
}

/// The cell of `width` that holds `value`, where cell 0 starts at zero. A value on an edge, such as
/// 0.3 with a width of 0.1, belongs to the cell above it, whatever the rounding of binary numbers.
pub fn cell_index(value: f64, width: f64) -> i64 {
    units(value).div_euclid(units(width).max(1)) as i64
}

fn bin_index(value: f64, width: f64) -> i64 {
    units(value)
        .saturating_mul(2)
        .saturating_add(units(width))
        .div_euclid(units(width).max(1).saturating_mul(2)) as i64
}

pub(crate) fn centre(index: i64, width: f64) -> f64 {
    (i128::from(index) * units(width)) as f64 / UNITS_PER_ONE
}

/// `magnitude` at the nearest multiple of `width`, with halves going up: 2.15 gives 2.2 and −0.15
/// gives −0.1. A width of zero changes nothing.
pub fn bin(magnitude: f64, width: f64) -> f64 {
    if width > 0.0 && magnitude.is_finite() {
        centre(bin_index(magnitude, width), width)
    } else {
        magnitude
    }
}

/// Binned magnitudes in time order.
#[derive(Debug, Clone, PartialEq)]
pub struct Magnitudes {
    pub(super) values: Vec<f64>,
    /// The time of each, where it is known.
    pub(super) days: Vec<f64>,
    width: f64,
    skipped: usize,
}

/// The binned magnitudes at and above a completeness magnitude, in time order.
#[derive(Debug, Clone, PartialEq)]
pub struct Complete {
    pub(super) values: Vec<f64>,
    days: Vec<f64>,
    mc: f64,
    width: f64,
}

impl Magnitudes {
    /// From magnitudes in time order. `width` is zero for none, or from 0.001 to 1. NaN is skipped and counted.
    pub fn new(magnitudes: impl IntoIterator<Item = f64>, width: f64) -> Result<Self, Error> {
        check::that(
            "width of the magnitude bins",
            width,
            width == 0.0 || (0.001..=1.0).contains(&width),
            || "0, or between 0.001 and 1".into(),
        )?;
        let mut all = Self { values: Vec::new(), days: Vec::new(), width, skipped: 0 };
        for magnitude in magnitudes {
            if magnitude.is_nan() {
                all.skipped += 1;
            } else {
                all.values.push(bin(check::within("magnitude", magnitude, -20.0, 20.0)?, width));
            }
        }
        Ok(all)
    }

    /// Those of `catalogue`, with their times.
    pub fn of(catalogue: &Catalogue, width: f64) -> Result<Self, Error> {
        let days = catalogue
            .quakes()
            .iter()
            .filter(|quake| quake.magnitude.is_some())
            .map(|quake| catalogue.days(quake))
            .collect();
        Ok(Self {
            days,
            ..Self::new(
                catalogue.quakes().iter().map(|quake| quake.magnitude.unwrap_or(f64::NAN)),
                width,
            )?
        })
    }

    /// The binned values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The width of a bin.
    pub fn width(&self) -> f64 {
        self.width
    }

    /// How many events had no magnitude.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Each bin's centre and count, from the lowest that is filled to the highest. It is an error
    /// if there are no magnitudes or no bins.
    pub fn histogram(&self) -> Result<Vec<(f64, usize)>, Error> {
        check::positive("width of the magnitude bins, for a histogram,", self.width)?;
        crate::error::at_least("a distribution of magnitudes", self.values.len(), 1)?;
        // Binned values lie far from every edge, so plain rounding is exact.
        let indices = || self.values.iter().map(|value| (value / self.width).round() as i64);
        let (lowest, highest) = (indices().min().unwrap_or(0), indices().max().unwrap_or(0));
        let mut bins: Vec<(f64, usize)> =
            (lowest..=highest).map(|index| (centre(index, self.width), 0)).collect();
        indices().for_each(|index| bins[(index - lowest) as usize].1 += 1);
        Ok(bins)
    }

    /// Those at `mc` and above. `mc` must be the centre of a bin.
    pub fn above(&self, mc: f64) -> Result<Complete, Error> {
        let centre = bin(check::within("completeness magnitude", mc, -20.0, 20.0)?, self.width);
        check::that("completeness magnitude", mc, (centre - mc).abs() < 1e-9, || {
            format!("a multiple of the bin width, {}", self.width)
        })?;
        let days = self
            .days
            .iter()
            .zip(&self.values)
            .filter(|event| *event.1 >= centre)
            .map(|event| *event.0)
            .collect();
        Ok(Complete {
            values: self.values.iter().copied().filter(|&value| value >= centre).collect(),
            days,
            mc: centre,
            width: self.width,
        })
    }

    pub(super) fn part(&self, range: std::ops::Range<usize>) -> Self {
        Self {
            values: self.values[range].to_vec(),
            days: Vec::new(),
            width: self.width,
            skipped: 0,
        }
    }
}

impl Complete {
    /// The binned values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The completeness magnitude.
    pub fn mc(&self) -> f64 {
        self.mc
    }

    /// The width of a bin.
    pub fn width(&self) -> f64 {
        self.width
    }

    pub(super) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, days: Vec::new(), mc: self.mc, width: self.width }
    }

    /// log₁₀ of the number of events at `magnitude` and above in the whole period, by the law with slope `b`.
    /// At a magnitude of zero it is the a-value.
    pub fn a_value(&self, b: f64, magnitude: f64) -> Option<f64> {
        (!self.values.is_empty())
            .then(|| (self.values.len() as f64).log10() - b * (magnitude - self.mc))
    }

    /// The same at Mc from the waiting times that end in a rise of magnitude, which the loss of
    /// events after a large one does not lengthen (van der Elst & Page 2023). `None` without times.
    pub fn a_positive(&self) -> Option<f64> {
        let rises = self
            .values
            .windows(2)
            .zip(self.days.windows(2))
            .filter(|(pair, _)| pair[1] - pair[0] > self.width / 2.0);
        let (count, waited) = rises.fold((0.0, 0.0), |(count, waited), (_, days)| {
            (count + 1.0, waited + days[1] - days[0])
        });
        let period = self.days.last()? - self.days.first()?;
        (waited > 0.0).then(|| f64::log10(count * period / waited))
    }
}
