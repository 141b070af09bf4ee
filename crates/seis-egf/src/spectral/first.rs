//! Quick corners with Brune's shape, by which the windows and bands are scaled.

use seis_core::{Estimate, Wave};

use super::gather::Gather;
use super::stack::stack;
use super::verdict::POOR_FIT;
use super::{Measured, Ratio, RatioFit, Shape, fit_ratio};

/// A quick Brune fit to each body wave's stack, with that stack.
fn quick_fits<'a>(
    measured: impl Iterator<Item = &'a Measured<'a>> + Clone,
) -> Vec<(RatioFit, Ratio)> {
    let fit = |wave| {
        let ratio = stack(&Gather::new(measured.clone(), wave).ratios()).to_ratio();
        Some((fit_ratio(&ratio, Shape::Brune, 0.9).ok()?, ratio))
    };
    [Wave::P, Wave::S].into_iter().filter_map(fit).collect()
}

/// The geometric mean, in which a corner with a wide interval does not pull a well-measured one far.
fn pooled_hz(corners: impl Iterator<Item = (f64, Estimate)>) -> Option<f64> {
    let (mut log_sum, mut weights) = (0.0, 0.0);
    for (hz, estimate) in corners {
        let weight = ((estimate.high / estimate.low).log10().powi(2) + 0.05).recip();
        (log_sum, weights) = (log_sum + weight * hz.ln(), weights + weight);
    }
    (weights > 0.0).then(|| (log_sum / weights).exp())
}

/// The fitted corner, held near the band. A spectrum that falls faster than the model drags the fit
/// down, and then the frequency at which the stack has fallen by half says more of the duration.
fn scale_hz(fit: &RatioFit, ratio: &Ratio) -> f64 {
    let (low, high) = ratio.band_hz();
    let plateau = ratio.ratio.iter().copied().fold(0.0, f64::max);
    let halved = ratio
        .ratio
        .iter()
        .rposition(|&value| value > plateau / 2.0)
        .filter(|_| fit.rms_log10 > POOR_FIT / 2.0);
    fit.corner_hz
        .value
        .max(halved.map_or(0.0, |index| ratio.frequency_hz[index]))
        .clamp(low / 2.0, high)
}

/// One corner for both waves, and the top of their band.
pub(crate) fn first_corner(measured: &[Measured<'_>]) -> Option<(f64, f64)> {
    let fits = quick_fits(measured.iter());
    let corner_hz =
        pooled_hz(fits.iter().map(|(fit, ratio)| (scale_hz(fit, ratio), fit.corner_hz)))?;
    Some((corner_hz, fits.iter().map(|(_, ratio)| ratio.band_hz().1).fold(0.0, f64::max)))
}

/// The corner of one EGF. Where it lies above the band, that of an equal stress drop stands in.
pub(crate) fn egf_corner_hz(measured: &[Measured<'_>], egf: usize) -> Option<f64> {
    let corner =
        |(fit, ratio): (RatioFit, Ratio)| match (fit.egf_corner_hz.value, ratio.band_hz().1) {
            (hz, high) if hz < high => (hz, fit.egf_corner_hz),
            (_, high) => {
                ((fit.corner_hz.value * fit.moment_ratio.value.cbrt()).max(high), fit.egf_corner_hz)
            }
        };
    pooled_hz(
        quick_fits(measured.iter().filter(|measured| measured.site.egf == egf))
            .into_iter()
            .map(corner),
    )
}
