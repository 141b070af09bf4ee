use std::f64::consts::LOG2_10;

use seis_core::check;
use serde::{Deserialize, Serialize};

use super::tree::{Tree, is_leaf};
use super::{Point, points};
use crate::catalogue::{EARTH_RADIUS_KM, chord_squared};
use crate::{Catalogue, Error};

const DAYS_PER_YEAR: f64 = 365.25;
/// Events of about one size share a tree, so that its bounds stay tight.
const CLASS_WIDTH: f64 = 1.0;

/// The distance of Baiesi & Paczuski (2004) from an event back to an earlier one:
/// η = t r^d 10^(−b M), with t in years, the epicentral r in km, and the earlier event's M.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Metric {
    /// The fractal dimension d: 1.6.
    pub dimension: f64,
    /// b: 1.
    pub b: f64,
}

impl Default for Metric {
    fn default() -> Self {
        Self { dimension: 1.6, b: 1.0 }
    }
}

/// From an event to its nearest earlier one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The place of that parent in the catalogue.
    pub parent: usize,
    /// log₁₀ of the rescaled time, t 10^(−b M / 2) (Zaliapin et al. 2008).
    pub log10_time: f64,
    /// log₁₀ of the rescaled distance, r^d 10^(−b M / 2).
    pub log10_distance: f64,
}

impl Link {
    /// log₁₀ η.
    pub fn log10_eta(&self) -> f64 {
        self.log10_time + self.log10_distance
    }
}

/// Every event's link to its parent.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Neighbours {
    /// `None` for an event that has no earlier one at another place.
    pub links: Vec<Option<Link>>,
}

impl Neighbours {
    /// For each event, the first event of its family: those joined by links with log₁₀ η under
    /// `threshold`, which is usually −5 (Zaliapin & Ben-Zion 2013).
    pub fn families(&self, threshold: f64) -> Vec<usize> {
        let mut roots: Vec<usize> = Vec::with_capacity(self.links.len());
        for (index, link) in self.links.iter().enumerate() {
            let inherited = link
                .filter(|link| link.log10_eta() < threshold)
                .and_then(|link| roots.get(link.parent).copied());
            roots.push(inherited.unwrap_or(index));
        }
        roots
    }
}

impl Metric {
    fn validate(&self) -> Result<(), Error> {
        Ok(check::settings(&[
            ("dimension", Some(self.dimension), (0.1, 3.0)),
            ("b", Some(self.b), (0.0, 3.0)),
        ])?)
    }

    /// `None` unless the parent is earlier and elsewhere.
    fn link(&self, parent: &Point, child: &Point) -> Option<Link> {
        let (chord, half_weight) = (
            chord_squared(parent.position, child.position).sqrt(),
            self.b * parent.magnitude / 2.0,
        );
        (parent.day < child.day && chord > 0.0).then(|| Link {
            parent: parent.index,
            log10_time: ((child.day - parent.day) / DAYS_PER_YEAR).log10() - half_weight,
            log10_distance: self.dimension
                * (2.0 * EARTH_RADIUS_KM * (chord / 2.0).min(1.0).asin()).log10()
                - half_weight,
        })
    }
}

/// At most log₂ x, and within 0.09 of it: the bits of a float are a broken line under its logarithm.
#[inline]
fn log2_floor(x: f64) -> f64 {
    x.to_bits() as i64 as f64 / (1u64 << 52) as f64 - 1023.0
}

struct Query<'a> {
    metric: &'a Metric,
    child: Point,
    best: Option<Link>,
    /// The best link on the scale of [`bound`](Self::bound).
    limit: f64,
    /// What turns log₂ η into that scale, which has days and the unit sphere.
    offset: f64,
}

impl Query<'_> {
    #[inline]
    fn bound(&self, day: f64, gap_squared: f64, magnitude: f64) -> f64 {
        log2_floor(self.child.day - day) + 0.5 * self.metric.dimension * log2_floor(gap_squared)
            - LOG2_10 * self.metric.b * magnitude
    }

    #[inline]
    fn consider(&mut self, parent: &Point) {
        if parent.day < self.child.day
            && self.bound(
                parent.day,
                chord_squared(parent.position, self.child.position),
                parent.magnitude,
            ) < self.limit
            && let Some(link) = self.metric.link(parent, &self.child)
            && self.best.is_none_or(|best| link.log10_eta() < best.log10_eta())
        {
            (self.best, self.limit) = (Some(link), LOG2_10 * link.log10_eta() + self.offset + 1e-9);
        }
    }

    #[inline]
    fn node_bound(&self, tree: &Tree, node: usize) -> f64 {
        let node = &tree.nodes[node];
        if node.largest == f64::NEG_INFINITY || node.is_only(self.child.position) {
            return f64::INFINITY;
        }
        self.bound(node.latest_day, node.gap_squared(self.child.position), node.largest)
    }

    fn descend(&mut self, tree: &Tree, node: usize, points: &[Point]) {
        if is_leaf(points.len()) {
            return points.iter().for_each(|point| self.consider(point));
        }
        let (left, right) = points.split_at(points.len() / 2);
        let mut halves = [
            (self.node_bound(tree, 2 * node), 2 * node, left),
            (self.node_bound(tree, 2 * node + 1), 2 * node + 1, right),
        ];
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (bound, node, points) in halves {
            if bound < self.limit {
                self.descend(tree, node, points);
            }
        }
    }
}

/// Each event's nearest earlier neighbour, exactly. Pairs at one time or at one place are skipped.
///
/// The search is a branch and bound in trees over place, and costs about n log n.
pub fn nearest_neighbours(catalogue: &Catalogue, metric: &Metric) -> Result<Neighbours, Error> {
    metric.validate()?;
    let points = points(catalogue);
    let mut classes: std::collections::BTreeMap<i64, Vec<Point>> = Default::default();
    points.iter().for_each(|point| {
        classes.entry(-(point.magnitude / CLASS_WIDTH).floor() as i64).or_default().push(*point)
    });
    let mut trees: Vec<Tree> = classes.into_values().map(Tree::new).collect();
    let mut homes = vec![(0, 0); catalogue.quakes().len()];
    for (class, tree) in trees.iter().enumerate() {
        tree.points.iter().enumerate().for_each(|(slot, point)| homes[point.index] = (class, slot));
    }

    let offset = DAYS_PER_YEAR.log2() - metric.dimension * EARTH_RADIUS_KM.log2();
    let (mut links, mut let_in) = (vec![None; homes.len()], 0);
    for (place, &child) in points.iter().enumerate() {
        while points[let_in].day < child.day {
            let (class, slot) = homes[points[let_in].index];
            trees[class].let_in(slot);
            let_in += 1;
        }
        let mut query = Query { metric, child, best: None, limit: f64::INFINITY, offset };
        points[place.saturating_sub(4)..place]
            .iter()
            .rev()
            .for_each(|recent| query.consider(recent));
        for tree in &trees {
            if query.node_bound(tree, 1) < query.limit {
                query.descend(tree, 1, &tree.points);
            }
        }
        links[child.index] = query.best;
    }
    Ok(Neighbours { links })
}

/// The same as [`nearest_neighbours`] by trying every pair, to check and to time it against.
pub fn nearest_neighbours_plain(
    catalogue: &Catalogue,
    metric: &Metric,
) -> Result<Neighbours, Error> {
    metric.validate()?;
    let (points, mut links) = (points(catalogue), vec![None; catalogue.quakes().len()]);
    for (place, child) in points.iter().enumerate() {
        links[child.index] = points[..place]
            .iter()
            .filter_map(|parent| metric.link(parent, child))
            .min_by(|a, b| a.log10_eta().total_cmp(&b.log10_eta()));
    }
    Ok(Neighbours { links })
}
