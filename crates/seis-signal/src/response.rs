use std::f64::consts::PI;

use seis_core::{Frequency, Motion, Response, Trace, check};

use crate::{Complex64, Error, Fft, Taper, demean};

/// How a division by an instrument's response is kept from amplifying noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ResponseRemoval {
    /// The motion wanted.
    pub output: Motion,
    /// Four rising frequencies: a cosine rises from the first to the second, and another falls from
    /// the third to the fourth. None by default.
    pub pass_band: Option<[Frequency; 4]>,
    /// The response is not let fall further than this under its peak: 60 dB. Turn it off, and use
    /// a pass band, when the output is not the motion that the sensor measures.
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
    pub fn apply(&self, trace: &Trace, response: &Response) -> Result<Trace, Error> {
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
        let frequency = |bin: usize| trace.rate() * (bin as f64 / fft.length() as f64);
        let gains: Vec<Complex64> =
            (1..spectrum.len()).map(|bin| response.at(frequency(bin), self.output)).collect();
        let floor = self.water_level_db.map_or(0.0, |db| {
            gains.iter().map(|gain| gain.norm()).fold(0.0, f64::max) * 10f64.powf(-db / 20.0)
        });
        spectrum[0] = Complex64::ZERO;
        for ((bin, value), gain) in spectrum.iter_mut().enumerate().skip(1).zip(gains) {
            let size = gain.norm();
            *value = if size > 0.0 {
                *value * gain.conj() * (self.weight(frequency(bin)) / (size * size.max(floor)))
            } else {
                Complex64::ZERO
            };
        }
        let mut motion = fft.inverse(spectrum);
        motion.truncate(samples.len());
        Ok(Trace::new(trace.id().clone(), trace.start(), trace.rate(), motion)?)
    }

    fn weight(&self, frequency: Frequency) -> f64 {
        let ramp = |from: Frequency, to: Frequency| {
            0.5 - 0.5 * (PI * ((frequency - from) / (to - from)).clamp(0.0, 1.0)).cos()
        };
        self.pass_band
            .map_or(1.0, |[first, second, third, fourth]| ramp(first, second) * ramp(fourth, third))
    }
}
