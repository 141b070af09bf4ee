//! A macroseismic study, spread over machines.

use seis_core::Observer;
use seis_macro::parts;

use super::{Settings, Solution, finish, load};
use crate::merge::ShardSet;
use crate::{Error, Failure, Output, Run, Shard, shard};

/// Does one share of [`run`](super::run), for [`merge`](crate::merge) to join: `seis macro --shard`.
///
/// The Monte Carlo sets, the bootstrap and the blocks left out are shared evenly. They start from
/// the best source, so every shard repeats the main search: see [`seis_macro::parts`].
pub fn run_shard(
    settings: &Settings,
    shard: Shard,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    shard::run("macro", settings, shard, |output| {
        let (sites, number, count) = (load(settings, output)?.sites, shard.number(), shard.count());
        let part = parts::solve_part(&sites, &settings.macroseismic, number, count, observer)?;
        output.stopped(part.stop());
        output.headline(
            "Share",
            format!("1/{count} of the Monte Carlo sets, the bootstrap and the blocks left out"),
        );
        output.headline("Repeated", "the choice of sites, the magnitude and the main search");
        Ok(part)
    })
}

pub(crate) fn merge(set: &ShardSet) -> Result<Run<Solution>, Failure> {
    let settings: Settings = set.settings()?;
    Run::of("macro", &settings, |output| {
        let merged = load(&settings, output)?;
        output.warnings.clone_from(&set.first().warnings);
        match parts::combine(&merged.sites, &settings.macroseismic, &set.shares()?) {
            Err(seis_macro::Error::Mismatch(cause)) => Err(Error::Mismatch(cause)),
            analysis => finish(merged, analysis?, output),
        }
    })
}
