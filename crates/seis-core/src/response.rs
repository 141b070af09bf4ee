use std::f64::consts::TAU;

use nalgebra::{Complex, ComplexField};
use serde::{Deserialize, Serialize};

use crate::{Error, Frequency, Seconds, check};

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
                let sum = |terms: &[f64]| {
                    terms
                        .iter()
                        .rev()
                        .map(Complex::from)
                        .reduce(|sum, term| sum * delay + term)
                        .unwrap_or(Complex::from(1.0))
                };
                sum(numerator) / sum(denominator) * ComplexField::exp(s * correction.as_s())
            }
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

    /// Counts per SI unit of `motion`, at a `frequency` above zero.
    pub fn at(&self, frequency: Frequency, motion: Motion) -> Complex<f64> {
        let derivative = Complex::new(0.0, TAU * frequency.as_hz())
            .powi(self.input.derivatives() - motion.derivatives());
        self.stages.iter().map(|stage| stage.at(frequency)).product::<Complex<f64>>() * derivative
    }
}
