//! Random kinematic ruptures, after Graves & Pitarka (2010): truths to test an inversion on.
//!
//! Slip is an outline of tapered patches times a random field whose spectrum falls as k⁻². The
//! front spreads from the nucleation point, early where slip is large and with a roughness of its
//! own. Each cell slips with Yoffe's function, rounded by a triangle (Tinti et al. 2005), for a time
//! that grows as the square root of its slip. The far-field spectra fall about as f⁻².

mod field;

use std::f64::consts::{FRAC_PI_2, TAU};

use seis_core::{
    Angle, Complex, FaultGrid, Length, Mechanism, Moment, Seconds, SlipMap, Speed, Stream, Stress,
    Takeoff, VelocityModel, check,
};
use seis_signal::Fft;

use crate::Error;
use crate::reflectivity::{SourceFunction, Subfault};

/// Slip falls to zero over this outer share of a patch's radius.
const TAPER: f64 = 0.3;
/// The random field never takes slip below this share of the outline.
const SLIP_FLOOR: f64 = 0.05;
/// The correlation of the front's advance with slip.
const FRONT_CORRELATION: f64 = 0.5;
/// The front's roughness grows from nothing over this share of the duration.
const SMOOTH_START: f64 = 0.2;
const MAX_CELLS: usize = 1 << 16;

/// A tapered patch of slip, |2x / length|ⁿ + |2z / width|ⁿ < 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Patch {
    /// Its centre, along strike and down dip from the nucleation point.
    pub centre: [Length; 2],
    /// Its length and width.
    pub size: [Length; 2],
    /// The exponent n: 2 for an ellipse, and more for squarer corners.
    pub squareness: f64,
    /// Its slip beside that of the others. Where patches overlap, the larger slip counts.
    pub weight: f64,
}

/// What is fixed of a random rupture.
#[derive(Debug, Clone, PartialEq)]
pub struct Recipe {
    /// The cells, and the nucleation point.
    pub grid: FaultGrid,
    /// The depth of the nucleation point.
    pub depth: Length,
    /// The rake.
    pub rake: Angle,
    /// The moment.
    pub moment: Moment,
    /// The outline of the slip.
    pub patches: Vec<Patch>,
    /// The standard deviation of slip about the outline, as a share of it: about 0.45.
    pub slip_roughness: f64,
    /// The mean speed, Σ D r² / Σ D r t for slip D at distance r and onset t.
    pub speed: Speed,
    /// The standard deviation of the onsets about a circular front, as a share of twice the mean
    /// onset: about 0.02.
    pub front_roughness: f64,
    /// The length of the triangle that has the pulses' slip-weighted variance.
    pub rise_time: Seconds,
    /// The length of the rounding triangle, as a share of Yoffe's function's: about 0.3.
    pub rounding: f64,
}

/// How one cell of a [`Rupture`] slips.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// Along strike and down dip from the nucleation point.
    pub position: [Length; 2],
    /// Its final slip.
    pub slip: Length,
    /// The mean time of its slip, after the origin.
    pub mean_time: Seconds,
    /// The standard deviation of its pulse.
    pub deviation: Seconds,
    /// It as a source of waves, placed from the epicentre.
    pub subfault: Subfault,
}

/// One draw of a [`Recipe`].
#[derive(Debug, Clone, PartialEq)]
pub struct Rupture {
    slip: SlipMap,
    cells: Vec<Cell>,
    depth: Length,
}

impl Patch {
    fn slip_at(&self, position: [Length; 2]) -> f64 {
        let term = |axis: usize| {
            (2.0 * ((position[axis] - self.centre[axis]) / self.size[axis]))
                .abs()
                .powf(self.squareness)
        };
        let radius = (term(0) + term(1)).powf(self.squareness.recip());
        self.weight * (FRAC_PI_2 * ((1.0 - radius) / TAPER).clamp(0.0, 1.0)).sin()
    }
}

impl Recipe {
    fn validate(&self) -> Result<(), Error> {
        check::count("number of cells of a random rupture", self.grid.cell_count(), 4, MAX_CELLS)?;
        check::positive("rupture speed (km/s)", self.speed.as_km_s())?;
        check::positive("rise time (s)", self.rise_time.as_s())?;
        check::within("slip_roughness", self.slip_roughness, 0.0, 2.0)?;
        check::within("front_roughness", self.front_roughness, 0.0, 0.5)?;
        check::within("rounding", self.rounding, 0.0, 1.0)?;
        Ok(())
    }

    /// The onset in s of each cell, for relative `slip` and a field of unit variance that advances the front.
    fn onsets_s(&self, slip: &[f64], advance: &[f64]) -> Vec<f64> {
        let circular: Vec<f64> = (self.grid.centres())
            .map(|(x, z)| x.as_m().hypot(z.as_m()) / self.speed.as_m_s())
            .collect();
        let duration_s = 2.0 * weighted_mean(slip, circular.iter().copied());
        let rough = |(&time_s, advance): (&f64, &f64)| {
            let growth = (time_s / (SMOOTH_START * duration_s)).min(1.0);
            // No part of the front outruns the P wave, at about twice its speed.
            (time_s - self.front_roughness * duration_s * growth * advance).max(time_s / 2.0)
        };
        let rough: Vec<f64> = circular.iter().zip(advance).map(rough).collect();
        let scale = weighted_mean(slip, circular.iter().map(|time| time * time))
            / weighted_mean(slip, circular.iter().zip(&rough).map(|(a, b)| a * b));
        rough.into_iter().map(|time_s| time_s * scale).collect()
    }

    /// Draws a rupture. Each cell's moment has the rigidity of `model` at its own depth.
    ///
    /// # Errors
    /// If a number is out of range, or no patch touches the grid.
    pub fn draw(&self, model: &VelocityModel, random: &mut Stream) -> Result<Rupture, Error> {
        self.validate()?;
        let (grid, plane) = (self.grid, self.grid.plane());
        let [of_slip, of_front] = [(); 2].map(|()| field::k_squared(&grid, random));
        let relative = |((x, z), field): ((Length, Length), &f64)| {
            let outline =
                self.patches.iter().map(|patch| patch.slip_at([x, z])).fold(0.0, f64::max);
            outline * (1.0 + self.slip_roughness * field).max(SLIP_FLOOR)
        };
        let relative: Vec<f64> = grid.centres().zip(&of_slip).map(relative).collect();
        let total = check::positive("slip of the patches on the grid", relative.iter().sum())?;
        let own = (1.0 - FRONT_CORRELATION.powi(2)).sqrt();
        let advance: Vec<f64> =
            of_slip.iter().zip(of_front).map(|(a, b)| FRONT_CORRELATION * a + own * b).collect();
        let onsets_s = self.onsets_s(&relative, &advance);

        // Yoffe's function of length T has the mean T/4 and the variance T²/16; a triangle, T/2 and T²/24.
        let (mean, variance) =
            (0.25 + self.rounding / 2.0, 1.0 / 16.0 + self.rounding.powi(2) / 24.0);
        let length_s_at_unit_slip = self.rise_time.as_s()
            / (24.0 * variance * weighted_mean(&relative, relative.iter().copied())).sqrt();

        let offset = |(x, z): (Length, Length)| {
            plane.along_strike() * x.as_m() + plane.down_dip() * z.as_m()
        };
        let depth_of = |index: usize| self.depth + Length::m(offset(grid.centre(index)).z);
        let moment_of = |index: usize| {
            model.at(depth_of(index)).rigidity().as_pa() * grid.cell_area_m2() * relative[index]
        };
        let to_m = self.moment.as_nm() / (0..relative.len()).map(moment_of).sum::<f64>();
        let mechanism = Mechanism::new(plane.strike(), plane.dip(), self.rake)?;
        let mut cells = Vec::new();
        for index in (0..relative.len()).filter(|&index| relative[index] > 0.0) {
            let (centre, onset) = (grid.centre(index), Seconds::new(onsets_s[index]));
            let length = Seconds::new(length_s_at_unit_slip * relative[index].sqrt());
            cells.push(Cell {
                position: centre.into(),
                slip: Length::m(to_m * relative[index]),
                mean_time: onset + length * mean,
                deviation: length * variance.sqrt(),
                subfault: Subfault {
                    north: Length::m(offset(centre).x),
                    east: Length::m(offset(centre).y),
                    depth: depth_of(index),
                    mechanism,
                    moment: Moment::from_nm(to_m * moment_of(index))?,
                    onset,
                    pulse: SourceFunction::yoffe(length)?
                        .convolved(SourceFunction::triangle(length * self.rounding)?),
                },
            });
        }
        let rigidity = Stress::pa(self.moment.as_nm() / (to_m * total * grid.cell_area_m2()));
        let slip = SlipMap::new(grid, rigidity, relative.iter().map(|slip| slip * to_m).collect())?;
        Ok(Rupture { slip, cells, depth: self.depth })
    }
}

fn weighted_mean(weights: &[f64], values: impl Iterator<Item = f64>) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum::<f64>()
        / weights.iter().sum::<f64>()
}

impl Rupture {
    /// The final slip, with the slip-weighted mean of the rigidity.
    pub fn slip(&self) -> &SlipMap {
        &self.slip
    }

    /// The cells that slip.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The exact apparent source time function along each of `rays`, in N m/s: the time between its
    /// samples, and the samples from the first arrival on.
    pub fn moment_rates(&self, rays: &[Takeoff]) -> (Seconds, Vec<Vec<f64>>) {
        /// The longest fills seven eighths of the transform, and so reaches about 40 corner frequencies.
        const SAMPLES: usize = 128;
        let delay_s = |cell: &Subfault, ray: &Takeoff| {
            let (slowness, below) = (ray.slowness_s_m(), cell.depth - self.depth);
            cell.onset.as_s()
                - slowness.x * cell.north.as_m()
                - slowness.y * cell.east.as_m()
                - slowness.z * below.as_m()
        };
        let subfaults = || self.cells.iter().map(|cell| &cell.subfault);
        let ends = subfaults().flat_map(|cell| {
            rays.iter().map(move |ray| delay_s(cell, ray) + cell.pulse.duration().as_s())
        });
        let kept = SAMPLES * 7 / 8;
        let interval_s = ends.fold(0.0, f64::max) / kept as f64;
        let step = TAU / (SAMPLES as f64 * interval_s);

        let mut spectra = vec![vec![Complex::<f64>::default(); SAMPLES / 2]; rays.len()];
        for cell in subfaults() {
            let pulse = |bin: usize| cell.pulse.spectrum(Complex::from(step * bin as f64));
            let pulse: Vec<_> = (0..SAMPLES / 2).map(pulse).collect();
            for (spectrum, ray) in spectra.iter_mut().zip(rays) {
                let turn = Complex::cis(-step * delay_s(cell, ray));
                let mut factor = Complex::from(cell.moment.as_nm() / interval_s);
                for (sum, pulse) in spectrum.iter_mut().zip(&pulse) {
                    *sum += pulse * factor;
                    factor *= turn;
                }
            }
        }
        // The band limit leaves a faint ripple below zero.
        let samples = |spectrum| {
            Fft::exact(SAMPLES).inverse(spectrum)[..=kept]
                .iter()
                .map(|rate| rate.max(0.0))
                .collect()
        };
        (Seconds::new(interval_s), spectra.into_iter().map(samples).collect())
    }
}
