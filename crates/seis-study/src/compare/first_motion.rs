//! Synthetic polarities of a source that is no pure double couple, along rays that are misjudged.

use seis_core::{Angle, Mechanism, Moment, MomentTensor, Polarity, Stream, kagan_angle};
use seis_focal::first_motion::{Method, Misfit, Problem, Ray, Reading, Settings, Solver};
use seis_focal::geometry::direction;

use super::rounds::{Measure, Round};
use crate::Error;

pub(super) const MEASURES: [Measure; 2] = [
    ("kagan_deg", "Kagan angle from the truth (°)"),
    ("best_kagan_deg", "Kagan angle of the least misfit (°)"),
];
const POLARITIES: usize = 40;
const WRONG: f64 = 0.1;
/// The size of the linear vector dipole along the B axis, beside a double couple of 1.
const DIPOLE: f64 = 0.1;
const ANGLE_ERROR_DEG: f64 = 5.0;

/// Drawn evenly from all orientations.
pub(super) fn any_mechanism(random: &mut Stream) -> Result<Mechanism, Error> {
    let (strike, dip) = (random.between(0.0, 360.0), random.uniform().acos().to_degrees());
    Ok(Mechanism::from_degrees(strike, dip, random.between(-180.0, 180.0))?)
}

fn problem(truth: Mechanism, random: &mut Stream) -> Result<Problem, Error> {
    let tensor = MomentTensor::of(truth, Moment::from_nm(1.0)?);
    let null_axis = truth.plane().normal().cross(&truth.slip());
    let mut readings = Vec::new();
    for _ in 0..POLARITIES {
        let stated = [random.between(0.0, 360.0), random.between(-0.9, 0.9).acos().to_degrees()];
        let [azimuth, takeoff] =
            stated.map(|degrees| Angle::degrees(degrees + ANGLE_ERROR_DEG * random.normal()));
        let ray = direction(azimuth, takeoff);
        let dipole = DIPOLE * (1.5 * ray.dot(&null_axis).powi(2) - 0.5);
        let is_up =
            (ray.dot(&(tensor.matrix() * ray)) + dipole > 0.0) != (random.uniform() < WRONG);
        let [azimuth, takeoff] = stated.map(Angle::degrees);
        let polarity = if is_up { Polarity::Up } else { Polarity::Down };
        readings.push(Reading::new(Ray::new(azimuth, takeoff)?, polarity));
    }
    Ok(Problem::new(readings)?)
}

pub(super) fn play(round: &mut Round<'_>, others: &[&dyn Solver]) -> Result<(), Error> {
    let mut random = round.seed.stream(0);
    let truth = any_mechanism(&mut random)?;
    let problem = problem(truth, &mut random)?;
    let mut built_in = Vec::new();
    for &misfit in Misfit::ALL {
        for &method in Method::ALL {
            let mut settings = Settings::default();
            (settings.misfit, settings.method) = (misfit, method);
            settings.seed = round.seed.child(1);
            built_in.push(settings);
        }
    }
    // The grid of orientations is built once for a process, which would count against the first.
    built_in[0].solve(&problem, &seis_core::Silent)?;
    for solver in built_in.iter().map(|it| it as &dyn Solver).chain(others.iter().copied()) {
        round.enter(
            solver.name(),
            |observer| solver.solve(&problem, observer),
            |found| {
                let planes = [found.preferred.plane.mechanism()?, found.best.plane.mechanism()?];
                Ok((planes.map(|plane| kagan_angle(plane, truth).as_degrees()), found.evaluations))
            },
        )?;
    }
    Ok(())
}
