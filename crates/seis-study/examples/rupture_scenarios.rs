//! Writes synthetic rupture studies, each with its truth, into numbered folders.
//!
//! `cargo run --release -p seis-study --example rupture_scenarios -- FOLDER COUNT SEED`

use std::path::Path;

use seis_core::{Seed, Silent};
use seis_study::scenario::Scenario;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, count, seed] = arguments.as_slice() else {
        return Err("give a folder, a count and a seed".into());
    };
    for index in 0..count.parse()? {
        let (name, start) = (format!("{index:03}"), std::time::Instant::now());
        let scenario = Scenario::draw(Seed(seed.parse()?), index)?;
        scenario.write(&Path::new(folder).join(&name), &Silent)?;
        let (truth, seconds) = (scenario.truth(), start.elapsed().as_secs_f64());
        println!("{name}: Mw {:.2}, {:?}, in {seconds:.1} s", truth.mw, truth.complications);
    }
    Ok(())
}
