//! Green's functions up to 5 Hz in the model of Herak & Jukić (1994), for a source at 13 km.

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{
    Angle, Length, Material, Moment, MomentTensor, Seconds, Silent, Speed, VelocityModel,
    VelocityNode,
};
use seis_earth::reflectivity::{
    Problem, Receiver, Settings, SourceFunction, Velocity, greens_functions, greens_functions_plain,
};

/// Top, Vp, Vs, density, Qp and Qs.
const LAYERS: [[f64; 6]; 6] = [
    [0.0, 5.30, 3.05, 2600.0, 350.0, 150.0],
    [2.0, 5.85, 3.45, 2850.0, 450.0, 200.0],
    [30.0, 6.70, 3.88, 3150.0, 580.0, 250.0],
    [40.0, 8.10, 4.50, 3380.0, 770.0, 330.0],
    [60.0, 8.08, 4.47, 3370.0, 1100.0, 500.0],
    [80.0, 8.06, 4.46, 3370.0, 1400.0, 590.0],
];

fn problem(distances_km: &[f64], start_s: f64, samples: usize) -> Problem {
    let node = |[top, vp, vs, density, qp, qs]: [f64; 6]| VelocityNode {
        depth: Length::km(top),
        material: Material::new(Speed::km_s(vp), Speed::km_s(vs))
            .and_then(|rock| rock.with_density_kg_m3(density)?.with_quality(qp, qs))
            .unwrap(),
    };
    let receivers = distances_km
        .iter()
        .map(|&km| Receiver::new(Length::km(km)).starting_at(Seconds::new(start_s)))
        .collect();
    Problem::new(
        VelocityModel::from_layers(&LAYERS.map(node)).unwrap(),
        Length::km(13.0),
        receivers,
        Seconds::new(0.1),
        samples,
    )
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
