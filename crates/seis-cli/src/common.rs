use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use seis_core::{Observer, Seed};
use seis_study::{Failure, Options, Output, Run, Shard, StudySettings};

use crate::delivery::Delivery;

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
    /// Settings, such as the settings.toml of an earlier run; flags override them
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// The seed of all random numbers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    #[command(flatten)]
    pub(crate) delivery: Delivery,
}

/// The flags of the commands that screen records.
#[derive(Args)]
pub(crate) struct Screening {
    /// Use these whatever screening finds: STA, NET.STA, NET.STA.LOC.CHA or all
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    keep: Vec<String>,
    /// Leave these stations or channels out
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    exclude: Vec<String>,
}

impl Screening {
    /// Adds the flags' names to those of the settings.
    pub(crate) fn apply(self, keep: &mut Vec<String>, exclude: &mut Vec<String>) {
        keep.extend(self.keep);
        exclude.extend(self.exclude);
    }
}

/// A study that can be spread over machines.
type Sharded<S> = fn(&S, Shard, &dyn Observer) -> Result<Output, Failure>;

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
        self.run(defaults, flags, |settings, observer| Ok(study(settings, observer)?.output))
    }

    /// The same for one shard of a study.
    pub(crate) fn shard<S: StudySettings>(
        &self,
        defaults: S,
        flags: impl FnOnce(&mut S),
        shard: Shard,
        study: Sharded<S>,
    ) -> Result<ExitCode, Failure> {
        self.run(defaults, flags, |settings, observer| study(settings, shard, observer))
    }

    fn run<S: StudySettings>(
        &self,
        defaults: S,
        flags: impl FnOnce(&mut S),
        work: impl FnOnce(&S, &dyn Observer) -> Result<Output, Failure>,
    ) -> Result<ExitCode, Failure> {
        self.delivery.run(|observer| {
            let (mut settings, warnings) = self.options().settings(defaults)?;
            flags(&mut settings);
            let mut output = work(&settings, observer)?;
            output.add_warnings(warnings);
            Ok(output)
        })
    }
}
