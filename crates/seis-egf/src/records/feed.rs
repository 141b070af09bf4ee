//! One event on one channel.

use std::collections::BTreeMap;

use seis_core::{ChannelId, Seconds, Time, Trace};

use super::clipping::is_clipped;
use crate::{Rejection, RejectionKind};

/// The segments that one channel recorded of one event.
#[derive(Debug, Clone)]
pub(crate) struct Feed<'a> {
    /// How messages name it.
    label: String,
    segments: Vec<&'a Trace>,
}

impl<'a> Feed<'a> {
    /// One feed per channel of `traces`; `event` is how messages name the event.
    pub(crate) fn group(traces: &'a [Trace], event: &str) -> BTreeMap<&'a ChannelId, Self> {
        let mut feeds = BTreeMap::new();
        for trace in traces.iter().filter(|trace| !trace.samples().is_empty()) {
            let new = || Self { label: format!("{} of {event}", trace.id()), segments: Vec::new() };
            feeds.entry(trace.id()).or_insert_with(new).segments.push(trace);
        }
        feeds
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.segments.iter().map(|segment| segment.rate().as_hz()).fold(f64::MAX, f64::min)
    }

    pub(crate) fn start(&self) -> Time {
        self.segments.iter().map(|segment| segment.start()).min().unwrap_or(Time::UNIX_EPOCH)
    }

    pub(crate) fn end(&self) -> Time {
        self.segments.iter().map(|segment| segment.end()).max().unwrap_or(Time::UNIX_EPOCH)
    }

    fn reject(&self, kind: RejectionKind, problem: impl std::fmt::Display) -> Rejection {
        Rejection::new(kind, format!("{} {problem}", self.label))
    }

    /// The raw samples from `from` to `to`, and as much of `margin` on each side as is sound.
    pub(crate) fn stretch(
        &self,
        from: Time,
        to: Time,
        margin: Seconds,
    ) -> Result<Trace, Rejection> {
        let covers = |segment: &&&Trace| {
            segment.index_of(from) > -0.5
                && segment.index_of(to) < segment.samples().len() as f64 - 0.5
        };
        let missing = || match from >= self.start() && to <= self.end() {
            true => self.reject(
                RejectionKind::Gap,
                format_args!("has a gap between {from:.2} and {to:.2}"),
            ),
            false => {
                self.reject(RejectionKind::Gap, format_args!("does not cover {from:.2} to {to:.2}"))
            }
        };
        let segment = self.segments.iter().find(covers).ok_or_else(missing)?;
        let samples = segment.samples();
        let index =
            |time: Time| (segment.index_of(time).round().max(0.0) as usize).min(samples.len() - 1);
        let (first, last) = (index(from), index(to.max(from)));
        if let Some(bad) = (first..=last).find(|&index| !samples[index].is_finite()) {
            return Err(self.reject(
                RejectionKind::NotFinite,
                format_args!("has a {} sample at {:.2}", samples[bad], segment.time_of(bad)),
            ));
        }
        let before = samples[index(from - margin).min(first)..first]
            .iter()
            .rev()
            .take_while(|sample| sample.is_finite())
            .count();
        let after = samples[last..=index(to + margin).max(last)]
            .iter()
            .skip(1)
            .take_while(|sample| sample.is_finite())
            .count();
        segment
            .cut(segment.time_of(first - before), segment.time_of(last + after))
            .ok_or_else(missing)
    }

    /// Rejects a window that is broken, dead or clipped.
    pub(crate) fn screen(&self, from: Time, to: Time, full_scale: f64) -> Result<(), Rejection> {
        let window = self.stretch(from, to, Seconds::ZERO)?;
        let samples = window.samples();
        let longest_constant = samples.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(0);
        let zeros_inside = samples
            .chunk_by(|a, b| a == b)
            .skip(1)
            .filter(|run| run[0] == 0.0)
            .map(<[f64]>::len)
            .max()
            .unwrap_or(0);
        if longest_constant == samples.len() {
            Err(self.reject(RejectionKind::Dead, "is constant in the window"))
        } else if is_clipped(samples, full_scale) {
            Err(self.reject(RejectionKind::Clipped, "is clipped"))
        } else if zeros_inside > 20.max(samples.len() / 20) && samples.last() != Some(&0.0) {
            Err(self.reject(
                RejectionKind::Gap,
                format_args!("has a gap that was filled with {zeros_inside} zeros"),
            ))
        } else {
            Ok(())
        }
    }
}
