//! One share of a run that is spread over machines, and its file.

mod digest;
mod file;
mod machine;

use std::fmt;
use std::str::FromStr;

pub(crate) use digest::of_file as digest_of_file;
pub(crate) use file::{ShardFile, run, sealed};
pub(crate) use machine::Machine;
use seis_core::check;
use serde::{Deserialize, Serialize};

/// Share I of N, counted from 1. As text, and in stored files, it is `I/N`.
///
/// [`locate::run_shard`](crate::locate::run_shard) and
/// [`macroseismic::run_shard`](crate::macroseismic::run_shard) do one, and [`merge`](crate::merge)
/// joins them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Shard `number` of `count`, of which there are at most 10,000.
    pub fn new(number: usize, count: usize) -> Result<Self, seis_core::Error> {
        check::count("the number of shards", count, 1, 10_000)?;
        check::count("the shard's number", number, 1, count)?;
        Ok(Self { number, count })
    }

    /// Which one it is, from 1.
    pub const fn number(self) -> usize {
        self.number
    }

    /// How many there are.
    pub const fn count(self) -> usize {
        self.count
    }

    /// The name of its file, such as `shard-2-of-8.json`.
    pub fn file_name(self) -> String {
        format!("shard-{}-of-{}.json", self.number, self.count)
    }

    /// Whether [`file_name`](Self::file_name) gives names like this one.
    pub(crate) fn is_file_name(name: &str) -> bool {
        name.starts_with("shard-") && name.ends_with(".json")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = seis_core::Error;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(number, count)| {
            Some((number.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        let (number, count) = numbers.ok_or_else(|| seis_core::Error::Unreadable {
            text: text.into(),
            expected: "I/N with I from 1 to N, such as 2/8".into(),
        })?;
        Self::new(number, count)
    }
}

impl TryFrom<String> for Shard {
    type Error = seis_core::Error;
    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
