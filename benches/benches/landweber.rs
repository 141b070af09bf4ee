//! Deconvolution of an 82 s window at 50 Hz with at most 8 s of source, set-up included.

use std::f64::consts::PI;

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::{Frequency, Seed, Silent};
use seis_egf::deconvolution::{
    Accelerated, Landweber, PlainLandweber, Problem, Solver, WindowPair,
};
use seis_signal::{Butterworth, convolve};

const WINDOW: usize = 4096;
const SUPPORT: usize = 400;

/// Tapered noise below 0.5 Hz, and its convolution with a triangle of 5 s.
fn windows() -> WindowPair {
    let mut random = Seed(1).stream(0);
    let mut egf: Vec<f64> = (0..WINDOW)
        .map(|index| random.normal() * (PI * index as f64 / (WINDOW - 1) as f64).sin().powi(8))
        .collect();
    Butterworth::low_pass(4, Frequency::hz(0.5), Frequency::hz(50.0)).unwrap().apply(&mut egf);
    let triangle: Vec<f64> =
        (0..250).map(|index| 1.0 - (f64::from(index) / 124.5 - 1.0).abs()).collect();
    let mut main = convolve(&egf, &triangle);
    // The baseline pads with zeros, and fits those too.
    main.truncate(WINDOW);
    main.resize(WINDOW + SUPPORT, 0.0);
    WindowPair::new(main, egf).unwrap()
}

fn deconvolution(criterion: &mut Criterion<CpuTime>) {
    let windows = windows();
    let solve = |solver: &dyn Solver| {
        solver.solve(&Problem::new(vec![windows.clone()], SUPPORT).unwrap(), &Silent).unwrap()
    };
    let plain_fit = solve(&Landweber::new(500)).fit_percent;
    let accelerated = Accelerated::to_fit(plain_fit, 500);
    assert!(solve(&accelerated).fit_percent >= plain_fit);

    criterion.bench_function("landweber/4096x400x500", |bench| {
        bench.iter(|| solve(&Landweber::new(500)))
    });
    criterion.bench_function("landweber/4096x400/to_residual", |bench| {
        bench.iter(|| solve(&accelerated))
    });
    criterion.bench_function("landweber/4096x400x10/plain", |bench| {
        bench.iter(|| solve(&PlainLandweber::new(10)))
    });
}

criterion_group!(name = benches; config = seis_benches::criterion(); targets = deconvolution);
criterion_main!(benches);
