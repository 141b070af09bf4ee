//! One wave at one station, for the mainshock and one EGF.

use seis_core::summary::rms;
use seis_core::{Seconds, Speed, Time, Wave};
use seis_signal::prepare::{self, Defect, Finding};

use super::timing::{Arrivals, egf_delay, pick};
use super::{Band, Component, Pairing, Role, Site};
use crate::{Rejection, RejectionKind};

/// The group speed by which the Love waves of a continental crust have passed.
const SLOWEST_LOVE: Speed = Speed::km_s(2.6);
/// The share of a window that comes before the arrival.
const LEAD: f64 = 0.1;

/// P ends at this share of the way to S, whose onset is never exact.
const P_SHARE: f64 = 0.95;
/// The share of a window within which a ray must come to count, which leaves the rest for its pulse.
const RAY_SHARE: f64 = 0.6;
/// The error of a predicted S time, over the time since P, for a generic Vp / Vs.
const S_ERROR: f64 = 0.08;
/// Long paths run in the mantle, which is better known than that.
const MAX_S_ERROR_S: f64 = 3.0;

/// A wave whose place in both events' records is known.
#[derive(Debug, Clone)]
pub(crate) struct Reading<'a> {
    pub(crate) site: &'a Site<'a>,
    pub(crate) wave: Wave,
    pub(crate) components: Vec<Component<'a>>,
    /// How much later the EGF's wave comes than the mainshock's, by picks or origin times.
    delay: Seconds,
    /// Whether picks of both events give that delay.
    pub(super) is_picked: bool,
    /// What alignment by waveform adds to the delay.
    pub(crate) lag: Seconds,
    arrival: Time,
    /// The mainshock's first arrival, before which there is only noise.
    first_arrival: Time,
    /// When the next wave cuts this one short.
    cut_off: Option<Time>,
    /// How far off the arrival may be.
    slack: Seconds,
    /// How long the wave train lasts apart from the source.
    dispersion: Seconds,
}

/// A span of the mainshock's record.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub(crate) from: Time,
    pub(crate) length: Seconds,
}

impl Window {
    pub(crate) fn to(self) -> Time {
        self.from + self.length
    }
}

impl<'a> Reading<'a> {
    pub(crate) fn new(
        pairing: Pairing<'_>,
        site: &'a Site<'a>,
        wave: Wave,
    ) -> Result<Self, Rejection> {
        let (main, egf) = (pairing.main, &pairing.egfs[site.egf]);
        let components = site.components(wave);
        if components.is_empty() {
            let message = "Love waves need the station's coordinates and two horizontal channels of known azimuth";
            return Err(Rejection::new(RejectionKind::NoComponent, message));
        }
        let arrivals = Arrivals::of_main(main, egf, site);
        let unknown = |event: &str| {
            Rejection::new(
                RejectionKind::NoArrivalTime,
                format!("{event} has no pick here, and its arrival cannot be predicted"),
            )
        };
        let arrival =
            pick(main, site, wave).or(arrivals.of(wave)).ok_or_else(|| unknown("the mainshock"))?;
        if let Some((p, s)) = arrivals.p.zip(arrivals.s).filter(|(p, s)| s <= p) {
            return Err(Rejection::new(
                RejectionKind::NoArrivalTime,
                format!("S at {s:.2} does not follow P at {p:.2}"),
            ));
        }
        let (delay, is_picked) =
            egf_delay(main, egf, site, wave, arrivals).ok_or_else(|| unknown("the EGF"))?;
        let dispersion = site
            .path
            .zip(site.ray(Wave::S))
            .filter(|_| wave == Wave::Love)
            .map(|(path, ray)| path.distance / SLOWEST_LOVE - ray.time);
        let is_predicted_s = wave == Wave::S && pick(main, site, wave).is_none();
        let s_minus_p = arrivals.p.zip(arrivals.s).filter(|_| is_predicted_s).map(|(p, s)| s - p);
        let slack =
            Seconds::new(s_minus_p.map_or(0.0, |span| (S_ERROR * span.as_s()).min(MAX_S_ERROR_S)));
        Ok(Self {
            site,
            wave,
            components,
            slack,
            delay,
            is_picked,
            lag: Seconds::ZERO,
            arrival,
            first_arrival: arrivals.p.unwrap_or(arrival),
            cut_off: arrivals.s.filter(|_| wave == Wave::P),
            dispersion: Seconds::new(dispersion.map_or(0.0, |span| span.as_s().max(0.0))),
        })
    }

    /// Adds to an S reading each sensor's transverse direction, if that takes a rotation.
    pub(crate) fn with_transverse(mut self) -> Self {
        if self.wave == Wave::S {
            let transverse = self.site.components(Wave::Love);
            self.components.extend(transverse.into_iter().filter(Component::is_rotated));
        }
        self
    }

    /// Whether `component` is deconvolved. Radial S holds waves converted from P, which left the
    /// source along other rays, so it is used only where no rotation can take it out.
    pub(crate) fn is_for_source(&self, component: &Component<'_>) -> bool {
        let is_transverse = |component: &Component<'_>| component.id.orientation() == Some('T');
        self.wave != Wave::S
            || is_transverse(component)
            || !self.components.iter().any(is_transverse)
    }

    /// How long after the first ray another may come and still rule a window of `length_s`: its
    /// pulse must end within it.
    pub(crate) fn span_of_rays(&self, length_s: f64) -> Seconds {
        let until_next = self.cut_off.map_or(f64::MAX, |cut_off| (cut_off - self.arrival).as_s());
        Seconds::new(RAY_SHARE * length_s.min(until_next))
    }

    /// From the origin to the start and to the end of a Love window of `length_s`, by the model.
    pub(crate) fn predicted_span(&self, length_s: f64) -> Option<[Seconds; 2]> {
        let arrival = self.site.ray(self.wave)?.time;
        let length = Seconds::new(length_s);
        Some([arrival - length * LEAD, arrival + self.dispersion + length])
    }

    /// Turns a P reading into one of every channel that runs on as far past S as S lies past P.
    pub(crate) fn through_s(self) -> Self {
        let dispersion = self.cut_off.map_or(Seconds::ZERO, |s| (s - self.arrival) * 2.0);
        Self { components: self.site.all_components(), cut_off: None, dispersion, ..self }
    }

    /// The time in `role`'s record that matches `time` in the mainshock's.
    pub(crate) fn time_in(&self, role: Role, time: Time) -> Time {
        if role == Role::Egf { time + self.delay + self.lag } else { time }
    }

    /// A window of about `length_s` that starts just before the arrival. It is cut short by the
    /// next wave, and by up to half where a record ends.
    pub(crate) fn window(&self, component: &Component<'_>, length_s: f64) -> Window {
        let until_next =
            self.cut_off.map_or(f64::MAX, |cut_off| P_SHARE * (cut_off - self.arrival).as_s());
        let wanted = (length_s + (self.dispersion + self.slack).as_s()).min(until_next);
        let left = |role| {
            component
                .feeds(role)
                .map(move |feed| (feed.end() - self.time_in(role, self.arrival)).as_s())
        };
        let recorded = left(Role::Main).chain(left(Role::Egf)).fold(f64::MAX, f64::min);
        let after = wanted.min(recorded.max(wanted / 2.0));
        let before = Seconds::new(LEAD * after.min(length_s)) + self.slack;
        Window { from: self.arrival - before, length: before + Seconds::new(after) }
    }

    /// The noise before the first arrival: as long as `signal` where the record allows, and at
    /// least a quarter of that.
    pub(crate) fn noise_window(
        &self,
        component: &Component<'_>,
        role: Role,
        signal: Window,
    ) -> Option<Window> {
        // Alignment matches centroids and predictions err, so stay well ahead of the onset.
        let guard = Seconds::new((self.arrival - signal.from).as_s() + self.lag.as_s().abs());
        let to = self.time_in(role, self.first_arrival) - guard;
        let recorded =
            component.feeds(role).map(|feed| (to - feed.start()).as_s()).fold(f64::MAX, f64::min);
        let length = Seconds::new(recorded.min(signal.length.as_s()));
        (length / signal.length >= 0.25 || length.as_s() * component.rate_hz() > 400.0)
            .then(|| Window { from: to - length, length })
    }

    /// Rejects a component that is excluded, or broken, dead or clipped in `window`.
    pub(crate) fn screen(
        &self,
        component: &Component<'_>,
        window: Window,
        settings: &prepare::Settings,
    ) -> Result<(), Rejection> {
        for role in [Role::Main, Role::Egf] {
            let (from, to) = (self.time_in(role, window.from), self.time_in(role, window.to()));
            for feed in component.feeds(role) {
                if !settings.exclude.is_empty() && settings.excludes(&feed.id().to_string()) {
                    return Err(Finding::new(
                        feed.id(),
                        Defect::Excluded,
                        "is excluded by the settings",
                    )
                    .into());
                }
                let finding = feed.screen(from, to, settings.full_scale_counts).err();
                if let Some(finding) = finding.map(|it| it.under(settings)).filter(|it| !it.kept) {
                    return Err(finding.into());
                }
            }
        }
        Ok(())
    }

    /// `role`'s filtered samples in `window`, with `before` and `after` more on its two sides.
    pub(crate) fn filtered(
        &self,
        component: &Component<'_>,
        role: Role,
        window: Window,
        (before, after): (usize, usize),
        band: Band,
    ) -> Result<Vec<f64>, Rejection> {
        let (from, to) = (self.time_in(role, window.from), self.time_in(role, window.to()));
        component.filtered(
            role,
            from - band.span_of(before),
            before + band.samples_in(window.length.as_s()) + after,
            (from, to),
            band,
        )
    }

    /// The ratio of root-mean-square signal to noise in `band`; `None` without a noise window.
    pub(crate) fn snr(
        &self,
        component: &Component<'_>,
        role: Role,
        window: Window,
        band: Band,
    ) -> Option<f64> {
        let noise = self.noise_window(component, role, window)?;
        let noise = component.filtered(
            role,
            noise.from,
            band.samples_in(noise.length.as_s()),
            (noise.from, noise.to()),
            band,
        );
        let signal = self.filtered(component, role, window, (0, 0), band);
        Some((rms(&signal.ok()?)? / rms(&noise.ok()?)?).min(1e9))
    }
}
