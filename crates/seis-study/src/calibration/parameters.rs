//! Each parameter's truth, and its place in `result.json`.

use seis_core::{Estimate, Frequency, Moment, Speed, Wave};
use seis_egf::stress_drop::CrackModel;
use serde::Deserialize;
use serde_json::Value;

use super::Comparison;
use crate::Error;
use crate::scenario::{Moments, Truth};

/// The parameter, its JSON pointer, its truth, and its scale if that is not the truth.
type Row = (&'static str, &'static str, f64, Option<f64>);

fn of_slip(truth: &Truth) -> [Row; 8] {
    let size = truth.size;
    let (along, down) = (truth.centroid_along_strike_km, truth.centroid_down_dip_km);
    [
        ("speed_km_s", "/rupture/speed_km_s", truth.speed_km_s, None),
        ("length_km", "/rupture/length_km", size.length_km, None),
        ("width_km", "/rupture/width_km", size.width_km, None),
        ("max_slip_m", "/rupture/max_slip_m", size.max_slip_m, None),
        ("rise_time_s", "/rupture/rise_time_s", truth.rise_time_s, None),
        (
            "centroid_along_strike_km",
            "/rupture/centroid_along_strike_km",
            along,
            Some(size.length_km),
        ),
        ("centroid_down_dip_km", "/rupture/centroid_down_dip_km", down, Some(size.width_km)),
        ("slip_stress_drop_mpa", "/rupture/stress_drop_mpa", size.stress_drop_mpa, None),
    ]
}

/// The true stress drop is what the study's own crack model makes of the true corner.
fn of_corner(truth: &Truth, crack: CrackModel) -> Result<[Row; 2], Error> {
    let (corner, vs) = (Frequency::hz(truth.s_corner_hz), Speed::km_s(truth.vs_km_s));
    let drop = crack.stress_drop(Moment::from_mw(truth.mw)?, corner, Wave::S, vs)?;
    Ok([
        ("corner_stress_drop_mpa", "/spectral/S/stress_drop_mpa", drop.as_mpa(), None),
        ("s_corner_hz", "/spectral/S/corner_hz", truth.s_corner_hz, None),
    ])
}

/// Sizes are twice the principal standard deviations (McGuire 2004), and the stress drop is that of
/// a circular crack with the area π times their product.
fn of_moments(truth: &Truth, moments: Moments) -> Result<[Row; 6], Error> {
    let Moments { tt_s2, xt_km_s, zt_km_s, xx_km2, xz_km2, zz_km2 } = moments;
    let (mean, radius) = ((xx_km2 + zz_km2) / 2.0, ((xx_km2 - zz_km2) / 2.0).hypot(xz_km2));
    let [duration, length, width] = [tt_s2, mean + radius, mean - radius].map(|it| 2.0 * it.sqrt());
    let speed = xt_km_s.hypot(zt_km_s) / tt_s2;
    let drop_pa =
        7.0 / 16.0 * Moment::from_mw(truth.mw)?.as_nm() / (1e6 * length * width).powf(1.5);
    Ok([
        ("moments_duration_s", "/second_moments/duration_s", duration, None),
        ("moments_length_km", "/second_moments/length_km", length, None),
        ("moments_width_km", "/second_moments/width_km", width, None),
        (
            "moments_centroid_speed_km_s",
            "/second_moments/centroid_speed_km_s",
            speed,
            Some(truth.speed_km_s),
        ),
        (
            "moments_directivity_ratio",
            "/second_moments/directivity_ratio",
            speed * duration / length,
            Some(1.0),
        ),
        ("moments_stress_drop_mpa", "/second_moments/stress_drop_mpa", drop_pa / 1e6, None),
    ])
}

pub(super) fn compare(truth: &Truth, result: &Value) -> Result<Vec<Comparison>, Error> {
    let spectrum = &result["spectral"]["S"];
    let mut rows = of_slip(truth).to_vec();
    rows.extend(of_corner(truth, CrackModel::deserialize(&spectrum["crack"]).unwrap_or_default())?);
    if let Some(moments) = truth.moments {
        rows.extend(of_moments(truth, moments)?);
    }
    let compare = |(parameter, pointer, truth, scale): Row| {
        let is_quoted = !pointer.starts_with("/spectral") || spectrum["corner_resolved"] == true;
        let value = result.pointer(pointer).filter(|_| is_quoted);
        let found = value.and_then(|value| Estimate::deserialize(value).ok());
        Comparison { parameter, truth, scale: scale.unwrap_or(truth), found }
    };
    Ok(rows.into_iter().map(compare).collect())
}
