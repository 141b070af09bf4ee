use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_study::Failure;
use seis_study::spectra::{self, Settings};

use super::{set, set_all, set_paths};
use crate::common::{Common, Screening};

#[derive(Args)]
pub(crate) struct Spectra {
    /// The waveforms: miniSEED or SAC files, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    records: Vec<PathBuf>,
    /// The stations, with their responses if they have them [default: the SAC headers]
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// Further responses: StationXML, RESP or pole-zero files
    #[arg(long, value_name = "PATH", num_args = 1..)]
    responses: Vec<PathBuf>,
    /// The unit of records that are ground motion already, such as m/s or nm [default: by the headers, else counts]
    #[arg(long, value_name = "UNIT")]
    units: Option<String>,
    /// Origin times, hypocentres and magnitudes [default: the SAC headers]
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// The event, where several are listed
    #[arg(long, value_name = "ID")]
    event: Option<String>,
    /// P and S picks [default: the SAC markers, else the model's times]
    #[arg(long, value_name = "FILE")]
    picks: Option<PathBuf>,
    /// The velocity model [default: ak135]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    screening: Screening,
    #[command(flatten)]
    common: Common,
}

impl Spectra {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let flags = |Settings { input, screen, .. }: &mut Settings| {
            self.screening.apply(&mut screen.keep, &mut screen.exclude);
            set_all(&mut input.records, self.records);
            set_paths(&mut input.stations, &mut input.more_stations, self.stations);
            set_paths(&mut input.responses, &mut input.more_responses, self.responses);
            set(&mut input.units, self.units);
            set(&mut input.events, self.events);
            set(&mut input.event, self.event);
            set(&mut input.picks, self.picks);
            set(&mut input.model, self.model);
        };
        self.common.study(Settings::default(), flags, spectra::run)
    }
}
