//! Settings, in TOML.

use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::error::quoted;
use crate::format::Format;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::source::Source;
use crate::{Error, Loaded, TableSettings, lines};

/// Reads a TOML file, in any encoding and with any line ends.
///
/// # Errors
///
/// The file is not TOML, or does not fit `T`. The message names the line and quotes it.
pub fn read_settings<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<Loaded<T>, Error> {
    let (path, mut notes) = (path.as_ref(), Notes::default());
    let source = Source::open(path, &TableSettings::default())?;
    let is_text = match source.format {
        Format::Foreign(name) => name == "empty",
        Format::MiniSeed | Format::Sac | Format::StationXml | Format::QuakeMl => false,
        _ => true,
    };
    if !is_text {
        return Err(source.lacks("settings in TOML"));
    }
    let text = source.settings_text(&mut notes)?;
    tree(path, &text)?;
    Ok(notes.with(toml::from_str(&text).map_err(|error| refusal(path, &text, &error))?))
}

/// Whether the first line is a section's name, or gives a key its value.
pub(crate) fn recognises(text: &str) -> bool {
    lines::filled(text).next().is_some_and(|(_, line)| {
        line.len() < 4096 && (line.parse::<Table>().is_ok() || line.trim_end().ends_with("= ["))
    })
}

/// Every key with its value, if the text is TOML within the limits.
pub(crate) fn tree(path: &Path, text: &str) -> Result<Table, Error> {
    fn depth(value: &Value) -> usize {
        match value {
            Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
            Value::Table(items) => 1 + items.values().map(depth).max().unwrap_or(0),
            _ => 0,
        }
    }
    Limit::SettingsBytes.check(path, text.len())?;
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        // The parser gives up a little deeper than our limit.
        if error.message().contains("recurs") {
            Limit::Nesting.refusal(path)
        } else {
            refusal(path, text, &error)
        }
    })?;
    Limit::Nesting.check(path, table.values().map(depth).max().unwrap_or(0))?;
    Ok(table)
}

fn refusal(path: &Path, text: &str, error: &toml::de::Error) -> Error {
    let line_of = |start: usize| 1 + text.bytes().take(start).filter(|&byte| byte == b'\n').count();
    let line = error.span().map(|span| line_of(span.start));
    let written = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or("").trim_ascii();
    let problem = format!("{}, in {}", error.message().trim(), quoted(written));
    Error::Content { path: path.into(), line, problem }
}
