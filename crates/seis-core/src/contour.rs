//! Contours of values on a grid, by marching squares.
//!
//! `values` holds a row of `xs.len()` values for each of `ys`. A cell that touches a NaN, or a value
//! that is missing, lies outside the field. Where both axes rise, higher values are on a line's left.
//!
//! ```
//! let lines = seis_core::contour::lines(&[0.0, 2.0], &[0.0, 1.0], &[0.0, 4.0, 0.0, 4.0], 1.0);
//! assert_eq!(lines, [[[0.5, 1.0], [0.5, 0.0]]]);
//! ```

use std::collections::{BTreeMap, BTreeSet};

/// A column and a row.
type Node = (usize, usize);

/// Where the level crosses the side between two nodes, the lesser first; or one node, twice.
type Vertex = (Node, Node);

/// The lines of `[x, y]` along which the field equals `level`. A line ends at its start, unless it
/// meets the border of the field.
pub fn lines(xs: &[f64], ys: &[f64], values: &[f64], level: f64) -> Vec<Vec<[f64; 2]>> {
    trace(xs, ys, values, level, false)
}

/// The same lines, run on along the border so that they enclose all that is at or above `level`.
/// Holes turn the other way.
pub fn rings(xs: &[f64], ys: &[f64], values: &[f64], level: f64) -> Vec<Vec<[f64; 2]>> {
    trace(xs, ys, values, level, true)
}

fn trace(
    xs: &[f64],
    ys: &[f64],
    values: &[f64],
    level: f64,
    is_closed: bool,
) -> Vec<Vec<[f64; 2]>> {
    let value =
        |(column, row): Node| values.get(row * xs.len() + column).copied().unwrap_or(f64::NAN);
    let corners = |(i, j): Node| [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
    let is_cell = |(i, j): Node| {
        i < xs.len().saturating_sub(1)
            && j < ys.len().saturating_sub(1)
            && corners((i, j)).iter().all(|&node| value(node).is_finite())
    };
    let mut next: BTreeMap<Vertex, Vec<Vertex>> = BTreeMap::new();
    for (i, j) in
        (0..ys.len()).flat_map(|j| (0..xs.len()).map(move |i| (i, j))).filter(|&cell| is_cell(cell))
    {
        let nodes = corners((i, j));
        let neighbours = [(i, j.wrapping_sub(1)), (i + 1, j), (i, j + 1), (i.wrapping_sub(1), j)];
        // Going round the cell: each crossing, and whether it leaves the high ground.
        let mut crossings: Vec<(Vertex, bool)> = Vec::new();
        for side in 0..4 {
            let (from, to) = (nodes[side], nodes[(side + 1) % 4]);
            let (starts_high, ends_high) = (value(from) >= level, value(to) >= level);
            let crossing = (from.min(to), from.max(to));
            if starts_high != ends_high {
                crossings.push((crossing, starts_high));
            }
            if is_closed && (starts_high || ends_high) && !is_cell(neighbours[side]) {
                let start = if starts_high { (from, from) } else { crossing };
                next.entry(start).or_default().push(if ends_high { (to, to) } else { crossing });
            }
        }
        // In a saddle, the centre says whether the high corners are joined.
        let is_joined = nodes.iter().map(|&node| value(node)).sum::<f64>() >= 4.0 * level;
        for (index, &(exit, _)) in crossings.iter().enumerate().filter(|(_, crossing)| crossing.1) {
            let entry = (index + if is_joined { 1 } else { crossings.len() - 1 }) % crossings.len();
            next.entry(exit).or_default().push(crossings[entry].0);
        }
    }

    let position = |(a, b): Vertex| {
        let part = if a == b { 0.0 } else { (level - value(a)) / (value(b) - value(a)) };
        [xs[a.0] + part * (xs[b.0] - xs[a.0]), ys[a.1] + part * (ys[b.1] - ys[a.1])]
    };
    // Open lines are walked from their heads; what is left are rings.
    let reached: BTreeSet<Vertex> = next.values().flatten().copied().collect();
    let mut starts: Vec<Vertex> = next.keys().copied().collect();
    starts.sort_by_key(|start| reached.contains(start));
    let mut lines = Vec::new();
    for mut at in starts {
        let mut line = vec![position(at)];
        while let Some(following) = next.get_mut(&at).and_then(Vec::pop) {
            at = following;
            line.push(position(at));
        }
        if line.len() > 1 {
            lines.push(line);
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(rings: &[Vec<[f64; 2]>]) -> f64 {
        let sides = rings.iter().flat_map(|ring| ring.windows(2));
        sides.map(|side| (side[0][0] * side[1][1] - side[1][0] * side[0][1]) / 2.0).sum()
    }

    #[test]
    fn the_contour_of_a_cone_is_a_circle() {
        let axis: Vec<f64> = (-40..=40).map(|step| f64::from(step) / 20.0).collect();
        let mut cone: Vec<f64> =
            (0..81 * 81).map(|at| axis[at % 81].hypot(axis[at / 81])).collect();
        let lines = lines(&axis, &axis, &cone, 1.01);
        assert_eq!((lines.len(), lines[0].first()), (1, lines[0].last()));
        assert!(lines[0].iter().all(|[x, y]| (x.hypot(*y) - 1.01).abs() < 1e-3));

        // A hole takes the four cells around it out of the square that surrounds the circle.
        cone[5 * 81 + 5] = f64::NAN;
        let expected = 16.0 - std::f64::consts::PI * 1.01 * 1.01 - 4.0 * 0.05 * 0.05;
        assert!((area(&rings(&axis, &axis, &cone, 1.01)) - expected).abs() < 3e-3);
    }
}
