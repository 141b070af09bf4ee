use std::collections::BTreeMap;

use seis_core::Warning;

/// How many warnings of one code are listed for one call. The last one counts the rest.
const WARNINGS_PER_CODE: usize = 100;

/// What was read, and what was skipped or assumed on the way.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct Loaded<T> {
    /// What was read.
    pub value: T,
    /// Each names its file, and its line where there is one.
    pub warnings: Vec<Warning>,
}

impl<T> Loaded<T> {
    /// From its parts, for a reader of your own.
    pub fn new(value: T, warnings: Vec<Warning>) -> Self {
        Self { value, warnings }
    }

    /// Changes the value and keeps the warnings.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Loaded<U> {
        Loaded { value: change(self.value), warnings: self.warnings }
    }

    /// Moves the warnings to the end of `warnings` and gives up the value.
    pub fn take(mut self, warnings: &mut Vec<Warning>) -> T {
        warnings.append(&mut self.warnings);
        self.value
    }
}

/// Collects warnings, so that a million bad rows do not make a million messages.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    listed: Vec<Warning>,
    counts: BTreeMap<&'static str, Count>,
}

#[derive(Debug, Default)]
struct Count {
    seen: usize,
    listed: usize,
    last: usize,
}

impl Notes {
    /// Something that was skipped or is suspect: each case is listed, up to the limit.
    pub(crate) fn each(&mut self, code: &'static str, message: impl FnOnce() -> String) {
        self.add(code, WARNINGS_PER_CODE, message);
    }

    /// A rule that was applied: the first case is listed and the others are counted.
    pub(crate) fn once(&mut self, code: &'static str, message: impl FnOnce() -> String) {
        self.add(code, 1, message);
    }

    fn add(&mut self, code: &'static str, limit: usize, message: impl FnOnce() -> String) {
        let count = self.counts.entry(code).or_default();
        count.seen += 1;
        if count.listed < limit {
            count.listed += 1;
            count.last = self.listed.len();
            // Names from a file must not steer the terminal that shows the message.
            self.listed.push(Warning::new(code, message().replace(char::is_control, " ")));
        }
    }

    pub(crate) fn with<T>(mut self, value: T) -> Loaded<T> {
        for count in self.counts.values().filter(|count| count.seen > count.listed) {
            let more = count.seen - count.listed;
            self.listed[count.last].message += &format!(" (and {more} more like it)");
        }
        Loaded { value, warnings: self.listed }
    }
}
