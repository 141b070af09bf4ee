//! The second moments of the source in space and time (McGuire 2004).
//!
//! Along a ray whose slowness in the fault is **p**, the variance of the ASTF is
//!
//! σ²(**p**) = μ⁰² − 2 **p** · **μ**¹¹ + **p** · **μ**²⁰ **p**,
//!
//! whatever the slip and the front are like. So six numbers follow from the ASTFs' widths.

mod crack;
mod posterior;

use nalgebra::{Matrix2, Vector2};
use seis_core::{Estimate, Moment};
use serde::{Deserialize, Serialize};

pub(crate) use crack::solve;
pub(crate) use posterior::Posterior;

use crate::dimensions::crack_pa;
use crate::lattice::Lattice;
use crate::line::DurationFit;
use crate::setup::Setup;
use crate::{Error, Problem, Settings, Solution};

/// The slip model is said to disagree outside this central share of the draws.
const AGREEMENT_LEVEL: f64 = 0.99;
/// And then only by more than this share of the duration or the length, or of the S speed in the
/// centroid's velocity, since the best model is itself one draw.
const AGREEMENT_MARGIN: f64 = 0.1;

/// The extent of the source in time and on the fault, with no form given to the slip.
///
/// Sizes are twice the standard deviation, so uniform slip of length L has 0.58 L. Each is a
/// posterior median with its central interval.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SecondMoments {
    /// τc = 2 √μ⁰².
    pub duration_s: Estimate,
    /// Lc, from the greater eigenvalue of **μ**²⁰. It need not lie along the strike.
    pub length_km: Estimate,
    /// Wc, from the lesser.
    pub width_km: Estimate,
    /// The speed v₀ of the centroid of the moment rate, |**μ**¹¹| / μ⁰². A symmetric rupture has none.
    pub centroid_speed_km_s: Estimate,
    /// The part of that velocity along the strike.
    pub centroid_velocity_along_strike_km_s: Estimate,
    /// Its part down the dip.
    pub centroid_velocity_down_dip_km_s: Estimate,
    /// v₀ τc / Lc: zero for a symmetric rupture, and one for a unilateral one with no rise time.
    pub directivity_ratio: Estimate,
    /// That of a circular crack with the area π Lc Wc.
    pub stress_drop_mpa: Estimate,
    /// Whether the ASTFs' widths vary with direction by more than their errors. If not, only the
    /// duration is measured, and the sizes are upper bounds.
    pub has_directivity: bool,
    /// Each ASTF's own τc, beside that of the best moments.
    pub durations: Vec<DurationFit>,
}

/// The second moments of the ASTFs of `problem` (McGuire 2004, Bulletin of the Seismological
/// Society of America 94, 377-393). Of `settings` it takes the seed, the level and the weights.
///
/// ```
/// use seis_core::{Angle, Astf, Moment, Seconds, Speed, Takeoff, Wave};
/// use seis_kinematic::{Problem, Settings, second_moments};
///
/// // Haskell's line: 6 km, broken northwards at 2 km/s, gives a boxcar of 3 s less the delay.
/// let mut astfs = Vec::new();
/// for azimuth in (0..360).step_by(20).map(f64::from) {
///     let ray = Takeoff::new(Angle::degrees(azimuth), Angle::degrees(90.0), Speed::km_s(3.4))?;
///     let samples = 100.0 * (3.0 - 6.0 / 3.4 * azimuth.to_radians().cos());
///     let rate = vec![1.0; samples.round() as usize];
///     astfs.push(Astf::new(&azimuth.to_string(), Wave::S, ray, Seconds::ZERO, Seconds::new(0.01), rate)?);
/// }
/// let problem = Problem::new(astfs, "0/90".parse()?, Moment::from_mw(5.5)?)?;
/// let moments = second_moments(&problem, &Settings::default())?;
/// assert!(moments.duration_s.contains(3.0 / 3f64.sqrt()));
/// assert!((moments.centroid_velocity_along_strike_km_s.value - 2.0).abs() < 0.2);
/// # Ok::<(), seis_kinematic::Error>(())
/// ```
///
/// # Errors
///
/// If a setting is out of range, or the fault of `problem` is too small for its moment.
pub fn second_moments(problem: &Problem, settings: &Settings) -> Result<SecondMoments, Error> {
    let setup = Setup::new(problem, settings)?;
    Posterior::sample(&setup)?.summary(problem.moment(), settings.level)
}

/// The six central moments, in seconds and in metres along strike and down dip.
#[derive(Debug, Clone, Copy)]
struct Moments {
    /// μ⁰².
    time: f64,
    /// μ¹¹.
    mixed: Vector2<f64>,
    /// μ²⁰.
    space: Matrix2<f64>,
}

impl Moments {
    /// Of cells given as weight, place and time.
    fn of_cells(cells: impl Iterator<Item = (f64, Vector2<f64>, f64)> + Clone) -> Self {
        let total: f64 = cells.clone().map(|(weight, ..)| weight).sum();
        let centroid: Vector2<f64> =
            cells.clone().map(|(weight, place, _)| place * weight / total).sum();
        let delay: f64 = cells.clone().map(|(weight, _, time)| time * weight / total).sum();
        let mut moments = Self { time: 0.0, mixed: Vector2::zeros(), space: Matrix2::zeros() };
        for (weight, place, time) in cells {
            let (share, place, time) = (weight / total, place - centroid, time - delay);
            moments.time += share * time * time;
            moments.mixed += share * time * place;
            moments.space += share * place * place.transpose();
        }
        moments
    }

    /// Of the best model of `solution`.
    fn of_model(solution: &Solution) -> Self {
        let places: Vec<[f64; 2]> = Lattice::of(solution.slip.grid()).points().collect();
        let cells = solution.slip.slip_m().iter().zip(&places).zip(&solution.rupture_time_s);
        let front =
            Self::of_cells(cells.map(|((&slip, &place), &time)| (slip, place.into(), time)));
        let rise =
            solution.settings.slip_rate.mean_and_variance().1 * solution.best.rise_time_s.powi(2);
        Self { time: front.time + rise, ..front }
    }

    fn duration_s(&self) -> f64 {
        2.0 * self.time.sqrt()
    }

    /// Lc and Wc.
    fn sizes_km(&self) -> [f64; 2] {
        let mean = self.space.trace() / 2.0;
        let half_difference = (mean * mean - self.space.determinant()).max(0.0).sqrt();
        [mean + half_difference, mean - half_difference]
            .map(|variance| 2e-3 * variance.max(0.0).sqrt())
    }

    fn velocity_km_s(&self) -> Vector2<f64> {
        self.mixed / self.time / 1e3
    }
}

impl Posterior {
    fn estimate(&self, level: f64, value: impl Fn(&Moments) -> f64) -> Result<Estimate, Error> {
        Estimate::from_draws(&self.draws.iter().map(value).collect::<Vec<_>>(), level)
            .ok_or_else(|| Error::NoModel("the second moments have no draws".into()))
    }

    fn summary(&self, moment: Moment, level: f64) -> Result<SecondMoments, Error> {
        let stress_drop_mpa = |moments: &Moments| {
            let [length, width] = moments.sizes_km();
            crack_pa(moment.as_nm(), std::f64::consts::PI * length * width * 1e6) / 1e6
        };
        Ok(SecondMoments {
            duration_s: self.estimate(level, Moments::duration_s)?,
            length_km: self.estimate(level, |it| it.sizes_km()[0])?,
            width_km: self.estimate(level, |it| it.sizes_km()[1])?,
            centroid_speed_km_s: self.estimate(level, |it| it.velocity_km_s().norm())?,
            centroid_velocity_along_strike_km_s: self.estimate(level, |it| it.velocity_km_s().x)?,
            centroid_velocity_down_dip_km_s: self.estimate(level, |it| it.velocity_km_s().y)?,
            directivity_ratio: self.estimate(level, |it| {
                it.velocity_km_s().norm() * it.duration_s() / it.sizes_km()[0]
            })?,
            stress_drop_mpa: self.estimate(level, stress_drop_mpa)?,
            has_directivity: self.has_directivity,
            durations: self.durations.clone(),
        })
    }

    /// Stores the moments in `solution`, and warns where its best model disagrees with them.
    pub(crate) fn add_to(&self, setup: &Setup, solution: &mut Solution) -> Result<(), Error> {
        solution.second_moments = Some(self.summary(setup.problem.moment(), setup.settings.level)?);
        if !self.has_directivity {
            solution.warn(
                "size_unresolved",
                "the ASTFs' widths vary with direction by no more than their errors, so they do not confirm the model's size, speed or direction",
            );
        }
        let (model, shear_km_s) =
            (Moments::of_model(solution), setup.problem.shear_speed().as_km_s());
        type Measure = fn(&Moments) -> f64;
        let measures: [(&str, Measure, &str, f64); 4] = [
            ("duration", Moments::duration_s, "s", model.duration_s()),
            ("length", |it| it.sizes_km()[0], "km", model.sizes_km()[0]),
            ("centroid velocity along strike", |it| it.velocity_km_s().x, "km/s", shear_km_s),
            ("centroid velocity down dip", |it| it.velocity_km_s().y, "km/s", shear_km_s),
        ];
        let mut disagreements = Vec::new();
        for (name, measure, unit, scale) in measures {
            let (value, range) = (measure(&model), self.estimate(AGREEMENT_LEVEL, measure)?);
            if (range.low - value).max(value - range.high) > AGREEMENT_MARGIN * scale {
                let measured = self.estimate(setup.settings.level, measure)?;
                disagreements.push(format!("its {name} is {value:.3} {unit} against {measured}"));
            }
        }
        if !disagreements.is_empty() {
            let message = format!(
                "the slip model disagrees with the second moments, so its form or the plane may not suit this rupture: {}",
                disagreements.join("; ")
            );
            solution.warn("moments_disagree", message);
        }
        Ok(())
    }
}
