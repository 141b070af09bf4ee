use seis_core::check;
use serde::{Deserialize, Serialize};

use crate::Error;

/// At most this many points of a transformed sequence are kept.
const MOST_POINTS: usize = 5000;

/// The rate in one run of consecutive events.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rate {
    /// The time of its middle event.
    pub days: f64,
    /// Its intervals over their total length.
    pub per_day: f64,
    /// Its largest magnitude.
    pub max_magnitude: f64,
}

/// Rates in windows of `size` events, `step` apart; Dasović et al. (2024) use 25 and 10.
/// `events` are times in days with magnitudes, in time order. A window of no length has no rate.
pub fn rates(events: &[(f64, f64)], size: usize, step: usize) -> Result<Vec<Rate>, Error> {
    check::at_least("number of events in a window", size as f64, 2.0)?;
    check::at_least("step between windows (events)", step as f64, 1.0)?;
    let rate = |window: &[(f64, f64)]| {
        let length = window[size - 1].0 - window[0].0;
        (length > 0.0).then(|| Rate {
            days: window[size / 2].0,
            per_day: (size - 1) as f64 / length,
            max_magnitude: window.iter().map(|event| event.1).fold(f64::MIN, f64::max),
        })
    };
    Ok(events.windows(size).step_by(step).filter_map(rate).collect())
}

/// Events in transformed time, the count that a model expects by each (Ogata 1988). If the model
/// is right they come at a steady rate of one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Residuals {
    /// The transformed time of every `stride`-th event, starting with the first.
    pub transformed_times: Vec<f64>,
    /// It is 1 up to 5,000 events.
    pub stride: usize,
    /// The Kolmogorov-Smirnov distance of all the transformed times from a uniform spread.
    pub distance: f64,
    /// The probability of so great a distance. It is generous, since the model was fitted to these events.
    pub p_value: f64,
}

impl Residuals {
    pub(crate) fn new(times: Vec<f64>, total: f64) -> Self {
        let n = times.len() as f64;
        let distance = times
            .iter()
            .enumerate()
            .map(|(index, time)| (time / total - (index as f64 + 0.5) / n).abs() + 0.5 / n)
            .fold(0.0, f64::max);
        // Kolmogorov's series, with Stephens's correction for small samples.
        let scaled = distance * (n.sqrt() + 0.12 + 0.11 / n.sqrt());
        let series: f64 = (1..200)
            .map(|k: i32| -2.0 * (-1f64).powi(k) * (-2.0 * (f64::from(k) * scaled).powi(2)).exp())
            .sum();
        let stride = times.len().div_ceil(MOST_POINTS).max(1);
        Self {
            transformed_times: times.into_iter().step_by(stride).collect(),
            stride,
            distance,
            p_value: if scaled < 0.2 { 1.0 } else { series.clamp(0.0, 1.0) },
        }
    }
}
