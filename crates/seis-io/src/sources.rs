//! The entry points for source models and instrument responses.

use std::path::{Path, PathBuf};

use seis_core::{Channel, ChannelId};

use crate::loaded::Notes;
use crate::source::{Format, Source};
use crate::{Error, Loaded, SlipModel, SourceFunction, TableSettings, fsp, pole_zero, scardec};

fn text_of(path: &Path, format: Format, wanted: &str, notes: &mut Notes) -> Result<String, Error> {
    let source = Source::open(path)?;
    if source.format == format { source.text(None, notes) } else { Err(source.lacks(wanted)) }
}

/// Reads a slip model in SRCMOD's `.fsp` format. Its velocity structure is not read.
pub fn read_slip_model(path: impl AsRef<Path>) -> Result<Loaded<SlipModel>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let model =
        fsp::read(path, &text_of(path, Format::Fsp, "SRCMOD slip model", &mut notes)?, &mut notes)?;
    Ok(notes.with(model))
}

/// Reads a source time function of the SCARDEC database.
pub fn read_source_function(path: impl AsRef<Path>) -> Result<Loaded<SourceFunction>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let function = scardec::read(
        path,
        &text_of(path, Format::Scardec, "SCARDEC source time function", &mut notes)?,
    )?;
    Ok(notes.with(function))
}

/// Reads the channel epochs that have a response, from a SAC pole-zero or StationXML file or from
/// a folder of them. In a folder, a file that cannot be used is skipped with a warning.
pub fn read_responses(path: impl AsRef<Path>) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let path = path.as_ref();
    let mut all = if path.is_dir() {
        let entries =
            std::fs::read_dir(path).and_then(|list| list.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(Error::reading(path))?;
        entries.sort();
        let (mut notes, mut channels, mut warnings) = (Notes::default(), Vec::new(), Vec::new());
        for entry in entries.iter().filter(|entry| entry.is_file()) {
            match responses_in(entry) {
                Ok(loaded) => channels.extend(loaded.take(&mut warnings)),
                Err(error) => notes.each("file_skipped", || error.to_string()),
            }
        }
        Loaded { value: notes.with(channels).take(&mut warnings), warnings }
    } else {
        responses_in(path)?
    };
    all.value.retain(|(_, channel)| channel.response.is_some());
    if all.value.is_empty() {
        Err(Error::content(path, "it holds no response of a ground-motion sensor"))
    } else {
        Ok(all)
    }
}

fn responses_in(path: &Path) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    if Source::open(path)?.format == Format::StationXml {
        return crate::read_channels(path, &TableSettings::default());
    }
    let mut notes = Notes::default();
    let channels =
        pole_zero::read(path, &text_of(path, Format::PoleZero, "poles and zeros", &mut notes)?)?;
    Ok(notes.with(channels))
}
