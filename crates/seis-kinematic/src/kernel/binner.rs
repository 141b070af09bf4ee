//! Sorts the moment of fault cells into time bins, for many rays at once.
//!
//! A cell's moment is split linearly between the two bins around its arrival. Both parts travel
//! as fixed-point halves of one `u64`, so a cell costs one integer addition per ray, and the
//! moment is conserved exactly.

use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*, u64x8};

use super::LANES;

/// The whole moment in fixed point, leaving room for rounding in an `i32`.
const WHOLE: f32 = (1u32 << 30) as f32;
const BATCH: usize = 256;
/// Up to this many bins are indexed by a byte, which needs no check of bounds.
const FEW_BINS: usize = 256;
const MOMENT_SHIFT: u32 = if cfg!(target_endian = "little") { 0 } else { 32 };

/// One ray: a cell at (x, z) that breaks at t arrives in bin `offset + t − along x − down z`.
#[derive(Debug, Clone, Copy)]
struct Ray {
    along: f32,
    down: f32,
    offset: f32,
}

/// Of 16 cells along one ray: the earlier bin, and the moment beside the part of it that is late.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
struct Arrivals {
    bins: [i32; LANES],
    parts: [u64; LANES],
}

#[derive(Debug, Clone)]
#[repr(C, align(64))]
struct Batch {
    /// The x, z, time and moment of the cells that wait for a full batch.
    waiting: [[f32; BATCH]; 4],
    arrivals: [Arrivals; BATCH / LANES],
}

#[derive(Debug, Clone)]
pub(crate) struct Binner {
    level: Level,
    rays: Vec<Ray>,
    bins: usize,
    sums: Vec<u64>,
    batch: Box<Batch>,
    /// The cells that wait in it.
    count: usize,
}

impl Binner {
    /// `slowness` is along strike and down dip in s/m, and `interval` the width of a bin in s.
    /// There must be two bins or more. Arrivals outside them go to the first or the last.
    pub(crate) fn new(level: Level, slowness: &[[f64; 2]], interval: f64, bins: usize) -> Self {
        let ray = |[along, down]: &[f64; 2]| Ray {
            along: (along / interval) as f32,
            down: (down / interval) as f32,
            offset: 0.0,
        };
        Self {
            level,
            rays: slowness.iter().map(ray).collect(),
            bins,
            sums: vec![0; (slowness.len() * bins).next_multiple_of(LANES) + FEW_BINS],
            batch: Box::new(Batch { waiting: [[0.0; BATCH]; 4], arrivals: Default::default() }),
            count: 0,
        }
    }

    /// Makes a cell at (`x`, `z`) that breaks at time zero arrive in `bin` along every ray.
    pub(crate) fn anchor(&mut self, x: f32, z: f32, bin: f32) {
        for ray in &mut self.rays {
            ray.offset = bin + ray.along * x + ray.down * z;
        }
    }

    /// Adds cells given as x, z, path and slip. `pace` turns path into bins, and `share` turns
    /// slip into a share of the whole moment; the shares must not sum to more than one.
    pub(crate) fn add(&mut self, cells: [&[f32]; 4], pace: f32, share: f32) {
        dispatch!(self.level, simd => {
            let whole = cells[0].len() / LANES * LANES;
            for first in (0..whole).step_by(LANES) {
                let [x, z, path, slip] = cells;
                let range = first..first + LANES;
                let (x, z) = (&x[range.clone()], &z[range.clone()]);
                self.queue(simd, [x, z, &path[range.clone()], &slip[range]], pace, share);
            }
            if whole < cells[0].len() {
                let mut rest = [[0.0; LANES]; 4];
                for (rest, values) in rest.iter_mut().zip(cells) {
                    rest[..values.len() - whole].copy_from_slice(&values[whole..]);
                }
                self.queue(simd, [&rest[0], &rest[1], &rest[2], &rest[3]], pace, share);
            }
        });
    }

    /// Writes each ray's share of the moment per bin, ray by ray, and starts afresh.
    pub(crate) fn finish(&mut self, out: &mut [f32]) {
        dispatch!(self.level, simd => {
            self.scatter(simd);
            let total: u32 = self.sums[..self.bins].iter().map(|&sum| (sum >> MOMENT_SHIFT) as u32).sum();
            let scale = 1.0 / total.max(1) as f32;
            // A ray's last bin is never the earlier of two, so nothing spills into the next ray.
            let mut late_before = i32x16::splat(simd, 0);
            for (sums, out) in self.sums.as_chunks_mut::<LANES>().0.iter_mut().zip(out.chunks_mut(LANES)) {
                let low: i32x16<_> = u64x8::from_slice(simd, &sums[..8]).bitcast();
                let (moment, late) = low.deinterleave(u64x8::from_slice(simd, &sums[8..]).bitcast::<i32x16<_>>());
                let shares = (moment - late + late_before.slide::<15>(late)).to_float::<f32x16<_>>() * scale;
                (*sums, late_before) = ([0; LANES], late);
                if out.len() == LANES {
                    shares.store_slice(out);
                } else {
                    out.copy_from_slice(&shares.to_array()[..out.len()]);
                }
            }
        });
    }

    /// Queues those of 16 cells that slip.
    #[inline(always)]
    fn queue<S: Simd>(&mut self, simd: S, [x, z, path, slip]: [&[f32]; 4], pace: f32, share: f32) {
        let moment = (f32x16::from_slice(simd, slip) * (share * WHOLE)).round_ties_even();
        let slips = moment.simd_gt(0.0);
        let (x, z) = (f32x16::from_slice(simd, x), f32x16::from_slice(simd, z));
        let values = [x, z, f32x16::from_slice(simd, path) * pace, moment];
        for (queue, values) in self.batch.waiting.iter_mut().zip(values) {
            values.compress(slips).store_slice(&mut queue[self.count..self.count + LANES]);
        }
        self.count += slips.to_bitmask().count_ones() as usize;
        if self.count > BATCH - LANES {
            self.scatter(simd);
        }
    }

    #[inline(always)]
    fn scatter<S: Simd>(&mut self, simd: S) {
        let chunks = self.count.div_ceil(LANES).min(BATCH / LANES);
        self.batch.waiting[3][self.count..chunks * LANES].fill(0.0);
        self.count = 0;
        let Batch { waiting, arrivals } = &mut *self.batch;
        let last = ((self.bins - 1) as f32).next_down();
        let Some(&first) = self.rays.first() else { return };
        for (chunk, arrivals) in arrivals[..chunks].iter_mut().enumerate() {
            arrivals.compute(simd, waiting, chunk, first, last);
        }
        // While the integer units add one ray's arrivals, the vector units compute the next ray's.
        for index in 0..self.rays.len() {
            let next = self.rays.get(index + 1).copied().unwrap_or(first);
            let sums = &mut self.sums[index * self.bins..];
            if self.bins <= FEW_BINS
                && let Some(sums) = sums.first_chunk_mut::<FEW_BINS>()
            {
                for (chunk, arrivals) in arrivals[..chunks].iter_mut().enumerate() {
                    arrivals.add_to(sums, |bin| usize::from(bin as u8));
                    arrivals.compute(simd, waiting, chunk, next, last);
                }
            } else {
                for (chunk, arrivals) in arrivals[..chunks].iter_mut().enumerate() {
                    arrivals.add_to(sums, |bin| bin as u32 as usize);
                    arrivals.compute(simd, waiting, chunk, next, last);
                }
            }
        }
    }
}

impl Arrivals {
    #[inline(always)]
    fn add_to(&self, sums: &mut [u64], index_of: impl Fn(i32) -> usize) {
        // Neighbours often share a bin; striding keeps them from waiting for each other.
        for step in 0..LANES {
            let lane = step * 5 % LANES;
            sums[index_of(self.bins[lane])] += self.parts[lane];
        }
    }

    #[inline(always)]
    fn compute<S: Simd>(
        &mut self,
        simd: S,
        cells: &[[f32; BATCH]; 4],
        chunk: usize,
        ray: Ray,
        last: f32,
    ) {
        let [x, z, time, moment] = cells;
        let lanes = chunk * LANES..(chunk + 1) * LANES;
        let arrival = f32x16::from_slice(simd, &time[lanes.clone()]) + ray.offset;
        let arrival = f32x16::from_slice(simd, &x[lanes.clone()]).mul_add(-ray.along, arrival);
        let arrival = f32x16::from_slice(simd, &z[lanes.clone()]).mul_add(-ray.down, arrival);
        let arrival = arrival.max(0.0).min(last);
        let moment = f32x16::from_slice(simd, &moment[lanes]);
        let bins: i32x16<S> = arrival.to_int();
        let late: i32x16<S> = ((arrival - bins.to_float::<f32x16<S>>()) * moment).to_int();
        let (low, high) = moment.to_int::<i32x16<S>>().interleave(late);
        bins.store_slice(&mut self.bins);
        low.bitcast::<u64x8<S>>().store_slice(&mut self.parts[..8]);
        high.bitcast::<u64x8<S>>().store_slice(&mut self.parts[8..]);
    }
}
