//! One channel, from its raw samples to ground motion.

use seis_core::summary::{mean, rms};
use seis_core::{Frequency, Motion, Seconds, Time, Trace};

use super::finding::Log;
use super::{Calibration, Defect, Feed, Finding, Instruments, Request, Span};
use crate::response::TOP_OF_BAND;
use crate::{Butterworth, Direction, Error, integrate, sample_at};

/// A causal filter has forgotten its start after this many of its longest periods.
const RUN_IN_PERIODS: f64 = 6.0;
/// Before the onset this many spans are kept: a noise window, and room for the taper.
const SPANS_KEPT: f64 = 1.5;
/// A record that holds less than this share of the span has missed the waves.
const MIN_COVERED: f64 = 0.1;
/// Noise ends this share of the travel time before the onset, which may be a prediction.
const ONSET_ERROR: f64 = 0.1;
/// Noise is measured over no fewer than this many of the band's shortest periods.
const MIN_NOISE_PERIODS: f64 = 2.0;

/// What all channels of an event share.
pub(super) struct Context<'a> {
    pub(super) instruments: &'a Instruments<'a>,
    pub(super) request: &'a Request,
    pub(super) motion: Motion,
}

/// A channel whose raw samples passed, in SI units.
pub(super) struct Channel {
    pub(super) trace: Trace,
    pub(super) direction: Direction,
    pub(super) calibration: Calibration,
    pub(super) is_accelerometer: bool,
    /// The root-mean-square motion in the band, over the span.
    pub(super) signal: f64,
    /// The time over which that was taken.
    pub(super) covered: Seconds,
    /// The same before the onset, if enough was recorded.
    pub(super) noise: Option<f64>,
}

impl Channel {
    /// `None` if the channel is left out, and then `log` says why.
    pub(super) fn new(
        feed: &Feed<'_>,
        direction: Direction,
        span: Span,
        context: &Context<'_>,
        log: &mut Log<'_>,
    ) -> Result<Option<Self>, Error> {
        let Request { band, origin, unit, .. } = *context.request;
        let Some(instrument) = context.instruments.get(feed.id()) else { return Ok(None) };
        let (from, to) = match covered(feed, span) {
            Ok(covered) => covered,
            Err(finding) => {
                log.reject(finding);
                return Ok(None);
            }
        };
        let full_scale = if unit.is_some() { 0.0 } else { log.settings.full_scale_counts };
        let fault = match context.instruments.lacks_response(feed.id()) {
            true => Some("seems to be in counts, and has no response at the event's time".into()),
            false => instrument.fault_in(band),
        };
        let raw_finding = feed.screen(from, to, full_scale).err();
        for finding in
            raw_finding.into_iter().chain(fault.map(|it| feed.finding(Defect::Response, it)))
        {
            if log.rejects(finding) {
                return Ok(None);
            }
        }
        let run_in_s = RUN_IN_PERIODS / band[0].as_hz();
        let margin = Seconds::new(run_in_s.max(SPANS_KEPT * (span.end - span.onset).as_s()));
        let raw = match feed.stretch(from, to, margin) {
            Ok(raw) => raw,
            Err(_) => bridged(feed, from - margin, to + margin)?,
        };
        let quiet_until = span.onset - (span.onset - origin) * ONSET_ERROR;
        let quiet = quiet_until - raw.start();
        let trace = instrument.remove(&raw, context.motion, band, quiet * 0.5)?;
        let (signal, noise) = levels(&trace, context.motion, band, quiet_until, (from, to))?;
        Ok(Some(Self {
            trace,
            direction,
            calibration: instrument.calibration(),
            is_accelerometer: instrument.motion() == Motion::Acceleration,
            signal,
            covered: to - from,
            noise,
        }))
    }
}

/// The part of `span` from the first sample in it to the last.
fn covered(feed: &Feed<'_>, span: Span) -> Result<(Time, Time), Finding> {
    let inside =
        || feed.segments().iter().filter(|it| it.start() < span.end && it.end() > span.onset);
    let from = inside().map(|segment| segment.start().max(span.onset)).min();
    let to = inside().map(|segment| segment.end().min(span.end)).max();
    let least = (span.end - span.onset) * MIN_COVERED;
    from.zip(to).filter(|&(from, to)| to - from >= least).ok_or_else(|| {
        feed.finding(
            Defect::Gap,
            format_args!("does not cover {:.2} to {:.2}", span.onset, span.end),
        )
    })
}

/// The segments between `from` and `to` as one trace, in which each gap keeps the value before it.
/// It serves a broken channel that a setting keeps.
fn bridged(feed: &Feed<'_>, from: Time, to: Time) -> Result<Trace, Error> {
    let mut pieces: Vec<Trace> = feed.segments().iter().filter_map(|it| it.cut(from, to)).collect();
    pieces.sort_by_key(Trace::start);
    let (start, rate) = (pieces.first().map_or(from, Trace::start), feed.rate());
    let mut samples: Vec<f64> = Vec::new();
    for piece in &pieces {
        let index = |time: Time| ((time - start).as_s() * rate.as_hz()).round() as usize;
        let first = index(piece.start()).max(samples.len());
        samples.resize(first, f64::NAN);
        let at = start + Seconds::new(first as f64 / rate.as_hz());
        let count = (index(piece.end()) + 1).saturating_sub(first);
        samples.extend(sample_at(piece, at, rate, count)?.into_samples());
    }
    let mut last = samples.iter().copied().find(|sample| sample.is_finite()).unwrap_or(0.0);
    for sample in &mut samples {
        last = if sample.is_finite() { *sample } else { last };
        *sample = last;
    }
    Ok(Trace::new(feed.id().clone(), start, rate, samples)?)
}

/// The root-mean-square motion in `band` within `window`, and before `quiet_until`.
fn levels(
    trace: &Trace,
    motion: Motion,
    band: [Frequency; 2],
    quiet_until: Time,
    window: (Time, Time),
) -> Result<(f64, Option<f64>), Error> {
    let mut samples = trace.samples().to_vec();
    let count = samples.len();
    let index = |time: Time| (trace.index_of(time).max(0.0) as usize).min(count);
    let quiet = index(quiet_until);
    let offset = mean(&samples[..quiet]).or(mean(&samples)).unwrap_or(0.0);
    samples.iter_mut().for_each(|sample| *sample -= offset);
    let high = Frequency::hz(band[1].as_hz().min(TOP_OF_BAND * trace.rate().as_hz()));
    if band[0] < high {
        Butterworth::band_pass(4, band[0], high, trace.rate())?.apply(&mut samples);
    }
    if motion == Motion::Acceleration {
        integrate(&mut samples, trace.interval());
    }
    let (first, end) = (index(window.0), index(window.1));
    // What came long before the window does not disturb it.
    let noise = &samples[quiet.saturating_sub(end - first)..quiet];
    let is_long = noise.len() as f64 * (high / trace.rate()) >= MIN_NOISE_PERIODS;
    Ok((rms(&samples[first..end]).unwrap_or(0.0), rms(noise).filter(|_| is_long)))
}
