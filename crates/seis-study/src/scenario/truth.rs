//! What an analysis of a scenario should find.

use std::f64::consts::TAU;

use seis_core::{Astf, Mechanism, SlipMap, kagan_angle};
use seis_earth::random_rupture::{Cell, Rupture};
use seis_kinematic::{Dimensions, Threshold};
use seis_signal::Complex64;
use serde::{Deserialize, Serialize};

use super::scene::Scene;
use super::{Complication, Kind};
use crate::Error;

/// The band of the spectral fit, in corner frequencies, and its number of frequencies.
const FIT_BAND: [f64; 2] = [0.1, 8.0];
const FIT_POINTS: usize = 60;
/// The deviation of the blur, as a share of the fault's length and width.
const BLUR: f64 = 1.0 / 14.0;

/// The true values, as `truth.json` holds them. Positions are from the nucleation point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truth {
    /// The size; `None` for a rupture from elsewhere.
    #[serde(default)]
    pub kind: Option<Kind>,
    /// What makes it harder.
    #[serde(default)]
    pub complications: Vec<Complication>,
    /// Whether it starts near the middle of its length; `None` if that is not recorded.
    #[serde(default)]
    pub bilateral: Option<bool>,
    /// The moment magnitude.
    pub mw: f64,
    /// The true strike, in degrees.
    pub strike: f64,
    /// The true dip.
    pub dip: f64,
    /// The true rake.
    pub rake: f64,
    /// The depth of the hypocentre.
    pub depth_km: f64,
    /// The S speed there.
    pub vs_km_s: f64,
    /// The number of stations.
    pub stations: usize,
    /// Σ D r² / Σ D r t, for slip D at distance r and onset t.
    pub speed_km_s: f64,
    /// The length of the triangle that has the pulses' slip-weighted variance.
    pub rise_time_s: f64,
    /// The size of the slip.
    #[serde(flatten)]
    pub size: SlipSize,
    /// The same after a Gaussian blur of a fourteenth of the fault.
    pub smoothed: SlipSize,
    /// The slip-weighted mean position along strike.
    pub centroid_along_strike_km: f64,
    /// The same down dip.
    pub centroid_down_dip_km: f64,
    /// The slip's standard deviation along strike.
    pub sigma_along_strike_km: f64,
    /// The same down dip.
    pub sigma_down_dip_km: f64,
    /// Brune's corner, fitted with the true plateau to the stations' mean log spectrum of the exact
    /// P ASTFs, from 0.1 to 8 times itself.
    pub p_corner_hz: f64,
    /// The same for S.
    pub s_corner_hz: f64,
    /// The n of 1 / (1 + (f / fc)ⁿ) that fits the S spectrum best in that band, with fc free.
    pub fall_off: f64,
    /// The mainshock's moment over the EGF's.
    pub moment_ratio: f64,
    /// The small event.
    pub egf: EgfTruth,
    /// The second moments; `None` if they are not recorded.
    #[serde(default)]
    pub moments: Option<Moments>,
}

/// The measures of [`Dimensions`] above a fifth of the peak slip.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SlipSize {
    /// The span along strike.
    pub length_km: f64,
    /// The span down dip.
    pub width_km: f64,
    /// The peak.
    pub max_slip_m: f64,
    /// That of a circular crack of the same area and moment.
    pub stress_drop_mpa: f64,
}

/// The EGF of a scenario.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EgfTruth {
    /// Its moment magnitude.
    pub mw: f64,
    /// The corner of its Brune pulse.
    pub corner_hz: f64,
    /// Its distance from the hypocentre, over the rupture's length.
    pub offset_share: f64,
    /// The Kagan angle between its mechanism and the mainshock's.
    pub rotation_deg: f64,
}

/// The central second moments of the moment rate, pulses included, in time t, along strike x and down dip z.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moments {
    /// The variance of t.
    pub tt_s2: f64,
    /// The covariance of x and t.
    pub xt_km_s: f64,
    /// The covariance of z and t.
    pub zt_km_s: f64,
    /// The variance of x.
    pub xx_km2: f64,
    /// The covariance of x and z.
    pub xz_km2: f64,
    /// The variance of z.
    pub zz_km2: f64,
}

fn mean(rupture: &Rupture, weight: fn(&Cell) -> f64, value: impl Fn(&Cell) -> f64) -> f64 {
    let cells = rupture.cells();
    cells.iter().map(|cell| weight(cell) * value(cell)).sum::<f64>()
        / cells.iter().map(weight).sum::<f64>()
}

/// Of two of x in km, z in km and t in s.
fn covariance(rupture: &Rupture, weight: fn(&Cell) -> f64, [a, b]: [usize; 2]) -> f64 {
    let of =
        |cell: &Cell| [cell.position[0].as_km(), cell.position[1].as_km(), cell.mean_time.as_s()];
    mean(rupture, weight, |cell| of(cell)[a] * of(cell)[b])
        - mean(rupture, weight, |cell| of(cell)[a]) * mean(rupture, weight, |cell| of(cell)[b])
}

impl Moments {
    fn of(rupture: &Rupture) -> Self {
        let moment = |cell: &Cell| cell.subfault.moment.as_nm();
        let [tt, xt_km_s, zt_km_s, xx_km2, xz_km2, zz_km2] =
            [[2, 2], [0, 2], [1, 2], [0, 0], [0, 1], [1, 1]]
                .map(|axes| covariance(rupture, moment, axes));
        let tt_s2 = tt + mean(rupture, moment, |cell| cell.deviation.as_s().powi(2));
        Self { tt_s2, xt_km_s, zt_km_s, xx_km2, xz_km2, zz_km2 }
    }
}

impl SlipSize {
    pub(crate) fn above(slip: &SlipMap, threshold: Threshold) -> Result<Self, Error> {
        let Dimensions { length_km, width_km, max_slip_m, stress_drop_mpa, .. } =
            Dimensions::of(slip, threshold)?;
        Ok(Self { length_km, width_km, max_slip_m, stress_drop_mpa })
    }
}

/// What spreads beyond an edge is folded back, so the moment is kept.
fn blurred(map: &SlipMap) -> Result<SlipMap, Error> {
    let (grid, mut slip) = (*map.grid(), map.slip_m().to_vec());
    for (count, stride) in [(grid.columns(), 1), (grid.rows(), grid.columns())] {
        let bell = |cells: f64| (-0.5 * (cells / (BLUR * count as f64)).powi(2)).exp();
        let mut spread = vec![0.0; slip.len()];
        for (index, value) in slip.iter().enumerate() {
            let place = index / stride % count;
            let images = [place as f64, -1.0 - place as f64, (2 * count - 1 - place) as f64];
            let share = |to: usize| images.iter().map(|from| bell(to as f64 - from)).sum::<f64>();
            let shares: Vec<f64> = (0..count).map(share).collect();
            let total: f64 = shares.iter().sum();
            for (to, share) in shares.into_iter().enumerate() {
                spread[index + to * stride - place * stride] += value * share / total;
            }
        }
        slip = spread;
    }
    Ok(SlipMap::new(grid, map.rigidity(), slip)?)
}

/// Frequencies across the band around `corner_hz`, each with the mean log spectrum of `astfs`.
fn mean_log_spectrum(astfs: &[Astf], corner_hz: f64) -> Vec<(f64, f64)> {
    let at = |point: usize| {
        let [low, high] = FIT_BAND;
        let hz = corner_hz * low * (high / low).powf(point as f64 / (FIT_POINTS - 1) as f64);
        let level = |astf: &Astf| {
            let (turn, rates) =
                (Complex64::cis(TAU * hz * astf.interval().as_s()), astf.moment_rate());
            let sum = rates.iter().fold(Complex64::ZERO, |sum, rate| sum * turn + rate);
            (sum.norm() / rates.iter().sum::<f64>()).ln()
        };
        (hz, astfs.iter().map(level).sum::<f64>() / astfs.len() as f64)
    };
    (0..FIT_POINTS).map(at).collect()
}

/// The misfit and the corner, within a factor of e of `guess_hz`, that fits best with `fall_off`.
fn best_corner(spectrum: &[(f64, f64)], guess_hz: f64, fall_off: f64) -> (f64, f64) {
    let fit = |step: i32| {
        let corner_hz = guess_hz * (f64::from(step) / 200.0).exp();
        let residual = |&(hz, level): &(f64, f64)| level + (hz / corner_hz).powf(fall_off).ln_1p();
        (spectrum.iter().map(|point| residual(point).powi(2)).sum::<f64>(), corner_hz)
    };
    (-200..=200)
        .map(fit)
        .fold((f64::MAX, guess_hz), |best, next| if next < best { next } else { best })
}

/// Brune's corner. The band follows it, so the fit is repeated.
fn corner_hz(astfs: &[Astf], guess_hz: f64) -> f64 {
    (0..4).fold(guess_hz, |hz, _| best_corner(&mean_log_spectrum(astfs, hz), hz, 2.0).1)
}

fn fall_off(astfs: &[Astf], corner_hz: f64) -> f64 {
    let spectrum = mean_log_spectrum(astfs, corner_hz);
    let fit = |step: u32| {
        let fall_off = f64::from(step) / 20.0;
        (best_corner(&spectrum, corner_hz, fall_off).0, fall_off)
    };
    (20..=80).map(fit).fold((f64::MAX, 2.0), |best, next| if next < best { next } else { best }).1
}

impl Truth {
    /// Of a `scene` whose mainshock has `mw` and `mechanism`, given its exact P and S ASTFs.
    pub(crate) fn of(
        scene: &Scene,
        mw: f64,
        mechanism: Mechanism,
        [p, s]: [&[Astf]; 2],
    ) -> Result<Self, Error> {
        let (rupture, depth) = (&scene.rupture, scene.hypocentre.depth());
        let slip = |cell: &Cell| cell.slip.as_m();
        let km = |cell: &Cell| cell.position[0].as_km().hypot(cell.position[1].as_km());
        let (size, moments) =
            (SlipSize::above(rupture.slip(), Threshold::default())?, Moments::of(rupture));
        // Brune's pulse has the variance 2 / (2π fc)².
        let guess_hz = (2.0 / moments.tt_s2).sqrt() / TAU;
        let s_corner_hz = corner_hz(s, guess_hz);
        let offset_km = scene.egf.offset.iter().map(|way| way.as_km().powi(2)).sum::<f64>().sqrt();
        Ok(Self {
            kind: None,
            complications: Vec::new(),
            bilateral: None,
            mw,
            strike: mechanism.plane().strike().as_degrees(),
            dip: mechanism.plane().dip().as_degrees(),
            rake: mechanism.rake().as_degrees(),
            depth_km: depth.as_km(),
            vs_km_s: scene.model.at(depth).vs().as_km_s(),
            stations: scene.stations.len(),
            speed_km_s: mean(rupture, slip, |cell| km(cell).powi(2))
                / mean(rupture, slip, |cell| km(cell) * cell.subfault.onset.as_s()),
            rise_time_s: (24.0 * mean(rupture, slip, |cell| cell.deviation.as_s().powi(2))).sqrt(),
            size,
            smoothed: SlipSize::above(&blurred(rupture.slip())?, Threshold::default())?,
            centroid_along_strike_km: mean(rupture, slip, |cell| cell.position[0].as_km()),
            centroid_down_dip_km: mean(rupture, slip, |cell| cell.position[1].as_km()),
            sigma_along_strike_km: covariance(rupture, slip, [0, 0]).sqrt(),
            sigma_down_dip_km: covariance(rupture, slip, [1, 1]).sqrt(),
            p_corner_hz: corner_hz(p, guess_hz),
            s_corner_hz,
            fall_off: fall_off(s, s_corner_hz),
            moment_ratio: 10f64.powf(1.5 * (mw - scene.egf.mw)),
            egf: EgfTruth {
                mw: scene.egf.mw,
                corner_hz: scene.egf.corner_hz,
                offset_share: offset_km / size.length_km,
                rotation_deg: kagan_angle(mechanism, scene.egf.mechanism).as_degrees(),
            },
            moments: Some(moments),
        })
    }
}
