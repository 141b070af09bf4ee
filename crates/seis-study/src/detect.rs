//! Earthquakes in continuous records that look like a given one, cut out to serve as its empirical
//! Green's functions: what `seis detect` does. The method is [`seis_egf::matched_filter`].
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::detect::{self, Settings};
//!
//! let mut settings = Settings::default();
//! settings.input.template = vec!["mainshock.mseed".into()];
//! settings.input.records = vec!["sds".into()];
//!
//! let run = detect::run(&settings, &Silent)?;
//! for found in &run.solution.detections {
//!     println!("{} {:.2}", found.time, found.correlation);
//! }
//! run.output.write("results")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod candidates;
mod report;
mod settings;

use seis_core::{ChannelId, Observer, StopReason, Time, Trace};
use seis_egf::Records;
use seis_egf::matched_filter::{Bands, Detection, Plan};
use seis_signal::prepare::Finding;
use serde::{Deserialize, Serialize};
pub use settings::{Candidates, Input, Settings};

use crate::output::{checkpoint, significant};
use crate::recording::{Files, Recording};
use crate::{Error, Failure, Output, Run, inventory};
use archive::Continuous;

/// A detection that lies this near the template's own time is the template.
const SAME_TIME_S: f64 = 1.0;
/// A search over less than this share of the records' whole span is told.
const MIN_SEARCHED: f64 = 0.9;

/// What a search found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The detections, in the order of their times.
    pub detections: Vec<Found>,
    /// The template's windows in each band.
    pub template: Bands,
    /// The first time that was to be searched.
    pub start: Time,
    /// The last.
    pub end: Time,
    /// How much of the time between them some channel has on record.
    pub recorded_h: f64,
    /// The share of that, over all channels, which was correlated.
    pub coverage: f64,
    /// Whether the search ran to its end.
    pub stop: StopReason,
}

/// An event that looks like the template.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Found {
    /// Its origin time. If the template has none, the time that answers to its first sample.
    pub time: Time,
    /// How much later than the template it came.
    pub delay_s: f64,
    /// The mean correlation over all the template's channels; one without data counts as zero.
    pub correlation: f64,
    /// The band in which it is highest.
    pub band_hz: [f64; 2],
    /// The channels that have data there.
    pub channels: usize,
    /// The median log₁₀ of its amplitude over the template's. Noise raises it for a faint event.
    pub magnitude_difference: f64,
    /// That plus the template's magnitude, if it has one.
    pub magnitude: Option<f64>,
    /// Whether it is the template itself.
    pub is_template: bool,
    /// The name of its folder under `candidates`, if it was cut out.
    pub candidate: Option<String>,
}

/// Cuts the template, searches the records, and cuts out the best detections.
///
/// Memory does not grow with the length of the records. If the search is cancelled, what it has
/// found comes back.
///
/// # Errors
///
/// A file that cannot be read, or a template of which no sound channel is in the records.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("detect", settings, |output| {
        let recording = template(settings, output)?;
        let Recording { records, inventory, model } = &recording;
        output.title(format!("Earthquakes that look like event {}", records.event().id));
        checkpoint(observer, "index of the records")?;
        let mut continuous =
            Continuous::open(&settings.input, records.traces(), &mut output.warnings)?;
        let is_searched = |id: &ChannelId| continuous.has(id);
        let bands = Bands::new(
            records,
            inventory,
            model,
            &is_searched,
            &settings.template,
            &settings.screen,
        )?;
        let plan = bands.first();
        output.warnings.extend(Finding::warnings(&plan.findings));
        output.warnings.extend(continuous.keep_to(plan));

        let spans = continuous.spans(plan, &settings.input)?;
        let searched =
            bands.search(records.traces(), &continuous, &spans, &settings.search, observer)?;
        output.warnings.extend(searched.warnings);
        let mut solution = Solution {
            detections: searched.detections.iter().map(|it| found(it, plan, &recording)).collect(),
            template: bands,
            start: spans[0].0,
            end: spans[spans.len() - 1].1,
            recorded_h: spans.iter().map(|(from, to)| (*to - *from).as_s() / 3600.0).sum(),
            coverage: searched.coverage,
            stop: searched.stop,
        };
        let cuts = candidates::cut(&mut solution, &recording, &continuous, settings, output)?;
        solution.detections.sort_by_key(|found| found.time);
        output.warnings.extend(continuous.warnings());
        let whole_h = (solution.end - solution.start).as_s() / 3600.0;
        if solution.recorded_h < MIN_SEARCHED * whole_h {
            let [recorded, whole] =
                [solution.recorded_h, whole_h].map(|hours| significant(hours, 3));
            let message = format!(
                "only {recorded} of the {whole} hours from the first record to the last are on record"
            );
            output.warn("records_incomplete", message);
        }
        output.store_fields(&solution)?;
        report::add(output, &solution, records, &cuts);
        Ok(solution)
    })
}

fn template(settings: &Settings, output: &mut Output) -> Result<Recording, Error> {
    let Settings { input, tables, screen, .. } = settings;
    if input.template.is_empty() {
        return Err(Error::Missing { what: "the template", flag: "--template PATH" });
    }
    if input.records.is_empty() {
        return Err(Error::Missing { what: "the continuous data", flag: "--records PATH" });
    }
    let files = Files {
        records: &input.template,
        inventory: inventory::paths(&[(&input.stations, &input.more_stations)]),
        events: input.events.as_deref(),
        event: input.event.as_deref(),
        picks: input.picks.as_deref(),
        model: input.model.as_deref(),
        tables,
        screen,
    };
    files.read(&mut output.warnings)
}

/// The template's origin time, or else that of its first sample.
fn own_time(records: &Records) -> Time {
    let first_sample = || records.traces().iter().map(Trace::start).min();
    records.event().time.or_else(first_sample).unwrap_or(Time::UNIX_EPOCH)
}

fn found(detection: &Detection, plan: &Plan, recording: &Recording) -> Found {
    let (event, delay) = (recording.records.event(), detection.time - plan.start());

    Found {
        time: own_time(&recording.records) + delay,
        delay_s: delay.as_s(),
        correlation: detection.correlation,
        band_hz: detection.band_hz.unwrap_or(plan.band_hz),
        channels: detection.channels,
        magnitude_difference: detection.magnitude_difference,
        magnitude: event.magnitude.as_ref().map(|own| own.value() + detection.magnitude_difference),
        is_template: delay.as_s().abs() < SAME_TIME_S,
        candidate: None,
    }
}
