//! From apparent source time functions (ASTFs) to a rupture model: what `seis kinematic` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::kinematic::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.astfs = Some("astfs.csv".into());
//! settings.source.fault = Some("130/84".parse()?);
//! settings.source.mw = Some(6.4);
//! kinematic::run(&settings, &Silent)?.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod extras;
pub(crate) mod load;
mod report;
mod summary;

/// The figures of the report. Those of any slip map are in [`slip::figures`](crate::slip::figures).
pub mod figures {
    pub use crate::figures::{
        astf_fits, correlation_matrix, grid_scores, line_source, marginals, mean_slip,
        plane_evidence, record_fits, resolution, rupture, scan, second_moments, sensitivity,
    };
}

use seis_core::{Astf, EgfWindow, Event, Observer, StopReason, Ticker, VelocityModel};
use seis_egf::spectral::WaveSpectrum;
use seis_kinematic::line::{self, LineFit};
use seis_kinematic::{PlaneChoice, Resolution, ScenarioResult};

pub use crate::rupture::Settings;
use crate::slip::Statics;
use crate::{Error, Failure, Output, Run};

/// What the ASTFs say of the rupture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The rupture model.
    pub inversion: seis_kinematic::Solution,
    /// The stress change and fracture energy of its best slip map.
    pub statics: Statics,
    /// The line source that fits the durations, if there are enough stations.
    pub line_source: Option<LineFit>,
    /// The evidence for each nodal plane, if asked for.
    pub planes: Option<PlaneChoice>,
    /// The inversion under changed settings, if asked for.
    pub sensitivity: Vec<ScenarioResult>,
    /// The recovery of synthetic patches, if asked for.
    pub resolution: Vec<Resolution>,
    /// Why it stopped. A cancelled run has the best model so far, and only the further analyses
    /// that were finished.
    pub stop: StopReason,
}

/// Reads the ASTFs and inverts them.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("kinematic", settings, |output| {
        let path = settings
            .input
            .astfs
            .as_ref()
            .ok_or(Error::Missing { what: "the file of ASTFs", flag: "--astfs FILE" })?;
        let event = settings.source.applied_to(Event::default())?;
        load::plane_and_moment(&event)?;
        let astfs = seis_io::read_astfs(path, &settings.tables)?.take(&mut output.warnings);
        let model = settings.model(&mut output.warnings)?;
        output.title("A rupture model from apparent source time functions");
        add_to(output, Data::Astfs(astfs), &event, &model, settings, observer)
    })
}

/// What is inverted.
pub(crate) enum Data<'a> {
    Astfs(Vec<Astf>),
    /// The records of a pair, with the spectrum whose stress drop the summary shows.
    Records(Vec<EgfWindow>, Option<(seis_core::Wave, &'a WaveSpectrum)>),
}

/// Inverts `data`, and adds the result to a study's output.
pub(crate) fn add_to(
    output: &mut Output,
    data: Data<'_>,
    event: &Event,
    model: &VelocityModel,
    Settings { source, extras, kinematic, .. }: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let spectrum = match data {
        Data::Astfs(_) => None,
        Data::Records(_, spectrum) => spectrum,
    };
    let problem = load::problem(data, event, model, source)?;
    let auxiliary = extras::auxiliary_plane(event, extras)?;
    let ticker = Ticker::new(observer);
    let inversion = seis_kinematic::solve(&problem, kinematic, &ticker)?;
    let mut line_settings = line::Settings::default();
    (line_settings.seed, line_settings.level) = (kinematic.seed, kinematic.level);
    let line_source = (!ticker.is_cancelled())
        .then(|| line::fit(problem.astfs(), &line_settings))
        .and_then(|fit| fit.map_err(|error| output.warn("no_line_source", error.to_string())).ok());
    let planes = extras::if_finished(auxiliary, &ticker, |other| {
        Ok(seis_kinematic::compare_planes(&problem, other, kinematic, &ticker)?)
    })?;
    let sensitivity = extras::if_finished(extras.sensitivity.then_some(()), &ticker, |()| {
        extras::sensitivity(&problem, kinematic, &ticker)
    })?;
    let resolution = extras::if_finished(extras.resolution.then_some(()), &ticker, |()| {
        extras::resolution(&problem, &inversion, &ticker)
    })?;
    let solution = Solution {
        statics: Statics::of(&inversion.slip, event.rake, kinematic.threshold)?,
        line_source,
        planes,
        sensitivity: sensitivity.unwrap_or_default(),
        resolution: resolution.unwrap_or_default(),
        stop: ticker.stop_or(inversion.stop),
        inversion,
    };
    summary::add(output, &solution.inversion, spectrum);
    report::add(output, event, &solution)?;
    output.stopped(solution.stop);
    Ok(solution)
}
