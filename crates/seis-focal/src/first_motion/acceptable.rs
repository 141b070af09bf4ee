//! The acceptable set of Hardebeck & Shearer (2002, 2003), and the solutions within it.

use fearless_simd::Level;
use nalgebra::{Matrix3, Vector3};
use seis_core::{Control, Observer, Progress};

use super::candidates::Candidates;
use super::search::{Effort, ROUNDING};
use super::{Misfit, Problem, Reading, Settings, kernel};
use crate::orientation::Orientation;

/// A larger set is thinned at random to this many.
const MOST_MEMBERS: usize = 1000;
const MOST_SOLUTIONS: usize = 5;
/// Scattered energy keeps an observed amplitude from falling far below this at a node.
const NODE_FLOOR: f64 = 0.01;

/// The error of log₁₀ S/P along a ray.
pub(super) fn ratio_error(
    tensor: &Matrix3<f64>,
    ray: Vector3<f64>,
    observed: f64,
    vp_vs: f64,
) -> f64 {
    let motion = tensor * ray;
    let p = motion.dot(&ray);
    let squared =
        (motion.norm_squared() - p * p).max(NODE_FLOOR.powi(2)) / (p * p).max(NODE_FLOOR.powi(2));
    (0.5 * (vp_vs.powi(6) * squared).log10() - observed).abs()
}

/// Every mechanism of the grid that some trial accepts.
pub(super) fn gather(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> (Vec<Orientation>, Effort) {
    let grid = Candidates::grid(settings.step_deg);
    let usual = problem.usual_weight();
    let total = problem.polarities().map(Reading::weight).sum::<f64>() / usual;
    // An emergent pick weighs half but is wrong about twice as often, so it counts in full.
    let counted = |share: f64| if share >= 0.5 { share.max(1.0) } else { share };
    let picks: f64 = problem.polarities().map(|reading| counted(reading.weight / usual)).sum();
    // In whole usual picks, and never fewer than two.
    let allowance = |share: f64| ((share * picks).round().max(2.0) / total) as f32;
    let (expected, extra) = (allowance(settings.bad_share), allowance(0.5 * settings.bad_share));
    let mut effort = Effort { evaluations: 0, is_cancelled: false };
    let (mut accepted, mut scores) = (vec![false; grid.len()], Vec::new());
    for trial in 0..settings.trials {
        let random = settings.seed.child(2).stream(trial.div_ceil(2) as u64);
        let (mut polarity_errors, mut ratio_errors) = (random.clone(), random);
        let terms = kernel::terms(problem, |reading| {
            reading.ray.in_trial(trial, settings, &mut polarity_errors)
        });
        let least = kernel::score(Level::new(), Misfit::Errors, &terms, &grid.blocks, &mut scores);
        let limit = expected.max(least + extra) + ROUNDING;
        let ratio = |reading: &Reading| {
            Some(reading.ray.in_trial(trial, settings, &mut ratio_errors)).zip(reading.log_ratio)
        };
        if problem.readings().iter().any(|reading| reading.log_ratio.is_some()) {
            let ratios: Vec<_> = problem.readings().iter().filter_map(ratio).collect();
            let fitting = (0..grid.len()).filter(|&index| scores[index] <= limit);
            for index in by_ratios(&grid, fitting, &ratios, settings) {
                accepted[index] = true;
            }
        } else {
            accepted.iter_mut().zip(&scores).for_each(|(flag, &score)| *flag |= score <= limit);
        }
        effort.evaluations += grid.len() as u64;
        if observer.observe(Progress::new("trials", trial as u64 + 1, settings.trials as u64))
            == Control::Cancel
        {
            effort.is_cancelled = true;
            break;
        }
    }
    let mut members: Vec<usize> = (0..grid.len()).filter(|&index| accepted[index]).collect();
    let (count, mut random) = (members.len(), settings.seed.child(4).stream(0));
    for place in 0..count.min(MOST_MEMBERS) {
        members.swap(place, place + random.index(count - place));
    }
    (members.into_iter().take(MOST_MEMBERS).map(|index| grid.get(index)).collect(), effort)
}

/// Those of the `fitting` mechanisms whose summed errors in the ratios the noise can explain.
fn by_ratios(
    grid: &Candidates,
    fitting: impl Iterator<Item = usize>,
    ratios: &[(Vector3<f64>, f64)],
    settings: &Settings,
) -> impl Iterator<Item = usize> {
    let summed = |index: usize| {
        let tensor = grid.get(index).tensor();
        (
            index,
            ratios
                .iter()
                .map(|&(ray, observed)| ratio_error(&tensor, ray, observed, settings.vp_vs))
                .sum(),
        )
    };
    let errors: Vec<(usize, f64)> = fitting.map(summed).collect();
    let least = errors.iter().map(|&(_, error)| error).fold(f64::INFINITY, f64::min);
    let expected = settings.ratio_noise * ratios.len() as f64;
    let limit = expected.max(least + (0.5 * expected).max(2.0));
    errors.into_iter().filter(move |&(_, error)| error <= limit).map(|(index, _)| index)
}

/// The mean of each cluster and its share of the set, the largest first.
///
/// The members furthest from the mean are shed until all lie within the cutoff. What was shed is
/// then searched in the same way.
pub(super) fn clusters(set: &[Orientation], settings: &Settings) -> Vec<(Orientation, f64)> {
    let within = (0.5 * settings.cutoff_deg).to_radians().cos();
    let share = |members: &[Orientation]| members.len() as f64 / set.len() as f64;
    let (mut found, mut left) = (Vec::new(), set.to_vec());
    while found.len() < MOST_SOLUTIONS && share(&left) >= settings.multiple_share {
        let mut members = std::mem::take(&mut left);
        let mut mean = Orientation::mean(&members);
        loop {
            let mut outliers: Vec<f64> = members
                .iter()
                .map(|member| member.closeness(mean))
                .filter(|&closeness| closeness < within)
                .collect();
            if outliers.is_empty() || members.len() == 1 {
                break;
            }
            // A fifth at a time: the mean moves too little meanwhile to change who is next.
            let rank = outliers.len() / 5;
            let furthest = *outliers.select_nth_unstable_by(rank, f64::total_cmp).1;
            let mut spare = members.len() - 1;
            left.extend(members.extract_if(.., |member| {
                let is_shed = spare > 0 && member.closeness(mean) <= furthest;
                spare -= usize::from(is_shed);
                is_shed
            }));
            mean = mean.towards_mean(&members);
        }
        found.push((mean, share(&members)));
    }
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    found.truncate(
        found.iter().filter(|(_, share)| *share >= settings.multiple_share).count().max(1),
    );
    found
}
