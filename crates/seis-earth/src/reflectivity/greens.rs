use std::f64::consts::TAU;
use std::marker::PhantomData;

use seis_core::{Angle, Complex, Length, MomentTensor, Motion, Seconds};
use seis_signal::Fft;
use serde::{Deserialize, Serialize};

use super::SourceFunction;

/// The integrals over wavenumber from which every source's three components follow.
pub(super) const TERMS: usize = 10;

/// What a [`Seismogram`] measures.
pub trait GroundMotion {
    /// The same as a value.
    const MOTION: Motion;
}

/// Displacement in m.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Displacement {}

/// Velocity in m/s.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Velocity {}

impl GroundMotion for Displacement {
    const MOTION: Motion = Motion::Displacement;
}

impl GroundMotion for Velocity {
    const MOTION: Motion = Motion::Velocity;
}

/// Three components of [`Displacement`] or [`Velocity`].
#[derive(Debug, Clone, PartialEq)]
pub struct Seismogram<M> {
    /// The time of the first sample, after the origin.
    pub start: Seconds,
    /// The time between samples.
    pub interval: Seconds,
    /// Positive upwards.
    pub up: Vec<f64>,
    /// Positive away from the source.
    pub radial: Vec<f64>,
    /// Positive 90° clockwise from the radial, seen from above.
    pub transverse: Vec<f64>,
    motion: PhantomData<M>,
}

/// A window, and the longer period of the transform around it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Timing {
    pub(super) start_s: f64,
    pub(super) interval_s: f64,
    pub(super) samples: usize,
    /// The samples of the period that come before the window.
    pub(super) lead: usize,
    pub(super) period: usize,
    /// Waves that outlast the period come round again weakened by exp(−damping).
    pub(super) damping: f64,
}

impl Timing {
    pub(super) fn omega(&self, bin: usize) -> Complex<f64> {
        Complex::new(TAU * bin as f64, -self.damping) / (self.period as f64 * self.interval_s)
    }

    pub(super) fn end_s(&self) -> f64 {
        self.start_s + self.samples as f64 * self.interval_s
    }

    /// Turns the response to a moment rate into the transform of the period's samples.
    pub(super) fn factor(&self, motion: Motion, bin: usize) -> Complex<f64> {
        let first_s = self.start_s - self.lead as f64 * self.interval_s;
        let i_omega = Complex::<f64>::i() * self.omega(bin);
        i_omega.powi(motion.derivatives() - 1) * (i_omega * first_s).exp() / self.interval_s
    }

    /// The window of the upward, radial and transverse `spectra`, with the damping undone.
    pub(super) fn seismogram<M>(&self, spectra: [Vec<Complex<f64>>; 3]) -> Seismogram<M> {
        let Self { start_s, interval_s, samples, lead, period, damping } = *self;
        let fft = Fft::exact(period);
        let [up, radial, transverse] = spectra.map(|spectrum| {
            fft.inverse(spectrum)
                .iter()
                .enumerate()
                .skip(lead)
                .take(samples)
                .map(|(index, sample)| sample * (damping * index as f64 / period as f64).exp())
                .collect()
        });
        Seismogram {
            start: Seconds::new(start_s),
            interval: Seconds::new(interval_s),
            up,
            radial,
            transverse,
            motion: PhantomData,
        }
    }
}

/// The response at one distance to every moment tensor at one depth. It can be kept and serialised.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct GreensFunctions {
    distance_km: f64,
    depth_km: f64,
    timing: Timing,
    /// Real and imaginary parts, at each complex frequency.
    spectra_m_per_nm: Vec<[[f64; 2]; TERMS]>,
}

impl GreensFunctions {
    pub(super) fn new(
        distance: Length,
        depth: Length,
        timing: Timing,
        spectra: impl Iterator<Item = [Complex<f64>; TERMS]>,
    ) -> Self {
        Self {
            distance_km: distance.as_km(),
            depth_km: depth.as_km(),
            timing,
            spectra_m_per_nm: spectra.map(|terms| terms.map(|term| [term.re, term.im])).collect(),
        }
    }

    /// The distance of the receiver.
    pub fn distance(&self) -> Length {
        Length::km(self.distance_km)
    }

    /// The depth of the source.
    pub fn depth(&self) -> Length {
        Length::km(self.depth_km)
    }

    /// The motion at `azimuth` from a source that releases `tensor` at the rate `source`.
    pub fn seismogram<M: GroundMotion>(
        &self,
        tensor: &MomentTensor,
        azimuth: Angle,
        source: &SourceFunction,
    ) -> Seismogram<M> {
        let weights = weights(tensor, azimuth.sin_cos(), (azimuth * 2.0).sin_cos());
        let factor = |bin: usize| {
            source.spectrum(self.timing.omega(bin)) * self.timing.factor(M::MOTION, bin)
        };
        let factors: Vec<Complex<f64>> = (0..self.spectra_m_per_nm.len()).map(factor).collect();
        self.timing.seismogram(weights.map(|weights| {
            let combine = |(terms, factor): (&[[f64; 2]; TERMS], &Complex<f64>)| {
                factor
                    * terms
                        .iter()
                        .zip(weights)
                        .map(|(&[re, im], weight)| Complex::new(re, im) * weight)
                        .sum::<Complex<f64>>()
            };
            self.spectra_m_per_nm.iter().zip(&factors).map(combine).collect()
        }))
    }
}

/// The share of each term in the upward, radial and transverse motion, given the sine and cosine
/// of the azimuth and of twice it.
#[inline(always)]
pub(super) fn weights(
    tensor: &MomentTensor,
    (sin, cos): (f64, f64),
    (sin_2, cos_2): (f64, f64),
) -> [[f64; TERMS]; 3] {
    let [nn, ee, dd, ne, nd, ed] = tensor.ned();
    // The tensor in the receiver's radial, transverse and downward axes.
    let (mean, difference) = ((nn + ee) / 2.0, (nn - ee) / 2.0 * cos_2 + ne * sin_2);
    let (rt, rz, tz) =
        (ne * cos_2 - (nn - ee) / 2.0 * sin_2, nd * cos + ed * sin, ed * cos - nd * sin);
    [
        [-dd, -mean, -rz, difference, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, -dd, -mean, rz / 2.0, rz / 2.0, -difference / 2.0, -difference / 2.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, tz / 2.0, -tz / 2.0, -rt / 2.0, rt / 2.0],
    ]
}
