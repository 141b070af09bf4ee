//! The stages of a stream: its sensor, then its recorder's analogue filters, gain and digital filters.

use std::collections::HashMap;

use roxmltree::Node;
use seis_core::{Complex, Frequency};

use super::rate;
use crate::error::quoted;
use crate::fields;
use crate::stations::stages::{Domain, Filter, Stage, fill_rates, unfolded};
use crate::table::RowError;
use crate::xml::{attribute, children, number, text};

/// No recorder has more filters than this, and a file may name a long one any number of times.
const MAX_FILTERS: usize = 100;

/// The sensors, recorders and filters, by their `publicID`.
pub(super) struct Instruments<'a>(HashMap<&'a str, Node<'a, 'a>>);

impl<'a> Instruments<'a> {
    pub(super) fn of(inventory: Node<'a, 'a>) -> Self {
        let named =
            inventory.children().filter_map(|node| Some((node.attribute("publicID")?, node)));
        Self(named.collect())
    }

    fn get(&self, id: &str) -> Result<Node<'a, 'a>, RowError> {
        let missing = || RowError::new(format!("{} is not in the file", quoted(id)));
        self.0.get(id).copied().ok_or_else(missing)
    }

    pub(super) fn sensor_units(&self, stream: Node<'_, '_>) -> Option<String> {
        text(self.get(attribute(stream, "sensor")).ok()?, "unit").map(Into::into)
    }

    /// None if the file goes only down to the channels.
    pub(super) fn stages(
        &self,
        stream: Node<'_, '_>,
        stream_rate: Option<Frequency>,
    ) -> Result<Vec<Stage>, RowError> {
        let sensor = self.get(attribute(stream, "sensor")).ok();
        let Some(response) = sensor.and_then(|it| self.get(attribute(it, "response")).ok()) else {
            return Ok(Vec::new());
        };
        let mut stages = vec![Stage { input_units: self.sensor_units(stream), ..stage(response)? }];
        // Without the recorder's gain, only the sensitivity can scale the stages.
        let Ok(recorder) = self.get(attribute(stream, "datalogger")) else {
            stages.push(Stage::default());
            return Ok(stages);
        };
        let has_our_rate = |node: &Node<'_, '_>| {
            let part = |name| fields::finite(attribute(*node, name));
            rate(part("sampleRateNumerator"), part("sampleRateDenominator")) == stream_rate
        };
        let chains = children(recorder, "decimation").find(has_our_rate);
        let chain = |name| {
            let ids = chains.and_then(|node| text(node, name)).unwrap_or("").split_whitespace();
            if ids.clone().count() > MAX_FILTERS {
                return Err(RowError::new(format!("it has over {MAX_FILTERS} filters")));
            }
            ids.map(|id| stage(self.get(id)?)).collect::<Result<Vec<_>, RowError>>()
        };
        stages.extend(chain("analogueFilterChain")?);
        stages.push(Stage { gain: number(recorder, "gain")?, ..Stage::default() });
        stages.extend(chain("digitalFilterChain")?);
        fill_rates(&mut stages, stream_rate);
        // This format counts a correction in samples.
        for stage in &mut stages {
            stage.correction_s = stage.correction_s.zip(stage.input_rate_hz).map(|(n, hz)| n / hz);
        }
        Ok(stages)
    }
}

/// The numbers of a list such as `1 2 3` or `(1,2) (3,4)`.
fn numbers(node: Node<'_, '_>, name: &str) -> Result<Vec<f64>, RowError> {
    let is_gap = |letter: char| letter.is_whitespace() || "(),".contains(letter);
    let words = text(node, name).unwrap_or("").split(is_gap).filter(|word| !word.is_empty());
    words.map(|word| fields::number(name, word)).collect()
}

fn groups<const N: usize>(node: Node<'_, '_>, name: &str) -> Result<Vec<[f64; N]>, RowError> {
    let all = numbers(node, name)?;
    match all.as_chunks() {
        (groups, []) => Ok(groups.to_vec()),
        _ => Err(RowError::new(format!("the {name} are not in groups of {N} numbers"))),
    }
}

fn stage(node: Node<'_, '_>) -> Result<Stage, RowError> {
    let domain = |usual| Domain::from_letter(text(node, "type").unwrap_or(usual));
    let roots = |name| {
        let pairs = groups(node, name)?.into_iter();
        Ok::<_, RowError>(pairs.map(|[real, imaginary]| Complex::new(real, imaginary)).collect())
    };
    let filter = match node.tag_name().name() {
        "responsePAZ" => Filter::Roots {
            domain: domain("A")?,
            zeros: roots("zeros")?,
            poles: roots("poles")?,
            factor: number(node, "normalizationFactor")?,
            factor_hz: number(node, "normalizationFrequency")?,
        },
        "responseFIR" => {
            unfolded(numbers(node, "coefficients")?, text(node, "symmetry").unwrap_or(""))
        }
        "responseIIR" => Filter::Coefficients {
            domain: domain("D")?,
            numerator: numbers(node, "numerators")?,
            denominator: numbers(node, "denominators")?,
        },
        "responseFAP" => Filter::List(groups(node, "tuples")?),
        "responsePolynomial" => Filter::Polynomial(numbers(node, "coefficients")?),
        other => return Err(RowError::new(format!("{} is no filter", quoted(other)))),
    };
    Ok(Stage {
        filter: Some(filter),
        gain: number(node, "gain")?,
        gain_hz: number(node, "gainFrequency")?,
        decimation: number(node, "decimationFactor")?,
        correction_s: number(node, "correction")?,
        ..Stage::default()
    })
}
