use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_study::Failure;
use seis_study::slip::{self, Settings};

use super::set;
use crate::common::Common;

#[derive(Args)]
pub(crate) struct Slip {
    /// A slip model in the format of SRCMOD
    #[arg(value_name = "FILE.fsp")]
    file: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

impl Slip {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.common.study(
            Settings::default(),
            |settings| set(&mut settings.input.slip, self.file),
            slip::run,
        )
    }
}
