//! What screening finds, and how it is told.

use std::fmt::{self, Display};

use seis_core::Warning;
use serde::{Deserialize, Serialize};

use super::Settings;

/// A message lists this many names, and counts the rest.
const MAX_LISTED: usize = 12;

/// What is wrong with a channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Defect {
    /// A setting leaves it out.
    Excluded,
    /// Its station has no coordinates, or no wave can be timed there.
    NoCoordinates,
    /// Its direction is not known, or it has no partner to be rotated with.
    Orientation,
    /// Its response is missing, or cannot be removed in the band in use.
    Response,
    /// It has a gap, filled or not, or does not cover the window.
    Gap,
    /// It has NaN or infinite samples.
    NotFinite,
    /// It is constant, or holds next to nothing.
    Dead,
    /// It is clipped.
    Clipped,
    /// Its noise hides the signal.
    Noisy,
    /// Its sign is reversed, or its sensor is turned.
    Reversed,
    /// Its amplitude is far from the others'.
    Gain,
    /// It is sound, but another sensor of its station is used.
    Repeated,
}

/// A station or channel with a defect.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The channel, or the station if all its channels are meant.
    pub channel: String,
    /// The kind of defect, for programs to match on.
    pub defect: Defect,
    /// The defect in words, with its numbers. It starts with the name.
    pub message: String,
    /// Whether a setting kept it in use.
    pub kept: bool,
}

impl Finding {
    /// `problem` goes on from the name, as in "is clipped".
    pub fn new(channel: impl Display, defect: Defect, problem: impl Display) -> Self {
        let message = format!("{channel} {problem}");
        Self { channel: channel.to_string(), defect, message, kept: false }
    }

    /// Marks it as kept if `settings` say so and its samples can be used at all.
    pub fn under(self, settings: &Settings) -> Self {
        use Defect::{Clipped, Dead, Gain, Gap, Noisy, Response, Reversed};
        let may_stay =
            matches!(self.defect, Clipped | Dead | Gain | Gap | Noisy | Response | Reversed);
        Self { kept: may_stay && settings.keeps(&self.channel), ..self }
    }

    /// One warning for each: `record_unused`, or `record_kept`.
    pub fn warnings(findings: &[Self]) -> Vec<Warning> {
        let warning = |finding: &Self| match finding.kept {
            true => Warning::new("record_kept", format!("{finding}; it is kept, as asked")),
            false => Warning::new("record_unused", format!("{finding}; it is left out")),
        };
        findings.iter().filter(|it| it.defect != Defect::Excluded).map(warning).collect()
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The findings and warnings so far.
pub(super) struct Log<'a> {
    pub(super) settings: &'a Settings,
    /// The channels whose names overrule their stated orientation.
    pub(super) overruled: Vec<String>,
    findings: Vec<Finding>,
}

impl<'a> Log<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Self { settings, overruled: Vec::new(), findings: Vec::new() }
    }

    /// Records a finding, and tells whether its channel is left out.
    pub(super) fn rejects(&mut self, finding: Finding) -> bool {
        let finding = finding.under(self.settings);
        let is_out = !finding.kept;
        self.findings.push(finding);
        is_out
    }

    /// Records a finding whose channel no setting can keep.
    pub(super) fn reject(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    pub(super) fn finish(mut self) -> (Vec<Finding>, Vec<Warning>) {
        self.findings.sort_by(|a, b| a.channel.cmp(&b.channel));
        (self.findings, Vec::from_iter(super::orientation_warning(&self.overruled)))
    }
}

/// The first few of `items`, and how many more there are.
pub(super) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let names: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match names.len().checked_sub(MAX_LISTED) {
        Some(more @ 1..) => format!("{} and {more} more", names[..MAX_LISTED].join(", ")),
        _ => names.join(", "),
    }
}
