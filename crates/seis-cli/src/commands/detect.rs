use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_core::Time;
use seis_study::Failure;
use seis_study::detect::{self, Settings};

use super::{set, set_all, set_paths};
use crate::common::{Common, Screening};

#[derive(Args)]
pub(crate) struct Detect {
    /// The waveforms of the event that is sought: miniSEED or SAC files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    template: Vec<PathBuf>,
    /// The continuous records: files, folders or an SDS archive
    #[arg(long, value_name = "PATH", num_args = 1..)]
    records: Vec<PathBuf>,
    /// Search from this time
    #[arg(long, value_name = "TIME")]
    start: Option<Time>,
    /// Search until this time
    #[arg(long, value_name = "TIME")]
    end: Option<Time>,
    /// The band in Hz [default: from the template's spectrum]
    #[arg(long, value_name = "LOW/HIGH", value_parser = band_hz)]
    band: Option<[f64; 2]>,
    /// The least mean correlation, which must also stand out from the noise's [default: 0.3]
    #[arg(long, value_name = "R")]
    min_correlation: Option<f64>,
    /// How many of the best detections are cut out [default: 10]
    #[arg(long, value_name = "N")]
    candidates: Option<usize>,
    /// The template's origin and magnitude [default: SAC headers]
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Its id, where several are listed
    #[arg(long, value_name = "ID")]
    event: Option<String>,
    /// Station files or folders [default: SAC headers]
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// Its picks [default: SAC markers, else predicted times, else the onsets on its records]
    #[arg(long, value_name = "FILE")]
    picks: Option<PathBuf>,
    /// The velocity model for those times [default: ak135]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    screening: Screening,
    #[command(flatten)]
    common: Common,
}

fn band_hz(text: &str) -> Result<[f64; 2], &'static str> {
    super::two_numbers(text, &['/', ',']).ok_or("write it in Hz, such as 2/8")
}

impl Detect {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let flags =
            |Settings { input, screen, template, search, candidates, .. }: &mut Settings| {
                set_all(&mut input.template, self.template);
                set_all(&mut input.records, self.records);
                set(&mut input.start, self.start);
                set(&mut input.end, self.end);
                set(&mut input.events, self.events);
                set(&mut input.event, self.event);
                set_paths(&mut input.stations, &mut input.more_stations, self.stations);
                set(&mut input.picks, self.picks);
                set(&mut input.model, self.model);
                self.screening.apply(&mut screen.keep, &mut screen.exclude);
                set(&mut template.band_hz, self.band);
                search.min_correlation = self.min_correlation.unwrap_or(search.min_correlation);
                candidates.count = self.candidates.unwrap_or(candidates.count);
            };
        self.common.study(Settings::default(), flags, detect::run)
    }
}
