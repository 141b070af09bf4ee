//! The rupture about which the errors are linear, and how its harmonics change with it.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix, DVector};

use super::TERMS;
use super::window::Alignment;
use crate::RecordFit;
use crate::bayes::model::Model;
use crate::kernel::{LANES, WIDE};
use crate::setup::Setup;

/// A cell that slips.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    /// Along strike and down dip from the centroid, in m.
    pub(super) place: [f64; 2],
    /// When it breaks, from the centroid's time.
    pub(super) time: f64,
    /// Its share of the moment.
    pub(super) share: f64,
}

#[derive(Debug, Clone)]
pub(in crate::bayes) struct Reference {
    pub(super) cells: Vec<Cell>,
    /// The period of the harmonics.
    pub(super) period: f64,
    /// For each ray, each cell's part of each harmonic, one cell to a column.
    parts: Vec<DMatrix<f64>>,
}

impl Reference {
    /// `rate` is the spectrum by which every cell's arrival is multiplied.
    pub(in crate::bayes) fn new(setup: &Setup, model: &Model, rate: [Complex<f64>; LANES]) -> Self {
        let (grid, period) = (&model.gridded, setup.data.window);
        let [x, z, path] =
            [&grid.cells.x, &grid.cells.z, &grid.path].map(|values| grid.mean(values));
        let cell = |index: usize| Cell {
            place: [grid.cells.x[index] - x, grid.cells.z[index] - z].map(f64::from),
            time: f64::from(grid.path[index] - path) / model.speed,
            share: f64::from(grid.slip[index] / grid.total_slip),
        };
        let cells: Vec<Cell> =
            (0..grid.slip.len()).map(cell).filter(|cell| cell.share > 0.0).collect();
        let along_ray = |&[along, down]: &[f64; 2]| {
            let mut parts = DMatrix::zeros(TERMS, cells.len());
            for (cell, mut column) in cells.iter().zip(parts.column_iter_mut()) {
                let arrival = cell.time - along * cell.place[0] - down * cell.place[1];
                let (turn, mut phase) =
                    (Complex::cis(-TAU * arrival / period), Complex::from(cell.share));
                for (harmonic, rate) in rate.iter().enumerate() {
                    phase *= turn;
                    let part = phase * rate;
                    (column[harmonic], column[harmonic + LANES]) = (part.re, part.im);
                }
                column[WIDE] = cell.share;
            }
            parts
        };
        let parts = setup.slowness().iter().map(along_ray).collect();
        Self { cells, period, parts }
    }

    /// The source along `ray`.
    pub(super) fn harmonics(&self, ray: usize) -> DVector<f64> {
        self.parts[ray].column_sum()
    }

    /// The standard deviation over the slip of `value`, whose mean is zero.
    pub(super) fn spread(&self, value: impl Fn(&Cell) -> f64) -> f64 {
        self.cells.iter().map(|cell| cell.share * value(cell).powi(2)).sum::<f64>().sqrt()
    }

    /// How that source changes as each cell's slip grows by a share of itself. `shares` has a row
    /// for each cell, and a column for each such change.
    pub(super) fn by_slip(&self, ray: usize, shares: &DMatrix<f64>) -> DMatrix<f64> {
        &self.parts[ray] * shares
    }

    /// The same as each cell is delayed by `seconds`.
    pub(super) fn by_delay(&self, ray: usize, seconds: &DMatrix<f64>) -> DMatrix<f64> {
        self.delayed(&self.by_slip(ray, seconds))
    }

    /// Each column times −iω, which is its change per second of delay.
    pub(super) fn delayed(&self, sources: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(TERMS, sources.ncols(), |row, column| {
            let omega = TAU * (row % LANES + 1) as f64 / self.period;
            match row {
                WIDE => 0.0,
                LANES.. => -omega * sources[(row - LANES, column)],
                _ => omega * sources[(row + LANES, column)],
            }
        })
    }

    /// Each window beside the EGF convolved with this rupture's source.
    pub(in crate::bayes) fn record_fits(&self, setup: &Setup) -> Vec<RecordFit> {
        let fit = |(ray, window): (usize, &seis_core::EgfWindow)| {
            let aligned = Alignment::new(window, &self.harmonics(ray), self.period);
            let norm = window.main().iter().map(|sample| sample * sample).sum::<f64>().sqrt();
            RecordFit {
                station: window.astf().station().into(),
                phase: window.astf().wave(),
                azimuth_deg: window.astf().takeoff().azimuth().as_degrees(),
                fit_percent: 100.0 * (1.0 - aligned.residual.norm() / norm),
                moment_ratio: aligned.gain,
                interval_s: window.interval().as_s(),
                observed: window.main().iter().map(|sample| sample / norm).collect(),
                modelled: window
                    .main()
                    .iter()
                    .zip(&aligned.residual)
                    .map(|(sample, residual)| (sample - residual) / norm)
                    .collect(),
            }
        };
        setup.windows().iter().enumerate().map(fit).collect()
    }
}
