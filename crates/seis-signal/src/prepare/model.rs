//! Reversed and turned sensors and wrong gains, which show beside a prediction of the records.

use seis_core::summary::{correlation, median, scaled_mad};

use super::{Defect, Finding, Settings};
use crate::cross_correlation;

/// Of fewer stations a model can fit the bad ones as well as the sound.
const MIN_STATIONS: usize = 4;
/// The median station must correlate this well with the model for that to judge the rest.
const MIN_USUAL_FIT: f64 = 0.7;
/// A reversed or turned record must then correlate this well.
const MIN_MENDED_FIT: f64 = 0.75;
/// It must also correlate this much better than it does as it is, at any shift within reach. A
/// delay of half a period looks much like a reversal.
const MIN_IMPROVEMENT: f64 = 0.1;
/// Half of that will do where the mend leaves no more than this share of the misfit.
const MISFIT_LEFT: f64 = 0.25;
/// So will this, where the station fits badly at any shift that the model allows and the mend fits
/// closely.
const SLIGHT_IMPROVEMENT: f64 = 0.02;
const CLOSE_FIT: f64 = 0.9;
/// Errors of the path and the mechanism turn the horizontal motion by less than this.
const MIN_TURN_DEG: f64 = 40.0;
const TURN_STEP_DEG: usize = 5;
/// A component with less of its station's predicted energy is near a node, where a small error of
/// the mechanism changes its size and sign.
const NODAL_SHARE: f64 = 0.08;
/// A gain must lie this many robust standard deviations from the other stations'.
const MIN_DEVIATIONS: f64 = 3.0;
/// One component's amplitude scatters more than a station's, so its limit is this much wider.
const COMPONENT_ALLOWANCE: f64 = 1.6;

/// One station's records beside those of a model, sample for sample.
#[derive(Debug, Clone, Copy)]
pub struct Comparison<'a> {
    /// The sensor, as `NET.STA.LOC.CH?`, or the station.
    pub sensor: &'a str,
    /// The observed and the predicted up, radial and transverse motion. The predictions of all
    /// stations share one scale.
    pub components: [Option<(&'a [f64], &'a [f64])>; 3],
}

fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// The products of two series at each lag within `reach`.
fn products(first: &[f64], second: &[f64], reach: usize) -> Vec<f64> {
    let norm = (energy(first) * energy(second)).sqrt();
    let curve = cross_correlation(first, second, reach).unwrap_or(vec![0.0; 2 * reach + 1]);
    curve.into_iter().map(|value| value * norm).collect()
}

/// The greatest value of a weighted sum of two curves.
fn highest(curves: [&[f64]; 2], weights: [f64; 2]) -> f64 {
    let sums = curves[0].iter().zip(curves[1]).map(|(a, b)| weights[0] * a + weights[1] * b);
    sums.fold(f64::MIN, f64::max)
}

impl Comparison<'_> {
    fn pairs(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.components.iter().flatten().copied()
    }

    /// The observed and the predicted energy.
    fn energies(&self) -> [f64; 2] {
        self.pairs().fold([0.0; 2], |sum, pair| [sum[0] + energy(pair.0), sum[1] + energy(pair.1)])
    }

    fn log_gain(&self) -> f64 {
        let [observed, predicted] = self.energies();
        0.5 * (observed / predicted).ln()
    }

    /// The correlation of all components, as the model aligned them.
    fn fit(&self) -> f64 {
        let samples = self.pairs().flat_map(|(observed, predicted)| observed.iter().zip(predicted));
        let [observed, predicted] = self.energies();
        samples.map(|(a, b)| a * b).sum::<f64>() / (observed * predicted).sqrt()
    }

    /// Whether a change of direction that takes a correlation from `given` to `mended` is called for.
    fn is_mended(&self, given: f64, mended: f64) -> bool {
        let is_cured = 1.0 - mended < MISFIT_LEFT * (1.0 - given);
        let least = if self.fit() < MIN_USUAL_FIT && mended > CLOSE_FIT {
            SLIGHT_IMPROVEMENT
        } else if is_cured {
            MIN_IMPROVEMENT / 2.0
        } else {
            MIN_IMPROVEMENT
        };
        mended > MIN_MENDED_FIT && mended > given + least
    }

    /// The component, unless it is missing or near a node.
    fn clear(&self, component: usize) -> Option<(&[f64], &[f64])> {
        self.components[component].filter(|pair| energy(pair.1) > NODAL_SHARE * self.energies()[1])
    }

    fn name(&self, component: usize) -> String {
        let letter = ["Z", "R", "T"][component];
        match self.sensor.strip_suffix('?') {
            Some(codes) => format!("{codes}{letter}"),
            None => format!("{}..{letter}", self.sensor),
        }
    }

    /// The correlation of a component with the opposite of its prediction, if that is the better.
    fn reversal(&self, component: usize, reach: usize) -> Option<f64> {
        // The vertical and the radial share their nodes, so a radial that fits vouches for both.
        let fits = |(observed, predicted)| {
            correlation(observed, predicted).is_some_and(|it| it > MIN_MENDED_FIT)
        };
        let is_vouched = component == 0 && self.components[1].is_some_and(fits);
        let (observed, predicted) =
            self.clear(component).or(self.components[component].filter(|_| is_vouched))?;
        let curve = cross_correlation(observed, predicted, reach)?;
        let [alike, opposite] = [1.0, -1.0].map(|sign| highest([&curve, &curve], [sign, 0.0]));
        self.is_mended(alike, opposite).then_some(opposite)
    }

    /// How the horizontals must be turned or mirrored to fit, in words. One reversed channel of a
    /// pair that was rotated mirrors the motion.
    fn misorientation(&self, reach: usize) -> Option<String> {
        let (radial, transverse) = (self.components[1]?, self.components[2]?);
        let observed = [radial.0, transverse.0];
        let [on_radial, on_transverse] =
            [radial.1, transverse.1].map(|model| observed.map(|it| products(it, model, reach)));
        let norm = ((energy(radial.0) + energy(transverse.0))
            * (energy(radial.1) + energy(transverse.1)))
        .sqrt();
        let fit = |degrees: f64, mirror: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let of_radial = highest([&on_radial[0], &on_radial[1]], [cos, mirror * sin]);
            let of_transverse =
                highest([&on_transverse[0], &on_transverse[1]], [-sin, mirror * cos]);
            (of_radial + of_transverse) / norm
        };
        let (mut as_given, mut best) = (f64::MIN, (f64::MIN, 0.0, 1.0));
        for degrees in (-180..180).step_by(TURN_STEP_DEG).map(f64::from) {
            for mirror in [1.0, -1.0] {
                let found = fit(degrees, mirror);
                if mirror > 0.0 && degrees.abs() <= MIN_TURN_DEG / 2.0 {
                    as_given = as_given.max(found);
                }
                if found > best.0 {
                    best = (found, degrees, mirror);
                }
            }
        }
        let (found, degrees, mirror) = best;
        let is_slight = mirror > 0.0 && degrees.abs() < MIN_TURN_DEG;
        if is_slight || !self.is_mended(as_given, found) {
            return None;
        }
        let how = match mirror > 0.0 {
            true => format!("turned by about {:.0}°", degrees.abs()),
            false => "mirrored, as when one is reversed or the two are swapped".into(),
        };
        Some(format!("its horizontals fit only when {how} (correlation {found:.2})"))
    }

    /// What is wrong with its directions.
    fn wrong_sign(&self, reach: usize) -> Option<String> {
        let reversed = |component: usize| {
            let fit = self.reversal(component, reach)?;
            Some(format!("{} correlates at −{fit:.2} with the model", self.name(component)))
        };
        let horizontals = || match self.components[1].zip(self.components[2]) {
            Some(_) => self.misorientation(reach),
            None => reversed(1).or_else(|| reversed(2)),
        };
        reversed(0).or_else(horizontals)
    }

    /// The first component whose amplitude is `limit` times larger or smaller than it should be,
    /// where `usual` is the logarithm of the stations' common gain.
    fn odd_component(&self, usual: f64, limit: f64) -> Option<String> {
        let whole = self.energies()[1];
        (0..3).find_map(|component| {
            let (observed, predicted) = self.components[component]?;
            let (observed, predicted) = (energy(observed) / (2.0 * usual).exp(), energy(predicted));
            let ratio = (observed / predicted).sqrt();
            // A node is never as empty as predicted, but does not outweigh its whole station.
            let is_large = ratio > limit && observed > whole;
            let is_small = ratio < limit.recip() && predicted > 2.0 * NODAL_SHARE * whole;
            (is_large || is_small).then(|| {
                format!("{} has {ratio:.2} times the amplitude of the model", self.name(component))
            })
        })
    }
}

/// The stations whose sign, orientation or gain a model that fits the others contradicts, each by
/// its index. Records may be shifted by `reach` samples, which should be about their period.
///
/// The model must have been fitted in a way that a few bad stations do not move. Nothing is found
/// with fewer than four stations, where the model fits most of them badly, or where half of them
/// would be named.
pub fn against_model(
    stations: &[Comparison<'_>],
    reach: usize,
    settings: &Settings,
) -> Vec<(usize, Finding)> {
    let fits: Vec<f64> = stations.iter().map(|station| station.fit()).collect();
    let gains: Vec<f64> = stations.iter().map(Comparison::log_gain).collect();
    let is_trusted = median(&fits).is_some_and(|fit| fit >= MIN_USUAL_FIT);
    let Some(usual) = median(&gains).filter(|_| is_trusted && stations.len() >= MIN_STATIONS)
    else {
        return Vec::new();
    };
    let scatter = scaled_mad(&gains).unwrap_or(0.0);
    let limit = settings.max_model_ratio.max((MIN_DEVIATIONS * scatter).exp());
    let judge = |station: &Comparison<'_>, gain: f64| {
        let ratio = (gain - usual).exp();
        if let Some(how) = station.wrong_sign(reach) {
            return Some((Defect::Reversed, format!("is reversed or misoriented: {how}")));
        }
        let how = match ratio > limit || ratio < limit.recip() {
            true => format!("its amplitude is {ratio:.2} times what the other stations predict"),
            false => station.odd_component(usual, COMPONENT_ALLOWANCE * limit)?,
        };
        Some((Defect::Gain, format!("has a wrong gain, or a site that the model lacks: {how}")))
    };
    let mut findings = Vec::new();
    for (index, (station, &gain)) in stations.iter().zip(&gains).enumerate() {
        if let Some((defect, problem)) = judge(station, gain) {
            findings.push((index, Finding::new(station.sensor, defect, problem).under(settings)));
        }
    }
    if 2 * findings.len() >= stations.len() {
        findings.clear();
    }
    findings
}
