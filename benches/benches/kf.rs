//! The misfit of one line source at 431 sites, and the searches that are built on it.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{GeoPoint, Length, Moment, Seed, Silent};
use seis_macro::kf::{Problem, Source};
use seis_macro::search::{NichingGenetic, Solver};
use seis_macro::{Settings, Site};

fn misfit(criterion: &mut Criterion<CpuTime>) {
    let (origin, mut random) = (GeoPoint::new(46.04, 14.41).unwrap(), Seed(1).stream(0));
    let moment = Moment::from_mw(6.1).unwrap();
    let source = Source::new("282/38/86".parse().unwrap(), Length::km(29.7), moment).unwrap();
    let site = |_| {
        let [east, north] = [(); 2].map(|()| Length::km(random.between(-90.0, 90.0)));
        let intensity = 11.5 + 3.3 * source.kf(east, north, 16).log10() + 0.7 * random.normal();
        Site::new("", origin.offset(east, north).unwrap(), intensity.clamp(1.0, 12.0)).unwrap()
    };
    let sites: Vec<Site> = (0..431).map(site).collect();
    // Unlike the baseline, it also fits its coefficients and applies the near rule and the cap.
    let problem = Problem::new(&sites, origin, moment, &Settings::default()).unwrap();
    let (mut evaluator, genes) = (problem.evaluator(), problem.genes(&source));
    criterion
        .bench_function("kf/431x16", |bench| bench.iter(|| evaluator.misfit(black_box(&genes))));
    criterion
        .bench_function("kf/431x16/plain", |bench| bench.iter(|| problem.fit(black_box(&source))));

    let mut search = NichingGenetic::ljubljana();
    search.generations = 9;
    criterion.bench_function("kf/genetic/4x1000x10", |bench| {
        bench.iter(|| search.solve(&problem, Seed(1), &Silent))
    });
}

criterion_group!(name = benches; config = seis_benches::criterion(); targets = misfit);
criterion_main!(benches);
