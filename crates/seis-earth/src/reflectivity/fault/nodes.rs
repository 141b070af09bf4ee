//! The depths and distances at which Green's functions are computed.

use std::f64::consts::PI;

use seis_core::{Length, check};

use super::FaultProblem;
use crate::Error;
use crate::reflectivity::problem::surface;
use crate::reflectivity::{Problem, Receiver, Settings};

/// The share of the highest frequency up to which the spectrum is whole.
const WHOLE_BAND: f64 = 0.64;
/// A polynomial follows a wave with π points to the wavelength, and these few more.
const SPARE_NODES: f64 = 3.0;
/// The near field needs this many more for a span as long as the way to the site.
const NEAR_FIELD_NODES: f64 = 4.0;
/// No wave that a source excites well is slower than its rock's Rayleigh wave, at about 0.9 Vs.
const SLOWEST_WAVE: f64 = 0.9;
const MAX_NODES: usize = 1000;

/// The points of one interpolating polynomial, in km.
pub(super) struct Nodes {
    pub(super) points: Vec<f64>,
    barycentric: Vec<f64>,
    /// The place of the first among all depths, or among all distances.
    pub(super) first: usize,
    /// The greatest value that it serves.
    pub(super) end: f64,
}

impl Nodes {
    /// For a function from `low` to `high` with waves of up to `cycles_per_km`, and a singularity
    /// `clearance_km` away.
    fn new(
        [low, high]: [f64; 2],
        cycles_per_km: f64,
        clearance_km: f64,
        first: usize,
    ) -> Result<Self, Error> {
        let span = high - low;
        let needed = PI * cycles_per_km * span + NEAR_FIELD_NODES * span / clearance_km;
        let count = if span < 1e-9 { 1 } else { (needed + SPARE_NODES).ceil() as usize };
        check::count(
            "number of Green's functions across the fault (lower max_hz for fewer)",
            count,
            1,
            MAX_NODES,
        )?;
        let angle = |index: usize| PI * (index as f64 + 0.5) / count as f64;
        let sign = |index: usize| if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        Ok(Self {
            points: (0..count).map(|index| low + span * (1.0 - angle(index).cos()) / 2.0).collect(),
            barycentric: (0..count).map(|index| sign(index) * angle(index).sin()).collect(),
            first,
            end: high,
        })
    }

    /// The share of each point in the value `at` a place.
    #[inline(always)]
    pub(super) fn weights(&self, at: f64, weights: &mut Vec<f32>) {
        weights.resize(self.points.len(), 0.0);
        for ((weight, point), factor) in weights.iter_mut().zip(&self.points).zip(&self.barycentric)
        {
            // The small term keeps a place that is itself a point from dividing by zero.
            *weight = *factor as f32 / ((at - point) as f32 + 1e-20);
        }
        let scale = weights.iter().sum::<f32>().recip();
        weights.iter_mut().for_each(|weight| *weight *= scale);
    }
}

pub(super) struct Grid {
    /// For each layer that holds a subfault, from the top down.
    pub(super) layers: Vec<Nodes>,
    /// The distances of each site.
    pub(super) sites: Vec<Nodes>,
    /// The slowness whose delay is taken out before distances are interpolated.
    pub(super) slowness_s_km: f64,
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

fn total(nodes: &[Nodes]) -> usize {
    nodes.last().map_or(0, |last| last.first + last.points.len())
}

impl Grid {
    pub(super) fn new(problem: &FaultProblem, settings: &Settings) -> Result<Self, Error> {
        let interval_s = check::positive("sample interval (s)", problem.interval.as_s())?;
        let max_hz = settings.max_hz.unwrap_or(f64::MAX).min(0.5 / interval_s);
        settings.validate(max_hz)?;
        let (model, whole_hz) = (&problem.model, WHOLE_BAND * max_hz);
        let mut depths: Vec<f64> = problem.subfaults().map(|cell| cell.depth.as_km()).collect();
        depths.sort_by(f64::total_cmp);
        depths.dedup();
        let slowness = |depths: &[f64]| {
            range(depths.iter().map(|&km| model.at(Length::km(km)).vs().as_km_s().recip()))[1]
        };
        let slowness_s_km = slowness(&depths) / SLOWEST_WAVE / 2.0;
        let top_km = surface(model).as_km();

        let (mut sites, mut nearest_km) = (Vec::new(), f64::MAX);
        for site in &problem.sites {
            let offsets = problem.subfaults().map(|cell| site.seen_from(cell));
            let distances = range(offsets.map(|[north, east]| north.hypot(east)));
            let clearance_km = check::positive(
                "distance from the fault to a site (km)",
                distances[0].hypot(depths[0] - top_km),
            )?;
            nearest_km = nearest_km.min(distances[0]);
            let cycles_per_km = whole_hz * slowness_s_km;
            sites.push(Nodes::new(distances, cycles_per_km, clearance_km, total(&sites))?);
        }

        let layer_of = |km: f64| model.nodes().partition_point(|node| node.depth <= Length::km(km));
        let mut layers = Vec::new();
        for depths in depths.chunk_by(|&upper, &lower| layer_of(upper) == layer_of(lower)) {
            let span = [depths[0], depths[depths.len() - 1]];
            let clearance_km = nearest_km.hypot(span[0] - top_km);
            let cycles_per_km = whole_hz * slowness(depths);
            layers.push(Nodes::new(span, cycles_per_km, clearance_km, total(&layers))?);
        }
        Ok(Self { layers, sites, slowness_s_km })
    }

    pub(super) fn distances_km(&self) -> Vec<f64> {
        self.sites.iter().flat_map(|site| site.points.iter().copied()).collect()
    }

    /// A point source at each depth. The nearest and farthest distances decide its wavenumbers.
    pub(super) fn point_problems(&self, problem: &FaultProblem) -> Result<Vec<Problem>, Error> {
        let ends = range(self.distances_km().into_iter())
            .map(|km| Receiver::new(Length::km(km)).starting_at(problem.start));
        let at = |&km: &f64| {
            let model = problem.model.clone();
            Problem::new(model, Length::km(km), ends.into(), problem.interval, problem.samples)
        };
        self.layers.iter().flat_map(|layer| &layer.points).map(at).collect()
    }
}
