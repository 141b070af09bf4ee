//! Results that were written earlier.

mod document;

use std::path::{Path, PathBuf};

pub(crate) use document::Document;
use seis_core::{StopReason, Warning};
use serde::de::DeserializeOwned;

use crate::focal::Basis;
use crate::{Error, compare, coulomb, egf, focal, kinematic, locate, macroseismic, rupture};
use crate::{slip, spectra, stats, synth};

/// A `result.json`, read back. Every later release opens what an earlier one wrote.
///
/// ```no_run
/// use seis_study::{StoredResult, StoredSolution};
///
/// let result = StoredResult::read("results/result.json")?;
/// result.warnings.iter().for_each(|warning| eprintln!("{warning}"));
/// if let StoredSolution::Kinematic(model) = &result.solution {
///     println!("rupture speed {} km/s", model.inversion.rupture.speed_km_s);
/// }
/// let true_speed: Option<f64> = result.get("/truth/speed_km_s")?;
/// # Ok::<(), seis_study::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StoredResult {
    /// The release that wrote it.
    pub version: String,
    /// The command that made it. A twin has that of its study, and so has a merge.
    pub command: String,
    /// Why the study stopped. With [`StopReason::Cancelled`] the result is partial.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
    /// Why the study stopped short of its result.
    pub refusal: Option<String>,
    /// The numbers.
    pub solution: StoredSolution,
    path: PathBuf,
    document: Document,
}

/// The solution of a [`StoredResult`], by its command.
///
/// Fields that are documented as not serialised, such as grids and waveforms, are empty. The file
/// has one list of warnings and one reason for stopping, so a method's solution carries those of the
/// whole study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum StoredSolution {
    /// Of `seis egf`.
    Egf(Box<egf::Solution>),
    /// Of `seis kinematic`.
    Kinematic(Box<kinematic::Solution>),
    /// Of `seis rupture`.
    Rupture(Box<rupture::Solution>),
    /// Of `seis slip`.
    Slip(Box<slip::Solution>),
    /// Of `seis locate`.
    Locate(Box<locate::Stored>),
    /// Of `seis focal`.
    Focal(Box<focal::Solution>),
    /// Of `seis coulomb`.
    Coulomb(Box<coulomb::Solution>),
    /// Of `seis stats`.
    Stats(Box<stats::Solution>),
    /// Of `seis synth`.
    Synth(Box<synth::Solution>),
    /// Of `seis macro`.
    Macro(Box<macroseismic::Stored>),
    /// Of `seis compare`.
    Compare(Box<compare::Solution>),
    /// Of `seis spectra`.
    Spectra(Box<spectra::Solution>),
    /// Of `seis detect`.
    Detect(Box<crate::detect::Solution>),
}

impl StoredResult {
    /// Reads a `result.json`, or the one in a folder.
    ///
    /// # Errors
    ///
    /// [`Error::Stored`] for a file that is damaged, larger than 1 GiB, or of a newer
    /// [`Format`](crate::Format) than this release knows.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let path = if path.is_dir() { path.join("result.json") } else { path.into() };
        let document = Document::read(&path)?;
        Self::new(path.clone(), document).map_err(|problem| Error::Stored { path, problem })
    }

    /// Any value, by its JSON pointer, such as `/truth/speed_km_s`. One that is absent reads as
    /// null, so ask for an `Option` where it may be.
    pub fn get<T: DeserializeOwned>(&self, pointer: &str) -> Result<T, Error> {
        self.document
            .get(pointer)
            .map_err(|problem| Error::Stored { path: self.path.clone(), problem })
    }

    fn new(path: PathBuf, document: Document) -> Result<Self, String> {
        if document.field("shard").is_some() {
            return Err("it is one shard of a run, and no result: merge the shards first".into());
        }
        let (command, stop): (String, _) = (document.get("/command")?, document.get("/stop")?);
        Ok(Self {
            version: document.get("/version")?,
            warnings: document.get("/warnings")?,
            refusal: document.get("/refusal")?,
            solution: solution(&command, stop, &document)?,
            command,
            stop,
            path,
            document,
        })
    }
}

fn solution(command: &str, stop: StopReason, file: &Document) -> Result<StoredSolution, String> {
    Ok(match command {
        "egf" => StoredSolution::Egf(egf(stop, file)?.into()),
        "kinematic" => StoredSolution::Kinematic(kinematic(stop, file)?.into()),
        "rupture" => {
            let kinematic = file.field("rupture").map(|_| kinematic(stop, file)).transpose()?;
            let (egf, radiation_efficiency) =
                (egf(stop, file)?, file.get("/radiation_efficiency")?);
            StoredSolution::Rupture(
                rupture::Solution { egf, kinematic, radiation_efficiency, stop }.into(),
            )
        }
        "spectra" => StoredSolution::Spectra(file.get("")?),
        "detect" => StoredSolution::Detect(file.get("")?),
        "slip" => StoredSolution::Slip(file.get("")?),
        "locate" => StoredSolution::Locate(locate(file)?.into()),
        "focal" => {
            let (events, waveform) = match file.get("/basis")? {
                Basis::Polarities => (file.get("/events")?, file.get("/waveform")?),
                Basis::Waveforms => (Vec::new(), Some(file.get("/events/0")?)),
            };
            StoredSolution::Focal(focal::Solution { events, waveform, stop }.into())
        }
        "coulomb" => StoredSolution::Coulomb(file.get("")?),
        "stats" => StoredSolution::Stats(stats::Solution { analysis: file.get("")?, stop }.into()),
        "synth" => StoredSolution::Synth(file.get("")?),
        "macro" => {
            let (analysis, comparisons) = (file.get("")?, file.get("/comparisons")?);
            StoredSolution::Macro(macroseismic::Stored { analysis, comparisons }.into())
        }
        "compare" => StoredSolution::Compare(file.get("")?),
        other => return Err(format!("the command {other} is unknown to this release")),
    })
}

fn egf(stop: StopReason, file: &Document) -> Result<egf::Solution, String> {
    let (ranking, energy) = (file.get("/ranking")?, file.get("/energy")?);
    Ok(egf::Solution { ratios: file.get("")?, ranking, energy, stop })
}

fn kinematic(stop: StopReason, file: &Document) -> Result<kinematic::Solution, String> {
    Ok(kinematic::Solution {
        inversion: file.get("")?,
        statics: file.get("/statics")?,
        line_source: file.get("/line_source")?,
        planes: file.get("/planes")?,
        sensitivity: file.get::<Option<_>>("/sensitivity")?.unwrap_or_default(),
        resolution: file.get::<Option<_>>("/resolution")?.unwrap_or_default(),
        stop,
    })
}

fn locate(file: &Document) -> Result<locate::Stored, String> {
    // The catalogue's rows stand where the run's own events would.
    let mut brief = file.clone();
    brief.insert("events", Vec::<bool>::new().into());
    Ok(locate::Stored {
        located: brief.get("")?,
        events: file.get("/events")?,
        runs: file.get::<Option<_>>("/ensemble/runs")?.unwrap_or_default(),
        stats: file.field("mc").map(|_| brief.get("")).transpose()?,
    })
}
