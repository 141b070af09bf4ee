//! From the points of the chains to what a reader wants to know.

use seis_core::Estimate;
use seis_core::summary::{correlation, median, quantile};
use serde::{Deserialize, Serialize};

use super::model::{GriddedSlip, Model};
use crate::lattice::{Lattice, Rectangle};
use crate::mcmc::{Chain, Convergence};
use crate::setup::Setup;
use crate::solution::{MapStack, PARAMETERS, Values};
use crate::{Dimensions, Error, Likelihood, Parameters, RuptureSummary, Solution};

/// The cells on a side of the lattice on which a draw is measured.
const MEASURING_CELLS: usize = 48;
const MAX_MAPS: usize = 400;
const PRIOR_DRAWS: usize = 300;
/// How a rough rupture differs from the smooth one that fits the same data.
struct Unresolved {
    /// The deviations of the logarithms of speed, rise time, length, width and peak slip.
    deviations: [f64; 5],
    /// How much more of its length times its width it fills, and the deviation of the logarithm.
    fill: (f64, f64),
}

const UNRESOLVED_BY_ASTFS: Unresolved =
    Unresolved { deviations: [0.05, 0.1, 0.07, 0.07, 0.15], fill: (1.0, 0.0) };
/// The likelihood of the records holds most of the front's roughness already. Smooth patches are
/// rounder than the synthetic ruptures on which these were set.
const UNRESOLVED_BY_RECORDS: Unresolved =
    Unresolved { deviations: [0.01, 0.1, 0.04, 0.04, 0.1], fill: (1.15, 0.1) };

/// The greatest R-hat and the least effective sample size at which sampling stops.
const CONVERGED_ON_ASTFS: (f64, f64) = (1.03, 200.0);
/// Records pin the slip's shape harder, so chains mix slower. With 60 samples of the slowest
/// parameter, the ends of its 90 % interval are good to a twelfth of the width.
const CONVERGED_ON_RECORDS: (f64, f64) = (1.07, 60.0);

/// The posterior, parameter by parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marginals {
    /// In the order of the fields of [`RuptureSummary`].
    pub parameters: Vec<Marginal>,
    /// Pearson's correlation between each two of them; zero where one is fixed.
    pub correlation: Vec<Vec<f64>>,
    /// The number of chains.
    pub chains: usize,
    /// The share of proposals that were accepted.
    pub acceptance: f64,
    /// The share of the draws whose centroid lies above the nucleation point.
    pub probability_up_dip: f64,
}

/// The posterior of one parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marginal {
    /// Its field in [`RuptureSummary`], such as `speed_km_s`.
    pub name: String,
    /// Its name in words, such as "Rupture speed".
    pub label: String,
    /// The unit of every number here, such as "km/s".
    pub unit: String,
    /// The median and the central interval.
    pub estimate: Estimate,
    /// The same under the prior alone, from a short chain. An interval near this one tells nothing new.
    pub prior: Estimate,
    /// Its value in the best model.
    pub best: f64,
    /// `None` if a cancelled run left too few draws.
    pub convergence: Option<Convergence>,
    /// The draws, one chain after another.
    pub draws: Vec<f64>,
}

impl Marginals {
    /// The parameter of this `name`.
    pub fn get(&self, name: &str) -> Option<&Marginal> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Draw {
    point: Vec<f64>,
    log_likelihood: f64,
    values: Values,
    egf_corner_hz: Option<f64>,
    extent: Rectangle,
}

/// Measures models on a finer lattice than the chains can afford.
pub(super) struct Measurer<'a> {
    setup: &'a Setup<'a>,
    model: Model,
    gridded: GriddedSlip,
}

impl<'a> Measurer<'a> {
    pub(super) fn new(setup: &'a Setup, model: &Model) -> Self {
        let gridded =
            GriddedSlip::new(Lattice { area: Rectangle::default(), counts: [MEASURING_CELLS; 2] });
        Self { setup, model: model.clone(), gridded }
    }

    pub(super) fn measure(&mut self, point: &[f64], log_likelihood: f64) -> Option<Draw> {
        let Self { setup, model, gridded } = self;
        model.realise(point)?;
        let extent = model.extent();
        gridded.cells.cover(extent);
        model.evaluate(gridded);
        let map = gridded.cells.lattice.slip_map(setup.problem, &gridded.slip).ok()?;
        let dimensions = Dimensions::of(&map, setup.settings.threshold).ok()?;
        let values =
            Parameters { speed_km_s: model.speed / 1e3, rise_time_s: model.rise_time, dimensions }
                .values();
        Some(Draw {
            point: point.to_vec(),
            log_likelihood,
            values,
            egf_corner_hz: model.egf_corner,
            extent,
        })
    }
}

pub(super) struct Draws {
    pub(super) chains: Vec<Vec<Draw>>,
}

impl Draws {
    pub(super) fn new(chains: usize) -> Self {
        Self { chains: vec![Vec::new(); chains] }
    }

    fn all(&self) -> impl Iterator<Item = &Draw> {
        self.chains.iter().flatten()
    }

    fn of(&self, parameter: usize) -> Vec<f64> {
        self.all().map(|draw| draw.values[parameter]).collect()
    }

    fn estimate(&self, parameter: usize, level: f64) -> Result<Estimate, Error> {
        Estimate::from_draws(&self.of(parameter), level).ok_or_else(no_draws)
    }

    pub(super) fn egf_corner_hz(&self, level: f64) -> Option<Estimate> {
        Estimate::from_draws(
            &self.all().filter_map(|draw| draw.egf_corner_hz).collect::<Vec<_>>(),
            level,
        )
    }

    fn convergence(&self, parameter: usize) -> Option<Convergence> {
        let of_chain =
            |chain: &Vec<Draw>| chain.iter().map(|draw| draw.values[parameter]).collect();
        Convergence::of(&self.chains.iter().map(of_chain).collect::<Vec<_>>())
    }

    pub(super) fn have_converged(&self, setup: &Setup) -> bool {
        let (r_hat, samples) =
            if setup.windows().is_empty() { CONVERGED_ON_ASTFS } else { CONVERGED_ON_RECORDS };
        (0..PARAMETERS.len()).all(|parameter| {
            self.convergence(parameter)
                .is_some_and(|state| state.r_hat < r_hat && state.effective_samples > samples)
        })
    }

    /// Of the twentieth of the draws that fit best, the one nearest to the medians. The very best
    /// fit may lie anywhere along a trade-off, and would picture the posterior badly.
    pub(super) fn typical_best(&self) -> Result<&[f64], Error> {
        let scales: Vec<Estimate> = (0..PARAMETERS.len())
            .map(|index| self.estimate(index, 0.9))
            .collect::<Result<_, _>>()?;
        let distance = |draw: &Draw| -> f64 {
            let free = draw.values.iter().zip(&scales).filter(|(_, scale)| scale.high > scale.low);
            free.map(|(value, scale)| ((value - scale.value) / (scale.high - scale.low)).powi(2))
                .sum()
        };
        let mut draws: Vec<&Draw> = self.all().collect();
        draws.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        draws.truncate(draws.len().div_ceil(20));
        let nearest = draws.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        Ok(&nearest.ok_or_else(no_draws)?.point)
    }

    /// The rectangle that holds the slip of nearly every draw.
    pub(super) fn extent(&self) -> Rectangle {
        let edge = |probability: f64, of: &dyn Fn(Rectangle) -> f64| {
            quantile(&self.all().map(|draw| of(draw.extent)).collect::<Vec<_>>(), probability)
                .unwrap_or(0.0)
        };
        Rectangle {
            low: [0, 1].map(|axis| edge(0.05, &|extent| extent.low[axis])),
            high: [0, 1].map(|axis| edge(0.95, &|extent| extent.high[axis])),
        }
    }

    pub(super) fn store_maps(
        &self,
        setup: &Setup,
        model: &mut Model,
        area: Rectangle,
        solution: &mut Solution,
    ) -> Result<(), Error> {
        let lattice = area.divided(setup.cell)?;
        let (mut gridded, mut stack, mut last) =
            (GriddedSlip::new(lattice), MapStack::default(), None);
        for draw in self.all().step_by(self.all().count().div_ceil(MAX_MAPS)) {
            model.realise(&draw.point);
            model.evaluate(&mut gridded);
            // A rare draw lies off the map, or between the centres of its cells.
            if gridded.total_slip > 0.0 {
                stack.add(last.insert(lattice.slip_map(setup.problem, &gridded.slip)?), 1.0);
            }
        }
        stack.store(&last.ok_or_else(no_draws)?, solution)
    }

    fn of_prior(setup: &Setup, model: &Model) -> Result<Self, Error> {
        let mut stream = setup.settings.seed.child(2).stream(0);
        let start = model.clone().draw(&mut stream)?;
        let (mut chain, mut measurer) =
            (Chain::new(model.clone(), start, stream)?, Measurer::new(setup, model));
        let stride = (setup.settings.sampling.steps / 1000).clamp(10, 100);
        chain.adapt(50 * stride);
        let draws = (0..PRIOR_DRAWS).filter_map(|_| {
            (0..stride).for_each(|_| chain.step());
            measurer.measure(chain.point(), 0.0)
        });
        Ok(Self { chains: vec![draws.collect()] })
    }

    /// The draws, each blurred by the detail that a few smooth control points cannot hold.
    fn blurred(&self, setup: &Setup) -> Self {
        let amount = setup.settings.sampling.unresolved;
        let mut stream = setup.settings.seed.child(3).stream(0);
        let Unresolved { deviations, fill } =
            if setup.windows().is_empty() { UNRESOLVED_BY_ASTFS } else { UNRESOLVED_BY_RECORDS };
        let mut chains = self.chains.clone();
        for draw in chains.iter_mut().flatten() {
            let [speed, rise, long, wide, peak] =
                deviations.map(|deviation| (amount * deviation * stream.normal()).exp());
            let area = long * wide * (amount * (fill.0.ln() + fill.1 * stream.normal())).exp();
            let factors: Values =
                [speed, rise, long, wide, peak / area, long, wide, long, wide, area.powf(-1.5)];
            draw.values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            let [speed, rise_time, ..] = &mut draw.values;
            *speed = speed.clamp(setup.speed[0] / 1e3, setup.speed[1] / 1e3);
            *rise_time = rise_time.clamp(setup.rise_time[0], setup.rise_time[1]);
        }
        Self { chains }
    }

    pub(super) fn store_marginals(
        &self,
        setup: &Setup,
        model: &Model,
        acceptance: f64,
        solution: &mut Solution,
    ) -> Result<(), Error> {
        let (level, best) = (setup.settings.level, solution.best.values());
        // Convergence is judged before the blur, which would hide a disagreement of the chains.
        let (prior, blurred) = (Self::of_prior(setup, model)?, self.blurred(setup));
        let mut parameters = Vec::new();
        for (index, (name, label, unit)) in PARAMETERS.into_iter().enumerate() {
            parameters.push(Marginal {
                name: name.into(),
                label: label.into(),
                unit: unit.into(),
                estimate: blurred.estimate(index, level)?,
                prior: prior.estimate(index, level)?,
                best: best[index],
                convergence: self.convergence(index),
                draws: blurred.of(index),
            });
        }
        let states = || parameters.iter().filter_map(|parameter| parameter.convergence);
        solution.rupture = RuptureSummary {
            max_r_hat: states().map(|state| state.r_hat).reduce(f64::max),
            min_effective_samples: states().map(|state| state.effective_samples).reduce(f64::min),
            ..RuptureSummary::new(solution.rupture.mean_r2, |index| parameters[index].estimate)
        };
        let pair = |a: &Marginal, b: &Marginal| match [a, b]
            .map(|one| one.estimate.low < one.estimate.high)
        {
            _ if a.name == b.name => 1.0,
            [true, true] => correlation(&a.draws, &b.draws).unwrap_or(0.0),
            _ => 0.0,
        };
        let mut marginals = Marginals {
            correlation: parameters
                .iter()
                .map(|a| parameters.iter().map(|b| pair(a, b)).collect())
                .collect(),
            parameters,
            chains: self.chains.len(),
            acceptance,
            probability_up_dip: 0.0,
        };
        let depths = marginals.get("centroid_down_dip_km").map_or(&[][..], |depth| &depth.draws);
        let up = depths.iter().filter(|&&depth| depth < 0.0).count() as f64 / depths.len() as f64;
        let offset =
            median(&depths.iter().map(|depth| depth.abs()).collect::<Vec<_>>()).unwrap_or(0.0);
        marginals.probability_up_dip = up;
        warn(setup, &marginals, offset, solution);
        solution.marginals = Some(marginals);
        Ok(())
    }
}

fn no_draws() -> Error {
    Error::NoModel("the chains left no draws".into())
}

/// `offset` is the usual distance of the centroid up or down dip, in km.
fn warn(setup: &Setup, marginals: &Marginals, offset: f64, solution: &mut Solution) {
    let summary = solution.rupture;
    match (summary.max_r_hat, summary.min_effective_samples) {
        (Some(r_hat), Some(samples)) if r_hat < 1.1 && samples >= 50.0 => {}
        (Some(r_hat), Some(samples)) => solution.warn(
            "not_converged",
            format!("the chains have not converged (R-hat {r_hat:.2}, {samples:.0} effective samples): raise sampling.steps, or try the method tempering"),
        ),
        _ => solution.warn("not_converged", "there are too few draws to tell whether the chains have converged"),
    }
    let up = marginals.probability_up_dip;
    if (0.05..=0.95).contains(&up) && offset > 0.1 * summary.width_km.value {
        let message = format!(
            "the rays hardly tell up from down: the slip lies about {offset:.2} km above the nucleation point with probability {up:.2}, and else below it. The best model shows one side, the mean map both"
        );
        solution.warn("up_down_ambiguous", message);
    }
    let width = |estimate: Estimate| estimate.high - estimate.low;
    if marginals
        .get("speed_km_s")
        .is_some_and(|speed| width(speed.estimate) > 0.8 * width(speed.prior))
    {
        solution.warn(
            "speed_unresolved",
            "the interval of the rupture speed is nearly that of its prior",
        );
    }
    if setup.settings.sampling.likelihood == Likelihood::BestCost {
        solution.warn("uncalibrated_intervals", "the likelihood best_cost sets its width by rule, so the intervals need not hold the truth as often as they say");
    }
}
