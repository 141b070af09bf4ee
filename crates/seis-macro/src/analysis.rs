use seis_core::summary::{azimuthal_gap_deg, median, quantile};
use seis_core::{GeoPoint, Observer, StopReason, Warning};

use crate::appraisal::{LEVEL, Runner, Trials};
use crate::groundwork::{Groundwork, Setup};
use crate::kf::{Fit, Source};
use crate::search::Solver;
use crate::selection::{Selection, with_roles};
use crate::site::place_at;
use crate::verdict::Tested;
use crate::{
    Elongation, Epicentre, EpicentreBasis, Error, Fault, Isotropic, Role, Settings, Site, SiteFit,
    Solution, decay,
};

/// Finds the epicentre, the magnitude and the best mechanism, and judges that mechanism.
///
/// 1. Sites are chosen by intensity, and by their distance from a first, isotropic epicentre.
/// 2. The magnitude comes from a prediction equation: see [`centre`](crate::centre).
/// 3. The [`kf`](crate::kf) source that minimises Σ (observed − modelled intensity)² is sought,
///    as in Pettenati et al. (2024, §3).
/// 4. It is tested on blocks of sites: see [`appraisal`](crate::appraisal).
///
/// Intensities are taken as numbers on one scale, with no correction for the ground. It takes 15
/// sites that differ in intensity, and by default 50 to resolve a mechanism. The sense of slip and
/// the choice between the nodal planes are never resolved.
///
/// Pass the sites through [`merge`](crate::catalogue::merge) first if a place may occur twice. A
/// cancelled run returns what it has, with the mechanism unresolved if it was not yet tested.
pub fn solve(
    sites: &[Site],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    solve_with(sites, settings, settings.solver(), observer)
}

/// As [`solve`], with any `solver` for the main search.
pub fn solve_with(
    sites: &[Site],
    settings: &Settings,
    solver: &dyn Solver,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    let (groundwork, setup) = Groundwork::new(sites, settings, solver, observer)?;
    let runner = Runner::new(observer, groundwork.is_cancelled());
    let mut trials = Trials::of_kf(&setup, groundwork.best()?, settings, &runner)?;
    let tested = Tested::new(&setup, &groundwork, &trials, settings)?;
    if !tested.as_ref().is_some_and(|tested| tested.mechanism.resolved) {
        trials.add_isotropic(&setup, settings, &runner);
    }
    conclude(sites, setup, groundwork, tested, trials, runner.stop())
}

/// Puts the solution together. It searches nothing.
pub(crate) fn conclude(
    sites: &[Site],
    Setup { origin, fitted, centre: intensity_centre, magnitude, problem, plain, .. }: Setup,
    Groundwork { selection, isotropic, search }: Groundwork,
    tested: Option<Tested>,
    trials: Trials,
    stop: StopReason,
) -> Result<Solution, Error> {
    let Selection { roles, outliers, mut warnings } = selection;
    warnings.extend(search.iter().flat_map(|search| search.warnings.clone()));
    let resolved = tested.as_ref().filter(|tested| tested.mechanism.resolved);
    let (model, fit) = resolved.map_or((&plain, isotropic), |tested| (&problem, tested.best));
    let mut witnesses = Vec::new();
    if let Some((tested, replicates)) = tested.as_ref().zip(trials.bootstrap) {
        witnesses.push((tested.best.source, replicates));
    }
    if resolved.is_none() {
        witnesses.push((isotropic.source, trials.isotropic.unwrap_or_default()));
    }
    let basis = match (resolved, witnesses.len()) {
        (Some(_), _) => EpicentreBasis::Kf,
        (None, 1) => EpicentreBasis::Isotropic,
        (None, _) => EpicentreBasis::Both,
    };
    let (centre_km, radius_km) = pooled(&witnesses);
    let place = place_at(origin, centre_km)?;
    let mut site_fits = site_fits(sites, &roles, place, model.predict(&fit));
    outliers.into_iter().for_each(|at| site_fits[at].is_outlier = true);
    let faults = match resolved {
        Some(_) => {
            vec![Fault::new(&fit.source, origin)?, Fault::new(&fit.source.conjugate()?, origin)?]
        }
        None => Vec::new(),
    };
    let Fit { latitude_deg: lat, longitude_deg: lon, source, coefficients, rms, .. } = isotropic;
    let mut solution = Solution {
        epicentre: Epicentre {
            latitude_deg: place.latitude_deg(),
            longitude_deg: place.longitude_deg(),
            basis,
            radius_km,
            gap_deg: gap_deg(&site_fits),
        },
        magnitude,
        mechanism: None,
        faults,
        elongation: Elongation::of(&problem.points),
        intensity_centre,
        origin_deg: [origin.latitude_deg(), origin.longitude_deg()],
        isotropic: Isotropic {
            latitude_deg: lat,
            longitude_deg: lon,
            depth_km: source.depth_km,
            coefficients,
            rms,
        },
        search,
        bootstrap: None,
        prediction: None,
        monte_carlo: None,
        decay: decay::classes(&with_roles(sites, &roles, &[Role::Fitted, Role::TooFar]), place),
        regressions: decay::regressions(&fitted, place),
        sites: site_fits,
        stop,
        warnings,
    };
    if let Some(Tested { mechanism, bootstrap, prediction, monte_carlo, .. }) = tested {
        solution =
            Solution { mechanism: Some(mechanism), bootstrap, prediction, monte_carlo, ..solution };
    }
    let genes = model.genes(&fit.source);
    let is_at_edge = model.free_genes().any(|at| at < 2 && !(0.01..0.99).contains(&genes[at]));
    solution.warnings.extend(cautions(&solution, is_at_edge));
    Ok(solution)
}

fn site_fits(
    sites: &[Site],
    roles: &[Role],
    epicentre: GeoPoint,
    modelled: Vec<f64>,
) -> Vec<SiteFit> {
    let mut modelled = modelled.into_iter();
    let fit = |(site, &role): (&Site, &Role)| {
        let path = epicentre.path_to(site.position());
        let modelled = if role == Role::Fitted { modelled.next() } else { None };
        SiteFit {
            role,
            is_outlier: false,
            distance_km: path.distance.as_km(),
            azimuth_deg: path.azimuth.as_degrees(),
            modelled,
        }
    };
    sites.iter().zip(roles).map(fit).collect()
}

/// From each model's best source and replicates: the mean of the models' median epicentres, and the
/// radius that holds 90 % of all replicates.
fn pooled(models: &[(Source, Vec<Source>)]) -> ([f64; 2], Option<f64>) {
    let centre = [0, 1].map(|axis| {
        let middle = |(best, replicates): &(Source, Vec<Source>)| {
            let km: Vec<f64> = replicates.iter().map(|at| at.epicentre_km()[axis]).collect();
            median(&km).unwrap_or(best.epicentre_km()[axis])
        };
        models.iter().map(middle).sum::<f64>() / models.len() as f64
    });
    let shift = |at: &Source| (at.east_km - centre[0]).hypot(at.north_km - centre[1]);
    let shifts: Vec<f64> = models.iter().flat_map(|model| &model.1).map(shift).collect();
    (centre, quantile(&shifts, LEVEL))
}

fn gap_deg(sites: &[SiteFit]) -> f64 {
    let fitted = sites.iter().filter(|site| site.role == Role::Fitted);
    azimuthal_gap_deg(&fitted.map(|site| site.azimuth_deg).collect::<Vec<f64>>()).unwrap_or(360.0)
}

fn cautions(solution: &Solution, is_at_edge: bool) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code: &str, message: &str| warnings.push(Warning::new(code, message));
    if let Some(mechanism) = solution.mechanism.as_ref().filter(|mechanism| !mechanism.resolved) {
        let doubts = mechanism.doubts.join("; ");
        let message =
            format!("the mechanism is not resolved, so do not quote its angles: {doubts}");
        warn("mechanism_unresolved", &message);
    }
    if solution.epicentre.gap_deg > 180.0 {
        let gap = solution.epicentre.gap_deg;
        warn(
            "one_sided",
            &format!("no site lies in {gap:.0}° of azimuth, so the epicentre is poorly held"),
        );
    }
    if is_at_edge {
        warn(
            "epicentre_at_edge",
            "the epicentre lies on the edge of the search; see `space.reach_km`",
        );
    }
    if solution.intensity_centre.at_edge {
        warn(
            "centre_at_edge",
            "the intensity centre lies on the edge of its grid, so the magnitude is in doubt; see `centre.reach_km`",
        );
    }
    if solution.stop == StopReason::Cancelled {
        warn("cancelled", "the run was cancelled, so the result is partial");
    }
    warnings
}
