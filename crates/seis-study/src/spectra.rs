//! Moment magnitude, corner frequency, stress drop and radiated energy of one earthquake, from its
//! S-wave spectra: what `seis spectra` does. The method is [`seis_egf::energy`].
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::spectra::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.records = vec!["records.mseed".into()];
//! settings.input.stations = Some("stations.xml".into());
//! settings.input.events = Some("events.xml".into());
//!
//! let run = spectra::run(&settings, &Silent)?;
//! println!("Mw {:.2}", run.solution.mw);
//! run.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod figures;
mod load;
pub(crate) mod report;
mod settings;

use seis_core::Observer;
use seis_egf::energy::Problem;
pub use settings::{Input, Settings};

use crate::output::checkpoint;
use crate::recording::Recording;
use crate::{Failure, Run};

/// The source's parameters, and each station's spectrum.
pub type Solution = seis_egf::energy::Budget;

/// Reads the records of one event, and fits its source and the stations' attenuation.
///
/// # Errors
///
/// A file that cannot be read, an event that is not named or has no place, or records of which no
/// station gives a usable spectrum.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("spectra", settings, |output| {
        settings.energy.validate()?;
        let unit = settings.input.units.as_deref().map(str::parse).transpose()?;
        let Recording { records, inventory, model } = load::all(settings, &mut output.warnings)?;
        output.title(format!("The source of event {}, from its S spectra", records.event().id));
        checkpoint(observer, "spectra")?;
        let problem = Problem::new(&records, &inventory, &model).with_unit(unit);
        let budget = seis_egf::energy::solve(&problem, &settings.energy, &settings.screen)?;
        output.store_fields(&budget)?;
        report::headlines(output, &budget);
        output.heading("Source");
        report::source(output, &budget, "source");
        output.heading("Stations");
        report::stations(output, &budget, "stations");
        Ok(budget)
    })
}
