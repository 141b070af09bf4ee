//! One blockette of a response (SEED manual 2.4, chapters 5 and 6).

use seis_core::Complex;

use crate::fields::{number, optional};
use crate::stations::stages::{Domain, Filter, Stage, unfolded};
use crate::table::RowError;

/// What follows a field's label.
pub(super) fn value(rest: &str) -> &str {
    rest.split_once(':').map_or(rest, |pair| pair.1).trim()
}

pub(super) struct Blockette<'a> {
    kind: u8,
    /// The number and the text of each field. Those of a list repeat.
    fields: Vec<(u8, &'a str)>,
}

impl<'a> Blockette<'a> {
    pub(super) fn new(kind: u8) -> Self {
        Self { kind, fields: Vec::new() }
    }

    /// Whether a line with these numbers belongs to it, and does not start another.
    pub(super) fn goes_on_with(&self, kind: u8, field: u8) -> bool {
        // Blockette 60 only tells the stage of those that follow it.
        kind == self.kind && kind != 60 && self.fields.first().is_some_and(|first| field > first.0)
    }

    pub(super) fn push(&mut self, field: u8, rest: &'a str) {
        self.fields.push((field, rest));
    }

    /// The first word of a field's value.
    fn word(&self, field: u8) -> &'a str {
        let rest = self.fields.iter().find(|own| own.0 == field).map_or("", |own| own.1);
        value(rest).split_whitespace().next().unwrap_or("")
    }

    fn number(&self, field: u8) -> Result<Option<f64>, RowError> {
        optional(&self.name(field), self.word(field))
    }

    fn name(&self, field: u8) -> String {
        format!("B{:03}F{field:02}", self.kind)
    }

    /// The first `N` numbers after the index in each row of a list, whose length is in the field
    /// before it.
    fn rows<const N: usize>(&self, field: u8) -> Result<Vec<[f64; N]>, RowError> {
        let (name, mut rows) = (self.name(field), Vec::new());
        for (_, rest) in self.fields.iter().filter(|own| own.0 == field) {
            let mut words = rest.split_whitespace();
            // Some programs leave the index out of a response list, whose rows have five numbers.
            if N != 5 || words.clone().count() > N {
                words.next();
            }
            let mut row = [0.0; N];
            for cell in &mut row {
                *cell = number(&name, words.next().unwrap_or(""))?;
            }
            rows.push(row);
        }
        let count = number(&self.name(field - 1), self.word(field - 1));
        let count =
            count.map_err(|error| RowError::new(format!("{error}: the file may be cut")))?;
        if count != rows.len() as f64 {
            let found = rows.len();
            return Err(RowError::new(format!("{name} has {found} of its {count} rows")));
        }
        Ok(rows)
    }

    fn column(&self, field: u8) -> Result<Vec<f64>, RowError> {
        Ok(self.rows::<1>(field)?.into_flattened())
    }

    fn roots(&self, field: u8) -> Result<Vec<Complex<f64>>, RowError> {
        Ok(self.rows(field)?.into_iter().map(|[real, imag]| Complex::new(real, imag)).collect())
    }

    /// `None` for those of the dictionary, which follow a blockette 60 that gives it.
    pub(super) fn stage_number(&self) -> Result<Option<u32>, RowError> {
        let field = match self.kind {
            53 | 54 | 62 => 4,
            55..=58 | 61 => 3,
            60 if !self.word(4).is_empty() => 4,
            _ => return Ok(None),
        };
        Ok(Some(number(&self.name(field), self.word(field))? as u32))
    }

    /// The field of its input units. That of its output units is the next.
    fn units_field(&self) -> Option<u8> {
        match self.kind {
            55 | 56 => Some(4),
            53 | 54 | 62 | 45 => Some(5),
            61 | 41 | 43 | 44 | 42 => Some(6),
            _ => None,
        }
    }

    pub(super) fn gives_counts(&self) -> bool {
        let output = self.units_field().map_or("", |field| self.word(field + 1));
        output.to_ascii_uppercase().starts_with("COUNT") || matches!(self.kind, 47 | 57)
    }

    fn filter(&self) -> Result<Option<Filter>, RowError> {
        // A dictionary blockette has the fields of its twin, mostly one place further on.
        let (shift, type_field) = if self.kind < 50 { (1, 5) } else { (0, 3) };
        let domain = || Domain::from_letter(self.word(type_field));
        Ok(Some(match self.kind {
            53 | 43 => Filter::Roots {
                domain: domain()?,
                factor: self.number(7 + shift)?,
                factor_hz: self.number(8 + shift)?,
                zeros: self.roots(10 + shift)?,
                poles: self.roots(15 + shift)?,
            },
            54 | 44 => Filter::Coefficients {
                domain: domain()?,
                numerator: self.column(8 + shift)?,
                denominator: self.column(11 + shift)?,
            },
            55 | 45 => {
                let rows = self.rows(7 + shift)?.into_iter();
                Filter::List(
                    rows.map(|[hz, amplitude, _, phase, _]| [hz, amplitude, phase]).collect(),
                )
            }
            61 | 41 => unfolded(self.column(9)?, self.word(5)),
            62 | 42 => Filter::Polynomial(self.column(15 + shift)?),
            56 | 46 => {
                return Err(RowError::new("a stage is given only by its corner frequencies"));
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn add_to(&self, stage: &mut Stage) -> Result<(), RowError> {
        let shift = u8::from(self.kind < 50);
        match self.kind {
            57 | 47 => {
                stage.input_rate_hz = self.number(4 + shift)?;
                stage.decimation = self.number(5 + shift)?;
                stage.correction_s = self.number(8 + shift)?;
            }
            58 | 48 => {
                // The frequency comes after the gain, so with it the gain is whole.
                stage.gain_hz = Some(number(&self.name(5 + shift), self.word(5 + shift))?);
                stage.gain = self.number(4 + shift)?;
            }
            _ => {}
        }
        let units = self.units_field().map(|field| self.word(field)).filter(|it| !it.is_empty());
        stage.input_units = stage.input_units.take().or(units.map(Into::into));
        let Some(filter) = self.filter()? else { return Ok(()) };
        stage.filter = Some(match stage.filter.take() {
            Some(first) => joined(first, filter)?,
            None => filter,
        });
        Ok(())
    }
}

/// Two filters of one stage: a long list of coefficients goes on in a second blockette.
fn joined(first: Filter, second: Filter) -> Result<Filter, RowError> {
    let is_empty = |filter: &Filter| match filter {
        Filter::Coefficients { numerator, denominator, .. } => {
            numerator.is_empty() && denominator.is_empty()
        }
        Filter::Roots { zeros, poles, .. } => zeros.is_empty() && poles.is_empty(),
        _ => false,
    };
    match (first, second) {
        (first, second) if is_empty(&second) => Ok(first),
        (first @ Filter::Roots { .. }, second) if first == second => Ok(first),
        (first, second) if is_empty(&first) => Ok(second),
        (
            Filter::Coefficients { domain, mut numerator, mut denominator },
            Filter::Coefficients { numerator: more_above, denominator: more_below, .. },
        ) => {
            numerator.extend(more_above);
            denominator.extend(more_below);
            Ok(Filter::Coefficients { domain, numerator, denominator })
        }
        (Filter::List(mut rows), Filter::List(more)) => {
            rows.extend(more);
            Ok(Filter::List(rows))
        }
        _ => Err(RowError::new("one stage has two filters")),
    }
}
