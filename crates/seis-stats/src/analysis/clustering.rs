//! The three views of clustering, and the plane of each dense group.

use seis_core::Length;
use serde::{Deserialize, Serialize};

use crate::cluster::{
    Declustered, DensityClusters, Neighbours, density_clusters, gardner_knopoff, nearest_neighbours,
};
use crate::space::{Plane, best_plane};
use crate::{Catalogue, Error, Settings};

/// Groups past this many get no plane.
const MOST_GROUPS: usize = 12;
/// Past this many events, density clusters are sought only if their radius is given.
const MOST_FOR_DENSITY: usize = 200_000;

/// How the selected events cluster. The results for each event are not serialised.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Clustering {
    /// The events that Gardner-Knopoff declustering keeps.
    pub mainshocks: usize,
    /// The events whose nearest earlier neighbour is under the threshold.
    pub clustered: usize,
    /// The families of two events or more.
    pub families: usize,
    /// The size of the largest.
    pub largest_family: usize,
    /// The radius of the density clusters, if they were sought.
    pub group_radius_km: Option<f64>,
    /// The size of each density cluster, the largest first.
    pub group_sizes: Vec<usize>,
    /// The best plane through each of the twelve largest, if it has ten hypocentres.
    pub group_planes: Vec<Option<Plane>>,
    /// Each event's mainshock.
    #[serde(skip)]
    pub declustered: Option<Declustered>,
    /// Each event's nearest neighbour.
    #[serde(skip)]
    pub neighbours: Option<Neighbours>,
    /// Each event's density cluster.
    #[serde(skip)]
    pub groups: Option<DensityClusters>,
}

pub(super) fn analyse(
    catalogue: &Catalogue,
    settings: &Settings,
) -> Result<Option<Clustering>, Error> {
    let (wanted, placed) = (
        &settings.clusters,
        catalogue.quakes().iter().filter(|quake| quake.epicentre.is_some()).count(),
    );
    if placed == 0 {
        return Ok(None);
    }
    let min_events = wanted.min_events.unwrap_or((placed / 200).clamp(10, 50));
    let seeks_groups =
        placed >= min_events && (placed <= MOST_FOR_DENSITY || wanted.radius_km.is_some());
    let (neighbours, (declustered, groups)) = rayon::join(
        || nearest_neighbours(catalogue, &wanted.metric),
        || {
            (
                gardner_knopoff(catalogue, wanted.windows, wanted.foreshock_fraction),
                seeks_groups.then(|| {
                    density_clusters(catalogue, wanted.radius_km.map(Length::km), min_events)
                }),
            )
        },
    );
    let (neighbours, declustered, groups) = (neighbours?, declustered?, groups.transpose()?);

    let mut family_sizes = vec![0; catalogue.quakes().len()];
    neighbours
        .families(wanted.family_threshold)
        .into_iter()
        .for_each(|root| family_sizes[root] += 1);
    let plane = |groups: &DensityClusters, group: usize| {
        let mut members = groups.cluster_of.iter();
        best_plane(&catalogue.filter(|_| members.next() == Some(&Some(group))), settings.seed).ok()
    };
    Ok(Some(Clustering {
        mainshocks: declustered.mainshocks(),
        clustered: family_sizes.iter().map(|size: &usize| size.saturating_sub(1)).sum(),
        families: family_sizes.iter().filter(|&&size| size > 1).count(),
        largest_family: family_sizes.into_iter().max().unwrap_or(0),
        group_radius_km: groups.as_ref().map(|groups| groups.radius.as_km()),
        group_sizes: groups.as_ref().map_or(Vec::new(), |groups| groups.sizes.clone()),
        group_planes: groups
            .iter()
            .flat_map(|groups| {
                (0..groups.sizes.len().min(MOST_GROUPS)).map(|group| plane(groups, group))
            })
            .collect(),
        declustered: Some(declustered),
        neighbours: Some(neighbours),
        groups,
    }))
}
