//! When each wave arrives: from picks, else from what the other picks and the rays predict.

use seis_core::{Seconds, Time, Wave};

use seis_signal::{differentiate, variance_onset};

use super::{Role, Site};
use crate::Records;

/// Vp / Vs, for a station that has a pick of one wave and no ray.
const POISSON_SPEED_RATIO: f64 = 1.732;

/// An automatic onset is believed if the amplitude rises there by this factor.
const CLEAR_RISE: f64 = 5.0;

/// The P and S arrivals of one event at one station.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Arrivals {
    pub(super) p: Option<Time>,
    pub(super) s: Option<Time>,
}

/// The earliest pick of `wave` with any weight.
pub(super) fn pick(records: &Records, site: &Site<'_>, wave: Wave) -> Option<Time> {
    let picks = records
        .picks()
        .iter()
        .filter(|pick| pick.weight > 0.0 && pick.is_at(site.network, site.code));
    picks.filter(|pick| pick.phase.wave() == Some(wave)).map(|pick| pick.time).min()
}

/// The clearest onset on the mainshock's P channels near a predicted arrival. A generic crust can
/// miss by more than the whole window of a small event, mostly by being too fast.
fn onset_near(site: &Site<'_>, predicted: Time, travel: Seconds) -> Option<Time> {
    let from = predicted - travel * 0.2 - Seconds::new(1.5);
    let to = predicted + travel * 0.1 + Seconds::new(travel.as_s().min(3.0) * 0.9 + 0.5);
    let onset = |component: &super::Component<'_>| {
        let (mut samples, interval) = component.raw(Role::Main, from, to - from).ok()?;
        differentiate(&mut samples, interval);
        variance_onset(&samples)
            .filter(|onset| onset.1 >= CLEAR_RISE)
            .map(|(index, rise)| (from + interval * index as f64, rise))
    };
    site.components(Wave::P)
        .iter()
        .filter_map(onset)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|onset| onset.0)
}

impl Arrivals {
    /// The mainshock's arrivals. The EGF's picks stand in for those that it lacks.
    pub(super) fn of_main(main: &Records, egf: &Records, site: &Site<'_>) -> Self {
        let origin = main.event().time;
        let borrowed = |wave| Some(origin? + (pick(egf, site, wave)? - egf.event().time?));
        let (mut p, mut s) = (pick(main, site, Wave::P), pick(main, site, Wave::S));
        if p.is_none() && s.is_none() {
            (p, s) = (borrowed(Wave::P), borrowed(Wave::S));
        }
        let predicted = |wave| site.ray(wave).map(|ray| ray.time);
        let p_or_predicted = p.or_else(|| {
            let (origin, travel) = (origin?, predicted(Wave::P)?);
            Some(onset_near(site, origin + travel, travel).unwrap_or(origin + travel))
        });
        // Where P is slower than the model says, so is S.
        let slowness = || Some(((p_or_predicted? - origin?) / predicted(Wave::P)?).clamp(0.9, 2.0));
        let s_minus_p = || -> Option<Seconds> {
            let from_egf = || Some(pick(egf, site, Wave::S)? - pick(egf, site, Wave::P)?);
            let from_rays =
                || Some((predicted(Wave::S)? - predicted(Wave::P)?) * slowness().unwrap_or(1.0));
            let from_p = || Some((p? - origin?) * (POISSON_SPEED_RATIO - 1.0));
            let from_s = || Some((s? - origin?) * (1.0 - POISSON_SPEED_RATIO.recip()));
            from_egf().or_else(from_rays).or_else(from_p).or_else(from_s)
        };
        Self {
            p: p.or_else(|| Some(s? - s_minus_p()?)).or(p_or_predicted),
            s: s.or_else(|| Some(p_or_predicted? + s_minus_p()?)),
        }
    }

    /// P for P, and S for the others.
    pub(super) fn of(self, wave: Wave) -> Option<Time> {
        if wave == Wave::P { self.p } else { self.s }
    }
}

/// How much later the EGF's wave comes than the mainshock's, and whether picks of both say so.
pub(super) fn egf_delay(
    main: &Records,
    egf: &Records,
    site: &Site<'_>,
    wave: Wave,
    arrivals: Arrivals,
) -> Option<(Seconds, bool)> {
    let waves = [wave, Wave::S, Wave::P];
    let picked =
        waves.into_iter().find_map(|wave| Some(pick(egf, site, wave)? - pick(main, site, wave)?));
    let from_origins = || Some(egf.event().time? - main.event().time?);
    let from_egf_pick =
        || waves.into_iter().find_map(|wave| Some(pick(egf, site, wave)? - arrivals.of(wave)?));
    picked
        .map(|delay| (delay, true))
        .or_else(|| from_origins().or_else(from_egf_pick).map(|delay| (delay, false)))
}
