//! Synthetic ASTFs of a rupture that none of the inversions can represent.

mod source;

use seis_core::{Angle, Astf, FaultPlane, Moment, Seconds, Speed, Stream, Stress, Takeoff, Wave};
use seis_kinematic::{Method, Problem, Settings, Solver};

use super::rounds::{Measure, Round};
use crate::Error;
use source::{Patch, Source, slip_map};

pub(super) const MEASURES: [Measure; 2] = [
    ("speed_percent", "Error of the rupture speed (%)"),
    ("centroid_km", "Error of the centroid (km)"),
];
const STATIONS: u32 = 16;
const RATE_HZ: f64 = 10.0;
const RIGIDITY: Stress = Stress::gpa(31.0);
/// As a share of each ASTF's peak.
const NOISE: f64 = 0.03;

fn source(plane: FaultPlane, moment: Moment, random: &mut Stream) -> Result<Source, Error> {
    let side = if random.uniform() < 0.5 { -1.0 } else { 1.0 };
    let patches = [1.5, random.between(4.0, 6.0)].map(|along_km| Patch {
        centre_km: [side * along_km, random.between(-1.5, 0.5)],
        size_km: [random.between(5.0, 7.0), random.between(4.0, 6.0)],
        weight: random.between(0.6, 1.0),
    });
    Ok(Source {
        slip: slip_map(plane, &patches, moment, RIGIDITY)?,
        speed_km_s: random.between(1.8, 2.8),
        rise_time_s: random.between(0.6, 1.0),
    })
}

/// S waves that leave upwards and downwards in turn.
fn observe(source: &Source, station: u32, random: &mut Stream) -> Result<Astf, Error> {
    let azimuth = 360.0 * (f64::from(station) + random.uniform()) / f64::from(STATIONS);
    let takeoff = [60.0, 120.0][station as usize % 2] + random.between(-20.0, 20.0);
    let ray = Takeoff::new(Angle::degrees(azimuth), Angle::degrees(takeoff), Speed::km_s(3.4))?;
    let mut rate = source.seen_along(ray, RATE_HZ);
    let noise = NOISE * rate.iter().copied().fold(0.0, f64::max);
    rate.iter_mut().for_each(|value| *value += noise * random.normal());
    let interval = Seconds::new(1.0 / RATE_HZ);
    Ok(Astf::new(&format!("S{station}"), Wave::S, ray, Seconds::ZERO, interval, rate)?)
}

pub(super) fn play(
    round: &mut Round<'_>,
    shared: &Settings,
    others: &[&dyn Solver],
) -> Result<(), Error> {
    let (mut random, moment) = (round.seed.stream(0), Moment::from_mw(5.8)?);
    let [strike, dip] = [random.between(0.0, 360.0), random.between(45.0, 90.0)];
    let plane = FaultPlane::new(Angle::degrees(strike), Angle::degrees(dip))?;
    let truth = source(plane, moment, &mut random)?;
    let astfs = (0..STATIONS).map(|station| observe(&truth, station, &mut random));
    let problem = Problem::new(astfs.collect::<Result<_, _>>()?, plane, moment)?;
    let problem = problem.with_rigidity(RIGIDITY)?;
    let (along, down) = truth.slip.centroid().unwrap_or_default();

    let variant = |&method: &Method| {
        let mut settings = shared.clone().with_method(method);
        settings.seed = round.seed.child(1);
        settings
    };
    let built_in: Vec<Settings> = Method::ALL.iter().map(variant).collect();
    for solver in built_in.iter().map(|it| it as &dyn Solver).chain(others.iter().copied()) {
        round.enter(
            solver.name(),
            |observer| solver.solve(&problem, observer),
            |found| {
                let rupture = found.rupture;
                let speed = 100.0 * (rupture.speed_km_s.value / truth.speed_km_s - 1.0).abs();
                let centroid = (rupture.centroid_along_strike_km.value - along.as_km())
                    .hypot(rupture.centroid_down_dip_km.value - down.as_km());
                Ok(([speed, centroid], found.evaluations))
            },
        )?;
    }
    Ok(())
}
