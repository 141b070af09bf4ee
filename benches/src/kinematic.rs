//! Ruptures at the sizes of the two papers.

use std::f64::consts::PI;

use seis_core::summary::rms;
use seis_core::{
    Angle, Astf, EgfWindow, FaultGrid, FaultPlane, Frequency, Length, Moment, Seconds, Seed,
    SlipMap, Speed, Stress, Takeoff, Wave,
};
use seis_kinematic::mcmc::{Chain, Target};
use seis_kinematic::{Posterior, Problem, Rupture, Settings};
use seis_signal::convolve;

/// A rupture, and the rays along which it is seen.
pub struct Case {
    /// The paper whose sizes it has.
    pub name: &'static str,
    /// The source.
    pub rupture: Rupture,
    /// One for each station.
    pub rays: Vec<Takeoff>,
    /// Between the samples of an ASTF.
    pub interval: Seconds,
}

impl Case {
    /// 640 cells at 33 stations.
    pub fn petrinja() -> Self {
        Self::new("petrinja", [40, 16], 500.0, 84.0, 3.0, 1.3).seen_by(33, 90.0, 3.5, 0.1)
    }

    /// 86,600 cells at 12 stations.
    pub fn po_plain() -> Self {
        Self::new("po_plain", [433, 200], 60.0, 46.0, 0.3, 0.4).seen_by(12, 50.0, 5.7, 0.05)
    }

    /// A Hann window of slip on square cells, which breaks at 1.7 km/s from 70 % of the way down.
    fn new(
        name: &'static str,
        cells: [usize; 2],
        cell_m: f64,
        dip: f64,
        peak_m: f64,
        rise_s: f64,
    ) -> Self {
        let plane = FaultPlane::new(Angle::ZERO, Angle::degrees(dip)).unwrap();
        let [length, width] = cells.map(|count| Length::m(cell_m * count as f64));
        let grid = FaultGrid::new(plane, length, width, cells[0], cells[1]).unwrap();
        let grid = grid.with_nucleation(length / 2.0, width * 0.7).unwrap();
        let hann = |index: usize, count: usize| {
            (PI * (index + 1) as f64 / (count + 1) as f64).sin().powi(2)
        };
        let slip = (0..grid.cell_count())
            .map(|i| peak_m * hann(i % cells[0], cells[0]) * hann(i / cells[0], cells[1]));
        let slip = SlipMap::new(grid, Stress::gpa(35.0), slip.collect()).unwrap();
        let rupture = Rupture::new(slip, Speed::km_s(1.7), Seconds::new(rise_s)).unwrap();
        Self { name, rupture, rays: Vec::new(), interval: Seconds::ZERO }
    }

    fn seen_by(self, stations: u32, takeoff: f64, speed_km_s: f64, interval_s: f64) -> Self {
        let ray = |index: u32| {
            let azimuth = Angle::degrees(360.0 * f64::from(index) / f64::from(stations));
            Takeoff::new(azimuth, Angle::degrees(takeoff), Speed::km_s(speed_km_s)).unwrap()
        };
        Self { rays: (0..stations).map(ray).collect(), interval: Seconds::new(interval_s), ..self }
    }

    /// Its ASTFs, to be inverted.
    pub fn problem(&self) -> Problem {
        let (seen, slip) =
            (self.rupture.astfs(&self.rays, self.interval).unwrap(), self.rupture.slip());
        let astfs = self
            .rays
            .iter()
            .enumerate()
            .map(|(i, &ray)| seen.astf(i, &i.to_string(), Wave::P, ray).unwrap());
        let problem = Problem::new(
            astfs.collect(),
            slip.grid().plane(),
            Moment::from_nm(slip.moment_nm()).unwrap(),
        );
        problem
            .unwrap()
            .with_size(slip.grid().length(), slip.grid().width())
            .unwrap()
            .with_rigidity(slip.rigidity())
            .unwrap()
    }

    /// Synthetic records of it: a random coda as the EGF, that convolved with each ASTF, and noise.
    pub fn records(&self) -> Problem {
        const SAMPLES: usize = 600;
        const REACH: usize = 150;
        let astfs = self.problem();
        let window = |(index, astf): (usize, &Astf)| {
            let (mut random, source) = (Seed(1).stream(index as u64), astf.moment_rate());
            let white: Vec<f64> = (0..SAMPLES + 2 * REACH + 9).map(|_| random.normal()).collect();
            let egf: Vec<f64> = white.windows(10).map(|ten| ten.iter().sum()).collect();
            let centroid =
                source.iter().enumerate().map(|(lag, rate)| lag as f64 * rate).sum::<f64>()
                    / source.iter().sum::<f64>();
            let mut main = convolve(&egf, source)[REACH + centroid as usize..][..SAMPLES].to_vec();
            let noise = 0.2 * rms(&main).unwrap();
            main.iter_mut().for_each(|sample| *sample += noise * random.normal());
            EgfWindow::new(
                astf.clone(),
                main,
                egf,
                self.interval,
                Frequency::hz(0.1 / self.interval.as_s()),
            )
            .unwrap()
        };
        let windows = astfs.astfs().iter().enumerate().map(window).collect();
        Problem::from_windows(windows, astfs.plane(), astfs.moment()).unwrap()
    }
}

/// The tuned log-likelihood of the model at `point`, laid out afresh as the plain twin's is.
pub fn log_likelihood(posterior: &mut Posterior<'_>, point: &[f64]) -> f64 {
    posterior.log_prior(point).unwrap();
    posterior.log_likelihood(point)
}

/// A chain past its warm-up, and a copy of its posterior.
pub fn warm_chain<'a>(
    problem: &'a Problem,
    settings: &Settings,
) -> (Chain<Posterior<'a>>, Posterior<'a>) {
    let (posterior, start) = Posterior::new(problem, settings).unwrap();
    let mut chain = Chain::new(posterior.clone(), start, Seed(0).stream(0)).unwrap();
    chain.adapt(20_000);
    (chain, posterior)
}

/// Steps until the ASTFs have been computed once; a proposal outside the prior needs none.
pub fn evaluated_step(chain: &mut Chain<Posterior<'_>>) {
    let before = chain.evaluations();
    while chain.evaluations() == before {
        chain.step();
    }
}
