use std::f64::consts::TAU;

use nalgebra::{Complex, ComplexField};
use serde::{Deserialize, Serialize};

use crate::{Angle, Error, Frequency, Seconds, check};

/// What a seismogram measures, in metres and seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Motion {
    /// m.
    Displacement,
    /// m/s.
    Velocity,
    /// m/s².
    Acceleration,
}

impl Motion {
    /// How often displacement is differentiated to give it.
    pub const fn derivatives(self) -> i32 {
        self as i32
    }

    /// Reads a unit such as `m/s`, `NM` or `CM/S**2`, in any letter case, and gives with the
    /// motion the size of that unit in SI.
    pub fn from_unit(unit: &str) -> Result<(Self, f64), Error> {
        let plain =
            unit.trim().to_ascii_lowercase().replace("sec", "s").replace(['(', ')', ' '], "");
        let (length, time) = plain.split_once('/').unwrap_or((&plain, ""));
        let metres = match length {
            "m" => Some(1.0),
            "cm" => Some(1e-2),
            "mm" => Some(1e-3),
            "um" | "µm" => Some(1e-6),
            "nm" => Some(1e-9),
            _ => None,
        };
        let motion = match time {
            "" => Some(Self::Displacement),
            "s" => Some(Self::Velocity),
            "s**2" | "s^2" | "s2" | "s/s" | "s²" => Some(Self::Acceleration),
            _ => None,
        };
        motion.zip(metres).ok_or_else(|| {
            Error::unreadable(unit, "a unit of ground motion such as m, cm/s or nm/s**2")
        })
    }
}

/// One link in the chain from the ground to counts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ResponseStage {
    /// A factor that is the same at all frequencies.
    Gain(f64),
    /// Π (s − zero) / Π (s − pole), with s = iω in rad/s.
    Analogue {
        /// The zeros.
        zeros: Vec<Complex<f64>>,
        /// The poles.
        poles: Vec<Complex<f64>>,
    },
    /// Σ bₖ z⁻ᵏ / Σ aₖ z⁻ᵏ, with z = exp(iω / rate). An empty list counts as 1.
    Digital {
        /// The bₖ.
        numerator: Vec<f64>,
        /// The aₖ.
        denominator: Vec<f64>,
        /// The rate at which samples enter the stage.
        rate: Frequency,
        /// The delay that the recorder has taken out of the time stamps.
        correction: Seconds,
    },
    /// Σ bₖ sᵏ / Σ aₖ sᵏ, with s = iω in rad/s. An empty list counts as 1.
    AnalogueCoefficients {
        /// The bₖ.
        numerator: Vec<f64>,
        /// The aₖ.
        denominator: Vec<f64>,
    },
    /// Measured values, in rising order of frequency. The logarithm of the amplitude, and the phase,
    /// are linear in that of the frequency between them. Past the ends the amplitude keeps its
    /// slope and the phase its value.
    List(Vec<ResponseSample>),
}

/// One row of a [`ResponseStage::List`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ResponseSample {
    /// Its frequency, above zero.
    pub frequency: Frequency,
    /// The amplitude there, above zero.
    pub amplitude: f64,
    /// The phase there.
    pub phase: Angle,
}

fn interpolated(samples: &[ResponseSample], frequency: Frequency) -> Complex<f64> {
    let polar = |amplitude: f64, phase: Angle| {
        let (sin, cos) = phase.sin_cos();
        Complex::new(cos, sin) * amplitude
    };
    let (low, high) = match samples {
        [] => return Complex::from(1.0),
        [only] => return polar(only.amplitude, only.phase),
        _ => {
            let above = samples.partition_point(|sample| sample.frequency <= frequency);
            let above = above.clamp(1, samples.len() - 1);
            (samples[above - 1], samples[above])
        }
    };
    let share = (frequency / low.frequency).ln() / (high.frequency / low.frequency).ln();
    let turn = (high.phase - low.phase).wrapped_signed();
    polar(
        low.amplitude * (high.amplitude / low.amplitude).powf(share),
        low.phase + turn * share.clamp(0.0, 1.0),
    )
}

/// Σ termₖ xᵏ, or 1 if there is no term.
fn polynomial(terms: &[f64], x: Complex<f64>) -> Complex<f64> {
    let terms = terms.iter().rev().map(Complex::from);
    terms.reduce(|sum, term| sum * x + term).unwrap_or(Complex::from(1.0))
}

impl ResponseStage {
    /// The stage's factor at `frequency`.
    pub fn at(&self, frequency: Frequency) -> Complex<f64> {
        let s = Complex::new(0.0, TAU * frequency.as_hz());
        match self {
            Self::Gain(gain) => Complex::from(*gain),
            Self::Analogue { zeros, poles } => {
                let product = |roots: &[Complex<f64>]| {
                    roots.iter().map(|root| s - root).product::<Complex<f64>>()
                };
                product(zeros) / product(poles)
            }
            Self::Digital { numerator, denominator, rate, correction } => {
                let delay = ComplexField::exp(-s / rate.as_hz());
                polynomial(numerator, delay) / polynomial(denominator, delay)
                    * ComplexField::exp(s * correction.as_s())
            }
            Self::AnalogueCoefficients { numerator, denominator } => {
                polynomial(numerator, s) / polynomial(denominator, s)
            }
            Self::List(samples) => interpolated(samples, frequency),
        }
    }
}

/// An instrument's response: counts per unit of ground motion, for signals exp(iωt).
#[derive(Debug, Clone, PartialEq)]
pub struct Response {
    input: Motion,
    stages: Vec<ResponseStage>,
}

impl Response {
    /// The product of `stages`, for `input` in SI units.
    pub fn new(input: Motion, stages: Vec<ResponseStage>) -> Result<Self, Error> {
        let response = Self { input, stages };
        // An odd frequency, which no real stage has a zero or a pole on.
        check::positive(
            "gain of the response",
            response.at(Frequency::hz(0.012_345), input).modulus(),
        )?;
        Ok(response)
    }

    /// What the first stage takes in.
    pub fn input(&self) -> Motion {
        self.input
    }

    /// The stages, from the sensor on.
    pub fn stages(&self) -> &[ResponseStage] {
        &self.stages
    }

    /// Whether it is a gain and nothing else, as when a file gives only the sensitivity. It then
    /// holds only within the sensor's pass band.
    pub fn is_flat(&self) -> bool {
        self.stages.iter().all(|stage| matches!(stage, ResponseStage::Gain(_)))
    }

    /// Counts per SI unit of `motion`, at a `frequency` above zero.
    pub fn at(&self, frequency: Frequency, motion: Motion) -> Complex<f64> {
        let derivative = Complex::new(0.0, TAU * frequency.as_hz())
            .powi(self.input.derivatives() - motion.derivatives());
        self.stages.iter().map(|stage| stage.at(frequency)).product::<Complex<f64>>() * derivative
    }
}
