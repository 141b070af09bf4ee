//! What every stored settings file has in common.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use seis_core::{Seed, Warning};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The version of the layout of `result.json`, `settings.toml` and shard files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
#[non_exhaustive]
pub struct Format;

impl Format {
    /// The version that is written.
    pub const CURRENT: u32 = 1;
}

impl From<Format> for u32 {
    fn from(_: Format) -> Self {
        Format::CURRENT
    }
}

impl TryFrom<u32> for Format {
    type Error = String;
    fn try_from(version: u32) -> Result<Self, String> {
        let known = Self::CURRENT;
        match version.cmp(&known) {
            Ordering::Equal => Ok(Self),
            Ordering::Less => Err(format!("there is no format {version}; the first is 1")),
            Ordering::Greater => Err(format!(
                "format {version} is newer than this release, which reads format {known}: update seis"
            )),
        }
    }
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for crate::compare::Settings {}
    impl Sealed for crate::coulomb::Settings {}
    impl Sealed for crate::detect::Settings {}
    impl Sealed for crate::focal::Settings {}
    impl Sealed for crate::locate::Settings {}
    impl Sealed for crate::macroseismic::Settings {}
    impl Sealed for crate::rupture::Settings {}
    impl Sealed for crate::slip::Settings {}
    impl Sealed for crate::spectra::Settings {}
    impl Sealed for crate::stats::Settings {}
    impl Sealed for crate::synth::Settings {}
}

/// The settings of a study, input files included.
///
/// Only this crate's settings implement it, so that it can gain methods.
pub trait StudySettings: sealed::Sealed + Default + Clone + Serialize + DeserializeOwned {
    /// Sets every seed.
    fn set_seed(&mut self, seed: Seed);

    /// Every path among the settings.
    fn paths_mut(&mut self) -> Vec<&mut PathBuf>;

    /// Reads a TOML file. What it leaves out keeps its default, and relative paths start at its folder.
    fn read(path: impl AsRef<Path>) -> Result<seis_io::Loaded<Self>, Error> {
        let path = path.as_ref();
        let mut loaded = seis_io::read_settings::<Self>(path)
            .or_else(|error| with_lists(path).unwrap_or(Err(error.into())))?;
        for input in loaded.value.paths_mut() {
            *input = path.parent().unwrap_or(Path::new("")).join(&*input);
        }
        Ok(loaded)
    }

    /// The settings as TOML, with absolute paths so that they repeat the run from anywhere.
    fn to_toml(&self) -> Result<String, Error> {
        let mut stored = self.clone();
        for path in stored.paths_mut() {
            *path = std::path::absolute(&*path).unwrap_or_else(|_| path.clone());
        }
        toml::to_string(&stored)
            .map_err(|error| Error::Unstorable { what: "settings", cause: error.to_string() })
    }
}

/// Reads settings whose `stations` or `responses` are a list, if there is such a one.
fn with_lists<S: DeserializeOwned>(path: &Path) -> Option<Result<seis_io::Loaded<S>, Error>> {
    // A pipe cannot be read again.
    let mut loaded = seis_io::read_settings::<toml::Table>(path.is_file().then_some(path)?).ok()?;
    let (input, mut has_list) = (loaded.value.get_mut("input")?.as_table_mut()?, false);
    for (key, more_key) in [("stations", "more_stations"), ("responses", "more_responses")] {
        let Some(toml::Value::Array(list)) = input.get(key).cloned() else { continue };
        let (mut list, more) = (list.into_iter(), input.remove(more_key));
        input.remove(key);
        input.extend(list.next().map(|first| (key.to_owned(), first)));
        let more = more.map_or(Some(Vec::new()), |more| more.as_array().cloned())?;
        input.insert(more_key.into(), toml::Value::Array(list.chain(more).collect()));
        has_list = true;
    }
    let settings = loaded.value.try_into().map_err(|error: toml::de::Error| Error::Stored {
        path: path.into(),
        problem: error.to_string().trim().replace('\n', " "),
    });
    has_list.then(|| Ok(seis_io::Loaded::new(settings?, loaded.warnings)))
}

/// What any run may be told beside its own flags.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A settings file, in place of the defaults. A twin ignores the input files that it names.
    pub config: Option<PathBuf>,
    /// The seed of the study, and of a twin's noise.
    pub seed: Option<Seed>,
}

impl Options {
    /// The settings file or else `defaults`, with the seed set, and the warnings of reading it.
    pub fn settings<S: StudySettings>(&self, defaults: S) -> Result<(S, Vec<Warning>), Error> {
        let mut warnings = Vec::new();
        let mut settings = self
            .config
            .as_deref()
            .map(S::read)
            .transpose()?
            .map_or(defaults, |loaded| loaded.take(&mut warnings));
        self.seed.into_iter().for_each(|seed| settings.set_seed(seed));
        Ok((settings, warnings))
    }
}
