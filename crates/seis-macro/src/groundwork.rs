//! What comes before the tests of a mechanism: the sites, the magnitude and the best sources.

use seis_core::{Estimate, GeoPoint, Moment, Observer, StopReason};
use serde::{Deserialize, Serialize};

use crate::appraisal::LEVEL;
use crate::blocks::Blocks;
use crate::centre::{self, Centre};
use crate::kf::{Fit, Problem, Variant};
use crate::search::{Search, Solver, explore};
use crate::selection::{self, Selection, with_roles};
use crate::{Error, Magnitude, MagnitudeBasis, Role, Settings, Site};

/// What the searches found. Its last digits follow the width of the machine's vectors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Groundwork {
    pub(crate) selection: Selection,
    pub(crate) isotropic: Fit,
    pub(crate) search: Option<Search>,
}

/// What follows from a selection with no search.
pub(crate) struct Setup {
    pub(crate) origin: GeoPoint,
    pub(crate) fitted: Vec<Site>,
    pub(crate) centre: Centre,
    pub(crate) magnitude: Magnitude,
    pub(crate) problem: Problem,
    /// The isotropic variant of the problem.
    pub(crate) plain: Problem,
    pub(crate) blocks: Blocks,
}

impl Setup {
    pub(crate) fn new(
        sites: &[Site],
        selection: &Selection,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let origin = selection::origin(sites, settings)?;
        let fitted = with_roles(sites, &selection.roles, &[Role::Fitted]);
        let centre = centre::locate(&fitted, origin, &settings.centre, settings.seed.child(1))?;
        let magnitude = magnitude(&centre, settings);
        let problem =
            Problem::new(&fitted, origin, Moment::from_mw(magnitude.mw.value)?, settings)?;
        let blocks = Blocks::new(&problem.points, settings.appraisal.blocks);
        Ok(Self { origin, fitted, centre, magnitude, plain: problem.isotropic(), problem, blocks })
    }
}

impl Groundwork {
    pub(crate) fn new(
        sites: &[Site],
        settings: &Settings,
        solver: &dyn Solver,
        observer: &dyn Observer,
    ) -> Result<(Self, Setup), Error> {
        settings.validate()?;
        let selection = selection::select(sites, settings)?;
        let setup = Setup::new(sites, &selection, settings)?;
        let (plain, mut random) = (&setup.plain, settings.seed.stream(2));
        let best = explore(plain, &mut random).better(explore(plain, &mut random));
        let isotropic = plain.fit(&plain.source(&best.genes))?;
        if isotropic.coefficients.distance_slope == 0.0 || setup.blocks.count < 3 {
            let cause = "intensity does not fall with distance from any epicentre, or the sites are at too few places";
            return Err(Error::Unusable(cause.into()));
        }
        let search = (settings.model.variant != Variant::Isotropic)
            .then(|| solver.solve(&setup.problem, settings.seed.child(3), observer))
            .transpose()?;
        Ok((Self { selection, isotropic, search }, setup))
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.stop == StopReason::Cancelled)
    }

    /// The best KF source, if one was sought.
    pub(crate) fn best(&self) -> Result<Option<Fit>, Error> {
        let best = |search: &Search| {
            let missing =
                || Error::Unusable(format!("the solver {} gave no source", search.method));
            search.demes.first().copied().ok_or_else(missing)
        };
        self.search.as_ref().map(best).transpose()
    }
}

fn magnitude(centre: &Centre, settings: &Settings) -> Magnitude {
    let (mw, basis, source) = match settings.mw {
        Some(mw) => (Estimate::new(mw, mw, mw, LEVEL), MagnitudeBasis::Given, "the settings"),
        None => (centre.mw, MagnitudeBasis::Equation, settings.centre.equation.citation()),
    };
    Magnitude { mw, basis, note: format!("from {source}; not from KF") }
}
