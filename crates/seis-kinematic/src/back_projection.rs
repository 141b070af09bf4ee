//! Isochrone back-projection; the settings describe the method.

use rayon::prelude::*;
use seis_core::{Stage, Ticker};
use serde::{Deserialize, Serialize};

use crate::fits::Shifts;
use crate::linear::{Linear, spaced};
use crate::setup::Setup;
use crate::solution::MapStack;
use crate::{Error, Parameters, RuptureSummary, Solution};

/// How often the best model is imaged again while the ASTFs are aligned on it.
const ALIGNMENTS: usize = 3;

/// The misfit of back-projection over rupture speed and rise time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scan {
    /// The speeds that were tried.
    pub speeds_km_s: Vec<f64>,
    /// The rise times that were tried.
    pub rise_times_s: Vec<f64>,
    /// The norm of the residuals over that of the data, by speed and then by rise time. A
    /// cancelled run has only the speeds that it finished.
    pub misfit: Vec<Vec<f64>>,
    /// The misfit up to which a model counts towards the ranges.
    pub accepted_misfit: f64,
}

struct Image {
    /// Each cell's share of the moment.
    slip: Vec<f32>,
    misfit: f64,
    iterations: u64,
}

/// When each cell is seen in each ASTF, for one rupture speed.
struct Isochrones<'a> {
    linear: &'a Linear<'a>,
    speed: f64,
    /// By ASTF and cell, in samples.
    arrivals: Vec<Vec<f32>>,
    /// By ASTF and sample, the cells on the isochrone.
    counts: Vec<Vec<f32>>,
}

impl<'a> Isochrones<'a> {
    fn new(linear: &'a Linear, speed: f64) -> Self {
        let (cells, pace, lead) = (&linear.cells, linear.pace(speed), linear.lead() as f32);
        let last = ((linear.bins - 1) as f32).next_down();
        let (mut arrivals, mut counts) = (Vec::new(), Vec::new());
        for slowness in &linear.slowness {
            let [along, down] = slowness.map(|slowness| (slowness / linear.axis.interval) as f32);
            let places = cells.x.iter().zip(&cells.z).zip(&linear.distances);
            let times: Vec<f32> = places
                .map(|((x, z), r)| (lead + pace * r - along * x - down * z).clamp(0.0, last))
                .collect();
            let mut count = vec![0.0; linear.bins];
            for &time in &times {
                let bin = time as usize;
                count[bin] += 1.0 - (time - bin as f32);
                count[bin + 1] += time - bin as f32;
            }
            arrivals.push(times);
            counts.push(count);
        }
        Self { linear, speed, arrivals, counts }
    }

    /// Adds to `slip` the data less `modelled`, spread over the isochrones and averaged.
    fn project(&self, modelled: &[Vec<f64>], taps: &[f64], slip: &mut [f32]) {
        let records = &self.linear.setup.data.records;
        let total: f64 = records.iter().map(|record| record.weight).sum();
        for (index, record) in records.iter().enumerate() {
            let residual: Vec<f64> = self.linear.observed[index]
                .iter()
                .zip(&modelled[index])
                .map(|(a, b)| a - b)
                .collect();
            // A cell that breaks in one sample slips through the following ones.
            let per_cell =
                residual.windows(taps.len()).zip(&self.counts[index]).map(|(residual, count)| {
                    let moment: f64 =
                        residual.iter().zip(taps).map(|(residual, tap)| residual * tap).sum();
                    (moment * record.weight / total) as f32 / count.max(1.0)
                });
            let per_cell: Vec<f32> = per_cell.collect();
            for (slip, &time) in slip.iter_mut().zip(&self.arrivals[index]) {
                let bin = time as u32;
                let (early, late) = (per_cell[bin as usize], per_cell[bin as usize + 1]);
                *slip += early + (time - bin as f32) * (late - early);
            }
        }
        slip.iter_mut().for_each(|slip| *slip = slip.max(0.0));
    }

    fn image(&self, rise_time: f64) -> Image {
        let linear = self.linear;
        let (taps, mut binner) = (linear.taps(rise_time), linear.binner());
        let mut image =
            Image { slip: vec![0.0; linear.distances.len()], misfit: f64::INFINITY, iterations: 0 };
        let mut modelled = vec![vec![0.0; linear.axis.samples]; linear.observed.len()];
        for _ in 0..linear.setup.settings.back_projection.iterations {
            let mut slip = image.slip.clone();
            self.project(&modelled, &taps, &mut slip);
            let total: f32 = slip.iter().sum();
            slip.iter_mut().for_each(|slip| *slip /= total.max(1e-30));
            modelled = linear.forward(&mut binner, &slip, self.speed, &taps);
            image.iterations += 1;
            let misfit = linear.misfit(&modelled).sqrt();
            if misfit >= image.misfit {
                break;
            }
            (image.slip, image.misfit) = (slip, misfit);
        }
        image
    }
}

/// One speed and rise time of a scan. Its image is not kept, since there may be many.
#[derive(Clone, Copy)]
struct Trial {
    speed: f64,
    rise_time: f64,
    misfit: f64,
    iterations: u64,
}

/// By speed, then by rise time.
fn scan(
    linear: &Linear,
    speeds: &[f64],
    rise_times: &[f64],
    stage: &Stage,
    ticker: &Ticker,
) -> Vec<Vec<Trial>> {
    let row = |(index, &speed): (usize, &f64)| {
        if index > 0 && ticker.is_cancelled() {
            return None;
        }
        let isochrones = Isochrones::new(linear, speed);
        let trial = |&rise_time: &f64| {
            let Image { misfit, iterations, .. } = isochrones.image(rise_time);
            stage.advance(1);
            Trial { speed, rise_time, misfit, iterations }
        };
        Some(rise_times.iter().map(trial).collect())
    };
    speeds.par_iter().enumerate().filter_map(row).collect()
}

fn best_of(trials: &[Vec<Trial>]) -> Trial {
    trials
        .iter()
        .flatten()
        .fold(trials[0][0], |best, &trial| if trial.misfit < best.misfit { trial } else { best })
}

pub(crate) fn solve(setup: &Setup, ticker: &Ticker) -> Result<Solution, Error> {
    let settings = &setup.settings.back_projection;
    let mut linear = Linear::new(setup, setup.data.duration / 40.0, setup.rise_time[1])?;
    let (speeds, rise_times) =
        (spaced(setup.speed, settings.speeds), spaced(setup.rise_time, settings.rise_times));
    let mut evaluations = 0;
    if setup.timing_error > 0.0 {
        let (speeds, rise_times) = (spaced(setup.speed, 6), spaced(setup.rise_time, 4));
        let stage = ticker.stage("aligning", ALIGNMENTS * speeds.len() * rise_times.len());
        for _ in 0..ALIGNMENTS {
            let trials = scan(&linear, &speeds, &rise_times, &stage, ticker);
            evaluations += trials.iter().flatten().map(|trial| trial.iterations).sum::<u64>();
            let best = best_of(&trials);
            let image = Isochrones::new(&linear, best.speed).image(best.rise_time);
            linear.align(&linear.forward(
                &mut linear.binner(),
                &image.slip,
                best.speed,
                &linear.taps(best.rise_time),
            ));
        }
    }
    let stage = ticker.stage("back-projection", speeds.len() * rise_times.len());
    let trials = scan(&linear, &speeds, &rise_times, &stage, ticker);
    let rupture_of = |trial: &Trial| {
        linear.rupture(
            &Isochrones::new(&linear, trial.speed).image(trial.rise_time).slip,
            trial.speed,
            trial.rise_time,
        )
    };
    let best = best_of(&trials);
    let rupture = rupture_of(&best)?;
    let mut solution = Solution::of_best(setup, &rupture, Shifts::Known(&linear.shifts))?;

    let accepted_misfit = settings.misfit_range * best.misfit;
    let (mut stack, mut values) = (MapStack::default(), Vec::new());
    for row in &trials {
        let accepted = row.par_iter().filter(|trial| trial.misfit <= accepted_misfit);
        for rupture in accepted.map(rupture_of).collect::<Result<Vec<_>, _>>()? {
            stack.add(rupture.slip(), 1.0);
            values.push(Parameters::of(&rupture, setup.settings.threshold)?.values());
        }
    }
    stack.store(rupture.slip(), &mut solution)?;
    solution.rupture =
        RuptureSummary::from_range(solution.rupture.mean_r2, solution.best.values(), &values);
    solution.evaluations =
        evaluations + trials.iter().flatten().map(|trial| trial.iterations).sum::<u64>();
    solution.scan = Some(Scan {
        speeds_km_s: trials.iter().map(|row| row[0].speed / 1e3).collect(),
        rise_times_s: rise_times,
        misfit: trials.iter().map(|row| row.iter().map(|trial| trial.misfit).collect()).collect(),
        accepted_misfit,
    });
    let message = format!(
        "the ranges span the models within {:.0} % of the least misfit and have no probability; the image is smeared along the isochrones, which widens it and lowers its peak",
        100.0 * settings.misfit_range
    );
    solution.warn("uncalibrated_intervals", message);
    Ok(solution)
}
