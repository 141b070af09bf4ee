//! The scan over depth and orientation.

use nalgebra::{UnitQuaternion, Vector3};
use rayon::prelude::*;
use seis_core::{Control, Length, Mechanism, Observer, Progress};
use seis_signal::prepare::Finding;

use super::misfit::Objective;
use super::screening::screen;
use super::windows::{Basis, Windows};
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

/// A misfit of any orientation.
type Misfit<'a> = &'a (dyn Fn(Orientation) -> f64 + Sync);

/// Where a descent ended.
pub(super) struct Minimum {
    pub(super) best: Orientation,
    pub(super) misfit: f64,
    evaluations: usize,
}

fn least(objective: Misfit<'_>, trials: &[Orientation]) -> (Orientation, f64) {
    let misfits = trials.par_iter().map(|&trial| objective(trial)).enumerate();
    let (index, misfit) =
        misfits.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).unwrap_or((0, f64::NAN));
    (trials[index], misfit)
}

/// Scans a cube of rotations around the best, and halves the cube whenever its centre wins.
pub(super) fn descend(objective: Misfit<'_>, coarse: &[Orientation]) -> Minimum {
    let ((mut best, mut misfit), mut evaluations, mut step_deg) =
        (least(objective, coarse), coarse.len(), COARSE_DEG / 2.0);
    while step_deg > 0.2 {
        let turn = |corner: i32| {
            Vector3::new(corner % 3 - 1, corner / 3 % 3 - 1, corner / 9 - 1).cast::<f64>()
                * step_deg.to_radians()
        };
        let around: Vec<_> = (0..27)
            .map(|corner| Orientation(UnitQuaternion::from_scaled_axis(turn(corner)) * best.0))
            .collect();
        evaluations += around.len();
        match least(objective, &around) {
            found if found.1 < misfit - 1e-9 => (best, misfit) = found,
            _ => step_deg /= 2.0,
        }
    }
    Minimum { best, misfit, evaluations }
}

/// The trial depths, in rising order, for a hypocentre near `listed`.
pub(super) fn trial_depths_km(settings: &Settings, listed: Option<Length>) -> Vec<f64> {
    let mut depths = settings.depths_km.clone();
    if depths.is_empty() {
        let deeper_km = listed.map_or(0.0, |depth| (depth.as_km() - 20.0).max(0.0));
        depths.extend(CRUSTAL_DEPTHS_KM.map(|km| km + deeper_km));
    }
    depths.sort_by(f64::total_cmp);
    depths.dedup();
    depths
}

/// The synthetics at each of `depths_km`, and whether the observer let them all be made. `done`
/// depths came before these.
fn bases(
    windows: &Windows<'_>,
    problem: &Problem,
    settings: &Settings,
    (depths_km, done): (&[f64], usize),
    observer: &dyn Observer,
) -> Result<(Vec<(f64, Basis)>, bool), Error> {
    let mut bases = Vec::new();
    for &depth_km in depths_km {
        let progress =
            Progress::new("depths", (done + bases.len()) as u64, (done + depths_km.len()) as u64);
        let watch = |_: Progress<'_>| observer.observe(progress);
        match windows.basis(problem, settings, Length::km(depth_km), &watch) {
            Err(Error::Earth(seis_earth::Error::Cancelled)) => return Ok((bases, false)),
            basis => bases.push((depth_km, basis?)),
        }
        if observer.observe(progress) == Control::Cancel {
            return Ok((bases, false));
        }
    }
    Ok((bases, true))
}

/// The mechanism, depth and moment that fit the records best, and the set that fits nearly as well.
///
/// Stations that a robust fit shows to be reversed or of a wrong gain are left out first. If it is
/// cancelled, the depths that were finished give the result.
///
/// # Errors
///
/// A setting is out of range, no record holds the waves, or it was cancelled before the first depth.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    settings.validate()?;
    let (depths, coarse) = (trial_depths_km(settings, problem.depth), grid(COARSE_DEG)?);
    let mut warnings = problem.warnings.clone();
    let mut windows =
        Windows::cut(problem, settings, Length::km(depths[depths.len() / 2]), &mut warnings)?;
    let (mut scanned, goes_on) = bases(&windows, problem, settings, (&depths, 0), observer)?;

    let found = screen(problem, settings, &windows, scanned.iter().map(|it| &it.1), &coarse);
    let out: Vec<usize> = found.iter().filter(|it| !it.1.kept).map(|it| it.0).collect();
    windows.leave_out(&out, scanned.iter_mut().map(|it| &mut it.1));
    let mut findings = problem.findings.clone();
    findings.extend(found.into_iter().map(|it| it.1));
    warnings.extend(Finding::warnings(&findings));

    let level = |(depth_km, basis): (f64, Basis)| {
        let objective = Objective::new(problem, settings, &windows, basis);
        let Minimum { best, misfit, evaluations } = descend(&|it| objective.misfit(it), &coarse);
        Level { depth_km, best, misfit, objective, evaluations }
    };
    let mut levels: Vec<Level<'_>> = scanned.into_iter().map(level).collect();
    let mut wanted = depths.len();
    if settings.depths_km.is_empty() && levels.len() == wanted {
        let best =
            (0..wanted).min_by(|&a, &b| levels[a].misfit.total_cmp(&levels[b].misfit)).unwrap_or(0);
        let around = &depths[best.saturating_sub(1)..wanted.min(best + 2)];
        let between: Vec<f64> = around.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        if goes_on {
            let (finer, _) = bases(&windows, problem, settings, (&between, wanted), observer)?;
            levels.extend(finer.into_iter().map(level));
        }
        wanted += between.len();
    }
    levels.sort_by(|a, b| a.depth_km.total_cmp(&b.depth_km));
    let solution = Solution::of(&levels, levels.len() == wanted, &windows, settings, warnings)?;
    Ok(Solution { findings, ..solution })
}
