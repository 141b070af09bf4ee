use fearless_simd::Level;
use seis_core::{Astf, Seconds, SlipMap, Speed, Takeoff, Wave, check};
use serde::{Deserialize, Serialize};

use crate::kernel::{Binner, FineGrid, convolve_rows, vectorised};
use crate::lattice::{Lattice, slowness_in};
use crate::{Error, SlipRate};

const MOST_SAMPLES: f64 = 65_536.0;
const MOST_RAYS: usize = 4096;

/// A kinematic source on a plane: final slip, a rupture front and a rise time.
///
/// Seen along a ray of slowness **p**, cell *j* at **x**ⱼ from the nucleation point adds
///
/// μ A Dⱼ s(t − Tⱼ + **p** · **x**ⱼ)
///
/// to the moment rate, where μ is the rigidity, A the cell's area, Dⱼ its slip, Tⱼ the time at which
/// it breaks, and s the [`SlipRate`], of unit area. This is the far field: every cell shares one
/// ray. For a surface wave **p** is horizontal, and neither dispersion nor the change of
/// excitation with depth is modelled. Cells are points, so the front should cross one in well
/// under a rise time.
#[derive(Debug, Clone, PartialEq)]
pub struct Rupture {
    slip: SlipMap,
    front: Front,
    rise_time: Seconds,
    slip_rate: SlipRate,
}

#[derive(Debug, Clone, PartialEq)]
enum Front {
    Circular(Speed),
    Times(Vec<f64>),
}

/// Modelled ASTFs on one time axis. Time zero is the arrival from the nucleation point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Synthetics {
    /// The time of the first sample; below zero if the front outruns the wave.
    pub start_s: f64,
    /// The time between samples.
    pub interval_s: f64,
    /// One series per ray. Each integrates to the moment.
    pub moment_rate_nm_s: Vec<Vec<f64>>,
}

impl Synthetics {
    /// The series of ray `index` as an ASTF.
    pub fn astf(
        &self,
        index: usize,
        station: &str,
        wave: Wave,
        ray: Takeoff,
    ) -> Result<Astf, Error> {
        let last = self.moment_rate_nm_s.len() as f64 - 1.0;
        check::within("index of the ray", index as f64, 0.0, last)?;
        let (start, interval) = (Seconds::new(self.start_s), Seconds::new(self.interval_s));
        Ok(Astf::new(station, wave, ray, start, interval, self.moment_rate_nm_s[index].clone())?)
    }
}

/// What the tuned and the plain forward model share.
struct Plan {
    slowness: Vec<[f64; 2]>,
    interval: f64,
    /// The bins before time zero.
    lead: f64,
    bins: usize,
    taps: Vec<f64>,
}

impl Plan {
    fn synthetics(&self, moment_rate_nm_s: Vec<Vec<f64>>) -> Synthetics {
        let start_s = 0.0 - self.lead * self.interval;
        Synthetics { start_s, interval_s: self.interval, moment_rate_nm_s }
    }
}

impl Rupture {
    /// A circular front of constant `speed`, with a triangular slip rate.
    pub fn new(slip: SlipMap, speed: Speed, rise_time: Seconds) -> Result<Self, Error> {
        check::within("rupture speed (km/s)", speed.as_km_s(), 1e-3, 100.0)?;
        Self::with_front(slip, Front::Circular(speed), rise_time)
    }

    /// Any front, as the time at which each cell breaks; see [`rupture_times`](crate::rupture_times).
    pub fn from_times(slip: SlipMap, times_s: Vec<f64>, rise_time: Seconds) -> Result<Self, Error> {
        let cells = slip.grid().cell_count();
        check::count("number of rupture times", times_s.len(), cells, cells)?;
        for &time in &times_s {
            check::at_least("rupture time (s)", time, 0.0)?;
        }
        Self::with_front(slip, Front::Times(times_s), rise_time)
    }

    fn with_front(slip: SlipMap, front: Front, rise_time: Seconds) -> Result<Self, Error> {
        check::positive("rise time (s)", rise_time.as_s())?;
        check::positive("moment of the slip map (N m)", slip.moment_nm())?;
        Ok(Self { slip, front, rise_time, slip_rate: SlipRate::default() })
    }

    /// The same rupture with another shape of slip rate.
    pub fn with_slip_rate(self, slip_rate: SlipRate) -> Self {
        Self { slip_rate, ..self }
    }

    /// The final slip.
    pub fn slip(&self) -> &SlipMap {
        &self.slip
    }

    /// How long each cell slips.
    pub fn rise_time(&self) -> Seconds {
        self.rise_time
    }

    /// The shape of the slip rate.
    pub fn slip_rate(&self) -> SlipRate {
        self.slip_rate
    }

    /// The time at which each cell breaks.
    pub fn times_s(&self) -> Vec<f64> {
        match &self.front {
            Front::Circular(speed) => self.distances().map(|r| r / speed.as_m_s()).collect(),
            Front::Times(times) => times.clone(),
        }
    }

    /// The mean speed: slip-weighted distance from the nucleation point over slip-weighted time.
    pub fn speed(&self) -> Speed {
        let slip = self.slip.slip_m();
        match &self.front {
            Front::Circular(speed) => *speed,
            Front::Times(times) => Speed::m_s(
                self.distances().zip(slip).map(|(r, slip)| r * slip).sum::<f64>()
                    / times.iter().zip(slip).map(|(time, slip)| time * slip).sum::<f64>(),
            ),
        }
    }

    fn distances(&self) -> impl Iterator<Item = f64> {
        Lattice::of(self.slip.grid()).points().map(|[x, z]| (x * x + z * z).sqrt())
    }

    /// The ASTF along each ray, on an axis long enough to hold all of the moment.
    ///
    /// It runs in single precision on the widest SIMD that the machine has, and agrees with
    /// [`astfs_plain`](Self::astfs_plain) to about 10⁻⁴ of the peak.
    pub fn astfs(&self, rays: &[Takeoff], interval: Seconds) -> Result<Synthetics, Error> {
        self.astfs_at(Level::new(), rays, interval)
    }

    fn astfs_at(
        &self,
        level: Level,
        rays: &[Takeoff],
        interval: Seconds,
    ) -> Result<Synthetics, Error> {
        let plan = self.plan(rays, interval)?;
        let lattice = Lattice::of(self.slip.grid());
        let slip = self.slip.slip_m();
        let (chunks, rest) = slip.as_chunks::<8>();
        let lanes =
            chunks.iter().fold([0.0; 8], |sum, next| std::array::from_fn(|i| sum[i] + next[i]));
        let total: f64 = lanes.iter().chain(rest).sum();
        let per_interval = 1.0 / plan.interval;

        let fine = match self.front {
            Front::Circular(speed) => Some(FineGrid {
                lattice,
                slip,
                total_slip: total,
                pace: per_interval / speed.as_m_s(),
                rays: plan.slowness.iter().map(|ray| ray.map(|part| part * per_interval)).collect(),
                lead: plan.lead,
                bins: plan.bins,
            }),
            Front::Times(_) => None,
        };
        let spikes = match fine.filter(FineGrid::is_fine) {
            Some(fine) => fine.spikes(level),
            None => self.spikes(level, &plan, total),
        };
        let gain = self.slip.rigidity().as_pa() * lattice.cell_area() * total * per_interval;
        Ok(plan.synthetics(convolve_rows(level, &spikes, plan.bins, &plan.taps, gain)))
    }

    /// Each ray's share of the moment per bin, for any front and any grid.
    fn spikes(&self, level: Level, plan: &Plan, total_slip: f64) -> Vec<f32> {
        let (lattice, slip) = (Lattice::of(self.slip.grid()), self.slip.slip_m());
        let (per_total, per_interval) = (1.0 / total_slip, 1.0 / plan.interval);
        let columns = lattice.counts[0];
        let mut binner = Binner::new(level, &plan.slowness, plan.interval, plan.bins);
        binner.anchor(0.0, 0.0, plan.lead as f32);

        let x: Vec<f32> = lattice.centres(0).map(|x| x as f32).collect();
        let [mut z, mut time, mut share] = [(); 3].map(|()| vec![0.0f32; columns]);
        for (row, (depth, slip)) in lattice.centres(1).zip(slip.chunks_exact(columns)).enumerate() {
            vectorised(
                level,
                #[inline(always)]
                || {
                    let depth = depth as f32;
                    z.fill(depth);
                    for (share, slip) in share.iter_mut().zip(slip) {
                        *share = (slip * per_total) as f32;
                    }
                    match &self.front {
                        Front::Circular(speed) => {
                            let pace = (per_interval / speed.as_m_s()) as f32;
                            for (time, x) in time.iter_mut().zip(&x) {
                                *time = pace * (x * x + depth * depth).sqrt();
                            }
                        }
                        Front::Times(times) => {
                            for (time, seconds) in time.iter_mut().zip(&times[row * columns..]) {
                                *time = (seconds * per_interval) as f32;
                            }
                        }
                    }
                },
            );
            binner.add([&x, &z, &time, &share], 1.0, 1.0);
        }
        let mut spikes = vec![0.0; plan.slowness.len() * plan.bins];
        binner.finish(&mut spikes);
        spikes
    }

    /// The same as [`astfs`](Self::astfs), in double precision and written as the formula reads.
    pub fn astfs_plain(&self, rays: &[Takeoff], interval: Seconds) -> Result<Synthetics, Error> {
        let plan = self.plan(rays, interval)?;
        let (lattice, times) = (Lattice::of(self.slip.grid()), self.times_s());
        let points: Vec<[f64; 2]> = lattice.points().collect();
        let rate_per_slip = self.slip.rigidity().as_pa() * lattice.cell_area() / plan.interval;
        let along_ray = |[along, down]: &[f64; 2]| {
            let mut spikes = vec![0.0; plan.bins];
            for (([x, z], time), slip) in points.iter().zip(&times).zip(self.slip.slip_m()) {
                let arrival = plan.lead + (time - along * x - down * z) / plan.interval;
                let bin = arrival as usize;
                let late = arrival - bin as f64;
                spikes[bin] += (1.0 - late) * slip * rate_per_slip;
                spikes[bin + 1] += late * slip * rate_per_slip;
            }
            let mut astf = vec![0.0; plan.bins + plan.taps.len() - 1];
            for (delay, tap) in plan.taps.iter().enumerate() {
                for (sample, spike) in astf[delay..].iter_mut().zip(&spikes) {
                    *sample += tap * spike;
                }
            }
            astf
        };
        Ok(plan.synthetics(plan.slowness.iter().map(along_ray).collect()))
    }

    fn plan(&self, rays: &[Takeoff], interval: Seconds) -> Result<Plan, Error> {
        check::count("number of rays", rays.len(), 1, MOST_RAYS)?;
        let interval = check::positive("sample interval (s)", interval.as_s())?;
        let grid = self.slip.grid();
        let slowness = slowness_in(grid.plane(), rays);

        // No cell arrives later than a corner would. None arrives before time zero unless the
        // front is faster than the wave.
        let lattice = Lattice::of(grid);
        let corners = lattice.area.corners().map(|[x, z]| (x, z, x.hypot(z)));
        let radius = corners.iter().fold(0.0, |radius, corner| corner.2.max(radius));
        let slowest = slowness.iter().map(|[x, z]| x * x + z * z).fold(0.0, f64::max).sqrt();
        let (early, late) = match &self.front {
            Front::Circular(speed) => {
                let pace = 1.0 / speed.as_m_s();
                let arrivals = slowness.iter().flat_map(|[along, down]| {
                    corners.map(|(x, z, distance)| distance * pace - along * x - down * z)
                });
                (radius * (slowest - pace).max(0.0), arrivals.fold(0.0, f64::max))
            }
            Front::Times(times) => {
                self.distances().zip(times).fold((0.0, 0.0), |(early, late), (r, time)| {
                    ((slowest * r - time).max(early), (slowest * r + time).max(late))
                })
            }
        };
        let lead = (early / interval).ceil();
        let (bins, rise) =
            (lead + (late / interval).ceil() + 2.0, self.rise_time.as_s() / interval);
        let samples = bins + rise * self.slip_rate.reach();
        check::that(
            "number of samples in an ASTF",
            samples.ceil(),
            samples <= MOST_SAMPLES,
            || format!("at most {MOST_SAMPLES}: lengthen the sample interval"),
        )?;
        Ok(Plan { slowness, interval, lead, bins: bins as usize, taps: self.slip_rate.taps(rise) })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::{Angle, FaultGrid, FaultPlane, Length, Seed, Stress};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn every_simd_level_matches_the_plain_twin_and_conserves_moment(
            columns in 1usize..80, rows in 1usize..20, rays in 1usize..20, speed in 0.8..6.0,
            rise in 0.01..3.0, shape in 0usize..4, tabulated: bool, is_fine: bool, seed: u64,
        ) {
            let mut stream = Seed(seed).stream(0);
            let mut angle = |most: f64| Angle::degrees(stream.between(0.0, most));
            let plane = FaultPlane::new(angle(360.0), angle(90.0)).unwrap();
            let rays: Vec<Takeoff> =
                (0..rays).map(|_| Takeoff::new(angle(360.0), angle(180.0), Speed::km_s(3.5)).unwrap()).collect();
            // Fine cells run from well within the limit of the blocks' kernel to just past it.
            let cell_km = stream.between(0.3, 1.05) * 0.2 / (2f64.sqrt() * (1.0 / speed + 1.0 / 3.5));
            let (length, width) = if is_fine { (cell_km * columns as f64, cell_km * rows as f64) } else { (20.0, 8.0) };
            let grid = FaultGrid::new(plane, Length::km(length), Length::km(width), columns, rows).unwrap()
                .with_nucleation(Length::km(length * stream.between(-0.25, 1.25)), Length::km(width * stream.uniform())).unwrap();
            let mut slip: Vec<f64> = grid.centres().map(|_| stream.normal().max(0.0)).collect();
            slip[0] += 0.1;
            let slip = SlipMap::new(grid, Stress::gpa(30.0), slip).unwrap();
            let mut rupture = Rupture::new(slip.clone(), Speed::km_s(speed), Seconds::new(rise)).unwrap();
            if tabulated {
                rupture = Rupture::from_times(slip.clone(), rupture.times_s(), Seconds::new(rise)).unwrap();
            }
            let shapes = [SlipRate::Triangle, SlipRate::Boxcar, SlipRate::Hann, SlipRate::Brune];
            let rupture = rupture.with_slip_rate(shapes[shape]);
            let plain = rupture.astfs_plain(&rays, Seconds::new(0.1)).unwrap();
            for level in seis_tests::simd_levels() {
                let tuned = rupture.astfs_at(level, &rays, Seconds::new(0.1)).unwrap();
                prop_assert_eq!(tuned.start_s, plain.start_s);
                for (tuned, plain) in tuned.moment_rate_nm_s.iter().zip(&plain.moment_rate_nm_s) {
                    let peak = plain.iter().copied().fold(0.0, f64::max);
                    prop_assert_eq!(tuned.len(), plain.len());
                    prop_assert!(tuned.iter().zip(plain).all(|(a, b)| (a - b).abs() < 2e-4 * peak));
                    prop_assert!((tuned.iter().sum::<f64>() * 0.1 / slip.moment_nm() - 1.0).abs() < 1e-5);
                }
            }
        }
    }
}
