use std::f64::consts::{LN_10, LOG10_E};

use rayon::prelude::*;
use seis_core::summary::standard_deviation;
use seis_core::{Estimate, Seed, check};
use serde::{Deserialize, Serialize};

use super::Complete;
use crate::Error;
use crate::error::at_least;

/// Far below any bin, and far above rounding.
const SLACK: f64 = 1e-9;

/// A way to estimate the b-value.
pub trait Estimator: Sync {
    /// A short name for tables.
    fn name(&self) -> &str;

    /// The b-value of `magnitudes`. It is an error, never an infinite value, if they cannot give one.
    fn estimate(&self, magnitudes: &Complete) -> Result<BValue, Error>;
}

/// A b-value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BValue {
    /// The value.
    pub b: f64,
    /// The number of magnitudes or differences behind it.
    pub n: usize,
    /// The standard error of Shi & Bolt (1982): ln 10 b² times the standard error of their mean.
    pub shi_bolt: f64,
}

impl BValue {
    /// From its three numbers.
    pub const fn new(b: f64, n: usize, shi_bolt: f64) -> Self {
        Self { b, n, shi_bolt }
    }

    /// From the count, sum and sum of squares of the excesses over a threshold, and b as a function of their mean.
    pub(super) fn from_sums(
        count: usize,
        sum: f64,
        squares: f64,
        b_of_mean: impl Fn(f64) -> f64,
    ) -> Result<Self, Error> {
        at_least("a b-value", count, 2)?;
        let (n, mean) = (count as f64, sum / count as f64);
        let scatter = (squares - n * mean * mean).max(0.0);
        if scatter <= 1e-11 * squares.max(n * SLACK) {
            return Err(Error::EqualMagnitudes { count });
        }
        let b = b_of_mean(mean);
        Ok(Self::new(b, count, LN_10 * b * b * (scatter / (n * (n - 1.0))).sqrt()))
    }

    fn from_excesses(
        excesses: impl Iterator<Item = f64>,
        b_of_mean: impl Fn(f64) -> f64,
    ) -> Result<Self, Error> {
        let (count, sum, squares) = excesses
            .fold((0, 0.0, 0.0), |(count, sum, squares), excess| {
                (count + 1, sum + excess, squares + excess * excess)
            });
        Self::from_sums(count, sum, squares, b_of_mean)
    }

    /// The interval for a standard `error`, such as [`shi_bolt`](Self::shi_bolt). It is normal in ln b.
    pub fn interval(&self, error: f64, level: f64) -> Result<Estimate, Error> {
        let factor = (crate::normal_quantile(level)?
            * check::at_least("standard error of b", error, 0.0)?
            / self.b)
            .exp();
        Ok(Estimate::new(self.b, self.b / factor, self.b * factor, level))
    }
}

pub(super) fn binned_b(mean_excess: f64, width: f64) -> f64 {
    LOG10_E * if width > 0.0 { (width / mean_excess).ln_1p() / width } else { mean_excess.recip() }
}

/// The exact maximum likelihood for binned magnitudes (Tinti & Mulargia 1987):
/// b = log₁₀(1 + Δ / (mean − Mc)) / Δ. With no bins it is Aki's (1965).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct BinnedLikelihood;

impl Estimator for BinnedLikelihood {
    fn name(&self) -> &str {
        "binned_likelihood"
    }

    fn estimate(&self, magnitudes: &Complete) -> Result<BValue, Error> {
        BValue::from_excesses(
            magnitudes.values.iter().map(|value| value - magnitudes.mc()),
            |mean| binned_b(mean, magnitudes.width()),
        )
    }
}

/// Aki's formula with Utsu's half bin: b = log₁₀ e / (mean − Mc + Δ / 2). It is a little low for wide bins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Utsu;

impl Estimator for Utsu {
    fn name(&self) -> &str {
        "utsu"
    }

    fn estimate(&self, magnitudes: &Complete) -> Result<BValue, Error> {
        BValue::from_excesses(
            magnitudes.values.iter().map(|value| value - magnitudes.mc()),
            |mean| LOG10_E / (mean + magnitudes.width() / 2.0),
        )
    }
}

/// The least rise, which is a whole number of bins and at least one.
fn least_rise(wanted: Option<f64>, width: f64) -> Result<f64, Error> {
    let rise = check::within("least rise of magnitude", wanted.unwrap_or(width), width, 10.0)?;
    Ok(check::that(
        "least rise of magnitude",
        rise,
        (super::bin(rise, width) - rise).abs() < SLACK,
        || format!("a multiple of the bin width, {width}"),
    )?)
}

/// b-positive (van der Elst 2021): the binned likelihood of the rises from each event to the next.
/// Events that are lost after a large one hardly bias it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BPositive {
    least_rise: Option<f64>,
}

impl BPositive {
    /// Counts only rises of this much or more, in place of one bin.
    pub const fn with_least_rise(magnitude: f64) -> Self {
        Self { least_rise: Some(magnitude) }
    }
}

impl Estimator for BPositive {
    fn name(&self) -> &str {
        "b_positive"
    }

    fn estimate(&self, magnitudes: &Complete) -> Result<BValue, Error> {
        let least = least_rise(self.least_rise, magnitudes.width())?;
        let excesses = magnitudes
            .values
            .windows(2)
            .map(|pair| pair[1] - pair[0] - least)
            .filter(|&excess| excess > -SLACK);
        BValue::from_excesses(excesses, |mean| binned_b(mean, magnitudes.width()))
    }
}

/// b-more-positive (Lippiello & Petrillo 2024): the same for the rise from each event to the next
/// that is larger. Those rises are not independent, so use [`bootstrap_error`], not Shi-Bolt's.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BMorePositive {
    least_rise: Option<f64>,
}

impl BMorePositive {
    /// Counts only rises of this much or more, in place of one bin.
    pub const fn with_least_rise(magnitude: f64) -> Self {
        Self { least_rise: Some(magnitude) }
    }
}

impl Estimator for BMorePositive {
    fn name(&self) -> &str {
        "b_more_positive"
    }

    fn estimate(&self, magnitudes: &Complete) -> Result<BValue, Error> {
        let least = least_rise(self.least_rise, magnitudes.width())?;
        // The later events that are larger than all before them, the nearest and smallest last.
        let mut records: Vec<f64> = Vec::new();
        let excesses = magnitudes.values.iter().rev().filter_map(|&value| {
            let next = records.iter().rev().find(|&&later| later - value - least > -SLACK).copied();
            while records.pop_if(|later| *later <= value).is_some() {}
            records.push(value);
            next.map(|next| next - value - least)
        });
        BValue::from_excesses(excesses, |mean| binned_b(mean, magnitudes.width()))
    }
}

/// The standard deviation of b over resamplings of the events, each kept in time order.
pub fn bootstrap_error(
    estimator: &dyn Estimator,
    magnitudes: &Complete,
    replicates: usize,
    seed: Seed,
) -> Result<f64, Error> {
    check::count("number of bootstrap replicates", replicates, 2, 1_000_000)?;
    estimator.estimate(magnitudes)?;
    let replicate = |index: usize| {
        let (mut stream, mut repeats) =
            (seed.stream(index as u64), vec![0u8; magnitudes.values.len()]);
        for _ in 0..repeats.len() {
            let drawn = stream.index(repeats.len());
            repeats[drawn] += 1;
        }
        let values = magnitudes
            .values
            .iter()
            .zip(repeats)
            .flat_map(|(&value, repeats)| std::iter::repeat_n(value, repeats.into()));
        estimator.estimate(&magnitudes.with_values(values.collect())).ok().map(|found| found.b)
    };
    let draws: Vec<f64> = (0..replicates).into_par_iter().filter_map(replicate).collect();
    // Leaving out the replicates that have no b would understate the error.
    let too_few = Error::TooFewEvents {
        what: "a bootstrap",
        found: magnitudes.values.len(),
        needed: 2 * magnitudes.values.len(),
    };
    standard_deviation(&draws).filter(|_| 10 * draws.len() >= 9 * replicates).ok_or(too_few)
}
