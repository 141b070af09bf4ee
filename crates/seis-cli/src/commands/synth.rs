use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_core::{Mechanism, Motion};
use seis_study::Failure;
use seis_study::synth::{self, Settings};

use super::{Checked, checked, set, set_all, set_paths};
use crate::common::Common;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Synth {
    /// The velocity model
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// A slip model in SRCMOD's .fsp format, in place of a point source
    #[arg(long, value_name = "FILE.fsp", conflicts_with_all = ["depth_km", "mechanism", "distance_km", "azimuth", "mw", "moment_nm", "source"])]
    slip: Option<PathBuf>,
    /// The stations that record the slip model: files or folders
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// The speed of its front [default: the file's rupture times, else its mean speed]
    #[arg(long, value_name = "V")]
    rupture_speed_km_s: Option<f64>,
    /// Its rise time [default: the file's rise times, else their mean]
    #[arg(long, value_name = "T")]
    rise_time_s: Option<f64>,
    /// The depth of a point source
    #[arg(long, value_name = "H")]
    depth_km: Option<f64>,
    /// Strike, dip and rake in degrees
    #[arg(long, value_name = "S/D/R", allow_hyphen_values = true, value_parser = checked::<Mechanism>)]
    mechanism: Option<Checked<Mechanism>>,
    /// The distance of each receiver
    #[arg(long, value_name = "R,...", value_delimiter = ',')]
    distance_km: Vec<f64>,
    /// Their azimuth from the source, in degrees
    #[arg(long, value_name = "A")]
    azimuth: Option<f64>,
    /// The moment magnitude [default: 5]
    #[arg(long, conflicts_with = "moment_nm")]
    mw: Option<f64>,
    /// The moment
    #[arg(long, value_name = "M0")]
    moment_nm: Option<f64>,
    /// The moment rate in seconds, such as triangle:2, trapezoid:2/6 or gaussian:0.25
    #[arg(long, value_name = "SHAPE")]
    source: Option<String>,
    /// The time between samples [default: 0.1, or more for a slip model over 10 km long]
    #[arg(long, value_name = "DT")]
    interval_s: Option<f64>,
    /// The time of the first sample after the origin [default: 0]
    #[arg(long, value_name = "T")]
    start_s: Option<f64>,
    /// The length [default: until the surface waves have passed]
    #[arg(long, value_name = "T")]
    duration_s: Option<f64>,
    /// Write displacement in m, in place of velocity in m/s
    #[arg(long)]
    displacement: bool,
    #[command(flatten)]
    common: Common,
}

impl Synth {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let mechanism = self.mechanism.transpose()?;
        let flags = |Settings { input, source, synth, .. }: &mut Settings| {
            set(&mut input.model, self.model);
            set(&mut input.slip, self.slip);
            set_paths(&mut input.stations, &mut input.more_stations, self.stations);
            set(&mut source.rupture_speed_km_s, self.rupture_speed_km_s);
            set(&mut source.rise_time_s, self.rise_time_s);
            set(&mut source.depth_km, self.depth_km);
            set(&mut source.mechanism, mechanism);
            if self.mw.is_some() || self.moment_nm.is_some() {
                (source.mw, source.moment_nm) = (self.mw, self.moment_nm);
            }
            set(&mut source.moment_rate, self.source);
            set_all(&mut synth.distances_km, self.distance_km);
            set(&mut synth.azimuth_deg, self.azimuth);
            set(&mut synth.interval_s, self.interval_s);
            set(&mut synth.start_s, self.start_s);
            set(&mut synth.duration_s, self.duration_s);
            set(&mut synth.motion, self.displacement.then_some(Motion::Displacement));
        };
        self.common.study(Settings::default(), flags, synth::run)
    }
}
