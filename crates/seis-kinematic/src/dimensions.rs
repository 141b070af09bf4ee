use std::f64::consts::PI;

use seis_core::{Length, Moment, SlipMap, Stress, check};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::lattice::Lattice;

/// The slip above which a cell counts as part of the rupture.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Threshold {
    /// A fraction of the peak slip.
    FractionOfPeak(f64),
    /// A fixed slip in metres.
    SlipM(f64),
}

/// A fifth of the peak.
impl Default for Threshold {
    fn default() -> Self {
        Self::FractionOfPeak(0.2)
    }
}

impl Threshold {
    pub(crate) fn validate(self) -> Result<(), Error> {
        match self {
            Self::FractionOfPeak(share) => {
                check::within("threshold.fraction_of_peak", share, 1e-6, 0.99)
            }
            Self::SlipM(slip) => check::positive("threshold.slip_m", slip),
        }?;
        Ok(())
    }
}

/// The size and position of the slip on one map.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dimensions {
    /// The span along strike of the slip above the threshold, interpolated between cells; zero
    /// if none reaches it.
    pub length_km: f64,
    /// The same span down dip.
    pub width_km: f64,
    /// The area of the cells above the threshold.
    pub area_km2: f64,
    /// The length left by the trimming of Somerville et al. (1999): the weakest edge row or column
    /// is removed for as long as its mean slip is under 0.3 of the mean of what is left.
    pub somerville_length_km: f64,
    /// The width left by that trimming.
    pub somerville_width_km: f64,
    /// The peak slip.
    pub max_slip_m: f64,
    /// The slip-weighted mean position along strike, from the nucleation point.
    pub centroid_along_strike_km: f64,
    /// The same down dip; negative above the nucleation point.
    pub centroid_down_dip_km: f64,
    /// The [`crack_stress_drop`] of the whole moment on `area_km2`, or on all cells that slip if
    /// none reaches the threshold.
    pub stress_drop_mpa: f64,
}

impl Dimensions {
    /// Measures `map`, which must have some slip.
    pub fn of(map: &SlipMap, threshold: Threshold) -> Result<Self, Error> {
        threshold.validate()?;
        check::positive("moment of the slip map (N m)", map.moment_nm())?;
        Ok(Self::measure(&Lattice::of(map.grid()), map.slip_m(), map.moment_nm(), threshold))
    }

    pub(crate) fn measure(
        lattice: &Lattice,
        slip: &[f64],
        moment_nm: f64,
        threshold: Threshold,
    ) -> Self {
        let [columns, rows] = lattice.counts;
        let mut peaks = [vec![0.0f64; columns], vec![0.0; rows]];
        let mut sums = peaks.clone();
        for (row, values) in slip.chunks_exact(columns).enumerate() {
            for ((peak, sum), &value) in peaks[0].iter_mut().zip(&mut sums[0]).zip(values) {
                (*peak, *sum) = (peak.max(value), *sum + value);
            }
            peaks[1][row] = values.iter().copied().fold(0.0, f64::max);
            sums[1][row] = values.iter().sum();
        }
        let max_slip_m = peaks[1].iter().copied().fold(0.0, f64::max);
        let level = match threshold {
            Threshold::FractionOfPeak(share) => share * max_slip_m,
            Threshold::SlipM(slip) => slip,
        };
        let area_above = |level: f64| {
            slip.iter().filter(|&&slip| slip > level).count() as f64 * lattice.cell_area()
        };
        let area = area_above(level);
        let step_km = lattice.step().map(|step| step / 1e3);
        let [length_km, width_km] = [0, 1].map(|axis| span(&peaks[axis], level) * step_km[axis]);
        let centroid = [0, 1].map(|axis| {
            let first: f64 = lattice.centres(axis).zip(&sums[axis]).map(|(at, sum)| at * sum).sum();
            first / sums[axis].iter().sum::<f64>() / 1e3
        });
        let trimmed = trim(slip, sums);
        Self {
            length_km,
            width_km,
            area_km2: area / 1e6,
            somerville_length_km: trimmed[0] as f64 * step_km[0],
            somerville_width_km: trimmed[1] as f64 * step_km[1],
            max_slip_m,
            centroid_along_strike_km: centroid[0],
            centroid_down_dip_km: centroid[1],
            stress_drop_mpa: crack_pa(moment_nm, if area > 0.0 { area } else { area_above(0.0) })
                / 1e6,
        }
    }
}

/// The stress drop of a circular crack with the area `length` × `width` (Eshelby 1957):
/// Δσ = (7/16) M₀ / a³, with πa² that area.
///
/// ```
/// use seis_core::{Length, Moment};
///
/// // Žilić et al. (2025): Mw 6.4 on 40 km².
/// let drop = seis_kinematic::crack_stress_drop(Moment::from_mw(6.4)?, Length::km(8.0), Length::km(5.0))?;
/// assert_eq!(drop.as_mpa().round(), 48.0);
/// # Ok::<(), seis_kinematic::Error>(())
/// ```
pub fn crack_stress_drop(moment: Moment, length: Length, width: Length) -> Result<Stress, Error> {
    let length = check::positive("rupture length (m)", length.as_m())?;
    let width = check::positive("rupture width (m)", width.as_m())?;
    Ok(Stress::pa(crack_pa(moment.as_nm(), length * width)))
}

pub(crate) fn crack_pa(moment_nm: f64, area_m2: f64) -> f64 {
    7.0 / 16.0 * moment_nm / (area_m2 / PI).powf(1.5)
}

/// The cells from the first crossing of `level` to the last.
fn span(profile: &[f64], level: f64) -> f64 {
    let above = |value: &f64| *value > level;
    let (Some(first), Some(last)) =
        (profile.iter().position(above), profile.iter().rposition(above))
    else {
        return 0.0;
    };
    let beyond = |inside: usize, outside: Option<&f64>| {
        outside.map_or(0.5, |outside| (profile[inside] - level) / (profile[inside] - outside))
    };
    (last - first) as f64
        + beyond(first, profile.get(first.wrapping_sub(1)))
        + beyond(last, profile.get(last + 1))
}

/// The columns and rows that Somerville's trimming leaves; `sums` holds the slip of each.
fn trim(slip: &[f64], mut sums: [Vec<f64>; 2]) -> [usize; 2] {
    let columns = sums[0].len();
    let mut kept = [0..columns, 0..sums[1].len()];
    let mut total: f64 = sums[0].iter().sum();
    loop {
        let edges = [0, 1].into_iter().filter(|&axis| kept[axis].len() > 1).flat_map(|axis| {
            [kept[axis].start, kept[axis].end - 1]
                .map(|line| (sums[axis][line] / kept[1 - axis].len() as f64, axis, line))
        });
        let limit = 0.3 * total / (kept[0].len() * kept[1].len()) as f64;
        let weakest = edges.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|edge| edge.0 < limit);
        let Some((_, axis, line)) = weakest else {
            return kept.map(|lines| lines.len());
        };
        total -= sums[axis][line];
        for across in kept[1 - axis].clone() {
            let cell = if axis == 0 { across * columns + line } else { line * columns + across };
            sums[1 - axis][across] -= slip[cell];
        }
        if line == kept[axis].start {
            kept[axis].start += 1;
        } else {
            kept[axis].end -= 1;
        }
    }
}
