//! The ASTFs as the inversions see them: timed, windowed, weighted and of unit area.

use std::ops::RangeInclusive;

use seis_core::summary::{median, quantile};
use seis_core::{Astf, Seconds};

use crate::Weights;

/// The share of an ASTF's window that lies before its centroid.
pub(crate) const WINDOW_LEAD: f64 = 0.45;

/// The part of an ASTF that stands above a tenth of its peak, leaving out small stray bumps.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pulse {
    pub(crate) onset: f64,
    pub(crate) end: f64,
    pub(crate) centroid: f64,
    area: f64,
}

impl Pulse {
    pub(crate) fn of(astf: &Astf) -> Self {
        let rate = astf.moment_rate();
        let level = 0.1 * rate.iter().copied().fold(0.0, f64::max);
        let mut lobes: Vec<(RangeInclusive<usize>, f64)> = Vec::new();
        let mut first = 0;
        for run in rate.chunk_by(|a, b| (*a > level) == (*b > level)) {
            if run[0] > level {
                lobes.push((first..=first + run.len() - 1, run.iter().sum()));
            }
            first += run.len();
        }
        let largest = lobes.iter().map(|lobe| lobe.1).fold(0.0, f64::max);
        lobes.retain(|lobe| lobe.1 >= 0.15 * largest);
        // An ASTF has a positive sum, so its peak makes one lobe at least.
        let (first, last) = (*lobes[0].0.start(), *lobes[lobes.len() - 1].0.end());

        let beyond = |inside: usize, outside: usize| {
            (rate[inside] - level) / (rate[inside] - rate.get(outside).copied().unwrap_or(0.0))
        };
        let time = |position: f64| astf.start().as_s() + position * astf.interval().as_s();
        let sum: f64 = (first..=last).map(|index| rate[index].max(0.0)).sum();
        let centre: f64 =
            (first..=last).map(|index| index as f64 * (rate[index].max(0.0) / sum)).sum();
        Self {
            onset: time(first as f64 - beyond(first, first.wrapping_sub(1))),
            end: time(last as f64 + beyond(last, last + 1)),
            centroid: time(centre),
            area: sum * astf.interval().as_s(),
        }
    }

    pub(crate) fn duration(self) -> f64 {
        self.end - self.onset
    }
}

/// Evenly spaced times, in seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) start: f64,
    pub(crate) interval: f64,
    pub(crate) samples: usize,
}

impl Axis {
    pub(crate) fn times(self) -> impl Iterator<Item = f64> {
        (0..self.samples).map(move |index| self.start + index as f64 * self.interval)
    }

    pub(crate) fn shifted(self, shift: f64) -> Self {
        Self { start: self.start + shift, ..self }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Record<'a> {
    pub(crate) astf: &'a Astf,
    pub(crate) pulse: Pulse,
    /// The times that are fitted; the ASTF counts as zero outside them.
    pub(crate) window: RangeInclusive<f64>,
    /// One for an ASTF that is alone at its station and in its wave, under equal weights.
    pub(crate) weight: f64,
    pub(crate) azimuth_class: usize,
    area: f64,
}

impl Record<'_> {
    /// The moment rate over the moment, averaged over each sample of `axis` against aliasing.
    pub(crate) fn sampled(&self, axis: Axis) -> Vec<f64> {
        let parts =
            (axis.interval / self.astf.interval().as_s()).ceil().clamp(1.0, 1000.0) as usize;
        let mean = |centre: f64| {
            let times = (0..parts)
                .map(|part| centre + ((part as f64 + 0.5) / parts as f64 - 0.5) * axis.interval);
            let inside = times.filter(|time| self.window.contains(time));
            inside.fold(0.0, |sum, time| sum + self.astf.at(Seconds::new(time))) / parts as f64
        };
        axis.times().map(|time| mean(time) / self.area).collect()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Data<'a> {
    pub(crate) records: Vec<Record<'a>>,
    /// The median duration of the pulses.
    pub(crate) duration: f64,
    /// The length of every window.
    pub(crate) window: f64,
}

impl<'a> Data<'a> {
    /// `astfs` must not be empty. The window is `min_window` long at least, up to five durations.
    pub(crate) fn new(astfs: &'a [Astf], weights: Weights, min_window: f64) -> Self {
        let pulses: Vec<Pulse> = astfs.iter().map(Pulse::of).collect();
        let durations: Vec<f64> = pulses.iter().map(|pulse| pulse.duration()).collect();
        let duration = median(&durations).unwrap_or_default();
        let long = quantile(&durations, 0.9).unwrap_or_default();
        let window = (1.7 * long).max(min_window).clamp(2.4 * duration, 5.0 * duration);

        let record = |(astf, pulse): (&'a Astf, Pulse)| {
            let start = pulse.centroid - WINDOW_LEAD * window;
            let window = start..=start + window;
            let samples = astf.moment_rate().iter().enumerate();
            let inside = samples.filter(|(index, _)| window.contains(&astf.time_of(*index).as_s()));
            let area = inside.map(|(_, rate)| rate).sum::<f64>() * astf.interval().as_s();
            let twins = astfs
                .iter()
                .filter(|other| other.station() == astf.station() && other.wave() == astf.wave());
            Record {
                astf,
                pulse,
                window,
                weight: 1.0 / twins.count() as f64,
                azimuth_class: (astf.takeoff().azimuth().as_degrees() / 45.0) as usize % 8,
                // Deep troughs beside the pulse would otherwise leave little to divide by.
                area: area.max(0.8 * pulse.area),
            }
        };
        let mut records: Vec<Record> = astfs.iter().zip(pulses).map(record).collect();
        if weights == Weights::AzimuthClasses {
            let mut classes = [0.0; 8];
            records.iter().for_each(|record| classes[record.azimuth_class] += record.weight);
            let each = classes.iter().sum::<f64>()
                / classes.iter().filter(|&&sum| sum > 0.0).count() as f64;
            records
                .iter_mut()
                .for_each(|record| record.weight *= each / classes[record.azimuth_class]);
        }
        Self { records, duration, window }
    }
}
