//! The ratios of one wave, gathered by station.

use std::collections::BTreeMap;

use seis_core::Wave;

use super::LogRatio;
use super::stack::stack;
use crate::records::Site;

/// Two EGFs' levels are compared over the lowest third of a decade, below both their corners.
const LEVEL_POINTS: usize = 7;

/// The ratio on one component.
pub(crate) struct Measured<'a> {
    pub(crate) site: &'a Site<'a>,
    pub(crate) wave: Wave,
    pub(crate) ratio: LogRatio,
}

/// The moment ratio that the waveforms give, to which the plateau of the spectral ratio is tied.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plateau {
    pub(crate) ratio: f64,
    /// The standard error of its natural logarithm, from the stations' scatter alone.
    pub(crate) error_ln: f64,
}

/// Each station's stack over components and EGFs, at the level of the first EGF.
pub(super) struct Gather<'a> {
    pub(super) stations: Vec<(&'a Site<'a>, LogRatio)>,
    /// log₁₀ of each EGF's ratio over the first one's.
    offsets: BTreeMap<usize, f64>,
}

impl<'a> Gather<'a> {
    pub(super) fn new(measured: impl Iterator<Item = &'a Measured<'a>>, wave: Wave) -> Self {
        let ours: Vec<&Measured<'_>> = measured.filter(|measured| measured.wave == wave).collect();
        let mut by_egf: BTreeMap<usize, Vec<&LogRatio>> = BTreeMap::new();
        for measured in &ours {
            by_egf.entry(measured.site.egf).or_default().push(&measured.ratio);
        }
        let stacks: Vec<_> =
            by_egf.into_iter().map(|(egf, ratios)| (egf, stack(&ratios))).collect();
        let offsets: BTreeMap<usize, f64> = stacks
            .iter()
            .filter_map(|(egf, stack)| Some((*egf, stack.offset_from(&stacks[0].1, LEVEL_POINTS)?)))
            .collect();
        let mut stations: BTreeMap<String, (&Site<'_>, Vec<LogRatio>)> = BTreeMap::new();
        for Measured { site, ratio, .. } in ours {
            if let Some(&offset) = offsets.get(&site.egf) {
                stations
                    .entry(site.name())
                    .or_insert((site, Vec::new()))
                    .1
                    .push(ratio.lowered(offset));
            }
        }
        let stations = stations
            .into_values()
            .map(|(site, ratios)| (site, stack(&ratios.iter().collect::<Vec<_>>())))
            .collect();
        Self { stations, offsets }
    }

    pub(super) fn ratios(&self) -> Vec<&LogRatio> {
        self.stations.iter().map(|station| &station.1).collect()
    }

    /// From those of the EGFs, by their index: the first EGF's own plateau, or else the next one's,
    /// brought to its level.
    pub(super) fn plateau(&self, plateaus: &[Option<Plateau>]) -> Option<Plateau> {
        self.offsets.iter().find_map(|(&egf, offset)| {
            let Plateau { ratio, error_ln } = (*plateaus.get(egf)?)?;
            (ratio.ln() + error_ln)
                .is_finite()
                .then(|| Plateau { ratio: ratio / 10f64.powf(*offset), error_ln })
        })
    }
}
