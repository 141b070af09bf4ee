use std::process::ExitCode;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use seis_study::Failure;
use seis_study::demo::Twin;

use crate::common::Common;

#[derive(Args)]
pub(crate) struct Demo {
    /// The study to imitate
    #[arg(default_value = Twin::default().name(), value_parser = PossibleValuesParser::new(Twin::ALL.iter().map(|twin| twin.name())).try_map(|name| name.parse::<Twin>()))]
    twin: Twin,
    #[command(flatten)]
    common: Common,
}

impl Demo {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.common
            .run(|observer| self.twin.run(&self.common.out, &self.common.options(), observer))
    }
}
