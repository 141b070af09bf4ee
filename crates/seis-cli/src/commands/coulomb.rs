use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use seis_core::Mechanism;
use seis_focal::coulomb::Optimal;
use seis_study::Failure;
use seis_study::coulomb::{self, Settings};

use super::{Checked, checked, set};
use crate::common::Common;

#[derive(Args)]
pub(crate) struct Coulomb {
    /// A Coulomb .inp or .inr file, or an .fsp slip model
    #[arg(conflicts_with_all = ["mechanism", "mw", "source_depth_km"])]
    file: Option<PathBuf>,
    /// In place of a file, a tapered fault of the usual size
    #[arg(long, value_name = "S/D/R", allow_hyphen_values = true, value_parser = checked::<Mechanism>)]
    mechanism: Option<Checked<Mechanism>>,
    /// Its moment magnitude
    #[arg(long, value_name = "M")]
    mw: Option<f64>,
    /// The depth of its middle
    #[arg(long, value_name = "H")]
    source_depth_km: Option<f64>,
    /// Resolve the stress on this fault [default: that of the source's largest patch]
    #[arg(long, value_name = "S/D/R", allow_hyphen_values = true, conflicts_with = "optimal")]
    #[arg(value_parser = checked::<Mechanism>)]
    receiver: Option<Checked<Mechanism>>,
    /// Resolve it on optimally oriented faults
    #[arg(long, value_name = "KIND")]
    optimal: Option<Kind>,
    /// The depth of the map [default: the file's, or the source's]
    #[arg(long, value_name = "H", allow_negative_numbers = true, conflicts_with = "max_depth_km")]
    depth_km: Option<f64>,
    /// Map the greatest change from the surface down to this depth
    #[arg(long, value_name = "H")]
    max_depth_km: Option<f64>,
    /// The step between those depths [default: 1]
    #[arg(long, value_name = "H")]
    depth_step_km: Option<f64>,
    /// The effective friction [default: the file's, or 0.4]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    friction: Option<f64>,
    /// Events, on whose nodal planes the change is wanted
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Where east and north are zero [default: the file's]
    #[arg(long, value_name = "LAT/LON", allow_hyphen_values = true, value_parser = place)]
    origin: Option<[f64; 2]>,
    /// Start from the paper's own choices
    #[arg(long, conflicts_with = "config")]
    preset: Option<Preset>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Normal,
    #[value(alias = "reverse")]
    Thrust,
    #[value(alias = "strike_slip")]
    StrikeSlip,
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Berkovici,
}

fn place(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(north, east)| Some([north.parse().ok()?, east.parse().ok()?]));
    numbers.ok_or("write LAT/LON in degrees, such as 43.07/18.18")
}

impl Coulomb {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let defaults =
            self.preset.map_or_else(Settings::default, |Preset::Berkovici| Settings::berkovici());
        let (mechanism, receiver) = (self.mechanism.transpose()?, self.receiver.transpose()?);
        let flags = |Settings { input, source, coulomb, .. }: &mut Settings| {
            set(&mut input.source, self.file);
            set(&mut source.mechanism, mechanism);
            set(&mut source.mw, self.mw);
            set(&mut source.depth_km, self.source_depth_km);
            if receiver.is_some() || self.optimal.is_some() {
                coulomb.receiver = receiver;
                coulomb.optimal = self.optimal.map(|kind| match kind {
                    Kind::Normal => Optimal::Normal,
                    Kind::Thrust => Optimal::Thrust,
                    Kind::StrikeSlip => Optimal::StrikeSlip,
                });
            }
            if self.depth_km.is_some() || self.max_depth_km.is_some() {
                (coulomb.depth_km, coulomb.max_depth_km) = (self.depth_km, self.max_depth_km);
            }
            set(&mut coulomb.depth_step_km, self.depth_step_km);
            set(&mut coulomb.friction, self.friction);
            set(&mut input.events, self.events);
            set(&mut coulomb.origin_deg, self.origin);
        };
        self.common.study(defaults, flags, coulomb::run)
    }
}
