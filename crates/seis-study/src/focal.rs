//! Focal mechanisms from first motions, for one earthquake or a catalogue, and from waveforms: what
//! `seis focal` does.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::focal::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.polarities = Some("polarities.csv".into());
//! for solved in focal::run(&settings, &Silent)?.solution.events {
//!     println!("{}: {:.0}", solved.event, solved.solution.preferred.plane.mechanism()?);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod figures;
mod load;
mod polarities;
mod readings;

mod report;
mod settings;
mod waveforms;

use seis_core::{Event, Observer, StopReason};
use seis_focal::first_motion::{self, Problem};
use seis_focal::waveform;
use serde::{Deserialize, Serialize};
pub use settings::{Input, Readings, Settings, Views};

use crate::{Error, Failure, Run};

/// The report draws this many events.
const MOST_DRAWN: usize = 48;

/// The mechanisms of a study.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// From first motions: each event that has a usable polarity, in the file's order. To bound
    /// memory, only the first 48 keep their sets of mechanisms.
    pub events: Vec<Solved>,
    /// From waveforms, if there are any.
    pub waveform: Option<Solved<waveform::Solution>>,
    /// Why it stopped. A cancelled run has the events or the trial depths that were finished.
    pub stop: StopReason,
}

/// The mechanism of one event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solved<S = first_motion::Solution> {
    /// Its id.
    pub event: String,
    /// Its solution.
    #[serde(flatten)]
    pub solution: S,
}

/// What `events` in `result.json` were solved from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Basis {
    Polarities,
    Waveforms,
}

/// An event that is ready to be solved.
struct Case {
    event: Event,
    /// The station of each reading.
    stations: Vec<String>,
    problem: Problem,
}

/// Fits the waveforms if there are any, and else each event's first motions.
///
/// With both, the first motions join the waveforms' misfit, unless [`Readings::apart`] is set.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("focal", settings, |output| {
        let Settings { input, readings, .. } = settings;
        let (mut events, mut waveform) = (Vec::new(), None);
        if input.waveforms.is_empty() || (readings.apart && input.polarities.is_some()) {
            output.store("basis", &Basis::Polarities)?;
            events = polarities::add_to(output, settings, observer)?;
            events.iter().for_each(|solved| output.stopped(solved.solution.stop));
        }
        if !input.waveforms.is_empty() && output.stop() != StopReason::Cancelled {
            match waveforms::add_to(output, settings, observer) {
                Err(Error::Cancelled) if !events.is_empty() => {
                    output.stopped(StopReason::Cancelled);
                }
                outcome => waveform = Some(outcome?),
            }
        }
        if let Some(solved) = &waveform {
            output.stopped(solved.solution.stop);
            if events.is_empty() {
                let name = if solved.event.is_empty() { "the event" } else { &solved.event };
                output.title(format!("The mechanism of {name}, from waveforms"));
                output.store("basis", &Basis::Waveforms)?;
                output.store("events", &[solved])?;
            } else {
                output.store("waveform", solved)?;
            }
        }
        Ok(Solution { events, waveform, stop: output.stop() })
    })
}
