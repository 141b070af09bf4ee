use seis_core::summary::correlation;
use seis_core::{FaultGrid, Length, Moment, Observer, Seconds, SlipMap, Stress, check};
use serde::{Deserialize, Serialize};

use crate::lattice::Lattice;
use crate::{Error, Problem, Rupture, Settings, Solution, solve};

/// What a set of stations and a method make of a known rupture.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resolution {
    /// The known slip, on the cells of the solution's best map.
    #[serde(with = "crate::stored_map")]
    pub reference: SlipMap,
    /// The inversion of its noise-free ASTFs.
    pub solution: Solution,
    /// Pearson's correlation of the two maps; zero if either is uniform.
    pub correlation: f64,
    /// The centres of the columns of cells.
    pub along_strike_km: Vec<f64>,
    /// The known slip, averaged down each column.
    pub reference_profile_m: Vec<f64>,
    /// The recovered slip, likewise.
    pub recovered_profile_m: Vec<f64>,
}

/// A metre of slip on squares of side `side`, for [`resolution_test`]. `centres` are along strike
/// and down dip from the nucleation point. Žilić et al. (2025, Fig. 10) use squares of 4 km.
pub fn square_patches(
    grid: FaultGrid,
    rigidity: Stress,
    centres: &[(Length, Length)],
    side: Length,
) -> Result<SlipMap, Error> {
    let reach = check::positive("side of a patch (m)", side.as_m())? / 2.0;
    let inside = |(x, z): (Length, Length)| {
        centres
            .iter()
            .any(|&(x0, z0)| (x - x0).as_m().abs() <= reach && (z - z0).as_m().abs() <= reach)
    };
    Ok(SlipMap::new(grid, rigidity, grid.centres().map(|at| f64::from(inside(at))).collect())?)
}

/// The resolution test of Žilić et al. (2025, §3.2): computes the ASTFs of `reference` along the rays of
/// `problem` and inverts them on the reference's own fault, at its speed and rise time.
///
/// The paper uses [`Method::BackProjection`](crate::Method::BackProjection), but any method will do. With
/// no noise and no error of the model, the result is the best that these stations allow.
pub fn resolution_test(
    problem: &Problem,
    reference: &Rupture,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Resolution, Error> {
    let (map, speed, rise_time) = (reference.slip(), reference.speed(), reference.rise_time());
    let grid = map.grid();
    let rays: Vec<_> = problem.astfs().iter().map(|astf| astf.takeoff()).collect();
    let crossing = (grid.length() + grid.width()) / speed + rise_time;
    let seen = reference.astfs(&rays, Seconds::new(crossing.as_s() / 400.0))?;
    let astfs = problem
        .astfs()
        .iter()
        .enumerate()
        .map(|(index, astf)| seen.astf(index, astf.station(), astf.wave(), astf.takeoff()));
    let synthetic = Problem::new(
        astfs.collect::<Result<_, _>>()?,
        grid.plane(),
        Moment::from_nm(map.moment_nm())?,
    )?
    .with_size(grid.length(), grid.width())?
    .with_nucleation(grid.nucleation().0, grid.nucleation().1)?
    .with_shear_speed(problem.shear_speed())?
    .with_rigidity(map.rigidity())?;
    let settings = Settings {
        speed_km_s: Some([speed.as_km_s(); 2]),
        rise_time_s: Some([rise_time.as_s(); 2]),
        timing_error_s: Some(0.0),
        slip_rate: reference.slip_rate(),
        ..settings.clone()
    };
    let solution = solve(&synthetic, &settings, observer)?;

    let (from, to) = (Lattice::of(grid), Lattice::of(solution.slip.grid()));
    let nearest = |at: [f64; 2]| {
        let [column, row] = [0, 1].map(|axis| {
            (((at[axis] - from.area.low[axis]) / from.step()[axis]) as usize)
                .min(from.counts[axis] - 1)
        });
        map.slip_m()[row * from.counts[0] + column]
    };
    let reference =
        SlipMap::new(*solution.slip.grid(), map.rigidity(), to.points().map(nearest).collect())?;
    let [columns, rows] = to.counts;
    let profile = |map: &SlipMap| {
        (0..columns)
            .map(|column| map.slip_m()[column..].iter().step_by(columns).sum::<f64>() / rows as f64)
            .collect()
    };
    Ok(Resolution {
        correlation: correlation(reference.slip_m(), solution.slip.slip_m()).unwrap_or(0.0),
        along_strike_km: to.centres(0).map(|x| x / 1e3).collect(),
        reference_profile_m: profile(&reference),
        recovered_profile_m: profile(&solution.slip),
        reference,
        solution,
    })
}
