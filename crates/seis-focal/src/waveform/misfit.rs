//! The misfit of any mechanism at one depth.

use nalgebra::{Matrix5, Vector5};
use seis_core::Polarity;

use super::windows::{Basis, Windows};
use super::{Component, Misfit, Problem, Settings};
use crate::orientation::Orientation;

/// The windows that share a time shift, reduced to their products with the elementary synthetics.
struct Group {
    windows: Vec<usize>,
    station: usize,
    /// The inverse of the energy of its station's records.
    weight: f64,
    /// For each offset into the basis: records times synthetics, and synthetics times themselves.
    cross: Vec<Vector5<f64>>,
    gram: Vec<Matrix5<f64>>,
}

impl Group {
    /// The offset of the greatest correlation, and that correlation.
    fn best_offset(&self, terms: &Vector5<f64>) -> (usize, f64) {
        let products = self.cross.iter().map(|cross| cross.dot(terms)).enumerate();
        products
            .fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best })
    }
}

pub(super) struct Objective<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    windows: &'a Windows<'a>,
    basis: Basis,
    groups: Vec<Group>,
}

pub(super) fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

pub(super) fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(f64::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()))
}

fn terms(orientation: Orientation) -> Vector5<f64> {
    let tensor = orientation.tensor();
    Vector5::new(tensor[(0, 0)], tensor[(1, 1)], tensor[(0, 1)], tensor[(0, 2)], tensor[(1, 2)])
}

impl<'a> Objective<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        settings: &'a Settings,
        windows: &'a Windows<'a>,
        basis: Basis,
    ) -> Self {
        let mut groups = Vec::new();
        for station in 0..windows.stations {
            let own = || {
                (0..windows.all.len()).filter(move |&index| windows.all[index].station == station)
            };
            let weight =
                own().map(|index| energy(&windows.all[index].observed)).sum::<f64>().recip();
            let (love, rayleigh): (Vec<usize>, Vec<usize>) = own()
                .partition(|&index| windows.all[index].record.component == Component::Transverse);
            for members in [love, rayleigh].into_iter().filter(|members| !members.is_empty()) {
                let products = |offset: usize| {
                    let pairs = members.iter().flat_map(|&index| {
                        windows.all[index].observed.iter().zip(&basis[index][offset..])
                    });
                    pairs.fold(
                        (Vector5::zeros(), Matrix5::zeros()),
                        |(cross, gram), (&observed, &terms)| {
                            let terms = Vector5::from(terms);
                            (cross + terms * observed, gram + terms * terms.transpose())
                        },
                    )
                };
                let (cross, gram) = (0..=2 * windows.reach).map(products).unzip();
                groups.push(Group { windows: members, station, weight, cross, gram });
            }
        }
        Self { problem, settings, windows, basis, groups }
    }

    /// For each window, the samples by which its synthetic is delayed, and that synthetic for 1 N m.
    pub(super) fn synthetics(&self, orientation: Orientation) -> Vec<(i64, Vec<f64>)> {
        let (terms, mut synthetics) = (terms(orientation), vec![(0, Vec::new()); self.basis.len()]);
        for group in &self.groups {
            let offset = group.best_offset(&terms).0;
            for &index in &group.windows {
                let samples =
                    self.basis[index][offset..][..self.windows.all[index].observed.len()].iter();
                synthetics[index] = (
                    self.windows.reach as i64 - offset as i64,
                    samples.map(|&basis| Vector5::from(basis).dot(&terms)).collect(),
                );
            }
        }
        synthetics
    }

    pub(super) fn unexplained_variance(&self, orientation: Orientation) -> f64 {
        let (terms, mut cross, mut power) = (terms(orientation), 0.0, f64::MIN_POSITIVE);
        for group in &self.groups {
            let (offset, product) = group.best_offset(&terms);
            cross += group.weight * product;
            power += group.weight * (group.gram[offset] * terms).dot(&terms);
        }
        1.0 - cross.max(0.0).powi(2) / (power * self.windows.stations as f64)
    }

    /// Each station's correlation with its synthetics, and the logarithm of its amplitude over theirs.
    pub(super) fn station_fits(&self, orientation: Orientation) -> Vec<[f64; 2]> {
        let (terms, mut sums) =
            (terms(orientation), vec![[0.0, f64::MIN_POSITIVE]; self.windows.stations]);
        for group in &self.groups {
            let (offset, product) = group.best_offset(&terms);
            sums[group.station][0] += group.weight * product;
            sums[group.station][1] += group.weight * (group.gram[offset] * terms).dot(&terms);
        }
        sums.into_iter().map(|[cross, power]| [cross / power.sqrt(), -0.5 * power.ln()]).collect()
    }

    fn normalised(&self, orientation: Orientation) -> f64 {
        let of_window =
            |(window, (_, synthetic)): (&super::windows::Window<'_>, (i64, Vec<f64>))| {
                let scales = [peak(&window.observed).recip(), peak(&synthetic).recip()];
                let squares =
                    window.observed.iter().zip(&synthetic).map(|(observed, synthetic)| {
                        (observed * scales[0] - synthetic * scales[1]).powi(2)
                    });
                squares.sum::<f64>() / synthetic.len() as f64
            };
        self.windows.all.iter().zip(self.synthetics(orientation)).map(of_window).sum::<f64>()
            / self.basis.len() as f64
    }

    /// The weighted share of the polarities that `orientation` does not explain.
    pub(super) fn wrong_polarities(&self, orientation: Orientation) -> Option<f64> {
        let (readings, tensor, mut wrong, mut all) =
            (self.problem.polarities.as_ref()?.readings(), orientation.tensor(), 0.0, 0.0);
        for reading in readings.iter().filter(|reading| reading.polarity().is_some()) {
            let ray = reading.ray().vector();
            let is_wrong =
                ((tensor * ray).dot(&ray) > 0.0) != (reading.polarity() == Some(Polarity::Up));
            (wrong, all) = (wrong + reading.weight() * f64::from(is_wrong), all + reading.weight());
        }
        Some(wrong / all)
    }

    pub(super) fn misfit(&self, orientation: Orientation) -> f64 {
        let shape = match self.settings.misfit {
            Misfit::Variance => self.unexplained_variance(orientation),
            Misfit::Normalised => self.normalised(orientation),
        };
        shape + self.settings.polarity_weight * self.wrong_polarities(orientation).unwrap_or(0.0)
    }
}
