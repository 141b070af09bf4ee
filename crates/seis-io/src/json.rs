//! JSON, within the limits.

use std::path::Path;

use serde_json::Value;

use crate::Error;
use crate::limits::Limit;

pub(crate) fn recognises(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub(crate) fn parse(path: &Path, text: &str) -> Result<Value, Error> {
    let (mut depth, mut is_in_string, mut bytes) = (0usize, false, text.bytes());
    while let Some(byte) = bytes.next() {
        match (byte, is_in_string) {
            (b'"', _) => is_in_string = !is_in_string,
            (b'\\', true) => drop(bytes.next()),
            (b'[' | b'{', false) => {
                depth += 1;
                Limit::Nesting.check(path, depth)?;
            }
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    serde_json::from_str(text)
        .map_err(|error| Error::content(path, format!("the JSON is damaged or truncated: {error}")))
}
