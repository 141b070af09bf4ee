//! Range checks whose errors name the value. Each rejects NaN and infinities.
//!
//! ```
//! let error = seis_core::check::within("dip (degrees)", 120.0, 0.0, 90.0).unwrap_err();
//! assert_eq!(error.to_string(), "dip (degrees) is 120, but must be between 0 and 90");
//! ```

use crate::Error;

/// Passes any finite `value`.
pub fn finite(name: &str, value: f64) -> Result<f64, Error> {
    that(name, value, true, || "a finite number".into())
}

/// Passes a `value` above zero.
pub fn positive(name: &str, value: f64) -> Result<f64, Error> {
    that(name, value, value > 0.0, || "above zero".into())
}

/// Passes a `value` of `low` or more.
pub fn at_least(name: &str, value: f64, low: f64) -> Result<f64, Error> {
    that(name, value, value >= low, || format!("at least {low}"))
}

/// Passes a `value` from `low` to `high`, both included.
pub fn within(name: &str, value: f64, low: f64, high: f64) -> Result<f64, Error> {
    that(name, value, (low..=high).contains(&value), || format!("between {low} and {high}"))
}

/// Passes a count from `low` to `high`, both included.
pub fn count(name: &str, value: usize, low: usize, high: usize) -> Result<usize, Error> {
    within(name, value as f64, low as f64, high as f64).map(|_| value)
}

/// Passes a finite `value` if `holds`; `expected` completes the words "must be".
#[doc(hidden)]
pub fn that(
    name: &str,
    value: f64,
    holds: bool,
    expected: impl FnOnce() -> String,
) -> Result<f64, Error> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::OutOfRange { name: name.into(), value, expected: expected() })
    }
}

/// A setting's name, its value if it is set, and the least and greatest that it may be.
#[doc(hidden)]
pub type Setting<'a> = (&'a str, Option<f64>, (f64, f64));

/// Passes a table of settings if each one that is set lies [`within`] its range.
#[doc(hidden)]
pub fn settings(table: &[Setting<'_>]) -> Result<(), Error> {
    table.iter().try_for_each(|&(name, value, (low, high))| {
        value.map_or(Ok(()), |value| within(name, value, low, high).map(drop))
    })
}
