//! The stages of a channel's response.

use roxmltree::Node;
use seis_core::Complex;

use crate::fields;
use crate::stations::stages::{Domain, Filter, Stage, unfolded};
use crate::table::RowError;
use crate::xml::{children, find, number, text};

pub(super) fn stages(channel: Node<'_, '_>) -> Result<Vec<Stage>, RowError> {
    let Some(response) = find(channel, "Response") else { return Ok(Vec::new()) };
    children(response, "Stage").map(stage).collect()
}

fn stage(node: Node<'_, '_>) -> Result<Stage, RowError> {
    Ok(Stage {
        filter: filter(node)?,
        input_units: node.children().find_map(|it| text(it, "InputUnits/Name")).map(Into::into),
        gain: number(node, "StageGain/Value")?,
        gain_hz: number(node, "StageGain/Frequency")?,
        input_rate_hz: number(node, "Decimation/InputSampleRate")?,
        decimation: number(node, "Decimation/Factor")?,
        correction_s: number(node, "Decimation/Correction")?,
    })
}

fn domain(kind: Option<&str>, usual: Domain) -> Domain {
    match kind.map(str::to_ascii_uppercase) {
        Some(kind) if kind.contains("DIGITAL") => Domain::Digital,
        Some(kind) if kind.contains("HERTZ") => Domain::Hertz,
        Some(_) => Domain::Radians,
        None => usual,
    }
}

fn values(node: Node<'_, '_>, name: &str) -> Result<Vec<f64>, RowError> {
    children(node, name).map(|it| fields::number(name, it.text().unwrap_or("").trim())).collect()
}

fn roots(node: Node<'_, '_>, name: &str) -> Result<Vec<Complex<f64>>, RowError> {
    let root = |root: Node<'_, '_>| {
        let part = |name| Ok::<_, RowError>(number(root, name)?.unwrap_or(0.0));
        Ok(Complex::new(part("Real")?, part("Imaginary")?))
    };
    children(node, name).map(root).collect()
}

fn filter(stage: Node<'_, '_>) -> Result<Option<Filter>, RowError> {
    let filter = if let Some(node) = find(stage, "PolesZeros") {
        Filter::Roots {
            domain: domain(text(node, "PzTransferFunctionType"), Domain::Radians),
            zeros: roots(node, "Zero")?,
            poles: roots(node, "Pole")?,
            factor: number(node, "NormalizationFactor")?,
            factor_hz: number(node, "NormalizationFrequency")?,
        }
    } else if let Some(node) = find(stage, "FIR") {
        unfolded(values(node, "NumeratorCoefficient")?, text(node, "Symmetry").unwrap_or(""))
    } else if let Some(node) = find(stage, "Coefficients") {
        Filter::Coefficients {
            domain: domain(text(node, "CfTransferFunctionType"), Domain::Digital),
            numerator: values(node, "Numerator")?,
            denominator: values(node, "Denominator")?,
        }
    } else if let Some(node) = find(stage, "ResponseList") {
        let row = |row: Node<'_, '_>| {
            let cell = |name| fields::number(name, text(row, name).unwrap_or(""));
            Ok([cell("Frequency")?, cell("Amplitude")?, cell("Phase")?])
        };
        Filter::List(
            children(node, "ResponseListElement").map(row).collect::<Result<_, RowError>>()?,
        )
    } else if let Some(node) = find(stage, "Polynomial") {
        Filter::Polynomial(values(node, "Coefficient")?)
    } else {
        return Ok(None);
    };
    Ok(Some(filter))
}
