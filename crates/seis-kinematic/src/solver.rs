use seis_core::{Observer, Ticker};

use crate::setup::Setup;
use crate::{
    Error, Method, Problem, Settings, Solution, back_projection, bayes, moments, multiscale,
    unresolved,
};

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
        solve(problem, self, observer)
    }
}

/// Finds the rupture that explains the records or the ASTFs, by the method that `settings` names.
///
/// The model is that of [`Rupture`](crate::Rupture): one plane, one rake and one rise time, seen in
/// the far field. Only the samplers give intervals with a probability; see [`Method`].
///
/// The work is spread over rayon's threads, and the answer does not depend on their number. If the
/// observer cancels, what there is so far comes back, with a warning.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let setup = Setup::new(problem, settings)?;
    let ticker = Ticker::new(observer);
    let moments = moments::Posterior::sample(&setup)?;
    let mut solution = match settings.method {
        Method::Metropolis | Method::Tempering | Method::VariableSpeed => {
            bayes::solve(&setup, &ticker)
        }
        Method::BackProjection => back_projection::solve(&setup, &ticker),
        Method::Multiscale => multiscale::solve(&setup, &ticker),
        Method::SecondMoments => moments::solve(&setup, &moments, &ticker),
    }?;
    moments.add_to(&setup, &mut solution)?;
    solution.stop = ticker.stop_or(solution.stop);
    solution.warn_of_limits(&setup);
    unresolved::warn(&setup, &mut solution);
    Ok(solution)
}
