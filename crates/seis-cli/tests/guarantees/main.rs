//! What holds for every command: results repeat, stored files open, shards merge, runs end cleanly
//! and users' text stays text. The input is the synthetic one in `format-1`.

mod endings;
mod repeats;
mod shards;
mod stored;
#[path = "../support/mod.rs"]
mod support;
mod text;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The command of each settings file in `format-1` whose input is kept there too.
const RUNNABLE: [(&str, &str); 10] = [
    ("kinematic", "kinematic"),
    ("slip", "slip"),
    ("coulomb", "coulomb"),
    ("locate", "locate"),
    ("stats", "stats"),
    ("focal", "polarities"),
    ("focal", "waveforms"),
    ("synth", "synth"),
    ("macro", "macro"),
    ("compare", "compare"),
];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1").join(name)
}

/// The files directly in `folder`, by name.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let named = |path: PathBuf| {
        (path.file_name().unwrap().to_str().unwrap().into(), fs::read(path).unwrap())
    };
    paths.filter(|path| path.is_file()).map(named).collect()
}

/// A scratch folder with the settings and the input of `format-1`.
fn scratch() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let settings = files(&fixture("")).into_iter().filter(|file| file.0.ends_with(".toml"));
    seis_io::write_files(folder.path(), settings).unwrap();
    seis_io::write_files(folder.path().join("input"), files(&fixture("input"))).unwrap();
    folder
}

/// One way to spoil a file.
type Change = fn(String) -> String;

fn edit(path: &Path, change: impl FnOnce(String) -> String) {
    let text = fs::read_to_string(path).unwrap();
    let changed = change(text.clone());
    assert!(changed != text, "{} is as it was", path.display());
    fs::write(path, changed).unwrap();
}

/// Checks that two folders hold the same files, byte for byte.
fn assert_same(first: &Path, second: &Path) {
    let (ours, theirs) = (files(first), files(second));
    assert!(ours.keys().eq(theirs.keys()) && ours.contains_key("report.html"));
    for (name, bytes) in ours {
        assert!(bytes == theirs[&name], "{name} differs in {}", second.display());
    }
}
