//! First-motion searches and dislocation stress. `peers/focal.py` builds the same synthetic cases.

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{Angle, Length, Mechanism, Polarity, Silent};
use seis_focal::coulomb::{Dislocation, HalfSpace, Point};
use seis_focal::first_motion::{Problem, Ray, Reading, Settings, Solver};
use seis_focal::geometry::radiation;

/// Rays on a spiral, of which every tenth is misread. Northridge's events have 43 on average.
fn polarities(count: u32) -> Problem {
    let truth: Mechanism = "53/59/123".parse().unwrap();
    let reading = |station: u32| {
        let azimuth = Angle::degrees(137.5 * f64::from(station)).wrapped();
        let takeoff = Angle::radians(((f64::from(station) + 0.5) / f64::from(count)).acos());
        let is_up = (radiation(truth, azimuth, takeoff).p > 0.0) != (station % 10 == 9);
        Reading::new(
            Ray::new(azimuth, takeoff).unwrap(),
            if is_up { Polarity::Up } else { Polarity::Down },
        )
    };
    Problem::new((0..count).map(reading).collect()).unwrap()
}

fn searches(criterion: &mut Criterion<CpuTime>) {
    for (name, count, settings) in [
        ("focal/grid", 43, Settings::default()),
        ("focal/knin", 191, Settings::knin()),
        ("focal/berkovici", 191, Settings::berkovici()),
    ] {
        let problem = polarities(count);
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| settings.solve(&problem, &Silent).unwrap())
        });
    }
}

/// 20 patches of oblique slip and 1000 points.
fn stress(criterion: &mut Criterion<CpuTime>) {
    let patch = |index: u32| {
        let centre = Point::km(2.0 * f64::from(index), 0.0, 10.0)?;
        Dislocation::new(centre, "10/60".parse()?, Length::km(2.0), Length::km(4.0))?
            .with_slip(Length::m(1.0), Angle::degrees(45.0))
    };
    let point = |index: u32| {
        Point::km(1.3 * f64::from(index % 40), 2.1 * f64::from(index / 40) - 25.0, 7.5)
    };
    let faults: Vec<Dislocation> = (0..20).map(|index| patch(index).unwrap()).collect();
    let points: Vec<Point> = (0..1000).map(|index| point(index).unwrap()).collect();
    let medium = HalfSpace::default();
    criterion.bench_function("okada/20x1000", |bencher| {
        bencher.iter(|| medium.stresses_pa(&faults, &points))
    });
    criterion.bench_function("okada/20x1000/plain", |bencher| {
        bencher.iter(|| medium.strains_plain(&faults, &points))
    });
}

criterion_group! { name = benches; config = seis_benches::criterion(); targets = searches, stress }
criterion_main!(benches);
