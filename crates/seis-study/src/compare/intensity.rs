//! Synthetic intensities of a line source that is finer than the fitted one.

use seis_core::{Angle, GeoPoint, Length, Moment, MomentTensor};
use seis_macro::kf::Problem;
use seis_macro::search::Solver;
use seis_macro::{Settings, Site, unsigned_kagan_angle};

use super::first_motion::any_mechanism;
use super::rounds::{Measure, Round};
use crate::Error;
use crate::demo::ljubljana::{MW, intensity};

pub(super) const MEASURES: [Measure; 2] = [
    ("kagan_deg", "Kagan angle from the truth (°)"),
    ("rms_intensity", "RMS residual (degrees of intensity)"),
];
const SITES: usize = 150;
const NOISE: f64 = 0.5;

pub(super) fn play(round: &mut Round<'_>, others: &[&dyn Solver]) -> Result<(), Error> {
    let (mut random, epicentre) = (round.seed.stream(0), GeoPoint::new(46.0, 14.5)?);
    let truth = any_mechanism(&mut random)?;
    let tensor = MomentTensor::of(truth, Moment::from_nm(1.0)?);
    let mut sites = Vec::new();
    for _ in 0..SITES {
        let azimuth = Angle::degrees(random.between(0.0, 360.0));
        let place = epicentre.moved(azimuth, Length::km(random.between(5.0, 90.0)))?;
        let (east, north) = epicentre.east_north_to(place);
        let value =
            intensity(truth, &tensor, east.as_km(), north.as_km()) + NOISE * random.normal();
        sites.push(Site::new("", place, ((2.0 * value).round() / 2.0).clamp(1.0, 12.0))?);
    }
    let settings = Settings::default();
    let guess = epicentre.moved(Angle::degrees(random.between(0.0, 360.0)), Length::km(8.0))?;
    let problem = Problem::new(&sites, guess, Moment::from_mw(MW)?, &settings)?;

    let (built_in, seed): ([&dyn Solver; 2], _) =
        ([&settings.genetic, &settings.evolution], round.seed.child(1));
    for solver in built_in.into_iter().chain(others.iter().copied()) {
        round.enter(
            solver.name(),
            |observer| solver.solve(&problem, seed, observer),
            |found| {
                let best = found.demes.first().ok_or(Error::Unusable("no source".into()))?;
                let angle = unsigned_kagan_angle(best.source.mechanism()?, truth);
                Ok(([angle.as_degrees(), best.rms], found.evaluations))
            },
        )?;
    }
    Ok(())
}
