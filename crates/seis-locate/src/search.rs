//! The searches for one hypocentre.

use seis_core::Length;

use crate::column::{Column, Scanner};
use crate::tables::LANES;
use crate::{Method, Target, Trial};

/// A way to find the hypocentre of one event. [`Plan::solve_with`](crate::Plan::solve_with) runs any
/// of them on a whole sequence, with the same weights, corrections and errors.
pub trait Solver: Sync {
    /// Its name in results.
    fn name(&self) -> &str;

    /// The minima of the misfit that it finds, in any order. The lowest is the location, and the
    /// others can raise the flag for a second minimum in depth.
    fn solve(&self, target: &Target<'_>) -> Vec<Trial>;
}

impl Method {
    /// The search, with its defaults.
    pub fn solver(self) -> &'static dyn Solver {
        match self {
            Self::Guided => &GuidedGrid,
            Self::Geiger => &Geiger,
            Self::Exhaustive => &ExhaustiveGrid,
        }
    }
}

/// A guided grid search in the manner of Herak (1989), which needs no starting point.
///
/// Rings of epicentres around the first station reach out to the search radius. From the best, a
/// 3 × 3 grid walks downhill and halves its step. Each epicentre is tried at 16 depths, with a
/// robust misfit whose errors are widened to suit the step. The best point, the best above and
/// below it, and the best of another ring are then [polished](Target::polish) off the grid.
#[derive(Debug, Clone, Copy, Default)]
pub struct GuidedGrid;

/// The error that a grid of 1 km steps adds to a time.
const BLUR_S_KM: f64 = 0.08;
const DIAGONAL: f64 = std::f64::consts::FRAC_1_SQRT_2;
const AROUND: [(f64, f64); 8] = [
    (1.0, 0.0),
    (1.0, 1.0),
    (0.0, 1.0),
    (-1.0, 1.0),
    (-1.0, 0.0),
    (-1.0, -1.0),
    (0.0, -1.0),
    (1.0, -1.0),
];

/// The best epicentre so far at each depth.
struct Profile {
    best: Column,
    east_km: [f32; LANES],
    north_km: [f32; LANES],
}

impl Profile {
    fn new() -> Self {
        let best = Column { misfit: [f32::INFINITY; LANES], time_s: [0.0; LANES] };
        Self { best, east_km: [0.0; LANES], north_km: [0.0; LANES] }
    }

    fn visit(
        &mut self,
        scanner: &mut Scanner<'_>,
        target: &Target<'_>,
        east_km: f64,
        north_km: f64,
    ) {
        let column = scanner.scan(east_km, north_km);
        target.evaluations.set(target.evaluations.get() + LANES as u64);
        let better: [bool; LANES] =
            std::array::from_fn(|lane| column.misfit[lane] < self.best.misfit[lane]);
        let keep = |kept: &mut [f32; LANES], new: [f32; LANES]| {
            *kept = std::array::from_fn(|lane| if better[lane] { new[lane] } else { kept[lane] });
        };
        keep(&mut self.best.misfit, column.misfit);
        keep(&mut self.best.time_s, column.time_s);
        keep(&mut self.east_km, [east_km as f32; LANES]);
        keep(&mut self.north_km, [north_km as f32; LANES]);
    }

    fn lowest(&self, lanes: std::ops::Range<usize>) -> Option<usize> {
        lanes.min_by(|&a, &b| self.best.misfit[a].total_cmp(&self.best.misfit[b]))
    }

    fn trial(&self, target: &Target<'_>, lane: usize) -> Trial {
        let point = [
            self.east_km[lane].into(),
            self.north_km[lane].into(),
            target.tables.lanes_km[lane],
            self.best.time_s[lane].into(),
        ];
        Trial { misfit: self.best.misfit[lane].into(), ..Trial::new(point) }
    }

    fn best(&self, target: &Target<'_>) -> Trial {
        self.trial(target, self.lowest(0..LANES).unwrap_or(0))
    }
}

impl GuidedGrid {
    /// The best point of each ring, with the ring's radius; the best ring comes first.
    fn rings(scanner: &mut Scanner<'_>, target: &Target<'_>, spacing_km: f64) -> Vec<(Trial, f64)> {
        scanner.blur((BLUR_S_KM * spacing_km / 3.0) as f32);
        let mut rings = Vec::with_capacity(8);
        let mut radius = (spacing_km / 3.0).min(target.radius_km / 2.0);
        while radius < target.radius_km {
            let mut ring = Profile::new();
            if rings.is_empty() {
                ring.visit(scanner, target, 0.0, 0.0);
            }
            for (east, north) in AROUND {
                let length = if east * north == 0.0 { radius } else { radius * DIAGONAL };
                ring.visit(scanner, target, east * length, north * length);
            }
            rings.push((ring.best(target), radius));
            radius *= 2.5;
        }
        rings.sort_by(|a, b| a.0.misfit.total_cmp(&b.0.misfit));
        rings
    }

    fn walk(
        scanner: &mut Scanner<'_>,
        target: &Target<'_>,
        mut centre: Trial,
        mut step: f64,
        finest: f64,
    ) -> Profile {
        let mut moves = 0;
        loop {
            scanner.blur((BLUR_S_KM * step) as f32);
            let mut profile = Profile::new();
            for (east, north) in [(0.0, 0.0)].into_iter().chain(AROUND) {
                profile.visit(
                    scanner,
                    target,
                    centre.east_km + east * step,
                    centre.north_km + north * step,
                );
            }
            let best = target.confined(profile.best(target));
            let has_moved = (best.epicentre() - centre.epicentre()).norm() > step / 2.0;
            centre = best;
            // A grid whose best point is on its rim moves once more before it shrinks.
            moves = if has_moved && moves == 0 { 1 } else { 0 };
            if moves == 0 {
                if step <= finest {
                    return profile;
                }
                step /= 2.0;
            }
        }
    }
}

impl Solver for GuidedGrid {
    fn name(&self) -> &str {
        "guided"
    }

    fn solve(&self, target: &Target<'_>) -> Vec<Trial> {
        let (mut scanner, spacing) = (Scanner::new(target.level, target), target.spacing().as_km());
        let rings = Self::rings(&mut scanner, target, spacing);
        let (start, radius) = rings[0];
        let profile =
            Self::walk(&mut scanner, target, start, 0.45 * radius, radius.max(spacing) / 12.0);
        let lane = profile.lowest(0..LANES).unwrap_or(0);
        let others = [profile.lowest(0..lane.saturating_sub(1)), profile.lowest(lane + 2..LANES)];
        let lanes = [lane].into_iter().chain(others.into_iter().flatten());
        let starts =
            lanes.map(|lane| profile.trial(target, lane)).chain(rings.get(1).map(|ring| ring.0));
        let mut minima = Vec::with_capacity(4);
        for start in starts {
            minima.push(target.descend(start, &minima));
        }
        minima
    }
}

/// Geiger's (1912) linearised method, damped and reweighted, from 8 km below the first station.
///
/// It is the quickest, but finds only the minimum downhill of that point, and flags no second one.
#[derive(Debug, Clone, Copy, Default)]
pub struct Geiger;

impl Solver for Geiger {
    fn name(&self) -> &str {
        "geiger"
    }

    fn solve(&self, target: &Target<'_>) -> Vec<Trial> {
        let beside = target.spacing() * 0.01;
        vec![target.polish(target.evaluate(beside, beside, Length::km(8.0)))]
    }
}

/// The plain twin of the guided search: every node of a grid, with the exact misfit.
///
/// The grid has 41 × 41 epicentres, closest near the first station, at each of 16 depths. The best
/// node of every depth is polished. It takes hundreds of times as long.
#[derive(Debug, Clone, Copy, Default)]
pub struct ExhaustiveGrid;

impl Solver for ExhaustiveGrid {
    fn name(&self) -> &str {
        "exhaustive"
    }

    fn solve(&self, target: &Target<'_>) -> Vec<Trial> {
        let scale = target.spacing() * 0.5;
        let stretch = (target.radius() / scale).asinh() / 20.0;
        let axis: Vec<Length> =
            (-20..=20).map(|node| scale * (stretch * f64::from(node)).sinh()).collect();
        let mut depths = target.tables.lanes_km.to_vec();
        depths.dedup();
        let best_at = |depth: f64| {
            let nodes = axis.iter().flat_map(|&east| axis.iter().map(move |&north| (east, north)));
            let trials = nodes.map(|(east, north)| target.evaluate(east, north, Length::km(depth)));
            trials.min_by(|a, b| a.misfit.total_cmp(&b.misfit))
        };
        depths.into_iter().filter_map(best_at).map(|node| target.polish(node)).collect()
    }
}
