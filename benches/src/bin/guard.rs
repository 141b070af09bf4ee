//! Fails when a tuned kernel's lead over its plain twin falls under its floor in `floors.toml`.
//!
//! `cargo run --release -p seis-benches --bin guard [FLOORS.toml]`

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::process::ExitCode;
use std::time::Duration;

use cpu_time::ThreadTime;
use seis_benches::deconvolution;
use seis_benches::kinematic::{Case, evaluated_step, log_likelihood, warm_chain};
use seis_egf::deconvolution::{Landweber, PlainLandweber};
use seis_kinematic::Settings;

const ROUNDS: usize = 25;
const ROUND: Duration = Duration::from_millis(20);

/// By instruction set, then by kernel.
type Floors = BTreeMap<String, BTreeMap<String, f64>>;

/// The CPU seconds of one call, over one round.
fn seconds<T>(work: &mut impl FnMut() -> T) -> f64 {
    let (start, mut calls) = (ThreadTime::now(), 0u32);
    while start.elapsed() < ROUND {
        // The clock is read once for a batch, since it costs as much as a small kernel.
        let batch = calls / 4 + 1;
        (0..batch).for_each(|_| drop(black_box(work())));
        calls += batch;
    }
    start.elapsed().as_secs_f64() / f64::from(calls)
}

/// The median over rounds of the plain time over the tuned. The two take turns, so that both meet
/// the same load.
fn lead<A, B>(mut tuned: impl FnMut() -> A, mut plain: impl FnMut() -> B) -> f64 {
    let ratios: Vec<f64> = (0..ROUNDS).map(|_| seconds(&mut plain) / seconds(&mut tuned)).collect();
    seis_core::summary::median(&ratios).unwrap_or(f64::NAN)
}

fn leads() -> Vec<(String, f64)> {
    let windows = deconvolution::windows();
    // The plain iteration is so slow that it runs a fiftieth of the way.
    let landweber = lead(
        || deconvolution::solve(&windows, &Landweber::new(500)),
        || deconvolution::solve(&windows, &PlainLandweber::new(10)),
    );
    let mut leads = vec![("landweber".into(), 50.0 * landweber)];
    for Case { name, rupture, rays, interval } in [Case::petrinja(), Case::po_plain()] {
        let forward = lead(
            || black_box(&rupture).astfs(&rays, interval).unwrap(),
            || black_box(&rupture).astfs_plain(&rays, interval).unwrap(),
        );
        leads.push((format!("forward_{name}"), forward));
    }
    let case = Case::petrinja();
    let problem = case.problem();
    for (name, settings) in [("petrinja", Settings::petrinja()), ("default", Settings::default())] {
        let (mut chain, mut posterior) = warm_chain(&problem, &settings);
        let point = chain.point().to_vec();
        // The twin of a step is what the tests hold it to: the model on its grid, and its plain ASTFs.
        let step = lead(
            || evaluated_step(&mut chain),
            || posterior.rupture(&point).unwrap().astfs_plain(&case.rays, case.interval).unwrap(),
        );
        leads.push((format!("metropolis_{name}"), step));
    }
    let records = case.records();
    let (chain, mut tuned) = warm_chain(&records, &Settings::default());
    let mut plain = tuned.clone();
    let likelihood = lead(
        || log_likelihood(&mut tuned, chain.point()),
        || plain.log_likelihood_plain(chain.point()),
    );
    leads.push(("record_likelihood".into(), likelihood));
    leads
}

/// The instruction set that the kernels run on, such as `avx512`.
fn instruction_set() -> String {
    let level = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => std::any::type_name_of_val(&simd));
    level.rsplit("::").next().unwrap_or(level).to_lowercase()
}

fn guard() -> Result<bool, Box<dyn Error>> {
    if cfg!(debug_assertions) {
        return Err("the floors hold for optimised code: add --release".into());
    }
    let text = match std::env::args().nth(1) {
        Some(path) => std::fs::read_to_string(&path).map_err(|cause| format!("{path}: {cause}"))?,
        None => include_str!("../../floors.toml").into(),
    };
    let (floors, set) = (toml::from_str::<Floors>(&text)?, instruction_set());
    println!("{:20} {:>7} {:>7}   on {set}", "kernel", "ratio", "floor");
    let mut holds = true;
    for (kernel, ratio) in leads() {
        let floor = floors.get(&set).and_then(|floors| floors.get(&kernel)).copied();
        let verdict = match floor {
            Some(floor) if ratio >= floor => "ok",
            Some(_) => "TOO SLOW",
            None => "NO FLOOR: record one for this instruction set",
        };
        holds &= verdict == "ok";
        println!("{kernel:20} {ratio:7.1} {:7.1}   {verdict}", floor.unwrap_or(f64::NAN));
    }
    Ok(holds)
}

fn main() -> ExitCode {
    match guard() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
