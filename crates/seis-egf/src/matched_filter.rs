//! A search of continuous records for earthquakes that look like the mainshock, as Convertito et
//! al. (2021) find their EGF.
//!
//! Each channel's template slides along its record. Pearson's correlations are shifted by the
//! templates' own moveout and averaged. The records are read and searched in blocks, so memory
//! does not grow with their length. [`Bands`] takes the windows and the bands from the template's
//! own records.
//!
//! ```
//! use seis_core::{Frequency, Seconds, Seed, Silent, Time, Trace};
//! use seis_egf::matched_filter::{Settings, Template};
//!
//! // Synthetic noise, with one burst at 10 s and a hundredth of it again at 300 s.
//! let mut random = Seed(1).stream(0);
//! let mut samples: Vec<f64> = (0..20_000).map(|_| 0.1 * random.normal()).collect();
//! for index in 0..250 {
//!     let burst = random.normal();
//!     samples[500 + index] += 100.0 * burst;
//!     samples[15_000 + index] += burst;
//! }
//! let at = |seconds| Time::UNIX_EPOCH + Seconds::new(seconds);
//! let record = [Trace::new("XX.ONE..HHZ".parse()?, at(0.0), Frequency::hz(50.0), samples)?];
//!
//! let template = Template::new(&[(&record[0], at(10.0), at(15.0))], None)?;
//! let found = template.search(&record[..], at(20.0), at(400.0), &Settings::default(), &Silent)?;
//! assert_eq!(found.detections.len(), 1);
//! assert_eq!(found.detections[0].time, at(300.0));
//! assert!((found.detections[0].magnitude_difference + 2.0).abs() < 0.02);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bands;
mod correlator;
mod plan;
mod search;
mod template;

use seis_core::{ChannelId, StopReason, Time, Trace, Warning};
use serde::{Deserialize, Serialize};

pub use bands::Bands;
pub use correlator::{Correlator, plain_correlation};
pub use plan::{Plan, PlanSettings, TemplateWindow};
pub use template::Template;

/// Continuous records that can be read a piece at a time.
pub trait Archive: Sync {
    /// What there is of channel `id` between two times, or why it could not be read.
    fn read(&self, id: &ChannelId, from: Time, to: Time) -> Result<Vec<Trace>, String>;
}

impl Archive for [Trace] {
    fn read(&self, id: &ChannelId, from: Time, to: Time) -> Result<Vec<Trace>, String> {
        Ok(self
            .iter()
            .filter(|trace| trace.id() == id)
            .filter_map(|trace| trace.cut(from, to))
            .collect())
    }
}

/// What counts as a detection.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The least mean correlation: 0.3.
    pub min_correlation: f64,
    /// It must also be this many times the block's median absolute correlation: 9. That product
    /// x is taken as √(1 − exp(−x²)), since a correlation is bounded.
    pub mad_multiple: f64,
    /// Of two detections closer than this, the better stays. By default the longest template.
    pub separation_s: Option<f64>,
    /// Only this many of the best are kept: 10,000.
    pub max_detections: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { min_correlation: 0.3, mad_multiple: 9.0, separation_s: None, max_detections: 10_000 }
    }
}

/// A time at which the records look like the template.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Detection {
    /// The time that matches the start of the earliest template window.
    pub time: Time,
    /// The mean correlation over all the template's channels; one without data counts as zero.
    pub correlation: f64,
    /// The channels that have data there.
    pub channels: usize,
    /// The median log₁₀ of its amplitude over the template's.
    pub magnitude_difference: f64,
    /// The band in which it correlates best, if several were searched.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band_hz: Option<[f64; 2]>,
}

/// The outcome of a search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The detections, best first. The mainshock finds itself, if it lies in the span.
    pub detections: Vec<Detection>,
    /// The share of the span, over all channels, that could be correlated.
    pub coverage: f64,
    /// Whether the search ran to its end.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}
