//! Whether a stacked ratio shows its corner, and what to know before quoting it.

use seis_core::{Estimate, Warning, Wave};

use super::{Ratio, RatioFit};

/// The band must reach this factor past the corner.
const CORNER_MARGIN: f64 = 1.4;
/// The ratio must fall by this factor.
const MIN_FALL: f64 = 1.5;
/// The level of the interval that is judged, whichever is reported.
pub(super) const JUDGED_LEVEL: f64 = 0.9;
/// A corner known to this factor gives a stress drop known to 64. Nine earthquakes in ten lie
/// within such a range, so the records have then added nothing.
const MAX_CORNER_FACTOR: f64 = 4.0;
/// Beyond this root-mean-square residual of log₁₀ ratio, the stack does not have the model's shape.
pub(super) const POOR_FIT: f64 = 0.12;
/// Fewer stations than this cannot surround the source.
const FEW_STATIONS: usize = 4;

/// Why the corner is not resolved, if it is not. `corner_hz` has the [`JUDGED_LEVEL`]. A plateau
/// that `is_tied` to the waveforms need not lie in the band.
pub(super) fn unresolved(
    wave: Wave,
    stack: &Ratio,
    fit: &RatioFit,
    corner_hz: Estimate,
    is_tied: bool,
) -> Option<Warning> {
    let (low, high) = stack.band_hz();
    let (lowest_corner, plateau) = match is_tied {
        true => (low / CORNER_MARGIN, fit.moment_ratio.value),
        false => (low * CORNER_MARGIN, fit.ratio_at(low)),
    };
    let factor = corner_hz.high / corner_hz.low;
    let cause = if !(lowest_corner..high / CORNER_MARGIN).contains(&corner_hz.value)
        || plateau < MIN_FALL * fit.ratio_at(high)
    {
        "does not show the corner".into()
    } else if factor > MAX_CORNER_FACTOR {
        format!(
            "gives the corner only to a factor of {factor:.1}, from {:.3} to {:.3} Hz",
            corner_hz.low, corner_hz.high
        )
    } else {
        return None;
    };
    let message = format!(
        "the {wave} ratio, usable from {low:.3} to {high:.3} Hz, {cause}, so no stress drop is quoted from it"
    );
    Some(Warning::new("corner_unresolved", message))
}

pub(super) fn poor_fit(wave: Wave, fit: &RatioFit) -> Option<Warning> {
    (fit.rms_log10 > POOR_FIT).then(|| {
        let message = format!(
            "the {wave} ratio departs from the fitted shape by a factor of {:.2}, so its corner and stress drop depend on the band",
            10f64.powf(fit.rms_log10)
        );
        Warning::new("poor_spectral_fit", message)
    })
}

pub(super) fn few_stations(wave: Wave, count: usize) -> Option<Warning> {
    (count < FEW_STATIONS).then(|| {
        let message =
            format!("the {wave} corner rests on {count} station(s), so directivity may bias it");
        Warning::new("few_stations", message)
    })
}
