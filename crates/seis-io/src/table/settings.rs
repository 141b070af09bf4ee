use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What a table cannot say for itself. Whatever is left unset is told from the content.
///
/// ```
/// let settings: seis_io::TableSettings = toml::from_str(
///     r#"
///     date_order = "day_first"
///     columns = { latitude = "Širina", magnitude = "7" }
///     units = { depth = "m" }
///     "#,
/// )?;
/// assert_eq!(settings.columns["latitude"], "Širina");
/// # Ok::<(), toml::de::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TableSettings {
    /// The encoding of text that is not Unicode, such as `windows-1250`.
    pub encoding: Option<String>,
    /// What separates cells; a space stands for any run of white space.
    pub delimiter: Option<char>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// How to read 03/04/2020.
    pub date_order: Option<DateOrder>,
    /// The first of the hundred years in which two-digit years fall.
    pub two_digit_years_from: Option<i32>,
    /// The calendar of dates before 15 October 1582.
    pub calendar: Calendar,
    /// How far times that state no zone are ahead of UTC. Unset, they are UTC.
    pub utc_offset_hours: Option<f64>,
    /// What a time that is a bare number counts.
    pub numeric_time: Option<NumericTime>,
    /// What the `depth` column of a velocity model lists.
    pub model_depths: Option<ModelDepths>,
    /// Vp/Vs for a velocity model that gives no Vs. Unset, it is √3, with a warning.
    pub vp_vs: Option<f64>,
    /// The names of the columns, in order, for a table that has no header.
    pub header: Vec<String>,
    /// From our name of a column to its header in the file, or to its position counted from 1. An
    /// empty text means that the column is not to be read. The same settings can serve several
    /// tables: where the header is absent, the usual names are tried.
    pub columns: BTreeMap<String, String>,
    /// From our name of a column to its unit, such as `m`. It overrides the header.
    pub units: BTreeMap<String, String>,
}

impl TableSettings {
    pub(super) fn validate(&self) -> Result<(), String> {
        if self
            .delimiter
            .is_some_and(|mark| !mark.is_ascii() || mark.is_alphanumeric() || "\"\n".contains(mark))
        {
            return Err(
                "the table setting `delimiter` must be ASCII punctuation, a tab or a space".into(),
            );
        }
        for (name, value, low, high) in [
            ("the table setting `utc_offset_hours`", self.utc_offset_hours, -14.0, 14.0),
            ("the table setting `vp_vs`", self.vp_vs, 1.01, 20.0),
            (
                "the table setting `two_digit_years_from`",
                self.two_digit_years_from.map(f64::from),
                0.0,
                9000.0,
            ),
        ] {
            seis_core::check::within(name, value.unwrap_or(low), low, high)
                .map_err(|error| error.to_string())?;
        }
        Ok(())
    }
}

/// What parts the whole of a number from its fraction. The other mark groups thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

/// The order of a date that does not start with a four-digit year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateOrder {
    /// 03/04/2020 is 3 April.
    DayFirst,
    /// 03/04/2020 is 4 March.
    MonthFirst,
    /// 20/04/03 is 3 April of a year that ends in 20.
    YearFirst,
}

/// How dates before 15 October 1582 are read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Calendar {
    /// Dates keep their numbers. A 29 February that only the Julian calendar has, as in 1500,
    /// becomes 1 March, with a warning.
    #[default]
    AsWritten,
    /// Dates are Julian and are converted: 1500-02-29 becomes 1500-03-10.
    Julian,
}

/// What a time that is a bare number counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NumericTime {
    /// Seconds since 1970.
    UnixSeconds,
    /// Milliseconds since 1970.
    UnixMilliseconds,
    /// Years, as in 2020.994.
    DecimalYears,
    /// Days since 30 December 1899, as spreadsheets count them.
    SpreadsheetDays,
    /// Days since any one moment, such as a mainshock, which is put at the start of 1970.
    Days,
}

/// What the depths of a velocity model are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelDepths {
    /// The tops of uniform layers.
    Layers,
    /// Nodes joined by linear gradients.
    Gradients,
}
