//! One sensor's S spectrum, where it stands above the noise.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use seis_core::{Length, Seconds, Time, Trace};
use seis_signal::{Spectrum, Taper, detrend};

use super::budget::{Observed, WindowedRecord};
use super::joint::{Curve, Priors};
use super::path::Medium;
use super::sensors::Recording;
use super::window::{Arrivals, TAPER, Window};
use crate::{Rejection, RejectionKind};

/// Each amplitude is the root mean square over one such step, so that neighbours share nothing.
pub(super) const STEPS_PER_DECADE: f64 = 10.0;
/// Half of that step, as a factor.
const HALF_STEP: f64 = 1.122_018_454_301_963;
/// A factor of four in frequency is the least that shows a shape.
const MIN_POINTS: usize = 7;
/// Below this many cycles a window, the taper smears the spectrum.
const MIN_CYCLES: f64 = 2.0;
/// The share of the sampling rate up to which a spectrum is clear of the anti-alias filter.
pub(super) const MAX_BAND_PER_RATE: f64 = 0.35;
/// A given attenuation is not trusted to restore more than the first factor, or the second if the
/// top of the band is given too.
const MAX_CORRECTION: [f64; 2] = [100.0, 1e12];
/// Noise is averaged over this many independent frequencies, or its chance dips would let it through.
const NOISE_FREQUENCIES: f64 = 4.0;
/// The variance of ln amplitude from one independent frequency of two components, where the waves
/// fill half of the window.
const VARIANCE_OF_ONE: f64 = 0.25;
/// A predicted window has missed S if the shaking within this time of it is stronger by this factor.
/// A larger error of the origin time shows in the first onsets.
const MAX_MISS: Seconds = Seconds::new(8.0);
const MISSED_PEAK_RATIO: f64 = 1.5;
/// P, and the coda of S, reach this share of that shaking.
const EARLY_SHARE: f64 = 0.1;
/// The record is kept for its figure as this many pairs of least and greatest value.
const DRAWN_PAIRS: usize = 400;

/// A spectrum that can be fitted.
#[derive(Debug, Clone)]
pub(super) struct Measured {
    pub(super) curve: Curve,
    pub(super) distance_km: f64,
    /// How far the sensor is above the source.
    pub(super) height_km: f64,
    pub(super) sensor_depth: Length,
}

impl Measured {
    /// The places of its frequencies on the axis that all stations share.
    pub(super) fn steps(&self) -> Range<i32> {
        let first = (self.curve.hz[0].log10() * STEPS_PER_DECADE).round() as i32;
        first..first + self.curve.hz.len() as i32
    }
}

fn frequency_hz(step: i32) -> f64 {
    10f64.powf(f64::from(step) / STEPS_PER_DECADE)
}

/// The velocity spectra of the horizontals in one window.
struct Spectra(Vec<Spectrum>);

impl Spectra {
    fn of(horizontals: &[Trace], window: Window) -> Option<Self> {
        let spectrum = |trace: &Trace| {
            let mut samples = trace.cut(window.from, window.to)?.into_samples();
            detrend(&mut samples);
            Taper::Cosine(TAPER).apply(&mut samples);
            Some(Spectrum::of(&samples, trace.interval()))
        };
        horizontals.iter().map(spectrum).collect::<Option<_>>().map(Self)
    }

    /// The mean power from `low_hz` to `high_hz`, summed over the components, of the velocity times
    /// `weight`.
    fn power(&self, low_hz: f64, high_hz: f64, weight: impl Fn(f64) -> f64) -> f64 {
        let mean = |spectrum: &Spectrum| {
            let (step_hz, amplitudes) = (spectrum.step().as_hz(), spectrum.amplitudes());
            let (low, high) = (low_hz / step_hz, high_hz / step_hz);
            let (mut sum, mut width) = (0.0, f64::MIN_POSITIVE);
            let bins = amplitudes.iter().enumerate().take(high.round() as usize + 1);
            for (bin, amplitude) in bins.skip((low.round() as usize).max(1)) {
                let overlap = (high.min(bin as f64 + 0.5) - low.max(bin as f64 - 0.5)).max(0.0);
                sum += overlap * (amplitude * weight(bin as f64 * step_hz)).powi(2);
                width += overlap;
            }
            sum / width
        };
        self.0.iter().map(mean).sum()
    }
}

/// The longest run of `true`. One `false` within it is a hole in the source's own spectrum.
fn longest_run(is_clear: &[bool]) -> Range<usize> {
    let clear: Vec<usize> = (0..is_clear.len()).filter(|&at| is_clear[at]).collect();
    let run = clear.chunk_by(|a, b| b - a <= 2).max_by_key(|run| run.len());
    run.map_or(0..0, |run| run[0]..run[run.len() - 1] + 1)
}

/// The stronger horizontal around the windows, thinned for drawing.
fn drawn(recording: &Recording, signal: Window, noise: Option<Window>) -> Option<WindowedRecord> {
    let origin = recording.arrivals.origin;
    let from = noise.map_or(origin, |noise| noise.from.min(origin));
    let peak = |trace: &Trace| trace.samples().iter().fold(0.0, |peak: f64, it| peak.max(it.abs()));
    let cut = |trace: &Trace| trace.cut(from, signal.to + (signal.to - signal.from) * 0.5);
    let trace =
        recording.horizontals.iter().filter_map(cut).max_by(|a, b| peak(a).total_cmp(&peak(b)))?;
    let stride = trace.samples().len().div_ceil(DRAWN_PAIRS);
    let extremes = |chunk: &[f64]| {
        chunk.iter().fold([f64::MAX, f64::MIN], |[low, high], &it| [low.min(it), high.max(it)])
    };
    Some(WindowedRecord {
        start_s: (trace.start() - origin).as_s(),
        interval_s: 0.5 * stride as f64 * trace.interval().as_s(),
        velocity_m_s: trace.samples().chunks(stride).flat_map(extremes).collect(),
    })
}

/// The time of the strongest shaking near `window`, if the window plainly misses it. Steps between
/// samples are compared, since the microseism hardly shows in them.
fn missed_peak(recording: &Recording, window: Window) -> Option<Time> {
    let peak = |from: Time, to: Time| {
        let mut peak = (0.0, from);
        for trace in recording.horizontals.iter().filter_map(|trace| trace.cut(from, to)) {
            for (index, pair) in trace.samples().windows(2).enumerate() {
                if (pair[1] - pair[0]).abs() > peak.0 {
                    peak = ((pair[1] - pair[0]).abs(), trace.time_of(index));
                }
            }
        }
        peak
    };
    let taper = (window.to - window.from) * TAPER;
    let (inside, _) = peak(window.from + taper, window.to - taper * 2.0);
    let (near, time) = peak(window.from - MAX_MISS, window.to + MAX_MISS);
    // A blast's P can be stronger than its S. Waves are early only if some came before P was due.
    let due = recording.arrivals.earliest();
    let is_early = peak(due - MAX_MISS, due).0 > EARLY_SHARE * near;
    (near > MISSED_PEAK_RATIO * inside && (time > window.from + taper || is_early)).then_some(time)
}

/// The spectra of signal and noise for a source whose corner has this period, at every frequency
/// that the window, the sensor and the distance allow.
pub(super) fn observe(
    recording: &Recording,
    period_s: f64,
    medium: &Medium<'_>,
) -> Result<Observed, Rejection> {
    let Recording { arrivals, distance_km, rate_hz, span, .. } = *recording;
    let (settings, origin) = (medium.settings, arrivals.origin);
    let signal = |arrivals: Arrivals| arrivals.signal(period_s, rate_hz, settings.window_s);
    let is_predicted =
        !arrivals.p.is_picked && !arrivals.s.is_picked && settings.window_s.is_none();
    let missed = missed_peak(recording, signal(arrivals)).filter(|_| is_predicted);
    let arrivals = missed.map_or(arrivals, |time| arrivals.moved_to(time));
    let window = arrivals.within(signal(arrivals), span, period_s)?;
    let length_s = window.length_s();

    // Within a wavelength of the source, the near field outweighs the waves.
    let far_field_hz = medium.rock.vs().as_km_s() / distance_km;
    let low_hz =
        settings.min_hz.unwrap_or(far_field_hz).max(MIN_CYCLES / length_s).max(recording.min_hz);
    let high_hz = settings.max_hz.unwrap_or(f64::MAX).min(MAX_BAND_PER_RATE * rate_hz);
    let steps = (low_hz.log10() * STEPS_PER_DECADE).ceil() as i32
        ..=(high_hz.log10() * STEPS_PER_DECADE).floor() as i32;
    let hz: Vec<f64> = steps.map(frequency_hz).collect();
    let signal = Spectra::of(&recording.horizontals, window).filter(|_| hz.len() >= MIN_POINTS).ok_or_else(|| {
        let message = format!(
            "its window, sensor and distance leave only {low_hz:.3} to {high_hz:.3} Hz, and a fit needs a factor of four"
        );
        Rejection::new(RejectionKind::TooCoarse, message)
    })?;
    let displacement =
        |hz: &f64| signal.power(hz / HALF_STEP, hz * HALF_STEP, |hz| (TAU * hz).recip()).sqrt();

    let noise_window = arrivals.noise(length_s, span, rate_hz);
    let noise = noise_window
        .and_then(|window| Some((Spectra::of(&recording.horizontals, window)?, window.length_s())));
    let noise_at = |hz: &f64| {
        let (spectra, noise_s) = noise.as_ref()?;
        let reach_hz = (0.5 * NOISE_FREQUENCIES / noise_s).max(hz * (HALF_STEP - 1.0));
        let low_hz = (hz - reach_hz).max(0.5 * hz);
        let power = spectra.power(low_hz, low_hz + 2.0 * reach_hz, |_| 1.0);
        Some((power * length_s / noise_s).sqrt() / (TAU * hz))
    };
    let after = |window: Window| [window.from, window.to].map(|time| (time - origin).as_s());
    Ok(Observed {
        displacement_m_s: hz.iter().map(displacement).collect(),
        noise_m_s: hz.iter().filter_map(noise_at).collect(),
        frequency_hz: hz,
        fitted: Vec::new(),
        window_s: after(window),
        window_moved: missed.is_some(),
        noise_window_s: noise_window.map(after),
        record: drawn(recording, window, noise_window),
    })
}

/// How many of `hz` a given Q leaves enough of.
fn restorable_count(hz: &[f64], travel_s: f64, medium: &Medium<'_>) -> usize {
    let (settings, priors) = (medium.settings, Priors::of(medium));
    let Some(q0) = settings.q0 else { return hz.len() };
    let kappa_s = if settings.fits_kappa() { 0.0 } else { settings.kappa_s };
    let max_loss = MAX_CORRECTION[usize::from(settings.max_hz.is_some())].ln();
    hz.iter()
        .take_while(|&&hz| priors.path_loss(hz, travel_s) / q0 + PI * hz * kappa_s < max_loss)
        .count()
}

/// The part of `observed` that stands above the noise, corrected for all but attenuation.
pub(super) fn measure(
    observed: &Observed,
    recording: &Recording,
    medium: &Medium<'_>,
) -> Result<Measured, Rejection> {
    let Recording { arrivals, place, distance_km, .. } = *recording;
    let (hz, travel_s, min_snr) =
        (&observed.frequency_hz, arrivals.travel_s(), medium.settings.min_snr);
    let count = restorable_count(hz, travel_s, medium);
    if count < MIN_POINTS {
        let message = format!(
            "the given energy.q0 and energy.kappa_s leave next to nothing of it from {:.3} Hz up",
            hz[count]
        );
        return Err(Rejection::new(RejectionKind::TooCoarse, message));
    }
    let floor = |at: usize| observed.noise_m_s.get(at).copied().unwrap_or(0.0);
    let is_clear: Vec<bool> =
        (0..count).map(|at| observed.displacement_m_s[at] > min_snr * floor(at)).collect();
    let run = longest_run(&is_clear);
    if run.len() < MIN_POINTS {
        let message = format!(
            "its S spectrum does not stand {min_snr} times above the noise over a factor of four in frequency"
        );
        return Err(Rejection::new(RejectionKind::Noise, message));
    }

    let [from_s, to_s] = observed.window_s;
    let mut curve = Curve { travel_s, ..Curve::default() };
    for at in run {
        let (hz, power) = (hz[at], observed.displacement_m_s[at].powi(2));
        // The noise's power comes off, but never most of a hole.
        let clean = (power - floor(at).powi(2)).max(0.5 * power).max(f64::MIN_POSITIVE);
        let log_scale = medium.scale(distance_km, place.depth, place.burial, hz).ln();
        let independent = hz * (HALF_STEP - HALF_STEP.recip()) * (to_s - from_s);
        curve.hz.push(hz);
        curve.log_moment.push(0.5 * clean.ln() + log_scale);
        curve.log_scale.push(log_scale);
        curve.variance.push(VARIANCE_OF_ONE / (1.0 + independent));
    }
    let height_km = (medium.depth - place.depth).as_km();
    Ok(Measured { curve, distance_km, height_km, sensor_depth: place.depth })
}
