//! SHA-256 digests, in hexadecimal.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

pub(crate) fn of_file(path: &Path) -> io::Result<String> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is no ordinary file, and the merge must read it again"));
    }
    let mut hash = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hash)?;
    Ok(format!("{:x}", hash.finalize()))
}

pub(super) fn of_numbers(numbers: impl Iterator<Item = f64>) -> String {
    let mut hash = Sha256::new();
    numbers.for_each(|number| hash.update(number.to_le_bytes()));
    format!("{:x}", hash.finalize())
}

/// That of the values, whatever their order, their spacing and the spelling of their numbers.
pub(super) fn of_json(fields: &Map<String, Value>) -> String {
    let mut hash = Sha256::new();
    add_map(&mut hash, fields);
    format!("{:x}", hash.finalize())
}

fn add_opening(hash: &mut Sha256, kind: u8, size: u64) {
    hash.update([kind]);
    hash.update(size.to_le_bytes());
}

fn add_text(hash: &mut Sha256, text: &str) {
    add_opening(hash, b'"', text.len() as u64);
    hash.update(text);
}

fn add_map(hash: &mut Sha256, fields: &Map<String, Value>) {
    add_opening(hash, b'{', fields.len() as u64);
    let mut entries: Vec<_> = fields.iter().collect();
    entries.sort_by_key(|entry| entry.0);
    for (key, value) in entries {
        add_text(hash, key);
        add(hash, value);
    }
}

fn add(hash: &mut Sha256, value: &Value) {
    match value {
        Value::Null => add_opening(hash, b'n', 0),
        Value::Bool(flag) => add_opening(hash, b'b', (*flag).into()),
        Value::Number(number) => add_opening(hash, b'#', number.as_f64().map_or(0, f64::to_bits)),
        Value::String(text) => add_text(hash, text),
        Value::Array(items) => {
            add_opening(hash, b'[', items.len() as u64);
            items.iter().for_each(|item| add(hash, item));
        }
        Value::Object(fields) => add_map(hash, fields),
    }
}
