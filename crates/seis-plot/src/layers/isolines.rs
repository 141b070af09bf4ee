//! Marching squares, with holes. Cells that touch a NaN are outside the field.

use std::collections::{BTreeMap, BTreeSet};

use crate::Grid;
use crate::svg::Point;

/// A column and a row.
type Node = (usize, usize);

/// Where the level crosses the side between two nodes, the lesser first; or one node, twice.
type Vertex = (Node, Node);

/// The lines along which the grid equals `level`, in the coordinates `xs` and `ys`. With
/// `is_closed`, they run on along the field's border, and so enclose all that is at or above it.
pub(super) fn trace(
    grid: &Grid,
    xs: &[f64],
    ys: &[f64],
    level: f64,
    is_closed: bool,
) -> Vec<Vec<Point>> {
    let value = |(column, row): Node| grid.at(column, row);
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
        (xs[a.0] + part * (xs[b.0] - xs[a.0]), ys[a.1] + part * (ys[b.1] - ys[a.1]))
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

    fn area(rings: &[Vec<Point>]) -> f64 {
        let sides = rings.iter().flat_map(|ring| ring.windows(2));
        sides.map(|side| (side[0].0 * side[1].1 - side[1].0 * side[0].1) / 2.0).sum()
    }

    #[test]
    fn the_contour_of_a_cone_is_a_circle() {
        let axis: Vec<f64> = (-40..=40).map(|step| f64::from(step) / 20.0).collect();
        let mut grid = Grid::from_fn(axis.clone(), axis.clone(), |i, j| axis[i].hypot(axis[j]));
        let lines = trace(&grid, &axis, &axis, 1.01, false);
        assert_eq!((lines.len(), lines[0].first()), (1, lines[0].last()));
        assert!(lines[0].iter().all(|(x, y)| (x.hypot(*y) - 1.01).abs() < 1e-3));

        // A hole takes the four cells around it out of the square that surrounds the circle.
        grid.values[5 * 81 + 5] = f64::NAN;
        let expected = 16.0 - std::f64::consts::PI * 1.01 * 1.01 - 4.0 * 0.05 * 0.05;
        assert!((area(&trace(&grid, &axis, &axis, 1.01, true)) - expected).abs() < 3e-3);
    }
}
