use std::sync::Arc;

use seis_core::{Observer, VelocityModel};

use crate::event::Context;
use crate::sequence::Sequence;
use crate::tables::{Extent, Tables};
use crate::{Corrections, Error, Noise, Problem, Settings, Solution, Solver};

/// Locates every event of `problem`. It is [`Plan::new`] and [`Plan::solve`] in one call.
pub fn solve(
    problem: &Problem,
    model: &VelocityModel,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    Ok(Plan::new(problem, model, settings)?.solve(observer))
}

/// As [`solve`], with any search in place of the one in the settings.
pub fn solve_with(
    problem: &Problem,
    model: &VelocityModel,
    settings: &Settings,
    solver: &dyn Solver,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    Ok(Plan::new(problem, model, settings)?.solve_with(solver, observer))
}

/// A problem with checked settings and the travel-time tables of one model, ready to be solved.
#[derive(Debug, Clone)]
pub struct Plan<'a> {
    problem: &'a Problem,
    settings: Settings,
    tables: Arc<Tables>,
}

impl<'a> Plan<'a> {
    /// Builds the tables: one for each phase and each 0.4 km of sensor depth.
    pub fn new(
        problem: &'a Problem,
        model: &VelocityModel,
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        let tables = Tables::new(problem, model, Extent::new(problem, model, settings))?;
        Ok(Self { problem, settings: settings.clone(), tables: tables.into() })
    }

    /// The plan for another model or other settings. It shares the tables where it can.
    pub fn with(&self, model: &VelocityModel, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        if *model == self.tables.model
            && Extent::new(self.problem, model, settings) == self.tables.extent
        {
            Ok(Self { settings: settings.clone(), ..self.clone() })
        } else {
            Self::new(self.problem, model, settings)
        }
    }

    /// Locates every event with the search that the settings name.
    pub fn solve(&self, observer: &dyn Observer) -> Solution {
        self.solve_with(self.settings.method.solver(), observer)
    }

    /// Locates every event with any search.
    pub fn solve_with(&self, solver: &dyn Solver, observer: &dyn Observer) -> Solution {
        let Self { problem, settings, tables } = self;
        let context =
            Context { problem, tables, settings, noise: [Noise::assumed(&settings.weights); 2] };
        let mut sequence = Sequence::new(context, solver, observer);
        sequence.start();
        let (mut radius_km, mut trials) = (None, Vec::new());
        if settings.corrections != Corrections::None && !sequence.is_cancelled() {
            let ladder_km = sequence.ladder_km();
            if settings.corrections == Corrections::SourceSpecific {
                (radius_km, trials) = match settings.cycles.radius_km {
                    None => sequence.try_radii(&ladder_km),
                    given => (given, Vec::new()),
                };
            }
            sequence.stage = "correcting";
            if let Some(last) = radius_km.filter(|_| settings.cycles.shrink) {
                sequence.pass_through(None);
                for &wider in ladder_km.iter().filter(|&&radius| radius > 1.4 * last) {
                    sequence.pass_through(Some(wider));
                }
            }
            sequence.settle(radius_km);
        }
        sequence.finish(solver.name(), radius_km, trials)
    }
}
