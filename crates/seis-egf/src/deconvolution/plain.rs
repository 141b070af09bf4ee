use seis_core::{Observer, StopReason, check};

use super::landweber::{MAX_ITERATIONS, is_cancelled, solution};
use super::{Problem, Solution, Solver};
use crate::Error;

/// [`Landweber`](super::Landweber) written as its formula reads, with sums over the whole windows.
/// It gives the same result slowly, and is there to check and to time the tuned one against.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlainLandweber {
    iterations: usize,
}

impl PlainLandweber {
    /// Runs exactly `iterations` iterations.
    pub const fn new(iterations: usize) -> Self {
        Self { iterations }
    }
}

impl Solver for PlainLandweber {
    fn name(&self) -> &str {
        "plain_landweber"
    }

    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error> {
        check::count("number of Landweber iterations", self.iterations, 1, MAX_ITERATIONS)?;
        let step = problem.normal().peak_power.recip();
        let mut source = vec![0.0; problem.support().len()];
        for done in 1..=self.iterations {
            let previous = source.clone();
            for window in problem.windows() {
                for (index, observed) in (0..).zip(window.main()) {
                    let greens = problem.support().map(|lag| window.green(index, lag));
                    let residual = observed
                        - greens
                            .clone()
                            .zip(&previous)
                            .map(|(green, value)| green * value)
                            .sum::<f64>();
                    source
                        .iter_mut()
                        .zip(greens)
                        .for_each(|(value, green)| *value += step * green * residual);
                }
            }
            problem.project(&mut source);
            if is_cancelled(observer, done, self.iterations) {
                return Ok(solution(problem, &source, done, StopReason::Cancelled));
            }
        }
        Ok(solution(problem, &source, self.iterations, StopReason::Completed))
    }
}
