//! Warnings for what the rays or the band cannot see.

use seis_core::Estimate;
use seis_core::summary::{median, standard_deviation};

use crate::Solution;
use crate::setup::Setup;

/// Rays see the width by the differences of their slowness down dip. Under this deviation, over the
/// slowness of S, the width changes no ASTF's variance by as much as its error.
const MIN_DOWN_DIP_SPREAD: f64 = 0.1;
/// A rise time under this share of the shortest period lowers the top of the band by under an eighth.
const MIN_RISE_PERIODS: f64 = 0.4;
/// The factors that a 90 % interval may span, beyond which it is about as wide as earthquakes of
/// one size differ.
const MAX_WIDTH_FACTOR: f64 = 3.0;
const MAX_SLIP_FACTOR: f64 = 6.0;
const MAX_RISE_FACTOR: f64 = 4.0;
/// Under this median fit, a model leaves a quarter of the records' energy unexplained.
const MIN_RECORD_FIT_PERCENT: f64 = 50.0;

/// Why the parameter `name` is unresolved, if its posterior spans more than `limit`.
fn too_wide(solution: &Solution, name: &str, limit: f64) -> Option<String> {
    let interval = Estimate::from_draws(&solution.marginals.as_ref()?.get(name)?.draws, 0.9)?;
    let factor = interval.high / interval.low;
    (interval.low > 0.0 && factor > limit)
        .then(|| format!("its 90 % interval spans a factor of {factor:.1}"))
}

pub(crate) fn warn(setup: &Setup, solution: &mut Solution) {
    let shear_speed = setup.problem.shear_speed().as_m_s();
    let down_dip: Vec<f64> = setup.slowness().iter().map(|[_, down]| down * shear_speed).collect();
    let are_level =
        standard_deviation(&down_dip).is_some_and(|spread| spread < MIN_DOWN_DIP_SPREAD);
    let width = match are_level {
        true => Some("all rays leave the fault at nearly the same angle to its dip".into()),
        false => too_wide(solution, "width_km", MAX_WIDTH_FACTOR),
    };
    let slip = match &width {
        Some(_) => Some("it is the moment over an area whose width is unresolved".into()),
        None => too_wide(solution, "max_slip_m", MAX_SLIP_FACTOR),
    };

    let tops: Vec<f64> =
        setup.problem.windows().iter().map(|window| window.max_frequency().as_hz()).collect();
    let is_free = setup.rise_time[1] > setup.rise_time[0];
    let rise = match median(&tops) {
        Some(hz) if is_free && solution.rupture.rise_time_s.value * hz < MIN_RISE_PERIODS => {
            Some(format!(
                "a band that ends at {hz:.2} Hz cannot see one under {:.2} s",
                MIN_RISE_PERIODS / hz
            ))
        }
        _ => too_wide(solution, "rise_time_s", MAX_RISE_FACTOR),
    };

    for (code, what, reason) in [
        ("width_unresolved", "the width", width),
        ("peak_slip_unresolved", "the peak slip, and with it the slip's stress drop,", slip),
        ("rise_time_unresolved", "the rise time", rise),
    ] {
        if let Some(reason) = reason {
            solution.warn(code, format!("{what} rests largely on the prior: {reason}"));
        }
    }

    let fits: Vec<f64> = solution.record_fits.iter().map(|fit| fit.fit_percent).collect();
    if let Some(fit) = median(&fits).filter(|&fit| fit < MIN_RECORD_FIT_PERCENT) {
        let message = format!(
            "the best model fits the records to a median of only {fit:.0} %: check the plane and the EGF"
        );
        solution.warn("poor_record_fit", message);
    }
}
