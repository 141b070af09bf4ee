//! Pieces of a channel into unbroken traces.

use std::collections::BTreeMap;
use std::path::Path;

use seis_core::{ChannelId, Frequency, Time, Trace, Unit};

use crate::loaded::Notes;

/// How many of a channel's latest runs a piece is tried against; more than one only where
/// streams overlap.
const OPEN_RUNS: usize = 8;

#[derive(Default)]
pub(crate) struct Joiner(BTreeMap<ChannelId, Vec<Run>>);

struct Run {
    start: Time,
    rate: Frequency,
    samples: Vec<f64>,
    unit: Option<Unit>,
}

impl Run {
    /// The index in this run at which `piece` starts, if both keep the same sample times to half
    /// a sample.
    fn index_of(&self, piece: &Trace) -> Option<usize> {
        let drift = (piece.rate() / self.rate - 1.0).abs();
        let index = ((piece.start() - self.start).as_s() * self.rate.as_hz()).round();
        (self.unit == piece.unit()
            && drift < 1e-4
            && drift * (piece.samples().len() as f64) < 0.5
            && index >= 0.0)
            .then_some(index as usize)
    }
}

impl Joiner {
    /// Adds a piece to the run that it continues, or starts a run.
    pub(crate) fn push(&mut self, piece: Trace) {
        self.add(piece, false);
    }

    /// With `merge_repeats`, a piece also joins a run whose samples it repeats exactly, and the
    /// number of those samples comes back.
    fn add(&mut self, piece: Trace, merge_repeats: bool) -> usize {
        if !self.0.contains_key(piece.id()) {
            self.0.insert(piece.id().clone(), Vec::new());
        }
        let Some(runs) = self.0.get_mut(piece.id()) else { return 0 };
        for run in runs.iter_mut().rev().take(OPEN_RUNS) {
            let Some(tail) = run.index_of(&piece).and_then(|at| run.samples.get(at..)) else {
                continue;
            };
            let shared = tail.len().min(piece.samples().len());
            if tail.is_empty() || (merge_repeats && tail[..shared] == piece.samples()[..shared]) {
                run.samples.extend_from_slice(&piece.samples()[shared..]);
                return shared;
            }
        }
        let (start, rate, unit) = (piece.start(), piece.rate(), piece.unit());
        runs.push(Run { start, rate, unit, samples: piece.into_samples() });
        0
    }

    pub(crate) fn into_traces(self) -> Vec<Trace> {
        let mut traces = Vec::new();
        for (id, runs) in self.0 {
            for mut run in runs {
                run.samples.shrink_to_fit();
                // Each rate came from a trace, so this cannot fail.
                let trace = Trace::new(id.clone(), run.start, run.rate, run.samples);
                traces.extend(trace.map(|trace| trace.with_unit(run.unit)));
            }
        }
        traces
    }
}

/// Joins pieces given in any order. The traces come sorted by channel and time.
pub(crate) fn join(path: &Path, mut pieces: Vec<Trace>, notes: &mut Notes) -> Vec<Trace> {
    let path = path.display();
    pieces.sort_by_key(Trace::start);
    let mut joiner = Joiner::default();
    for piece in pieces {
        let (id, start) = (piece.id().clone(), piece.start());
        let repeated = joiner.add(piece, true);
        if repeated > 0 {
            notes.each("duplicate_samples", || {
                format!("{path}: {id} repeats {repeated} samples from {start}; they are kept once")
            });
        }
    }
    let traces = joiner.into_traces();
    for channel in traces.chunk_by(|first, second| first.id() == second.id()) {
        if let [first, second, ..] = channel {
            let pause = (second.start() - first.end() - first.interval()).as_s();
            let (code, what) =
                if pause < 0.0 { ("overlap", "an overlap") } else { ("gap", "a gap") };
            notes.each(code, || {
                format!(
                    "{path}: {} is in {} pieces; the second starts at {}, after {what} of {:.3} s",
                    first.id(),
                    channel.len(),
                    second.start(),
                    pause.abs()
                )
            });
        }
    }
    traces
}
