//! A whole study of one catalogue.

mod aftershocks;
mod clustering;

use std::collections::BTreeMap;

pub use aftershocks::{Aftershocks, Forecast, Mainshock, Triggering};
pub use clustering::Clustering;
use seis_core::{Estimate, Observer, StopReason, Ticker, Warning};
use serde::{Deserialize, Serialize};

use crate::magnitude::{
    self, BMorePositive, BPositive, BValue, BinnedLikelihood, Complete, Estimator, Magnitudes,
    Search, Utsu, Window,
};
use crate::{Catalogue, Error, Selected, Settings};

const FEWEST_EVENTS: usize = 10;
/// Under this many events above Mc, b gets a warning.
const FEW_EVENTS: usize = 50;

/// The statistics of the selected events.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The selected events that have a magnitude, before any is cut for completeness.
    pub n: usize,
    /// How many events each rule of the selection left out, and how many have no magnitude.
    pub left_out: BTreeMap<String, usize>,
    /// The completeness magnitude by each method.
    pub mc: Completeness,
    /// The b-value by binned maximum likelihood, with Shi and Bolt's interval.
    pub b: Estimate,
    /// b-positive, likewise; `None` if there are too few rises.
    pub b_positive: Option<Estimate>,
    /// b-more-positive, with a bootstrap interval.
    pub b_more_positive: Option<Estimate>,
    /// The b-value by every estimator.
    pub estimators: Vec<Estimated>,
    /// log₁₀ of the number of events at magnitude 0 and above that the law gives for the whole period.
    pub a: f64,
    /// log₁₀ of the number at Mc and above that the waiting times before a rise imply.
    pub a_positive_at_mc: Option<f64>,
    /// Each magnitude bin's centre and count.
    pub histogram: Vec<(f64, usize)>,
    /// Mc and b through time.
    pub history: Vec<Window>,
    /// The mainshock.
    pub mainshock: Option<Mainshock>,
    /// The decay of its aftershocks; `None`, with a warning, if the law does not fit.
    pub omori: Option<Aftershocks>,
    /// The ETAS model of them, beside the Omori law.
    pub etas: Option<Triggering>,
    /// Clusters; `None` if no event has an epicentre, or if the run was cancelled before them.
    pub clusters: Option<Clustering>,
    /// The selected events, to which per-event results refer. It is not serialised.
    #[serde(skip)]
    pub catalogue: Catalogue,
    /// Why the analysis stopped.
    pub stop: StopReason,
    /// What to know before trusting the result.
    pub warnings: Vec<Warning>,
}

/// What one [`Estimator`] gives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimated {
    /// The estimator's name.
    pub method: String,
    /// The b-value, with Shi and Bolt's standard error.
    pub value: BValue,
    /// Its standard error by the bootstrap.
    pub bootstrap_error: Option<f64>,
}

/// The completeness magnitude by each method.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Completeness {
    /// By maximum curvature, with its correction.
    pub maxc: f64,
    /// By the stability of b; `None` if b never settles.
    pub b_stability: Option<f64>,
    /// By the Kolmogorov-Smirnov test; `None` if no magnitude passes.
    pub ks: Option<f64>,
    /// The one above which b and the decay were measured.
    pub used: f64,
    /// The candidates of the stability test.
    pub b_stability_search: Search,
    /// Those of the Kolmogorov-Smirnov test.
    pub ks_search: Search,
}

/// The lowest magnitude, if it stands apart from the others as a mark for "unknown" does.
fn placeholder(catalogue: &Catalogue) -> Option<(f64, usize)> {
    let magnitudes = || catalogue.quakes().iter().filter_map(|quake| quake.magnitude);
    let lowest = magnitudes().reduce(f64::min)?;
    let (count, next) = (
        magnitudes().filter(|&value| value == lowest).count(),
        magnitudes().filter(|&value| value > lowest).reduce(f64::min)?,
    );
    (count >= 10 && lowest <= 0.0 && next - lowest >= 0.5).then_some((lowest, count))
}

fn completeness(magnitudes: &Magnitudes, settings: &Settings) -> Result<Completeness, Error> {
    let maxc = magnitude::maximum_curvature(magnitudes, settings.maxc_correction)?;
    let (b_stability_search, ks_search) = (
        magnitude::b_stability(magnitudes, 0.5)?,
        magnitude::kolmogorov_smirnov(magnitudes, 0.1, 10_000, settings.seed)?,
    );
    Ok(Completeness {
        maxc,
        b_stability: b_stability_search.mc,
        ks: ks_search.mc,
        used: settings.mc.unwrap_or(maxc),
        b_stability_search,
        ks_search,
    })
}

fn estimators(complete: &Complete, settings: &Settings) -> Vec<Estimated> {
    let replicates = (20_000_000 / complete.values().len().max(1)).clamp(50, 500);
    let all: [&dyn Estimator; 4] =
        [&BinnedLikelihood, &Utsu, &BPositive::default(), &BMorePositive::default()];
    let run = |estimator: &dyn Estimator| {
        Some(Estimated {
            method: estimator.name().into(),
            value: estimator.estimate(complete).ok()?,
            bootstrap_error: magnitude::bootstrap_error(
                estimator,
                complete,
                replicates,
                settings.seed,
            )
            .ok(),
        })
    };
    all.into_iter().filter_map(run).collect()
}

fn magnitude_warnings(solution: &Solution, complete_count: usize) -> Vec<Warning> {
    let Solution { mc, b, b_positive, .. } = solution;
    let mut warnings = Vec::new();
    if complete_count < FEW_EVENTS {
        warnings.push(Warning::new(
            "few_events",
            format!(
                "only {complete_count} events lie above Mc, too few for a b-value that means much"
            ),
        ));
    }
    if let Some(higher) = mc
        .b_stability
        .zip(mc.ks)
        .map(|(first, second)| first.min(second))
        .filter(|&lower| lower > mc.used + 0.25)
    {
        warnings.push(Warning::new("mc_doubtful", format!("b is measured from magnitude {}, but both tests of completeness ask for {higher} or more", mc.used)));
    }
    if let Some(positive) =
        b_positive.filter(|positive| positive.low > b.high && positive.value > 1.1 * b.value)
    {
        let message = format!(
            "b is {:.2} but b-positive is {:.2}: small events are missing at times, so b is too low",
            b.value, positive.value
        );
        warnings.push(Warning::new("b_biased", message));
    }
    warnings
}

/// Completeness, b-values, the decay of the aftershocks with a forecast, and clusters.
///
/// It is an error if the selection is empty or its magnitudes give no b-value. A later part that
/// fails, such as the Omori fit of a catalogue with no sequence in it, is a warning.
pub fn solve(
    catalogue: &Catalogue,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    settings.validate()?;
    let Selected { catalogue: mut selected, mut left_out } = settings.selection.apply(catalogue)?;
    let mut warnings = Vec::new();
    if let Some((value, count)) =
        placeholder(&selected).filter(|_| !settings.keep_placeholder_magnitudes)
    {
        warnings.push(Warning::new("placeholder_magnitudes", format!("{count} events have the magnitude {value}, far below all others, and are taken to have none")));
        selected.forget_magnitude(value);
    }
    let mainshock = aftershocks::mainshock(catalogue, &selected, settings);
    let left_aside = mainshock
        .as_ref()
        .filter(|_| settings.exclude_mainshock)
        .map(|main| selected.filter(|quake| quake.index != main.index));
    let magnitudes = Magnitudes::of(left_aside.as_ref().unwrap_or(&selected), settings.bin_width)?;
    left_out.extend(
        Some(("no magnitude".into(), magnitudes.skipped())).filter(|skipped| skipped.1 > 0),
    );
    let n = magnitudes.values().len();
    if n >= 2 && magnitudes.histogram()?.len() == 1 {
        return Err(Error::EqualMagnitudes { count: n });
    }
    crate::error::at_least("the statistics of a catalogue", n, FEWEST_EVENTS)?;

    let mc = completeness(&magnitudes, settings)?;
    let complete = magnitudes.above(mc.used)?;
    crate::error::at_least(
        "above the completeness magnitude, a b-value",
        complete.values().len(),
        FEWEST_EVENTS,
    )?;
    let (b, estimators) = (BinnedLikelihood.estimate(&complete)?, estimators(&complete, settings));
    let named = |name: &str| estimators.iter().find(|found| found.method == name);
    let size = settings.history_events.unwrap_or((n / 20).max(200));
    let mut solution = Solution {
        n,
        left_out,
        b: b.interval(b.shi_bolt, settings.level)?,
        b_positive: named("b_positive")
            .map(|found| found.value.interval(found.value.shi_bolt, settings.level))
            .transpose()?,
        b_more_positive: named("b_more_positive")
            .and_then(|found| Some(found.value.interval(found.bootstrap_error?, settings.level)))
            .transpose()?,
        a: complete.a_value(b.b, 0.0).unwrap_or(0.0),
        a_positive_at_mc: complete.a_positive(),
        histogram: magnitudes.histogram()?,
        history: magnitude::history(
            &selected,
            settings.bin_width,
            size,
            size.div_ceil(4).max(n / 2000),
        )?,
        clusters: None,
        mc,
        estimators,
        mainshock,
        omori: None,
        etas: None,
        catalogue: selected,
        stop: StopReason::Completed,
        warnings,
    };
    solution.warnings.extend(magnitude_warnings(&solution, complete.values().len()));
    let ticker = Ticker::new(observer);
    if ticker.stage("clusters", 1).advance(0) {
        solution.clusters = clustering::analyse(&solution.catalogue, settings)?;
    }
    aftershocks::add(&mut solution, settings, &ticker)?;
    solution.stop = ticker.stop_or(StopReason::Completed);
    Ok(solution)
}
