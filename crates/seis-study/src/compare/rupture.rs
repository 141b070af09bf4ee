//! Whole rupture studies, from the records of a [`Scenario`].

use seis_core::Observer;
use seis_kinematic::{Fit, Method, Problem, Settings, Solution};

use super::rounds::{Measure, Round};
use crate::Error;
use crate::scenario::Scenario;

pub(super) const MEASURES: [Measure; 2] = [
    ("speed_percent", "Error of the rupture speed (%)"),
    ("length_percent", "Error of the length (%)"),
];

const VARIANTS: [(&str, Method, Fit); 5] = [
    ("records", Method::Metropolis, Fit::Records),
    ("astfs", Method::Metropolis, Fit::Astfs),
    ("second_moments", Method::SecondMoments, Fit::Records),
    ("back_projection", Method::BackProjection, Fit::Astfs),
    ("multiscale", Method::Multiscale, Fit::Astfs),
];

/// The EGF analysis and the inversion, as `seis rupture` joins them.
fn study(
    records: &seis_egf::Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let mut analysis = seis_egf::Settings::default();
    analysis.seed = settings.seed;
    let ratios = seis_egf::solve(records, &analysis, observer)?;
    if !ratios.is_suitable() {
        return Err(Error::Unusable("the EGF is unsuitable".into()));
    }
    let (event, rock) = (records.main().event(), records.source_rock());
    let (plane, moment) = crate::kinematic::load::plane_and_moment(event)?;
    let mut problem = Problem::from_windows(ratios.windows, plane, moment)?
        .with_shear_speed(rock.vs())?
        .with_rigidity(rock.rigidity())?;
    if let Some(depth) = event.depth {
        problem = problem.with_depth(depth)?;
    }
    Ok(seis_kinematic::solve(&problem, settings, observer)?)
}

pub(super) fn play(round: &mut Round<'_>, shared: &Settings) -> Result<(), Error> {
    let scenario = Scenario::draw(round.seed, round.problem as u64 - 1)?;
    let records = match scenario.problem(round.observer) {
        // The rounds that were finished still count.
        Err(Error::Cancelled) => return Ok(()),
        other => other?,
    };
    let (truth, seed) = (scenario.truth(), round.seed.child(u64::MAX));
    let percent = |found: f64, truth: f64| 100.0 * (found / truth - 1.0).abs();
    for (name, method, fit) in VARIANTS {
        let mut settings = shared.clone().with_method(method);
        (settings.fit, settings.seed) = (fit, seed);
        round.enter(
            name,
            |observer| study(&records, &settings, observer),
            |found| {
                let speed = percent(found.rupture.speed_km_s.value, truth.speed_km_s);
                let length = percent(found.rupture.length_km.value, truth.size.length_km);
                Ok(([speed, length], found.evaluations))
            },
        )?;
    }
    Ok(())
}
