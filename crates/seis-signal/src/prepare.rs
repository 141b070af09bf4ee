//! From counts to screened ground motion at a known place: the one preparation of records that
//! every method uses.
//!
//! [`prepare`] takes one earthquake's traces through these stages, and names each channel that it
//! leaves out in a [`Finding`]:
//!
//! 1. The [`Inventory`] gives the sensor's place, its [direction](directions) and its
//!    [`Instrument`].
//! 2. The raw samples are [screened](Feed::screen) for gaps, dead stretches and clipping.
//! 3. The instrument is removed.
//! 4. Amplitudes in the band are set against the noise, the sensor's other channels and the other
//!    stations.
//! 5. Each station's best sensor is rotated to up, radial and transverse.
//!
//! A reversed channel, or a gain that is wrong by less than a factor of ten, shows only beside a
//! prediction: see [`against_model`]. A method that pairs two events uses the parts on their own.
//!
//! ```
//! use seis_core::{Frequency, GeoPoint, Inventory, Seconds, Station, Time, Trace};
//! use seis_signal::prepare::{Defect, Request, Settings, Span, prepare};
//!
//! // Synthetic: a wavelet on the vertical, and a north channel that holds nothing.
//! let wavelet = (0..2000).map(|i| f64::from(i - 1000) / 50.0).map(|t| 1e-6 * t * (-t * t).exp());
//! let traces = [
//!     Trace::new("XX.A..HHZ".parse()?, Time::UNIX_EPOCH, Frequency::hz(100.0), wavelet.collect())?,
//!     Trace::new("XX.A..HHN".parse()?, Time::UNIX_EPOCH, Frequency::hz(100.0), vec![0.0; 2000])?,
//! ];
//! let inventory = Inventory::new(vec![Station::new("XX", "A", GeoPoint::new(45.4, 15.0)?)]);
//! let mut request = Request::new(GeoPoint::new(45.0, 15.0)?, Time::UNIX_EPOCH, [0.2, 5.0].map(Frequency::hz));
//! request.unit = Some("m/s".parse()?);
//! let span = Span { onset: Time::UNIX_EPOCH + Seconds::new(7.0), end: Time::UNIX_EPOCH + Seconds::new(18.0) };
//!
//! let prepared = prepare(&traces, &inventory, &request, &|_, _, _| Some(span), &Settings::default())?;
//! assert!(prepared.stations[0].up.is_some());
//! assert_eq!(prepared.findings[0].defect, Defect::Dead);
//! # Ok::<(), seis_signal::Error>(())
//! ```

mod amplitudes;
mod channel;
mod clipping;
mod feed;
mod finding;
mod instrument;
mod markers;
mod model;
mod onsets;
mod orientation;
mod sensor;
mod settings;
mod units;

use seis_core::{
    ChannelId, Frequency, GeoPoint, Geodesic, Inventory, Length, Motion, SensorPlace, Time, Trace,
    Unit, Warning, check,
};

pub use feed::Feed;
pub use finding::{Defect, Finding};
pub use instrument::{Calibration, Instrument};
pub use markers::{MarkerUse, picks_from_markers};
pub use model::{Comparison, against_model};
pub use onsets::origin_delay;
pub use orientation::{directions, orientation_warning, sensors};
pub use settings::Settings;
pub use units::Instruments;

use crate::Error;
use finding::{Log, listed};
use sensor::Recording;

/// A vault is shallower than this, and a borehole deeper.
const VAULT_DEPTH: Length = Length::m(10.0);
/// Land lies no further below sea level, but for a few shores.
const LOWEST_LAND: Length = Length::m(200.0);

/// The earthquake whose records are wanted, and in what form.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The epicentre, which sets the radial directions.
    pub epicentre: GeoPoint,
    /// The origin time, which chooses the sensors' epochs.
    pub origin: Time,
    /// The band in use. Responses, noise and gains are judged in it; the records are not cut to it.
    pub band: [Frequency; 2],
    /// The motion wanted. By default that which all records hold, and else velocity.
    pub motion: Option<Motion>,
    /// The unit of all the samples. It overrides headers and responses.
    pub unit: Option<Unit>,
    /// Whether only the summed power of the horizontals is used, so that they need no azimuths.
    pub is_power_only: bool,
}

impl Request {
    /// With the defaults for the rest.
    pub const fn new(epicentre: GeoPoint, origin: Time, band: [Frequency; 2]) -> Self {
        Self { epicentre, origin, band, motion: None, unit: None, is_power_only: false }
    }
}

/// The part of a station's records that a method will use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    /// The first arrival, before which there is only noise.
    pub onset: Time,
    /// The end of the last window. A record may end before it.
    pub end: Time,
}

/// Gives the [`Span`] of a sensor from its codes, its place and the path to it, or `None` if no
/// wave can be timed there.
pub type Timing<'a> = &'a dyn Fn(&ChannelId, SensorPlace, Geodesic) -> Option<Span>;

/// The ground motion at one station, in SI units. Where the records allow, each trace starts well
/// over the span's length before its onset.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GroundMotion {
    /// `NETWORK.CODE`, or the code alone.
    pub station: String,
    /// Where the sensor is.
    pub place: SensorPlace,
    /// From the epicentre to it.
    pub path: Geodesic,
    /// The part that was screened.
    pub span: Span,
    /// How the least known of its channels was turned into SI units.
    pub calibration: Calibration,
    /// Upwards.
    pub up: Option<Trace>,
    /// Away from the source.
    pub radial: Option<Trace>,
    /// 90° clockwise from the radial, seen from above.
    pub transverse: Option<Trace>,
}

/// What [`prepare`] made of the records.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prepared {
    /// What the traces measure.
    pub motion: Motion,
    /// Each station that has a sound component, by name.
    pub stations: Vec<GroundMotion>,
    /// What is wrong with the other channels, and with those that a setting kept.
    pub findings: Vec<Finding>,
    /// What was assumed. [`Finding::warnings`] gives those of the findings.
    pub warnings: Vec<Warning>,
}

/// Screens one earthquake's `traces` and turns them into up, radial and transverse ground motion.
///
/// A channel with a defect is left out and the rest goes on, so there may be no station left.
///
/// # Errors
///
/// A setting is out of range, or the band does not rise.
pub fn prepare(
    traces: &[Trace],
    inventory: &Inventory,
    request: &Request,
    timing: Timing<'_>,
    settings: &Settings,
) -> Result<Prepared, Error> {
    settings.validate()?;
    let [low, high] = request.band.map(Frequency::as_hz);
    check::positive("the lower end of the band (Hz)", low)?;
    check::that("the upper end of the band (Hz)", high, high > low, || format!("above {low}"))?;

    let mut log = Log::new(settings);
    let feeds = Feed::group(traces, "");
    let instruments = Instruments::of(&feeds, inventory, request.origin, request.unit);
    let motion = request.motion.or(instruments.common_motion()).unwrap_or(Motion::Velocity);
    let context = channel::Context { instruments: &instruments, request, motion };
    let mut recordings = Vec::new();
    for group in sensors(&feeds) {
        recordings.extend(Recording::new(&group, &context, timing, &mut log)?);
    }
    amplitudes::screen(&mut recordings, request.band, &mut log);
    let stations = sensor::best_of_each_station(recordings, &mut log)?;

    let (findings, mut warnings) = log.finish();
    let is_used = |id: &ChannelId| {
        let names = [id.to_string(), id.with_orientation('?').to_string()];
        stations.iter().any(|it| it.station == id.station_name())
            && !findings.iter().any(|it| !it.kept && names.contains(&it.channel))
    };
    warnings.extend(instruments.unit_warnings(is_used));
    warnings.extend(instruments.inventory_warnings(is_used));
    Ok(Prepared { motion, stations, findings, warnings })
}

/// The warning of a `method` that puts every sensor on dry ground, if some are not.
pub fn depth_warning<'a>(
    method: &str,
    places: impl IntoIterator<Item = (&'a str, SensorPlace)>,
) -> Option<Warning> {
    let below = |(name, place): (&str, SensorPlace)| {
        if place.burial > VAULT_DEPTH {
            return Some(format!("{name} ({:.0} m under the ground)", place.burial.as_m()));
        }
        (place.depth > LOWEST_LAND)
            .then(|| format!("{name} ({:.0} m under sea level)", place.depth.as_m()))
    };
    let buried: Vec<String> = places.into_iter().filter_map(below).collect();
    (!buried.is_empty()).then(|| {
        let message = format!(
            "{method} takes every sensor to be at a free surface, which is wrong for waves shorter than about ten times its depth: {}",
            listed(buried)
        );
        Warning::new("sensor_depth_ignored", message)
    })
}
