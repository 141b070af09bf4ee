//! The sensors of a study.

use std::path::PathBuf;

use seis_core::{Inventory, Warning};
use seis_io::TableSettings;

use crate::Error;

/// Reads the files and folders of `--stations` and `--responses`. Without any it is empty.
pub(crate) fn read(
    paths: &[PathBuf],
    tables: &TableSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Inventory, Error> {
    Ok(seis_io::read_inventory(paths, tables)?.take(warnings))
}

/// The paths of settings that each have a first one and a list of more.
pub(crate) fn paths(settings: &[(&Option<PathBuf>, &[PathBuf])]) -> Vec<PathBuf> {
    settings.iter().flat_map(|(first, more)| first.iter().chain(*more)).cloned().collect()
}
