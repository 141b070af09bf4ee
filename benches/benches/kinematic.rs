//! The forward model, a Metropolis step and the Po Plain protocol, at the sizes of the two papers.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_benches::kinematic::{Case, evaluated_step, log_likelihood, warm_chain};
use seis_core::Silent;
use seis_kinematic::{Settings, solve};

fn kinematic(criterion: &mut Criterion<CpuTime>) {
    let (petrinja, po_plain) = (Case::petrinja(), Case::po_plain());
    for Case { name, rupture, rays, interval } in [&petrinja, &po_plain] {
        criterion.bench_function(&format!("forward/{name}"), |b| {
            b.iter(|| black_box(rupture).astfs(rays, *interval).unwrap())
        });
        criterion.bench_function(&format!("forward/{name}/plain"), |b| {
            b.iter(|| black_box(rupture).astfs_plain(rays, *interval).unwrap())
        });
    }

    let problem = petrinja.problem();
    for (name, settings) in [("petrinja", Settings::petrinja()), ("default", Settings::default())] {
        let (mut chain, _) = warm_chain(&problem, &settings);
        criterion.bench_function(&format!("metropolis_step/{name}"), |b| b.iter(|| chain.step()));
        criterion.bench_function(&format!("metropolis_step/{name}/evaluated"), |b| {
            b.iter(|| evaluated_step(&mut chain));
        });
    }

    let records = petrinja.records();
    let (mut chain, mut posterior) = warm_chain(&records, &Settings::default());
    let point = chain.point().to_vec();
    criterion.bench_function("record_likelihood", |b| {
        b.iter(|| log_likelihood(&mut posterior, black_box(&point)))
    });
    criterion.bench_function("record_likelihood/plain", |b| {
        b.iter(|| posterior.log_likelihood_plain(black_box(&point)).unwrap())
    });
    criterion.bench_function("metropolis_step/records", |b| b.iter(|| chain.step()));

    let (along, down) = po_plain.rupture.slip().grid().nucleation();
    let problem = po_plain.problem().with_nucleation(along, down).unwrap();
    criterion.bench_function("multiscale/po_plain", |b| {
        b.iter(|| {
            assert!(
                solve(&problem, &Settings::po_plain(), &Silent).unwrap().evaluations >= 1_000_000
            )
        });
    });
}

criterion_group! {
    name = benches;
    config = seis_benches::criterion();
    targets = kinematic
}
criterion_main!(benches);
