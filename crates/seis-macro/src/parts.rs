//! One analysis, spread over machines.
//!
//! Each [`Part`] holds an even share of the Monte Carlo sets, of the bootstrap's replicates and of
//! the blocks left out. Parts can be stored, and [`combine`] makes of them exactly what
//! [`solve`](crate::solve) gives.
//!
//! The trials start from the best source, so **every part repeats the main search**, with the
//! selection and the magnitude before it. A part cannot know the verdict, and so also resamples the
//! isotropic source, which `solve` skips for a resolved mechanism. `combine` searches nothing.
//!
//! ```
//! use seis_core::{Angle, GeoPoint, Length, Silent};
//! use seis_macro::{Settings, Site, parts};
//!
//! # let epicentre = GeoPoint::new(46.0, 14.5)?;
//! # let mut sites = Vec::new();
//! # for number in 1..=20 {
//! #     let km = 4.0 * f64::from(number);
//! #     let place = epicentre.moved(Angle::degrees(137.5 * f64::from(number)), Length::km(km))?;
//! #     sites.push(Site::new("", place, 11.0 - 3.0 * km.hypot(10.0).log10())?);
//! # }
//! let mut settings = Settings::default();
//! # settings.model.variant = seis_macro::kf::Variant::Isotropic;
//! let first = parts::solve_part(&sites, &settings, 1, 2, &Silent)?;
//! let second = parts::solve_part(&sites, &settings, 2, 2, &Silent)?;
//! let solution = parts::combine(&sites, &settings, &[second, first])?;
//! assert_eq!(solution, seis_macro::solve(&sites, &settings, &Silent)?);
//! # Ok::<(), seis_macro::Error>(())
//! ```

use seis_core::{Observer, StopReason, check};
use serde::{Deserialize, Serialize};

use crate::analysis::conclude;
use crate::appraisal::{Runner, Trials};
use crate::groundwork::{Groundwork, Setup};
use crate::verdict::Tested;
use crate::{Error, Settings, Site, Solution};

/// One share of an analysis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    number: usize,
    count: usize,
    stop: StopReason,
    settings: Settings,
    /// The latitude, longitude and intensity of each site, in millionths.
    sites: Vec<[i64; 3]>,
    groundwork: Groundwork,
    trials: Trials,
}

impl Part {
    /// Whether it was completed. A cancelled part cannot be combined.
    pub const fn stop(&self) -> StopReason {
        self.stop
    }
}

/// Rounded, so that another machine's last digits do not matter.
fn numbers(sites: &[Site]) -> Vec<[i64; 3]> {
    let numbers = |site: &Site| {
        [site.position().latitude_deg(), site.position().longitude_deg(), site.intensity()]
            .map(|value| (1e6 * value).round() as i64)
    };
    sites.iter().map(numbers).collect()
}

/// Does part `number` of `count`. Parts are numbered from 1, and there are at most 10,000.
pub fn solve_part(
    sites: &[Site],
    settings: &Settings,
    number: usize,
    count: usize,
    observer: &dyn Observer,
) -> Result<Part, Error> {
    check::count("the number of parts", count, 1, 10_000)?;
    check::count("the part's number", number, 1, count)?;
    let (groundwork, setup) = Groundwork::new(sites, settings, settings.solver(), observer)?;
    let runner = Runner::new(observer, groundwork.is_cancelled()).for_share(number, count);
    let mut trials = Trials::of_kf(&setup, groundwork.best()?, settings, &runner)?;
    trials.add_isotropic(&setup, settings, &runner);
    let (stop, settings, sites) = (runner.stop(), settings.clone(), numbers(sites));
    Ok(Part { number, count, stop, settings, sites, groundwork, trials })
}

/// Joins all the parts of one analysis, in any order.
///
/// It refuses parts that are missing, repeated or cancelled, or that come from other sites or
/// settings. It also refuses parts whose main searches differ, as they do between CPUs with vectors
/// of different widths.
pub fn combine(sites: &[Site], settings: &Settings, parts: &[Part]) -> Result<Solution, Error> {
    settings.validate()?;
    let mut parts: Vec<&Part> = parts.iter().collect();
    parts.sort_by_key(|part| part.number);
    let Some(&Part { count, ref groundwork, .. }) = parts.first().copied() else {
        return Err(Error::Mismatch("there are no parts".into()));
    };
    let (mut trials, numbers) = (Trials::default(), numbers(sites));
    for (expected, part) in (1..).zip(&parts) {
        let faults = [
            (part.count != count, "belongs to another number of parts"),
            (part.number < expected, "is given twice"),
            (part.stop == StopReason::Cancelled, "was cancelled"),
            (part.settings != *settings, "has other settings"),
            (part.sites != numbers, "has other sites"),
            (
                part.groundwork != *groundwork,
                "found another best source, as another kind of CPU does",
            ),
        ];
        if let Some((_, fault)) = faults.iter().find(|fault| fault.0) {
            return Err(Error::Mismatch(format!("part {} {fault}", part.number)));
        }
        if part.number > expected {
            return Err(Error::Mismatch(format!("part {expected} of {count} is missing")));
        }
        trials.append(part.trials.clone());
    }
    if parts.len() < count {
        return Err(Error::Mismatch(format!("part {} of {count} is missing", parts.len() + 1)));
    }
    let damaged = || Error::Mismatch("the parts are damaged".into());
    let selection = &groundwork.selection;
    if selection.roles.len() != sites.len()
        || selection.outliers.iter().any(|&at| at >= sites.len())
    {
        return Err(damaged());
    }
    let setup = Setup::new(sites, selection, settings)?;
    if !trials.is_whole(&setup, groundwork.search.is_some(), settings) {
        return Err(damaged());
    }
    let tested = Tested::new(&setup, groundwork, &trials, settings)?;
    conclude(sites, setup, groundwork.clone(), tested, trials, StopReason::Completed)
}
