use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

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
#[non_exhaustive]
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

/// The side of an [`Observer`] that a solver holds: it counts steps across threads, and remembers
/// a cancellation.
pub struct Ticker<'a> {
    observer: &'a dyn Observer,
    is_cancelled: AtomicBool,
}

/// One stage of a [`Ticker`]'s work.
pub struct Stage<'a> {
    ticker: &'a Ticker<'a>,
    name: &'a str,
    done: AtomicU64,
    total: u64,
}

impl<'a> Ticker<'a> {
    /// Reports to `observer`.
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, is_cancelled: AtomicBool::new(false) }
    }

    /// Starts a stage of `total` steps.
    pub fn stage(&'a self, name: &'a str, total: usize) -> Stage<'a> {
        Stage { ticker: self, name, done: AtomicU64::new(0), total: total as u64 }
    }

    /// Cancels the work, as the observer can.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// Whether the work has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    /// [`StopReason::Cancelled`] if the work has been, and `otherwise` if not.
    pub fn stop_or(&self, otherwise: StopReason) -> StopReason {
        if self.is_cancelled() { StopReason::Cancelled } else { otherwise }
    }
}

impl Stage<'_> {
    /// Reports `steps` more, and tells whether to go on.
    pub fn advance(&self, steps: usize) -> bool {
        let done = self.done.fetch_add(steps as u64, Relaxed) + steps as u64;
        let progress = Progress::new(self.name, done.min(self.total), self.total);
        if self.ticker.observer.observe(progress) == Control::Cancel {
            self.ticker.cancel();
        }
        !self.ticker.is_cancelled()
    }
}

/// A ticker stands in for its observer in a nested call, whose cancellation it then remembers.
impl Observer for Ticker<'_> {
    fn observe(&self, progress: Progress<'_>) -> Control {
        if self.observer.observe(progress) == Control::Cancel {
            self.cancel();
        }
        if self.is_cancelled() { Control::Cancel } else { Control::Continue }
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
