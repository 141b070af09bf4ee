//! Runs the program in a scratch folder.

use std::path::Path;
use std::process::Command;

/// What one run did.
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Runs `seis` in `folder`, with the words of `arguments`.
pub(crate) fn seis(folder: &Path, arguments: &str) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_seis"))
        .current_dir(folder)
        .args(arguments.split_whitespace())
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!err.contains("panicked"), "{err}");
    Ran { status: output.status.code().unwrap(), out, err }
}

impl Ran {
    /// Checks the exit status, and that the standard error holds each of `words`.
    pub(crate) fn says(self, status: i32, words: &[&str]) -> Self {
        assert!(
            self.status == status && words.iter().all(|word| self.err.contains(word)),
            "status {}: {}",
            self.status,
            self.err
        );
        self
    }

    /// The result of a run with `--json`.
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
