//! Prints what each file named on the command line holds, as JSON.

use seis_io::{TableSettings, inspect};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for path in std::env::args_os().skip(1) {
        let found = inspect(path, &TableSettings::default()).map_err(|error| error.to_string())?;
        found.warnings.iter().for_each(|warning| eprintln!("{warning}"));
        for item in &found.items {
            println!("{}", serde_json::to_string(item)?);
        }
    }
    Ok(())
}
