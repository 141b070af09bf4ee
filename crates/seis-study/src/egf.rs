//! Corner frequency, stress drop and apparent source time functions (ASTFs), from a mainshock and
//! small events next to it: what `seis egf` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::egf::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.main = vec!["records/main".into()];
//! settings.input.egf = vec!["records/egf".into()];
//! egf::run(&settings, &Silent)?.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod load;
mod report;

/// The figures of the report, and that of a matched filter.
pub mod figures {
    pub use crate::figures::{
        astfs, detections, directivity, ranking, source_spectra, spectral_ratios, station_map,
        waveform_fits,
    };
}

use seis_core::{Observer, StopReason, Trace};
use seis_egf::energy::{self, Budget};
use seis_egf::selection::{Ranking, rank};

use crate::output::checkpoint;
pub use crate::rupture::Settings;
use crate::{Error, Failure, Output, Run};

/// What the records say before any fault is assumed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// Corner frequencies, stress drops and ASTFs.
    pub ratios: seis_egf::Solution,
    /// The EGFs in order of likeness, if there are several.
    pub ranking: Option<Ranking>,
    /// Moment and radiated energy, if the stations have responses.
    pub energy: Option<Budget>,
    /// Why it stopped. A cancelled run has the ASTFs that were finished, and no ranking or energy.
    pub stop: StopReason,
}

/// Reads the records, fits their spectral ratios and deconvolves them.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("egf", settings, |output| {
        let problem = load::problem(settings, &mut output.warnings)?;
        output.title(format!(
            "The source of event {}, from empirical Green's functions",
            problem.main().event().id
        ));
        let solution = add_to(output, &problem, settings, observer)?;
        if let Some(reason) = solution.refusal() {
            output.refuse(reason);
        }
        Ok(solution)
    })
}

impl Solution {
    fn is_empty(&self) -> bool {
        self.ratios.spectral.is_empty() && self.ratios.accepted_astfs().is_empty()
    }

    /// Why the pair gives nothing that can be quoted, if it does not.
    fn refusal(&self) -> Option<String> {
        let ratios = &self.ratios;
        let has_corner = ratios.spectral.values().any(|spectrum| spectrum.corner_resolved);
        let pair = ratios.pairs.iter().find(|pair| pair.egf == ratios.egf);
        match pair.filter(|pair| !pair.faults.is_empty() && !has_corner) {
            Some(pair) => Some(format!(
                "no corner is resolved, and {} is not a suitable EGF: {}",
                pair.egf,
                pair.faults.join("; ")
            )),
            None => self.is_empty().then(|| {
                "the records support neither a spectral ratio nor an ASTF; the report gives each channel's reason".into()
            }),
        }
    }
}

/// Analyses the records, and adds the result to a study's output.
pub(crate) fn add_to(
    output: &mut Output,
    problem: &seis_egf::Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    checkpoint(observer, "spectral ratios")?;
    let ratios = seis_egf::solve(problem, &settings.egf, observer)?;
    let goes_on = ratios.stop != StopReason::Cancelled;
    let ranking = (goes_on && problem.egfs().len() > 1)
        .then(|| rank(problem, &settings.ranking))
        .transpose()?;
    let has_response = |trace: &Trace| {
        let time = problem.main().event().time.unwrap_or(trace.start());
        problem.inventory().sensor(trace.id(), time).response().is_some()
    };
    let has_responses = problem.main().traces().iter().any(has_response);
    let energy = match (goes_on && has_responses).then(|| {
        let main = energy::Problem::new(problem.main(), problem.inventory(), problem.model());
        energy::solve(&main, &settings.energy, &settings.egf.screen.shared())
    }) {
        Some(Err(error @ seis_egf::Error::TooFewSpectra { .. })) => {
            output.warn("no_energy_budget", error.to_string());
            None
        }
        other => other.transpose()?,
    };
    let solution = Solution { stop: ratios.stop, ratios, ranking, energy };
    if !goes_on && solution.is_empty() {
        return Err(Error::Cancelled);
    }
    report::add(output, problem, &solution)?;
    Ok(solution)
}
