//! The lines of the summary that describe a rupture model.

use seis_core::summary::median;
use seis_core::{Estimate, Wave};
use seis_egf::spectral::WaveSpectrum;
use seis_kinematic::Solution;

use crate::Output;

/// A width known to this factor gives a stress drop known to a factor of ten, at best.
const MAX_WIDTH_FACTOR: f64 = 4.6;

/// `spectrum` is the one whose corner gives a stress drop, if any does.
pub(super) fn add(
    output: &mut Output,
    solution: &Solution,
    spectrum: Option<(Wave, &WaveSpectrum)>,
) {
    let rupture = &solution.rupture;
    let is_warned = |code: &str| solution.warnings.iter().any(|warning| warning.code == code);
    let size = if is_warned("size_unresolved") { ", unconfirmed" } else { "" };
    let mark = |code: &str, otherwise: &'static str| {
        if is_warned(code) { ", unresolved" } else { otherwise }
    };
    let [speed, width, slip] = ["speed_unresolved", "width_unresolved", "peak_slip_unresolved"]
        .map(|code| mark(code, size));

    output.headline("Rupture speed", format!("{} km/s{speed}", rupture.speed_km_s));
    output.headline(
        "Rise time",
        format!("{} s{}", rupture.rise_time_s, mark("rise_time_unresolved", "")),
    );
    output.headline("Length", format!("{} km{size}", rupture.length_km));
    output.headline("Width", format!("{} km{width}", rupture.width_km));
    output.headline("Peak slip", format!("{} m{slip}", rupture.max_slip_m));
    let (along, down) = (rupture.centroid_along_strike_km, rupture.centroid_down_dip_km);
    output.headline("Centroid", format!("{along} km along strike, {down} km down dip"));

    let mut drops: Vec<(String, Estimate, &str)> = Vec::new();
    if let Some((wave, spectrum)) = spectrum {
        drops.extend(spectrum.stress_drop_mpa.map(|drop| (format!("the {wave} corner"), drop, "")));
    }
    if let Some(moments) = &solution.second_moments {
        let text = format!(
            "duration {} s, length {} km, directivity {}",
            moments.duration_s, moments.length_km, moments.directivity_ratio
        );
        output.headline("Second moments", text);
        // Moments that allow a line source bound the stress drop only from below.
        let is_wide = moments.width_km.high > MAX_WIDTH_FACTOR * moments.width_km.low;
        drops.push((
            "the second moments".into(),
            moments.stress_drop_mpa,
            if is_wide { ", unresolved" } else { size },
        ));
    }
    drops.push(("the slip".into(), rupture.stress_drop_mpa, slip));
    for (index, (source, drop, mark)) in drops.into_iter().enumerate() {
        let label = if index == 0 { "Stress drop" } else { "" };
        output.headline(label, format!("{drop} MPa from {source}{mark}"));
    }
    output.headline("Fit", fit(solution));
}

fn fit(solution: &Solution) -> String {
    let rupture = &solution.rupture;
    let percents: Vec<f64> = solution.record_fits.iter().map(|fit| fit.fit_percent).collect();
    let records =
        median(&percents).map_or(String::new(), |percent| format!("records {percent:.0} %, "));
    let chains = rupture.max_r_hat.map_or(String::new(), |r_hat| format!(", R-hat {r_hat:.3}"));
    let intervals = match rupture.speed_km_s.level {
        0.0 => "ranges of the models that fit, not probabilities".into(),
        level => format!("{:.0} % intervals", 100.0 * level),
    };
    format!(
        "{records}ASTFs' mean R² {:.2}{chains}; {}, {intervals}",
        rupture.mean_r2, solution.method
    )
}
