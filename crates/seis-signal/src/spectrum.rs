use seis_core::{Frequency, Seconds};

use crate::Fft;

/// A Fourier amplitude spectrum at evenly spaced frequencies, from zero to the Nyquist frequency.
///
/// It approximates |∫ x(t) exp(−iωt) dt|, so its unit is that of the samples times seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    step: Frequency,
    amplitudes: Vec<f64>,
}

impl Spectrum {
    /// The spectrum of `samples` as they are: detrend and taper them first. They are padded to
    /// twice their length or more, so that the amplitudes can be interpolated.
    pub fn of(samples: &[f64], interval: Seconds) -> Self {
        let fft = Fft::at_least(2 * samples.len());
        Self::from_power(fft.forward(samples).iter().map(|bin| bin.norm_sqr()), &fft, interval)
    }

    pub(crate) fn from_power(
        power: impl Iterator<Item = f64>,
        fft: &Fft,
        interval: Seconds,
    ) -> Self {
        Self {
            step: Frequency::hz(1.0 / (fft.length() as f64 * interval.as_s())),
            amplitudes: power.map(|power| power.sqrt() * interval.as_s()).collect(),
        }
    }

    /// The spacing of the frequencies.
    pub fn step(&self) -> Frequency {
        self.step
    }

    /// The amplitude at each multiple of the step.
    pub fn amplitudes(&self) -> &[f64] {
        &self.amplitudes
    }

    /// The amplitude at `frequency`, linear between points; `None` outside the spectrum.
    pub fn at(&self, frequency: Frequency) -> Option<f64> {
        let position = frequency / self.step;
        (position >= 0.0).then_some(())?;
        let (below, above) = (
            self.amplitudes.get(position as usize)?,
            self.amplitudes.get(position.ceil() as usize)?,
        );
        Some(below + position.fract() * (above - below))
    }

    /// The root-mean-square amplitude within `half_width` decades of `centre`, or the amplitude
    /// at `centre` if that band holds fewer than two points.
    pub fn smoothed_at(&self, centre: Frequency, half_width: f64) -> Option<f64> {
        let (position, factor) = (centre / self.step, 10f64.powf(half_width));
        let (first, last) = (
            (position / factor).ceil() as usize,
            ((position * factor) as usize).min(self.amplitudes.len() - 1),
        );
        let at_centre = self.at(centre)?;
        if last > first {
            seis_core::summary::rms(&self.amplitudes[first..=last])
        } else {
            Some(at_centre)
        }
    }
}
