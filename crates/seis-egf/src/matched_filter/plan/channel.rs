//! Where one channel of a template has its waves, and at which frequencies.

use seis_core::summary::rms;
use seis_core::{ChannelId, Frequency, Inventory, Seconds, Time, Trace, VelocityModel, Wave};
use seis_earth::ray::RayFan;
use seis_signal::prepare::{Defect, Feed, Finding};
use seis_signal::{Butterworth, Spectrum, Taper, detrend, differentiate, variance_onset};

use super::TemplateWindow;
use crate::{Error, Records};

/// An onset is believed if the amplitude rises there by this factor.
const CLEAR_RISE: f64 = 3.0;
/// A window ends when this share of the energy above the noise has passed. The late coda adds more
/// noise than signal to a small event.
const ENERGY_SHARE: f64 = 0.95;
/// The waves are sought for this many S − P times after P, and at least for [`MIN_REACH_S`].
const REACH_S_MINUS_P: f64 = 3.0;
const MIN_REACH_S: f64 = 10.0;
/// Without an S time, they are sought for this long after P.
const REACH_WITHOUT_S: f64 = 120.0;
/// A window starts this share of its length before the onset.
pub(super) const LEAD: f64 = 0.1;
/// Noise passes this multiple of its mean power at few frequencies.
const NOISE_MULTIPLE: f64 = 4.0;
/// Fewer samples than this give no level of noise.
const MIN_NOISE_SAMPLES: usize = 32;

/// A channel with the stretch in which its waves lie.
pub(super) struct Channel<'a> {
    pub(super) feed: &'a Feed<'a>,
    stretch: Trace,
    pub(super) onset: Option<Time>,
    /// When the energy has passed.
    pub(super) end: Time,
    pub(super) is_accelerometer: bool,
}

/// The P and S arrivals at a channel's station, from the picks or else the model.
pub(super) fn arrivals(
    records: &Records,
    id: &ChannelId,
    inventory: &Inventory,
    model: &VelocityModel,
) -> [Option<Time>; 2] {
    let event = records.event();
    [Wave::P, Wave::S].map(|wave| {
        let here = records
            .picks()
            .iter()
            .filter(|it| it.weight > 0.0 && it.is_at(&id.network, &id.station));
        let picked = here.filter(|it| it.phase.wave() == Some(wave)).map(|it| it.time).min();
        picked.or_else(|| {
            let place = inventory.sensor(id, event.time?).place?;
            let distance = event.epicentre?.path_to(place.position).distance;
            let ray =
                RayFan::new(model, wave, event.depth?, place.depth).ok()?.first(distance).ok()?;
            Some(event.time? + ray.time)
        })
    })
}

fn power(samples: &[f64]) -> f64 {
    rms(samples).map_or(0.0, |size| size * size)
}

/// The onset in `trace`, if it is not `given`, and the time by which the energy has passed.
fn waves(trace: &Trace, given: Option<Time>, limit: Time) -> (Option<Time>, Time) {
    // Differences weigh down the microseism and any drift.
    let mut samples = trace.samples().to_vec();
    differentiate(&mut samples, trace.interval());
    let index = |time: Time| (trace.index_of(time).max(0.0) as usize).min(samples.len());
    let (mut onset, last) = (given.map(index), index(limit));
    if onset.is_none() {
        let size = |&at: &usize| samples[at].abs();
        let mut end =
            (0..last).max_by(|a, b| size(a).total_cmp(&size(b))).map_or(0, |peak| peak + 1);
        // The peak may come with the very onset, which needs some samples after it to be seen.
        end = (end + MIN_NOISE_SAMPLES).min(samples.len());
        while let Some((at, _)) = variance_onset(&samples[..end]).filter(|it| it.1 >= CLEAR_RISE) {
            (onset, end) = (Some(at), at);
        }
    }
    let first = onset.unwrap_or(0).min(last);
    let noise = if first >= MIN_NOISE_SAMPLES { power(&samples[..first]) } else { 0.0 };
    let passed: Vec<f64> = samples[first..last]
        .iter()
        .scan(0.0, |sum, sample| {
            *sum += sample * sample - noise;
            Some(*sum)
        })
        .collect();
    let total = passed.iter().copied().fold(0.0, f64::max);
    let count = passed.iter().position(|&sum| sum >= ENERGY_SHARE * total).unwrap_or(0);
    (onset.map(|at| trace.time_of(at)), trace.time_of(first + count))
}

impl<'a> Channel<'a> {
    pub(super) fn new(
        feed: &'a Feed<'a>,
        [p, s]: [Option<Time>; 2],
        origin: Option<Time>,
        is_accelerometer: bool,
    ) -> Result<Self, Finding> {
        let reach = Seconds::new(match p.zip(s) {
            Some((p, s)) => (REACH_S_MINUS_P * (s - p).as_s()).max(MIN_REACH_S),
            None => REACH_WITHOUT_S,
        });
        // A record with no known time in it is taken to hold this one event.
        let (from, to) = match p.or(s).or(origin) {
            Some(time) => (time.max(feed.start()), (time + reach).min(feed.end())),
            None => (feed.start(), feed.end()),
        };
        if from >= to {
            return Err(Finding::new(feed.id(), Defect::Gap, "does not hold the event"));
        }
        let stretch = feed
            .stretch(from, from, (to - from) * 2.0)
            .or_else(|_| feed.stretch(from, to, Seconds::ZERO))?;
        let (onset, end) = waves(&stretch, p, to);
        Ok(Self { feed, stretch, onset, end, is_accelerometer })
    }

    pub(super) fn start(&self) -> Time {
        self.onset.unwrap_or(self.stretch.start())
    }

    /// The frequency that halves the energy in velocity that stands above the noise.
    pub(super) fn median_hz(&self) -> Option<f64> {
        let spectrum = |from: Time, to: Time| {
            let mut cut =
                self.stretch.cut(from, to).filter(|it| it.samples().len() >= MIN_NOISE_SAMPLES)?;
            detrend(cut.samples_mut());
            Taper::Cosine(LEAD / 2.0).apply(cut.samples_mut());
            Some((Spectrum::of(cut.samples(), cut.interval()), cut.end() - cut.start()))
        };
        let least = self.stretch.interval() * (2 * MIN_NOISE_SAMPLES) as f64;
        let length = Seconds::new((self.end - self.start()).as_s().max(least.as_s()));
        let from = self.start() - length * LEAD;
        let (signal, length) = spectrum(from, self.start() + length)?;
        let noise = spectrum(from - length, from);
        let (mut sum, mut sums) = (0.0, Vec::new());
        for (step, amplitude) in signal.amplitudes().iter().enumerate() {
            let frequency = signal.step() * step as f64;
            let floor = noise.as_ref().and_then(|(noise, own)| {
                Some(noise.smoothed_at(frequency, 0.1)?.powi(2) * (length / *own))
            });
            // A window tells nothing of periods over half its length.
            if frequency.as_hz() * length.as_s() >= 2.0 {
                let clear =
                    (amplitude * amplitude - NOISE_MULTIPLE * floor.unwrap_or(0.0)).max(0.0);
                sum +=
                    if self.is_accelerometer { clear / frequency.as_hz().powi(2) } else { clear };
            }
            sums.push(sum);
        }
        let step = sums.iter().position(|&part| part > sum / 2.0)?;
        Some(signal.step().as_hz() * step as f64)
    }

    /// Its window, which its sensor's channels share as far as their records reach.
    pub(super) fn window(
        &self,
        onset: Time,
        length: Seconds,
        band_hz: [f64; 2],
    ) -> Result<TemplateWindow, Error> {
        let from = (onset - length * LEAD).max(self.stretch.start());
        let to = (from + length).min(self.stretch.end());
        let mut filtered = self.stretch.clone();
        let first = filtered.samples()[0];
        filtered.samples_mut().iter_mut().for_each(|sample| *sample -= first);
        let [low, high] = band_hz.map(Frequency::hz);
        Butterworth::band_pass(4, low, high, filtered.rate())?.apply(filtered.samples_mut());
        let size = |from, to| {
            rms(filtered
                .cut(from, to)
                .filter(|it| it.samples().len() >= MIN_NOISE_SAMPLES)?
                .samples())
        };
        let snr = size(from, to)
            .zip(size(from - length, from))
            .map(|(signal, noise)| (signal / noise).min(1e9));
        let onset = self.onset.map(|_| onset);
        Ok(TemplateWindow { channel: self.feed.id().to_string(), from, to, onset, snr })
    }
}
