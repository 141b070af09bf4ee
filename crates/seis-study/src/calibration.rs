//! How often the intervals of [`rupture`] hold the truth, on synthetic studies such as [`scenario`](crate::scenario) writes.
//!
//! ```no_run
//! use seis_core::Silent;
//! use seis_study::calibration::{self, Case, Coverage};
//!
//! let settings = seis_study::rupture::Settings::default();
//! let mut cases = Vec::new();
//! for folder in calibration::folders("scenarios".as_ref())? {
//!     cases.push(Case::run(&folder, &settings, &Silent)?);
//! }
//! println!("{}", calibration::tables(&cases));
//! let speed = Coverage::of(&cases, "speed_km_s");
//! # Ok::<(), seis_study::Error>(())
//! ```

mod parameters;
mod tables;

use std::path::{Path, PathBuf};

use seis_core::{Estimate, Observer, StopReason, summary};
pub use tables::{csv, tables};

use crate::scenario::Truth;
use crate::{Error, rupture};

/// A rupture whose centroid lies within this share of its length from its start counts as bilateral,
/// unless its truth says which it is.
const BILATERAL_CENTROID: f64 = 0.2;

/// One parameter of one study.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The name under `rupture` in `result.json`; or `slip_stress_drop_mpa`, `s_corner_hz` or
    /// `corner_stress_drop_mpa`; or a name under `second_moments`, after `moments_`.
    pub parameter: &'static str,
    /// The true value.
    pub truth: f64,
    /// What errors and widths are measured by. It is the true value, except for those that may be
    /// zero: the rupture's length or width for a centroid, its speed for the centroid's, and one
    /// for the directivity ratio.
    pub scale: f64,
    /// What was found; `None` if the study gave none, or called it unresolved.
    pub found: Option<Estimate>,
}

/// One study, beside its truth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// The name of its folder.
    pub name: String,
    /// Its truth.
    pub truth: Truth,
    /// Why it has no rupture model.
    pub refusal: Option<String>,
    /// The codes of its warnings.
    pub warnings: Vec<String>,
    /// Each parameter whose truth is known.
    pub comparisons: Vec<Comparison>,
}

/// One parameter over many studies. All three figures are shares, and count only the studies that gave it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The studies that gave it.
    pub given: usize,
    /// Those whose interval holds the truth.
    pub held: f64,
    /// The median of the estimate less the truth, over the [`scale`](Comparison::scale).
    pub bias: f64,
    /// The median of the interval's width over that scale.
    pub width: f64,
}

fn unreadable(path: &Path, problem: impl ToString) -> Error {
    Error::Stored { path: path.into(), problem: problem.to_string() }
}

/// The folders in `parent` that hold a `truth.json`, in order of name.
///
/// # Errors
/// If `parent` cannot be read, or has none.
pub fn folders(parent: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut folders = Vec::new();
    for entry in std::fs::read_dir(parent).map_err(|error| unreadable(parent, error))? {
        folders.push(entry.map_err(|error| unreadable(parent, error))?.path());
    }
    folders.retain(|folder| folder.join("truth.json").is_file());
    if folders.is_empty() {
        return Err(unreadable(parent, "none of its folders holds a truth.json"));
    }
    folders.sort();
    Ok(folders)
}

fn input(folder: &Path) -> Result<rupture::Input, Error> {
    let first = |names: &[&str]| names.iter().map(|name| folder.join(name)).find(|it| it.exists());
    let needed = |names: &[&str]| {
        first(names).ok_or_else(|| unreadable(folder, format!("it has no {}", names.join(" or "))))
    };
    Ok(rupture::Input {
        main: vec![needed(&["main", "main.mseed"])?],
        egf: vec![needed(&["egf", "egf.mseed"])?],
        events: Some(needed(&["events.csv"])?),
        stations: Some(needed(&["stations.csv"])?),
        model: first(&["model.csv", "../model.csv"]),
        ..rupture::Input::default()
    })
}

impl Case {
    /// Runs [`rupture::run`] with `settings` on the files of `folder`: `main` and `egf`, as folders
    /// or as `.mseed` files, `events.csv`, `stations.csv`, and any `model.csv` there or one folder up.
    /// A study that fails counts as refused.
    ///
    /// # Errors
    /// If one of those files or `truth.json` is missing, the truth is damaged, or the observer cancels.
    pub fn run(
        folder: &Path,
        settings: &rupture::Settings,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let path = folder.join("truth.json");
        let text = std::fs::read_to_string(&path).map_err(|error| unreadable(&path, error))?;
        let truth: Truth = serde_json::from_str(&text).map_err(|error| unreadable(&path, error))?;
        let settings = rupture::Settings { input: input(folder)?, ..settings.clone() };
        let (result, refusal, warnings) = match rupture::run(&settings, observer) {
            Ok(run) if run.solution.stop == StopReason::Cancelled => return Err(Error::Cancelled),
            Err(failure) if matches!(*failure.error, Error::Cancelled) => {
                return Err(Error::Cancelled);
            }
            Ok(crate::Run { output, .. }) => (
                serde_json::from_str(&output.json()).map_err(|error| unreadable(folder, error))?,
                output.refusal().map(String::from),
                output.warnings().to_vec(),
            ),
            Err(failure) => (serde_json::Value::Null, Some(failure.to_string()), failure.warnings),
        };
        Ok(Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into(),
            comparisons: parameters::compare(&truth, &result)?,
            warnings: warnings.iter().map(|warning| warning.code.to_string()).collect(),
            truth,
            refusal,
        })
    }

    /// Whether the rupture runs both ways along strike.
    pub fn is_bilateral(&self) -> bool {
        let share = self.truth.centroid_along_strike_km / self.truth.size.length_km;
        self.truth.bilateral.unwrap_or(share.abs() < BILATERAL_CENTROID)
    }
}

impl Coverage {
    /// Of the [`parameter`](Comparison::parameter) of this name; `None` if no case gave it.
    pub fn of<'a>(cases: impl IntoIterator<Item = &'a Case>, parameter: &str) -> Option<Self> {
        let (mut held, mut biases, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for comparison in cases.into_iter().flat_map(|case| &case.comparisons) {
            if let Some(found) = comparison.found.filter(|_| comparison.parameter == parameter) {
                held.push(f64::from(found.contains(comparison.truth)));
                biases.push((found.value - comparison.truth) / comparison.scale);
                widths.push((found.high - found.low) / comparison.scale);
            }
        }
        Some(Self {
            given: held.len(),
            held: summary::mean(&held)?,
            bias: summary::median(&biases)?,
            width: summary::median(&widths)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use seis_core::Seed;
    use serde_json::json;

    use super::*;
    use crate::scenario::Scenario;

    #[test]
    fn hits_misses_and_refusals_are_counted() {
        let mut truth = Scenario::draw(Seed(0), 1).unwrap().truth().clone();
        (truth.speed_km_s, truth.mw, truth.s_corner_hz, truth.vs_km_s) = (2.0, 6.4, 0.24, 3.4);
        let case = |speed: Option<f64>, is_resolved: bool| {
            let estimate =
                |it: f64| json!({"value": it, "low": it - 0.2, "high": it + 0.2, "level": 0.9});
            let result = json!({
                "rupture": {"speed_km_s": speed.map(estimate)},
                "spectral": {"S": {"stress_drop_mpa": estimate(23.5), "corner_resolved": is_resolved,
                    "crack": {"custom": {"p": 0.5, "s": 0.32}}}},
            });
            Case {
                name: "case".into(),
                truth: truth.clone(),
                refusal: speed.is_none().then(|| "unsuitable".into()),
                warnings: Vec::new(),
                comparisons: parameters::compare(&truth, &result).unwrap(),
            }
        };
        let cases = [
            case(Some(2.1), true),
            case(Some(2.5), true),
            case(Some(1.9), false),
            case(None, false),
        ];
        let speed = Coverage::of(&cases, "speed_km_s").unwrap();
        assert_eq!((speed.given, speed.held), (3, 2.0 / 3.0));
        assert!((speed.bias - 0.05).abs() < 1e-9 && (speed.width - 0.2).abs() < 1e-9);
        // Žilić et al. (2025) get 23.5 MPa from these numbers.
        let drop = Coverage::of(&cases, "corner_stress_drop_mpa").unwrap();
        assert_eq!((drop.given, drop.held), (2, 1.0));
        assert_eq!(Coverage::of(&cases, "length_km"), None);
        assert!(tables(&cases).contains("4 cases, 25 % refused"));
    }
}
