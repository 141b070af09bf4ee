use seis_core::{Mechanism, Polarity, StopReason, Warning, check};
use serde::{Deserialize, Serialize};

use super::{Fit, Grade, Minimum, Misfit, Problem, Report, Settings, acceptable};
use crate::Error;
use crate::orientation::Orientation;

/// The mechanism of one [`Problem`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The mechanism to report.
    #[serde(flatten)]
    pub preferred: Fit,
    /// Other solutions that the acceptable set holds.
    pub alternatives: Vec<Fit>,
    /// The mechanism of least misfit, and the limits around it.
    pub best: Minimum,
    /// The number of polarities with a weight.
    pub polarities: usize,
    /// The widest gap in azimuth, on the lower hemisphere.
    pub azimuthal_gap_deg: f64,
    /// The widest gap in take-off angle, on the lower hemisphere.
    pub takeoff_gap_deg: f64,
    /// The acceptable set, or a random thousand of it. It is not serialised.
    #[serde(skip)]
    pub acceptable: Vec<Mechanism>,
    /// How many misfits were computed.
    pub evaluations: u64,
    /// Why the solver stopped.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

impl Solution {
    /// Averages and grades what a search has found. `acceptable` must sample its set evenly.
    pub fn new(
        problem: &Problem,
        settings: &Settings,
        best: Minimum,
        acceptable: &[Mechanism],
        evaluations: u64,
        stop: StopReason,
    ) -> Result<Self, Error> {
        settings.validate()?;
        let set: Vec<Orientation> = acceptable.iter().copied().map(Orientation::of).collect();
        Self::of_set(problem, settings, best, &set, evaluations, stop)
    }

    pub(super) fn of_set(
        problem: &Problem,
        settings: &Settings,
        best: Minimum,
        set: &[Orientation],
        evaluations: u64,
        stop: StopReason,
    ) -> Result<Self, Error> {
        check::count("number of acceptable mechanisms", set.len(), 1, 10_000_000)?;
        let (polarities, gaps) = (problem.polarities().count(), problem.gaps_deg());
        let mut warnings = flaws(problem, settings, gaps);
        if stop == StopReason::Cancelled {
            warnings.push(Warning::new(
                "cancelled",
                "the run was cancelled, so the uncertainty is too small",
            ));
        }
        let faults: Vec<String> = warnings.iter().map(|warning| warning.message.clone()).collect();
        let least = Orientation::of(best.plane.mechanism()?);
        let mut centres = acceptable::clusters(set, settings);
        let usual = if settings.misfit == Misfit::Errors { Report::Mean } else { Report::Best };
        if settings.report.unwrap_or(usual) == Report::Best {
            let is_near = |other: Orientation| least.kagan_deg(other) <= settings.cutoff_deg;
            centres.retain(|&(centre, _)| !is_near(centre));
            let share =
                set.iter().filter(|&&member| is_near(member)).count() as f64 / set.len() as f64;
            centres.insert(0, (least, share));
        }
        let apart_deg = centres[0].0.kagan_deg(least);
        let fit = |(centre, share): (Orientation, f64)| {
            Fit::new(problem, settings, (centre.aligned_with(least), share), set, &faults)
        };
        let mut alternatives = centres.into_iter().map(fit).collect::<Result<Vec<_>, _>>()?;
        let preferred = alternatives.remove(0);
        if preferred.quality == Grade::D && faults.is_empty() {
            warnings.push(Warning::new("poorly_constrained", preferred.reasons.join("; ")));
        }
        if !alternatives.is_empty() {
            let message = format!("the data allow {} distinct mechanisms", alternatives.len() + 1);
            warnings.push(Warning::new("multiple_solutions", message));
        }
        if apart_deg > settings.cutoff_deg {
            let message = format!(
                "the mechanism of least misfit lies {apart_deg:.0}° from the mean of the acceptable set"
            );
            warnings.push(Warning::new("best_far_from_mean", message));
        }
        Ok(Self {
            preferred,
            alternatives,
            best,
            polarities,
            azimuthal_gap_deg: gaps.0,
            takeoff_gap_deg: gaps.1,
            acceptable: set.iter().map(|member| member.mechanism()).collect::<Result<_, _>>()?,
            evaluations,
            stop,
            warnings,
        })
    }
}

/// What is wrong with the data, whatever the mechanism.
fn flaws(problem: &Problem, settings: &Settings, (azimuthal, takeoff): (f64, f64)) -> Vec<Warning> {
    let (count, mut flaws) = (problem.polarities().count(), Vec::new());
    if count < settings.min_polarities {
        let message =
            format!("too few polarities: {count}, where {} are needed", settings.min_polarities);
        flaws.push(Warning::new("few_polarities", message));
    }
    let up = problem.polarities().filter(|reading| reading.polarity == Some(Polarity::Up)).count();
    if up == 0 || up == count {
        flaws.push(Warning::new(
            "one_sign",
            "all polarities have the same sign, so no nodal plane is seen",
        ));
    }
    for (code, name, gap, most) in [
        ("azimuthal_gap", "azimuth", azimuthal, settings.max_azimuthal_gap_deg),
        ("takeoff_gap", "take-off angle", takeoff, settings.max_takeoff_gap_deg),
    ] {
        if gap > most {
            flaws.push(Warning::new(
                code,
                format!("the gap in {name} is {gap:.0}°, wider than {most}°"),
            ));
        }
    }
    flaws
}
