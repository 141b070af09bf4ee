use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_core::{Observer, StopReason};
use seis_study::{Error, Failure, Output};

use crate::progress::Bar;
use crate::{interrupt, terminal};

/// How a run is made and handed over. None of it changes the numbers.
#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Delivery {
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "seis-out")]
    pub(crate) out: PathBuf,
    /// The number of threads, which does not change the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print no summary, progress or warnings, unless the run fails or is interrupted
    #[arg(long)]
    quiet: bool,
    /// Print result.json in place of the summary
    #[arg(long)]
    json: bool,
}

impl Delivery {
    /// Runs `work`, writes its files and prints its summary.
    pub(crate) fn run(
        &self,
        work: impl FnOnce(&dyn Observer) -> Result<Output, Failure>,
    ) -> Result<ExitCode, Failure> {
        interrupt::listen();
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().map_err(|error| {
                Error::Unusable(format!("{threads} threads cannot be started: {error}"))
            })?;
        }
        let output = work(&Bar::new(self.quiet))?;
        if !self.quiet || output.refusal().is_some() || output.stop() == StopReason::Cancelled {
            terminal::warn(output.warnings());
        }
        interrupt::held_off(|| output.write(&self.out))?;
        if self.json {
            terminal::print(&output.json())?;
        } else if !self.quiet {
            let (label, file) = output
                .shard()
                .map_or(("Report", "report.html".into()), |shard| ("Shard", shard.file_name()));
            let path = self.out.join(file);
            terminal::print(&format!("{}\n{label}: {}", output.summary(), path.display()))?;
        }
        output
            .refusal()
            .map_or(Ok(ExitCode::SUCCESS), |reason| Err(Error::Unusable(reason.into()).into()))
    }
}
