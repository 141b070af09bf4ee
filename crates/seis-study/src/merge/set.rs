//! The checks that shards make one run.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use seis_core::{StopReason, Warning};
use serde::de::DeserializeOwned;

use super::Settings;
use crate::shard::{Machine, ShardFile, digest_of_file};
use crate::{Error, Shard, StudySettings};

/// The most numbers of shards that a message lists.
const MOST_LISTED: usize = 20;

/// Every shard of one run, once each and in order.
pub(crate) struct ShardSet(Vec<ShardFile>);

fn files_of(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let fault = |problem: String| Error::Stored { path: path.into(), problem };
    let mut files = fs::read_dir(path)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>())
        .map_err(|cause| fault(cause.to_string()))?;
    files.retain(|file| {
        Shard::is_file_name(&file.file_name().unwrap_or_default().to_string_lossy())
    });
    files.sort();
    if files.is_empty() { Err(fault("it holds no shard-I-of-N.json".into())) } else { Ok(files) }
}

/// The first key in which two settings differ, with both its values.
fn difference(ours: &toml::Table, theirs: &toml::Table) -> Option<(String, [String; 2])> {
    ours.keys().chain(theirs.keys()).find_map(|key| match [ours.get(key), theirs.get(key)] {
        [Some(toml::Value::Table(ours)), Some(toml::Value::Table(theirs))] => {
            difference(ours, theirs).map(|(inner, values)| (format!("{key}.{inner}"), values))
        }
        values => {
            let values = values.map(|value| value.map_or("unset".into(), ToString::to_string));
            (values[0] != values[1]).then(|| (key.clone(), values))
        }
    })
}

/// How two shards differ in what decides their numbers.
fn mismatch(ours: &ShardFile, theirs: &ShardFile, allows_mixed_cpus: bool) -> Option<String> {
    let both = |what: &str, of: fn(&ShardFile) -> String| {
        let (ours, theirs) = (of(ours), of(theirs));
        (ours != theirs).then(|| format!("{what}: {ours} and {theirs}"))
    };
    let settings = || {
        let (key, [ours, theirs]) = difference(&ours.settings, &theirs.settings)?;
        let what = if key.ends_with(".seed") { "seeds" } else { "settings" };
        Some(format!("have different {what}: `{key}` is {ours} and {theirs}"))
    };
    let inputs = || {
        let (input, _) = ours.inputs.iter().zip(&theirs.inputs).find(|pair| pair.0 != pair.1)?;
        Some(format!("read different input: the content of {} differs", input.name.display()))
    };
    let machines = || {
        let kinds = both("ran on different kinds of CPU", |file| file.machine.to_string())?;
        let mend = "run all on one kind, as Slurm's --constraint does, or give --allow-mixed-cpus";
        (!allows_mixed_cpus).then(|| format!("{kinds}; {mend}"))
    };
    both("come from different commands", |file| file.command.clone())
        .or_else(|| both("come from different versions of seis", |file| file.version.clone()))
        .or_else(|| {
            both("count different numbers of shards", |file| file.shard.count().to_string())
        })
        .or_else(settings)
        .or_else(inputs)
        .or_else(machines)
}

/// As in "shards 2,5 of 8 are", with the numbers as `sbatch --array` takes them.
fn listed(numbers: &[usize], count: usize) -> Option<String> {
    let shown: Vec<String> = numbers.iter().take(MOST_LISTED).map(usize::to_string).collect();
    match numbers.len() {
        0 => None,
        1 => Some(format!("shard {} of {count} is", shown[0])),
        2..=MOST_LISTED => Some(format!("shards {} of {count} are", shown.join(","))),
        all => Some(format!(
            "shards {} and {} more of {count} are",
            shown.join(","),
            all - MOST_LISTED
        )),
    }
}

impl ShardSet {
    pub(super) fn read(Settings { shards, allow_mixed_cpus }: &Settings) -> Result<Self, Error> {
        let mut files = Vec::new();
        for path in shards {
            for file in files_of(path)? {
                files.push(ShardFile::read(&file)?);
            }
        }
        Self::new(files, *allow_mixed_cpus)
    }

    fn new(mut files: Vec<ShardFile>, allows_mixed_cpus: bool) -> Result<Self, Error> {
        files.sort_by_key(|file| file.shard.number());
        let first =
            files.first().ok_or(Error::Missing { what: "the list of shards", flag: "PATH" })?;
        let pair = |ours: &ShardFile, theirs: &ShardFile, fault: String| {
            Error::Mismatch(format!(
                "{} and {} {fault}",
                ours.path.display(),
                theirs.path.display()
            ))
        };
        for other in &files {
            mismatch(first, other, allows_mixed_cpus)
                .map_or(Ok(()), |fault| Err(pair(first, other, fault)))?;
        }
        if let Some(twins) = files.windows(2).find(|twins| twins[0].shard == twins[1].shard) {
            let fault = format!("are both shard {}, which is thus repeated", twins[0].shard);
            return Err(pair(&twins[0], &twins[1], fault));
        }
        let (number, count) = (|file: &ShardFile| file.shard.number(), first.shard.count());
        let present: BTreeSet<usize> = files.iter().map(number).collect();
        let missing: Vec<usize> = (1..=count).filter(|number| !present.contains(number)).collect();
        let cancelled: Vec<usize> =
            files.iter().filter(|file| file.stop == StopReason::Cancelled).map(number).collect();
        let faults: Vec<String> = [(missing, "missing"), (cancelled, "partial, since cancelled")]
            .iter()
            .filter_map(|(numbers, fault)| Some(format!("{} {fault}", listed(numbers, count)?)))
            .collect();
        if faults.is_empty() { Ok(Self(files)) } else { Err(Error::Mismatch(faults.join("; "))) }
    }

    pub(crate) fn first(&self) -> &ShardFile {
        &self.0[0]
    }

    /// The share of each shard.
    pub(crate) fn shares<T: DeserializeOwned>(&self) -> Result<Vec<T>, Error> {
        self.0.iter().map(ShardFile::share).collect()
    }

    /// The run's settings, with paths to inputs that still hold what the shards read.
    pub(crate) fn settings<S: StudySettings>(&self) -> Result<S, Error> {
        let first = self.first();
        let fault = |problem: String| Error::Stored { path: first.path.clone(), problem };
        let mut settings: S =
            first.settings.clone().try_into().map_err(|error| fault(format!("{error}")))?;
        let paths = settings.paths_mut();
        if paths.len() != first.inputs.len() {
            return Err(fault("its inputs are not those of its settings".into()));
        }
        for (index, (path, input)) in paths.into_iter().zip(&first.inputs).enumerate() {
            let recorded = self.0.iter().filter_map(|file| file.paths.get(index).cloned());
            let beside = self.0.iter().map(|file| file.path.with_file_name(&input.name));
            let mut seen = BTreeSet::new();
            let places: Vec<PathBuf> =
                recorded.chain(beside).filter(|place| seen.insert(place.clone())).collect();
            let is_same = |place: &&PathBuf| {
                place.file_name() == Some(input.name.as_os_str())
                    && digest_of_file(place).is_ok_and(|digest| digest == input.sha256)
            };
            let lost = || {
                let cause = match digest_of_file(&places[0]) {
                    Ok(_) => "has changed since the shards read it".into(),
                    Err(cause) => format!("cannot be read: {cause}"),
                };
                let mend = "put a copy of what they read beside them";
                Error::Mismatch(format!("the input {} {cause}; {mend}", places[0].display()))
            };
            path.clone_from(places.iter().find(is_same).ok_or_else(lost)?);
        }
        Ok(settings)
    }

    /// Why the result may not be that of an unsharded run.
    pub(super) fn cautions(&self) -> Vec<Warning> {
        let (ShardFile { machine, version, .. }, mut warnings) = (self.first(), Vec::new());
        if let Some(other) = self.0.iter().find(|other| other.machine != *machine) {
            let message = format!(
                "the shards ran on {machine} and on {}, so no single machine repeats these numbers",
                other.machine
            );
            warnings.push(Warning::new("mixed_cpus", message));
        }
        let (here, release) = (Machine::this(), env!("CARGO_PKG_VERSION"));
        if self.0.iter().all(|file| file.machine != here) || version != release {
            let message = format!(
                "seis {version} made the shards on {machine}, and seis {release} merged them on \
                 {here}, so the last digits may differ from an unsharded run's"
            );
            warnings.push(Warning::new("merged_elsewhere", message));
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{macroseismic, shard};

    /// Two shards without work, of which `change` has altered the second.
    fn pair(change: fn(&mut ShardFile), allows_mixed_cpus: bool) -> Result<ShardSet, Error> {
        let (folder, settings) = (tempfile::tempdir().unwrap(), macroseismic::Settings::default());
        let mut files = [1, 2].map(|number| {
            let own = Shard::new(number, 2).unwrap();
            shard::run("macro", &settings, own, |_| Ok(0)).unwrap().write(folder.path()).unwrap();
            ShardFile::read(&folder.path().join(own.file_name())).unwrap()
        });
        change(&mut files[1]);
        ShardSet::new(files.into(), allows_mixed_cpus)
    }

    #[test]
    fn another_release_or_cpu_is_never_merged_in_silence() {
        assert!(pair(|_| {}, false).unwrap().cautions().is_empty());
        let refusal = pair(|file| file.version = "0.0.9".into(), true).err().unwrap().to_string();
        assert!(refusal.contains("different versions") && refusal.contains("0.0.9"), "{refusal}");

        let elsewhere = |file: &mut ShardFile| {
            let machine = r#"{"architecture": "riscv64", "simd": "fallback", "maths": "0"}"#;
            file.machine = serde_json::from_str(machine).unwrap();
        };
        let refusal = pair(elsewhere, false).err().unwrap().to_string();
        assert!(refusal.contains("kinds of CPU") && refusal.contains("riscv64"), "{refusal}");
        let mut set = pair(elsewhere, true).unwrap();
        let codes =
            |set: &ShardSet| set.cautions().into_iter().map(|it| it.code).collect::<Vec<_>>();
        assert_eq!(codes(&set), ["mixed_cpus"]);
        elsewhere(&mut set.0[0]);
        assert_eq!(codes(&set), ["merged_elsewhere"]);
    }
}
