//! The sensors of a study.

use std::path::PathBuf;

use seis_core::{Doubt, Inventory, Pick, Sensor, Time, Warning};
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

/// As [`read`], for a study that needs coordinates and no responses.
pub(crate) fn read_places(
    paths: &[PathBuf],
    tables: &TableSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Inventory, Error> {
    let mut all = Vec::new();
    let inventory = read(paths, tables, &mut all)?;
    let of_responses = ["sensitivity_mismatch", "response_unusable", "poles_assumed"];
    warnings.extend(all.into_iter().filter(|warning| !of_responses.contains(&&*warning.code)));
    match paths.first().filter(|_| inventory.stations().is_empty()) {
        Some(path) => Err(Error::Unusable(format!(
            "{} lists channels, but no latitude and longitude: add a station list to --stations",
            path.display()
        ))),
        None => Ok(inventory),
    }
}

/// The sensor of a reading whose time is not known, as it last stood, and whether it first stood
/// elsewhere.
pub(crate) fn latest(inventory: &Inventory, mut reading: Pick) -> (Sensor<'_>, bool) {
    let [first, mut last] = [i128::MIN, i128::MAX].map(|nanos| {
        reading.time = Time::from_unix_nanos(nanos);
        inventory.sensor_of(&reading)
    });
    last.place_doubt.take_if(|doubt| *doubt == Doubt::OutsideEpochs);
    (last, first.place.zip(last.place).is_some_and(|(first, last)| !first.is_at(&last)))
}

/// The paths of settings that each have a first one and a list of more.
pub(crate) fn paths(settings: &[(&Option<PathBuf>, &[PathBuf])]) -> Vec<PathBuf> {
    settings.iter().flat_map(|(first, more)| first.iter().chain(*more)).cloned().collect()
}
