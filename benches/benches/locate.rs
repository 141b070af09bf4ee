//! Whole sequences from `SEIS_DATA`, with the tables timed apart. Divide by the events for the cost of one.

use std::path::Path;

use criterion::{Criterion, criterion_group, criterion_main};
use seis_benches::CpuTime;
use seis_core::Silent;
use seis_io::{TableSettings, read_picks, read_stations, read_velocity_model};
use seis_locate::{
    Corrections, ExhaustiveGrid, Geiger, GuidedGrid, Plan, Problem, Settings, Solver,
};

fn sequences(criterion: &mut Criterion<CpuTime>) {
    let Some(data) = std::env::var_os("SEIS_DATA") else {
        return eprintln!("the location benchmarks are skipped: they need SEIS_DATA");
    };
    for (name, folder) in [("calaveras", "calaveras"), ("ridgecrest", "ridgecrest_2019")] {
        let (file, tables) = (
            |name: &str| Path::new(&data).join("locate").join(folder).join(name),
            TableSettings::default(),
        );
        let picks = read_picks(file("picks.csv"), &tables).unwrap().value;
        let stations = read_stations(file("stations.csv"), &tables).unwrap().value;
        let model = read_velocity_model(file("model.csv"), &tables).unwrap().value;
        let (problem, mut settings) =
            (Problem::new(picks.clone(), stations.clone()).unwrap(), Settings::default());
        let build = || Plan::new(&problem, &model, &Settings::default()).unwrap();
        criterion.bench_function(&format!("locate/{name}/tables"), |bench| bench.iter(build));

        let (plan, events) = (build(), problem.event_ids().len());
        for solver in [&GuidedGrid as &dyn Solver, &Geiger] {
            let id = format!("locate/{name}/{events}/{}", solver.name());
            criterion.bench_function(&id, |bench| bench.iter(|| plan.solve_with(solver, &Silent)));
        }
        if name == "calaveras" {
            settings.corrections = Corrections::SourceSpecific;
            let corrected = plan.with(&model, &settings).unwrap();
            criterion.bench_function("locate/calaveras/308/sssc", |bench| {
                bench.iter(|| corrected.solve(&Silent))
            });

            let first = picks.iter().filter(|pick| pick.event == picks[0].event).cloned().collect();
            let one = Problem::new(first, stations).unwrap();
            let plan = Plan::new(&one, &model, &Settings::default()).unwrap();
            for solver in [&GuidedGrid as &dyn Solver, &ExhaustiveGrid] {
                let id = format!("locate/calaveras/1/{}", solver.name());
                criterion
                    .bench_function(&id, |bench| bench.iter(|| plan.solve_with(solver, &Silent)));
            }
        }
    }
}

criterion_group!(name = benches; config = seis_benches::criterion(); targets = sequences);
criterion_main!(benches);
