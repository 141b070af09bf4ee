//! The stages of a channel's response.

use std::f64::consts::TAU;

use roxmltree::Node;
use seis_core::{Complex, Frequency, Motion, Response, ResponseStage, Seconds};

use crate::limits::Limit;
use crate::table::RowError;
use crate::xml::{children, find, number, text};

/// `None` if the channel lists no stages, or does not record ground motion.
pub(super) fn response(channel: Node<'_, '_>) -> Result<Option<Response>, RowError> {
    let Some(response) = find(channel, "Response") else { return Ok(None) };
    let first_filter = find(response, "Stage")
        .and_then(|stage| stage.children().find_map(|filter| text(filter, "InputUnits/Name")));
    let Some((input, size)) = first_filter.and_then(|unit| Motion::from_unit(unit).ok()) else {
        return Ok(None);
    };
    let mut stages = vec![ResponseStage::Gain(size.recip())];
    for stage in children(response, "Stage") {
        let gain = number(stage, "StageGain/Value")?
            .ok_or_else(|| RowError::new("a stage has no gain"))?;
        let gain_hz = number(stage, "StageGain/Frequency")?.unwrap_or(0.0);
        let Some(filter) = filter(stage)? else {
            stages.push(ResponseStage::Gain(gain));
            continue;
        };
        // A stage's gain is its whole factor at that frequency, unless its own normalisation is for it.
        let stated = number(stage, "PolesZeros/NormalizationFactor")?;
        let is_normalised = number(stage, "PolesZeros/NormalizationFrequency")? == Some(gain_hz);
        let size = filter.at(Frequency::hz(gain_hz)).norm_sqr().sqrt();
        let factor = match (stated, &filter) {
            (Some(stated), ResponseStage::Analogue { zeros, poles })
                if is_normalised || !size.is_normal() =>
            {
                stated * root_scale(stage).powi(poles.len() as i32 - zeros.len() as i32)
            }
            _ => stated.map_or(1.0, f64::signum) / size,
        };
        stages.extend([filter, ResponseStage::Gain(gain * factor)]);
    }
    Ok(Some(Response::new(input, stages)?))
}

fn is_of_type(stage: Node<'_, '_>, word: &str) -> bool {
    let kind = text(stage, "PolesZeros/PzTransferFunctionType")
        .or_else(|| text(stage, "Coefficients/CfTransferFunctionType"));
    kind.is_some_and(|kind| kind.to_ascii_uppercase().contains(word))
}

/// What turns a stage's roots into rad/s.
fn root_scale(stage: Node<'_, '_>) -> f64 {
    if is_of_type(stage, "HERTZ") { TAU } else { 1.0 }
}

fn filter(stage: Node<'_, '_>) -> Result<Option<ResponseStage>, RowError> {
    if let Some(name) =
        ["ResponseList", "Polynomial"].into_iter().find(|name| find(stage, name).is_some())
    {
        return Err(RowError::new(format!("a {name} stage is not supported")));
    }
    let values = |node: Node<'_, '_>, name: &str| -> Result<Vec<f64>, RowError> {
        children(node, name)
            .map(|value| {
                value
                    .text()
                    .unwrap_or("")
                    .trim()
                    .parse()
                    .map_err(|_| RowError::new(format!("a {name} is not a number")))
            })
            .collect()
    };
    let (numerator, denominator, is_symmetric) = if let Some(node) = find(stage, "PolesZeros") {
        let scale = root_scale(stage);
        let root = |root: Node<'_, '_>| {
            Ok(Complex::new(
                number(root, "Real")?.unwrap_or(0.0),
                number(root, "Imaginary")?.unwrap_or(0.0),
            ) * scale)
        };
        let roots = |name| {
            Limit::Roots.check_item(children(node, name).count())?;
            children(node, name).map(root).collect::<Result<Vec<_>, RowError>>()
        };
        if !is_of_type(stage, "DIGITAL") {
            return Ok(Some(ResponseStage::Analogue {
                zeros: roots("Zero")?,
                poles: roots("Pole")?,
            }));
        }
        (expanded(&roots("Zero")?), expanded(&roots("Pole")?), false)
    } else if let Some(node) = find(stage, "FIR") {
        let half = values(node, "NumeratorCoefficient")?;
        let skipped = match text(node, "Symmetry").map(str::to_ascii_uppercase).as_deref() {
            Some("EVEN") => 0,
            Some("ODD") => 1,
            _ => half.len(),
        };
        let whole: Vec<f64> = half.iter().chain(half.iter().rev().skip(skipped)).copied().collect();
        (whole, Vec::new(), true)
    } else if let Some(node) = find(stage, "Coefficients") {
        (values(node, "Numerator")?, values(node, "Denominator")?, true)
    } else {
        return Ok(None);
    };
    if numerator.len() < 2 && denominator.len() < 2 {
        return Ok(None);
    }
    if is_of_type(stage, "ANALOG") {
        return Err(RowError::new("an analogue stage given by coefficients is not supported"));
    }
    let rate = number(stage, "Decimation/InputSampleRate")?
        .ok_or_else(|| RowError::new("a digital stage has no input sample rate"))?;
    // Recorders stamp the output of a symmetric filter at its middle, whatever the file says.
    let is_symmetric =
        is_symmetric && denominator.is_empty() && numerator.iter().eq(numerator.iter().rev());
    let correction = if is_symmetric {
        (numerator.len() - 1) as f64 / (2.0 * rate)
    } else {
        number(stage, "Decimation/Correction")?.unwrap_or(0.0)
    };
    Ok(Some(ResponseStage::Digital {
        numerator,
        denominator,
        rate: Frequency::hz(rate),
        correction: Seconds::new(correction),
    }))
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
