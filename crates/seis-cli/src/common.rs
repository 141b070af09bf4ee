use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use seis_core::{Observer, Seed};
use seis_study::{Error, Failure, Options, Output, Run, StudySettings};

use crate::progress::Bar;
use crate::terminal;

/// Parses one of a library's named choices, which the help then lists.
pub(crate) fn choice<T>(all: &[T]) -> impl TypedValueParser<Value = T>
where
    T: Display + FromStr<Err = seis_core::Error> + Clone + Send + Sync + 'static,
{
    let value = |name: String| PossibleValue::new(&name).alias(name.replace('_', "-"));
    PossibleValuesParser::new(all.iter().map(T::to_string).map(value))
        .try_map(|name| name.parse::<T>())
}

/// The flags of every analysis.
#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Common {
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "seis-out")]
    pub(crate) out: PathBuf,
    /// Settings, such as the settings.toml of an earlier run; flags override them
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    /// The number of threads, which does not change the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print no summary, progress or warnings, unless the run fails
    #[arg(long)]
    quiet: bool,
    /// Print result.json in place of the summary
    #[arg(long)]
    json: bool,
}

impl Common {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.config, options.seed) = (self.config.clone(), self.seed.map(Seed));
        options
    }

    /// Runs `study` on the settings file, or else on `defaults`, once `flags` has amended them.
    pub(crate) fn study<S: StudySettings, T>(
        &self,
        defaults: S,
        flags: impl FnOnce(&mut S),
        study: fn(&S, &dyn Observer) -> Result<Run<T>, Failure>,
    ) -> Result<ExitCode, Failure> {
        let (mut settings, warnings) = self.options().settings(defaults)?;
        flags(&mut settings);
        self.run(|observer| {
            let mut output = study(&settings, observer)?.output;
            output.add_warnings(warnings);
            Ok(output)
        })
    }

    /// Runs `work`, writes its files and prints its summary.
    pub(crate) fn run(
        &self,
        work: impl FnOnce(&dyn Observer) -> Result<Output, Failure>,
    ) -> Result<ExitCode, Failure> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().map_err(|error| {
                Error::Unusable(format!("{threads} threads cannot be started: {error}"))
            })?;
        }
        let output = work(&Bar::new(self.quiet))?;
        if !self.quiet || output.refusal().is_some() {
            terminal::warn(output.warnings());
        }
        output.write(&self.out)?;
        if self.json {
            terminal::print(&output.json())?;
        } else if !self.quiet {
            terminal::print(&format!(
                "{}\nReport: {}",
                output.summary(),
                self.out.join("report.html").display()
            ))?;
        }
        output
            .refusal()
            .map_or(Ok(ExitCode::SUCCESS), |reason| Err(Error::Unusable(reason.into()).into()))
    }
}
