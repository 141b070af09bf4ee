use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use seis_core::summary::quantile;
use seis_core::{Length, check};

use crate::catalogue::{EARTH_RADIUS_KM, chord_of, unit_vector};
use crate::error::at_least;
use crate::{Catalogue, Error};

/// The radius is chosen from about this many events.
const SAMPLE: usize = 2000;

/// Groups of epicentres that lie densely together.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DensityClusters {
    /// For each event its cluster, where 0 is the largest; `None` for one outside all.
    pub cluster_of: Vec<Option<usize>>,
    /// The number of events in each cluster.
    pub sizes: Vec<usize>,
    /// The radius that was used.
    pub radius: Length,
}

/// DBSCAN (Ester et al. 1996) on epicentres. An event with `min_events` within `radius`, itself
/// included, joins those events to its cluster. With no radius, that which nine events in ten need is taken.
pub fn density_clusters(
    catalogue: &Catalogue,
    radius: Option<Length>,
    min_events: usize,
) -> Result<DensityClusters, Error> {
    check::at_least("least number of events within the radius", min_events as f64, 2.0)?;
    let placed =
        catalogue.quakes().iter().enumerate().filter_map(|(index, quake)| {
            Some(GeomWithData::new(unit_vector(quake.epicentre?), index))
        });
    let points: Vec<GeomWithData<[f64; 3], usize>> = placed.collect();
    at_least("a search for clusters", points.len(), min_events)?;
    let mut tree = RTree::bulk_load(points.clone());
    let chord = match radius {
        Some(radius) => {
            chord_of(check::positive("radius of a cluster (km)", radius.as_km())? / EARTH_RADIUS_KM)
        }
        None => {
            let reach = |point: &GeomWithData<[f64; 3], usize>| {
                tree.nearest_neighbor_iter_with_distance_2(point.geom())
                    .nth(min_events - 1)
                    .map(|found| found.1.sqrt())
            };
            quantile(
                &points
                    .iter()
                    .step_by(points.len().div_ceil(SAMPLE))
                    .filter_map(reach)
                    .collect::<Vec<_>>(),
                0.9,
            )
            .unwrap_or(0.0)
        }
    };
    let mut is_core = vec![false; catalogue.quakes().len()];
    let cores: Vec<usize> = points
        .par_iter()
        .filter(|point| {
            tree.locate_within_distance(*point.geom(), chord * chord).nth(min_events - 1).is_some()
        })
        .map(|point| point.data)
        .collect();
    cores.iter().for_each(|&index| is_core[index] = true);

    let (mut cluster_of, mut sizes) = (vec![None; is_core.len()], Vec::new());
    for seed in points.iter().filter(|point| is_core[point.data]) {
        let (mut frontier, mut size) =
            (Vec::from_iter(cluster_of[seed.data].is_none().then_some(*seed)), 0);
        while let Some(core) = frontier.pop() {
            // Members leave the tree, so that a dense cluster is not searched again from each of them.
            for member in tree.drain_within_distance(*core.geom(), chord * chord) {
                (cluster_of[member.data], size) = (Some(sizes.len()), size + 1);
                frontier.extend(is_core[member.data].then_some(member));
            }
        }
        sizes.extend((size > 0).then_some(size));
    }
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&cluster| std::cmp::Reverse(sizes[cluster]));
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &cluster)| ranks[cluster] = rank);
    Ok(DensityClusters {
        cluster_of: cluster_of
            .into_iter()
            .map(|cluster: Option<usize>| cluster.map(|cluster| ranks[cluster]))
            .collect(),
        sizes: order.into_iter().map(|cluster| sizes[cluster]).collect(),
        radius: Length::km(2.0 * EARTH_RADIUS_KM * (chord / 2.0).min(1.0).asin()),
    })
}
