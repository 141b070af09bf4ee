use std::process::ExitCode;

use clap::Args;
use seis_study::Failure;
use seis_study::compare::{self, Family, Settings};

use super::set_all;
use crate::common::{Common, choice};

#[derive(Args)]
pub(crate) struct Compare {
    /// The kinds of problem [default: all]
    #[arg(value_name = "FAMILY", value_parser = choice(Family::ALL))]
    families: Vec<Family>,
    /// The problems of each kind [default: 5]
    #[arg(long, value_name = "N")]
    problems: Option<usize>,
    #[command(flatten)]
    common: Common,
}

impl Compare {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let flags = |settings: &mut Settings| {
            set_all(&mut settings.families, self.families);
            settings.problems = self.problems.unwrap_or(settings.problems);
        };
        self.common.study(Settings::default(), flags, compare::run)
    }
}
