use std::ops::Range;
use std::sync::{Arc, OnceLock};

use seis_core::check;
use seis_signal::convolve;

use super::normal::NormalEquations;
use crate::Error;

const MAX_LAGS: usize = 4096;

/// A window of the mainshock and the EGF on one channel, sampled alike.
///
/// Only the mainshock's samples are fitted, so a window may end in the middle of the coda. Pad it
/// with zeros to say that nothing follows.
#[derive(Debug, Clone, PartialEq)]
pub struct WindowPair {
    main: Vec<f64>,
    egf: Vec<f64>,
    lead: usize,
}

impl WindowPair {
    /// Two windows that start together at lag zero. Each must be finite and not all zeros.
    pub fn new(main: Vec<f64>, egf: Vec<f64>) -> Result<Self, Error> {
        for (name, samples) in [("mainshock", &main), ("EGF", &egf)] {
            let energy = samples.iter().map(|sample| sample * sample).sum();
            check::positive(&format!("energy of the {name} window"), energy)?;
        }
        Ok(Self { main, egf, lead: 0 })
    }

    /// Says that the EGF's window starts `lead` samples earlier. With as many as the problem has
    /// lags, waves that arrive before the window are modelled too.
    pub fn with_lead(self, lead: usize) -> Result<Self, Error> {
        check::count("lead of the EGF window (samples)", lead, 0, self.egf.len() - 1)?;
        Ok(Self { lead, ..self })
    }

    /// The mainshock's samples.
    pub fn main(&self) -> &[f64] {
        &self.main
    }

    /// The EGF's samples.
    pub fn egf(&self) -> &[f64] {
        &self.egf
    }

    /// How many samples earlier the EGF's window starts.
    pub fn lead(&self) -> usize {
        self.lead
    }

    /// The mainshock window that `source` predicts.
    pub fn predict(&self, source: &[f64]) -> Vec<f64> {
        convolve(&self.egf, source)
            .into_iter()
            .skip(self.lead)
            .chain(std::iter::repeat(0.0))
            .take(self.main.len())
            .collect()
    }

    /// The EGF sample through which lag `lag` of the source reaches mainshock sample `index`.
    pub(super) fn green(&self, index: isize, lag: usize) -> f64 {
        let position = usize::try_from(index + self.lead as isize - lag as isize).ok();
        position.and_then(|position| self.egf.get(position)).copied().unwrap_or(0.0)
    }
}

/// One source function that is to explain the windows of one or more channels.
#[derive(Debug, Clone)]
pub struct Problem {
    shared: Arc<Shared>,
    support: Range<usize>,
    moment_ratio: Option<f64>,
    /// What a unit of source at each lag adds to half the squared residual; empty for nothing.
    charges: Vec<f64>,
}

/// What problems that differ only in their constraints have in common.
#[derive(Debug)]
struct Shared {
    windows: Vec<WindowPair>,
    lags: usize,
    normal: OnceLock<NormalEquations>,
}

impl Problem {
    /// Seeks a source of `lags` samples, at most 4096. Channels count by their amplitudes.
    pub fn new(windows: Vec<WindowPair>, lags: usize) -> Result<Self, Error> {
        check::at_least("number of windows to deconvolve", windows.len() as f64, 1.0)?;
        check::count("length of the source function (samples)", lags, 1, MAX_LAGS)?;
        Ok(Self {
            shared: Arc::new(Shared { windows, lags, normal: OnceLock::new() }),
            support: 0..lags,
            moment_ratio: None,
            charges: Vec::new(),
        })
    }

    /// The same problem with the source held to zero outside `support`. The two share their set-up.
    pub fn bounded(&self, support: Range<usize>) -> Result<Self, Error> {
        check::count("end of the support (samples)", support.end, 1, self.lags())?;
        check::count("start of the support (samples)", support.start, 0, support.end - 1)?;
        Ok(Self { support, ..self.clone() })
    }

    /// Holds the sum of the source to `moment_ratio`.
    pub fn with_moment_ratio(self, moment_ratio: f64) -> Result<Self, Error> {
        Ok(Self { moment_ratio: Some(check::positive("moment ratio", moment_ratio)?), ..self })
    }

    /// The windows.
    pub fn windows(&self) -> &[WindowPair] {
        &self.shared.windows
    }

    /// The number of samples of the source.
    pub fn lags(&self) -> usize {
        self.shared.lags
    }

    /// The lags at which the source may differ from zero.
    pub fn support(&self) -> Range<usize> {
        self.support.clone()
    }

    /// The sum to which the source is held.
    pub fn moment_ratio(&self) -> Option<f64> {
        self.moment_ratio
    }

    /// 100 (1 − ‖residual‖ / ‖data‖) over all windows.
    pub fn fit_percent(&self, source: &[f64]) -> f64 {
        let (mut residual, mut data) = (0.0, 0.0);
        for window in self.windows() {
            for (observed, predicted) in window.main.iter().zip(window.predict(source)) {
                residual += (observed - predicted).powi(2);
                data += observed * observed;
            }
        }
        100.0 * (1.0 - (residual / data).sqrt())
    }

    /// The same problem with a price on the source at each lag, which the iterations heed.
    pub(super) fn with_charges(&self, charges: Vec<f64>) -> Self {
        Self { charges, ..self.clone() }
    }

    /// Gᵀd less the charges, over the support.
    pub(super) fn right_hand_side(&self) -> Vec<f64> {
        let charge = |lag: usize| self.charges.get(lag).copied().unwrap_or(0.0);
        self.support().map(|lag| self.normal().cross_correlation[lag] - charge(lag)).collect()
    }

    pub(super) fn normal(&self) -> &NormalEquations {
        self.shared.normal.get_or_init(|| NormalEquations::new(self.windows(), self.lags()))
    }

    /// Moves the supported part of a source to the nearest point that meets the constraints.
    #[inline(always)]
    pub(super) fn project(&self, source: &mut [f64]) {
        let level = self.moment_ratio.map_or(0.0, |sum| simplex_level(source, sum));
        source.iter_mut().for_each(|value| *value = (*value - level).max(0.0));
    }
}

/// The level above which `values` add up to `sum` (Michelot 1986).
fn simplex_level(values: &[f64], sum: f64) -> f64 {
    let mut level = f64::NEG_INFINITY;
    loop {
        let (total, count) = values
            .iter()
            .filter(|&&value| value > level)
            .fold((0.0, 0.0), |(t, c), value| (t + value, c + 1.0));
        let next = (total - sum) / count;
        if next > level {
            level = next;
        } else {
            return level;
        }
    }
}
