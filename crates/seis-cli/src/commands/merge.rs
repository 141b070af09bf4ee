use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_study::Failure;
use seis_study::merge::{self, Settings};

use crate::delivery::Delivery;

#[derive(Args)]
pub(crate) struct Merge {
    /// The files that --shard wrote, or their folders
    #[arg(value_name = "PATH", required = true)]
    shards: Vec<PathBuf>,
    /// Join shards from different kinds of CPU, whose result no single machine repeats
    #[arg(long)]
    allow_mixed_cpus: bool,
    #[command(flatten)]
    delivery: Delivery,
}

impl Merge {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let mut settings = Settings::default();
        (settings.shards, settings.allow_mixed_cpus) = (self.shards, self.allow_mixed_cpus);
        self.delivery.run(|observer| Ok(merge::run(&settings, observer)?.output))
    }
}
