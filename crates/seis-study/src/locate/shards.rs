//! A location ensemble, spread over machines.

use std::ops::Range;

use seis_core::{Control, Observer, Progress, StopReason, Ticker};
use seis_locate::Corrections;
use seis_locate::ensemble::{self, MemberResult};
use serde::{Deserialize, Serialize};

use super::{Data, Settings, Solution, finish};
use crate::merge::ShardSet;
use crate::{Error, Failure, Output, Run, Shard, shard};

#[derive(Serialize, Deserialize)]
struct Share {
    /// The first run, which shard 1 makes.
    located: Option<seis_locate::Solution>,
    /// The correlation radius that the members were given.
    radius_km: Option<f64>,
    members: Vec<MemberResult>,
}

/// A shard's members, of `total`. The first run counts as one more at the start, and neighbours stay
/// together because they share a model's tables.
fn own_members(shard: Shard, total: usize) -> Range<usize> {
    let end = |number: usize| (number * (total + 1)).div_ceil(shard.count()).saturating_sub(1);
    end(shard.number() - 1)..end(shard.number())
}

fn choices(settings: &Settings) -> Result<&ensemble::Settings, Error> {
    let missing = Error::Missing { what: "the ensemble, which shards divide,", flag: "--ensemble" };
    settings.ensemble.as_ref().ok_or(missing)
}

/// The first run, as far as its choice of the radius.
fn chosen_radius_km(
    data: &Data,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Option<f64>, Error> {
    let until_chosen = |progress: Progress<'_>| match progress.stage {
        "correcting" => Control::Cancel,
        _ => observer.observe(progress),
    };
    Ok(seis_locate::solve(&data.problem, data.model(), &settings.locate, &until_chosen)?.radius_km)
}

/// Does one share of [`run`](super::run), for [`merge`](crate::merge) to join:
/// `seis locate --ensemble --shard`.
///
/// The first run and the members of the ensemble are shared evenly. Nothing is repeated, unless the
/// members keep a correlation radius that is chosen from the data: then every shard repeats the
/// first run as far as that choice.
pub fn run_shard(
    settings: &Settings,
    shard: Shard,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    shard::run("locate", settings, shard, |output| {
        let (choices, locate) = (choices(settings)?, &settings.locate);
        let (data, ticker) = (Data::read(settings, output)?, Ticker::new(observer));
        // The radius changes the members, but not their number.
        let total = data.members(choices, locate, locate.cycles.radius_km)?.len();
        let own: Vec<usize> = own_members(shard, total).collect();
        let located = (shard.number() == 1)
            .then(|| seis_locate::solve(&data.problem, data.model(), locate, &ticker))
            .transpose()?;
        let must_choose = located.is_none()
            && !own.is_empty()
            && locate.corrections == Corrections::SourceSpecific
            && locate.cycles.radius_km.is_none()
            && choices.radii_km.is_empty();
        let radius_km = match &located {
            Some(first) => first.radius_km,
            None if must_choose => chosen_radius_km(&data, settings, &ticker)?,
            None => locate.cycles.radius_km,
        };
        let members = data.members(choices, locate, radius_km)?;
        let wanted = if ticker.is_cancelled() { &[] } else { &own[..] };
        let members = ensemble::solve_members(&data.problem, &members, wanted, &ticker)?;
        output.stopped(ticker.stop_or(StopReason::Completed));
        let first = if located.is_some() { "the first run, and " } else { "" };
        output
            .headline("Share", format!("{first}{} of the ensemble's {total} runs", members.len()));
        output
            .headline("Repeated", if must_choose { "the choice of the radius" } else { "nothing" });
        Ok(Share { located, radius_km, members })
    })
}

pub(crate) fn merge(set: &ShardSet, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    let settings: Settings = set.settings()?;
    Run::of("locate", &settings, |output| {
        let (choices, data) = (choices(&settings)?, Data::read(&settings, output)?);
        output.warnings.clone_from(&set.first().warnings);
        let mut shares: Vec<Share> = set.shares()?;
        let located = shares[0].located.take().filter(|located| fits(located, &data));
        let located =
            located.ok_or(Error::Mismatch("shard 1 has no first run of these picks".into()))?;
        let members = data.members(choices, &settings.locate, located.radius_km)?;
        let mut results = Vec::new();
        for (number, share) in (1..).zip(shares) {
            // A label names the model and the radius.
            let is_planned = |result: &MemberResult| {
                members.get(result.index).is_some_and(|member| member.label == result.label)
            };
            if !share.members.iter().all(is_planned) {
                let [ours, theirs] = [located.radius_km, share.radius_km]
                    .map(|radius| radius.map_or("none".into(), |km| format!("{km} km")));
                return Err(Error::Mismatch(format!(
                    "shard {number} made other runs than shard 1 calls for; their radii are {theirs} and {ours}"
                )));
            }
            results.extend(share.members);
        }
        if results.len() != members.len() {
            let (found, total) = (results.len(), members.len());
            return Err(Error::Mismatch(format!(
                "they hold {found} runs, and the ensemble has {total}"
            )));
        }
        let ensemble = (!located.events.is_empty())
            .then(|| ensemble::combine(&data.problem, &results, choices.weighting))
            .transpose()?;
        finish(data, located, ensemble, &settings, output, observer)
    })
}

/// Whether `located` points at the picks that were read, of which another release may keep others.
fn fits(located: &seis_locate::Solution, Data { problem, .. }: &Data) -> bool {
    let is_of =
        |pick: usize, id: &str| problem.picks().get(pick).is_some_and(|pick| pick.event == id);
    located.issues.iter().all(|issue| is_of(issue.pick, &issue.event_id))
        && located.events.iter().all(|event| {
            event.residuals.iter().all(|residual| {
                is_of(residual.pick, &event.event_id) && residual.station < problem.stations().len()
            })
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_member_has_one_shard_and_the_runs_are_even() {
        for (total, count) in (1..30).flat_map(|total| (1..40).map(move |count| (total, count))) {
            let shares: Vec<_> = (1..=count)
                .map(|number| own_members(Shard::new(number, count).unwrap(), total))
                .collect();
            assert!(shares.iter().cloned().flatten().eq(0..total));
            let runs = || (0..count).map(|index| shares[index].len() + usize::from(index == 0));
            assert!(runs().max().unwrap() <= runs().min().unwrap() + 1);
        }
    }
}
