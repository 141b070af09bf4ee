use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use seis_macro::Method;
use seis_macro::equation::Equation;
use seis_macro::kf::Variant;
use seis_study::macroseismic::{self, Settings};
use seis_study::{Failure, Shard};

use super::{set, set_all};
use crate::common::{Common, choice};

#[derive(Args)]
pub(crate) struct Macro {
    /// A table, ShakeMap station list, DYFI or CFTI file; several are merged, and the earlier win
    #[arg(value_name = "FILE", required_unless_present = "config")]
    files: Vec<PathBuf>,
    /// The earthquake to read, from a table that holds several
    #[arg(long, value_name = "ID")]
    event: Option<String>,
    /// The degree that a code stands for, such as F=4 [default: sites with codes are left out]
    #[arg(long, value_name = "CODE=DEGREE", value_parser = code)]
    code: Vec<(String, f64)>,
    /// A known magnitude [default: from the prediction equation]
    #[arg(long, value_name = "M")]
    mw: Option<f64>,
    /// The prediction equation; the settings can give your own [default: allen-hypocentral]
    #[arg(long, value_name = "NAME")]
    equation: Option<Published>,
    /// The terms of the pseudo-intensity [default: kf_distance]
    #[arg(long, value_name = "NAME", value_parser = choice(Variant::ALL))]
    variant: Option<Variant>,
    /// The search [default: genetic]
    #[arg(long, value_name = "NAME", value_parser = choice(Method::ALL))]
    method: Option<Method>,
    /// Fit no site farther than this from the source [default: 100]
    #[arg(long, value_name = "R")]
    max_distance_km: Option<f64>,
    /// Leave out Chauvenet's outliers, as the paper does [default: they are marked and fitted]
    #[arg(long)]
    remove_outliers: bool,
    /// Start from the paper's own choices, its region included
    #[arg(long, conflicts_with = "config")]
    preset: Option<Preset>,
    /// Do share I of N of the Monte Carlo sets and the bootstrap, counted from 1, for `seis merge` to join
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Published {
    #[value(alias = "allen_hypocentral")]
    AllenHypocentral,
    #[value(alias = "allen_rupture")]
    AllenRupture,
    #[value(alias = "bakun_wentworth")]
    BakunWentworth,
    Bakun,
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Ljubljana,
}

fn code(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .split_once('=')
        .and_then(|(code, degree)| Some((code.to_uppercase(), degree.parse().ok()?)));
    pair.ok_or("expected a code and a number, such as F=4")
}

impl Macro {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let defaults =
            self.preset.map_or_else(Settings::default, |Preset::Ljubljana| Settings::ljubljana());
        let flags = |Settings { input, intensities, macroseismic: analysis, .. }: &mut Settings| {
            set_all(&mut input.intensities, self.files);
            set(&mut intensities.event, self.event);
            intensities.codes.extend(self.code);
            set(&mut analysis.mw, self.mw);
            analysis.max_distance_km = self.max_distance_km.unwrap_or(analysis.max_distance_km);
            analysis.remove_outliers |= self.remove_outliers;
            analysis.centre.equation =
                self.equation.map_or(analysis.centre.equation, |name| match name {
                    Published::AllenHypocentral => Equation::AllenHypocentral,
                    Published::AllenRupture => Equation::AllenRupture,
                    Published::BakunWentworth => Equation::BakunWentworth,
                    Published::Bakun => Equation::Bakun,
                });
            analysis.model.variant = self.variant.unwrap_or(analysis.model.variant);
            analysis.method = self.method.unwrap_or(analysis.method);
        };
        match self.shard {
            Some(shard) => self.common.shard(defaults, flags, shard, macroseismic::run_shard),
            None => self.common.study(defaults, flags, macroseismic::run),
        }
    }
}
