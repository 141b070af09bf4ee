//! The filter of one stage.

use std::f64::consts::TAU;

use seis_core::{Angle, Complex, Frequency, ResponseSample, ResponseStage, Seconds};

use crate::limits::Limit;
use crate::table::RowError;

/// A digital filter that passes less than this has a zero there, but for rounding.
const DIGITAL_ZERO: f64 = 1e-9;

/// The variable of a transfer function.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Domain {
    /// s, in rad/s.
    Radians,
    /// s, in Hz.
    Hertz,
    /// z.
    Digital,
}

impl Domain {
    /// From SEED's letter: A, B or D.
    pub(crate) fn from_letter(text: &str) -> Result<Self, RowError> {
        match text.trim().chars().next().map(|letter| letter.to_ascii_uppercase()) {
            Some('A') => Ok(Self::Radians),
            Some('B') => Ok(Self::Hertz),
            Some('D') => Ok(Self::Digital),
            _ => Err(RowError::new("a transfer function is not of type A, B or D")),
        }
    }

    /// What turns its variable into rad/s.
    fn scale(self) -> f64 {
        if self == Self::Hertz { TAU } else { 1.0 }
    }
}

/// A filter, as a file states it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Filter {
    Roots {
        domain: Domain,
        zeros: Vec<Complex<f64>>,
        poles: Vec<Complex<f64>>,
        /// A₀.
        factor: Option<f64>,
        /// Where A₀ makes the filter's size 1.
        factor_hz: Option<f64>,
    },
    /// In rising powers of s, or of 1/z.
    Coefficients { domain: Domain, numerator: Vec<f64>, denominator: Vec<f64> },
    /// Rows of the frequency in Hz, the amplitude, and the phase in degrees.
    List(Vec<[f64; 3]>),
    /// The input, in rising powers of the output.
    Polynomial(Vec<f64>),
}

/// A FIR filter from its listed coefficients, which are the first half if it has the `symmetry`
/// `ODD` or `EVEN`; in SEED's letters, `B` or `C`.
pub(crate) fn unfolded(listed: Vec<f64>, symmetry: &str) -> Filter {
    let skipped = match symmetry.to_ascii_uppercase().as_str() {
        "EVEN" | "C" => 0,
        "ODD" | "B" => 1,
        _ => listed.len(),
    };
    let numerator = listed.iter().chain(listed.iter().rev().skip(skipped)).copied().collect();
    Filter::Coefficients { domain: Domain::Digital, numerator, denominator: Vec::new() }
}

impl Filter {
    /// The factor that the file gives the built filter, and the frequency for which it is meant.
    pub(super) fn stated_factor(&self) -> Option<(f64, Option<f64>)> {
        match self {
            Self::Roots { domain, zeros, poles, factor, factor_hz } => {
                let to_radians = domain.scale().powi(poles.len() as i32 - zeros.len() as i32);
                Some((factor.filter(|&factor| factor != 0.0)? * to_radians, *factor_hz))
            }
            Self::List(_) => Some((1.0, None)),
            _ => None,
        }
    }

    /// The size below which the built filter cannot be normalised.
    pub(super) fn least_size(&self) -> f64 {
        match self {
            Self::Roots { domain: Domain::Digital, .. }
            | Self::Coefficients { domain: Domain::Digital, .. } => DIGITAL_ZERO,
            _ => 0.0,
        }
    }

    /// `None` if it is the same at all frequencies.
    pub(super) fn build(
        &self,
        rate_hz: Option<f64>,
        correction_s: f64,
    ) -> Result<Option<ResponseStage>, RowError> {
        // The stage leads by so many samples and so many seconds.
        let digital = |numerator: Vec<f64>, denominator: Vec<f64>, lead: f64, lead_s: f64| {
            if numerator.len() < 2 && denominator.len() < 2 {
                return Ok(None);
            }
            let rate_hz = rate_hz.ok_or_else(|| {
                RowError::new("neither a digital stage nor its channel has a sample rate")
            })?;
            let seconds = lead / rate_hz + lead_s;
            let (rate, correction) = (Frequency::hz(rate_hz), Seconds::new(seconds));
            Ok(Some(ResponseStage::Digital { numerator, denominator, rate, correction }))
        };
        match self {
            Self::Roots { domain, zeros, poles, .. } => {
                Limit::Roots.check_item(zeros.len().max(poles.len()))?;
                if *domain == Domain::Digital {
                    // Π (z − root) leads Π (1 − root / z) by a sample for each root.
                    let lead = zeros.len() as f64 - poles.len() as f64;
                    return digital(expanded(zeros), expanded(poles), lead, correction_s);
                }
                let [zeros, poles] = [zeros, poles]
                    .map(|roots| roots.iter().map(|it| it * domain.scale()).collect());
                Ok(Some(ResponseStage::Analogue { zeros, poles }))
            }
            Self::Coefficients { domain: Domain::Digital, numerator, denominator } => {
                // A lone denominator only scales the filter.
                let denominator = if denominator.len() < 2 { &[][..] } else { denominator };
                // Recorders stamp the output of a symmetric filter at its middle, whatever the file says.
                let is_symmetric =
                    denominator.is_empty() && numerator.iter().eq(numerator.iter().rev());
                let middle = (numerator.len() as f64 - 1.0) / 2.0;
                let (lead, lead_s) = if is_symmetric { (middle, 0.0) } else { (0.0, correction_s) };
                digital(numerator.clone(), denominator.to_vec(), lead, lead_s)
            }
            Self::Coefficients { domain, numerator, denominator } => {
                Limit::Roots.check_item(numerator.len().max(denominator.len()))?;
                let is_constant = numerator.len() < 2 && denominator.len() < 2;
                let [numerator, denominator] = [numerator, denominator].map(|terms| {
                    (0..)
                        .zip(terms)
                        .map(|(power, term)| term / domain.scale().powi(power))
                        .collect()
                });
                let stage = ResponseStage::AnalogueCoefficients { numerator, denominator };
                Ok((!is_constant).then_some(stage))
            }
            Self::List(rows) => listed(rows).map(Some),
            Self::Polynomial(_) => Ok(None),
        }
    }
}

fn listed(rows: &[[f64; 3]]) -> Result<ResponseStage, RowError> {
    // A row at 0 Hz has no place on a logarithmic axis.
    let mut rows: Vec<&[f64; 3]> = rows.iter().filter(|row| row[0] > 0.0).collect();
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    rows.dedup_by_key(|row| row[0]);
    if rows.len() < 2 || rows.iter().any(|row| row[1] <= 0.0) {
        return Err(RowError::new("a response list needs two frequencies, and amplitudes above 0"));
    }
    let sample = |&[hz, amplitude, degrees]: &[f64; 3]| ResponseSample {
        frequency: Frequency::hz(hz),
        amplitude,
        phase: Angle::degrees(degrees),
    };
    Ok(ResponseStage::List(rows.into_iter().map(sample).collect()))
}

/// The coefficients of Π (1 − root z⁻¹).
fn expanded(roots: &[Complex<f64>]) -> Vec<f64> {
    let mut terms = vec![Complex::from(1.0)];
    for root in roots {
        terms.push(Complex::default());
        for index in (1..terms.len()).rev() {
            terms[index] = terms[index] - root * terms[index - 1];
        }
    }
    terms.into_iter().map(|term| term.re).collect()
}
