//! The static stress change and the fracture energy of a slip map.
//!
//! ```
//! use seis_core::{FaultGrid, Length, SlipMap, Stress};
//! use seis_kinematic::stress::{Kernel, stress_change};
//!
//! // A circular crack of radius 1 km with 1 m of slip at its centre.
//! let grid = FaultGrid::new("0/90".parse()?, Length::km(2.0), Length::km(2.0), 64, 64)?;
//! let slip = grid.centres().map(|(x, z)| (1.0 - x.as_km().powi(2) - z.as_km().powi(2)).max(0.0).sqrt());
//! let map = SlipMap::new(grid, Stress::gpa(30.0), slip.collect())?;
//!
//! let change = stress_change(&map, Kernel::Isotropic)?;
//! let exact = std::f64::consts::FRAC_PI_4 * 30.0;
//! let centre = change.drop_mpa[64 * 32 + 32];
//! assert!((centre / exact - 1.0).abs() < 0.01);
//! # Ok::<(), seis_kinematic::Error>(())
//! ```

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use seis_core::{Angle, Moment, SlipMap, Warning, check};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::lattice::Lattice;

const MOST_PADDED_CELLS: usize = 1 << 25;

/// The stiffness K(**k**) that turns slip into stress drop, Δσ(**k**) = K(**k**) D(**k**), at the
/// angular wavenumber **k** (Andrews 1980).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Kernel {
    /// μ k / 2, the approximation of Convertito et al. (2021, Eq. 7). A circular crack of radius a
    /// and peak slip D drops (π/4) μ D / a.
    Isotropic,
    /// μ (k∥² / (1 − ν) + k⊥²) / 2k, where k∥ lies along the slip. With ν = 0.25 the crack drops
    /// Eshelby's (7π/24) μ D / a.
    Andrews {
        /// The direction of slip.
        rake: Angle,
        /// Poisson's ratio ν.
        poisson_ratio: f64,
    },
}

impl Kernel {
    /// The full kernel for a Poisson solid.
    pub const fn andrews(rake: Angle) -> Self {
        Self::Andrews { rake, poisson_ratio: 0.25 }
    }
}

/// The change of shear stress on a fault, in the direction of slip.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StressChange {
    /// For each cell of the map; negative where the stress rises.
    pub drop_mpa: Vec<f64>,
    /// The slip-weighted mean, which is the stress drop of the energy balance.
    pub mean_drop_mpa: f64,
    /// The greatest drop. It grows with the roughness of the map, and so with its resolution.
    pub max_drop_mpa: f64,
}

/// The stress change from `map`, by the [`Kernel`]'s formula.
///
/// The map@ which must have some slip, in a whole space: there is no free
/// surface. The map is padded with zeros so that its periodic images lie far away.
pub fn stress_change(map: &SlipMap, kernel: Kernel) -> Result<StressChange, Error> {
    check::positive("moment of the slip map (N m)", map.moment_nm())?;
    let (sin, cos, stiffening) = match kernel {
        Kernel::Isotropic => (0.0, 1.0, 0.0),
        Kernel::Andrews { rake, poisson_ratio } => {
            check::finite("rake (degrees)", rake.as_degrees())?;
            check::within("Poisson's ratio", poisson_ratio, 0.0, 0.5)?;
            (rake.sin_cos().0, rake.sin_cos().1, poisson_ratio / (1.0 - poisson_ratio))
        }
    };
    let lattice = Lattice::of(map.grid());
    let (size, step, [columns, rows]) = (lattice.area.size(), lattice.step(), lattice.counts);
    let [wide, tall] = [0, 1].map(|axis| {
        let padding = 3.0 * size[0].max(size[1]).min(4.0 * size[axis]);
        (lattice.counts[axis] + (padding / step[axis]) as usize).next_multiple_of(32)
    });
    check::count(
        "number of cells in the padded slip map",
        wide.saturating_mul(tall),
        1,
        MOST_PADDED_CELLS,
    )?;

    // Only the rows that hold slip are stored; each column is padded as it is transformed.
    let mut planner = FftPlanner::new();
    let mut spectrum = vec![Complex64::ZERO; wide * rows];
    for (padded, row) in spectrum.chunks_exact_mut(wide).zip(map.slip_m().chunks_exact(columns)) {
        padded.iter_mut().zip(row).for_each(|(padded, &slip)| *padded = slip.into());
    }
    planner.plan_fft_forward(wide).process(&mut spectrum);
    let wavenumber = |index: usize, count: usize, step: f64| {
        TAU * (if 2 * index > count { index as f64 - count as f64 } else { index as f64 })
            / (count as f64 * step)
    };
    let (forward, inverse) = (planner.plan_fft_forward(tall), planner.plan_fft_inverse(tall));
    let mut line = vec![Complex64::ZERO; tall];
    for column in 0..wide {
        line.fill(Complex64::ZERO);
        (0..rows).for_each(|row| line[row] = spectrum[row * wide + column]);
        forward.process(&mut line);
        let along = wavenumber(column, wide, step[0]);
        for (row, value) in line.iter_mut().enumerate() {
            let down = wavenumber(row, tall, step[1]);
            let (k, parallel) = (along.hypot(down), along * cos - down * sin);
            *value *= if k > 0.0 { k + stiffening * parallel * parallel / k } else { 0.0 };
        }
        inverse.process(&mut line);
        (0..rows).for_each(|row| spectrum[row * wide + column] = line[row]);
    }
    planner.plan_fft_inverse(wide).process(&mut spectrum);

    let scale = map.rigidity().as_mpa() / 2.0 / (wide * tall) as f64;
    let drop_mpa: Vec<f64> = spectrum
        .chunks_exact(wide)
        .flat_map(|row| &row[..columns])
        .map(|value| scale * value.re)
        .collect();
    let work: f64 = drop_mpa.iter().zip(map.slip_m()).map(|(drop, slip)| drop * slip).sum();
    Ok(StressChange {
        mean_drop_mpa: work / map.slip_m().iter().sum::<f64>(),
        max_drop_mpa: drop_mpa.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        drop_mpa,
    })
}

/// The energy spent in advancing the rupture front.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FractureEnergy {
    /// For each cell of the map; zero where it does not slip.
    pub density_mj_m2: Vec<f64>,
    /// The mean over the cells that slip.
    pub mean_mj_m2: f64,
    /// The sum over the fault.
    pub total_j: f64,
    /// `fracture_energy_extrapolated` outside the magnitudes that the regression serves.
    pub warnings: Vec<Warning>,
}

/// The regression of Guatteri et al. (2004) as Convertito et al. (2021, Eq. 8) give it:
/// G = 0.18 + 0.0015 Δσ √L, kept at zero or more, where L is the distance from the nucleation point.
///
/// The paper gives no units; these are MJ/m², MPa and m. It gives the relation for magnitudes under
/// 6.5. Below about 5.5 the constant alone can exceed the energy that the earthquake has.
pub fn fracture_energy(map: &SlipMap, change: &StressChange) -> Result<FractureEnergy, Error> {
    let (lattice, magnitude) = (Lattice::of(map.grid()), Moment::from_nm(map.moment_nm())?.as_mw());
    check::count("number of stress drops", change.drop_mpa.len(), lattice.len(), lattice.len())?;
    let cells = lattice.points().zip(map.slip_m()).zip(&change.drop_mpa);
    let density = |(([x, z], &slip), drop): (([f64; 2], &f64), &f64)| {
        if slip > 0.0 { (0.18 + 0.0015 * drop * x.hypot(z).sqrt()).max(0.0) } else { 0.0 }
    };
    let density_mj_m2: Vec<f64> = cells.map(density).collect();
    let sum: f64 = density_mj_m2.iter().sum();
    let mut warnings = Vec::new();
    if !(5.5..6.5).contains(&magnitude) {
        let message = format!(
            "the regression for fracture energy serves magnitudes from about 5.5 to 6.5, not {magnitude:.1}"
        );
        warnings.push(Warning::new("fracture_energy_extrapolated", message));
    }
    Ok(FractureEnergy {
        mean_mj_m2: sum / map.slip_m().iter().filter(|&&slip| slip > 0.0).count() as f64,
        total_j: 1e6 * sum * lattice.cell_area(),
        density_mj_m2,
        warnings,
    })
}
