//! Aligns the two events by waveform, below the mainshock's corner where they should look alike.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::{Seconds, Wave};
use seis_signal::{Peak, sliding_correlation};

use super::{Band, Reading, Role};
use crate::plan::{Plan, octave_above};
use crate::spectral::noise_limit_hz;
use crate::{Rejection, RejectionKind, Settings};

/// A peak away from the other stations' is believed if it beats the nearer one by this much, as
/// it does at a station whose clock is wrong.
const CLEARLY_BETTER: f64 = 0.15;

/// What screening found on one component.
#[derive(Debug, Clone)]
pub(crate) struct Screened {
    /// The lower of the two events' ratios of signal to noise.
    pub(crate) snr: Option<f64>,
    pub(crate) correlation: Option<f64>,
    /// Where the EGF rises out of the noise.
    pub(crate) high_pass_hz: f64,
    pub(crate) rejection: Option<Rejection>,
}

/// A screened component, and its correlation at each lag unless it was rejected.
type Curve = (Screened, Option<Vec<f64>>);

/// The sampling of every correlation curve.
fn lag_band(plan: &Plan) -> Band {
    Band::new(0.0, 2.0 * plan.correlation_max_hz)
}

fn correlate(reading: &Reading<'_>, index: usize, plan: &Plan, settings: &Settings) -> Curve {
    let component = &reading.components[index];
    let window = reading.window(component, plan.astf_window_s);
    let high_pass_hz = settings.astf.high_pass_hz.unwrap_or_else(|| {
        plan.high_pass_hz(noise_limit_hz(reading, component, plan.spectral_window_s, settings))
    });
    let mut screened = Screened { snr: None, correlation: None, high_pass_hz, rejection: None };
    let mut measure = || {
        reading.screen(component, window, settings.screen.full_scale_counts)?;
        if component.rate_hz() < 2.5 * plan.corner_hz {
            let message = format!(
                "{} is sampled at {} Hz, too slowly for a corner of {:.2} Hz",
                component.id,
                component.rate_hz(),
                plan.corner_hz
            );
            return Err(Rejection::new(RejectionKind::TooCoarse, message));
        }
        let snr =
            |role| reading.snr(component, role, window, Band::new(high_pass_hz, plan.high_band_hz));
        for (role, name) in [(Role::Egf, "EGF"), (Role::Main, "mainshock")] {
            let Some(snr) = snr(role) else { continue };
            screened.snr = Some(screened.snr.map_or(snr, |other| other.min(snr)));
            if snr < settings.screen.min_snr {
                let message = format!(
                    "the {name} is only {snr:.1} times the noise on {}, under {}",
                    component.id, settings.screen.min_snr
                );
                return Err(Rejection::new(RejectionKind::Noise, message));
            }
        }
        let band = Band {
            low_hz: high_pass_hz,
            high_hz: octave_above(high_pass_hz, plan.correlation_max_hz),
            ..lag_band(plan)
        };
        let reach = band.samples_in(plan.max_lag_s);
        let main = reading.filtered(component, Role::Main, window, (0, 0), band)?;
        Ok(sliding_correlation(
            &main,
            &reading.filtered(component, Role::Egf, window, (reach, reach), band)?,
        ))
    };
    match measure() {
        Ok(curve) => (screened, Some(curve)),
        Err(rejection) => (Screened { rejection: Some(rejection), ..screened }, None),
    }
}

/// The mean of the curves, each weighted by its own peak so that the clear ones lead.
fn stack<'a>(curves: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    let (mut sum, mut weights) = (Vec::new(), f64::MIN_POSITIVE);
    for curve in curves {
        let weight = curve.iter().copied().fold(0.0, f64::max).powi(4);
        sum.resize(curve.len(), 0.0);
        sum.iter_mut().zip(curve).for_each(|(sum, value)| *sum += weight * value);
        weights += weight;
    }
    sum.into_iter().map(|sum| sum / weights).collect()
}

/// The highest point of `sign` times the curve within `reach` samples of `centre`.
fn peak_near(curve: &[f64], centre: f64, reach: f64, sign: f64) -> Option<Peak> {
    let (first, last) = (
        (centre - reach).round().max(0.0) as usize,
        ((centre + reach).round() as usize).min(curve.len().checked_sub(1)?),
    );
    Peak::of(
        &curve.get(first..=last)?.iter().map(|value| sign * value).collect::<Vec<_>>(),
        first as f64,
    )
}

/// Sets each reading's lag and screens its components.
///
/// An error of an origin time is common to all stations, so the stack of their correlation curves
/// gives it without skipping a cycle. Each station then seeks its own peak near that lag.
pub(crate) fn align(
    readings: &mut [Reading<'_>],
    plan: &Plan,
    settings: &Settings,
) -> Vec<Vec<Screened>> {
    let curves: Vec<Vec<Curve>> = readings
        .par_iter()
        .map(|reading| {
            (0..reading.components.len())
                .map(|index| correlate(reading, index, plan, settings))
                .collect()
        })
        .collect();
    let group = |reading: &Reading<'_>| (reading.site.egf, reading.is_picked, reading.wave);
    let mut groups: BTreeMap<(usize, bool, Wave), Vec<&Vec<f64>>> = BTreeMap::new();
    for (reading, curves) in readings.iter().zip(&curves) {
        groups
            .entry(group(reading))
            .or_default()
            .extend(curves.iter().filter_map(|curve| curve.1.as_ref()));
    }
    let common: BTreeMap<_, _> = groups
        .into_iter()
        .map(|(key, curves)| (key, Peak::of(&stack(curves.into_iter()), 0.0)))
        .collect();

    let band = lag_band(plan);
    let period = band.rate_hz / plan.correlation_max_hz;
    let settle = |(reading, curves): (&mut Reading<'_>, Vec<Curve>)| {
        let mean = stack(curves.iter().filter_map(|curve| curve.1.as_ref()));
        let near = common[&group(reading)]
            .and_then(|common| peak_near(&mean, common.lag, 0.75 * period, 1.0));
        let chosen = near.zip(Peak::of(&mean, 0.0)).map(|(near, best)| {
            if best.coefficient > near.coefficient + CLEARLY_BETTER { best } else { near }
        });
        if let Some(peak) = chosen {
            reading.lag =
                Seconds::new((peak.lag - band.samples_in(plan.max_lag_s) as f64) / band.rate_hz);
        }
        let judge = |(component, (mut screened, curve)): (&super::Component<'_>, Curve)| {
            let (Some(curve), Some(peak)) = (curve, chosen) else { return screened };
            let height = |reach: f64, sign: f64| {
                peak_near(&curve, peak.lag, reach * period, sign)
                    .map_or(0.0, |peak| peak.coefficient.min(1.0))
            };
            let (alike, opposite, least) =
                (height(0.25, 1.0), height(1.25, -1.0), settings.screen.min_correlation);
            screened.correlation = Some(alike);
            if opposite >= least && opposite > height(1.25, 1.0) + 0.05 {
                let message = format!(
                    "the polarity is flipped on {}: the events correlate at −{opposite:.2}",
                    component.id
                );
                screened.rejection = Some(Rejection::new(RejectionKind::FlippedPolarity, message));
            } else if alike < least {
                let message = format!(
                    "the events correlate at only {alike:.2} on {}, under {least}",
                    component.id
                );
                screened.rejection = Some(Rejection::new(RejectionKind::LowCorrelation, message));
            }
            screened
        };
        reading.components.iter().zip(curves).map(judge).collect()
    };
    readings.iter_mut().zip(curves).map(settle).collect()
}
