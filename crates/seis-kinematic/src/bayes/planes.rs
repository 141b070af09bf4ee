use rayon::prelude::*;
use seis_core::summary::{mean, standard_deviation};
use seis_core::{FaultPlane, Observer, StopReason, Ticker, Warning};
use serde::{Deserialize, Serialize};

use super::posterior::Misfit;
use super::{Pilot, warm_up};
use crate::setup::Setup;
use crate::{Error, Problem, Settings, line, moments};

/// The powers of the likelihood from the posterior to the prior.
const RUNGS: usize = 14;
/// Odds of 20 to 1, which Kass & Raftery (1995) call strong evidence.
const DECISIVE: f64 = 3.0;

/// How well one plane explains the ASTFs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaneEvidence {
    /// The plane's strike.
    pub strike_deg: f64,
    /// Its dip.
    pub dip_deg: f64,
    /// The natural logarithm of the likelihood averaged over the prior, less a constant that both
    /// planes share.
    pub log_evidence: f64,
    /// Its standard error, from the scatter between chains.
    pub log_evidence_error: f64,
    /// The probability of this plane, if both are equally likely beforehand. It is a half where the
    /// ASTFs show no directivity, since the evidence then weighs only their errors.
    pub probability: f64,
}

/// Which of two planes broke.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaneChoice {
    /// The problem's plane, then the other.
    pub planes: [PlaneEvidence; 2],
    /// The index of the plane that the data choose, or `None` if they cannot tell.
    pub chosen: Option<usize>,
    /// The number of models whose likelihood was computed.
    pub evaluations: u64,
    /// Why the comparison stopped.
    pub stop: StopReason,
    /// Includes `plane_undetermined` if none is chosen.
    pub warnings: Vec<Warning>,
}

/// Weighs the plane of `problem` against `other`, usually its auxiliary plane.
///
/// Both are judged by one likelihood, whose errors come from the plane that fits better. The
/// evidence of each is summed over a ladder of temperatures by the stepping-stone estimator (Xie et
/// al. 2011). A plane is chosen if the ASTFs show directivity, and the odds for it pass 20 to 1 by two
/// standard errors. Whatever
/// `settings.method` is, this runs one round of `settings.sampling` per plane, with two chains or more.
pub fn compare_planes(
    problem: &Problem,
    other: FaultPlane,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<PlaneChoice, Error> {
    settings.validate()?;
    let mut settings = settings.clone();
    settings.sampling.chains = settings.sampling.chains.max(2);
    if !settings.method.is_sampler() {
        settings.method = crate::Method::default();
    }
    let problems = [problem.clone(), problem.clone().with_plane(other)];
    let setups = [Setup::new(&problems[0], &settings)?, Setup::new(&problems[1], &settings)?];
    let ticker = Ticker::new(observer);
    let mut pilots = [Pilot::run(&setups[0], &ticker)?, Pilot::run(&setups[1], &ticker)?];

    // Each best model is scored under both likelihoods, so that neither plane judges itself.
    let likelihoods = pilots.each_ref().map(|pilot| pilot.posterior.misfit.clone());
    let scores = pilots.each_mut().map(|pilot| {
        let score = |likelihood: &Misfit| {
            pilot.posterior.misfit = likelihood.clone();
            pilot.posterior.log_likelihood_at(&pilot.best)
        };
        likelihoods.iter().map(score).sum::<f64>()
    });
    let likelihood = &likelihoods[usize::from(scores[1] > scores[0])];

    let (mut evaluations, mut evidences) = (0, Vec::new());
    for mut pilot in pilots {
        pilot.posterior.misfit = likelihood.clone();
        for chain in &mut pilot.chains {
            chain.restart(pilot.posterior.clone(), chain.point().to_vec())?;
        }
        evidences.push(evidence_by_chain(pilot, &settings, &ticker, &mut evaluations)?);
    }
    let has_directivity = has_directivity(&setups)?;
    let logs = [0, 1].map(|plane| mean(&evidences[plane]).unwrap_or(0.0));
    let planes = [0, 1].map(|plane| PlaneEvidence {
        strike_deg: problems[plane].plane().strike().as_degrees(),
        dip_deg: problems[plane].plane().dip().as_degrees(),
        log_evidence: logs[plane],
        log_evidence_error: standard_deviation(&evidences[plane]).unwrap_or(0.0)
            / (evidences[plane].len() as f64).sqrt(),
        probability: if has_directivity {
            1.0 / (1.0 + (logs[1 - plane] - logs[plane]).exp())
        } else {
            0.5
        },
    });
    let (lead, error) =
        (logs[0] - logs[1], planes[0].log_evidence_error.hypot(planes[1].log_evidence_error));
    let chosen = (has_directivity && lead.abs() > DECISIVE + 2.0 * error && !ticker.is_cancelled())
        .then_some(usize::from(lead < 0.0));
    let mut warnings = setups[0].warnings();
    if chosen.is_none() {
        let reason = match has_directivity {
            true => format!("the log-evidence differs by {lead:.1} ± {error:.1}"),
            false => "the ASTFs show no clear directivity".into(),
        };
        let message =
            format!("the data cannot tell {:.0} from {other:.0}: {reason}", problem.plane());
        warnings.push(Warning::new("plane_undetermined", message));
    }
    let stop = if ticker.is_cancelled() { StopReason::Cancelled } else { StopReason::Completed };
    Ok(PlaneChoice { planes, chosen, evaluations, stop, warnings })
}

/// Whether the ASTFs' widths vary as those of a rupture on either plane would, and their durations
/// as those of a line source. Too few stations for a line leave it to the widths.
fn has_directivity(setups: &[Setup; 2]) -> Result<bool, Error> {
    let Setup { problem, settings, .. } = &setups[0];
    let line =
        line::fit(problem.astfs(), &line::Settings { seed: settings.seed, ..Default::default() });
    if line.is_ok_and(|fit| fit.r2 < line::MIN_R2) {
        return Ok(false);
    }
    Ok(moments::Posterior::sample(&setups[0])?.has_directivity
        || moments::Posterior::sample(&setups[1])?.has_directivity)
}

fn evidence_by_chain(
    pilot: Pilot,
    settings: &Settings,
    ticker: &Ticker,
    evaluations: &mut u64,
) -> Result<Vec<f64>, Error> {
    let sampling = &settings.sampling;
    let powers: Vec<f64> =
        (1..RUNGS).map(|rung| (1.0 - rung as f64 / (RUNGS - 1) as f64).powi(4)).collect();
    let mut chains =
        warm_up(pilot.chains, &pilot.posterior, &powers, sampling.warm_up_steps, ticker)?;
    let sweeps = sampling.steps.div_ceil(RUNGS);
    let stage = ticker.stage("evidence", chains.len() * sweeps);
    let evidences = chains.par_iter_mut().map(|chain| {
        // For each rung, ln Σ Lᵈ, where d is the step in power up to the next colder rung.
        let (mut sums, mut done) = ([f64::NEG_INFINITY; RUNGS - 1], 0);
        while done < sweeps && (done == 0 || done % 100 != 0 || stage.advance(100)) {
            chain.step();
            done += 1;
            for ((sum, (colder, _)), (power, log_likelihood)) in
                sums.iter_mut().zip(chain.ladder()).zip(chain.ladder().skip(1))
            {
                let term = (colder - power) * log_likelihood;
                *sum = sum.max(term) + (-(*sum - term).abs()).exp().ln_1p();
            }
        }
        sums.iter().map(|sum| sum - (done as f64).ln()).sum()
    });
    let evidences = evidences.collect();
    *evaluations += chains.iter().map(|chain| chain.evaluations()).sum::<u64>();
    Ok(evidences)
}
