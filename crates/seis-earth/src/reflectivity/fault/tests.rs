use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{MomentTensor, Seed, Silent};

use super::*;
use crate::reflectivity::{Problem, Receiver, Velocity, greens_functions};

const INTERVAL: Seconds = Seconds::new(0.4);
const SAMPLES: usize = 70;

/// The plain twin: each subfault's own Green's functions, turned to the site's axes and added.
fn direct(problem: &FaultProblem, site: Site) -> Vec<f64> {
    let mut sum = vec![0.0; 3 * SAMPLES];
    for cell in problem.subfaults() {
        let [north, east] = site.seen_from(cell);
        let azimuth = Angle::degrees(east.atan2(north).to_degrees());
        let receiver = Receiver::new(Length::km(north.hypot(east))).starting_at(cell.onset * -1.0);
        let point =
            Problem::new(problem.model.clone(), cell.depth, vec![receiver], INTERVAL, SAMPLES);
        let greens = greens_functions(&point.unwrap(), &Settings::default(), &Silent).unwrap();
        let tensor = MomentTensor::of(cell.mechanism, cell.moment);
        let record = greens[0].seismogram::<Velocity>(&tensor, azimuth, &cell.pulse);
        let (sin, cos) = (azimuth - site.azimuth).sin_cos();
        for index in 0..SAMPLES {
            let (radial, transverse) = (record.radial[index], record.transverse[index]);
            sum[index] += record.up[index];
            sum[SAMPLES + index] += radial * cos - transverse * sin;
            sum[2 * SAMPLES + index] += radial * sin + transverse * cos;
        }
    }
    sum
}

/// The relative error up to a share `band` of the Nyquist frequency.
fn error(found: &[Vec<f64>; 3], expected: &[f64], band: f64) -> f64 {
    let (fft, mut sums) = (seis_signal::Fft::exact(SAMPLES), [0.0; 2]);
    for (found, expected) in found.iter().zip(expected.chunks(SAMPLES)) {
        let pairs = fft.forward(found).into_iter().zip(fft.forward(expected));
        for (found, expected) in pairs.take((band * SAMPLES as f64 / 2.0) as usize) {
            sums = [sums[0] + (found - expected).norm_sqr(), sums[1] + expected.norm_sqr()];
        }
    }
    (sums[0] / sums[1]).sqrt()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 4, max_shrink_iters: 0, ..Default::default() })]

    /// The subfaults fill 16 × 16 × 9 km across an interface, with one site above them.
    #[test]
    fn every_level_follows_the_sum_of_point_sources(seed: u64) {
        let mut random = Seed(seed).stream(0);
        let mut between = |low, high| random.between(low, high);
        let cells = (0..8).map(|_| Subfault {
            north: Length::km(between(-8.0, 8.0)),
            east: Length::km(between(-8.0, 8.0)),
            depth: Length::km(between(1.0, 10.0)),
            mechanism: Mechanism::from_degrees(between(0.0, 360.0), between(10.0, 90.0), between(-180.0, 180.0)).unwrap(),
            moment: Moment::from_mw(between(4.8, 5.0)).unwrap(),
            onset: Seconds::new(between(0.0, 3.0)),
            pulse: SourceFunction::yoffe(Seconds::new(between(0.5, 2.0))).unwrap(),
        }).collect();
        let sites = [3.0, 45.0].map(|km| Site { distance: Length::km(km), azimuth: Angle::degrees(between(0.0, 360.0)) });
        let problem = FaultProblem::new(VelocityModel::knin(), vec![cells], sites.into(), INTERVAL, SAMPLES).unwrap();
        let expected = sites.map(|site| direct(&problem, site));
        for level in seis_tests::simd_levels() {
            let (timing, found) = spectra(level, &problem, Motion::Velocity, &Settings::default(), &Silent).unwrap();
            for (found, expected) in found.into_iter().zip(&expected) {
                let record = timing.seismogram::<Velocity>(found);
                let found = [record.up, record.radial, record.transverse];
                let [whole, all] = [0.64, 1.0].map(|band| error(&found, expected, band));
                prop_assert!(whole < 0.005 && all < 0.03, "{whole} in the whole band, {all} in all");
            }
        }
    }
}
