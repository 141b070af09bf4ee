use seis_core::Estimate;
use seis_io::{Cell, CsvWriter};

/// A table for the report and for a CSV file.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new<R: Into<Vec<Cell>>>(
        header: &[&str],
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        Self {
            header: header.iter().map(|&name| name.into()).collect(),
            rows: rows.into_iter().map(Into::into).collect(),
        }
    }

    /// One row per estimate; each name carries its unit.
    pub(crate) fn of_estimates<'a>(
        estimates: impl IntoIterator<Item = (&'a str, Estimate)>,
    ) -> Self {
        let row = |(name, estimate): (&str, Estimate)| {
            [
                name.into(),
                estimate.value.into(),
                estimate.low.into(),
                estimate.high.into(),
                estimate.level.into(),
            ]
        };
        Self::new(&["parameter", "value", "low", "high", "level"], estimates.into_iter().map(row))
    }

    pub(crate) fn to_csv(&self) -> String {
        let mut csv = CsvWriter::new(&self.header);
        self.rows.iter().for_each(|row| csv.row(row.iter().cloned()));
        csv.finish()
    }
}

/// `value` to `digits` significant digits, but never rounded left of the decimal point.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-4..1e6).contains(&size) => {
            format!("{value:.*}", (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{value:.*e}", digits.saturating_sub(1)),
    }
}
