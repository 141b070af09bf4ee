//! The sum over wavenumbers, at each frequency.

use std::f64::consts::TAU;
use std::ops::{Add, Range, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use rayon::prelude::*;
use seis_core::{Complex, Observer, Ticker};
use seis_signal::Fft;

use super::greens::{GreensFunctions, TERMS, Timing};
use super::kernel::{Kernel, Responses};
use super::lanes::{LANES, Lanes};
use super::layers::{Layer, Stack};
use super::plain;
use super::problem::{Problem, Settings};
use crate::Error;

/// The order of the Bessel function in each term.
pub(super) const ORDERS: [usize; TERMS] = [0, 0, 1, 2, 1, 1, 0, 2, 1, 3];
/// Wavenumbers end where a wave from the source has decayed by exp(−20) at the surface.
const DECAY_TO_SURFACE: f64 = 20.0;
/// Or they fade out beyond the last pole, over this many radians of the nearest receiver's Bessel function.
const FADE_RADIANS: f64 = 80.0;
/// The band limit rings for this many periods of the highest frequency ahead of an arrival.
const PRECURSOR_PERIODS: f64 = 12.0;
/// From metres per N m of km, GPa and their products.
pub(super) const TO_SI: f64 = 1e-15;
const MOST_TABLE_ENTRIES: f64 = 3e7;
const MOST_WORK: f64 = 5e10;

/// The ten integrands, before their Bessel functions.
#[inline(always)]
pub(super) fn terms<T: Copy + Add<Output = T> + Sub<Output = T>>(
    responses: Responses<T>,
) -> [T; TERMS] {
    let Responses {
        vertical_dipole: [v_zz, u_zz],
        horizontal_dipole: [v_h, u_h],
        vertical_shear: [v_1, u_1],
        transverse: [w_1, w_2],
    } = responses;
    [u_zz, u_h, u_1, u_h, v_zz, v_h, w_1 + v_1, w_1 - v_1, w_2 + v_h, w_2 - v_h]
}

pub(super) struct Plan<'a> {
    problem: &'a Problem,
    pub(super) settings: &'a Settings,
    pub(super) stack: Stack<Layer>,
    pub(super) timings: Vec<Timing>,
    pub(super) frequencies: usize,
    /// The step of wavenumber, in rad/km.
    pub(super) step: f64,
    /// J₀ to J₃, by block of wavenumbers and then by receiver.
    bessel: Vec<[[f64; LANES]; 4]>,
}

/// A smooth step from 0 at `x` = 0 to 1 at `x` = 1.
#[inline(always)]
fn ramp(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * x * x * (35.0 + x * (-84.0 + x * (70.0 - 20.0 * x)))
}

/// The wavenumbers of one frequency, with their weights.
pub(super) struct Sweep {
    pub(super) blocks: Range<usize>,
    step: f64,
    /// Where the weight starts to rise from zero and where it has fallen back, each with the
    /// inverse of the ramp's width.
    rise: (f64, f64),
    fall: (f64, f64),
}

impl Sweep {
    #[inline(always)]
    pub(super) fn wavenumbers_and_weights(&self, block: usize) -> [[f64; LANES]; 2] {
        let (mut wavenumbers, mut weights) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let k = (block * LANES + lane) as f64 * self.step;
            // The first point carries the end correction of the trapezoidal rule.
            let area = k.max(self.step / 12.0) * self.step;
            (wavenumbers[lane], weights[lane]) = (
                k,
                area * ramp((k - self.rise.0) * self.rise.1)
                    * ramp((self.fall.0 - k) * self.fall.1),
            );
        }
        [wavenumbers, weights]
    }
}

impl<'a> Plan<'a> {
    /// The layers, the period and the step of wavenumber, with no table of Bessel functions yet.
    pub(super) fn outline(problem: &'a Problem, settings: &'a Settings) -> Result<Self, Error> {
        let interval_s = problem.interval.as_s();
        let max_hz = settings.max_hz.unwrap_or(f64::MAX).min(0.5 / interval_s);
        settings.validate(max_hz)?;
        let stack = Stack::new(problem, settings, max_hz)?;
        // Dispersion lets high frequencies run a little ahead.
        let fastest = 1.02 * stack.layers().map(|layer| layer.vp).fold(0.0, f64::max);
        let depth_km: f64 = stack.above.iter().map(|layer| layer.thickness).sum();

        let mut leads = Vec::new();
        for receiver in &problem.receivers {
            let (distance_km, end_s) = (
                receiver.distance.as_km(),
                receiver.start.as_s() + problem.samples as f64 * interval_s,
            );
            if end_s < distance_km.hypot(depth_km) / fastest {
                return Err(Error::WindowTooShort {
                    distance_km,
                    end_s,
                    arrival_s: distance_km.hypot(depth_km) / fastest,
                });
            }
            // The period starts before the origin: anything earlier, if only an error of the sum, would
            // wrap to its end and be amplified there.
            let quiet_until_s = -PRECURSOR_PERIODS / max_hz;
            leads.push(
                ((receiver.start.as_s() - quiet_until_s) / interval_s).ceil().max(0.0) as usize
            );
        }
        let farthest_km =
            problem.receivers.iter().map(|receiver| receiver.distance.as_km()).fold(0.0, f64::max);
        // A slowness window is no causal filter, and damping would amplify its false arrivals. So
        // there is less of it, and the period holds all that the window lets through.
        let (damping, last_s) = settings
            .slowness_s_km
            .map_or((8.0, 0.0), |[_, most]| (4.0, 1.1 * most.min(0.5) * farthest_km));
        let needed = problem
            .samples
            .saturating_add(leads.iter().copied().max().unwrap_or(0))
            .max((last_s / interval_s) as usize);
        seis_core::check::count(
            "number of samples from the origin to the end of the window",
            needed,
            2,
            1 << 20,
        )?;
        let period = Fft::fast_length(needed + needed / 8);
        let timing = |(receiver, lead): (&super::Receiver, usize)| Timing {
            start_s: receiver.start.as_s(),
            interval_s,
            samples: problem.samples,
            lead,
            period,
            damping,
        };
        let timings: Vec<Timing> = problem.receivers.iter().zip(leads).map(timing).collect();

        // Even steps of wavenumber stand for rings of sources, which must stay out of the windows.
        let spare_s = PRECURSOR_PERIODS / max_hz
            + settings.slowness_s_km.map_or(0.0, |_| period as f64 * interval_s);
        let ring_km = farthest_km
            + fastest * (timings.iter().map(Timing::end_s).fold(0.0, f64::max) + spare_s);
        let frequencies = (max_hz * period as f64 * interval_s) as usize + 1;
        let plan = Self {
            problem,
            settings,
            stack,
            timings,
            frequencies,
            step: TAU / (1.25 * ring_km),
            bessel: Vec::new(),
        };
        let blocks = plan.blocks();
        let (wavenumbers, receivers) =
            (blocks as f64 * LANES as f64, problem.receivers.len() as f64);
        if 4.0 * wavenumbers * receivers > MOST_TABLE_ENTRIES
            || wavenumbers
                * frequencies as f64
                * (plan.stack.layers().count() as f64 + receivers / 20.0)
                > MOST_WORK
            || 20.0 * frequencies as f64 * receivers > MOST_TABLE_ENTRIES
        {
            return Err(Error::TooMuchWork { frequencies, wavenumbers });
        }
        Ok(plan)
    }

    /// The blocks of wavenumbers that the highest frequency needs.
    pub(super) fn blocks(&self) -> usize {
        self.sweep(self.timings[0].omega(self.frequencies - 1).re).blocks.end
    }

    fn new(problem: &'a Problem, settings: &'a Settings) -> Result<Self, Error> {
        let mut plan = Self::outline(problem, settings)?;
        let blocks = plan.blocks();
        let entry = |index: usize| {
            let (block, receiver) = (
                index / problem.receivers.len(),
                &problem.receivers[index % problem.receivers.len()],
            );
            let values: [[f64; 4]; LANES] = std::array::from_fn(|lane| {
                bessel((block * LANES + lane) as f64 * plan.step * receiver.distance.as_km())
            });
            [0, 1, 2, 3].map(|order| values.map(|value| value[order]))
        };
        plan.bessel = (0..blocks * problem.receivers.len()).into_par_iter().map(entry).collect();
        Ok(plan)
    }

    pub(super) fn sweep(&self, omega: f64) -> Sweep {
        let slowest = self.stack.layers().map(|layer| layer.vs).fold(f64::MAX, f64::min);
        let nearest_km = self
            .problem
            .receivers
            .iter()
            .map(|receiver| receiver.distance.as_km())
            .fold(f64::MAX, f64::min);
        let fade = FADE_RADIANS / nearest_km.max(1e-9);
        let mut fall = (omega / (0.75 * slowest) + fade, fade.recip());
        let mut rise = (-1.0, 1.0);
        if let Some([least, most]) = self
            .settings
            .slowness_s_km
            .map(|range| range.map(|slowness| slowness * omega.max(1e-12)))
        {
            rise = if least > 0.0 { (0.9 * least, 10.0 / least) } else { rise };
            fall = if 1.1 * most < fall.0 { (1.1 * most, 10.0 / most) } else { fall };
        }
        let decay = |k: f64| {
            self.stack
                .above
                .iter()
                .map(|layer| {
                    layer.thickness * (k * k - (omega / (0.95 * layer.vs)).powi(2)).max(0.0).sqrt()
                })
                .sum::<f64>()
        };
        let (mut low, mut high) = (0.0, fall.0);
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            *(if decay(middle) < DECAY_TO_SURFACE { &mut low } else { &mut high }) = middle;
        }
        let block_of = |k: f64| (k / (self.step * LANES as f64)).min(1e15) as usize;
        Sweep { blocks: block_of(rise.0)..block_of(high) + 1, step: self.step, rise, fall }
    }

    fn bessel(&self, block: usize) -> &[[[f64; LANES]; 4]] {
        let receivers = self.problem.receivers.len();
        self.bessel.get(block * receivers..(block + 1) * receivers).unwrap_or(&[])
    }

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, omega: Complex<f64>) -> Vec<[Complex<f64>; TERMS]> {
        let (kernel, sweep) = (
            Kernel::new(&self.stack.at(omega, self.settings.q_reference_hz)),
            self.sweep(omega.re),
        );
        let mut sums =
            vec![[Lanes::splat(simd, Complex::default()); TERMS]; self.problem.receivers.len()];
        for block in sweep.blocks.clone() {
            let [wavenumbers, weights] = sweep.wavenumbers_and_weights(block);
            let mut terms = terms(kernel.respond(
                simd,
                f64x8::from_slice(simd, &wavenumbers),
                kernel.deepest_reached(wavenumbers[0]),
            ));
            for term in &mut terms {
                *term = term.times(f64x8::from_slice(simd, &weights));
            }
            for (sums, bessel) in sums.iter_mut().zip(self.bessel(block)) {
                for index in 0..TERMS {
                    sums[index]
                        .add_times(terms[index], f64x8::from_slice(simd, &bessel[ORDERS[index]]));
                }
            }
        }
        let mut totals = vec![[Complex::default(); TERMS]; sums.len()];
        for (total, sum) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *total = sum.total();
        }
        totals
    }

    fn sum_plainly(&self, omega: Complex<f64>) -> Vec<[Complex<f64>; TERMS]> {
        let (stack, sweep) =
            (self.stack.at(omega, self.settings.q_reference_hz), self.sweep(omega.re));
        let mut sums = vec![[Complex::default(); TERMS]; self.problem.receivers.len()];
        for (block, lane) in
            sweep.blocks.clone().flat_map(|block| (0..LANES).map(move |lane| (block, lane)))
        {
            let [wavenumbers, weights] = sweep.wavenumbers_and_weights(block);
            let terms = terms(plain::respond(&stack, wavenumbers[lane]));
            for (sums, bessel) in sums.iter_mut().zip(self.bessel(block)) {
                (0..TERMS).for_each(|index| {
                    sums[index] += terms[index] * weights[lane] * bessel[ORDERS[index]][lane]
                });
            }
        }
        sums
    }

    /// The band limits. Both are analytic, so at complex frequency they are still plain convolutions.
    pub(super) fn band(&self, omega: Complex<f64>) -> Complex<f64> {
        let top =
            TAU * self.settings.max_hz.unwrap_or(f64::MAX).min(0.5 / self.problem.interval.as_s());
        let high_pass = self.settings.min_hz.map_or(Complex::from(1.0), |hz| {
            let s = Complex::<f64>::i() * omega / (TAU * hz);
            [1.0, 3.0]
                .into_iter()
                .map(|eighths: f64| s * s / (s * s + 2.0 * (eighths * TAU / 16.0).cos() * s + 1.0))
                .product()
        });
        high_pass * (-12.0 * (omega / top).powi(16)).exp()
    }

    fn run(
        &self,
        sum: impl Fn(Complex<f64>) -> Vec<[Complex<f64>; TERMS]> + Sync,
        observer: &dyn Observer,
    ) -> Result<Vec<GreensFunctions>, Error> {
        let ticker = Ticker::new(observer);
        let stage = ticker.stage("Green's functions", self.frequencies);
        let at = |bin: usize| {
            let omega = self.timings[0].omega(bin);
            let (mut sums, scale) = (sum(omega), self.band(omega) * TO_SI / TAU);
            sums.as_flattened_mut().iter_mut().for_each(|term| *term *= scale);
            stage.advance(1).then_some(sums).ok_or(Error::Cancelled)
        };
        let by_frequency = (0..self.frequencies)
            .into_par_iter()
            .with_max_len(4)
            .map(at)
            .collect::<Result<Vec<_>, Error>>()?;
        let assemble = |(index, (receiver, &timing)): (usize, (&super::Receiver, &Timing))| {
            let focusing = focusing(self.settings, receiver.distance.as_km());
            GreensFunctions::new(
                receiver.distance,
                self.problem.depth,
                timing,
                by_frequency.iter().map(|sums| sums[index].map(|term| term * focusing)),
            )
        };
        Ok(self.problem.receivers.iter().zip(&self.timings).enumerate().map(assemble).collect())
    }
}

/// On a sphere the wavefront's circle grows as sin Δ, not as Δ.
pub(super) fn focusing(settings: &Settings, distance_km: f64) -> f64 {
    let arc = if settings.flatten { distance_km / 6371.0 } else { 0.0 };
    if arc > 0.0 { (arc / arc.sin()).sqrt() } else { 1.0 }
}

pub(super) fn bessel(x: f64) -> [f64; 4] {
    let (j0, j1) = (libm::j0(x), libm::j1(x));
    // The upward recurrence is stable only past the order.
    if x < 3.0 {
        return [j0, j1, libm::jn(2, x), libm::jn(3, x)];
    }
    let j2 = 2.0 * j1 / x - j0;
    [j0, j1, j2, 4.0 * j2 / x - j1]
}

/// The Green's functions of each receiver, in their order.
///
/// The work goes as the number of layers times the squares of the duration and of the highest
/// frequency; a further receiver adds about a fiftieth. Frequencies are spread over rayon's threads,
/// and wavenumbers over SIMD lanes. Part of a spectrum is no seismogram, so cancelling gives an error.
pub fn greens_functions(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<GreensFunctions>, Error> {
    at_level(Level::new(), problem, settings, observer)
}

fn at_level(
    level: Level,
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<GreensFunctions>, Error> {
    let plan = Plan::new(problem, settings)?;
    plan.run(|omega| dispatch!(level, simd => plan.sum(simd, omega)), observer)
}

/// The same as [`greens_functions`] with whole 4 × 4 matrices, one wavenumber at a time. It is there
/// to check and to time the tuned one against.
pub fn greens_functions_plain(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<GreensFunctions>, Error> {
    let plan = Plan::new(problem, settings)?;
    plan.run(|omega| plan.sum_plainly(omega), observer)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::{
        Angle, Length, Material, MomentTensor, Seconds, Silent, Speed, VelocityModel, VelocityNode,
    };

    use super::super::{Receiver, SourceFunction, Velocity};
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 12, ..Default::default() })]

        #[test]
        fn every_level_follows_the_plain_twin(speeds in prop::array::uniform4(2.0..4.5f64), depth in 1..30i32, tensor in prop::array::uniform6(-1.0..1.0)) {
            let node = |(km, vs)| VelocityNode { depth: Length::km(km), material: Material::new(Speed::km_s(1.8 * vs), Speed::km_s(vs)).unwrap().with_quality(200.0, 90.0).unwrap() };
            let model = VelocityModel::from_layers(&[0.0, 2.0, 9.0, 20.0].into_iter().zip(speeds).map(node).collect::<Vec<_>>()).unwrap();
            let problem = Problem::new(model, Length::km(f64::from(depth)), vec![Receiver::new(Length::km(25.0))], Seconds::new(1.0), 16).unwrap();
            let record = |greens: Vec<GreensFunctions>| {
                let record = greens[0].seismogram::<Velocity>(&MomentTensor::from_ned(tensor).unwrap(), Angle::degrees(20.0), &SourceFunction::impulse());
                [record.up, record.radial, record.transverse].concat()
            };
            let plain: Vec<f64> = record(greens_functions_plain(&problem, &Settings::default(), &Silent).unwrap());
            let peak = plain.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
            for level in seis_tests::simd_levels() {
                let tuned = record(at_level(level, &problem, &Settings::default(), &Silent).unwrap());
                prop_assert!(tuned.iter().zip(&plain).all(|(a, b)| f64::abs(a - b) < 1e-7 * peak));
            }
        }
    }
}
