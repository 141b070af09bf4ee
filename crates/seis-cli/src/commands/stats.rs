use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_core::Time;
use seis_study::Failure;
use seis_study::stats::{self, Settings};

use super::{set, set_all};
use crate::common::Common;

#[derive(Args)]
pub(crate) struct Stats {
    /// A catalogue: a table, ComCat CSV, FDSN text, QuakeML, ZMAP, SCEDC or NDK
    file: Option<PathBuf>,
    /// The earliest time, in UTC unless it has an offset
    #[arg(long, value_name = "T")]
    start: Option<Time>,
    /// The latest time
    #[arg(long, value_name = "T")]
    end: Option<Time>,
    /// The region, in degrees
    #[arg(long = "box", value_name = "S/N/W/E", allow_hyphen_values = true, value_parser = edges)]
    region: Option<[f64; 4]>,
    /// The completeness magnitude [default: by maximum curvature]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mc: Option<f64>,
    /// The types of event, or "all" [default: earthquakes]
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',')]
    types: Vec<String>,
    /// Take the event nearest this time as the mainshock [default: the largest]
    #[arg(long, value_name = "T")]
    mainshock: Option<Time>,
    /// Leave the mainshock out of Mc and b
    #[arg(long)]
    exclude_mainshock: bool,
    #[command(flatten)]
    common: Common,
}

fn edges(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> = text.split('/').map(|edge| edge.trim().parse().ok()).collect();
    numbers
        .and_then(|edges| edges.try_into().ok())
        .ok_or("it takes four numbers, as in 42.9/43.2/18/18.4")
}

impl Stats {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let flags = |settings: &mut Settings| {
            set(&mut settings.input.events, self.file);
            let stats = &mut settings.stats;
            set(&mut stats.selection.start, self.start);
            set(&mut stats.selection.end, self.end);
            set(&mut stats.selection.box_deg, self.region);
            set_all(&mut stats.selection.kinds, self.types);
            set(&mut stats.mc, self.mc);
            set(&mut stats.aftershocks.mainshock_time, self.mainshock);
            stats.exclude_mainshock |= self.exclude_mainshock;
        };
        self.common.study(Settings::default(), flags, stats::run)
    }
}
