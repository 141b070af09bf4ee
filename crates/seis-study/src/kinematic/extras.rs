//! The analyses that take several inversions.

use seis_core::{Event, FaultGrid, FaultPlane, Length, Observer, Seconds, Speed, Ticker};
use seis_kinematic::{
    Method, Problem, Resolution, Rupture, Scenario, ScenarioResult, Settings, Solution,
    resolution_test, square_patches,
};

use crate::Error;
use crate::rupture::Extras;

/// Runs `analysis` if it is `wanted`. One that is cancelled is dropped, since a verdict from
/// unfinished inversions would look like any other.
pub(super) fn if_finished<A, T>(
    wanted: Option<A>,
    ticker: &Ticker<'_>,
    analysis: impl FnOnce(A) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    let outcome = wanted.filter(|_| !ticker.is_cancelled()).map(analysis);
    outcome.filter(|_| !ticker.is_cancelled()).transpose()
}

pub(super) fn auxiliary_plane(event: &Event, extras: &Extras) -> Result<Option<FaultPlane>, Error> {
    let missing = Error::Missing {
        what: "the rake, which gives the auxiliary plane,",
        flag: "--fault STRIKE/DIP/RAKE",
    };
    extras
        .both_planes
        .then(|| Ok(event.mechanism().ok_or(missing)?.auxiliary().plane()))
        .transpose()
}

pub(super) fn sensitivity(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<ScenarioResult>, Error> {
    Ok(seis_kinematic::sensitivity(&Scenario::petrinja_tests(problem, settings)?, observer))
}

/// The two tests of Žilić et al. (2025, Fig. 10), scaled to this fault: one patch above the
/// nucleation point, and one on each side of it.
pub(super) fn resolution(
    problem: &Problem,
    found: &Solution,
    observer: &dyn Observer,
) -> Result<Vec<Resolution>, Error> {
    let (length, width) = (Length::km(found.fault_length_km), Length::km(found.fault_width_km));
    let rows = (80.0 * (width / length)).round().clamp(8.0, 160.0) as usize;
    let grid = FaultGrid::new(problem.plane(), length, width, 80, rows)?
        .with_nucleation(length / 2.0, width * 0.7)?;
    let (side, above) = (Length::m((length.as_m() / 5.0).min(width.as_m() / 2.0)), width * -0.3);
    let settings = found.settings.clone().with_method(Method::BackProjection);
    let test = |centres: &[(Length, Length)]| {
        let slip = square_patches(grid, problem.rigidity(), centres, side)?;
        let known = Rupture::new(
            slip,
            Speed::km_s(found.best.speed_km_s),
            Seconds::new(found.best.rise_time_s),
        )?;
        Ok(resolution_test(problem, &known, &settings, observer)?)
    };
    [&[(Length::ZERO, above)][..], &[(length * -0.3, above), (length * 0.3, above)]]
        .into_iter()
        .map(test)
        .collect()
}
