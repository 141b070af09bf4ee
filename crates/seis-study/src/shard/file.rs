//! The file of one shard: its share of the work, and all that the share depends on.

use std::path::{Path, PathBuf};

use seis_core::{StopReason, Warning};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Machine, Shard, digest};
use crate::stored::Document;
use crate::{Error, Failure, Output, Run, StudySettings};

const CHECKSUM: &str = "checksum";
/// The checksum leaves it out, since inputs may move: their digests stand guard.
const PATHS: &str = "paths";

/// One input file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub(crate) name: PathBuf,
    pub(crate) sha256: String,
}

/// Does the `work` of one shard. It must leave in the output only the warnings of reading the input.
pub(crate) fn run<T: Serialize>(
    command: &'static str,
    settings: &impl StudySettings,
    shard: Shard,
    work: impl FnOnce(&mut Output) -> Result<T, Error>,
) -> Result<Output, Failure> {
    let run = Run::of(command, settings, |output| {
        // Without their folders, so that each node may read its own copy.
        let (mut bare, mut inputs, mut paths) = (settings.clone(), Vec::new(), Vec::new());
        for path in bare.paths_mut() {
            let unreadable =
                |cause| Error::Unusable(format!("{} cannot be read: {cause}", path.display()));
            let sha256 = digest::of_file(path).map_err(unreadable)?;
            paths.push(std::path::absolute(&*path).map_err(unreadable)?);
            *path = path.file_name().unwrap_or_default().into();
            inputs.push(Fingerprint { name: path.clone(), sha256 });
        }
        let bare = toml::to_string(&bare)
            .map_err(|error| Error::Unstorable { what: "settings", cause: error.to_string() })?;
        output.shard = Some(shard);
        output.title(format!("Shard {} of {} of seis {command}", shard.number(), shard.count()));
        output.store("shard", &shard)?;
        output.store("machine", &Machine::this())?;
        output.store("inputs", &inputs)?;
        output.store(PATHS, &paths)?;
        output.store("settings", &bare)?;
        let share = work(output)?;
        output.headline("Machine", Machine::this().to_string());
        if output.stop() == StopReason::Cancelled {
            output
                .refuse(format!("shard {shard} was cancelled and cannot be merged: run it again"));
        }
        output.store("share", &share)
    })?;
    Ok(run.output)
}

/// The text of a shard's file, with its checksum.
pub(crate) fn sealed(document: Document) -> String {
    let mut fields = document.into_json();
    let paths = fields.shift_remove(PATHS).unwrap_or_default();
    let checksum = digest::of_json(&fields);
    fields.extend([(PATHS.into(), paths), (CHECKSUM.into(), checksum.into())]);
    format!("{}\n", Value::Object(fields))
}

/// A shard's file, read back and found whole.
pub(crate) struct ShardFile {
    pub(crate) path: PathBuf,
    pub(crate) version: String,
    pub(crate) command: String,
    pub(crate) stop: StopReason,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) shard: Shard,
    pub(crate) machine: Machine,
    pub(crate) inputs: Vec<Fingerprint>,
    /// Where the inputs were.
    pub(crate) paths: Vec<PathBuf>,
    /// They name each input without its folder.
    pub(crate) settings: toml::Table,
    document: Document,
}

impl ShardFile {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let document = Document::read(path)?;
        Self::new(path, document).map_err(|problem| Error::Stored { path: path.into(), problem })
    }

    fn new(path: &Path, mut document: Document) -> Result<Self, String> {
        if document.field("shard").is_none() && document.field(CHECKSUM).is_none() {
            return Err("it is no shard; --shard I/N writes those".into());
        }
        let paths: Result<Vec<PathBuf>, _> = document.get(&format!("/{PATHS}"));
        let checksum = document.remove(CHECKSUM);
        document.remove(PATHS);
        if checksum != Some(digest::of_json(&document.clone().into_json()).into()) {
            return Err(
                "it is damaged or was edited, since its checksum is wrong: run that shard again"
                    .into(),
            );
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let settings = toml::from_str(&document.get::<String>("/settings")?);
        Ok(Self {
            path: path.into(),
            version: document.get("/version")?,
            command: document.get("/command")?,
            stop: document.get("/stop")?,
            warnings: document.get("/warnings")?,
            shard: document.get("/shard")?,
            machine: document.get("/machine")?,
            inputs: document.get("/inputs")?,
            paths: paths?.iter().map(|input| folder.join(input)).collect(),
            settings: settings.map_err(|error| error.to_string())?,
            document,
        })
    }

    /// Its share of the work.
    pub(crate) fn share<T: DeserializeOwned>(&self) -> Result<T, Error> {
        self.document
            .get("/share")
            .map_err(|problem| Error::Stored { path: self.path.clone(), problem })
    }
}
