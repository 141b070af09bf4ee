//! What the workspace's tests share. Those on outside data are `#[ignore]`d and need `SEIS_DATA`.

use std::collections::HashMap;
use std::path::PathBuf;

/// The path of a file or folder under `SEIS_DATA`. Panics if either is missing.
pub fn data(relative: &str) -> PathBuf {
    let root =
        std::env::var_os("SEIS_DATA").expect("set SEIS_DATA to the folder of reference data");
    let path = PathBuf::from(root).join(relative);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// One row of a reference table.
#[derive(Debug, Clone, serde::Deserialize)]
#[serde(transparent)]
pub struct Row(HashMap<String, String>);

impl Row {
    /// The cell in `column`.
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column}"))
    }

    /// The number in `column`.
    pub fn number(&self, column: &str) -> f64 {
        self.optional(column).unwrap_or_else(|| panic!("{column} is empty in {self:?}"))
    }

    /// The number in `column`, or `None` if the cell is empty.
    pub fn optional(&self, column: &str) -> Option<f64> {
        self.numbers(column).first().copied()
    }

    /// The numbers in `column`, which are separated by spaces.
    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.text(column)
            .split_whitespace()
            .map(|word| word.parse().unwrap_or_else(|_| panic!("{column} holds {word}")))
            .collect()
    }
}

/// The rows of a CSV file under `SEIS_DATA`, read without the code under test.
pub fn reference(relative: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(data(relative)).expect("the table opens");
    let rows: Vec<Row> = reader.deserialize().map(|row| row.expect("the row reads")).collect();
    assert!(!rows.is_empty(), "{relative} has no rows");
    rows
}

/// Every SIMD level that this machine can run.
pub fn simd_levels() -> Vec<fearless_simd::Level> {
    use fearless_simd::Level;
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let lower = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let lower: [Option<Level>; 0] = [];
    lower.into_iter().flatten().chain([Level::baseline(), best]).collect()
}

/// The manual's Rust examples, which are tested with these docs.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/tutorial.md")]
    struct Tutorial;
}
