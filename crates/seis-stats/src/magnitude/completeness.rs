use std::f64::consts::LN_10;

use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;
use seis_core::{Seed, Stream, check};
use serde::{Deserialize, Serialize};

use super::b_value::binned_b;
use super::{BValue, Magnitudes, bin};
use crate::Error;

/// Simulations that share one stream of random numbers.
const BATCH: usize = 500;

/// The outcome of trying ever higher completeness magnitudes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// The first that passed; `None` if none did.
    pub mc: Option<f64>,
    /// Those that were tried.
    pub candidates: Vec<Candidate>,
}

/// One completeness magnitude that was tried.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The magnitude.
    pub mc: f64,
    /// The b-value above it.
    pub b: BValue,
    /// The test's statistic: the change of b over its error, or the Kolmogorov-Smirnov distance.
    pub statistic: f64,
    /// The probability of so great a distance; `None` for the test of stability.
    pub p_value: Option<f64>,
}

fn fullest(bins: &[(f64, usize)]) -> usize {
    (0..bins.len()).rev().max_by_key(|&index| bins[index].1).unwrap_or(0)
}

fn b_above(bins: &[(f64, usize)], width: f64) -> Option<BValue> {
    let sum = |power: i32| {
        (0..)
            .zip(bins)
            .map(|(step, bin)| bin.1 as f64 * (f64::from(step) * width).powi(power))
            .sum::<f64>()
    };
    BValue::from_sums(sum(0) as usize, sum(1), sum(2), |mean| binned_b(mean, width)).ok()
}

/// The fullest bin, the lowest of equals, plus `correction`, which is usually 0.2 (Woessner & Wiemer 2005).
pub fn maximum_curvature(magnitudes: &Magnitudes, correction: f64) -> Result<f64, Error> {
    let bins = magnitudes.histogram()?;
    Ok(bin(
        bins[fullest(&bins)].0
            + check::within("correction to the maximum curvature", correction, -2.0, 2.0)?,
        magnitudes.width(),
    ))
}

/// The lowest Mc whose b lies within its Shi-Bolt error of the mean b over the bins of the next
/// `range` of magnitude, its own included (Cao & Gao 2002; Woessner & Wiemer 2005). The range is usually 0.5.
pub fn b_stability(magnitudes: &Magnitudes, range: f64) -> Result<Search, Error> {
    let (bins, width) = (magnitudes.histogram()?, magnitudes.width());
    let count = (check::within("range of the stability test", range, 2.0 * width, 5.0)? / width)
        .round() as usize;
    let values: Vec<BValue> =
        (0..bins.len()).map_while(|index| b_above(&bins[index..], width)).collect();
    let mut search = Search { mc: None, candidates: Vec::new() };
    for (ahead, &(mc, _)) in values.windows(count).zip(&bins) {
        let (b, mean) = (ahead[0], ahead.iter().map(|value| value.b).sum::<f64>() / count as f64);
        let statistic = (mean - b.b).abs() / b.shi_bolt;
        search.candidates.push(Candidate { mc, b, statistic, p_value: None });
        if statistic <= 1.0 {
            search.mc = Some(mc);
            break;
        }
    }
    Ok(search)
}

/// Whether a sample of `count` from the law strays `distance` or more from it. `ratio` is the share
/// of each bin's events that lie above it, so the counts follow from one binomial draw a bin.
fn strays(count: usize, ratio: f64, distance: f64, stream: &mut Stream) -> bool {
    let (limit, mut left, mut expected) =
        (distance * count as f64 - 1e-9, count as u64, count as f64);
    while left as f64 >= limit || expected >= limit {
        left = Binomial::new(left, ratio).map_or(0, |above| above.sample(stream));
        expected *= ratio;
        if (left as f64 - expected).abs() >= limit {
            return true;
        }
    }
    false
}

/// The lowest Mc, from the fullest bin up, above which the magnitudes cannot be told from the law
/// that was fitted to them (Clauset et al. 2009; Mizrahi et al. 2021).
///
/// The p-value is the share of `simulations` samples from that law, not refitted, whose distance
/// from it is as great. It must reach `least_p`, usually 0.1. Where the Dvoretzky-Kiefer-Wolfowitz
/// bound puts it under a tenth of one sample, it is zero with no simulation.
pub fn kolmogorov_smirnov(
    magnitudes: &Magnitudes,
    least_p: f64,
    simulations: usize,
    seed: Seed,
) -> Result<Search, Error> {
    check::within("least p-value", least_p, 1e-6, 1.0)?;
    check::count("number of simulations", simulations, 1, 100_000_000)?;
    let (bins, width) = (magnitudes.histogram()?, magnitudes.width());
    let mut search = Search { mc: None, candidates: Vec::new() };
    for first in fullest(&bins)..bins.len() {
        let Some(b) = b_above(&bins[first..], width) else { break };
        let ratio = (-LN_10 * b.b * width).exp();
        let gaps = bins[first..].iter().scan((b.n, 1.0), |(left, expected), bin| {
            (*left, *expected) = (*left - bin.1, *expected * ratio);
            Some((*left as f64 / b.n as f64 - *expected).abs())
        });
        let distance = gaps.fold(0.0, f64::max);
        let batch = |index: usize| {
            let mut stream = seed.child((first - fullest(&bins)) as u64).stream(index as u64);
            (index * BATCH..simulations.min((index + 1) * BATCH))
                .filter(|_| strays(b.n, ratio, distance, &mut stream))
                .count()
        };
        let is_hopeless =
            2.0 * (-2.0 * b.n as f64 * distance * distance).exp() < 0.1 / simulations as f64;
        let p_value = if is_hopeless {
            0.0
        } else {
            (0..simulations.div_ceil(BATCH)).into_par_iter().map(batch).sum::<usize>() as f64
                / simulations as f64
        };
        search.candidates.push(Candidate {
            mc: bins[first].0,
            b,
            statistic: distance,
            p_value: Some(p_value),
        });
        if p_value >= least_p {
            search.mc = Some(bins[first].0);
            break;
        }
    }
    Ok(search)
}
