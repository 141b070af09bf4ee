//! Every misfit and search on one set of synthetic polarities, of which a tenth are wrong.

use seis_core::{Angle, Mechanism, Polarity, Seed, Silent};
use seis_focal::first_motion::{Method, Misfit, Problem, Ray, Reading, Settings, solve};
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
    for &misfit in Misfit::ALL {
        for &method in Method::ALL {
            (settings.misfit, settings.method) = (misfit, method);
            let fit = solve(&problem, &settings, &Silent)?.preferred;
            let found = fit.plane.mechanism()?;
            println!(
                "{misfit:9} {method:6} {found:.0}, grade {}, {:.0} off",
                fit.quality,
                kagan_angle(found, truth)
            );
        }
    }
    Ok(())
}
