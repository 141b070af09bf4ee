//! Aligns the two events by waveform, below the mainshock's corner where they should look alike.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::{ChannelId, Seconds, Wave};
use seis_signal::{Peak, sliding_correlation};

use super::{Band, Reading, Role};
use crate::observation::Observation;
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

/// The EGF is also tried spread over these many periods of the corner. Else the stations behind a
/// rupture, whose source function is the longest, would look unlike the EGF and be lost.
const TRIAL_DURATIONS: [f64; 3] = [0.6, 1.0, 1.4];
/// Two peaks of one sign lie a period apart; a station's own is sought within this share of one.
const STATION_REACH: f64 = 0.75;
/// A station's mean curve moves its windows from this share of the least correlation up; one sound
/// component among poor ones gives about that.
const BELIEVED_SHARE: f64 = 0.8;
/// The opposite sign must correlate this much better to count as a flipped polarity.
const FLIPPED_MARGIN: f64 = 0.05;

/// The best correlation over the trial durations at each lag, for the EGF and for its opposite.
struct Curves {
    alike: Vec<f64>,
    opposite: Vec<f64>,
}

impl Curves {
    fn new(main: &[f64], egf: &[f64], samples_per_period: f64) -> Self {
        let alike = sliding_correlation(main, egf);
        let mut curves = Self { opposite: alike.iter().map(|value| -value).collect(), alike };
        for periods in TRIAL_DURATIONS {
            let half = (periods * samples_per_period / 2.0).round() as usize;
            let around = |at: usize| &egf[at.saturating_sub(half)..egf.len().min(at + half + 1)];
            let spread: Vec<f64> = (0..egf.len()).map(|at| around(at).iter().sum()).collect();
            for (lag, value) in sliding_correlation(main, &spread).into_iter().enumerate() {
                curves.alike[lag] = curves.alike[lag].max(value);
                curves.opposite[lag] = curves.opposite[lag].max(-value);
            }
        }
        curves
    }
}

/// A screened component, and its correlations unless it was rejected.
type Correlated = (Screened, Option<Curves>);

/// The sampling of every correlation curve.
fn lag_band(plan: &Plan) -> Band {
    Band::new(0.0, 2.0 * plan.correlation_max_hz)
}

fn correlate(reading: &Reading<'_>, index: usize, plan: &Plan, settings: &Settings) -> Correlated {
    let component = &reading.components[index];
    let window = reading.window(component, plan.astf_window_s);
    let high_pass_hz = settings.astf.high_pass_hz.unwrap_or_else(|| {
        plan.high_pass_hz(noise_limit_hz(reading, component, plan.spectral_window_s, settings))
    });
    let mut screened = Screened { snr: None, correlation: None, high_pass_hz, rejection: None };
    let shared = settings.screen.shared();
    let mut measure = || {
        reading.screen(component, window, &shared)?;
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
            if snr < settings.screen.min_snr && !component.is_named_by(|name| shared.keeps(name)) {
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
        let egf = reading.filtered(component, Role::Egf, window, (reach, reach), band)?;
        // A set band may lie far above the corner, where a long source has no single sign.
        let period_hz = plan.corner_hz.max(plan.correlation_max_hz);
        Ok(Curves::new(&main, &egf, band.rate_hz / period_hz))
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

/// The highest point of the curve within `reach` samples of `centre`.
fn peak_near(curve: &[f64], centre: f64, reach: f64) -> Option<Peak> {
    let first = (centre - reach).round().max(0.0) as usize;
    let last = ((centre + reach).round() as usize).min(curve.len().checked_sub(1)?);
    Peak::of(curve.get(first..=last)?, first as f64)
}

fn alike(components: &[Correlated]) -> impl Iterator<Item = &Vec<f64>> {
    components.iter().filter_map(|(_, curves)| Some(&curves.as_ref()?.alike))
}

/// Sets each observation's lag and screens its components.
///
/// An error of an origin time is common to all stations, so the stack of their correlation curves
/// gives it without skipping a cycle. Each station then seeks its own peak near that lag.
pub(crate) fn align(observations: &mut [Observation<'_>], plan: &Plan, settings: &Settings) {
    let correlate_all = |observation: &mut Observation<'_>| {
        let is_used = observation.is_used();
        let Some(reading) = observation.reading.as_mut().ok().filter(|_| is_used) else {
            return Vec::new();
        };
        reading.lag = Seconds::ZERO;
        (0..reading.components.len())
            .map(|index| correlate(reading, index, plan, settings))
            .collect()
    };
    let correlated: Vec<Vec<Correlated>> = observations.par_iter_mut().map(correlate_all).collect();

    let group = |reading: &Reading<'_>| (reading.site.egf, reading.is_picked, reading.wave);
    let mut groups: BTreeMap<(usize, bool, Wave), Vec<&Vec<f64>>> = BTreeMap::new();
    for (observation, components) in observations.iter().zip(&correlated) {
        if let Ok(reading) = &observation.reading {
            groups.entry(group(reading)).or_default().extend(alike(components));
        }
    }
    let common: BTreeMap<_, _> = groups
        .into_iter()
        .map(|(key, curves)| (key, Peak::of(&stack(curves.into_iter()), 0.0)))
        .collect();

    let band = lag_band(plan);
    let period = band.rate_hz / plan.correlation_max_hz;
    let (least, shared) = (settings.screen.min_correlation, settings.screen.shared());
    for (observation, components) in observations.iter_mut().zip(correlated) {
        let Ok(reading) = &mut observation.reading else { continue };
        let peak = station_peak(&stack(alike(&components)), common[&group(reading)], period);
        // A peak of chance would move the windows off the waves.
        if let Some(peak) = peak.filter(|peak| peak.coefficient >= least * BELIEVED_SHARE) {
            let lag = peak.lag - band.samples_in(plan.max_lag_s) as f64;
            reading.lag = Seconds::new(lag / band.rate_hz);
        }
        observation.screened.clear();
        for (component, (mut screened, curves)) in reading.components.iter().zip(components) {
            if let Some((curves, peak)) = curves.zip(peak) {
                judge(&mut screened, &component.id, &curves, (peak.lag, period), least);
                if component.is_named_by(|name| shared.keeps(name)) {
                    screened.rejection = None;
                }
            }
            observation.screened.push(screened);
        }
    }
}

/// The peak near the `common` one, unless another is clearly better.
fn station_peak(curve: &[f64], common: Option<Peak>, period: f64) -> Option<Peak> {
    let near = peak_near(curve, common?.lag, STATION_REACH * period)?;
    let best = Peak::of(curve, 0.0)?;
    Some(if best.coefficient > near.coefficient + CLEARLY_BETTER { best } else { near })
}

/// Rejects a component on which the events are opposite or unlike at the station's lag.
fn judge(
    screened: &mut Screened,
    id: &ChannelId,
    curves: &Curves,
    (lag, period): (f64, f64),
    least: f64,
) {
    let height = |curve: &[f64], periods: f64| {
        peak_near(curve, lag, periods * period).map_or(0.0, |peak| peak.coefficient.min(1.0))
    };
    // The true peak of a flipped channel lies half a period from the false one.
    let (alike, opposite) = (height(&curves.alike, 0.25), height(&curves.opposite, 1.25));
    screened.correlation = Some(alike);
    if opposite >= least && opposite > height(&curves.alike, 1.25) + FLIPPED_MARGIN {
        let message =
            format!("the polarity is flipped on {id}: the events correlate at −{opposite:.2}");
        screened.rejection = Some(Rejection::new(RejectionKind::FlippedPolarity, message));
    } else if alike < least {
        let message = format!("the events correlate at only {alike:.2} on {id}, under {least}");
        screened.rejection = Some(Rejection::new(RejectionKind::LowCorrelation, message));
    }
}
