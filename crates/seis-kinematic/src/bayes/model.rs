//! From a point of the chain to slip, rupture times and rise time, with their prior.

use fearless_simd::Level;
use seis_core::summary::median;
use seis_core::{Seconds, Speed, Stream};

use super::compact::{Compact, log_normal};
use super::thin_plate::ThinPlate;
use crate::eikonal::first_arrivals;
use crate::kernel::{sum, vectorised};
use crate::lattice::{Cells, Lattice, Rectangle};
use crate::setup::Setup;
use crate::{Error, Prior, Rupture, SlipRate, Spline};

/// The logarithm of the standard deviation in time of the moment rate, over the duration of the
/// data. The speed follows from it, so that other moves keep the duration that the data demand.
/// Where the speed's range is too narrow for that, this is the speed's place in its range.
const SPREAD_IN_TIME: usize = 0;
/// The rise time's place in its range, from 0 to 1.
const RISE: usize = 1;
/// The spline's coordinates. After them come position (0 to 1) and speed of each speed point, and
/// last, where records are fitted, the EGF's corner.
const SLIP: usize = 2;

/// The cells on a side of the lattice that follows a compact spline.
const CELLS: usize = 16;
/// Records end at three corners, and these many alias only beyond five, even behind the rupture.
const CELLS_FOR_RECORDS: usize = 12;
/// The deviation of the logarithm of the local rupture speed.
const SPEED_DEVIATION: f64 = 0.25;
/// The same for the EGF's corner about its estimate. Stress drops scatter by a factor of three,
/// and a corner goes as their cube root.
const EGF_CORNER_DEVIATION: f64 = 0.35;
/// The median rise time over the duration, and the deviation of its logarithm.
const USUAL_RISE: f64 = 0.2;
const RISE_DEVIATION: f64 = 0.7;

#[derive(Debug, Clone)]
enum Pattern {
    Compact(Compact),
    ThinPlate(ThinPlate),
}

/// Calls the method that both splines have.
macro_rules! either {
    ($pattern:expr, $spline:ident => $call:expr) => {
        match $pattern {
            Pattern::Compact($spline) => $call,
            Pattern::ThinPlate($spline) => $call,
        }
    };
}

/// The model on one lattice.
#[derive(Debug, Clone)]
pub(super) struct GriddedSlip {
    pub(super) cells: Cells,
    /// Of any scale.
    pub(super) slip: Vec<f32>,
    /// The rupture time times the mean speed; the distance, if the speed is uniform.
    pub(super) path: Vec<f32>,
    pub(super) total_slip: f32,
}

impl GriddedSlip {
    pub(super) fn new(lattice: Lattice) -> Self {
        let zeros = vec![0.0; lattice.len()];
        Self { cells: Cells::new(lattice), slip: zeros.clone(), path: zeros, total_slip: 0.0 }
    }

    /// The slip-weighted mean.
    #[inline(always)]
    pub(super) fn mean(&self, values: &[f32]) -> f32 {
        sum([&self.slip, values], |[slip, value]| slip * value) / self.total_slip
    }
}

#[derive(Debug, Clone)]
pub(super) struct Model {
    level: Level,
    pattern: Pattern,
    /// Position as a fraction of the extent, and the logarithm of the relative speed.
    speed_points: Vec<[f64; 3]>,
    speeds: [f64; 2],
    rise_times: [f64; 2],
    duration: f64,
    prior: Prior,
    /// The greatest slip over the potency.
    max_slip: Option<f64>,
    pub(super) slip_rate: SlipRate,
    pub(super) gridded: GriddedSlip,
    pub(super) speed: f64,
    pub(super) rise_time: f64,
    /// The estimate of the EGF's corner in Hz, if that is an unknown.
    usual_egf_corner: Option<f64>,
    /// The EGF's corner in Hz.
    pub(super) egf_corner: Option<f64>,
}

impl Model {
    pub(super) fn new(setup: &Setup, level: Level) -> Result<Self, Error> {
        let fault = Rectangle::at([0.0; 2], setup.size);
        let cells = if setup.windows().is_empty() { CELLS } else { CELLS_FOR_RECORDS };
        let (pattern, lattice) = match setup.settings.sampling.spline {
            Spline::Compact => {
                (Pattern::Compact(Compact::new(setup)), Lattice { area: fault, counts: [cells; 2] })
            }
            Spline::ThinPlate => {
                (Pattern::ThinPlate(ThinPlate::new(setup, level)), fault.divided(setup.cell)?)
            }
        };
        let speed_points =
            setup.settings.sampling.speed_points.filter(|&count| count > 1).unwrap_or(0);
        let egf_corners: Vec<f64> = setup
            .windows()
            .iter()
            .filter_map(|window| Some(window.egf_corner()?.as_hz()))
            .collect();
        Ok(Self {
            level,
            pattern,
            speed_points: vec![[0.0; 3]; speed_points],
            speeds: setup.speed,
            rise_times: setup.rise_time,
            duration: setup.data.duration,
            prior: setup.settings.sampling.prior,
            max_slip: setup.settings.max_slip_m.map(|slip| slip / setup.problem.potency_m3()),
            slip_rate: setup.settings.slip_rate,
            gridded: GriddedSlip::new(lattice),
            speed: 0.0,
            rise_time: 0.0,
            usual_egf_corner: median(&egf_corners),
            egf_corner: None,
        })
    }

    fn slip_end(&self) -> usize {
        SLIP + either!(&self.pattern, spline => spline.dimension())
    }

    fn speed_end(&self) -> usize {
        self.slip_end() + 3 * self.speed_points.len()
    }

    pub(super) fn dimension(&self) -> usize {
        self.speed_end() + usize::from(self.usual_egf_corner.is_some())
    }

    pub(super) fn blocks(&self) -> Vec<Vec<usize>> {
        let groups = either!(&self.pattern, spline => spline.groups());
        let mut blocks: Vec<Vec<usize>> =
            groups.into_iter().map(|group| group.map(|index| SLIP + index).collect()).collect();
        blocks[0]
            .extend([SPREAD_IN_TIME, RISE].into_iter().chain(self.speed_end()..self.dimension()));
        blocks.extend(
            (self.slip_end()..self.speed_end())
                .step_by(3)
                .map(|first| (first..first + 3).collect()),
        );
        let (whole, all) = (blocks[0].clone(), blocks.concat());
        blocks.extend([whole.clone(), whole, all.clone(), all]);
        blocks
    }

    pub(super) fn jump(&self, point: &mut [f64], stream: &mut Stream) -> f64 {
        either!(&self.pattern, spline => spline.jump(&mut point[SLIP..self.slip_end()], stream))
    }

    /// A random point that the prior allows.
    pub(super) fn draw(&mut self, stream: &mut Stream) -> Result<Vec<f64>, Error> {
        for _ in 0..20_000 {
            let mut point = vec![stream.uniform(), stream.uniform()];
            point.extend(either!(&self.pattern, spline => spline.draw(stream)));
            for _ in 0..self.speed_points.len() {
                point.extend([stream.uniform(), stream.uniform(), 0.0]);
            }
            point.resize(self.dimension(), 0.0);
            if let Some((_, variance)) = self.lay_out(&point) {
                if self.speed_is_derived() {
                    let speed = between(self.speeds, point[SPREAD_IN_TIME]);
                    let spread = (variance / (speed * speed) + self.rise_variance()).sqrt();
                    point[SPREAD_IN_TIME] = (spread / self.duration).ln();
                }
                if self.realise(&point).is_some() {
                    return Ok(point);
                }
            }
        }
        Err(Error::NoModel("no slip with the given moment fits on the fault under max_slip_m; the fault is too small".into()))
    }

    /// Becomes the model at `point`, and returns its log-prior.
    pub(super) fn realise(&mut self, point: &[f64]) -> Option<f64> {
        if point.len() != self.dimension() {
            return None;
        }
        let (log_prior, variance) = self.lay_out(point)?;
        if !self.speed_is_derived() {
            self.speed = between(self.speeds, point[SPREAD_IN_TIME]);
            return (0.0..=1.0)
                .contains(&point[SPREAD_IN_TIME])
                .then(|| log_prior + self.log_prior_of_timing());
        }
        let total = (self.duration * point[SPREAD_IN_TIME].exp()).powi(2);
        let of_front = total - self.rise_variance();
        self.speed = (variance / of_front).sqrt();
        // The last term is the derivative of the speed by its coordinate.
        (self.speeds[0]..=self.speeds[1])
            .contains(&self.speed)
            .then(|| log_prior + self.log_prior_of_timing() + (self.speed * total / of_front).ln())
    }

    /// Of the speed and the rise time, per unit of each.
    fn log_prior_of_timing(&self) -> f64 {
        match self.prior {
            Prior::Uniform => 0.0,
            Prior::Scaled => {
                let rise = (self.rise_time / (USUAL_RISE * self.duration)).ln() / RISE_DEVIATION;
                log_normal(&[rise]) - (self.speed * self.rise_time).ln()
            }
        }
    }

    fn speed_is_derived(&self) -> bool {
        self.speeds[1] > 1.5 * self.speeds[0]
    }

    fn rise_variance(&self) -> f64 {
        self.slip_rate.mean_and_variance().1 * self.rise_time * self.rise_time
    }

    /// Everything but the speed: gives the log-prior so far and the variance of the path.
    fn lay_out(&mut self, point: &[f64]) -> Option<(f64, f64)> {
        let (of_slip, of_speed) = point[SLIP..self.speed_end()].split_at(self.slip_end() - SLIP);
        let of_egf = &point[self.speed_end()..];
        self.egf_corner =
            self.usual_egf_corner.map(|usual| usual * (EGF_CORNER_DEVIATION * of_egf[0]).exp());
        let inside = |value: &f64| (0.0..=1.0).contains(value);
        let of_speed = of_speed.as_chunks::<3>().0;
        if !inside(&point[RISE]) || !of_speed.iter().all(|own| own[..2].iter().all(inside)) {
            return None;
        }
        self.rise_time = between(self.rise_times, point[RISE]);
        self.speed_points.copy_from_slice(of_speed);
        let of_speed: f64 = of_speed.iter().map(|own| log_normal(&own[2..])).sum();
        vectorised(
            self.level,
            #[inline(always)]
            || {
                let log_prior = either!(&mut self.pattern, spline => spline.place(of_slip))?;
                let extent = self.extent();
                let gridded = &mut self.gridded;
                gridded.cells.cover(extent);
                grid_slip(&mut self.pattern, gridded);
                if gridded.total_slip <= 0.0 || !gridded.total_slip.is_finite() {
                    return None;
                }
                if let Some(most) = self.max_slip {
                    let most =
                        (most * gridded.cells.lattice.cell_area()) as f32 * gridded.total_slip;
                    if sum([&gridded.slip], |[slip]| (slip - most).max(0.0)) > 0.0 {
                        return None;
                    }
                }
                grid_path(&self.speed_points, extent, gridded);
                let mean = gridded.mean(&gridded.path);
                let squares = sum([&gridded.slip, &gridded.path], |[slip, path]| {
                    slip * (path - mean) * (path - mean)
                });
                Some((
                    log_prior + of_speed + log_normal(of_egf),
                    f64::from(squares / gridded.total_slip),
                ))
            },
        )
    }

    /// The rectangle on which slip is allowed.
    pub(super) fn fault(&self) -> Rectangle {
        either!(&self.pattern, spline => spline.fault)
    }

    /// The rectangle that holds the slip and the nucleation point.
    pub(super) fn extent(&self) -> Rectangle {
        match &self.pattern {
            Pattern::Compact(spline) => spline.extent(),
            Pattern::ThinPlate(spline) => spline.fault,
        }
    }

    pub(super) fn control_points(&self) -> Vec<[f64; 2]> {
        either!(&self.pattern, spline => spline.control_points())
    }

    /// Evaluates the slip of the current model on another lattice.
    pub(super) fn evaluate(&mut self, gridded: &mut GriddedSlip) {
        vectorised(
            self.level,
            #[inline(always)]
            || grid_slip(&mut self.pattern, gridded),
        );
    }

    /// The current model on `lattice`.
    pub(super) fn rupture(&mut self, setup: &Setup, lattice: Lattice) -> Result<Rupture, Error> {
        let mut gridded = GriddedSlip::new(lattice);
        self.evaluate(&mut gridded);
        let (slip, rise_time) =
            (lattice.slip_map(setup.problem, &gridded.slip)?, Seconds::new(self.rise_time));
        let rupture = if self.speed_points.is_empty() {
            Rupture::new(slip, Speed::m_s(self.speed), rise_time)
        } else {
            grid_path(&self.speed_points, self.extent(), &mut gridded);
            Rupture::from_times(
                slip,
                gridded.path.iter().map(|&path| f64::from(path) / self.speed).collect(),
                rise_time,
            )
        };
        Ok(rupture?.with_slip_rate(self.slip_rate))
    }
}

fn between([low, high]: [f64; 2], fraction: f64) -> f64 {
    low + fraction * (high - low)
}

#[inline(always)]
fn grid_slip(pattern: &mut Pattern, gridded: &mut GriddedSlip) {
    match pattern {
        Pattern::Compact(spline) => spline.evaluate(&gridded.cells, &mut gridded.slip),
        Pattern::ThinPlate(spline) => spline.evaluate(&gridded.cells.lattice, &mut gridded.slip),
    }
    gridded.total_slip = sum([&gridded.slip], |[slip]| slip);
}

#[inline(always)]
fn grid_path(speed_points: &[[f64; 3]], extent: Rectangle, gridded: &mut GriddedSlip) {
    gridded.cells.distances(&mut gridded.path);
    if speed_points.is_empty() {
        return;
    }
    // Shepard's interpolation, rounded off so that the slowness is smooth at the points.
    let [mut weights, mut sums] = [(); 2].map(|()| vec![0.0f32; gridded.path.len()]);
    let [per_x, per_z] = extent.size().map(|size| 1.0 / size as f32);
    for &[x0, z0, speed] in speed_points {
        let (x0, z0) =
            (extent.low[0] as f32 * per_x + x0 as f32, extent.low[1] as f32 * per_z + z0 as f32);
        let slowness = (-SPEED_DEVIATION * speed).exp() as f32;
        let centres = gridded.cells.x.iter().zip(&gridded.cells.z);
        for ((total, sum), (x, z)) in weights.iter_mut().zip(&mut sums).zip(centres) {
            let weight = ((x * per_x - x0).powi(2) + (z * per_z - z0).powi(2) + 0.02).powi(-2);
            (*total, *sum) = (*total + weight, *sum + weight * slowness);
        }
    }
    let slowness: Vec<f64> =
        sums.iter().zip(&weights).map(|(sum, weight)| f64::from(sum / weight)).collect();
    let times: Vec<f32> =
        first_arrivals(&gridded.cells.lattice, &slowness).iter().map(|&time| time as f32).collect();
    let scale = gridded.mean(&gridded.path) / gridded.mean(&times);
    gridded.path.iter_mut().zip(times).for_each(|(path, time)| *path = scale * time);
}
