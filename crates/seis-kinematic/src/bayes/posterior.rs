//! The posterior of a rupture model m given the data d:
//!
//! p(m | d) ∝ p(m) exp(−χ²(m) / 2).
//!
//! [`Model`] is m and its prior p(m). Along a ray of slowness **p**, m has the spectrum
//!
//! a(ω) = S(ω) Σⱼ Dⱼ exp(−iω (Tⱼ − **p** · **x**ⱼ)) / Σⱼ Dⱼ,
//!
//! for the slip Dⱼ, rupture time Tⱼ and place **x**ⱼ of cell j, and the slip rate S. χ² compares
//! that with the ASTFs ([`AstfLikelihood`]), or with the records ([`RecordLikelihood`]) once it is
//! divided by the spectrum of the EGF's own pulse.

use std::f64::consts::TAU;
use std::sync::Arc;

use fearless_simd::Level;
use nalgebra::{Complex, Vector3};
use seis_core::{FaultPlane, Stream, Ticker};

use super::astf_likelihood::{AstfLikelihood, Prediction, Purpose, Scratch};
use super::harmonics::{self, BINS, CENTRE};
use super::model::Model;
use super::record_likelihood::{self, RecordLikelihood, Reference};
use crate::kernel::{Binner, LANES, Row, WIDE, product, vectorised};
use crate::mcmc::Target;
use crate::setup::Setup;
use crate::{Error, Problem, RecordFit, Rupture, Settings};

/// What χ² compares a model with.
#[derive(Debug, Clone)]
pub(super) enum Misfit {
    Astfs(Arc<AstfLikelihood>),
    Records(Arc<RecordLikelihood>),
}

/// A set of rays, and what the last model predicts along them.
#[derive(Debug, Clone)]
struct Rays {
    binner: Binner,
    spikes: Vec<f32>,
    prediction: Prediction,
}

impl Rays {
    fn new(setup: &Setup, level: Level, slowness: &[[f64; 2]]) -> Self {
        Self {
            binner: Binner::new(level, slowness, setup.data.window / BINS as f64, BINS),
            spikes: vec![0.0; slowness.len() * BINS],
            prediction: Prediction {
                harmonics: vec![[0.0; WIDE]; slowness.len()],
                time: 0.0,
                place: Vector3::zeros(),
            },
        }
    }
}

/// Which rays are predicted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Along {
    All,
    Few,
}

/// The posterior density that the samplers explore, as a [`Target`] for a sampler of your own.
///
/// What its coordinates mean is private; [`rupture`](Self::rupture) turns them into a model.
#[derive(Debug, Clone)]
pub struct Posterior<'a> {
    setup: Arc<Setup<'a>>,
    level: Level,
    plane: FaultPlane,
    pub(super) model: Model,
    pub(super) misfit: Misfit,
    transform: Vec<Row>,
    all: Rays,
    /// Those of the surrogate, if there is one.
    few: Option<Rays>,
    scratch: Scratch,
    record_scratch: record_likelihood::Scratch,
}

impl<'a> Posterior<'a> {
    /// The posterior, and a model that fits well. It runs the annealing that sets the likelihood.
    pub fn new(problem: &'a Problem, settings: &Settings) -> Result<(Self, Vec<f64>), Error> {
        let pilot =
            super::Pilot::run(&Setup::new(problem, settings)?, &Ticker::new(&seis_core::Silent))?;
        Ok((pilot.posterior, pilot.best))
    }

    /// With a first guess of the errors.
    pub(super) fn untuned(setup: &Setup<'a>, level: Level) -> Result<Self, Error> {
        let slowness = setup.slowness();
        let few = |rays: Vec<usize>| {
            Rays::new(setup, level, &rays.iter().map(|&ray| slowness[ray]).collect::<Vec<_>>())
        };
        Ok(Self {
            setup: Arc::new(setup.clone()),
            level,
            plane: setup.problem.plane(),
            model: Model::new(setup, level)?,
            misfit: Misfit::Astfs(AstfLikelihood::new(setup, None, Purpose::Search)?.into()),
            transform: harmonics::binned_transform(),
            all: Rays::new(setup, level, &slowness),
            few: record_likelihood::surrogate_rays(setup).map(few),
            scratch: Scratch::default(),
            record_scratch: Default::default(),
        })
    }

    /// The model at `point`, on cells of the size that the settings give.
    pub fn rupture(&mut self, point: &[f64]) -> Result<Rupture, Error> {
        self.visit(point)?;
        let lattice = self.model.fault().divided(self.setup.cell)?;
        self.model.rupture(&self.setup, lattice)
    }

    pub(super) fn visit(&mut self, point: &[f64]) -> Result<(), Error> {
        self.model
            .realise(point)
            .map(drop)
            .ok_or_else(|| Error::NoModel("the point lies outside the prior".into()))
    }

    pub(super) fn log_likelihood_at(&mut self, point: &[f64]) -> f64 {
        self.log_prior(point).map_or(f64::NEG_INFINITY, |_| self.log_likelihood(point))
    }

    /// Estimates the errors from the residuals of the model at `point`.
    pub(super) fn tune(&mut self, point: &[f64], purpose: Purpose) -> Result<(), Error> {
        self.visit(point)?;
        self.misfit = if self.setup.windows().is_empty() {
            self.predict(Along::All, self.slip_rate());
            Misfit::Astfs(
                AstfLikelihood::new(&self.setup, Some(&self.all.prediction), purpose)?.into(),
            )
        } else {
            Misfit::Records(RecordLikelihood::new(&self.setup, &self.reference(), purpose)?.into())
        };
        Ok(())
    }

    /// The records beside those that the current model predicts.
    pub(super) fn record_fits(&self) -> Vec<RecordFit> {
        self.reference().record_fits(&self.setup)
    }

    fn reference(&self) -> Reference {
        Reference::new(&self.setup, &self.model, self.relative_slip_rate())
    }

    /// The log-likelihood of `point` in double precision, with each cell's phase summed and each
    /// matrix applied as the formulas read. It is there to check and to time the tuned one against.
    /// `None` outside the prior, and where ASTFs are fitted.
    pub fn log_likelihood_plain(&mut self, point: &[f64]) -> Option<f64> {
        self.model.realise(point)?;
        let Misfit::Records(likelihood) = &self.misfit else { return None };
        Some(-0.5 * likelihood.chi_squared_plain(&self.reference()))
    }

    /// S(ω) at each harmonic, about its own centroid.
    fn slip_rate(&self) -> [Complex<f64>; LANES] {
        self.model.slip_rate.harmonics(TAU * self.model.rise_time / self.setup.data.window)
    }

    /// S(ω) over the spectrum of the EGF's pulse, which is Brune's, 1 / (1 + i f / fc)².
    fn relative_slip_rate(&self) -> [Complex<f64>; LANES] {
        let mut rate = self.slip_rate();
        if let Some(corner_hz) = self.model.egf_corner {
            let step = 1.0 / (self.setup.data.window * corner_hz);
            // The turn of phase takes out the delay of the pulse's centroid.
            let (turn, mut phase) = (Complex::cis(-2.0 * step), Complex::from(1.0));
            for (harmonic, rate) in (1..).zip(&mut rate) {
                phase *= turn;
                let factor = Complex::new(1.0, f64::from(harmonic) * step);
                *rate *= factor * factor * phase;
            }
        }
        rate
    }

    /// Sets `prediction` to a(ω) along each ray, with `rate` for S(ω).
    fn predict(&mut self, along: Along, rate: [Complex<f64>; LANES]) {
        let Self { model, all, few, level, .. } = self;
        let Rays { binner, spikes, prediction } =
            few.as_mut().filter(|_| along == Along::Few).unwrap_or(all);
        let (gridded, window) = (&model.gridded, self.setup.data.window);
        let slowness = (BINS as f64 / (window * model.speed)) as f32;

        let (real, imaginary) =
            (rate.map(|value| value.re as f32), rate.map(|value| value.im as f32));
        let [x, z, path] = vectorised(
            *level,
            #[inline(always)]
            || {
                let cells = &gridded.cells;
                let (x, z, path) =
                    (gridded.mean(&cells.x), gridded.mean(&cells.z), gridded.mean(&gridded.path));
                binner.anchor(x, z, CENTRE as f32 - slowness * path);
                binner.add(
                    [&cells.x, &cells.z, &gridded.path, &gridded.slip],
                    slowness,
                    1.0 / gridded.total_slip,
                );
                binner.finish(spikes);
                product(*level, spikes, &self.transform, &mut prediction.harmonics);
                for row in &mut prediction.harmonics {
                    for k in 0..LANES {
                        let (a, b) = (row[k], row[k + LANES]);
                        (row[k], row[k + LANES]) =
                            (a * real[k] - b * imaginary[k], a * imaginary[k] + b * real[k]);
                    }
                }
                [x, z, path].map(f64::from)
            },
        );
        prediction.time =
            path / model.speed + model.slip_rate.mean_and_variance().0 * model.rise_time;
        prediction.place = self.plane.along_strike() * x + self.plane.down_dip() * z;
    }
}

impl Target for Posterior<'_> {
    fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
        self.model.realise(point)
    }

    fn log_likelihood(&mut self, _: &[f64]) -> f64 {
        self.predict(
            Along::All,
            match self.misfit {
                Misfit::Astfs(_) => self.slip_rate(),
                Misfit::Records(_) => self.relative_slip_rate(),
            },
        );
        let Self { level, all: Rays { prediction, .. }, scratch, record_scratch, .. } = self;
        -0.5 * match &self.misfit {
            Misfit::Astfs(astfs) => astfs.chi_squared(*level, prediction, scratch),
            Misfit::Records(records) => {
                records.chi_squared(*level, &prediction.harmonics, record_scratch)
            }
        }
    }

    fn surrogate(&mut self, _: &[f64]) -> Option<f64> {
        if self.few.is_none() || matches!(self.misfit, Misfit::Astfs(_)) {
            return None;
        }
        self.predict(Along::Few, self.relative_slip_rate());
        let Self { misfit: Misfit::Records(records), few: Some(few), .. } = self else {
            return None;
        };
        Some(
            -0.5 * records.surrogate.as_ref()?.chi_squared(
                self.level,
                &few.prediction.harmonics,
                &mut self.record_scratch,
            ),
        )
    }

    fn blocks(&self, _: usize) -> Vec<Vec<usize>> {
        self.model.blocks()
    }

    fn jump(&self, point: &mut [f64], stream: &mut Stream) -> Option<f64> {
        (point.len() == self.model.dimension()).then(|| self.model.jump(point, stream))
    }
}

/// The prior alone.
impl Target for Model {
    fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
        self.realise(point)
    }

    fn log_likelihood(&mut self, _: &[f64]) -> f64 {
        0.0
    }

    fn blocks(&self, _: usize) -> Vec<Vec<usize>> {
        Model::blocks(self)
    }

    fn jump(&self, point: &mut [f64], stream: &mut Stream) -> Option<f64> {
        Some(Model::jump(self, point, stream))
    }
}

#[cfg(test)]
mod tests {
    use seis_core::{Angle, Astf, Length, Moment, Seconds, Seed, Speed, Takeoff, Wave};

    use super::*;
    use crate::{SlipRate, Spline};

    #[test]
    fn the_harmonics_of_a_step_match_the_plain_forward_model_at_every_simd_level() {
        let astfs = (0..7).map(|index| {
            let ray = Takeoff::new(
                Angle::degrees(50.0 * index as f64),
                Angle::degrees(20.0 + 20.0 * index as f64),
                Speed::km_s(3.5),
            );
            let rate = vec![0.0, 1.0, 2.0, 3.0, 2.0, 1.0, 0.0];
            Astf::new(
                &index.to_string(),
                Wave::S,
                ray.unwrap(),
                Seconds::ZERO,
                Seconds::new(2.0),
                rate,
            )
            .unwrap()
        });
        let problem =
            Problem::new(astfs.collect(), "130/60".parse().unwrap(), Moment::from_mw(6.0).unwrap())
                .unwrap();
        let problem = problem.with_size(Length::km(12.0), Length::km(8.0)).unwrap();
        for (spline, slip_rate, speed_points) in [
            (Spline::Compact, SlipRate::Brune, 0),
            (Spline::ThinPlate, SlipRate::Triangle, 0),
            (Spline::Compact, SlipRate::Hann, 3),
        ] {
            let mut settings = Settings {
                slip_rate,
                speed_km_s: Some([2.0, 3.4]),
                rise_time_s: Some([1.0, 3.0]),
                ..Settings::default()
            };
            (settings.sampling.spline, settings.sampling.speed_points) =
                (spline, Some(speed_points));
            let setup = Setup::new(&problem, &settings).unwrap();
            for (seed, level) in seis_tests::simd_levels().into_iter().enumerate() {
                let mut posterior = Posterior::untuned(&setup, level).unwrap();
                let point = posterior.model.draw(&mut Seed(3).stream(seed as u64)).unwrap();
                let plain = posterior
                    .rupture(&point)
                    .unwrap()
                    .astfs_plain(&setup.rays(), Seconds::new(0.02))
                    .unwrap();
                posterior.predict(Along::All, posterior.slip_rate());
                let prediction = &posterior.all.prediction;
                for ((row, rates), ray) in
                    prediction.harmonics.iter().zip(&plain.moment_rate_nm_s).zip(setup.rays())
                {
                    let centroid = prediction.time - ray.slowness_s_m().dot(&prediction.place);
                    for k in 0..LANES {
                        let omega = TAU * (k + 1) as f64 / setup.data.window;
                        let part = |wave: fn(f64) -> f64| {
                            let phase = |index: usize| {
                                -omega * (plain.start_s + 0.02 * index as f64 - centroid)
                            };
                            rates
                                .iter()
                                .enumerate()
                                .map(|(i, rate)| rate * wave(phase(i)))
                                .sum::<f64>()
                                / rates.iter().sum::<f64>()
                        };
                        let error = (part(f64::cos) - f64::from(row[k]))
                            .hypot(part(f64::sin) - f64::from(row[k + LANES]));
                        assert!(error < 0.03, "{spline:?}, harmonic {k}: {error}");
                    }
                }
            }
        }
    }
}
