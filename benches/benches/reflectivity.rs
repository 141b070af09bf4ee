//! Green's functions up to 5 Hz in the model of Herak & Jukić (1994), for a source at 13 km.

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{Angle, Length, Moment, MomentTensor, Seconds, Silent, VelocityModel};
use seis_earth::reflectivity::{
    Problem, Receiver, Settings, SourceFunction, Velocity, greens_functions, greens_functions_plain,
};

fn problem(distances_km: &[f64], start_s: f64, samples: usize) -> Problem {
    let receivers = distances_km
        .iter()
        .map(|&km| Receiver::new(Length::km(km)).starting_at(Seconds::new(start_s)))
        .collect();
    Problem::new(VelocityModel::knin(), Length::km(13.0), receivers, Seconds::new(0.1), samples)
        .unwrap()
}

fn reflectivity(criterion: &mut Criterion<CpuTime>) {
    let settings = Settings::default();
    let (near, far, short) = (
        problem(&[30.0, 100.0], 0.0, 801),
        problem(&[736.0], 80.0, 2401),
        problem(&[10.0], 0.0, 64),
    );
    for (name, problem) in [("30+100km", &near), ("736km", &far), ("10km", &short)] {
        criterion.bench_function(&format!("reflectivity/{name}"), |bench| {
            bench.iter(|| greens_functions(problem, &settings, &Silent).unwrap())
        });
    }
    criterion.bench_function("reflectivity/10km/plain", |bench| {
        bench.iter(|| greens_functions_plain(&short, &settings, &Silent).unwrap())
    });

    let greens = greens_functions(&near, &settings, &Silent).unwrap();
    let tensor = MomentTensor::of("50/68/138".parse().unwrap(), Moment::from_nm(1e17).unwrap());
    let source = SourceFunction::triangle(Seconds::new(2.0)).unwrap();
    criterion.bench_function("reflectivity/seismogram", |bench| {
        bench.iter(|| greens[0].seismogram::<Velocity>(&tensor, Angle::degrees(330.0), &source))
    });
}

criterion_group!(name = benches; config = seis_benches::criterion(); targets = reflectivity);
criterion_main!(benches);
