//! Each station's horizontal ground velocity, as [`seis_signal::prepare`] gives it.

use std::collections::BTreeSet;

use seis_core::{ChannelId, Frequency, Motion, Seconds, SensorPlace, Trace, Warning};
use seis_signal::prepare::{self, Calibration, Defect, Finding, GroundMotion, Request, Span};

use super::Problem;
use super::measure::MAX_BAND_PER_RATE;
use super::path::Medium;
use super::timing::Timing;
use super::window::{Arrivals, Window};
use crate::{Error, Rejection, RejectionKind};

/// Records are screened for a source this many times slower than expected, so that they serve one
/// that proves to be.
pub(super) const SLACK: f64 = 2.0;
/// Noise and gains are judged from this factor below the corner to as much above it.
const SCREENED_SPAN: f64 = 4.0;
/// That band starts no higher than this, which is clear of the microseism.
const MAX_LOW_HZ: f64 = 1.0;
/// The preparation leaves the motion whole down to this share of the band's lower end.
const WHOLE_SHARE: f64 = 0.25;
/// With a sensitivity alone, a sensor is taken to be flat only from here up: a broadband one from
/// SEED's 10 s, and one with a short-period band code from twice the usual 1 Hz.
const FLAT_FROM_HZ: [f64; 2] = [0.1, 2.0];
/// The ground has never moved faster, so such samples are not metres a second.
const MAX_VELOCITY_M_S: f64 = 10.0;
/// A trace that comes no nearer to the origin time than this is of another earthquake.
const REACH: Seconds = Seconds::new(900.0);

/// The stations that recorded the earthquake.
pub(super) struct Sites {
    /// By name, each with its motion or the reason why it has none.
    pub(super) stations: Vec<(String, Result<Recording, Rejection>)>,
    pub(super) findings: Vec<Finding>,
    pub(super) warnings: Vec<Warning>,
}

/// One sensor's radial and transverse velocity.
pub(super) struct Recording {
    pub(super) name: String,
    pub(super) horizontals: [Trace; 2],
    pub(super) arrivals: Arrivals,
    pub(super) place: SensorPlace,
    pub(super) distance_km: f64,
    pub(super) azimuth_deg: f64,
    pub(super) rate_hz: f64,
    /// The time that both horizontals cover.
    pub(super) span: Window,
    /// Below this, the traces are not the ground's motion.
    pub(super) min_hz: f64,
}

/// The parts of the traces that may hold this earthquake.
pub(super) fn near_origin(problem: &Problem<'_>, timing: &Timing<'_>) -> Result<Vec<Trace>, Error> {
    let (all, origin) = (problem.records.traces(), timing.origin);
    let traces: Vec<Trace> =
        all.iter().filter_map(|trace| trace.cut(origin - REACH, origin + REACH)).collect();
    match all.iter().map(Trace::start).min().zip(all.iter().map(Trace::end).max()) {
        Some((start, end)) if traces.is_empty() => Err(Error::TooFewSpectra {
            found: 0,
            reasons: format!(
                "no record lies near the origin time, {origin:.0}; the first starts at {start:.0} and the last ends at {end:.0}"
            ),
        }),
        _ => Ok(traces),
    }
}

impl Sites {
    /// Prepares `traces` for a source whose corner has this period.
    pub(super) fn new(
        traces: &[Trace],
        problem: &Problem<'_>,
        (timing, medium): (&Timing<'_>, &Medium<'_>),
        period_s: f64,
        screening: &prepare::Settings,
    ) -> Result<Self, Error> {
        let settings = medium.settings;
        let rates_hz = || traces.iter().map(|trace| trace.rate().as_hz());
        let top_hz = settings
            .max_hz
            .unwrap_or(f64::MAX)
            .min(MAX_BAND_PER_RATE * rates_hz().fold(0.0, f64::max));
        let high_hz = (SCREENED_SPAN / period_s).min(top_hz);
        let low_hz = (high_hz / SCREENED_SPAN.powi(2)).min(MAX_LOW_HZ);
        let mut request =
            Request::new(timing.epicentre, timing.origin, [low_hz, high_hz].map(Frequency::hz));
        (request.motion, request.unit, request.is_power_only) =
            (Some(Motion::Velocity), problem.unit, true);
        let span = |id: &ChannelId, place, _| {
            let rate = traces.iter().find(|trace| trace.id() == id)?.rate();
            let arrivals = timing.arrivals(id, place);
            let end = arrivals.signal(SLACK * period_s, rate.as_hz(), settings.window_s).to;
            Some(Span { onset: arrivals.earliest(), end })
        };
        let prepared = prepare::prepare(traces, problem.inventory, &request, &span, screening)?;

        let told: Vec<Finding> =
            prepared.findings.iter().filter(|it| it.defect != Defect::Repeated).cloned().collect();
        let mut sites =
            Self { stations: Vec::new(), warnings: prepared.warnings, findings: prepared.findings };
        sites.warnings.extend(Finding::warnings(&told));
        let mut motions = prepared.stations;
        for name in traces.iter().map(|trace| trace.id().station_name()).collect::<BTreeSet<_>>() {
            let motion = motions
                .iter()
                .position(|motion| motion.station == name)
                .map(|at| motions.swap_remove(at));
            let recording = match motion
                .and_then(|motion| Recording::new(motion, timing, WHOLE_SHARE * low_hz))
            {
                Some((recording, calibration)) => recording.checked(calibration, medium),
                None => Err(lack_of_horizontals(&name, &told)),
            };
            sites.stations.push((name, recording));
        }
        Ok(sites)
    }
}

impl Recording {
    /// `None` unless it has both horizontals.
    fn new(
        motion: GroundMotion,
        timing: &Timing<'_>,
        whole_from_hz: f64,
    ) -> Option<(Self, Calibration)> {
        let (radial, transverse) = motion.radial.zip(motion.transverse)?;
        let id = radial.id().with_orientation('?');
        let is_short_period = matches!(
            id.channel.to_ascii_uppercase().as_bytes(),
            [b'E' | b'S' | b'D' | b'G', b'H' | b'P', _]
        );
        let flat_from_hz = match motion.calibration {
            Calibration::Sensitivity => FLAT_FROM_HZ[usize::from(is_short_period)],
            _ => 0.0,
        };
        let recording = Self {
            name: id.to_string(),
            arrivals: timing.arrivals(&id, motion.place),
            place: motion.place,
            distance_km: timing.distance_km(motion.place),
            azimuth_deg: motion.path.azimuth.as_degrees(),
            rate_hz: radial.rate().as_hz().min(transverse.rate().as_hz()),
            span: Window {
                from: radial.start().max(transverse.start()),
                to: radial.end().min(transverse.end()),
            },
            min_hz: whole_from_hz.max(flat_from_hz),
            horizontals: [radial, transverse],
        };
        Some((recording, motion.calibration))
    }

    fn checked(self, calibration: Calibration, medium: &Medium<'_>) -> Result<Self, Rejection> {
        let max_km = medium.settings.max_distance_km;
        let mut samples = self.horizontals.iter().flat_map(Trace::samples);
        if samples.any(|sample| sample.abs() > MAX_VELOCITY_M_S) {
            let cause = match calibration {
                Calibration::Unknown => "it has no response, so give that or its unit",
                _ => "its response or its unit is wrong",
            };
            let message =
                format!("the ground would have moved at over {MAX_VELOCITY_M_S} m/s: {cause}");
            Err(Rejection::new(RejectionKind::Uncalibrated, message))
        } else if self.distance_km > max_km {
            let message = format!(
                "it lies {:.0} km away, beyond the {max_km} of energy.max_distance_km",
                self.distance_km
            );
            Err(Rejection::new(RejectionKind::TooFar, message))
        } else {
            Ok(self)
        }
    }
}

/// What the screening found at a station, if that is why it lacks a horizontal.
fn lack_of_horizontals(station: &str, findings: &[Finding]) -> Rejection {
    let is_here = |finding: &&Finding| match finding.channel.parse::<ChannelId>() {
        Ok(id) => id.station_name() == station && id.orientation() != Some('Z'),
        Err(_) => finding.channel == station,
    };
    // A channel that has merely lost its partner is not the cause.
    let here = findings.iter().filter(is_here).filter(|finding| !finding.kept);
    let Some(finding) = here.min_by_key(|finding| finding.defect == Defect::Orientation) else {
        return Rejection::new(RejectionKind::NoComponent, "it has no pair of horizontal channels");
    };
    finding.clone().into()
}
