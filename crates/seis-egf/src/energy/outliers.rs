//! The stations that fit badly or stand far from the rest.

use std::f64::consts::LN_10;

use seis_core::summary::{median, scaled_mad};

use super::joint::{Curve, Joint, Priors};
use crate::{Rejection, RejectionKind};

/// It takes two stations to outvote a third.
pub(super) const MIN_STATIONS: usize = 3;
/// In this fit the levels are all but free, so that a wrong gain cannot bend the attenuation.
const FREE_LEVEL: f64 = 3.0 * LN_10;
/// A spectrum fits badly if its misfit passes 0.25 in log₁₀, and this multiple of the median one.
pub(super) const MAX_MISFIT: f64 = 0.25 * LN_10;
const MAX_MISFIT_RATIO: f64 = 2.0;
/// A level is far from the rest if it differs by 0.5 in Mw, which is three times the usual scatter,
/// and by this many of the event's own deviations.
pub(super) const MAX_LEVEL: f64 = 0.75 * LN_10;
const MAX_LEVEL_DEVIATIONS: f64 = 3.0;

/// For each curve, why it is left out, if it is. The worst goes first, and the rest are fitted again.
pub(super) fn find(curves: &[&Curve], priors: Priors) -> Vec<Option<Rejection>> {
    let mut rejections = vec![None; curves.len()];
    loop {
        let kept: Vec<usize> = (0..curves.len()).filter(|&at| rejections[at].is_none()).collect();
        if kept.len() < MIN_STATIONS {
            return rejections;
        }
        let joint = Joint::new(kept.iter().map(|&at| curves[at]).collect(), priors, FREE_LEVEL);
        let Some((worst, rejection)) = worst(&joint) else { return rejections };
        rejections[kept[worst]] = Some(rejection);
    }
}

fn worst(joint: &Joint<'_>) -> Option<(usize, Rejection)> {
    let fit = joint.fit(&joint.data());
    let residuals = (0..joint.curves.len()).map(|station| joint.residual(&fit, station));
    let (levels, misfits): (Vec<f64>, Vec<f64>) = residuals.map(|it| (it.level, it.rms)).unzip();
    let largest = |values: &[f64], centre: f64| {
        let from_centre = values.iter().map(|value| value - centre).enumerate();
        from_centre.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    };

    let ((station, misfit), usual) = (largest(&misfits, 0.0)?, median(&misfits)?);
    if misfit > MAX_MISFIT.max(MAX_MISFIT_RATIO * usual) {
        let message = format!(
            "its spectrum misses the event's shape by a factor of {:.1}, where the median station's does by {:.1}",
            misfit.exp(),
            usual.exp()
        );
        return Some((station, Rejection::new(RejectionKind::PoorFit, message)));
    }
    let (station, level) = largest(&levels, median(&levels)?)?;
    (level.abs() > MAX_LEVEL.max(MAX_LEVEL_DEVIATIONS * scaled_mad(&levels)?)).then(|| {
        let message = format!(
            "its Mw is {:.2} {} the median station's, a factor of {:.1} in amplitude",
            level.abs() / (1.5 * LN_10),
            if level > 0.0 { "above" } else { "below" },
            level.abs().exp()
        );
        (station, Rejection::new(RejectionKind::Outlier, message))
    })
}
