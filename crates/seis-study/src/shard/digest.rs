//! SHA-256 digests, in hexadecimal.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

/// That of a file, or of the names and contents of a folder's files.
pub(crate) fn of_file(path: &Path) -> io::Result<String> {
    if path.is_dir() {
        let mut hash = Sha256::new();
        add_folder(&mut hash, path, &mut HashSet::new())?;
        return Ok(format!("{:x}", hash.finalize()));
    }
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is no ordinary file, and the merge must read it again"));
    }
    let mut hash = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hash)?;
    Ok(format!("{:x}", hash.finalize()))
}

fn add_folder(hash: &mut Sha256, folder: &Path, visited: &mut HashSet<PathBuf>) -> io::Result<()> {
    // Links may lead in a circle.
    if !visited.insert(folder.canonicalize()?) {
        return Ok(());
    }
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    add_opening(hash, b'/', entries.len() as u64);
    for entry in entries {
        add_text(hash, &entry.file_name().unwrap_or_default().to_string_lossy());
        if entry.is_dir() {
            add_folder(hash, &entry, visited)?;
        } else if entry.is_file() {
            add_text(hash, &of_file(&entry)?);
        }
    }
    Ok(())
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
