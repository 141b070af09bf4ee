use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use seis_locate::{Corrections, Method, Misfit};
use seis_study::locate::{self, Settings};
use seis_study::{Failure, Shard};

use super::{set, set_all, set_paths};
use crate::common::{Common, choice};

#[derive(Args)]
pub(crate) struct Locate {
    /// A table, QuakeML, or a hypoDD, Hypoinverse, NonLinLoc, Nordic or IMS1.0 phase file
    #[arg(long, value_name = "FILE")]
    picks: Option<PathBuf>,
    /// Tables, StationXML, FDSN text, SeisComP XML or those programs' station lists, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// A velocity model; further ones join the ensemble
    #[arg(long, value_name = "FILE", num_args = 1..)]
    model: Vec<PathBuf>,
    /// A catalogue whose magnitudes are carried over by event id; its hypocentres are not used
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Make source-specific station corrections
    #[arg(long)]
    sssc: bool,
    /// Make one correction for each station and phase
    #[arg(long, conflicts_with_all = ["sssc", "radius_km"])]
    static_terms: bool,
    /// The correlation radius; implies --sssc [default: chosen on picks left out of the fit]
    #[arg(long, value_name = "R")]
    radius_km: Option<f64>,
    /// Repeat the run in nine models that differ by 1 %, for the epistemic uncertainty
    #[arg(long)]
    ensemble: bool,
    /// Correct mantle waves for the dip of the Moho towards each station
    #[arg(long)]
    moho_dip: bool,
    /// Hold every event at this depth below sea level
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    fixed_depth_km: Option<f64>,
    /// The search [default: guided]
    #[arg(long, value_name = "NAME", value_parser = choice(Method::ALL))]
    method: Option<Method>,
    /// What is minimised [default: robust]
    #[arg(long, value_name = "NAME")]
    misfit: Option<Norm>,
    /// Start from the paper's own choices
    #[arg(long, conflicts_with = "config")]
    preset: Option<Preset>,
    /// Do share I of N of the ensemble's runs, counted from 1, for `seis merge` to join
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Norm {
    Robust,
    L1,
    L2,
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Berkovici,
}

impl Locate {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let defaults =
            self.preset.map_or_else(Settings::default, |Preset::Berkovici| Settings::berkovici());
        let flags = |Settings { input, locate, ensemble, .. }: &mut Settings| {
            set(&mut input.picks, self.picks);
            set_paths(&mut input.stations, &mut input.more_stations, self.stations);
            set(&mut input.events, self.events);
            set_all(&mut input.models, self.model);
            set(&mut locate.cycles.radius_km, self.radius_km);
            set(&mut locate.fixed_depth_km, self.fixed_depth_km);
            locate.moho_dip |= self.moho_dip;
            if self.sssc || self.radius_km.is_some() {
                locate.corrections = Corrections::SourceSpecific;
            } else if self.static_terms {
                locate.corrections = Corrections::Static;
            }
            locate.method = self.method.unwrap_or(locate.method);
            locate.misfit = self.misfit.map_or(locate.misfit, |norm| match norm {
                Norm::Robust => Misfit::Robust,
                Norm::L1 => Misfit::L1,
                Norm::L2 => Misfit::L2,
            });
            if self.ensemble {
                ensemble.get_or_insert_default();
            }
        };
        match self.shard {
            Some(shard) => self.common.shard(defaults, flags, shard, locate::run_shard),
            None => self.common.study(defaults, flags, locate::run),
        }
    }
}
