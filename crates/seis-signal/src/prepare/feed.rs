//! One event on one channel.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use seis_core::summary::rms;
use seis_core::{ChannelId, Frequency, Seconds, Time, Trace, Unit};

use super::clipping::is_clipped;
use super::{Defect, Finding, Instrument};
use crate::Error;

/// Ground motion that is not too faint for its digitiser never runs straight for this many samples.
const MIN_FILL: usize = 12;
/// The record beside a fill bends by this many times what rounding can make.
const LIVELY: f64 = 10.0;
/// It also bends by this share of the window's mean, which the faded end of a synthetic does not.
const LIVELY_SHARE: f64 = 0.02;

/// The segments that one channel recorded of one event.
#[derive(Debug, Clone)]
pub struct Feed<'a> {
    id: &'a ChannelId,
    /// How messages name the event.
    event: String,
    recorded: Vec<&'a Trace>,
    /// The same segments as another instrument would have recorded them.
    simulated: Option<Arc<[Trace]>>,
}

impl<'a> Feed<'a> {
    /// One feed for each channel of `traces`, in the order of their codes. Messages name the
    /// `event`, unless it is empty.
    pub fn group(traces: &'a [Trace], event: &str) -> Vec<Self> {
        let mut feeds = BTreeMap::new();
        for trace in traces.iter().filter(|trace| !trace.samples().is_empty()) {
            let id = trace.id();
            let new = || Self { id, event: event.into(), recorded: Vec::new(), simulated: None };
            feeds.entry(id).or_insert_with(new).recorded.push(trace);
        }
        feeds.into_values().collect()
    }

    /// Its channel.
    pub fn id(&self) -> &'a ChannelId {
        self.id
    }

    /// The lowest sampling rate of its segments.
    pub fn rate(&self) -> Frequency {
        let rates = self.recorded.iter().map(|segment| segment.rate().as_hz());
        Frequency::hz(rates.fold(f64::MAX, f64::min))
    }

    /// The time of its first sample.
    pub fn start(&self) -> Time {
        self.recorded.iter().map(|segment| segment.start()).min().unwrap_or(Time::UNIX_EPOCH)
    }

    /// The time of its last sample.
    pub fn end(&self) -> Time {
        self.recorded.iter().map(|segment| segment.end()).max().unwrap_or(Time::UNIX_EPOCH)
    }

    pub(super) fn segments(&self) -> &[&'a Trace] {
        &self.recorded
    }

    pub(super) fn unit(&self) -> Option<Unit> {
        self.recorded.first()?.unit()
    }

    /// The finite samples as they were recorded.
    pub(super) fn samples(&self) -> impl Iterator<Item = f64> {
        let all = self.recorded.iter().flat_map(|segment| segment.samples());
        all.copied().filter(|sample| sample.is_finite())
    }

    /// From the least of its finite samples to the greatest, in all or `after` a time.
    pub fn swing(&self, after: Option<Time>) -> f64 {
        let simulated = self.simulated.iter().flat_map(|segments| segments.iter());
        let recorded = self.recorded.iter().copied().filter(|_| self.simulated.is_none());
        let (mut low, mut high) = (f64::MAX, f64::MIN);
        for segment in simulated.chain(recorded) {
            let first = after.map_or(0.0, |time| segment.index_of(time).max(0.0)) as usize;
            for &sample in segment.samples().iter().skip(first).filter(|it| it.is_finite()) {
                (low, high) = (low.min(sample), high.max(sample));
            }
        }
        (high - low).max(0.0)
    }

    /// The feed as `target` would have recorded what `own` did. [`screen`](Self::screen) goes on
    /// looking at the recorded samples.
    ///
    /// # Errors
    ///
    /// A segment is too slowly sampled to be filtered.
    pub fn through(&self, own: &Instrument, target: &Instrument) -> Result<Self, Error> {
        let simulate = |segment: &&Trace| own.simulate(segment, target);
        let simulated = self.recorded.iter().map(simulate).collect::<Result<_, _>>()?;
        Ok(Self { simulated: Some(simulated), ..self.clone() })
    }

    pub(super) fn finding(&self, defect: Defect, problem: impl Display) -> Finding {
        match self.event.as_str() {
            "" => Finding::new(self.id, defect, problem),
            event => Finding::new(self.id, defect, format_args!("of {event} {problem}")),
        }
    }

    /// The samples from `from` to `to`, and as much of `margin` on each side as is unbroken.
    ///
    /// # Errors
    ///
    /// No segment covers the window, or it holds a sample that is not finite.
    pub fn stretch(&self, from: Time, to: Time, margin: Seconds) -> Result<Trace, Finding> {
        match &self.simulated {
            Some(simulated) => self.cut(simulated.iter(), from, to, margin),
            None => self.cut(self.recorded.iter().copied(), from, to, margin),
        }
    }

    fn cut<'b>(
        &self,
        mut segments: impl Iterator<Item = &'b Trace>,
        from: Time,
        to: Time,
        margin: Seconds,
    ) -> Result<Trace, Finding> {
        let covers = |segment: &&Trace| {
            segment.index_of(from) > -0.5
                && segment.index_of(to) < segment.samples().len() as f64 - 0.5
        };
        let missing = || {
            let problem = match from >= self.start() && to <= self.end() {
                true => format!("has a gap between {from:.2} and {to:.2}"),
                false => format!("does not cover {from:.2} to {to:.2}"),
            };
            self.finding(Defect::Gap, problem)
        };
        let segment = segments.find(covers).ok_or_else(missing)?;
        let samples = segment.samples();
        let index =
            |time: Time| (segment.index_of(time).round().max(0.0) as usize).min(samples.len() - 1);
        let (first, last) = (index(from), index(to.max(from)));
        if let Some(bad) = (first..=last).find(|&index| !samples[index].is_finite()) {
            let problem = format!("has a {} sample at {:.2}", samples[bad], segment.time_of(bad));
            return Err(self.finding(Defect::NotFinite, problem));
        }
        let is_finite = |sample: &&f64| sample.is_finite();
        let earlier = &samples[index(from - margin).min(first)..first];
        let later = &samples[last + 1..=index(to + margin).max(last)];
        let before = earlier.iter().rev().take_while(is_finite).count();
        let after = later.iter().take_while(is_finite).count();
        segment
            .cut(segment.time_of(first - before), segment.time_of(last + after))
            .ok_or_else(missing)
    }

    /// Looks at the recorded samples from `from` to `to`. A peak near `full_scale_counts` is
    /// clipped, unless that is zero or the record states a unit.
    ///
    /// # Errors
    ///
    /// The window is broken, dead or clipped, or has a gap that was filled.
    pub fn screen(&self, from: Time, to: Time, full_scale_counts: f64) -> Result<(), Finding> {
        let window = self.cut(self.recorded.iter().copied(), from, to, Seconds::ZERO)?;
        let samples = window.samples();
        if samples.iter().all(|&sample| sample == samples[0]) {
            return Err(self.finding(Defect::Dead, "is constant in the window"));
        }
        if is_clipped(samples, if window.unit().is_some() { 0.0 } else { full_scale_counts }) {
            return Err(self.finding(Defect::Clipped, "is clipped"));
        }
        // A synthetic without noise starts at rest, and may end so.
        let is_noise_free =
            self.samples().take(MIN_FILL).all(|it| Some(it) == self.samples().next());
        let is_fill = |fill: &Range<usize>| !(is_noise_free && fill.end == samples.len());
        let Some(fill) = filled_gap(samples).filter(is_fill) else { return Ok(()) };
        let filler = match (samples[fill.start], samples[fill.end - 1]) {
            (0.0, 0.0) => "zeros",
            (first, last) if first == last => "equal samples",
            _ => "samples on a line",
        };
        let (count, time) = (fill.len(), window.time_of(fill.start));
        let problem = format!("has a gap that was filled with {count} {filler} from {time:.2}");
        Err(self.finding(Defect::Gap, problem))
    }
}

/// The first straight run of samples that follows a lively record. Merging programs fill a gap
/// with zeros, the last value or a line.
fn filled_gap(samples: &[f64]) -> Option<Range<usize>> {
    let bends: Vec<f64> = samples.windows(3).map(|s| (s[0] - 2.0 * s[1] + s[2]).abs()).collect();
    let is_counts = samples.iter().all(|sample| sample.fract() == 0.0);
    // What rounding to counts, or to single precision, makes of a line.
    let rounding = |at: usize| match is_counts {
        true => 1.0,
        false => 4.0 * f64::from(f32::EPSILON) * samples[at].abs().max(samples[at + 2].abs()),
    };
    let usual = rms(&bends)?;
    let mut start = 0;
    for at in 0..=bends.len() {
        if at < bends.len() && bends[at] <= rounding(at) {
            continue;
        }
        if at - start + 2 >= MIN_FILL && start > MIN_FILL {
            // The two bends next to the run hold the jump into it.
            let before = rms(&bends[start - MIN_FILL..start - 2])?;
            // A pulse that fades into its rounding has no jump.
            let jump = rms(&bends[start - MIN_FILL / 3..start])?;
            if before.min(jump) > LIVELY * rounding(start) && before > LIVELY_SHARE * usual {
                return Some(start..at + 2);
            }
        }
        start = at + 1;
    }
    // A faint record is as straight as a fill, but one that wavers by a count does not rest for long.
    let mut start = 0;
    for run in samples.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        let is_long = run.len() > (2 * MIN_FILL).max(samples.len() / 20);
        if run[0] == 0.0 && is_long && start >= MIN_FILL && end < samples.len() {
            let before = samples[start - MIN_FILL..start].chunk_by(|a, b| a == b);
            if 2 * before.count() > MIN_FILL {
                return Some(start..end);
            }
        }
        start = end;
    }
    None
}
