//! A template's windows and band, from the event's own records.

mod channel;

use std::collections::BTreeMap;

use channel::{Channel, LEAD, arrivals};
use seis_core::summary::median;
use seis_core::{
    ChannelId, Frequency, Inventory, Motion, Seconds, Time, Trace, VelocityModel, check,
};
use seis_signal::prepare::{self, Defect, Feed, Finding, Instruments, sensors};
use serde::{Deserialize, Serialize};

use super::Template;
use crate::{Error, Records};

/// It holds at least this many of the band's shortest periods. In fewer, noise correlates by chance.
const MIN_PERIODS: f64 = 25.0;
/// The highest band, over the frequency that halves the template's energy in velocity. Above it
/// events a few tens of metres apart stop looking alike.
const BAND_OVER_MEDIAN: [f64; 2] = [0.25, 1.25];
/// The filter's upper corner stays under this share of the sampling rate.
const TOP_OF_BAND: f64 = 0.4;
/// All channels are brought to the lowest rate, so one this much slower than the usual is left out.
const SLOWEST_SHARE: f64 = 0.2;

/// How a template is cut. `None` means that its records decide.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanSettings {
    /// The corners of the band-pass. By default three bands: from 0.25 to 1.25 times the frequency
    /// that halves the template's energy, and a third and a ninth of that.
    pub band_hz: Option<[f64; 2]>,
    /// The length of each window. By default until 95 % of the energy has passed.
    pub window_s: Option<f64>,
}

/// The part of one channel that is sought.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TemplateWindow {
    /// The channel.
    pub channel: String,
    /// Its start.
    pub from: Time,
    /// Its end.
    pub to: Time,
    /// The first arrival: picked, predicted or found on the record. `None` if it shows none.
    pub onset: Option<Time>,
    /// The ratio of signal to noise in the band, if there is noise on record.
    pub snr: Option<f64>,
}

/// The windows and the band of a template.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The corners of the band-pass.
    pub band_hz: [f64; 2],
    /// One for each channel that is used.
    pub windows: Vec<TemplateWindow>,
    /// Why the others are not.
    pub findings: Vec<Finding>,
}

impl Plan {
    /// In the band of `settings`, or else where the energy lies.
    pub(super) fn new(
        records: &Records,
        inventory: &Inventory,
        model: &VelocityModel,
        is_searched: &dyn Fn(&ChannelId) -> bool,
        settings: &PlanSettings,
        screen: &prepare::Settings,
    ) -> Result<Self, Error> {
        screen.validate()?;
        let [low, high] = settings.band_hz.map_or([None; 2], |band| band.map(Some));
        check::settings(&[
            ("the lower end of band_hz", low, (1e-4, 1e6)),
            ("the upper end of band_hz", high, (1.1 * low.unwrap_or(0.0), 1e6)),
            ("window_s", settings.window_s, (1e-4, 1e4)),
        ])?;
        let (feeds, origin) = (Feed::group(records.traces(), ""), records.event().time);
        let instruments =
            Instruments::of(&feeds, inventory, origin.unwrap_or(Time::UNIX_EPOCH), None);
        let rates: Vec<f64> = feeds.iter().map(|feed| feed.rate().as_hz()).collect();
        let slowest_hz =
            high.map_or(SLOWEST_SHARE * median(&rates).unwrap_or(0.0), |hz| hz / TOP_OF_BAND);

        let (mut findings, mut groups) = (Vec::new(), Vec::new());
        for sensor in sensors(&feeds) {
            let mut channels = Vec::new();
            for feed in sensor {
                let id = feed.id();
                let is_accelerometer =
                    instruments.get(id).is_some_and(|it| it.motion() == Motion::Acceleration);
                let channel = if screen.excludes(&id.to_string()) {
                    Err(Finding::new(id, Defect::Excluded, "is excluded by the settings"))
                } else if !is_searched(id) {
                    Err(Finding::new(id, Defect::Gap, "is not in the continuous records"))
                } else if feed.rate().as_hz() < slowest_hz {
                    Err(Finding::new(id, Defect::Response, "is sampled too slowly for the band"))
                } else {
                    Channel::new(
                        feed,
                        arrivals(records, id, inventory, model),
                        origin,
                        is_accelerometer,
                    )
                };
                channels.extend(channel.map_err(|finding| findings.push(finding)));
            }
            groups.push(channels);
        }
        let band_hz = settings.band_hz.or_else(|| band_of(groups.iter().flatten()));
        let mut plan = Self { band_hz: band_hz.unwrap_or_default(), windows: Vec::new(), findings };
        match band_hz {
            Some(_) => plan.add_windows(&groups, settings, screen)?,
            None => {
                let dead =
                    |it: &Channel<'_>| Finding::new(it.feed.id(), Defect::Dead, "holds no signal");
                plan.findings.extend(groups.iter().flatten().map(dead));
            }
        }
        plan.findings.sort_by(|a, b| a.channel.cmp(&b.channel));
        if plan.windows.is_empty() {
            let reasons: Vec<&str> =
                plan.findings.iter().take(3).map(|it| it.message.as_str()).collect();
            return Err(Error::NoTemplate(reasons.join("; ")));
        }
        Ok(plan)
    }

    /// Screens each sensor's windows, and keeps those of each station's best.
    fn add_windows(
        &mut self,
        sensors: &[Vec<Channel<'_>>],
        settings: &PlanSettings,
        screen: &prepare::Settings,
    ) -> Result<(), Error> {
        let mut stations: BTreeMap<_, Vec<(bool, Vec<TemplateWindow>)>> = BTreeMap::new();
        for channels in sensors {
            // A channel of noise alone must not stretch the window of the others.
            let has_onset = channels.iter().any(|channel| channel.onset.is_some());
            let timed = || channels.iter().filter(|channel| channel.onset.is_some() == has_onset);
            let span = timed().map(Channel::start).min().zip(timed().map(|it| it.end).max());
            let Some((onset, end)) = span else { continue };
            let own_s = ((end - onset).as_s() / (1.0 - LEAD)).max(MIN_PERIODS / self.band_hz[1]);
            let (length, mut windows) =
                (Seconds::new(settings.window_s.unwrap_or(own_s)), Vec::new());
            for channel in channels {
                let window = channel.window(onset, length, self.band_hz)?;
                let raw =
                    channel.feed.screen(window.from, window.to, screen.full_scale_counts).err();
                let noisy = window.snr.filter(|&snr| snr < screen.min_snr).map(|snr| {
                    Finding::new(
                        &window.channel,
                        Defect::Noisy,
                        format_args!("is only {snr:.1} times its noise"),
                    )
                });
                // A constant window correlates with nothing.
                let finding = raw
                    .or(noisy)
                    .map(|it| if it.defect == Defect::Dead { it } else { it.under(screen) });
                windows.extend(finding.as_ref().is_none_or(|it| it.kept).then_some(window));
                self.findings.extend(finding);
            }
            let id = channels[0].feed.id();
            stations
                .entry((&id.network, &id.station))
                .or_default()
                .push((channels[0].is_accelerometer, windows));
        }
        for mut sensors in stations.into_values() {
            sensors.sort_by_key(|(is_accelerometer, windows)| {
                (windows.is_empty(), *is_accelerometer, usize::MAX - windows.len())
            });
            self.windows.append(&mut sensors[0].1);
            let repeated = |it: &TemplateWindow| {
                Finding::new(&it.channel, Defect::Repeated, "repeats another sensor of its station")
            };
            self.findings.extend(sensors.iter().flat_map(|sensor| &sensor.1).map(repeated));
        }
        Ok(())
    }

    /// The start of the earliest window, to which a [`Detection`](super::Detection)'s time answers.
    pub fn start(&self) -> Time {
        self.windows.iter().map(|window| window.from).min().unwrap_or(Time::UNIX_EPOCH)
    }

    /// The end of the last window.
    pub fn end(&self) -> Time {
        self.windows.iter().map(|window| window.to).max().unwrap_or(Time::UNIX_EPOCH)
    }

    /// The template that it cuts from `traces`, which are those that it was made from.
    pub(super) fn template(&self, traces: &[Trace]) -> Result<Template, Error> {
        let cut = |window: &TemplateWindow| {
            let TemplateWindow { channel, from, to, .. } = window.clone();
            let covers = |trace: &&Trace| {
                trace.index_of(from) > -0.5
                    && trace.end() + trace.interval() > to
                    && trace.id().to_string() == channel
            };
            let trace = traces.iter().find(covers);
            trace.map(|trace| (trace, from, to)).ok_or(Error::WindowNotCovered {
                channel,
                from,
                to,
            })
        };
        let windows = self.windows.iter().map(cut).collect::<Result<Vec<_>, Error>>()?;
        let [low, high] = self.band_hz.map(Frequency::hz);
        Template::new(&windows, Some((low, high)))
    }
}

/// The band that the channels' energy calls for, as far as the slowest of them allows.
fn band_of<'a>(channels: impl Iterator<Item = &'a Channel<'a>> + Clone) -> Option<[f64; 2]> {
    let middle_hz = median(&channels.clone().filter_map(Channel::median_hz).collect::<Vec<_>>())?;
    let top_hz = channels.map(|it| TOP_OF_BAND * it.feed.rate().as_hz()).fold(f64::MAX, f64::min);
    let high = (BAND_OVER_MEDIAN[1] * middle_hz).min(top_hz);
    Some([high * BAND_OVER_MEDIAN[0] / BAND_OVER_MEDIAN[1], high])
}
