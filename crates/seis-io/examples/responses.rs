//! Prints the response to velocity of each channel epoch of a file or folder, as CSV, at a few
//! shares of its sampling rate.

use seis_core::{Frequency, Motion};
use seis_io::{CsvWriter, read_responses};

const SHARES: [f64; 6] = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3];
/// For a channel that states none.
const USUAL_RATE_HZ: f64 = 20.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file or a folder")?;
    let read = read_responses(path).map_err(|error| error.to_string())?;
    read.warnings.iter().for_each(|warning| eprintln!("{warning}"));
    let mut csv = CsvWriter::new(["id", "start", "hz", "real", "imaginary"]);
    for (id, channel) in &read.value {
        let Some(response) = &channel.response else { continue };
        let rate_hz = channel.rate.map(Frequency::as_hz).filter(|&hz| hz > 0.0);
        for hz in SHARES.map(|share| share * rate_hz.unwrap_or(USUAL_RATE_HZ)) {
            let value = response.at(Frequency::hz(hz), Motion::Velocity);
            let names = [id.to_string().into(), channel.start.into()];
            csv.row(names.into_iter().chain([hz, value.re, value.im].map(Into::into)));
        }
    }
    print!("{}", csv.finish());
    Ok(())
}
