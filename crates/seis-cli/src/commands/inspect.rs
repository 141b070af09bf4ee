use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use seis_io::TableSettings;
use seis_study::{Failure, Format};
use serde::Deserialize;
use serde_json::json;

use crate::terminal;

#[derive(Args)]
pub(crate) struct Inspect {
    /// Any file that seis reads, or a folder of waveforms or of station files
    file: PathBuf,
    /// Settings, of which the [tables] section is used
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// Print every item as JSON
    #[arg(long)]
    json: bool,
}

/// The part that every study's settings have.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Settings {
    tables: TableSettings,
}

impl Inspect {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let mut warnings = Vec::new();
        let settings = self
            .config
            .map(seis_io::read_settings)
            .transpose()?
            .map_or_else(Settings::default, |settings| settings.take(&mut warnings));
        let mut inspection = seis_io::inspect(&self.file, &settings.tables)?;
        inspection.warnings.append(&mut warnings);
        terminal::warn(&inspection.warnings);
        if self.json {
            let mut result = json!(inspection);
            (result["format"], result["version"]) =
                (Format::CURRENT.into(), env!("CARGO_PKG_VERSION").into());
            terminal::print(&format!("{result:#}"))?;
        } else {
            terminal::print(&inspection.to_string())?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
