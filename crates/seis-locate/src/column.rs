//! The kernel of the guided search: the misfit under one epicentre, at sixteen depths at once.
//!
//! Tables hold the times from those depths side by side, so a pick costs two loads and no gather.
//! Nothing is fused or approximated by the processor, so every instruction set gives the same bits.

use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};

use crate::frame::{Frame, RADIUS_KM};
use crate::tables::{LANES, NODE_KM};
use crate::target::Target;

/// The search is guided by at most this many picks; the polish uses all.
const MOST_PICKS: usize = 32;
/// The vertical slowness that stands in for that of each ray at its sensor.
const SENSOR_S_KM: f32 = 0.2;
/// The misfit that guides the search is Student's, Σ ln(1 + z²/ν), with this ν.
const FREEDOM: f32 = 4.0;
const ONE_BITS: i32 = 0x3F80_0000;

/// The robust misfit, in arbitrary units, and the origin time at each depth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Column {
    pub(crate) misfit: [f32; LANES],
    pub(crate) time_s: [f32; LANES],
}

pub(crate) struct Scanner<'a> {
    level: Level,
    tables: Vec<&'a [[f32; LANES]]>,
    last_node: f32,
    stations: [[f32; MOST_PICKS]; 3],
    times: [f32; MOST_PICKS],
    variances: [f32; MOST_PICKS],
    /// One over ν times the blurred variance.
    sharpness: [f32; MOST_PICKS],
    origins: [[f32; LANES]; MOST_PICKS],
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(level: Level, target: &Target<'a>) -> Self {
        let count = target.data.len().min(MOST_PICKS);
        let mut scanner = Self {
            level,
            tables: Vec::with_capacity(count),
            last_node: (target.data[0].table.columns.len() - 2) as f32,
            stations: [[0.0; MOST_PICKS]; 3],
            times: [0.0; MOST_PICKS],
            variances: [1.0; MOST_PICKS],
            sharpness: [0.0; MOST_PICKS],
            origins: [[0.0; LANES]; MOST_PICKS],
        };
        // The earliest picks fix the depth; the others are spread over the rest, to take in S.
        let (early, later) = (count / 2, target.data.len() - count / 2);
        for slot in 0..count {
            let index =
                if slot < early { slot } else { early + (slot - early) * later / (count - early) };
            let datum = &target.data[index];
            scanner.tables.push(&datum.table.columns);
            (0..3).for_each(|axis| scanner.stations[axis][slot] = datum.station[axis] as f32);
            scanner.times[slot] = datum.time_s as f32 + SENSOR_S_KM * datum.sensor_offset_km;
            scanner.variances[slot] = datum.precision.powi(-2) as f32;
        }
        scanner
    }

    /// Widens every error by `seconds`, so that a coarse grid cannot step over the minimum.
    pub(crate) fn blur(&mut self, seconds: f32) {
        self.sharpness =
            self.variances.map(|variance| 1.0 / (FREEDOM * (variance + seconds * seconds)));
    }

    /// The picks whose median starts the origin time.
    fn voters(&self) -> [usize; 5] {
        std::array::from_fn(|vote| (2 * vote + 1) * self.tables.len() / 10)
    }

    /// The distance node of a pick, and its share of the way to the next.
    #[inline(always)]
    fn node(&self, pick: usize, [east, north, up]: [f32; 3]) -> (f32, f32) {
        let [x, y, z] = [
            self.stations[0][pick] - east,
            self.stations[1][pick] - north,
            self.stations[2][pick] - up,
        ];
        let square = x * x + y * y + z * z;
        let nodes = square.sqrt()
            * (1.0 + square * (1.0 / (24.0 * RADIUS_KM * RADIUS_KM)) as f32)
            * (1.0 / NODE_KM) as f32;
        let node = nodes.sqrt().floor();
        let node = if node < self.last_node { node } else { self.last_node };
        (node, (nodes - node * node) / (2.0 * node + 1.0))
    }

    pub(crate) fn scan(&mut self, east_km: f64, north_km: f64) -> Column {
        let point = [east_km, north_km, Frame::height(east_km, north_km)].map(|km| km as f32);
        dispatch!(self.level, simd => self.scan_with(simd, point))
    }

    #[inline(always)]
    fn scan_with<S: Simd>(&mut self, simd: S, point: [f32; 3]) -> Column {
        let count = self.tables.len().min(MOST_PICKS);
        let (mut nodes, mut shares) = ([0.0; MOST_PICKS], [0.0; MOST_PICKS]);
        for block in 0..count.div_ceil(LANES) {
            for pick in block * LANES..(block + 1) * LANES {
                (nodes[pick], shares[pick]) = self.node(pick, point);
            }
        }
        for pick in 0..count {
            let pair = &self.tables[pick][nodes[pick] as u32 as usize..][..2];
            let (near, far) =
                (f32x16::from_slice(simd, &pair[0]), f32x16::from_slice(simd, &pair[1]));
            let origin =
                f32x16::splat(simd, self.times[pick]) - (near + (far - near) * shares[pick]);
            origin.store_slice(&mut self.origins[pick]);
        }
        let [a, b, c, d, e] = self.voters();
        let (a, b) = (
            f32x16::from_slice(simd, &self.origins[a]),
            f32x16::from_slice(simd, &self.origins[b]),
        );
        let (c, d) = (
            f32x16::from_slice(simd, &self.origins[c]),
            f32x16::from_slice(simd, &self.origins[d]),
        );
        let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
        let median =
            low.min(high).max(low.max(high).min(f32x16::from_slice(simd, &self.origins[e])));
        let zero = f32x16::splat(simd, 0.0);
        let (mut sum, mut total, mut misfit) = (zero, zero, zero);
        for (origin, &sharpness) in self.origins[..count].iter().zip(&self.sharpness) {
            let residual = f32x16::from_slice(simd, origin) - median;
            let weight = f32x16::splat(simd, sharpness) / (residual * residual * sharpness + 1.0);
            (sum, total) = (sum + weight * residual, total + weight);
        }
        let time = median + sum / total;
        for (origin, &sharpness) in self.origins[..count].iter().zip(&self.sharpness) {
            let residual = f32x16::from_slice(simd, origin) - time;
            // The bits of a float rise as its logarithm does, to within 0.09 of an octave.
            let bits: i32x16<S> = (residual * residual * sharpness + 1.0).bitcast();
            misfit += (bits - ONE_BITS).to_float::<f32x16<S>>();
        }
        let mut column = Column { misfit: [0.0; LANES], time_s: [0.0; LANES] };
        misfit.store_slice(&mut column.misfit);
        time.store_slice(&mut column.time_s);
        column
    }

    /// The plain twin, for one depth: the misfit in octaves, and the origin time.
    #[cfg(test)]
    fn plain(&self, east_km: f64, north_km: f64, lane: usize) -> (f32, f32) {
        let point = [east_km, north_km, Frame::height(east_km, north_km)].map(|km| km as f32);
        let origin = |pick: usize| {
            let (node, share) = self.node(pick, point);
            let [near, far] = [0, 1].map(|next| self.tables[pick][node as usize + next][lane]);
            self.times[pick] - (near + (far - near) * share)
        };
        let mut votes = self.voters().map(origin);
        votes.sort_by(f32::total_cmp);
        let spread =
            |pick: usize, time: f32| 1.0 + self.sharpness[pick] * (origin(pick) - time).powi(2);
        let weight = |pick: usize| self.sharpness[pick] / spread(pick, votes[2]);
        let picks = || 0..self.tables.len();
        let time = picks().map(|pick| weight(pick) * origin(pick)).sum::<f32>()
            / picks().map(weight).sum::<f32>();
        (picks().map(|pick| spread(pick, time).log2()).sum(), time)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::{GeoPoint, Phase, Pick, Seed, Station, Time, VelocityModel};

    use super::*;
    use crate::tables::{Extent, Tables};
    use crate::target::Datum;
    use crate::{Misfit, Problem, Settings, Trial};

    #[test]
    fn both_kernels_give_the_same_bits_at_every_level_and_agree_with_their_plain_twins() {
        let station = Station::new("", "A", GeoPoint::new(0.0, 0.0).unwrap());
        let problem =
            Problem::new(vec![Pick::new("1", "A", Phase::P, Time::UNIX_EPOCH)], vec![station])
                .unwrap();
        let model = VelocityModel::default_crust();
        let tables =
            Tables::new(&problem, &model, Extent::new(&problem, &model, &Settings::default()))
                .unwrap();
        let config = ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(64)
        };
        proptest!(config, |(seed: u64, count in 3..50usize, east in -600.0..600.0, north in -90.0..90.0)| {
            let mut random = Seed(seed).stream(0);
            let datum = |_| Datum {
                table: tables.of(0).0,
                sensor_offset_km: 0.1,
                station: [random.between(-80.0, 80.0), random.between(-80.0, 80.0), 0.0].into(),
                time_s: random.between(-5.0, 5.0),
                precision: random.between(1.0, 30.0),
            };
            let data = (0..count).map(datum).collect();
            let target = Target::new(&tables, data, [Misfit::Robust, Misfit::L1, Misfit::L2][count % 3], 500.0);
            let trial = Trial::new([east, north, random.between(0.0, 60.0), -10.0]);
            let (plain, baseline) = (target.plain_slope(&trial), target.slope(Level::baseline(), &trial));
            let mut first = None;
            for level in seis_tests::simd_levels() {
                let slope = target.slope(level, &trial);
                prop_assert_eq!((slope.misfit, slope.normal, slope.pull), (baseline.misfit, baseline.normal, baseline.pull));
                prop_assert!((slope.misfit / plain.misfit - 1.0).abs() < 1e-4);
                prop_assert!((slope.normal - plain.normal).norm() < 2e-3 * plain.normal.norm());
                prop_assert!((slope.pull - plain.pull).norm() < 2e-3 * (1.0 + plain.pull.norm()));
                let mut scanner = Scanner::new(level, &target);
                scanner.blur(0.5);
                let column = scanner.scan(east, north);
                prop_assert_eq!(*first.get_or_insert(column), column);
                for lane in 0..LANES {
                    let (octaves, time) = scanner.plain(east, north, lane);
                    let short = octaves - column.misfit[lane] / (1 << 23) as f32;
                    prop_assert!((-0.01..0.087 * count as f32).contains(&short), "{short}");
                    prop_assert!((time - column.time_s[lane]).abs() < 1e-3);
                }
            }
        });
    }
}
