//! The second moments as a rupture: the elliptical crack with a circular front that comes nearest
//! to having them.

use nalgebra::{Matrix2, Vector2};
use seis_core::{Seconds, Speed, Ticker};

use super::{Moments, Posterior};
use crate::fits::Shifts;
use crate::lattice::{Lattice, Rectangle};
use crate::setup::Setup;
use crate::solution::MapStack;
use crate::{Error, Parameters, Rupture, RuptureSummary, Solution};

/// The slip √(1 − r²) of a crack has this variance along each axis.
const CRACK_VARIANCE: f64 = 0.2;
/// Moments cannot tell the rise time from the front, so it is held at this share of the duration.
const RISE_SHARE: f64 = 0.2;
/// The cells across the crack, and the nucleation points tried across it.
const CELLS: usize = 15;
/// The cells on a side of a map.
const MAP_CELLS: usize = 48;
/// The draws that give the ranges: that of nineteen holds nine tenths of the posterior on average.
const RANGE_DRAWS: usize = 19;
/// The narrowest crack, over its length, that a map can show.
const MIN_ASPECT: f64 = 0.1;

struct Crack {
    /// Turns the unit disc into the crack.
    shape: Matrix2<f64>,
    /// From the nucleation point.
    centre: Vector2<f64>,
    speed: f64,
    rise_time: f64,
}

fn slip(on_disc: Vector2<f64>) -> f64 {
    (1.0 - on_disc.norm_squared()).max(0.0).sqrt()
}

impl Crack {
    fn nearest(setup: &Setup, moments: &Moments) -> Self {
        let axes = (moments.space / CRACK_VARIANCE).symmetric_eigen();
        let radii = axes
            .eigenvalues
            .map(|value| value.max(MIN_ASPECT.powi(2) * axes.eigenvalues.max()).sqrt());
        let shape = axes.eigenvectors * Matrix2::from_diagonal(&radii);
        let rise_time =
            (RISE_SHARE * setup.data.duration).clamp(setup.rise_time[0], setup.rise_time[1]);
        let rise_variance = setup.settings.slip_rate.mean_and_variance().1 * rise_time * rise_time;

        let disc = Lattice { area: Rectangle::at([-1.0; 2], [2.0; 2]), counts: [CELLS; 2] };
        let disc: Vec<Vector2<f64>> =
            disc.points().map(Vector2::from).filter(|&at| slip(at) > 0.0).collect();
        let trial = |&nucleation: &Vector2<f64>| {
            let cells =
                disc.iter().map(|&at| (slip(at), shape * at, (shape * (at - nucleation)).norm()));
            let paths = Moments::of_cells(cells);
            let speed = (paths.time / (moments.time - rise_variance).max(f64::MIN_POSITIVE)).sqrt();
            let speed = speed.clamp(setup.speed[0], setup.speed[1]);
            let in_time = (paths.time / (speed * speed) + rise_variance) / moments.time - 1.0;
            let mixed = (paths.mixed / speed - moments.mixed).norm_squared()
                / (moments.time * moments.space.trace());
            (in_time * in_time + mixed, -(shape * nucleation), speed)
        };
        let (_, centre, speed) = disc.iter().map(trial).fold(
            (f64::INFINITY, Vector2::zeros(), setup.speed[1]),
            |best, next| {
                if next.0 < best.0 { next } else { best }
            },
        );
        Self { shape, centre, speed, rise_time }
    }

    /// The rectangle that holds it, cut off at the free surface.
    fn extent(&self, setup: &Setup) -> Rectangle {
        let half = Vector2::new(self.shape.row(0).norm(), self.shape.row(1).norm());
        let (low, high) = (self.centre - half, self.centre + half);
        Rectangle { low: [low.x, low.y.max(-setup.problem.headroom_m())], high: high.into() }
    }

    fn rupture(&self, setup: &Setup, area: Rectangle) -> Result<Rupture, Error> {
        let lattice = Lattice { area, counts: [MAP_CELLS; 2] };
        let to_disc = self
            .shape
            .try_inverse()
            .ok_or_else(|| Error::NoModel("the second moments are those of a point".into()))?;
        let slip: Vec<f64> =
            lattice.points().map(|at| slip(to_disc * (Vector2::from(at) - self.centre))).collect();
        let map = lattice.slip_map(setup.problem, &slip)?;
        Ok(Rupture::new(map, Speed::m_s(self.speed), Seconds::new(self.rise_time))?
            .with_slip_rate(setup.settings.slip_rate))
    }
}

/// The crack of the mean moments, with the range of those of a few draws.
pub(crate) fn solve(
    setup: &Setup,
    posterior: &Posterior,
    ticker: &Ticker,
) -> Result<Solution, Error> {
    let draws = &posterior.draws;
    let count = draws.len() as f64;
    let mean = Moments {
        time: draws.iter().map(|draw| draw.time / count).sum(),
        mixed: draws.iter().map(|draw| draw.mixed / count).sum(),
        space: draws.iter().map(|draw| draw.space / count).sum(),
    };
    let best = Crack::nearest(setup, &mean);
    let (stage, mut others) = (ticker.stage("cracks", RANGE_DRAWS), Vec::new());
    for draw in draws.iter().step_by(draws.len().div_ceil(RANGE_DRAWS)) {
        others.push(Crack::nearest(setup, draw));
        if !stage.advance(1) {
            break;
        }
    }
    let area =
        others.iter().map(|crack| crack.extent(setup)).fold(best.extent(setup), Rectangle::union);

    let rupture = best.rupture(setup, area)?;
    let mut solution = Solution::of_best(setup, &rupture, Shifts::Free)?;
    let (mut values, mut maps) = (Vec::new(), MapStack::default());
    for crack in &others {
        values.push(
            Parameters::of(&crack.rupture(setup, crack.extent(setup))?, setup.settings.threshold)?
                .values(),
        );
        // A crack far smaller than the rest may fall between the cells.
        if let Ok(rupture) = crack.rupture(setup, area) {
            maps.add(rupture.slip(), 1.0);
        }
    }
    maps.add(rupture.slip(), 1.0);
    maps.store(rupture.slip(), &mut solution)?;
    solution.rupture =
        RuptureSummary::from_range(solution.rupture.mean_r2, solution.best.values(), &values);
    solution.evaluations = draws.len() as u64;
    solution.warn(
        "uncalibrated_intervals",
        "only the second moments are measured; the slip is a crack that has them, with a fixed rise time, and its ranges are not probabilities",
    );
    Ok(solution)
}
