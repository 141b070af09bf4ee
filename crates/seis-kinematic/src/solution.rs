use seis_core::{Estimate, SlipMap, StopReason, Warning};
use serde::{Deserialize, Serialize};

use crate::fits::Shifts;
use crate::setup::Setup;
use crate::{
    Dimensions, Error, Fits, GridScore, Marginals, Problem, RecordFit, Rupture, Scan,
    SecondMoments, Settings, Threshold,
};

/// What every method returns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The name of the method.
    pub method: String,
    /// The parameters of the rupture, with their intervals.
    pub rupture: RuptureSummary,
    /// The parameters of the best model. Under the calibrated likelihood that is the most typical
    /// of the twentieth of the draws that fit best; else it is the model of least misfit.
    pub best: Parameters,
    /// The slip of the best model.
    #[serde(with = "crate::stored_map")]
    pub slip: SlipMap,
    /// The time at which each cell of `slip` breaks.
    pub rupture_time_s: Vec<f64>,
    /// The best model's control points of slip.
    pub control_points: Vec<ControlPoint>,
    /// The mean slip of the models that fit, each placed by its nucleation point. Where that point
    /// is free, this grid differs from that of `slip`.
    #[serde(with = "crate::stored_map")]
    pub mean_slip: SlipMap,
    /// The standard deviation of slip among those models, on the cells of `mean_slip`.
    pub slip_deviation_m: Vec<f64>,
    /// The ASTFs beside those of the best model.
    pub fits: Fits,
    /// Where the records were fitted: each beside the best model's.
    #[serde(default)]
    pub record_fits: Vec<RecordFit>,
    /// Where the records were fitted: the EGF's own corner frequency.
    #[serde(default)]
    pub egf_corner_hz: Option<Estimate>,
    /// What the ASTFs say with no form given to the slip. [`solve`](crate::solve) always fills it in.
    #[serde(default)]
    pub second_moments: Option<SecondMoments>,
    /// From the samplers: the draws and their diagnostics.
    pub marginals: Option<Marginals>,
    /// From back-projection: the misfit over rupture speed and rise time.
    pub scan: Option<Scan>,
    /// From the multiscale inversion: how each grid fared.
    pub grids: Vec<GridScore>,
    /// The length of the fault on which slip was allowed, given or chosen.
    pub fault_length_km: f64,
    /// Its width.
    pub fault_width_km: f64,
    /// The number of models whose misfit was computed.
    pub evaluations: u64,
    /// Why the method stopped.
    pub stop: StopReason,
    /// What to know before trusting the result.
    pub warnings: Vec<Warning>,
    /// The settings, with what was chosen from the data filled in. They repeat the run.
    pub settings: Settings,
}

/// The parameters of a rupture; [`Dimensions`] defines those of the slip.
///
/// A sampler gives the posterior median and the central interval. The other methods give a value
/// and the range of the models that fit about as well, with a `level` of zero, since such a range
/// has no probability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuptureSummary {
    /// The rupture speed; its mean, if it varies.
    pub speed_km_s: Estimate,
    /// The rise time.
    pub rise_time_s: Estimate,
    /// The span along strike of the slip above the threshold.
    pub length_km: Estimate,
    /// The same span down dip.
    pub width_km: Estimate,
    /// The peak slip.
    pub max_slip_m: Estimate,
    /// The centroid of slip along strike, from the nucleation point.
    pub centroid_along_strike_km: Estimate,
    /// The same down dip; negative above the nucleation point.
    pub centroid_down_dip_km: Estimate,
    /// The length after Somerville's trimming.
    pub somerville_length_km: Estimate,
    /// The width after Somerville's trimming.
    pub somerville_width_km: Estimate,
    /// The stress drop of a circular crack with the area above the threshold.
    pub stress_drop_mpa: Estimate,
    /// The mean R² of the best model's ASTFs.
    pub mean_r2: f64,
    /// The greatest split R-hat of these parameters; `None` if there were no chains.
    pub max_r_hat: Option<f64>,
    /// The least effective sample size among them.
    pub min_effective_samples: Option<f64>,
}

/// The name, label and unit of each parameter, in the order of [`Parameters::values`].
pub(crate) const PARAMETERS: [(&str, &str, &str); 10] = [
    ("speed_km_s", "Rupture speed", "km/s"),
    ("rise_time_s", "Rise time", "s"),
    ("length_km", "Length", "km"),
    ("width_km", "Width", "km"),
    ("max_slip_m", "Peak slip", "m"),
    ("centroid_along_strike_km", "Centroid along strike", "km"),
    ("centroid_down_dip_km", "Centroid down dip", "km"),
    ("somerville_length_km", "Trimmed length", "km"),
    ("somerville_width_km", "Trimmed width", "km"),
    ("stress_drop_mpa", "Stress drop", "MPa"),
];

pub(crate) type Values = [f64; PARAMETERS.len()];

impl RuptureSummary {
    /// `estimate` is given the index of each of [`PARAMETERS`].
    pub(crate) fn new(mean_r2: f64, estimate: impl Fn(usize) -> Estimate) -> Self {
        Self {
            speed_km_s: estimate(0),
            rise_time_s: estimate(1),
            length_km: estimate(2),
            width_km: estimate(3),
            max_slip_m: estimate(4),
            centroid_along_strike_km: estimate(5),
            centroid_down_dip_km: estimate(6),
            somerville_length_km: estimate(7),
            somerville_width_km: estimate(8),
            stress_drop_mpa: estimate(9),
            mean_r2,
            max_r_hat: None,
            min_effective_samples: None,
        }
    }

    /// `value`, and the range that it spans with `others`.
    pub(crate) fn from_range(mean_r2: f64, value: Values, others: &[Values]) -> Self {
        Self::new(mean_r2, |index| {
            let extreme = |pick: fn(f64, f64) -> f64| {
                others.iter().map(|other| other[index]).fold(value[index], pick)
            };
            Estimate::new(value[index], extreme(f64::min), extreme(f64::max), 0.0)
        })
    }
}

/// The parameters of one model.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameters {
    /// The rupture speed; its mean, if it varies.
    pub speed_km_s: f64,
    /// The rise time.
    pub rise_time_s: f64,
    /// The size and position of the slip.
    pub dimensions: Dimensions,
}

impl Parameters {
    /// Measures `rupture`.
    pub fn of(rupture: &Rupture, threshold: Threshold) -> Result<Self, Error> {
        Ok(Self {
            speed_km_s: rupture.speed().as_km_s(),
            rise_time_s: rupture.rise_time().as_s(),
            dimensions: Dimensions::of(rupture.slip(), threshold)?,
        })
    }

    pub(crate) fn values(&self) -> Values {
        let slip = &self.dimensions;
        [
            self.speed_km_s,
            self.rise_time_s,
            slip.length_km,
            slip.width_km,
            slip.max_slip_m,
            slip.centroid_along_strike_km,
            slip.centroid_down_dip_km,
            slip.somerville_length_km,
            slip.somerville_width_km,
            slip.stress_drop_mpa,
        ]
    }
}

/// A control point of slip, placed from the nucleation point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ControlPoint {
    /// Along strike.
    pub along_strike_km: f64,
    /// Down dip.
    pub down_dip_km: f64,
}

impl ControlPoint {
    pub(crate) fn at([x, z]: [f64; 2]) -> Self {
        Self { along_strike_km: x / 1e3, down_dip_km: z / 1e3 }
    }
}

impl Solution {
    /// The solution that consists of the one model `rupture`, measured and compared with the data.
    ///
    /// A new [`Solver`](crate::Solver) starts from this, then fills in its intervals.
    pub fn new(
        method: &str,
        problem: &Problem,
        settings: &Settings,
        rupture: &Rupture,
        evaluations: u64,
        stop: StopReason,
    ) -> Result<Self, Error> {
        let setup = Setup::new(problem, settings)?;
        let mut solution =
            Self::of_best(&setup, rupture, Shifts::Within(2.0 * setup.timing_error))?;
        (solution.method, solution.evaluations, solution.stop) = (method.into(), evaluations, stop);
        Ok(solution)
    }

    pub(crate) fn of_best(setup: &Setup, rupture: &Rupture, shifts: Shifts) -> Result<Self, Error> {
        let best = Parameters::of(rupture, setup.settings.threshold)?;
        let fits = Fits::new(setup, rupture, shifts)?;
        let mut warnings = setup.warnings();
        if fits.mean_r2() < 0.6 {
            let message = format!(
                "the best model explains the ASTFs poorly (mean R² {:.2}): check the plane, the size of the fault and the ASTFs",
                fits.mean_r2()
            );
            warnings.push(Warning::new("poor_fit", message));
        }
        if best.dimensions.length_km == 0.0 {
            let message = format!(
                "the peak slip of {:.3} m is under the threshold, so length and width are zero",
                best.dimensions.max_slip_m
            );
            warnings.push(Warning::new("slip_below_threshold", message));
        }
        Ok(Self {
            method: setup.settings.method.name().into(),
            rupture: RuptureSummary::from_range(fits.mean_r2(), best.values(), &[]),
            best,
            slip: rupture.slip().clone(),
            rupture_time_s: rupture.times_s(),
            control_points: Vec::new(),
            mean_slip: rupture.slip().clone(),
            slip_deviation_m: vec![0.0; rupture.slip().grid().cell_count()],
            fits,
            record_fits: Vec::new(),
            egf_corner_hz: None,
            second_moments: None,
            marginals: None,
            scan: None,
            grids: Vec::new(),
            fault_length_km: setup.size[0] / 1e3,
            fault_width_km: setup.size[1] / 1e3,
            evaluations: 0,
            stop: StopReason::Completed,
            warnings,
            settings: setup.settings.clone(),
        })
    }

    pub(crate) fn warn(&mut self, code: &str, message: impl Into<String>) {
        self.warnings.push(Warning::new(code, message));
    }

    /// Warns of a result that is partial, or that presses against the limits that were set.
    pub(crate) fn warn_of_limits(&mut self, setup: &Setup) {
        if self.stop == StopReason::Cancelled {
            self.warn(
                "cancelled",
                "the run was cancelled, so the model and its intervals are partial",
            );
        }
        let [low, high] = setup.speed.map(|speed| speed / 1e3);
        let speed = self.rupture.speed_km_s.value;
        if high > low && !(0.05..=0.95).contains(&((speed - low) / (high - low))) {
            let message = format!(
                "the rupture speed of {speed:.2} km/s lies at the end of its range, {low:.2} to {high:.2}: widen speed_km_s"
            );
            self.warn("speed_at_limit", message);
        }
        let [low, high] = setup.rise_time;
        let rise_time = self.rupture.rise_time_s.value;
        if high > low && rise_time > low + 0.95 * (high - low) {
            let message = format!(
                "the rise time of {rise_time:.3} s lies at the top of its range: widen rise_time_s"
            );
            self.warn("rise_time_at_limit", message);
        }
        let shear = setup.problem.shear_speed().as_m_s();
        // The samplers judge this from their draws.
        if self.marginals.is_none()
            && setup.slowness().iter().all(|[_, down]| down.abs() * shear < 0.2)
        {
            self.warn(
                "up_down_ambiguous",
                "the rays hardly tell up from down, so slip is mirrored or smeared along the dip",
            );
        }
        let length = self.rupture.length_km.value;
        if length > 0.8 * self.fault_length_km {
            let message = format!(
                "slip spans {length:.3} km of a fault {:.3} km long, which may be too small to hold it",
                self.fault_length_km
            );
            self.warn("slip_fills_fault", message);
        }
    }
}

/// The weighted mean and deviation of slip maps that share a grid.
#[derive(Debug, Clone, Default)]
pub(crate) struct MapStack {
    weight: f64,
    sums: Vec<[f64; 2]>,
}

impl MapStack {
    pub(crate) fn add(&mut self, map: &SlipMap, weight: f64) {
        self.sums.resize(map.slip_m().len(), [0.0; 2]);
        self.weight += weight;
        for ([first, second], slip) in self.sums.iter_mut().zip(map.slip_m()) {
            (*first, *second) = (*first + weight * slip, *second + weight * slip * slip);
        }
    }

    /// Sets the mean and deviation maps of `solution`; `like` is any map of the stack.
    pub(crate) fn store(&self, like: &SlipMap, solution: &mut Solution) -> Result<(), Error> {
        let mean = self.sums.iter().map(|sums| sums[0] / self.weight).collect();
        solution.mean_slip = SlipMap::new(*like.grid(), like.rigidity(), mean)?;
        let deviation = |sums: &[f64; 2]| {
            (sums[1] / self.weight - (sums[0] / self.weight).powi(2)).max(0.0).sqrt()
        };
        solution.slip_deviation_m = self.sums.iter().map(deviation).collect();
        Ok(())
    }
}
