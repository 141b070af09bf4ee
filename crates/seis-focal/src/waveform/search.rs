//! The scan over depth and orientation.

use nalgebra::{UnitQuaternion, Vector3};
use rayon::prelude::*;
use seis_core::{Control, Length, Mechanism, Observer, Progress};

use super::misfit::Objective;
use super::windows::Windows;
use super::{Problem, Settings, Solution};
use crate::Error;
use crate::orientation::Orientation;

const CRUSTAL_DEPTHS_KM: [f64; 12] =
    [2.0, 4.0, 6.0, 8.0, 10.0, 13.0, 16.0, 19.0, 23.0, 28.0, 34.0, 40.0];
const COARSE_DEG: f64 = 10.0;
/// The spacing at which the acceptable set is sampled.
pub(super) const FINE_DEG: f64 = 5.0;

/// The best orientation at one depth.
pub(super) struct Level<'a> {
    pub(super) depth_km: f64,
    pub(super) best: Orientation,
    pub(super) misfit: f64,
    pub(super) objective: Objective<'a>,
    pub(super) evaluations: usize,
}

/// Poles spread evenly over the hemisphere, each with every rake.
pub(super) fn grid(step_deg: f64) -> Result<Vec<Orientation>, Error> {
    let spread = |span: f64, count: f64| {
        (0..count.round().max(1.0) as u32)
            .map(move |index| (f64::from(index) + 0.5) * span / count.round().max(1.0))
    };
    let mut grid = Vec::new();
    for dip in spread(90.0, 90.0 / step_deg) {
        for strike in spread(360.0, 360.0 / step_deg * dip.to_radians().sin()) {
            for rake in spread(360.0, 360.0 / step_deg) {
                grid.push(Orientation::of(Mechanism::from_degrees(strike, dip, rake)?));
            }
        }
    }
    Ok(grid)
}

fn least(objective: &Objective<'_>, trials: &[Orientation]) -> (Orientation, f64) {
    let misfits = trials.par_iter().map(|&trial| objective.misfit(trial)).enumerate();
    let (index, misfit) =
        misfits.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).unwrap_or((0, f64::NAN));
    (trials[index], misfit)
}

/// Scans a cube of rotations around the best, and halves the cube whenever its centre wins.
fn refined<'a>(depth_km: f64, objective: Objective<'a>, coarse: &[Orientation]) -> Level<'a> {
    let ((mut best, mut misfit), mut evaluations, mut step_deg) =
        (least(&objective, coarse), coarse.len(), COARSE_DEG / 2.0);
    while step_deg > 0.2 {
        let turn = |corner: i32| {
            Vector3::new(corner % 3 - 1, corner / 3 % 3 - 1, corner / 9 - 1).cast::<f64>()
                * step_deg.to_radians()
        };
        let around: Vec<_> = (0..27)
            .map(|corner| Orientation(UnitQuaternion::from_scaled_axis(turn(corner)) * best.0))
            .collect();
        evaluations += around.len();
        match least(&objective, &around) {
            found if found.1 < misfit - 1e-9 => (best, misfit) = found,
            _ => step_deg /= 2.0,
        }
    }
    Level { depth_km, best, misfit, objective, evaluations }
}

/// The mechanism, depth and moment that fit the records best, and the set that fits nearly as well.
///
/// If it is cancelled, the depths that were finished give the result.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    settings.validate()?;
    let mut depths = settings.depths_km.clone();
    if depths.is_empty() {
        let deeper_km = problem.depth.map_or(0.0, |depth| (depth.as_km() - 20.0).max(0.0));
        depths.extend(CRUSTAL_DEPTHS_KM.map(|km| km + deeper_km));
    }
    depths.sort_by(f64::total_cmp);
    depths.dedup();
    let mut warnings = Vec::new();
    let windows =
        Windows::cut(problem, settings, Length::km(depths[depths.len() / 2]), &mut warnings)?;
    let (coarse, scanned, mut levels) = (grid(COARSE_DEG)?, depths.len(), Vec::<Level<'_>>::new());
    while let Some(&depth_km) = depths.get(levels.len()) {
        let progress = Progress::new("depths", levels.len() as u64, depths.len() as u64);
        let watch = |_: Progress<'_>| observer.observe(progress);
        let basis = match windows.basis(problem, settings, Length::km(depth_km), &watch) {
            Err(Error::Earth(seis_earth::Error::Cancelled)) => break,
            basis => basis?,
        };
        levels.push(refined(depth_km, Objective::new(problem, settings, &windows, basis), &coarse));
        if levels.len() == scanned && settings.depths_km.is_empty() {
            let best = (0..scanned)
                .min_by(|&a, &b| levels[a].misfit.total_cmp(&levels[b].misfit))
                .unwrap_or(0);
            let between: Vec<f64> = depths[best.saturating_sub(1)..scanned.min(best + 2)]
                .windows(2)
                .map(|pair| (pair[0] + pair[1]) / 2.0)
                .collect();
            depths.extend(between);
        }
        if observer.observe(progress) == Control::Cancel {
            break;
        }
    }
    levels.sort_by(|a, b| a.depth_km.total_cmp(&b.depth_km));
    Solution::of(&levels, levels.len() == depths.len(), &windows, settings, warnings)
}
