//! From intensities to a source: what `seis macro` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::macroseismic::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.intensities = vec!["intensities.csv".into()];
//! macroseismic::run(&settings, &Silent)?.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod figures;
mod maps;
mod report;
mod shards;
mod tables;

use std::path::PathBuf;

pub use maps::Isoseismals;
use seis_core::{Length, Observer, Seed, StopReason};
use seis_io::{IntensityPoint, IntensityRules, TableSettings};
use seis_macro::Site;
use seis_macro::catalogue::{self, Comparison, Merged};
use serde::{Deserialize, Serialize};
pub(crate) use shards::merge;
pub use shards::run_shard;

use crate::{Error, Failure, Format, Output, Run, StudySettings};

pub(crate) const NUMERALS: [&str; 12] =
    ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];

/// The inputs and choices of [`run`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The files.
    pub input: Input,
    /// How tables are read.
    pub tables: TableSettings,
    /// The earthquake to read, and the degrees of codes.
    pub intensities: IntensityRules,
    /// The selection, the model, the search and the verdict: the section `[macro]`.
    #[serde(rename = "macro")]
    pub macroseismic: seis_macro::Settings,
}

/// The files of a macroseismic study.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The catalogues. At a common site the earlier one wins.
    pub intensities: Vec<PathBuf>,
    /// Sites of two catalogues within this distance are one place: 1 km.
    pub common_site_km: f64,
}

impl Default for Input {
    fn default() -> Self {
        Self { intensities: Vec::new(), common_site_km: 1.0 }
    }
}

impl Settings {
    /// The choices of Pettenati et al. (2024), who count unspecified damage as degree VI.
    pub fn ljubljana() -> Self {
        let mut settings =
            Self { macroseismic: seis_macro::Settings::ljubljana(), ..Self::default() };
        settings.intensities.codes.insert("D".into(), 6.0);
        settings
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.macroseismic.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.input.intensities.iter_mut().collect()
    }
}

/// An analysed earthquake.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The merged sites, in the order of `analysis.sites`.
    pub sites: Vec<Site>,
    /// Each later catalogue against the earlier ones.
    pub comparisons: Vec<Comparison>,
    /// The source and its verdict.
    pub analysis: seis_macro::Solution,
    /// The interpolated intensities.
    pub isoseismals: Isoseismals,
    /// Why it stopped. A run that was cancelled before its tests leaves the mechanism unresolved.
    pub stop: StopReason,
}

/// What `result.json` keeps of a [`Solution`]. The sites are in `sites.csv`, and the isoseismals in
/// `isoseismals.geojson`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stored {
    /// The source and its verdict.
    pub analysis: seis_macro::Solution,
    /// Each later catalogue against the earlier ones.
    pub comparisons: Vec<Comparison>,
}

/// Reads and merges the catalogues, finds the source, and draws the isoseismals.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("macro", settings, |output| {
        let merged = load(settings, output)?;
        let analysis = seis_macro::solve(&merged.sites, &settings.macroseismic, observer)?;
        finish(merged, analysis, output)
    })
}

fn load(settings: &Settings, output: &mut Output) -> Result<Merged, Error> {
    let Settings { input, tables, intensities, macroseismic, .. } = settings;
    macroseismic.validate()?;
    if input.intensities.is_empty() {
        return Err(Error::Missing { what: "the file of intensities", flag: "FILE" });
    }
    let mut catalogues = Vec::new();
    for path in &input.intensities {
        let points =
            seis_io::read_intensities(path, tables, intensities)?.take(&mut output.warnings);
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        catalogues
            .push(points.into_iter().map(|point| site(point, &file)).collect::<Result<_, _>>()?);
    }
    let mut merged = catalogue::merge(&catalogues, Length::km(input.common_site_km))?;
    output.warnings.append(&mut merged.warnings);
    Ok(merged)
}

fn finish(
    Merged { sites, comparisons, .. }: Merged,
    analysis: seis_macro::Solution,
    output: &mut Output,
) -> Result<Solution, Error> {
    let isoseismals = Isoseismals::new(&sites, &analysis)?;
    let solution = Solution { sites, comparisons, stop: analysis.stop, analysis, isoseismals };
    report::write(&solution, output)?;
    Ok(solution)
}

fn site(point: IntensityPoint, file: &str) -> Result<Site, Error> {
    let mut site = Site::new(&point.name, point.position, point.intensity)?;
    site.record = format!("{file}, {}", point.record);
    (site.scale, site.class) = (point.scale, point.class);
    Ok(site)
}
