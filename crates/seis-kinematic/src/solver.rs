use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use seis_core::{Control, Observer, Progress, StopReason};

use crate::setup::Setup;
use crate::{Error, Method, Problem, Settings, Solution, back_projection, bayes, multiscale};

/// A way from ASTFs to a rupture model. [`Settings`] is one: it runs its own `method`.
///
/// A variant of your own implements this and builds its result with [`Solution::new`].
pub trait Solver: Sync {
    /// A short name for tables.
    fn name(&self) -> &str;

    /// Inverts `problem`. If the observer cancels, what there is so far comes back.
    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error>;
}

impl Solver for Settings {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error> {
        invert(problem, self, observer)
    }
}

/// Finds the rupture that explains the ASTFs, by the method that `settings` names.
///
/// The work is spread over rayon's threads, and the answer does not depend on their number. If the
/// observer cancels, what there is so far comes back, with a warning.
pub fn invert(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let setup = Setup::new(problem, settings)?;
    let ticker = Ticker::new(observer);
    let mut solution = match settings.method {
        Method::Metropolis | Method::Tempering | Method::VariableSpeed => {
            bayes::solve(&setup, &ticker)
        }
        Method::BackProjection => back_projection::solve(&setup, &ticker),
        Method::Multiscale => multiscale::solve(&setup, &ticker),
    }?;
    if ticker.cancelled() {
        solution.stop = StopReason::Cancelled;
    }
    solution.warn_of_limits(&setup);
    Ok(solution)
}

/// Remembers whether the observer has cancelled.
pub(crate) struct Ticker<'a> {
    observer: &'a dyn Observer,
    cancelled: AtomicBool,
}

/// Counts the steps of one stage across threads.
pub(crate) struct Stage<'a> {
    ticker: &'a Ticker<'a>,
    name: &'a str,
    done: AtomicU64,
    total: u64,
}

impl<'a> Ticker<'a> {
    pub(crate) fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, cancelled: AtomicBool::new(false) }
    }

    pub(crate) fn stage(&'a self, name: &'a str, total: usize) -> Stage<'a> {
        Stage { ticker: self, name, done: AtomicU64::new(0), total: total as u64 }
    }

    pub(crate) fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Stage<'_> {
    /// Reports `steps` more, and tells whether to go on.
    pub(crate) fn advance(&self, steps: usize) -> bool {
        let done = self.done.fetch_add(steps as u64, Ordering::Relaxed) + steps as u64;
        let progress = Progress::new(self.name, done.min(self.total), self.total);
        if self.ticker.observer.observe(progress) == Control::Cancel {
            self.ticker.cancelled.store(true, Ordering::Relaxed);
        }
        !self.ticker.cancelled()
    }
}
