//! An origin time against the onsets in the records.

use seis_core::summary::{median, scaled_mad};
use seis_core::{ChannelId, Seconds, Time, Trace};

use crate::{differentiate, variance_onset};

/// An onset is believed if the amplitude rises there by this factor.
const CLEAR_RISE: f64 = 3.0;
/// What stays under this share of the peak is a filter's precursor, or another earthquake.
const FAINTEST: f64 = 2e-3;
/// A P wave comes no sooner than this share of its predicted travel time, less [`AGREEMENT_S`].
const EARLIEST_SHARE: f64 = 0.7;
/// Lg, the last onset that can be the first clear one, comes within this factor of the first S.
const LATEST_SHARE: f64 = 1.2;
/// The stations must agree on a delay to within this.
const AGREEMENT_S: f64 = 5.0;

/// The clear onsets before the trace's peak, the latest first.
fn onsets(trace: &Trace) -> Vec<Time> {
    let mut samples = trace.samples().to_vec();
    differentiate(&mut samples, trace.interval());
    let size = |&index: &usize| samples[index].abs();
    let Some(peak) = (0..samples.len()).max_by(|a, b| size(a).total_cmp(&size(b))) else {
        return Vec::new();
    };
    let (mut end, mut onsets) = (peak + 1, Vec::new());
    while let Some((index, _)) = variance_onset(&samples[..end]).filter(|it| it.1 >= CLEAR_RISE) {
        if (index..end).all(|at| size(&at) < FAINTEST * size(&peak)) {
            break;
        }
        onsets.push(trace.time_of(index));
        end = index;
    }
    onsets
}

/// How much later than `origin` the records say that the earthquake was, if they plainly do: most
/// verticals have no onset from P to S, and their first ones miss P by the same time.
///
/// `travel` gives a channel's predicted P and S travel times.
pub fn origin_delay(
    traces: &[Trace],
    origin: Time,
    travel: &dyn Fn(&ChannelId) -> Option<[Seconds; 2]>,
) -> Option<Seconds> {
    let (mut delays_s, mut timed) = (Vec::new(), 0);
    for trace in traces.iter().filter(|trace| trace.id().orientation() == Some('Z')) {
        let Some([p_s, s_s]) = travel(trace.id()).map(|times| times.map(Seconds::as_s)) else {
            continue;
        };
        // Another earthquake far away in the record says nothing of this one.
        let reach = Seconds::new(4.0 * s_s + 120.0);
        let near = trace.cut(origin - reach, origin + reach);
        let after_s: Vec<f64> =
            near.iter().flat_map(onsets).map(|it| (it - origin).as_s()).collect();
        let Some(first_s) = after_s.last() else { continue };
        let expected = EARLIEST_SHARE * p_s - AGREEMENT_S..LATEST_SHARE * s_s + AGREEMENT_S;
        timed += 1;
        if !after_s.iter().any(|onset_s| expected.contains(onset_s)) {
            delays_s.push(first_s - p_s);
        }
    }
    let agree = scaled_mad(&delays_s).is_some_and(|scatter| scatter < AGREEMENT_S);
    median(&delays_s)
        .filter(|_| agree && delays_s.len() >= 2 && 2 * delays_s.len() > timed)
        .map(Seconds::new)
}
