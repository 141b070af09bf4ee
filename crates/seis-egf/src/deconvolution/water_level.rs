use seis_core::{Observer, StopReason, check};
use seis_signal::{Complex64, Fft, Taper};
use serde::{Deserialize, Serialize};

use super::landweber::solution;
use super::{Problem, Solution, Solver, WindowPair};
use crate::Error;

/// Spectral division with a floor under the EGF's spectrum (Clayton & Wiggins 1976), as
/// Convertito et al. (2021) use it:
///
/// Ŝ = Σ D̂ Ĝ* / max(Σ |Ĝ|², level² max Σ |Ĝ|²), summed over the channels.
///
/// The result is cut to the support and may be negative. It lacks the lowest frequencies that the
/// records lack, so its sum is no measure of the moment; a fixed moment is met by adding a constant.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WaterLevel {
    /// The floor, as a share of the EGF's peak amplitude: 0.03.
    pub level: f64,
    /// The share of each end of the windows that is tapered: 0.05.
    pub taper: f64,
}

impl WaterLevel {
    pub(super) const DEFAULT: Self = Self { level: 0.03, taper: 0.05 };
}

impl Default for WaterLevel {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Solver for WaterLevel {
    fn name(&self) -> &str {
        "water_level"
    }

    fn solve(&self, problem: &Problem, _: &dyn Observer) -> Result<Solution, Error> {
        check::within("water level", self.level, 1e-12, 1.0)?;
        check::within("taper of the water-level windows", self.taper, 0.0, 0.5)?;
        let span =
            |window: &WindowPair| window.egf().len().max(window.main().len() + window.lead());
        let fft =
            Fft::at_least(2 * problem.windows().iter().map(span).fold(problem.lags(), usize::max));
        let transform = |samples: &[f64], delay: usize| {
            let mut padded = [&vec![0.0; delay], samples].concat();
            Taper::Cosine(self.taper).apply(&mut padded[delay..]);
            fft.forward(&padded)
        };
        let mut sums = vec![(Complex64::ZERO, 0.0); fft.length() / 2 + 1];
        for window in problem.windows() {
            for ((cross, power), (data, green)) in sums.iter_mut().zip(
                transform(window.main(), window.lead()).into_iter().zip(transform(window.egf(), 0)),
            ) {
                *cross += data * green.conj();
                *power += green.norm_sqr();
            }
        }
        let peak = check::positive(
            "power of the tapered EGF window",
            sums.iter().map(|sum| sum.1).fold(0.0, f64::max),
        )?;
        let mut divided = fft.inverse(
            sums.iter()
                .map(|(cross, power)| cross / power.max(self.level.powi(2) * peak))
                .collect(),
        );
        let source = &mut divided[problem.support()];
        let lacking = problem
            .moment_ratio()
            .map_or(0.0, |sum| (sum - source.iter().sum::<f64>()) / source.len() as f64);
        source.iter_mut().for_each(|value| *value += lacking);
        Ok(solution(problem, source, 1, StopReason::Completed))
    }
}
