//! Adds a deconvolution of one's own to the comparison: matching pursuit, which keeps adding the
//! one positive spike that explains most. With a folder as its argument it writes the report there.

use seis_core::{Observer, Silent, StopReason};
use seis_egf::deconvolution::{Problem, Solution, Solver};
use seis_study::compare::{self, Family, Settings, Solvers};

struct MatchingPursuit {
    spikes: u64,
}

impl Solver for MatchingPursuit {
    fn name(&self) -> &str {
        "matching_pursuit"
    }

    fn solve(&self, problem: &Problem, _: &dyn Observer) -> Result<Solution, seis_egf::Error> {
        let window = &problem.windows()[0];
        let (egf, mut left) = (window.egf(), window.main().to_vec());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut source = vec![0.0; problem.lags()];
        for _ in 0..self.spikes {
            let overlaps = problem.support().map(|lag| (lag, dot(&left[lag..], egf)));
            let (lag, overlap) = overlaps.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            // Short steps give a smoother source.
            let height = 0.2 * overlap.max(0.0) / dot(egf, egf);
            source[lag] += height;
            left[lag..].iter_mut().zip(egf).for_each(|(left, egf)| *left -= height * egf);
        }
        Ok(Solution::new(problem, source, self.spikes, StopReason::Completed))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut settings, mut solvers) = (Settings::default(), Solvers::default());
    (settings.families, settings.problems) = (vec![Family::Deconvolution], 2);
    solvers.deconvolution.push(&MatchingPursuit { spikes: 50 });

    let run = compare::run_with(&settings, &solvers, &Silent)?;
    println!("{}", run.output.summary());
    assert!(run.solution.scores.iter().any(|it| it.method == "matching_pursuit" && it.solved == 2));
    if let Some(folder) = std::env::args_os().nth(1) {
        run.output.write(folder)?;
    }
    Ok(())
}
