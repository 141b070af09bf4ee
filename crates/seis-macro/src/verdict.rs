//! From the trials of a mechanism to its verdict.

use crate::appraisal::{Bootstrap, MonteCarlo, Prediction, Trials};
use crate::groundwork::{Groundwork, Setup};
use crate::kf::Fit;
use crate::{Error, Focal, Settings};

/// The best KF source, and its tests.
pub(crate) struct Tested {
    pub(crate) best: Fit,
    pub(crate) mechanism: Focal,
    pub(crate) bootstrap: Option<Bootstrap>,
    pub(crate) prediction: Option<Prediction>,
    pub(crate) monte_carlo: Option<MonteCarlo>,
}

impl Tested {
    /// `None` if no KF source was sought.
    pub(crate) fn new(
        Setup { problem, .. }: &Setup,
        groundwork: &Groundwork,
        trials: &Trials,
        Settings { appraisal: sizes, .. }: &Settings,
    ) -> Result<Option<Self>, Error> {
        let Some(best) = groundwork.best()? else { return Ok(None) };
        let (source, other) = (best.source, best.source.conjugate()?);
        let bootstrap =
            trials.bootstrap.as_ref().map(|all| Bootstrap::new(&source, all)).transpose()?;
        let prediction = trials.prediction.as_deref().map(Prediction::new);
        let sets = trials.monte_carlo.as_deref().filter(|sets| sets.len() > 1);
        let monte_carlo = sets.map(|sets| MonteCarlo::new(problem, &source, sets)).transpose()?;
        let doubts =
            sizes.doubts(problem.points.len(), bootstrap.as_ref().zip(prediction.as_ref()));
        let ambiguities = [
            "Intensities carry no polarity: the rake and the rake less 180° fit exactly alike, so \
         reverse is not told from normal, nor left-lateral from right-lateral.",
            "The conjugate plane radiates alike and differs only in the direction of the line, which \
         for dip-slip is nearly the same. The verdict is on the pair, not on which is the fault.",
        ];
        let mechanism = Focal {
            resolved: doubts.is_empty(),
            doubts,
            strike_deg: source.strike_deg,
            dip_deg: source.dip_deg,
            rake_deg: source.rake_deg,
            opposite_rake_deg: source.rake_deg - 180.0,
            conjugate_deg: [other.strike_deg, other.dip_deg, other.rake_deg],
            ambiguities: ambiguities.map(Into::into).into(),
        };
        Ok(Some(Self { best, mechanism, bootstrap, prediction, monte_carlo }))
    }
}
