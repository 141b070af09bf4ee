//! The source from S spectra, on closed forms and on synthetic events.

mod coverage;
mod faults;
mod pulses;
mod synthetic;

use seis_egf::energy::Budget;

/// The message of the first warning with this code.
fn warning<'a>(budget: &'a Budget, code: &str) -> Option<&'a str> {
    budget.warnings.iter().find(|warning| warning.code == code).map(|warning| &*warning.message)
}
