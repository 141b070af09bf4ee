//! Instrument responses, from a file or a folder.

use std::path::Path;

use seis_core::{Channel, ChannelId};

use crate::content::Content;
use crate::format::Format;
use crate::loaded::Notes;
use crate::{Error, Loaded, TableSettings, source};

/// Reads the channel epochs that have a response, from a SAC pole-zero or StationXML file or from
/// a folder of them. In a folder, a file that cannot be used is skipped with a warning.
///
/// # Errors
///
/// The file is damaged, or no response of a ground-motion sensor is found.
pub fn read_responses(path: impl AsRef<Path>) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let path = path.as_ref();
    let mut all = if path.is_dir() {
        let (mut notes, mut channels, mut warnings) = (Notes::default(), Vec::new(), Vec::new());
        for entry in source::entries(path)?.iter().filter(|entry| entry.is_file()) {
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
    let holds = |format| matches!(format, Format::StationXml | Format::PoleZero);
    Content::of_file(path, &TableSettings::default(), "poles and zeros", holds)?.channels()
}
