//! Which sites are fitted, and about which origin.

use seis_core::summary::median;
use seis_core::{GeoPoint, Moment, Warning};
use serde::{Deserialize, Serialize};

use crate::decay::chauvenet_outliers;
use crate::kf::Problem;
use crate::search::explore;
use crate::site::{offset_km, place_at};
use crate::{Error, Role, Settings, Site};

/// More than the thirteen unknowns of the fullest model.
const LEAST_SITES: usize = 15;

/// The most sites that get a warning each for swapped coordinates.
const MOST_LISTED: usize = 100;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) roles: Vec<Role>,
    pub(crate) outliers: Vec<usize>,
    pub(crate) warnings: Vec<Warning>,
}

/// The median place of the highest intensities: the five highest and all that tie with them.
fn strongest_shaking(sites: &[Site]) -> Result<GeoPoint, Error> {
    let mut ranked: Vec<&Site> = sites.iter().collect();
    ranked.sort_by(|a, b| b.intensity.total_cmp(&a.intensity));
    let least = ranked[4].intensity;
    ranked.retain(|site| site.intensity >= least);
    // A plane about a stray site is distorted, so the median is taken twice.
    (0..2).try_fold(ranked[0].position(), |origin, _| {
        let (east, north): (Vec<f64>, Vec<f64>) =
            ranked.iter().map(|site| offset_km(origin, site.position()).into()).unzip();
        place_at(origin, [east, north].map(|km| median(&km).unwrap_or(0.0)))
    })
}

pub(crate) fn with_roles(sites: &[Site], roles: &[Role], wanted: &[Role]) -> Vec<Site> {
    let pairs = sites.iter().zip(roles).filter(|pair| wanted.contains(pair.1));
    pairs.map(|pair| pair.0.clone()).collect()
}

fn enough(sites: Vec<Site>, settings: &Settings) -> Result<Vec<Site>, Error> {
    if sites.len() < LEAST_SITES {
        let which = format!(
            "of intensity {} or more within {} km of the source (see `max_distance_km` and `space.region`)",
            settings.min_intensity, settings.max_distance_km
        );
        return Err(Error::TooFewSites { found: sites.len(), needed: LEAST_SITES, which });
    }
    if sites.iter().all(|site| site.intensity == sites[0].intensity) {
        let intensity = sites[0].intensity;
        return Err(Error::Unusable(format!(
            "every site in range has intensity {intensity}, so nothing points to a source"
        )));
    }
    Ok(sites)
}

/// The origin of the local plane.
pub(crate) fn origin(sites: &[Site], settings: &Settings) -> Result<GeoPoint, Error> {
    if sites.len() < LEAST_SITES {
        let which = "with a degree of intensity".into();
        return Err(Error::TooFewSites { found: sites.len(), needed: LEAST_SITES, which });
    }
    settings.space.region.map_or_else(|| strongest_shaking(sites), |at| at.middle())
}

pub(crate) fn select(sites: &[Site], settings: &Settings) -> Result<Selection, Error> {
    let origin = origin(sites, settings)?;
    let roles_about = |centre: GeoPoint| -> Vec<Role> {
        let km = |place: GeoPoint| centre.path_to(place).distance.as_km();
        let role = |site: &Site| {
            let (place, limit) = (site.position(), settings.max_distance_km);
            let swapped = GeoPoint::new(place.longitude_deg(), place.latitude_deg());
            match km(place) {
                far if far > limit.max(300.0) && swapped.is_ok_and(|at| km(at) < far / 4.0) => {
                    Role::Swapped
                }
                _ if site.intensity < settings.min_intensity => Role::TooWeak,
                far if far > limit => Role::TooFar,
                _ => Role::Fitted,
            }
        };
        sites.iter().map(role).collect()
    };
    let near = enough(with_roles(sites, &roles_about(origin), &[Role::Fitted]), settings)?;
    // The isotropic variant has no use for the moment.
    let problem = Problem::new(&near, origin, Moment::from_mw(6.0)?, settings)?.isotropic();
    let first = problem.source(&explore(&problem, &mut settings.seed.stream(0)).genes);
    let epicentre = place_at(origin, first.epicentre_km())?;

    let mut roles = roles_about(epicentre);
    let graded = [Role::Fitted, Role::TooFar];
    let indices: Vec<usize> = (0..sites.len()).filter(|&at| graded.contains(&roles[at])).collect();
    let outliers = chauvenet_outliers(&with_roles(sites, &roles, &graded), epicentre);
    let outliers: Vec<usize> = outliers.into_iter().map(|at| indices[at]).collect();
    if settings.remove_outliers {
        outliers.iter().for_each(|&at| roles[at] = Role::Outlier);
    }
    let mut warnings = Vec::new();
    report(sites, &roles, settings, &mut warnings);
    enough(with_roles(sites, &roles, &[Role::Fitted]), settings)?;
    Ok(Selection { roles, outliers, warnings })
}

fn report(sites: &[Site], roles: &[Role], settings: &Settings, warnings: &mut Vec<Warning>) {
    for site in with_roles(sites, roles, &[Role::Swapped]).iter().take(MOST_LISTED) {
        let message = format!(
            "{} lies far from the others, and near them if latitude and longitude are swapped; it \
             is left out",
            site.label()
        );
        warnings.push(Warning::new("swapped_coordinates", message));
    }
    let reasons = [
        (Role::TooFar, format!("beyond {} km", settings.max_distance_km)),
        (Role::TooWeak, format!("below intensity {}", settings.min_intensity)),
        (Role::Outlier, "by Chauvenet's criterion".into()),
        (Role::Swapped, "for swapped coordinates".into()),
    ];
    let count = |(role, reason): &(Role, String)| {
        let count = roles.iter().filter(|other| *other == role).count();
        (count > 0).then(|| format!("{count} {reason}"))
    };
    let counts: Vec<String> = reasons.iter().filter_map(count).collect();
    if !counts.is_empty() {
        let message =
            format!("of {} sites, some are not fitted: {}", sites.len(), counts.join(", "));
        warnings.push(Warning::new("sites_left_out", message));
    }
}
