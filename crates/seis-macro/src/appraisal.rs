//! How far a fit can be trusted.
//!
//! The paper's Monte Carlo errors take the model as right and the sites as independent. Real
//! residuals are alike over tens of km, and KF's lobes will fit those too. The verdict therefore
//! rests on blocks of neighbouring sites: the mechanism must stay put when blocks are resampled,
//! and must predict blocks that it has not seen better than an isotropic source does.

mod monte_carlo;
mod trials;

pub use monte_carlo::{MonteCarlo, perturbed_intensity};
use seis_core::summary::{mean, quantile, standard_deviation};
use seis_core::{Estimate, check};
use serde::{Deserialize, Serialize};
use trials::LeftOut;
pub(crate) use trials::{Runner, Trials};

use crate::Error;
use crate::angles::{departures_deg, unsigned_kagan_angle};
use crate::kf::Source;

/// The level of the bootstrap's intervals.
pub(crate) const LEVEL: f64 = 0.9;

/// The sizes of the tests, and the bars that a mechanism must clear.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The most blocks: 24.
    pub blocks: usize,
    /// The replicates of the bootstrap: 60.
    pub replicates: usize,
    /// The artificial data sets of the paper's errors: 60. Zero leaves them out.
    pub monte_carlo_sets: usize,
    /// The fewest sites that can resolve a mechanism: 50, about four for each unknown.
    pub min_sites: usize,
    /// The greatest [`Bootstrap::spread_deg`]: 25°.
    pub max_spread_deg: f64,
    /// The least [`Prediction::gain`]: 0.1.
    pub min_gain: f64,
    /// The least [`Prediction::score`]: 1, the usual one-standard-error rule.
    pub min_score: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            blocks: 24,
            replicates: 60,
            monte_carlo_sets: 60,
            min_sites: 50,
            max_spread_deg: 25.0,
            min_gain: 0.1,
            min_score: 1.0,
        }
    }
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check::count("appraisal.blocks", self.blocks, 6, 200)?;
        check::count("appraisal.replicates", self.replicates, 20, 10_000)?;
        check::count("appraisal.monte_carlo_sets", self.monte_carlo_sets, 0, 10_000)?;
        check::within("appraisal.max_spread_deg", self.max_spread_deg, 0.0, 90.0)?;
        check::within("appraisal.min_gain", self.min_gain, 0.0, 1.0)?;
        check::within("appraisal.min_score", self.min_score, 0.0, 100.0)?;
        Ok(())
    }

    /// The reasons to doubt the mechanism; none if it is resolved.
    pub(crate) fn doubts(
        &self,
        sites: usize,
        tests: Option<(&Bootstrap, &Prediction)>,
    ) -> Vec<String> {
        let Some((bootstrap, prediction)) = tests else {
            return vec!["the run was cancelled before the mechanism was tested".into()];
        };
        let mut doubts = Vec::new();
        if sites < self.min_sites {
            doubts.push(format!("there are {sites} sites, and it takes {}", self.min_sites));
        }
        if bootstrap.spread_deg > self.max_spread_deg {
            doubts.push(format!(
                "it turns by up to {:.0}° when blocks of sites are resampled (the limit is {}°)",
                bootstrap.spread_deg, self.max_spread_deg
            ));
        }
        let percent = 100.0 * prediction.gain;
        if percent <= 0.0 {
            doubts.push("it predicts sites left out no better than an isotropic source".into());
        } else if prediction.gain < self.min_gain || prediction.score < self.min_score {
            doubts.push(format!(
                "it predicts sites left out {percent:.0} % better than an isotropic source, which \
                 is {:.1} standard errors (it takes {:.0} % and {})",
                prediction.score,
                100.0 * self.min_gain,
                self.min_score
            ));
        }
        doubts
    }
}

/// How the KF source moves when blocks of sites are drawn with replacement. Intervals are the 5th
/// to the 95th percentile, widened to hold the best source.
///
/// It takes blocks as independent, so residuals that are alike over more than a block make it too
/// narrow.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bootstrap {
    /// The [`unsigned_kagan_angle`] from the best mechanism within which 90 % of replicates lie.
    pub spread_deg: f64,
    /// The strike, on the nodal plane nearest the best one. Its ends are not wrapped.
    pub strike_deg: Estimate,
    /// The dip; beyond 90° the plane has tipped over.
    pub dip_deg: Estimate,
    /// The rake. Its ends are not wrapped.
    pub rake_deg: Estimate,
    /// The depth of the line in a half-space, which trades off against the fitted slopes.
    pub depth_km: Estimate,
    /// Each replicate's angle from the best mechanism.
    pub angles_deg: Vec<f64>,
}

impl Bootstrap {
    pub(crate) fn new(best: &Source, replicates: &[Source]) -> Result<Self, Error> {
        let reference = best.mechanism()?;
        let (mut angles_deg, mut departures) = (Vec::new(), Vec::new());
        for replicate in replicates {
            let mechanism = replicate.mechanism()?;
            angles_deg.push(unsigned_kagan_angle(reference, mechanism).as_degrees());
            let [strike, dip, rake] = departures_deg(reference, mechanism);
            departures.push([strike, dip, rake, replicate.depth_km - best.depth_km]);
        }
        let interval = |at: usize, value: f64| {
            let draws: Vec<f64> = departures.iter().map(|all| value + all[at]).collect();
            let [low, high] = [0.5 - LEVEL / 2.0, 0.5 + LEVEL / 2.0]
                .map(|share| quantile(&draws, share).unwrap_or(value));
            Estimate::new(value, low.min(value), high.max(value), LEVEL)
        };
        Ok(Self {
            spread_deg: quantile(&angles_deg, LEVEL).unwrap_or(90.0),
            strike_deg: interval(0, best.strike_deg),
            dip_deg: interval(1, best.dip_deg),
            rake_deg: interval(2, best.rake_deg),
            depth_km: interval(3, best.depth_km),
            angles_deg,
        })
    }
}

/// How well each block is predicted by fits to all the others, searched afresh.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The rms error of KF, in degrees of intensity.
    pub kf_rms: f64,
    /// That of the isotropic source.
    pub isotropic_rms: f64,
    /// The share of the isotropic source's squared error that KF removes: 1 − (kf_rms / isotropic_rms)².
    pub gain: f64,
    /// Student's t of √n (a − b) / (a + b) over the blocks, where a and b are the squared errors of
    /// the isotropic source and of KF at a block's n sites.
    pub score: f64,
    /// The rms errors of KF and of the isotropic source in each block.
    pub blocks: Vec<[f64; 2]>,
}

impl Prediction {
    pub(crate) fn new(left_out: &[LeftOut]) -> Self {
        let errors: Vec<[f64; 3]> =
            left_out.iter().map(|block| [block.kf, block.isotropic, block.sites as f64]).collect();
        let [kf, plain, sites] =
            [0, 1, 2].map(|at| errors.iter().map(|block| block[at]).sum::<f64>());
        // The contrast is bounded, so that one wild block does not decide.
        let contrast =
            |&[kf, plain, sites]: &[f64; 3]| sites.sqrt() * (plain - kf) / (plain + kf).max(1e-12);
        let gains: Vec<f64> = errors.iter().map(contrast).collect();
        let error = standard_deviation(&gains).unwrap_or(0.0) / (gains.len() as f64).sqrt();
        Self {
            kf_rms: (kf / sites).sqrt(),
            isotropic_rms: (plain / sites).sqrt(),
            gain: if plain > 0.0 { 1.0 - kf / plain } else { 0.0 },
            score: mean(&gains).filter(|_| error > 0.0).map_or(0.0, |gain| gain / error),
            blocks: errors
                .iter()
                .map(|&[kf, plain, n]| [kf, plain].map(|sum| (sum / n).sqrt()))
                .collect(),
        }
    }
}
