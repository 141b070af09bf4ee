//! HASH's velocity model: a depth and a P speed on each line.

use std::path::Path;

use seis_core::VelocityModel;

use crate::content::Content;
use crate::format::Format;
use crate::table::Table;
use crate::tables::velocity;
use crate::{Error, Loaded, TableSettings, fields, lines};

pub(super) fn recognises(text: &str) -> bool {
    let is_node = |line: &str| {
        lines::words(line).into_iter().map(|word| fields::finite(word).is_some()).eq([true; 2])
    };
    lines::filled(text).take(3).all(|line| is_node(line.1))
}

pub(crate) fn read(content: Content<'_>) -> Result<Loaded<VelocityModel>, Error> {
    if let Some((line, _)) =
        lines::filled(&content.text).find(|line| lines::words(line.1).len() != 2)
    {
        let problem = "it is not a depth and a P speed".into();
        return Err(Error::Content { path: content.path.into(), line: Some(line), problem });
    }
    let settings = TableSettings {
        header: vec!["node_depth_km".into(), "vp".into()],
        delimiter: Some(' '),
        vp_vs: Some(3f64.sqrt()),
        ..TableSettings::default()
    };
    let Content { path, text, notes, .. } = content;
    velocity::read(Table::new(path, text, &settings, velocity::COLUMNS, notes)?)
}

/// Reads HASH's model of depth and Vp with no header, as nodes joined by gradients, or else what
/// [`read_velocity_model`](crate::read_velocity_model) takes. HASH's has no S speed, so it is Vp/√3.
///
/// # Errors
///
/// The file cannot be read, or has a bad row.
pub fn read_hash_model(
    path: impl AsRef<Path>,
    settings: &TableSettings,
) -> Result<Loaded<VelocityModel>, Error> {
    let is_model = |format| format == Format::Hash(super::Layout::Model);
    Content::open(path.as_ref(), settings, is_model)?.velocity_model()
}
