use seis_core::{Time, check};
use serde::{Deserialize, Serialize};

use super::{BPositive, BValue, BinnedLikelihood, Estimator, Magnitudes, maximum_curvature};
use crate::{Catalogue, Error};

/// A b-value from fewer events than this is left out of a history.
const FEWEST: usize = 25;

/// Completeness and b in one run of consecutive events.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Window {
    /// The time of its middle event.
    pub time: Time,
    /// The number of events before that one.
    pub events_before: usize,
    /// Its own maximum curvature plus 0.2.
    pub mc: f64,
    /// The binned likelihood above that.
    pub b: Option<BValue>,
    /// b-positive from its fullest bin up, since that needs no completeness.
    pub b_positive: Option<BValue>,
}

/// Mc and b in windows of `size` events, `step` events apart.
pub fn history(
    catalogue: &Catalogue,
    width: f64,
    size: usize,
    step: usize,
) -> Result<Vec<Window>, Error> {
    check::at_least("number of events in a window", size as f64, FEWEST as f64)?;
    check::at_least("step between windows (events)", step as f64, 1.0)?;
    let magnitudes = Magnitudes::of(catalogue, width)?;
    let times: Vec<Time> = catalogue
        .quakes()
        .iter()
        .filter(|quake| quake.magnitude.is_some())
        .map(|quake| quake.time)
        .collect();
    let window = |first: usize| {
        let part = magnitudes.part(first..first + size);
        let (mc, mode) = (maximum_curvature(&part, 0.2)?, maximum_curvature(&part, 0.0)?);
        let enough = |found: Result<BValue, Error>| found.ok().filter(|found| found.n >= FEWEST);
        Ok(Window {
            time: times[first + size / 2],
            events_before: first + size / 2,
            mc,
            b: enough(BinnedLikelihood.estimate(&part.above(mc)?)),
            b_positive: enough(BPositive::default().estimate(&part.above(mode)?)),
        })
    };
    (0..(times.len() + 1).saturating_sub(size)).step_by(step).map(window).collect()
}
