//! Stacks of ratios that cover different bands.

use std::collections::BTreeMap;

use seis_core::summary::{mean, median};

use super::LogRatio;

fn columns<'a>(ratios: impl Iterator<Item = (&'a LogRatio, f64)>) -> BTreeMap<i32, Vec<f64>> {
    let mut columns: BTreeMap<i32, Vec<f64>> = BTreeMap::new();
    for (ratio, offset) in ratios {
        ratio.0.iter().for_each(|(&step, log)| columns.entry(step).or_default().push(log - offset));
    }
    columns
}

impl LogRatio {
    /// How far this ratio lies above `other`, on average over the lowest `points` that they share.
    pub(super) fn offset_from(&self, other: &Self, points: usize) -> Option<f64> {
        mean(
            &self
                .0
                .iter()
                .filter_map(|(step, log)| Some(log - other.0.get(step)?))
                .take(points)
                .collect::<Vec<_>>(),
        )
    }

    pub(super) fn lowered(&self, offset: f64) -> Self {
        Self(self.0.iter().map(|(&step, log)| (step, log - offset)).collect())
    }
}

/// The mean without the highest and the lowest fifth.
fn trimmed_mean(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    mean(&values[values.len() / 5..values.len() - values.len() / 5])
}

/// The trimmed geometric mean, at the frequencies that at least half of the ratios have.
///
/// Each ratio's own level is taken out first and the median level put back, so that the stack has
/// no step where a ratio drops out, and a wrong gain does not move it.
pub(super) fn stack(ratios: &[&LogRatio]) -> LogRatio {
    let mut offsets = vec![0.0; ratios.len()];
    let average = |offsets: &[f64], fewest: usize| {
        let columns = columns(ratios.iter().copied().zip(offsets.iter().copied()));
        LogRatio(
            columns
                .into_iter()
                .filter(|(_, logs)| logs.len() >= fewest)
                .filter_map(|(step, logs)| Some((step, trimmed_mean(logs)?)))
                .collect(),
        )
    };
    for _ in 0..5 {
        let shape = average(&offsets, 1);
        offsets = ratios
            .iter()
            .map(|ratio| ratio.offset_from(&shape, usize::MAX).unwrap_or(0.0))
            .collect();
    }
    average(&offsets, ratios.len().div_ceil(2)).lowered(-median(&offsets).unwrap_or(0.0))
}
