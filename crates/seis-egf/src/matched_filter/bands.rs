//! One template in several bands.

use seis_core::{
    ChannelId, Inventory, Observer, Progress, Seconds, StopReason, Time, Trace, VelocityModel,
};
use seis_signal::prepare;
use serde::{Deserialize, Serialize};

use super::search::{best_first, keep_apart};
use super::{Archive, Plan, PlanSettings, Settings, Solution};
use crate::{Error, Records};

/// The lower bands, over the first. A template's energy lies up to ten times above its corner.
const LOWER_BANDS: [f64; 2] = [1.0 / 3.0, 1.0 / 9.0];
/// A lower band is used where the template stands this high above its noise. Else it would find
/// the microseism.
const LOWER_MIN_SNR: f64 = 3.0;
/// Its windows must also hold this many of its shortest periods, which a short record may not.
const LOWER_MIN_PERIODS: f64 = 12.0;

/// The plans of one template, from its highest band down.
///
/// A repeat of the template's size shows best where the template's energy lies, and a far smaller
/// event looks like it only below the template's corner. One record does not tell that corner
/// from attenuation, so each band is searched, and an event counts with its best.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Plan>", into = "Vec<Plan>")]
pub struct Bands {
    plans: Vec<Plan>,
}

impl TryFrom<Vec<Plan>> for Bands {
    type Error = &'static str;
    fn try_from(plans: Vec<Plan>) -> Result<Self, Self::Error> {
        let is_whole = !plans.is_empty() && plans.iter().all(|plan| !plan.windows.is_empty());
        is_whole.then_some(Self { plans }).ok_or("a template needs a band, and each band a window")
    }
}

impl From<Bands> for Vec<Plan> {
    fn from(bands: Bands) -> Self {
        bands.plans
    }
}

impl Bands {
    /// Cuts a template from the channels of `records` that are sound and `is_searched`: at each
    /// station those of one sensor, a seismometer before an accelerometer. A band in `settings` is
    /// the only one.
    ///
    /// A window starts at the P pick, or at the time that `inventory` and `model` predict. Records
    /// with neither are taken to hold one event, and its onset is found on them.
    ///
    /// # Errors
    ///
    /// A setting is out of range, or no channel is left.
    pub fn new(
        records: &Records,
        inventory: &Inventory,
        model: &VelocityModel,
        is_searched: &dyn Fn(&ChannelId) -> bool,
        settings: &PlanSettings,
        screen: &prepare::Settings,
    ) -> Result<Self, Error> {
        let first = Plan::new(records, inventory, model, is_searched, settings, screen)?;
        let is_used = |id: &ChannelId| first.windows.iter().any(|it| it.channel == id.to_string());
        let mut lower = Vec::new();
        for share in LOWER_BANDS.into_iter().filter(|_| settings.band_hz.is_none()) {
            let band_hz = Some(first.band_hz.map(|hz| hz * share));
            let settings = PlanSettings { band_hz, ..*settings };
            let Ok(mut plan) = Plan::new(records, inventory, model, &is_used, &settings, screen)
            else {
                continue;
            };
            let least = Seconds::new(LOWER_MIN_PERIODS / plan.band_hz[1]);
            plan.windows.retain(|it| {
                it.to - it.from >= least && it.snr.is_some_and(|snr| snr >= LOWER_MIN_SNR)
            });
            plan.findings.clear();
            if 2 * plan.windows.len() >= first.windows.len() {
                lower.push(plan);
            }
        }
        lower.insert(0, first);
        Ok(Self { plans: lower })
    }

    /// Each band's plan.
    pub fn plans(&self) -> &[Plan] {
        &self.plans
    }

    /// That of the highest band, which has every channel and all the findings.
    pub fn first(&self) -> &Plan {
        &self.plans[0]
    }

    /// Searches `spans`, which come in order, with the template in `traces`. A detection's time
    /// answers to the [start](Plan::start) of the first plan, and the coverage is that plan's.
    ///
    /// # Errors
    ///
    /// A setting is out of range, `traces` are not the template's, or the archive fails.
    pub fn search<A: Archive + ?Sized>(
        &self,
        traces: &[Trace],
        archive: &A,
        spans: &[(Time, Time)],
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        let search = |index: usize| {
            let plan = &self.plans[index];
            let watch = |Progress { stage, done, total, .. }: Progress<'_>| {
                let (before, all) = (index as u64 * total, self.plans.len() as u64 * total);
                observer.observe(Progress::new(stage, before + done, all))
            };
            let offset = plan.start() - self.first().start();
            let spans: Vec<_> =
                spans.iter().map(|&(from, to)| (from + offset, to + offset)).collect();
            let mut found =
                plan.template(traces)?.search_spans(archive, &spans, settings, &watch)?;
            for detection in &mut found.detections {
                (detection.time, detection.band_hz) = (detection.time - offset, Some(plan.band_hz));
            }
            Ok::<Solution, Error>(found)
        };
        let mut solution = search(0)?;
        for index in 1..self.plans.len() {
            if solution.stop == StopReason::Cancelled {
                break;
            }
            let found = search(index)?;
            solution.detections.extend(found.detections);
            solution.stop = found.stop;
        }
        let longest_s =
            self.first().windows.iter().map(|it| (it.to - it.from).as_s()).fold(0.0, f64::max);
        let separation = Seconds::new(settings.separation_s.unwrap_or(longest_s));
        let mut all = std::mem::take(&mut solution.detections);
        all.sort_by_key(|detection| detection.time);
        for detection in all {
            keep_apart(&mut solution.detections, detection, separation, |it| {
                (it.time, it.correlation)
            });
        }
        best_first(&mut solution.detections);
        if solution.detections.len() > settings.max_detections {
            solution.detections.truncate(settings.max_detections);
            let warning = super::search::too_many(settings);
            solution.warnings.retain(|other| *other != warning);
            solution.warnings.push(warning);
        }
        Ok(solution)
    }
}
