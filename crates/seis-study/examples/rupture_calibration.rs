//! How often the default intervals of `seis rupture` hold the truth, from synthetic records.
//!
//! ```sh
//! cargo run --release -p seis-study --example rupture_calibration -- [COUNT] [SEED]
//! cargo run --release -p seis-study --example rupture_calibration -- FOLDER [COUNT]
//! ```
//!
//! The first form draws COUNT scenarios (210) of the series SEED (2). The second takes the first
//! COUNT (all) studies in FOLDER. Every estimate goes to `rupture_calibration.csv`, case by case.

use std::error::Error;
use std::path::Path;

use seis_core::{Seed, Silent};
use seis_study::calibration::{self, Case};
use seis_study::rupture::Settings;
use seis_study::scenario::Scenario;

fn main() -> Result<(), Box<dyn Error>> {
    let mut cases = Vec::new();
    let mut score = |folder: &Path| -> Result<(), Box<dyn Error>> {
        let case = Case::run(folder, &Settings::default(), &Silent)?;
        eprintln!("{}: {}", case.name, case.refusal.as_deref().unwrap_or("done"));
        cases.push(case);
        Ok(seis_io::write_files(".", [("rupture_calibration.csv", calibration::csv(&cases))])?)
    };

    let first = std::env::args().nth(1).unwrap_or("210".into());
    let second: Option<u64> = std::env::args().nth(2).map(|text| text.parse()).transpose()?;
    if let Ok(count) = first.parse() {
        for index in 0..count {
            let scratch = tempfile::tempdir()?;
            let folder = scratch.path().join(format!("{index:03}"));
            Scenario::draw(Seed(second.unwrap_or(2)), index)?.write(&folder, &Silent)?;
            score(&folder)?;
        }
    } else {
        let count = second.map_or(usize::MAX, |count| count as usize);
        for folder in calibration::folders(first.as_ref())?.iter().take(count) {
            score(folder)?;
        }
    }
    print!("{}", calibration::tables(&cases));
    Ok(())
}
