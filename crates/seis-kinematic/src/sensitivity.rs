use seis_core::{Astf, Length, Observer, Seconds, StopReason, Takeoff, Warning};
use serde::{Deserialize, Serialize};

use crate::setup::Setup;
use crate::{
    Error, Fit, Method, Parameters, Problem, RuptureSummary, Settings, SlipRate, Weights, solve,
};

/// One inversion of a [`sensitivity`] table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// What sets it apart, in a few words.
    pub name: String,
    /// Its data and fault.
    pub problem: Problem,
    /// Its settings.
    pub settings: Settings,
}

impl Scenario {
    /// From its parts.
    pub fn new(name: impl Into<String>, problem: Problem, settings: Settings) -> Self {
        Self { name: name.into(), problem, settings }
    }

    /// Every [`Method`] on the same problem.
    pub fn methods(problem: &Problem, settings: &Settings) -> Vec<Self> {
        Method::ALL
            .iter()
            .map(|&method| {
                Self::new(method.name(), problem.clone(), settings.clone().with_method(method))
            })
            .collect()
    }

    /// The inversion as given, then with one change at a time, after Žilić et al. (2025, §3.1.3):
    /// smoothed ASTFs, the other weights, a fixed nucleation point, a wider fault, slower and faster
    /// waves, another slip rate, and for the samplers more control points and a variable speed.
    pub fn petrinja_tests(problem: &Problem, settings: &Settings) -> Result<Vec<Self>, Error> {
        let setup = Setup::new(problem, settings)?;
        let with_problem =
            |name: &str, problem: Problem| Self::new(name, problem, settings.clone());
        let with_settings = |name: &str, change: &dyn Fn(&mut Settings)| {
            let mut settings = settings.clone();
            change(&mut settings);
            Self::new(name, problem.clone(), settings)
        };
        let [length, width] = setup.size.map(Length::m);
        // The paper's boxcar of 0.7 s is 14 % of its durations.
        let boxcar = 0.14 * setup.data.duration;

        let mut tests = vec![
            with_problem("as given", problem.clone()),
            with_problem(
                &format!("ASTFs smoothed over {boxcar:.3} s"),
                problem.clone().with_astfs(
                    problem.map_astfs(|astf| smoothed(astf, boxcar))?.astfs().to_vec(),
                )?,
            ),
            match settings.weights {
                Weights::Equal => with_settings("weights by azimuth class", &|to| {
                    to.weights = Weights::AzimuthClasses
                }),
                Weights::AzimuthClasses => {
                    with_settings("equal weights", &|to| to.weights = Weights::Equal)
                }
            },
            with_problem(
                "fault 1.5 times as wide",
                problem.clone().with_size(length, width * 1.5)?,
            ),
            with_problem("phase speeds 10 % lower", problem.map_astfs(|astf| faster(astf, 0.9))?),
            with_problem("phase speeds 10 % higher", problem.map_astfs(|astf| faster(astf, 1.1))?),
            match settings.slip_rate {
                SlipRate::Brune => {
                    with_settings("triangular slip rate", &|to| to.slip_rate = SlipRate::Triangle)
                }
                _ => with_settings("Brune slip rate", &|to| to.slip_rate = SlipRate::Brune),
            },
        ];
        if settings.method.is_sampler() {
            if problem.nucleation().is_none() {
                let [along, down] =
                    setup.placement().around([0.0; 2]).low.map(|edge| Length::m(-edge));
                tests.push(with_problem(
                    "nucleation fixed at the centre",
                    problem.clone().with_nucleation(along, down)?,
                ));
            }
            if !setup.windows().is_empty() {
                tests.push(with_settings("fitted to the ASTFs", &|to| to.fit = Fit::Astfs));
            }
            tests.push(with_settings("two more control points", &|to| {
                to.sampling.control_points += 2
            }));
            tests.push(with_settings("four control points of speed", &|to| {
                to.sampling.speed_points = Some(4)
            }));
        }
        Ok(tests)
    }
}

/// One row of a [`sensitivity`] table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The scenario's name.
    pub name: String,
    /// The parameters with their intervals; `None` if there is an `error`.
    pub rupture: Option<RuptureSummary>,
    /// Those of the best model.
    pub best: Option<Parameters>,
    /// The number of models whose misfit was computed.
    pub evaluations: u64,
    /// The inversion's warnings.
    pub warnings: Vec<Warning>,
    /// Why there is no result.
    pub error: Option<String>,
}

/// Runs each scenario and gives one row for each. One that fails has its reason in its row, and the
/// rest go on; those left when the observer cancels say so.
pub fn sensitivity(scenarios: &[Scenario], observer: &dyn Observer) -> Vec<ScenarioResult> {
    let mut cancelled = false;
    let row = |scenario: &Scenario| {
        let mut row = ScenarioResult {
            name: scenario.name.clone(),
            rupture: None,
            best: None,
            evaluations: 0,
            warnings: Vec::new(),
            error: None,
        };
        match (!cancelled).then(|| solve(&scenario.problem, &scenario.settings, observer)) {
            Some(Ok(solution)) => {
                cancelled = solution.stop == StopReason::Cancelled;
                (row.rupture, row.best) = (Some(solution.rupture), Some(solution.best));
                (row.evaluations, row.warnings) = (solution.evaluations, solution.warnings);
            }
            Some(Err(error)) => row.error = Some(error.to_string()),
            None => row.error = Some("cancelled before it ran".into()),
        }
        row
    };
    scenarios.iter().map(row).collect()
}

fn faster(astf: &Astf, factor: f64) -> Result<Astf, Error> {
    let ray = astf.takeoff();
    let ray = Takeoff::new(ray.azimuth(), ray.angle(), ray.phase_speed() * factor)?;
    Ok(Astf::new(
        astf.station(),
        astf.wave(),
        ray,
        astf.start(),
        astf.interval(),
        astf.moment_rate().to_vec(),
    )?)
}

/// Convolved with a boxcar of `length` seconds.
fn smoothed(astf: &Astf, length: f64) -> Result<Astf, Error> {
    let taps = SlipRate::Boxcar.taps(Seconds::new(length) / astf.interval());
    let mut rate = vec![0.0; astf.moment_rate().len() + taps.len() - 1];
    for (delay, tap) in taps.iter().enumerate() {
        rate[delay..]
            .iter_mut()
            .zip(astf.moment_rate())
            .for_each(|(sum, sample)| *sum += tap * sample);
    }
    Ok(Astf::new(astf.station(), astf.wave(), astf.takeoff(), astf.start(), astf.interval(), rate)?)
}
