//! The multiscale inversion; the settings describe the method.

mod basis;
mod walk;

use std::f64::consts::TAU;

use rayon::prelude::*;
use seis_core::{Estimate, Seconds, Seed, SlipMap, Speed, Stage, Ticker};
use serde::{Deserialize, Serialize};

use crate::fits::Shifts;
use crate::linear::{Linear, spaced};
use crate::setup::Setup;
use crate::solution::{MapStack, Values};
use crate::{ControlPoint, Error, Parameters, Rupture, RuptureSummary, Solution};
use basis::{Basis, Quadratic};
use walk::{Model, Walk};

/// The ASTFs are aligned this often, on the middle grid, before the grids are compared.
const ALIGNMENTS: usize = 3;
const ALIGNMENT_SPEEDS: usize = 5;

/// How one grid of the multiscale inversion fared.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GridScore {
    /// The control points along strike.
    pub columns: usize,
    /// The control points down dip.
    pub rows: usize,
    /// The least Σ(model − data)² / Σ data² of its runs.
    pub misfit: f64,
    /// Its [`corrected_aic`]; `None` if it has too many parameters for the data.
    pub corrected_aic: Option<f64>,
    /// The weighted mean rupture speed of its runs.
    pub speed_km_s: f64,
    /// Whether the result comes from this grid.
    pub chosen: bool,
}

/// Akaike's criterion as Convertito et al. (2021) print it, with the correction for small samples:
/// 2k + n (ln 2πL + 1) + 2k(k + 1)/(n − k − 1), for k parameters, n data and the misfit L.
///
/// It is `None` unless n > k + 1 and L > 0. It takes every sample as independent, and so leans to fine grids.
pub fn corrected_aic(misfit: f64, parameters: usize, data: usize) -> Option<f64> {
    let (k, n) = (parameters as f64, data as f64);
    (n > k + 1.0 && misfit > 0.0)
        .then(|| 2.0 * k + n * ((TAU * misfit).ln() + 1.0) + 2.0 * k * (k + 1.0) / (n - k - 1.0))
}

/// A grid, ready to be walked.
struct Level {
    basis: Basis,
    speeds: Vec<f64>,
    quadratics: Vec<Quadratic>,
}

impl Level {
    fn new(linear: &Linear, points: [usize; 2], speeds: usize, taps: &[f64]) -> Self {
        let (basis, speeds) = (Basis::new(linear, points), spaced(linear.setup.speed, speeds));
        Self { quadratics: basis.quadratics(linear, &speeds, taps), basis, speeds }
    }

    fn uniform(&self) -> Vec<f64> {
        vec![1.0 / self.basis.moments.iter().sum::<f64>(); self.basis.moments.len()]
    }

    /// The best model of each run, from the best run down.
    fn run(
        &self,
        linear: &Linear,
        start: &[f64],
        runs: usize,
        seed: Seed,
        stage: &Stage,
    ) -> Result<Vec<Model>, Error> {
        let settings = &linear.setup.settings;
        let walk = Walk {
            quadratics: &self.quadratics,
            moments: &self.basis.moments,
            max_slip: settings.max_slip_m.unwrap_or(f64::INFINITY),
            tolerance: settings.multiscale.moment_tolerance,
            samples: sample_count(linear),
            models: settings.multiscale.models,
        };
        let start: Vec<f64> = start.iter().map(|slip| slip.min(walk.max_slip)).collect();
        let run = |run: usize| {
            (stage.advance(1) || run == 0).then(|| walk.run(&start, seed.stream(run as u64)))
        };
        let mut models: Vec<Model> = (0..runs)
            .into_par_iter()
            .filter_map(run)
            .filter(|model| model.misfit.is_finite())
            .collect();
        models.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        if models.is_empty() {
            return Err(Error::NoModel(
                "no run reached the moment under max_slip_m; the fault is too small".into(),
            ));
        }
        Ok(models)
    }

    /// With the model's own moment, which is within the tolerance of the given one.
    fn rupture(&self, linear: &Linear, model: &Model, rise_time: f64) -> Result<Rupture, Error> {
        let (lattice, problem) = (linear.lattice(), linear.setup.problem);
        let metres = problem.potency_m3() / lattice.cell_area();
        let slip =
            self.basis.paint(&model.slip).iter().map(|&share| f64::from(share) * metres).collect();
        let map = SlipMap::new(lattice.grid(problem.plane())?, problem.rigidity(), slip)?;
        let rupture =
            Rupture::new(map, Speed::m_s(self.speeds[model.speed]), Seconds::new(rise_time))?;
        Ok(rupture.with_slip_rate(linear.setup.settings.slip_rate))
    }
}

fn sample_count(linear: &Linear) -> usize {
    let data = &linear.setup.data;
    data.records.len() * (data.window / linear.axis.interval).ceil() as usize
}

/// The mean over `models`, weighted by the inverse of the misfit, of `value` at each index.
fn weighted_mean(models: &[Model], value: impl Fn(usize) -> f64) -> f64 {
    let weights = || models.iter().map(|model| 1.0 / model.misfit);
    weights().enumerate().map(|(index, weight)| weight * value(index)).sum::<f64>()
        / weights().sum::<f64>()
}

fn mean_slip(models: &[Model]) -> Vec<f64> {
    (0..models[0].slip.len())
        .map(|point| weighted_mean(models, |run| models[run].slip[point]))
        .collect()
}

pub(crate) fn solve(setup: &Setup, ticker: &Ticker) -> Result<Solution, Error> {
    let (settings, seed) = (&setup.settings.multiscale, setup.settings.seed);
    // Somerville et al. (1999), with the moment in dyne cm.
    let usual_rise = 2.03e-9 * (1e7 * setup.problem.moment().as_nm()).cbrt();
    let rise_time = usual_rise.clamp(setup.rise_time[0], setup.rise_time[1]);
    let mut linear =
        Linear::new(setup, settings.interval_s.unwrap_or(setup.data.duration), rise_time)?;
    let taps = linear.taps(rise_time);
    let alignments = if setup.timing_error > 0.0 { ALIGNMENTS } else { 0 };
    let stage = ticker.stage(
        "multiscale",
        alignments * ALIGNMENT_SPEEDS + settings.grids.len() * settings.runs + settings.final_runs,
    );
    let mut runs = 0;

    for pass in 0..alignments {
        let level =
            Level::new(&linear, settings.grids[settings.grids.len() / 2], ALIGNMENT_SPEEDS, &taps);
        let models = level.run(
            &linear,
            &level.uniform(),
            ALIGNMENT_SPEEDS,
            seed.child(1).child(pass as u64),
            &stage,
        )?;
        let (slip, speed) = (level.basis.paint(&models[0].slip), level.speeds[models[0].speed]);
        linear.align(&linear.forward(&mut linear.binner(), &slip, speed, &taps));
        runs += models.len();
    }

    let (mut grids, mut levels) = (Vec::new(), Vec::<(Level, Vec<f64>)>::new());
    for (index, &points) in settings.grids.iter().enumerate() {
        let level = Level::new(&linear, points, settings.speeds, &taps);
        let start = levels.last().map_or_else(
            || level.uniform(),
            |(coarser, mean)| coarser.basis.refine(mean, &level.basis),
        );
        let models =
            level.run(&linear, &start, settings.runs, seed.child(2).child(index as u64), &stage)?;
        grids.push(GridScore {
            columns: points[0],
            rows: points[1],
            misfit: models[0].misfit,
            corrected_aic: corrected_aic(
                models[0].misfit,
                points[0] * points[1] + 1,
                sample_count(&linear),
            ),
            speed_km_s: weighted_mean(&models, |run| level.speeds[models[run].speed]) / 1e3,
            chosen: false,
        });
        runs += models.len();
        levels.push((level, mean_slip(&models)));
        if ticker.is_cancelled() {
            break;
        }
    }
    let score = |index: usize| grids[index].corrected_aic.unwrap_or(f64::INFINITY);
    let chosen = (0..grids.len())
        .fold(0, |best, index| if score(index) < score(best) { index } else { best });
    grids[chosen].chosen = true;

    let (level, start) = &levels[chosen];
    let mut models = level.run(&linear, start, settings.final_runs, seed.child(3), &stage)?;
    runs += models.len();
    models.truncate(settings.kept_runs);
    let mut solution = summarise(&linear, level, &models, rise_time)?;
    (solution.grids, solution.evaluations) = (grids, (runs * settings.models) as u64);
    Ok(solution)
}

fn summarise(
    linear: &Linear,
    level: &Level,
    models: &[Model],
    rise_time: f64,
) -> Result<Solution, Error> {
    let setup = linear.setup;
    let best = level.rupture(linear, &models[0], rise_time)?;
    let mut solution = Solution::of_best(setup, &best, Shifts::Known(&linear.shifts))?;
    let (mut stack, mut values) = (MapStack::default(), Vec::<Values>::new());
    for model in models {
        let rupture = level.rupture(linear, model, rise_time)?;
        stack.add(rupture.slip(), 1.0 / model.misfit);
        values.push(Parameters::of(&rupture, setup.settings.threshold)?.values());
    }
    stack.store(best.slip(), &mut solution)?;
    solution.rupture = RuptureSummary::new(solution.rupture.mean_r2, |index| {
        let ends = [f64::min, f64::max]
            .map(|pick| values.iter().map(|values| values[index]).fold(values[0][index], pick));
        Estimate::new(
            weighted_mean(models, |run| values[run][index]).clamp(ends[0], ends[1]),
            ends[0],
            ends[1],
            0.0,
        )
    });
    let area = linear.lattice().area;
    let place = |at: [f64; 2]| {
        ControlPoint::at([0, 1].map(|axis| area.low[axis] + at[axis] * area.size()[axis]))
    };
    solution.control_points = level.basis.positions().map(place).collect();
    let message = format!(
        "the ranges span the best {} runs on one grid, with the rise time fixed; they show how well the search repeats, and understate the uncertainty",
        models.len()
    );
    solution.warn("uncalibrated_intervals", message);
    Ok(solution)
}
