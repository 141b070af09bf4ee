//! The sums over wavenumbers and over subfaults, for one batch of frequencies.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};
use rayon::prelude::*;
use seis_core::{Complex, MomentTensor};

use super::batch::{BINS, Batch, Factors, KEPT, Sum, geometric, load, product};
use super::nodes::Grid;
use super::{FaultProblem, Subfault};
use crate::Error;
use crate::reflectivity::greens::{Timing, weights};
use crate::reflectivity::integrate::{ORDERS, Plan, TO_SI, bessel, focusing, terms};
use crate::reflectivity::kernel::Kernel;
use crate::reflectivity::lanes::LANES;
use crate::reflectivity::{Problem, Settings};

/// The wavenumbers that are summed together: their batches fill most of a first-level cache.
const RUN: usize = 3 * LANES;
/// Limits of about 1.5 GB for the Bessel functions, 1 GB a thread for the Green's functions, and
/// an hour of work.
const MAX_TABLE_ENTRIES: f64 = 1e8;
const MAX_BATCHES: f64 = 1e6;
const MAX_WORK: f64 = 2e11;

/// Upward, radial and transverse motion at each frequency of a batch.
type Spectra = [[Complex<f64>; BINS]; 3];

pub(super) struct Summation<'a> {
    problem: &'a FaultProblem,
    grid: &'a Grid,
    /// One for each depth, all with one step of wavenumber.
    plans: Vec<Plan<'a>>,
    distances_km: Vec<f64>,
    /// J₀ to J₃, by run of wavenumbers and then by distance.
    bessel: Vec<[[f32; 4]; RUN]>,
    /// The largest moment, which is the unit inside single precision.
    unit_nm: f64,
}

impl<'a> Summation<'a> {
    pub(super) fn new(
        problem: &'a FaultProblem,
        settings: &'a Settings,
        grid: &'a Grid,
        points: &'a [Problem],
    ) -> Result<Self, Error> {
        let outline = |point| Plan::outline(point, settings);
        let mut plans = points.iter().map(outline).collect::<Result<Vec<_>, Error>>()?;
        let step = plans.iter().map(|plan| plan.step).fold(f64::MAX, f64::min);
        plans.iter_mut().for_each(|plan| plan.step = step);
        let runs = (plans.iter().map(Plan::blocks).max().unwrap_or(0) * LANES).div_ceil(RUN);
        let (distances_km, frequencies) = (grid.distances_km(), plans[0].frequencies);

        let (wavenumbers, distances) = ((runs * RUN) as f64, distances_km.len() as f64);
        let layers = plans.iter().map(|plan| plan.stack.layers().count()).sum::<usize>() as f64;
        let batches = distances * plans.len() as f64;
        if wavenumbers * distances > MAX_TABLE_ENTRIES
            || batches > MAX_BATCHES
            || wavenumbers * frequencies as f64 * (layers + batches / 50.0) > MAX_WORK
        {
            return Err(Error::TooMuchWork { frequencies, wavenumbers });
        }
        let entry = |index: usize| {
            let (run, km) = (index / distances_km.len(), distances_km[index % distances_km.len()]);
            let focusing = focusing(settings, km);
            std::array::from_fn(|place| {
                bessel((run * RUN + place) as f64 * step * km).map(|j| (j * focusing) as f32)
            })
        };
        let bessel = (0..runs * distances_km.len()).into_par_iter().map(entry).collect();
        let unit_nm = problem.subfaults().map(|cell| cell.moment.as_nm()).fold(0.0, f64::max);
        Ok(Self { problem, grid, plans, distances_km, bessel, unit_nm })
    }

    pub(super) fn timing(&self) -> Timing {
        self.plans[0].timings[0]
    }

    pub(super) fn frequencies(&self) -> usize {
        self.plans[0].frequencies
    }

    /// What turns [`spectra`](Self::spectra) into metres within the band.
    pub(super) fn scale(&self, bin: usize) -> Complex<f64> {
        self.plans[0].band(self.timing().omega(bin)) * self.unit_nm * TO_SI / TAU
    }

    /// exp(−iω `delay_s`) at the batch's frequencies.
    #[inline(always)]
    fn delay(&self, first_bin: usize, delay_s: f64) -> Factors {
        let (timing, phase) = (self.timing(), Complex::new(0.0, -delay_s));
        geometric((phase * timing.omega(first_bin)).exp(), (phase * timing.omega(1).re).exp())
    }

    /// The integrands of one depth, by wavenumber, in whole runs.
    #[inline(always)]
    fn integrands<S: Simd>(
        &self,
        simd: S,
        plan: &Plan<'_>,
        first_bin: usize,
        out: &mut Vec<Batch>,
    ) {
        let bins = first_bin..self.frequencies().min(first_bin + BINS);
        let mut kernels = Vec::new();
        for omega in bins.map(|bin| self.timing().omega(bin)) {
            let stack = plan.stack.at(omega, plan.settings.q_reference_hz);
            kernels.push((Kernel::new(&stack), plan.sweep(omega.re)));
        }
        let blocks = kernels.iter().map(|(_, sweep)| sweep.blocks.end).max().unwrap_or(0);
        out.clear();
        out.resize((blocks * LANES).next_multiple_of(RUN), Batch::ZERO);
        for (block, batches) in out.chunks_exact_mut(LANES).enumerate() {
            for (bin, (kernel, sweep)) in kernels.iter().enumerate() {
                if !sweep.blocks.contains(&block) {
                    continue;
                }
                let [wavenumbers, areas] = sweep.wavenumbers_and_weights(block);
                let deepest = kernel.deepest_reached(wavenumbers[0]);
                let mut terms =
                    terms(kernel.respond(simd, f64x8::from_slice(simd, &wavenumbers), deepest));
                // With no trace, the vertical dipole is minus twice the mean of the horizontal ones.
                (terms[1], terms[5]) =
                    (terms[1] - terms[0].scaled(2.0), terms[5] - terms[4].scaled(2.0));
                for (kept, index) in KEPT.into_iter().enumerate() {
                    let term = terms[index].times(f64x8::from_slice(simd, &areas));
                    for (lane, batch) in batches.iter_mut().enumerate() {
                        batch.0[2 * kept][bin] = term.re.as_slice()[lane] as f32;
                        batch.0[2 * kept + 1][bin] = term.im.as_slice()[lane] as f32;
                    }
                }
            }
        }
    }

    /// The Green's functions by distance and then by depth, each advanced by the grid's slowness
    /// times its distance from its site's first.
    #[inline(always)]
    fn greens_functions<S: Simd>(&self, simd: S, first_bin: usize) -> Vec<Batch> {
        let (depths, distances) = (self.plans.len(), self.distances_km.len());
        let mut advances = Vec::new();
        for site in &self.grid.sites {
            let ahead_s = |km: &f64| self.grid.slowness_s_km * (site.points[0] - km);
            advances.extend(site.points.iter().map(|km| self.delay(first_bin, ahead_s(km))));
        }
        let mut greens = vec![Batch::ZERO; distances * depths];
        let (mut integrands, mut sums) = (Vec::new(), vec![Batch::ZERO; distances]);
        for (depth, plan) in self.plans.iter().enumerate() {
            self.integrands(simd, plan, first_bin, &mut integrands);
            sums.fill(Batch::ZERO);
            for (run, table) in integrands.chunks_exact(RUN).zip(self.bessel.chunks(distances)) {
                for (stored, bessel) in sums.iter_mut().zip(table) {
                    let mut sum = Sum::zero(simd);
                    for (integrand, bessel) in run.iter().zip(bessel) {
                        let mut weights = [0.0; KEPT.len()];
                        for (weight, term) in weights.iter_mut().zip(KEPT) {
                            *weight = bessel[ORDERS[term]];
                        }
                        sum.add(simd, integrand, weights);
                    }
                    sum.add(simd, stored, [1.0; KEPT.len()]);
                    sum.store(stored);
                }
            }
            for (distance, advance) in advances.iter().enumerate() {
                let mut sum = Sum::weighted(simd, &sums[distance..], &[1.0]);
                sum.multiply(load(simd, advance));
                sum.store(&mut greens[distance * depths + depth]);
            }
        }
        greens
    }

    /// The spectrum of a subfault's moment rate, from its onset on.
    fn pulse(&self, subfault: &Subfault, first_bin: usize) -> Factors {
        let at = |bin: usize| subfault.pulse.spectrum(self.timing().omega(first_bin + bin));
        let values: [Complex<f64>; BINS] = std::array::from_fn(at);
        [values.map(|value| value.re as f32), values.map(|value| value.im as f32)]
    }

    /// The motion at a site from one `row` of subfaults, whose Green's functions at the site's
    /// distances are `greens`.
    #[inline(always)]
    fn add_row<S: Simd>(
        &self,
        simd: S,
        (site, first_bin): (usize, usize),
        row: &[(&Subfault, MomentTensor, Factors)],
        greens: &[Batch],
        spectra: &mut Spectra,
    ) {
        let (nodes, site) = (&self.grid.sites[site], self.problem.sites[site]);
        let ((site_sin, site_cos), mut shares) = (site.azimuth.sin_cos(), Vec::new());
        let per_unit = self.unit_nm.recip();
        let mut motion = [[f32x16::splat(simd, 0.0); 2]; 3];
        for (subfault, tensor, pulse) in row {
            let [north, east] = site.seen_from(subfault);
            let km = (north * north + east * east).sqrt();
            let (sin, cos) = if km > 0.0 { (east / km, north / km) } else { (site_sin, site_cos) };
            let [up, radial, transverse] =
                weights(tensor, (sin, cos), (2.0 * sin * cos, cos * cos - sin * sin));
            // From the subfault's own radial direction to the site's.
            let (turn_sin, turn_cos) =
                (sin * site_cos - cos * site_sin, cos * site_cos + sin * site_sin);

            nodes.weights(km, &mut shares);
            let terms = Sum::weighted(simd, greens, &shares).0;
            let delay_s = subfault.onset.as_s() + self.grid.slowness_s_km * (km - nodes.points[0]);
            let rate = product(load(simd, pulse), load(simd, &self.delay(first_bin, delay_s)));
            let mut response = [[f32x16::splat(simd, 0.0); 2]; 3];
            for (kept, term) in KEPT.into_iter().enumerate() {
                let turned = [
                    up[term],
                    radial[term] * turn_cos - transverse[term] * turn_sin,
                    radial[term] * turn_sin + transverse[term] * turn_cos,
                ];
                for ([re, im], weight) in response.iter_mut().zip(turned) {
                    let weight = f32x16::splat(simd, (weight * per_unit) as f32);
                    *re = terms[2 * kept].mul_add(weight, *re);
                    *im = terms[2 * kept + 1].mul_add(weight, *im);
                }
            }
            for (sum, response) in motion.iter_mut().zip(response) {
                let [re, im] = product(response, rate);
                *sum = [sum[0] + re, sum[1] + im];
            }
        }
        for (spectrum, [re, im]) in spectra.iter_mut().zip(motion) {
            for ((value, &re), &im) in spectrum.iter_mut().zip(re.as_slice()).zip(im.as_slice()) {
                *value += Complex::new(f64::from(re), f64::from(im));
            }
        }
    }

    /// The motion by source and then by site, at the frequencies from `first_bin` on.
    #[inline(always)]
    pub(super) fn spectra<S: Simd>(&self, simd: S, first_bin: usize) -> Vec<Spectra> {
        let (greens, grid) = (self.greens_functions(simd, first_bin), self.grid);
        let (mut all, mut shares, mut at_depth) = (Vec::new(), Vec::new(), Vec::new());
        for source in &self.problem.sources {
            let cells: Vec<_> = source
                .iter()
                .map(|cell| {
                    (
                        cell,
                        MomentTensor::of(cell.mechanism, cell.moment),
                        self.pulse(cell, first_bin),
                    )
                })
                .collect();
            for (site, nodes) in grid.sites.iter().enumerate() {
                let mut spectra = [[Complex::default(); BINS]; 3];
                at_depth.resize(nodes.points.len(), Batch::ZERO);
                for row in cells.chunk_by(|a, b| a.0.depth == b.0.depth) {
                    let km = row[0].0.depth.as_km();
                    let layer = &grid.layers[grid.layers.partition_point(|layer| layer.end < km)];
                    layer.weights(km, &mut shares);
                    for (index, batch) in at_depth.iter_mut().enumerate() {
                        let first = (nodes.first + index) * self.plans.len() + layer.first;
                        Sum::weighted(simd, &greens[first..], &shares).store(batch);
                    }
                    self.add_row(simd, (site, first_bin), row, &at_depth, &mut spectra);
                }
                all.push(spectra);
            }
        }
        all
    }
}
