//! What every method starts from: the problem, with each open choice made from the data.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use seis_core::scaling::{self, FaultStyle};
use seis_core::summary::{azimuthal_gap_deg, median};
use seis_core::{EgfWindow, Takeoff, Warning, check};

use crate::covariance::{leading_eigenvectors, ray_correlation};
use crate::data::Data;
use crate::dimensions::crack_pa;
use crate::lattice::{Rectangle, slowness_in};
use crate::problem::station_count;
use crate::{Error, Fit, Likelihood, Method, Problem, Settings, Spline};

/// Few earthquakes drop more stress than this, and none ten times as much.
const HIGH_STRESS_PA: f64 = 100e6;

/// Records may show a weak tail that their ASTFs' durations miss, so their fault is this much larger.
const TAIL_MARGIN: f64 = 1.3;

#[derive(Debug, Clone)]
pub(crate) struct Setup<'a> {
    pub(crate) problem: &'a Problem,
    /// With what the data chose filled in.
    pub(crate) settings: Settings,
    pub(crate) data: Data<'a>,
    /// The length and width of the fault, in m.
    pub(crate) size: [f64; 2],
    /// In m/s.
    pub(crate) speed: [f64; 2],
    pub(crate) rise_time: [f64; 2],
    pub(crate) timing_error: f64,
    /// In m.
    pub(crate) cell: f64,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(problem: &'a Problem, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        let supports: Vec<f64> = fitted_windows(problem, settings)
            .iter()
            .map(|window| window.reach() as f64 * window.interval().as_s())
            .collect();
        let data = Data::new(problem.astfs(), settings.weights, median(&supports).unwrap_or(0.0));
        let duration =
            check::within("median duration of the ASTFs (s)", data.duration, 1e-6, 2000.0)?;
        for record in &data.records {
            let name = format!(
                "time (s) of the pulse in the {} ASTF of {}",
                record.astf.wave(),
                record.astf.station()
            );
            let time = record.pulse.centroid;
            check::that(&name, time, time.abs() <= 30.0 * duration, || {
                format!(
                    "within {:.3} of zero, the arrival from the nucleation point",
                    30.0 * duration
                )
            })?;
        }
        let margin = if supports.is_empty() { 1.0 } else { TAIL_MARGIN };
        let size = fault_size(problem, margin * duration);
        check_fault(problem, settings, size)?;

        let mut settings = settings.clone();
        let shear = problem.shear_speed().as_km_s();
        let speed = *settings.speed_km_s.get_or_insert([0.25 * shear, shear]);
        let rise_time = *settings.rise_time_s.get_or_insert([0.03 * duration, 0.9 * duration]);
        check::that(
            "upper end of rise_time_s",
            rise_time[1],
            rise_time[1] <= 20.0 * duration,
            || format!("at most 20 times the duration of the ASTFs, which is {duration:.3} s"),
        )?;
        let timing_error = *settings.timing_error_s.get_or_insert(0.1 * duration);
        let cell = match (settings.method.is_sampler(), settings.sampling.spline) {
            (true, Spline::Compact) => size[0].max(size[1]) / 128.0,
            (true, Spline::ThinPlate) => (size[0] * size[1] / 640.0).sqrt(),
            (false, _) => (size[0] * size[1] / 4096.0).sqrt(),
        };
        let cell = 1e3 * *settings.cell_size_km.get_or_insert(cell / 1e3);
        Rectangle::at([0.0; 2], size).divided(cell)?;
        match settings.method {
            Method::VariableSpeed => _ = settings.sampling.speed_points.get_or_insert(4),
            Method::Multiscale => _ = settings.multiscale.interval_s.get_or_insert(duration / 40.0),
            _ => {}
        }
        let speed = speed.map(|speed| 1e3 * speed);
        Ok(Self { problem, settings, data, size, speed, rise_time, timing_error, cell })
    }

    /// The records to fit; none if the ASTFs are fitted.
    pub(crate) fn windows(&self) -> &'a [EgfWindow] {
        fitted_windows(self.problem, &self.settings)
    }

    pub(crate) fn rays(&self) -> Vec<Takeoff> {
        self.problem.astfs().iter().map(|astf| astf.takeoff()).collect()
    }

    /// Of each ASTF, in the fault.
    pub(crate) fn slowness(&self) -> Vec<[f64; 2]> {
        slowness_in(self.problem.plane(), &self.rays())
    }

    /// The correlation between the errors of each two rays.
    pub(crate) fn ray_correlations(&self) -> DMatrix<f64> {
        let speed = self.problem.shear_speed().as_m_s();
        let rays: Vec<_> = self.rays().iter().map(|ray| ray.slowness_s_m() * speed).collect();
        DMatrix::from_fn(rays.len(), rays.len(), |i, j| ray_correlation(rays[i], rays[j]))
    }

    /// Each ray's part in the `count` leading patterns of an error with that correlation.
    pub(crate) fn ray_modes(&self, count: usize) -> DMatrix<f64> {
        let (variances, mut modes) = leading_eigenvectors(self.ray_correlations(), count);
        for (mut mode, variance) in modes.column_iter_mut().zip(variances) {
            mode *= variance.sqrt();
        }
        modes
    }

    pub(crate) fn placement(&self) -> Placement {
        let fixed = self.problem.nucleation().map(|(along, down)| [along.as_m(), down.as_m()]);
        Placement { size: self.size, headroom: self.problem.headroom_m(), fixed }
    }

    /// What the geometry alone gives cause to say.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let mut warnings = coverage_warnings(self.problem.astfs());
        let stress = crack_pa(self.problem.moment().as_nm(), self.size[0] * self.size[1]);
        if stress > HIGH_STRESS_PA {
            let message = format!(
                "the fault is small for the moment: even if all of it slips, the stress drop is {:.0} MPa",
                stress / 1e6
            );
            warnings.push(Warning::new("fault_too_small", message));
        }
        let cut = self.data.records.iter().filter(|record| {
            !(record.window.contains(&record.pulse.onset)
                && record.window.contains(&record.pulse.end))
        });
        let cut: Vec<String> =
            cut.map(|record| format!("{} {}", record.astf.station(), record.astf.wave())).collect();
        if !cut.is_empty() {
            let message = format!(
                "these ASTFs last far longer than the rest, and only {:.3} s of each is fitted: {}",
                self.data.window,
                cut.join(", ")
            );
            warnings.push(Warning::new("astf_truncated", message));
        }
        warnings
    }
}

fn fitted_windows<'a>(problem: &'a Problem, settings: &Settings) -> &'a [EgfWindow] {
    let Settings { fit, method, sampling, .. } = settings;
    let fits_records = *fit == Fit::Records
        && method.is_sampler()
        && sampling.likelihood == Likelihood::Calibrated;
    if fits_records { problem.windows() } else { &[] }
}

/// Where the fault may lie around the nucleation point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Placement {
    pub(crate) size: [f64; 2],
    /// The distance up dip to the free surface.
    pub(crate) headroom: f64,
    /// The nucleation point, from the top corner.
    pub(crate) fixed: Option<[f64; 2]>,
}

impl Placement {
    /// The fault whose centre is nearest to `centre`.
    pub(crate) fn around(self, centre: [f64; 2]) -> Rectangle {
        let most = [self.size[0], self.size[1].min(self.headroom)];
        let free = [0, 1].map(|axis| (self.size[axis] / 2.0 - centre[axis]).clamp(0.0, most[axis]));
        Rectangle::at(self.fixed.unwrap_or(free).map(|offset| -offset), self.size)
    }
}

pub(crate) fn coverage_warnings(astfs: &[seis_core::Astf]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let stations = station_count(astfs);
    if stations < 6 {
        let message =
            format!("only {stations} stations have ASTFs, so directivity is weakly constrained");
        warnings.push(Warning::new("few_stations", message));
    }
    let azimuths: Vec<f64> =
        astfs.iter().map(|astf| astf.takeoff().azimuth().as_degrees()).collect();
    if let Some(gap) = azimuthal_gap_deg(&azimuths).filter(|&gap| gap > 180.0) {
        let message = format!(
            "the stations lie to one side (azimuthal gap {gap:.0}°), so the direction of rupture trades off against its duration"
        );
        warnings.push(Warning::new("one_sided_coverage", message));
    }
    warnings
}

fn fault_size(problem: &Problem, duration: f64) -> [f64; 2] {
    if let Some((length, width)) = problem.size() {
        return [length.as_m(), width.as_m()];
    }
    let crack_radius = (7.0 / 16.0 * problem.moment().as_nm() / HIGH_STRESS_PA).cbrt();
    let least = 1.01 * PI.sqrt() * crack_radius;
    let length = (1.5 * problem.shear_speed().as_m_s() * duration).max(least);
    let usual_width =
        1e3 * scaling::wells_coppersmith(problem.moment(), FaultStyle::Any).width_km.value;
    [length, length.min(3.0 * usual_width).max(least)]
}

fn check_fault(
    problem: &Problem,
    settings: &Settings,
    [length, width]: [f64; 2],
) -> Result<(), Error> {
    if let Some((along, down)) = problem.nucleation() {
        check::within("nucleation point along strike (km)", along.as_km(), 0.0, length / 1e3)?;
        check::within("nucleation point down dip (km)", down.as_km(), 0.0, width / 1e3)?;
        let headroom = problem.headroom_m();
        check::that(
            "nucleation point down dip (km)",
            down.as_km(),
            down.as_m() <= headroom * (1.0 + 1e-9),
            || format!("at most {:.3}, or the fault rises above the surface", headroom / 1e3),
        )?;
    }
    let mean_slip_m = problem.potency_m3() / (length * width);
    let stress = crack_pa(problem.moment().as_nm(), length * width);
    let limit = match settings.max_slip_m {
        // Slip that falls to zero on the edges peaks well above its mean.
        Some(most) if 1.5 * mean_slip_m > most => format!("max_slip_m is {most}"),
        _ if stress > 10.0 * HIGH_STRESS_PA => format!("a stress drop of {:.0} MPa", stress / 1e6),
        _ => return Ok(()),
    };
    Err(Error::FaultTooSmall { length_km: length / 1e3, width_km: width / 1e3, mean_slip_m, limit })
}
