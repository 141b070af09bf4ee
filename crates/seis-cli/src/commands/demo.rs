use std::process::ExitCode;

use clap::Args;
use seis_study::Failure;
use seis_study::demo::{self, Twin};

use crate::common::{Common, choice};

#[derive(Args)]
pub(crate) struct Demo {
    /// The study to imitate
    #[arg(default_value = Twin::default().name(), value_parser = choice(Twin::ALL))]
    twin: Twin,
    #[command(flatten)]
    common: Common,
}

impl Demo {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let (delivery, options) = (&self.common.delivery, self.common.options());
        delivery.run(|observer| demo::run(self.twin, &delivery.out, &options, observer))
    }
}
