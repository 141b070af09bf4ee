//! Division by an instrument's response.

mod grid;

use std::f64::consts::{PI, TAU};

use seis_core::{Frequency, Motion, Response, Trace, Unit, check};

use crate::{Complex64, Error, Fft, Taper, demean};
pub(crate) use grid::own_motion;

/// Anti-alias filters set in above this share of the sampling rate.
pub(crate) const TOP_OF_BAND: f64 = 0.4;

/// A notch above the band in use would ring into it, if it were divided out in full.
const OUT_OF_BAND_LEVEL: f64 = 0.1;

/// How a division by an instrument's response is kept from amplifying noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ResponseRemoval {
    /// The motion wanted.
    pub output: Motion,
    /// Four rising frequencies: a cosine rises from the first to the second, and another falls from
    /// the third to the fourth. None by default.
    pub pass_band: Option<[Frequency; 4]>,
    /// The response to the motion that the sensor measures is not let fall further than this under
    /// its peak: 60 dB. An output that takes an integration drifts, unless a pass band is set.
    pub water_level_db: Option<f64>,
    /// The share of each end that is tapered: 0.025.
    pub taper: f64,
}

impl ResponseRemoval {
    /// The defaults, for this output.
    pub const fn to(output: Motion) -> Self {
        Self { output, pass_band: None, water_level_db: Some(60.0), taper: 0.025 }
    }

    /// `trace`, which is in counts, as ground motion in SI units.
    ///
    /// # Errors
    ///
    /// The taper or the water level is out of range, or the pass band's corners do not rise.
    pub fn apply(&self, trace: &Trace, response: &Response) -> Result<Trace, Error> {
        Ok(self.replace(trace, response, None, None)?.with_unit(Some(Unit::si(self.output))))
    }

    /// `trace` as the `target` instrument would have recorded it, or else as the output motion.
    /// Above the `top` of a band in use, the water level is [`OUT_OF_BAND_LEVEL`] of the gain there.
    pub(crate) fn replace(
        &self,
        trace: &Trace,
        response: &Response,
        target: Option<&Response>,
        top: Option<Frequency>,
    ) -> Result<Trace, Error> {
        check::within("taper before response removal", self.taper, 0.0, 0.5)?;
        check::at_least("water level (dB)", self.water_level_db.unwrap_or(0.0), 0.0)?;
        for pair in self.pass_band.iter().flat_map(|corners| corners.windows(2)) {
            check::that(
                "corner of the pass band (Hz)",
                pair[1].as_hz(),
                pair[1] > pair[0],
                || format!("above the one before it, {}", pair[0].as_hz()),
            )?;
        }
        let mut samples = trace.samples().to_vec();
        demean(&mut samples);
        Taper::Cosine(self.taper).apply(&mut samples);
        let fft = Fft::at_least(2 * samples.len());
        let mut spectrum = fft.forward(&samples);
        let (step, bins) = (trace.rate() * (fft.length() as f64).recip(), spectrum.len() - 1);
        let own = own_motion(response, trace.rate());
        let gains = grid::gains(response, own, step, bins);
        let wanted = target.map(|target| grid::gains(target, self.output, step, bins));
        let floor = self.water_level_db.map_or(0.0, |db| {
            let peak = gains.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
            peak * 10f64.powf(-db / 20.0)
        });
        let raised =
            top.map(|top| (top, floor.max(OUT_OF_BAND_LEVEL * response.at(top, own).norm())));
        let derivatives = self.output.derivatives() - own.derivatives();
        spectrum[0] = Complex64::ZERO;
        for (index, (value, gain)) in spectrum[1..].iter_mut().zip(gains).enumerate() {
            let (frequency, size) = (step * (index + 1) as f64, gain.norm_sqr().sqrt());
            if size == 0.0 || !size.is_finite() {
                *value = Complex64::ZERO;
                continue;
            }
            let floor = raised.filter(|it| frequency > it.0).map_or(floor, |it| it.1);
            *value *= gain.conj() * (self.weight(frequency) / (size * size.max(floor)));
            *value *= Complex64::new(0.0, TAU * frequency.as_hz()).powi(derivatives);
            if let Some(wanted) = &wanted {
                *value *= wanted[index];
            }
        }
        let mut motion = fft.inverse(spectrum);
        motion.truncate(samples.len());
        Ok(Trace::new(trace.id().clone(), trace.start(), trace.rate(), motion)?)
    }

    fn weight(&self, frequency: Frequency) -> f64 {
        let ramp = |from: Frequency, to: Frequency| {
            let share = (frequency - from) / (to - from);
            if share >= 1.0 { 1.0 } else { 0.5 - 0.5 * (PI * share.max(0.0)).cos() }
        };
        self.pass_band
            .map_or(1.0, |[first, second, third, fourth]| ramp(first, second) * ramp(fourth, third))
    }
}
