//! Station terms: means of the residuals of neighbouring events.
//!
//! Events are binned in cubes a third of the radius wide, and a cube's neighbours are those whose
//! centroids lie within the radius of its own. The cost so grows with the number of events, and
//! not with the number of their pairs.

use std::collections::HashMap;

use nalgebra::Vector3;
use rayon::prelude::*;

use crate::Misfit;
use crate::event::{Context, Event, Fit};
use crate::frame::Frame;

const CUBES_PER_RADIUS: f64 = 3.0;
/// The terms of the next wider scale count as this many picks, so that sparse cubes fall back on them.
const PRIOR_PICKS: f64 = 1.0;

/// A weighted sum of residuals, the sum of the weights, and their number.
type Sum = Vector3<f64>;

/// What one pick adds to the terms of its neighbours: its residual before the newest term.
#[derive(Clone, Copy)]
struct Vote {
    left_s: f64,
    weight: f64,
}

impl Vote {
    fn new(fit: &Fit) -> Self {
        let z = fit.residual_s / fit.error_s;
        let weight =
            if fit.taper > 0.0 { Misfit::Robust.weight(z) / fit.error_s.powi(2) } else { 0.0 };
        Self { left_s: fit.residual_s + fit.station_term_s, weight }
    }

    fn sum(self) -> Sum {
        Sum::new(self.weight * self.left_s, self.weight, f64::from(self.weight > 0.0))
    }
}

struct Cube {
    centroid: Vector3<f64>,
    events: Vec<usize>,
    /// By channel.
    sums: Vec<(usize, Sum)>,
}

/// The hypocentres in common axes, in km.
pub(crate) fn positions(events: &[Event<'_>]) -> Vec<Option<Vector3<f64>>> {
    let mut axes = None;
    let position = |event: &Event<'_>| {
        let best = event.best.as_ref().ok()?;
        let place = event.frame.place(best.east_km, best.north_km);
        let local = axes.get_or_insert_with(|| Frame::at(place)).local(place);
        Some(local - Vector3::z() * best.depth_km)
    };
    events.iter().map(position).collect()
}

/// Sets every station term. Each of `radii_km`, from the widest down, fits what those before it left;
/// an infinite one gives static terms. An event never enters its own terms.
pub(crate) fn update(events: &mut [Event<'_>], context: &Context<'_>, radii_km: &[f64]) {
    let positions = positions(events);
    let mut votes: Vec<Vec<Vote>> =
        events.iter().map(|event| event.fits.iter().map(Vote::new).collect()).collect();
    events.iter_mut().flat_map(|event| &mut event.fits).for_each(|fit| fit.station_term_s = 0.0);
    for &radius_km in radii_km {
        for (event, terms) in
            smooth(events, &positions, &votes, context.problem.channels.len(), radius_km)
        {
            for ((fit, vote), term) in
                events[event].fits.iter_mut().zip(&mut votes[event]).zip(terms)
            {
                fit.station_term_s += term;
                vote.left_s -= term;
            }
        }
    }
}

/// The terms of each located event at one radius.
fn smooth(
    events: &[Event<'_>],
    positions: &[Option<Vector3<f64>>],
    votes: &[Vec<Vote>],
    channels: usize,
    radius_km: f64,
) -> Vec<(usize, Vec<f64>)> {
    let key = |position: Vector3<f64>, width: f64| -> [i32; 3] {
        position.map(|km| (km / width).floor() as i32).into()
    };
    let (mut cubes, mut index_of) = (Vec::<Cube>::new(), HashMap::new());
    for (event, position) in
        positions.iter().enumerate().filter_map(|(event, position)| Some((event, (*position)?)))
    {
        let index =
            *index_of.entry(key(position, radius_km / CUBES_PER_RADIUS)).or_insert(cubes.len());
        if index == cubes.len() {
            cubes.push(Cube { centroid: Vector3::zeros(), events: Vec::new(), sums: Vec::new() });
        }
        cubes[index].centroid += position;
        cubes[index].events.push(event);
    }
    let picks = |event: usize| {
        events[event].gather.readings.iter().map(|reading| reading.channel).zip(&votes[event])
    };
    let (mut blocks, mut slots) =
        (HashMap::<[i32; 3], Vec<usize>>::new(), vec![usize::MAX; channels]);
    for (index, cube) in cubes.iter_mut().enumerate() {
        cube.centroid /= cube.events.len() as f64;
        blocks.entry(key(cube.centroid, radius_km)).or_default().push(index);
        for (channel, vote) in cube.events.iter().flat_map(|&event| picks(event)) {
            if slots[channel] == usize::MAX {
                slots[channel] = cube.sums.len();
                cube.sums.push((channel, Sum::zeros()));
            }
            cube.sums[slots[channel]].1 += vote.sum();
        }
        cube.sums.iter().for_each(|&(channel, _)| slots[channel] = usize::MAX);
    }
    let terms_in = |(&[x, y, z], members): (&[i32; 3], &Vec<usize>)| {
        let around = (0..27).filter_map(|n| {
            blocks.get(&[
                x.saturating_add(n % 3 - 1),
                y.saturating_add(n / 3 % 3 - 1),
                z.saturating_add(n / 9 - 1),
            ])
        });
        let near: Vec<(Vector3<f64>, &Cube)> =
            around.flatten().map(|&index| (cubes[index].centroid, &cubes[index])).collect();
        let (mut totals, mut terms) = (vec![Sum::zeros(); channels], Vec::new());
        for cube in members.iter().map(|&index| &cubes[index]) {
            cube.sums.iter().for_each(|&(channel, _)| totals[channel] = Sum::zeros());
            for (_, other) in near
                .iter()
                .filter(|other| (other.0 - cube.centroid).norm_squared() <= radius_km * radius_km)
            {
                other.sums.iter().for_each(|(channel, sum)| totals[*channel] += sum);
            }
            let term = |(channel, vote): (usize, &Vote)| {
                let others = totals[channel] - vote.sum();
                if others.z < 0.5 || others.y <= 0.0 {
                    0.0
                } else {
                    others.x / others.y * others.z / (others.z + PRIOR_PICKS)
                }
            };
            terms
                .extend(cube.events.iter().map(|&event| (event, picks(event).map(term).collect())));
        }
        terms
    };
    blocks.par_iter().flat_map_iter(terms_in).collect()
}
