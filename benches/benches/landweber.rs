//! Deconvolution of an 82 s window at 50 Hz with at most 8 s of source, set-up included.

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::{CpuTime, deconvolution};
use seis_egf::deconvolution::{Accelerated, Landweber, PlainLandweber, Solver};

fn deconvolution(criterion: &mut Criterion<CpuTime>) {
    let windows = deconvolution::windows();
    let solve = |solver: &dyn Solver| deconvolution::solve(&windows, solver);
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
