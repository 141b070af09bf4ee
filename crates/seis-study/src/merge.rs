//! From the shards of a run to exactly its unsharded result: what `seis merge` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::{Shard, macroseismic, merge};
//!
//! let mut study = macroseismic::Settings::default();
//! study.input.intensities = vec!["intensities.csv".into()];
//! // Each of these can run on a machine of its own.
//! for number in 1..=4 {
//!     macroseismic::run_shard(&study, Shard::new(number, 4)?, &Silent)?.write("shards")?;
//! }
//! let mut settings = merge::Settings::default();
//! settings.shards = vec!["shards".into()];
//! merge::run(&settings, &Silent)?.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod set;

use std::path::PathBuf;

use seis_core::Observer;
pub(crate) use set::ShardSet;

use crate::{Error, Failure, Run, locate, macroseismic};

/// The inputs and choices of [`run`]. Those of the study are in its shards.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The shards' files, or folders whose `shard-*.json` are taken.
    pub shards: Vec<PathBuf>,
    /// Joins shards from different kinds of CPU, with the warning `mixed_cpus`. The result is sound,
    /// but no single machine repeats it. Shards that started from different answers are still refused.
    pub allow_mixed_cpus: bool,
}

/// The solution of the study that was sharded.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Solution {
    /// Of [`locate::run_shard`].
    Locate(Box<locate::Solution>),
    /// Of [`macroseismic::run_shard`].
    Macro(Box<macroseismic::Solution>),
}

/// Checks that the shards make one run, reads its input files again, and writes its report. It
/// repeats no search.
///
/// The inputs are sought where any shard found them, and then beside the shards. On the shards' kind
/// of CPU and with their release, every file equals that of the unsharded run byte for byte.
/// Elsewhere the last digits may differ, and the warning `merged_elsewhere` says so.
///
/// # Errors
///
/// [`Error::Stored`] for a damaged shard. [`Error::Mismatch`] for shards that are missing, repeated
/// or cancelled, or that differ in their number, command, release, settings, seed, input or CPU.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    let set = ShardSet::read(settings)?;
    let (solution, mut output) = match set.first().command.as_str() {
        "locate" => {
            let Run { solution, output } = locate::merge(&set, observer)?;
            (Solution::Locate(solution.into()), output)
        }
        "macro" => {
            let Run { solution, output } = macroseismic::merge(&set)?;
            (Solution::Macro(solution.into()), output)
        }
        other => {
            return Err(Error::Mismatch(format!("this release has no shards of {other}")).into());
        }
    };
    output.add_warnings(set.cautions());
    Ok(Run { solution, output })
}
