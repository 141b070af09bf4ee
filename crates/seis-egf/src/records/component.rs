//! One direction of ground motion, recorded for both events.

use seis_core::{ChannelId, Frequency, Motion, Seconds, SensorPlace, Time};
use seis_signal::prepare::{Feed, Instrument};
use seis_signal::{
    Butterworth, Direction, Taper, demean, detrend, differentiate, integrate, sample_at,
};

use crate::{Rejection, RejectionKind};

const FILTER_ORDER: usize = 4;

/// Which of the two events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Main,
    Egf,
}

/// A pass band, and the rate at which the filtered samples are wanted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    pub(crate) rate_hz: f64,
    /// Between these two frequencies the velocity is integrated.
    pub(crate) integrated_hz: Option<[f64; 2]>,
}

impl Band {
    /// Ten samples to the shortest period.
    pub(crate) fn new(low_hz: f64, high_hz: f64) -> Self {
        Self { low_hz, high_hz, rate_hz: 10.0 * high_hz, integrated_hz: None }
    }

    /// Applies the filter (iω + ω₂) / (iω + ω₁) of [`integrated_hz`](Self::integrated_hz).
    pub(crate) fn integrate(self, samples: &mut [f64]) {
        let Some(corners_hz) = self.integrated_hz else { return };
        let [pole, zero] = corners_hz.map(|hz| (-std::f64::consts::TAU * hz / self.rate_hz).exp());
        let (mut input, mut output) = (0.0, 0.0);
        for sample in samples {
            (input, output) = (*sample, *sample - zero * input + pole * output);
            *sample = output;
        }
    }

    pub(crate) fn samples_in(self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }

    pub(crate) fn span_of(self, samples: usize) -> Seconds {
        Seconds::new(samples as f64 / self.rate_hz)
    }
}

/// A channel of the mainshock, and what recorded the same direction of the EGF.
#[derive(Debug, Clone)]
pub(crate) struct ChannelPair<'a> {
    pub(super) id: &'a ChannelId,
    /// Each event's feeds, in the order of [`Role`], with the factors that rotate them and undo
    /// their gains.
    pub(super) feeds: [Vec<(Feed<'a>, f64)>; 2],
    pub(super) place: Option<SensorPlace>,
    pub(super) direction: Option<Direction>,
    /// `None` where the orientation is not known.
    pub(super) is_vertical: Option<bool>,
    /// The instrument through which both events are seen.
    pub(super) instrument: Instrument,
}

impl ChannelPair<'_> {
    /// The mainshock's peak over the EGF's, from their origin `times` on.
    pub(super) fn peak_ratio(&self, times: [Option<Time>; 2]) -> Option<f64> {
        let [main, egf] = [0, 1].map(|role| {
            let swings = self.feeds[role].iter().map(|it| it.0.swing(times[role]) * it.1.abs());
            swings.fold(0.0, f64::hypot)
        });
        Some(main / egf).filter(|ratio| ratio.is_normal())
    }
}

/// A channel, or the weighted sum of two that gives the transverse direction.
#[derive(Debug, Clone)]
pub(crate) struct Component<'a> {
    pub(crate) id: ChannelId,
    pub(super) parts: Vec<(&'a ChannelPair<'a>, f64)>,
    pub(super) is_rotated: bool,
}

impl Component<'_> {
    pub(crate) fn feeds(&self, role: Role) -> impl Iterator<Item = &Feed<'_>> {
        let feeds = self.parts.iter().flat_map(move |(pair, _)| &pair.feeds[role as usize]);
        feeds.map(|(feed, _)| feed)
    }

    /// Whether it repeats what the recorded horizontals hold.
    pub(crate) fn is_rotated(&self) -> bool {
        self.is_rotated
    }

    /// Whether `names` holds for it, or for all the mainshock's channels behind it.
    pub(crate) fn is_named_by(&self, names: impl Fn(&str) -> bool) -> bool {
        names(&self.id.to_string()) || self.parts.iter().all(|part| names(&part.0.id.to_string()))
    }

    /// The lowest sampling rate of either event.
    pub(crate) fn rate_hz(&self) -> f64 {
        self.feeds(Role::Main)
            .chain(self.feeds(Role::Egf))
            .map(|feed| feed.rate().as_hz())
            .fold(f64::MAX, f64::min)
    }

    /// What one metre of ground displacement gives in the windows, as a function of the frequency
    /// in Hz. Without a response the sensor is taken as flat.
    pub(crate) fn gain_per_metre(&self) -> impl Fn(f64) -> f64 {
        let instrument = &self.parts[0].0.instrument;
        let gain = instrument.gain().abs();
        move |hz| instrument.at(Frequency::hz(hz), Motion::Displacement).norm() / gain
    }

    /// Sums what `cut` makes of each part's feed.
    fn combine(
        &self,
        role: Role,
        cut: impl Fn(&ChannelPair<'_>, &Feed<'_>) -> Result<Vec<f64>, Rejection>,
    ) -> Result<Vec<f64>, Rejection> {
        let mut sum: Vec<f64> = Vec::new();
        for (pair, weight) in &self.parts {
            for (feed, gain) in &pair.feeds[role as usize] {
                let samples = cut(pair, feed)?;
                sum.resize(sum.len().max(samples.len()), 0.0);
                sum.iter_mut()
                    .zip(samples)
                    .for_each(|(sum, sample)| *sum += weight * gain * sample);
            }
        }
        Ok(sum)
    }

    /// A detrended window at the recorded rate, and its sample interval.
    pub(crate) fn raw(
        &self,
        role: Role,
        from: Time,
        length: Seconds,
    ) -> Result<(Vec<f64>, Seconds), Rejection> {
        let interval = std::cell::Cell::new(Seconds::ZERO);
        let mut samples = self.combine(role, |_, feed| {
            let stretch = feed.stretch(from, from + length, Seconds::ZERO)?;
            interval.set(stretch.interval());
            Ok(stretch.into_samples())
        })?;
        detrend(&mut samples);
        Ok((samples, interval.get()))
    }

    /// `count` causally filtered samples from `from` on. Only the part `needed` must be on record;
    /// what is missing outside it counts as still. They are velocities, so that all
    /// sensors weigh the frequencies alike.
    pub(crate) fn filtered(
        &self,
        role: Role,
        from: Time,
        count: usize,
        needed: (Time, Time),
        band: Band,
    ) -> Result<Vec<f64>, Rejection> {
        let rate = Frequency::hz(band.rate_hz);
        // The high-pass filter needs a few of its periods to settle.
        let run_in = band.samples_in(3.0 / band.low_hz);
        let (start, end) = (from - band.span_of(run_in), from + band.span_of(count));
        let margin = Seconds::new(
            (needed.0 - start).as_s().max((end - needed.1).as_s()) + 26.0 / band.rate_hz,
        );
        let unusable = |error: seis_signal::Error| {
            Rejection::new(RejectionKind::TooCoarse, format!("{}: {error}", self.id))
        };
        let filter = Butterworth::band_pass(
            FILTER_ORDER,
            Frequency::hz(band.low_hz),
            Frequency::hz(band.high_hz),
            rate,
        )
        .map_err(unusable)?;
        self.combine(role, |pair, feed| {
            let mut stretch = feed.stretch(needed.0, needed.1, margin)?;
            let ramp = (stretch.index_of(needed.0) / 4.0).min(stretch.rate().as_hz() / band.low_hz)
                / stretch.samples().len() as f64;
            let half = stretch.samples().len() / 2;
            demean(stretch.samples_mut());
            // Only the start is tapered: a causal filter does not see the end.
            let second_half = stretch.samples()[half..].to_vec();
            Taper::Cosine(ramp).apply(stretch.samples_mut());
            stretch.samples_mut()[half..].copy_from_slice(&second_half);
            let mut samples =
                sample_at(&stretch, start, rate, run_in + count).map_err(unusable)?.into_samples();
            filter.apply(&mut samples);
            match pair.instrument.motion() {
                Motion::Displacement => differentiate(&mut samples, band.span_of(1)),
                Motion::Velocity => {}
                Motion::Acceleration => integrate(&mut samples, band.span_of(1)),
            }
            band.integrate(&mut samples);
            Ok(samples.split_off(run_in))
        })
    }
}
