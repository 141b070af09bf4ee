use serde::{Deserialize, Serialize};

/// How far a long call has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a word or two.
    pub stage: &'a str,
    /// The steps of this stage that are done.
    pub done: u64,
    /// The steps that this stage has.
    pub total: u64,
}

impl<'a> Progress<'a> {
    /// `done` of `total` steps of `stage`.
    pub const fn new(stage: &'a str, done: u64, total: u64) -> Self {
        Self { stage, done, total }
    }
}

/// An observer's answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Go on.
    Continue,
    /// Stop soon, and return what there is.
    Cancel,
}

/// Watches a long call, and may cancel it. It is called from any thread.
///
/// Any `Fn(Progress) -> Control` is an observer; [`Silent`] is the one that does nothing.
pub trait Observer: Sync {
    /// Takes a report of progress.
    fn observe(&self, progress: Progress<'_>) -> Control;
}

impl<F: Fn(Progress<'_>) -> Control + Sync> Observer for F {
    fn observe(&self, progress: Progress<'_>) -> Control {
        self(progress)
    }
}

/// The observer that ignores progress and never cancels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Observer for Silent {
    fn observe(&self, _: Progress<'_>) -> Control {
        Control::Continue
    }
}

/// Why a solver stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// It did all the work that it had planned.
    Completed,
    /// It met its tolerance or its target.
    Converged,
    /// It ran out of iterations first.
    IterationLimit,
    /// The observer cancelled it, so the result is partial.
    Cancelled,
}
