//! The comparison of solvers, on its synthetic problems.

use seis_core::{Control, Observer, Progress, Silent, StopReason};
use seis_egf::deconvolution::{Problem, Solution, Solver};
use seis_study::compare::{self, Family, Settings, Solvers};

fn settings(families: &[Family], problems: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.families, settings.problems) = (families.into(), problems);
    settings
}

/// Gives one value at every lag.
struct Flat(&'static str, f64);

impl Solver for Flat {
    fn name(&self) -> &str {
        self.0
    }

    fn solve(&self, problem: &Problem, _: &dyn Observer) -> Result<Solution, seis_egf::Error> {
        Ok(Solution::new(problem, vec![self.1; problem.lags()], 7, StopReason::Completed))
    }
}

#[test]
fn an_outsider_is_judged_like_the_rest_and_its_failure_is_reported() {
    let mut solvers = Solvers::default();
    solvers.deconvolution = vec![&Flat("nothing", 0.0), &Flat("broken", f64::NAN)];
    let settings = settings(&[Family::Deconvolution], 3);
    let run = compare::run_with(&settings, &solvers, &Silent).unwrap();
    let [built_in @ .., nothing, broken] = &run.solution.scores[..] else { panic!() };
    assert!(nothing.errors.values().eq(&[100.0, 100.0]) && nothing.evaluations == Some(7.0));
    assert_eq!((broken.solved, broken.failed, run.output.warnings().len()), (0, 3, 3));
    assert!(built_in.len() == 3 && built_in.iter().all(|it| it.errors["source_percent"] < 50.0));

    solvers.deconvolution = vec![&Flat("landweber", 0.0)];
    let refusal = compare::run_with(&settings, &solvers, &Silent).unwrap_err();
    assert!(refusal.to_string().contains("named landweber"));
}

#[test]
fn a_problem_depends_on_its_seed_alone() {
    let errors = |families: &[Family], problems| {
        let mut trials =
            compare::run(&settings(families, problems), &Silent).unwrap().solution.trials;
        trials.retain(|trial| trial.family == Family::Location && trial.problem == 1);
        trials.into_iter().map(|trial| trial.errors["hypocentre_km"]).collect::<Vec<_>>()
    };
    let alone = errors(&[Family::Location], 1);
    assert_eq!(alone, errors(&[Family::Deconvolution, Family::Location], 1));
    assert!(alone.len() == 3 && alone.iter().all(|&km| km < 1.5), "{alone:?}");
}

#[test]
fn a_cancelled_comparison_keeps_whole_problems() {
    let after_two =
        |at: Progress<'_>| if at.done == 2 { Control::Cancel } else { Control::Continue };
    let found = compare::run(&settings(&[Family::Deconvolution], 9), &after_two).unwrap().solution;
    assert_eq!((found.trials.len(), found.stop), (6, StopReason::Cancelled));
    assert_eq!(found.warnings[0].code, "cancelled");
}
