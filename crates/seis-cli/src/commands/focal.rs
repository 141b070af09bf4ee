use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use seis_focal::first_motion::{Method, Misfit, Report};
use seis_study::Failure;
use seis_study::focal::figures::Projection;
use seis_study::focal::{self, Settings};

use super::{set, set_all, set_paths};
use crate::common::{Common, Screening, choice};

#[derive(Args)]
pub(crate) struct Focal {
    /// A table, QuakeML, a HASH phase file, FOCMEC input, or another phase file
    #[arg(long, value_name = "FILE")]
    polarities: Option<PathBuf>,
    /// One earthquake's records, whose shapes are fitted; polarities then join the misfit
    #[arg(long, value_name = "PATH", num_args = 1..)]
    waveforms: Vec<PathBuf>,
    /// Their unit, such as cm/s or nm [default: by SAC's IDEP or the responses, else m/s]
    #[arg(long, value_name = "UNIT")]
    units: Option<String>,
    /// The trial depths for them [default: 2 to 40]
    #[arg(long, value_name = "H,...", value_delimiter = ',')]
    depth_km: Vec<f64>,
    /// Hypocentres, times and magnitudes, by event id
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Station files or folders, for records and for readings that have no angles
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// Responses that the stations lack: RESP, SAC pole-zero or any station files, or folders
    #[arg(long, value_name = "PATH", num_args = 1..)]
    responses: Vec<PathBuf>,
    /// The velocity model; for readings, further ones join the trials
    #[arg(long, value_name = "FILE", num_args = 1..)]
    model: Vec<PathBuf>,
    /// When stations had their polarity reversed
    #[arg(long, value_name = "FILE")]
    reversals: Option<PathBuf>,
    /// HASH's file of P and S amplitudes
    #[arg(long, value_name = "FILE")]
    amplitudes: Option<PathBuf>,
    /// HASH's station corrections to S/P
    #[arg(long, value_name = "FILE", requires = "amplitudes")]
    corrections: Option<PathBuf>,
    /// Leave out stations further than this
    #[arg(long, value_name = "R")]
    max_distance_km: Option<f64>,
    /// The file's take-off angles are from the upward vertical, as in SKHASH
    #[arg(long)]
    takeoff_from_up: bool,
    /// Pool all events into one mechanism
    #[arg(long)]
    composite: bool,
    /// What is minimised: weighted errors, Knin's q or Berkovići's D [default: errors]
    #[arg(long, value_name = "NAME", value_parser = choice(Misfit::ALL))]
    misfit: Option<Misfit>,
    /// The search [default: grid]
    #[arg(long, value_name = "NAME", value_parser = choice(Method::ALL))]
    method: Option<Method>,
    /// Prefer the mean of the acceptable set, or the least misfit [default: mean for errors, else best]
    #[arg(long, value_name = "NAME")]
    report: Option<ReportName>,
    /// Draw on a Wulff net, in place of an equal-area one
    #[arg(long)]
    stereographic: bool,
    /// Start from a paper's own choices
    #[arg(long, conflicts_with = "config")]
    preset: Option<Preset>,
    #[command(flatten)]
    screening: Screening,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReportName {
    Mean,
    Best,
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Knin,
    Berkovici,
}

impl Focal {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let defaults = self.preset.map_or_else(Settings::default, |preset| match preset {
            Preset::Knin => Settings::knin(),
            Preset::Berkovici => Settings::berkovici(),
        });
        let flags =
            |Settings { input, readings, first_motion, waveform, views, .. }: &mut Settings| {
                set(&mut input.polarities, self.polarities);
                set_all(&mut input.waveforms, self.waveforms);
                set(&mut input.units, self.units);
                self.screening.apply(&mut waveform.screen.keep, &mut waveform.screen.exclude);
                set_all(&mut waveform.depths_km, self.depth_km);
                set(&mut input.events, self.events);
                set_paths(&mut input.stations, &mut input.more_stations, self.stations);
                set_paths(&mut input.responses, &mut input.more_responses, self.responses);
                set_all(&mut input.models, self.model);
                set(&mut input.reversals, self.reversals);
                set(&mut input.amplitudes, self.amplitudes);
                set(&mut input.corrections, self.corrections);
                set(&mut readings.max_distance_km, self.max_distance_km);
                readings.takeoff_from_up |= self.takeoff_from_up;
                readings.composite |= self.composite;
                first_motion.misfit = self.misfit.unwrap_or(first_motion.misfit);
                first_motion.method = self.method.unwrap_or(first_motion.method);
                let report = self.report.map(|name| match name {
                    ReportName::Mean => Report::Mean,
                    ReportName::Best => Report::Best,
                });
                set(&mut first_motion.report, report);
                if self.stereographic {
                    views.projection = Projection::Stereographic;
                }
            };
        self.common.study(defaults, flags, focal::run)
    }
}
