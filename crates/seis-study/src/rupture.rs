//! From the records of a mainshock and of small events next to it to a rupture model.

mod egf_report;
mod extras;
mod kinematic_report;
mod load;
mod settings;
mod statics;

use seis_core::{Astf, Event, Observer, StopReason, VelocityModel};
use seis_egf::energy::{Budget, energy_budget, radiation_efficiency};
use seis_egf::selection::{Ranking, rank};
use seis_kinematic::line::{self, LineFit};
use seis_kinematic::{PlaneChoice, Resolution, ScenarioResult};
pub use settings::{Extras, Input, Settings, Source};
pub use statics::Statics;

use crate::{Error, Failure, Output, Run};

/// What the records say before any fault is assumed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EgfSolution {
    /// Corner frequencies, stress drops and ASTFs.
    pub ratios: seis_egf::Solution,
    /// The EGFs in order of likeness, if there are several.
    pub ranking: Option<Ranking>,
    /// Moment and radiated energy, if the stations have responses.
    pub energy: Option<Budget>,
}

/// What the ASTFs say of the rupture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KinematicSolution {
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
}

/// Both steps together.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RuptureSolution {
    /// The first step.
    pub egf: EgfSolution,
    /// The second; `None` if the ASTFs support no model, and [`Output::refusal`] says why.
    pub kinematic: Option<KinematicSolution>,
    /// Radiated energy over radiated and fracture energy, where both are known.
    pub radiation_efficiency: Option<f64>,
}

/// Corner frequency, stress drop and ASTFs: the `seis egf` command.
pub fn egf(settings: &Settings, observer: &dyn Observer) -> Result<Run<EgfSolution>, Failure> {
    Run::of("egf", settings, |output| {
        let problem = load::egf_problem(settings, &mut output.warnings)?;
        output.title(format!(
            "The source of event {}, from empirical Green's functions",
            problem.main().event().id
        ));
        let solution = analyse_records(&problem, settings, output, observer)?;
        if solution.ratios.spectral.is_empty() && solution.ratios.accepted_astfs().is_empty() {
            output.refuse("the records support neither a spectral ratio nor an ASTF; the report gives each channel's reason");
        }
        Ok(solution)
    })
}

/// A rupture model from a file of ASTFs: the `seis kinematic` command.
pub fn kinematic(
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Run<KinematicSolution>, Failure> {
    Run::of("kinematic", settings, |output| {
        let path = settings
            .input
            .astfs
            .as_ref()
            .ok_or(Error::Missing { what: "the file of ASTFs", flag: "--astfs FILE" })?;
        let event = settings.source.applied_to(Event::default())?;
        load::plane_and_moment(&event)?;
        let astfs = seis_io::read_astfs(path, &settings.tables)?.take(&mut output.warnings);
        let model = load::model(settings, &mut output.warnings)?;
        output.title("A rupture model from apparent source time functions");
        invert_astfs(astfs, &event, &model, settings, output, observer)
    })
}

/// [`egf`], then [`kinematic`] on its accepted ASTFs: the `seis rupture` command.
pub fn rupture(
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Run<RuptureSolution>, Failure> {
    Run::of("rupture", settings, |output| {
        let problem = load::egf_problem(settings, &mut output.warnings)?;
        let event = problem.main().event();
        load::plane_and_moment(event)?;
        settings.kinematic.validate()?;
        output.title(format!("The rupture of event {}", event.id));
        let egf = analyse_records(&problem, settings, output, observer)?;

        let inverted = if egf.ratios.stop == StopReason::Cancelled {
            Err("the run was cancelled".into())
        } else if !egf.ratios.is_suitable() && !settings.extras.invert_unsuitable {
            Err("the EGF is unsuitable".into())
        } else {
            match invert_astfs(
                egf.ratios.accepted_astfs(),
                event,
                problem.model(),
                settings,
                output,
                observer,
            ) {
                Err(Error::Kinematic(error @ seis_kinematic::Error::TooFewStations { .. })) => {
                    Err(error.to_string())
                }
                other => Ok(other?),
            }
        };
        let kinematic = inverted
            .map_err(|reason: String| {
                output.refuse(format!("there is no rupture model, because {reason}"))
            })
            .ok();
        let energies = egf.energy.as_ref().zip(kinematic.as_ref());
        let radiation_efficiency = energies
            .map(|(budget, model)| {
                radiation_efficiency(budget.energy_j.value, model.statics.fracture_energy.total_j)
            })
            .transpose()?;
        if let Some(efficiency) = radiation_efficiency {
            output.store("radiation_efficiency", &efficiency)?;
            output.headline(
                "Radiation efficiency",
                format!("{efficiency:.2} (radiated over radiated plus fracture energy)"),
            );
        }
        Ok(RuptureSolution { egf, kinematic, radiation_efficiency })
    })
}

fn analyse_records(
    problem: &seis_egf::Problem,
    settings: &Settings,
    output: &mut Output,
    observer: &dyn Observer,
) -> Result<EgfSolution, Error> {
    let ratios = seis_egf::solve(problem, &settings.egf, observer)?;
    let ranking =
        (problem.egfs().len() > 1).then(|| rank(problem, &settings.ranking)).transpose()?;
    let has_responses = problem
        .stations()
        .iter()
        .flat_map(|station| &station.channels)
        .any(|channel| channel.response.is_some());
    let energy = match has_responses.then(|| {
        energy_budget(problem.main(), problem.stations(), problem.model(), &settings.energy)
    }) {
        Some(Err(error @ seis_egf::Error::TooFewSpectra { .. })) => {
            output.warn("no_energy_budget", error.to_string());
            None
        }
        other => other.transpose()?,
    };
    let solution = EgfSolution { ratios, ranking, energy };
    egf_report::add(output, problem, &solution)?;
    Ok(solution)
}

fn invert_astfs(
    astfs: Vec<Astf>,
    event: &Event,
    model: &VelocityModel,
    settings: &Settings,
    output: &mut Output,
    observer: &dyn Observer,
) -> Result<KinematicSolution, Error> {
    let problem = load::kinematic_problem(astfs, event, model, &settings.source)?;
    let auxiliary = extras::auxiliary_plane(event, &settings.extras)?;
    let inversion = seis_kinematic::solve(&problem, &settings.kinematic, observer)?;
    let mut line_settings = line::Settings::default();
    (line_settings.seed, line_settings.level) = (settings.kinematic.seed, settings.kinematic.level);
    let line_source = line::fit(problem.astfs(), &line_settings)
        .map_err(|error| output.warn("no_line_source", error.to_string()))
        .ok();
    let is_wanted = |flag: bool| flag && inversion.stop != StopReason::Cancelled;
    let solution = KinematicSolution {
        statics: Statics::of(&inversion.slip, event.rake, settings.kinematic.threshold)?,
        line_source,
        planes: auxiliary
            .filter(|_| is_wanted(true))
            .map(|other| {
                seis_kinematic::compare_planes(&problem, other, &settings.kinematic, observer)
            })
            .transpose()?,
        sensitivity: is_wanted(settings.extras.sensitivity)
            .then(|| extras::sensitivity(&problem, &settings.kinematic, observer))
            .transpose()?
            .unwrap_or_default(),
        resolution: is_wanted(settings.extras.resolution)
            .then(|| extras::resolution(&problem, &inversion, observer))
            .transpose()?
            .unwrap_or_default(),
        inversion,
    };
    kinematic_report::add(output, event, &solution)?;
    Ok(solution)
}
