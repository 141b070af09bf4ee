//! One list of sites from several, each place once.

use std::collections::{BTreeSet, HashMap};

use seis_core::summary::{mean, median, standard_deviation};
use seis_core::{Length, Warning, check};
use serde::{Deserialize, Serialize};

use crate::{Error, Site};

/// How far apart two catalogues may put a place of one name.
const NAMESAKE_KM: f64 = 10.0;

/// Catalogues as one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Merged {
    /// Every place once.
    pub sites: Vec<Site>,
    /// Each later catalogue against those before it.
    pub comparisons: Vec<Comparison>,
    /// Duplicates and mixed scales.
    pub warnings: Vec<Warning>,
}

/// The places that a catalogue shares with the earlier ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The catalogue's place in the list, counted from 1.
    pub catalogue: usize,
    /// The common sites.
    pub common: Vec<CommonSite>,
    /// The mean of later minus earlier intensity.
    pub mean_difference: Option<f64>,
    /// The standard deviation of that difference.
    pub deviation: Option<f64>,
}

/// A place in two catalogues.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CommonSite {
    /// Its name in the earlier one.
    pub name: String,
    /// The intensity that is kept.
    pub earlier: f64,
    /// The intensity in the later catalogue.
    pub later: f64,
}

/// Merges `catalogues`, of which the earlier win.
///
/// Within one, records at the same coordinates (to 10⁻⁴ degrees) become one site with their median
/// intensity. Between two, sites are the same place if they lie within `tolerance`, or share a name
/// and lie within 10 km. Each site is matched once at most, nearest pairs first.
pub fn merge(catalogues: &[Vec<Site>], tolerance: Length) -> Result<Merged, Error> {
    let tolerance_km =
        check::within("distance of common sites (km)", tolerance.as_km(), 0.0, 50.0)?;
    let (mut sites, mut comparisons, mut warnings) = (Vec::<Site>::new(), Vec::new(), Vec::new());
    for (index, catalogue) in catalogues.iter().enumerate() {
        let later = without_duplicates(catalogue, &mut warnings);
        let (mut is_taken, mut is_common) = (vec![false; sites.len()], vec![false; later.len()]);
        let mut common = Vec::new();
        for (_, old, new) in pairs(&sites, &later, tolerance_km) {
            if !is_taken[old] && !is_common[new] {
                (is_taken[old], is_common[new]) = (true, true);
                let (name, earlier) = (sites[old].name.clone(), sites[old].intensity);
                common.push(CommonSite { name, earlier, later: later[new].intensity });
            }
        }
        sites.extend(later.into_iter().zip(is_common).filter(|pair| !pair.1).map(|pair| pair.0));
        if index > 0 {
            let gaps: Vec<f64> = common.iter().map(|site| site.later - site.earlier).collect();
            let (mean_difference, deviation) = (mean(&gaps), standard_deviation(&gaps));
            comparisons.push(Comparison {
                catalogue: index + 1,
                common,
                mean_difference,
                deviation,
            });
        }
    }
    let scales: BTreeSet<&str> =
        sites.iter().map(|site| site.scale.as_str()).filter(|scale| !scale.is_empty()).collect();
    if scales.len() > 1 {
        let names = Vec::from_iter(scales).join(", ");
        let message = format!("the scales {names} are used together, without conversion");
        warnings.push(Warning::new("mixed_scales", message));
    }
    Ok(Merged { sites, comparisons, warnings })
}

/// The distance and the two indices of every pair that may be one place, nearest first.
fn pairs(earlier: &[Site], later: &[Site], tolerance_km: f64) -> Vec<(f64, usize, usize)> {
    let reach_deg = tolerance_km.max(NAMESAKE_KM) / 110.0;
    let mut pairs = Vec::new();
    for (old, first) in earlier.iter().enumerate() {
        for (new, second) in later.iter().enumerate() {
            let (here, there) = (first.position(), second.position());
            if (here.latitude_deg() - there.latitude_deg()).abs() > reach_deg {
                continue;
            }
            let km = here.path_to(there).distance.as_km();
            let is_namesake = || {
                !first.name.is_empty() && first.name.to_lowercase() == second.name.to_lowercase()
            };
            if km <= tolerance_km || (km <= NAMESAKE_KM && is_namesake()) {
                pairs.push((km, old, new));
            }
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}

fn without_duplicates(sites: &[Site], warnings: &mut Vec<Warning>) -> Vec<Site> {
    let (mut places, mut index_of) = (Vec::<(Site, Vec<f64>)>::new(), HashMap::new());
    let mut first_repeat = None;
    for site in sites {
        let key = [site.position().latitude_deg(), site.position().longitude_deg()]
            .map(|degrees| (degrees * 1e4).round() as i64);
        let index = *index_of.entry(key).or_insert(places.len());
        if let Some(place) = places.get_mut(index) {
            place.1.push(site.intensity);
            first_repeat.get_or_insert(site);
        } else {
            places.push((site.clone(), vec![site.intensity]));
        }
    }
    if let Some(site) = first_repeat {
        let message = format!(
            "{} repeats an earlier place ({} such records in all); each place gets the median of \
             its intensities",
            site.label(),
            sites.len() - places.len()
        );
        warnings.push(Warning::new("duplicate_places", message));
    }
    let settle = |(mut site, values): (Site, Vec<f64>)| {
        site.intensity = median(&values).unwrap_or(site.intensity);
        site
    };
    places.into_iter().map(settle).collect()
}
