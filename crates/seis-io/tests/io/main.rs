//! The readers and writers, on files that the tests make.

mod bulletins;
mod catalogues;
mod damage;
mod first_motions;
mod injection;
mod intensities;
mod inventory;
mod limits;
mod output;
mod resaved;
mod responses;
mod samples;
mod sources;
mod tables;
mod waveforms;
mod xml;

use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use seis_core::Warning;

fn with_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sample");
    std::fs::write(&path, content).unwrap();
    read(&path)
}

fn codes(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().map(|warning| warning.code.as_str()).collect()
}

/// `PROPTEST_CASES` asks for a longer run.
fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_names(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}
