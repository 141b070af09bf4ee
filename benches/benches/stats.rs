//! Completeness, declustering, neighbours and ETAS, on the real catalogues that the peers get.

use std::hint::black_box;
use std::path::PathBuf;

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{Seconds, Seed, Silent};
use seis_stats::cluster::{Metric, Windows, gardner_knopoff, nearest_neighbours};
use seis_stats::magnitude::{Magnitudes, bin, kolmogorov_smirnov};
use seis_stats::{Catalogue, etas};

fn catalogue(name: &str) -> Catalogue {
    let folder = PathBuf::from(std::env::var_os("SEIS_DATA").expect("SEIS_DATA names the data"));
    Catalogue::new(
        seis_io::read_events(folder.join("stats").join(name), &Default::default()).unwrap().value,
    )
}

fn stats(criterion: &mut Criterion<CpuTime>) {
    let ridgecrest = catalogue("ridgecrest-2019/ridgecrest_aftershocks_cleaned.csv");
    let main = ridgecrest.largest().unwrap();
    let magnitudes =
        Magnitudes::of(&ridgecrest.filter(|quake| quake.time > main.time), 0.1).unwrap();
    criterion.bench_function("ks/ridgecrest", |bencher| {
        bencher.iter(|| kolmogorov_smirnov(black_box(&magnitudes), 0.1, 10_000, Seed(1)).unwrap())
    });

    let events = ridgecrest
        .quakes()
        .iter()
        .map(|quake| ((quake.time - main.time).as_days(), bin(quake.magnitude.unwrap(), 0.1)));
    let events = events
        .filter(|&(day, magnitude)| (0.0..=28.0).contains(&day) && magnitude >= 3.0)
        .collect();
    let problem = etas::Problem::new(events, Seconds::days(0.05)..Seconds::days(28.0), 7.1)
        .unwrap()
        .without_background()
        .unwrap();
    criterion.bench_function("etas/966", |bencher| {
        bencher.iter(|| etas::fit(black_box(&problem), 0.9, &Silent).unwrap())
    });

    let swiss = catalogue("switzerland/ch_catalog.csv");
    criterion.bench_function("gardner_knopoff/22526", |bencher| {
        bencher.iter(|| gardner_knopoff(black_box(&swiss), Windows::GardnerKnopoff, 1.0).unwrap())
    });
    criterion.bench_function("neighbours/22526", |bencher| {
        bencher.iter(|| nearest_neighbours(black_box(&swiss), &Metric::default()).unwrap())
    });
}

criterion_group!(name = suite; config = seis_benches::criterion(); targets = stats);
criterion_main!(suite);
