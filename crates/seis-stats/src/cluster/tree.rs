//! A k-d tree over places, into which events are let in time order.
//!
//! Each node knows the latest time and the largest magnitude let in below it, which with the
//! distance to its box bounds the distance in space, time and magnitude to all its events.

use super::Point;

const LEAF_SIZE: usize = 8;

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    low: [f64; 3],
    high: [f64; 3],
    pub(super) latest_day: f64,
    pub(super) largest: f64,
}

/// Node n has the children 2n and 2n + 1, which halve its range of points.
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
    pub(super) points: Vec<Point>,
}

impl Node {
    const EMPTY: Self = Self {
        low: [f64::MAX; 3],
        high: [f64::MIN; 3],
        latest_day: f64::NEG_INFINITY,
        largest: f64::NEG_INFINITY,
    };

    /// The squared distance from `position` to the box of the events let in so far.
    #[inline]
    pub(super) fn gap_squared(&self, position: [f64; 3]) -> f64 {
        (0..3)
            .map(|axis| {
                (self.low[axis] - position[axis])
                    .max(position[axis] - self.high[axis])
                    .max(0.0)
                    .powi(2)
            })
            .sum()
    }

    /// Whether all its events lie at `position`.
    #[inline]
    pub(super) fn is_only(&self, position: [f64; 3]) -> bool {
        self.low == position && self.high == position
    }

    fn include(&mut self, point: &Point) {
        for axis in 0..3 {
            (self.low[axis], self.high[axis]) = (
                self.low[axis].min(point.position[axis]),
                self.high[axis].max(point.position[axis]),
            );
        }
        (self.latest_day, self.largest) =
            (self.latest_day.max(point.day), self.largest.max(point.magnitude));
    }
}

pub(super) const fn is_leaf(count: usize) -> bool {
    count <= LEAF_SIZE
}

fn arrange(points: &mut [Point]) {
    if is_leaf(points.len()) {
        return;
    }
    let mut bounds = Node::EMPTY;
    points.iter().for_each(|point| bounds.include(point));
    let widest = (0..3)
        .max_by(|&a, &b| {
            (bounds.high[a] - bounds.low[a]).total_cmp(&(bounds.high[b] - bounds.low[b]))
        })
        .unwrap_or(0);
    let half = points.len() / 2;
    points.select_nth_unstable_by(half, |a, b| a.position[widest].total_cmp(&b.position[widest]));
    let (left, right) = points.split_at_mut(half);
    arrange(left);
    arrange(right);
}

impl Tree {
    /// A tree with room for `points`, none of which is let in yet.
    pub(super) fn new(mut points: Vec<Point>) -> Self {
        arrange(&mut points);
        Self {
            nodes: vec![Node::EMPTY; 2 * points.len().div_ceil(LEAF_SIZE).next_power_of_two()],
            points,
        }
    }

    pub(super) fn let_in(&mut self, slot: usize) {
        let (point, mut node, mut start, mut count) = (self.points[slot], 1, 0, self.points.len());
        loop {
            self.nodes[node].include(&point);
            if is_leaf(count) {
                return;
            }
            let half = count / 2;
            (node, start, count) = if slot < start + half {
                (2 * node, start, half)
            } else {
                (2 * node + 1, start + half, count - half)
            };
        }
    }
}
