//! Every misfit and search on one set of synthetic polarities, of which a tenth are wrong.

use seis_core::{Angle, Mechanism, Polarity, Seed, Silent};
use seis_focal::first_motion::{Misfit, Problem, Ray, Reading, Search, Settings, Solver};
use seis_focal::geometry::{kagan_angle, radiation};

fn main() -> Result<(), seis_focal::Error> {
    let (truth, mut random): (Mechanism, _) = ("53/59/123".parse()?, Seed(1).stream(0));
    let mut readings = Vec::new();
    for _ in 0..100 {
        let azimuth = Angle::degrees(random.between(0.0, 360.0));
        let takeoff = Angle::radians(random.uniform().acos());
        let is_up = (radiation(truth, azimuth, takeoff).p > 0.0) != (random.uniform() < 0.1);
        readings.push(Reading::new(
            Ray::new(azimuth, takeoff)?,
            if is_up { Polarity::Up } else { Polarity::Down },
        ));
    }
    let (problem, mut settings) = (Problem::new(readings)?, Settings::default());
    for misfit in [Misfit::Errors, Misfit::Knin, Misfit::Berkovici] {
        for search in [Search::Grid, Search::Random] {
            (settings.misfit, settings.search) = (misfit, search);
            let fit = settings.solve(&problem, &Silent)?.preferred;
            let found = fit.plane.mechanism()?;
            println!(
                "{:17} {found:.0}, grade {}, {:.0} off",
                settings.name(),
                fit.quality,
                kagan_angle(found, truth)
            );
        }
    }
    Ok(())
}
