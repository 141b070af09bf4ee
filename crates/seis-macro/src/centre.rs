//! Magnitude and epicentre from a prediction equation, after Bakun & Wentworth (1997).
//!
//! At each node of a grid, the magnitude is the one that fits the intensities best. For an equation
//! that is linear in magnitude, this is the mean of the sites' own magnitudes. The intensity
//! centre is the node of least rms misfit. All sites weigh the same, and the confidence levels come
//! from a bootstrap over blocks of sites, not from the authors' Californian tables.

use rayon::prelude::*;
use seis_core::summary::quantile;
use seis_core::{Estimate, GeoPoint, Seed, check};
use serde::{Deserialize, Serialize};

use crate::blocks::Blocks;
use crate::equation::Equation;
use crate::isoseismal::Field;
use crate::site::{Point, place_at};
use crate::{Error, Site};

const NODES: usize = 51;
const REPLICATES: u64 = 400;
const BLOCKS: usize = 24;

/// The choices of [`locate`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The prediction equation.
    pub equation: Equation,
    /// The depth that is assumed: 10 km.
    pub depth_km: f64,
    /// Half the side of the grid of 51 × 51 nodes: 50 km.
    pub reach_km: f64,
    /// How far, in degrees of intensity, whole earthquakes scatter about the equation. One event's
    /// sites cannot show this, so it is assumed (0.5), and widens the magnitude's interval.
    pub between_event_deviation: f64,
}

impl Default for Settings {
    fn default() -> Self {
        let equation = Equation::default();
        Self { equation, depth_km: 10.0, reach_km: 50.0, between_event_deviation: 0.5 }
    }
}

impl Settings {
    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        check::settings(&[
            ("centre.depth_km", Some(self.depth_km), (0.5, 200.0)),
            ("centre.reach_km", Some(self.reach_km), (1.0, 500.0)),
            ("centre.between_event_deviation", Some(self.between_event_deviation), (0.0, 3.0)),
        ])?;
        self.equation.validate()
    }
}

/// The intensity centre.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Centre {
    /// Degrees north.
    pub latitude_deg: f64,
    /// Degrees east.
    pub longitude_deg: f64,
    /// The magnitude there.
    pub mw: Estimate,
    /// The rms misfit there, in degrees of intensity.
    pub rms: f64,
    /// Whether it lies on the edge of the grid, so that a better one may lie beyond.
    pub at_edge: bool,
    /// The contours of 50, 90 and 95 % confidence.
    pub contours: Vec<Confidence>,
    /// The rms misfit at each node, less the least. It is not stored.
    #[serde(skip)]
    pub excess_rms: Field,
    /// The magnitude at each node. It is not stored.
    #[serde(skip)]
    pub magnitudes: Field,
}

/// A contour of [`Centre::excess_rms`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Confidence {
    /// The share of replicates whose own contour at this height holds the centre.
    pub level: f64,
    /// Its height, in degrees of intensity.
    pub excess_rms: f64,
}

/// One trial epicentre, linearised about its best magnitude.
struct Node {
    mw: f64,
    /// For each block the sums of 1, r², r g and g², with residual r and g = ∂I/∂M.
    sums: Vec<[f64; 4]>,
}

impl Node {
    fn new(points: &[Point], blocks: &Blocks, place: [f64; 2], settings: &Settings) -> Self {
        let (mut node, ones) = (Self { mw: 6.0, sums: Vec::new() }, vec![1.0; blocks.count]);
        let mut next = node.mw;
        for _ in 0..12 {
            node = Self { mw: next, sums: vec![[0.0; 4]; blocks.count] };
            let predict = settings.equation.at(node.mw, settings.depth_km);
            for (point, &block) in points.iter().zip(&blocks.of_site) {
                let (value, slope) = predict(point.distance_km(place));
                let residual = point.intensity - value;
                let terms = [1.0, residual * residual, residual * slope, slope * slope];
                node.sums[block].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
            next = node.fit(&ones).mw.clamp(0.0, 10.0);
            if (next - node.mw).abs() < 5e-3 {
                break;
            }
        }
        node
    }

    fn fit(&self, weights: &[f64]) -> NodeFit {
        let mut total = [0.0; 4];
        for (sums, weight) in self.sums.iter().zip(weights) {
            total.iter_mut().zip(sums).for_each(|(total, sum)| *total += weight * sum);
        }
        let [count, rr, rg, gg] = total;
        let rms = ((rr - rg * rg / gg).max(0.0) / count).sqrt();
        NodeFit { mw: self.mw + rg / gg, rms, degrees_per_magnitude: (gg / count).sqrt() }
    }
}

#[derive(Clone, Copy)]
struct NodeFit {
    mw: f64,
    rms: f64,
    degrees_per_magnitude: f64,
}

/// Searches a grid around `guess` for the least rms = √(Σ (Iᵢ − I(M, Δᵢ))² / n), where M is the
/// best magnitude at that node and Δᵢ a site's distance from it (Bakun & Wentworth 1997).
///
/// The source is a point at [`Settings::depth_km`], and its place is known to one step of the grid,
/// a 25th of [`Settings::reach_km`]. The magnitude's 90 % interval comes from 400 resamplings of 24
/// blocks of sites, and from [`Settings::between_event_deviation`]. It takes six sites, and a
/// magnitude between 0 and 10.
pub fn locate(
    sites: &[Site],
    guess: GeoPoint,
    settings: &Settings,
    seed: Seed,
) -> Result<Centre, Error> {
    settings.validate()?;
    if sites.len() < 6 {
        return Err(Error::TooFewSites { found: sites.len(), needed: 6, which: "given".into() });
    }
    let points = Point::all(sites, guess);
    let blocks = Blocks::new(&points, BLOCKS);
    let grid = Field::square(settings.reach_km, NODES);
    let nodes: Vec<Node> = (0..NODES * NODES)
        .into_par_iter()
        .map(|index| Node::new(&points, &blocks, grid.node(index), settings))
        .collect();
    let survey = |weights: &[f64]| {
        let fits: Vec<NodeFit> = nodes.iter().map(|node| node.fit(weights)).collect();
        let best = (0..fits.len()).min_by(|&a, &b| fits[a].rms.total_cmp(&fits[b].rms));
        (best.unwrap_or(0), fits)
    };
    let (best, fits) = survey(&vec![1.0; blocks.count]);
    let NodeFit { mw, rms, degrees_per_magnitude } = fits[best];
    check::within("the magnitude that the equation gives", mw, 0.0, 10.0)?;
    let (excesses, magnitudes): (Vec<f64>, Vec<f64>) = (0..REPLICATES)
        .into_par_iter()
        .map(|replicate| {
            let mut random = seed.stream(replicate);
            let (own, fits) = survey(&blocks.draw(&mut random));
            let shift = settings.between_event_deviation * random.normal() / degrees_per_magnitude;
            (fits[best].rms - fits[own].rms, fits[own].mw + shift)
        })
        .unzip();
    let contour = |level| Some(Confidence { level, excess_rms: quantile(&excesses, level)? });
    let [low, high] = [0.05, 0.95].map(|share| quantile(&magnitudes, share).unwrap_or(mw));
    let place = place_at(guess, grid.node(best))?;
    Ok(Centre {
        latitude_deg: place.latitude_deg(),
        longitude_deg: place.longitude_deg(),
        mw: Estimate::new(mw, low.min(mw), high.max(mw), 0.9),
        rms,
        at_edge: [best % NODES, best / NODES].iter().any(|&at| at == 0 || at == NODES - 1),
        contours: [0.5, 0.9, 0.95].into_iter().filter_map(contour).collect(),
        excess_rms: Field {
            values: fits.iter().map(|fit| fit.rms - rms).collect(),
            ..grid.clone()
        },
        magnitudes: Field { values: fits.iter().map(|fit| fit.mw).collect(), ..grid },
    })
}
