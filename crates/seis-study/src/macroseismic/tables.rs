//! The tables of a macroseismic study.

use seis_io::Cell;
use seis_macro::appraisal::MonteCarlo;
use seis_macro::catalogue::Comparison;
use seis_macro::decay::{Class, Regression};
use seis_macro::kf::{Fit, Source};
use seis_macro::{Role, Site, SiteFit};

use super::Solution;
use crate::output::Table;

fn rounded(value: f64) -> Cell {
    ((value * 1e3).round() / 1e3).into()
}

pub(super) fn sites(solution: &Solution) -> Table {
    let row = |(site, fit): (&Site, &SiteFit)| {
        let role = match fit.role {
            Role::Fitted => "fitted",
            Role::TooFar => "too_far",
            Role::TooWeak => "too_weak",
            Role::Outlier => "outlier",
            Role::Swapped => "swapped",
            _ => "left_out",
        };
        [
            (&site.name).into(),
            site.position().latitude_deg().into(),
            site.position().longitude_deg().into(),
            site.intensity().into(),
            fit.modelled.map_or(Cell::Empty, rounded),
            rounded(fit.distance_km),
            rounded(fit.azimuth_deg),
            role.into(),
            fit.is_outlier.into(),
            (&site.scale).into(),
            (&site.class).into(),
            (&site.record).into(),
        ]
    };
    let header = [
        "place",
        "lat",
        "lon",
        "intensity",
        "modelled",
        "distance_km",
        "azimuth_deg",
        "role",
        "outlier",
        "scale",
        "class",
        "record",
    ];
    Table::new(&header, solution.sites.iter().zip(&solution.analysis.sites).map(row))
}

const PARAMETERS: [&str; 8] = [
    "depth_km",
    "strike_deg",
    "dip_deg",
    "rake_deg",
    "mach_along",
    "mach_against",
    "line_mw",
    "share_along",
];

fn parameters(at: &Source) -> [Cell; 8] {
    [
        at.depth_km,
        at.strike_deg,
        at.dip_deg,
        at.rake_deg,
        at.mach_along,
        at.mach_against,
        at.mw,
        at.share_along,
    ]
    .map(rounded)
}

/// Each row carries the verdict, since a CSV file travels alone.
pub(super) fn demes(demes: &[Fit], resolved: bool) -> Table {
    let row = |(index, fit): (usize, &Fit)| {
        let status = match (resolved, index) {
            (false, _) => "unresolved",
            (true, 0) => "resolved",
            (true, _) => "alternative",
        };
        let first = [
            Cell::Integer(index as i64 + 1),
            status.into(),
            rounded(fit.misfit),
            rounded(fit.latitude_deg),
            rounded(fit.longitude_deg),
        ];
        first.into_iter().chain(parameters(&fit.source)).collect::<Vec<Cell>>()
    };
    let header = [&["deme", "status", "misfit", "lat", "lon"][..], &PARAMETERS].concat();
    Table::new(&header, demes.iter().enumerate().map(row))
}

pub(super) fn monte_carlo(MonteCarlo { errors, .. }: &MonteCarlo) -> Table {
    let place = [rounded(errors.east_km), rounded(errors.north_km)];
    let row: Vec<Cell> = place.into_iter().chain(parameters(errors)).collect();
    Table::new(&[&["east_km", "north_km"][..], &PARAMETERS].concat(), [row])
}

pub(super) fn decay(classes: &[Class]) -> Table {
    let row = |class: &Class| {
        let sites = Cell::Integer(class.sites as i64);
        [
            class.intensity.into(),
            sites,
            rounded(class.mean_distance_km),
            rounded(class.median_distance_km),
        ]
    };
    Table::new(
        &["intensity", "sites", "mean_distance_km", "median_distance_km"],
        classes.iter().map(row),
    )
}

pub(super) fn regressions(lines: &[Regression]) -> Table {
    let row = |line: &Regression| {
        let [a, b, low, high] =
            [line.intercept, line.slope.value, line.slope.low, line.slope.high].map(rounded);
        [
            line.class.as_deref().unwrap_or("all sites").into(),
            Cell::Integer(line.sites as i64),
            a,
            b,
            low,
            high,
        ]
    };
    Table::new(
        &["class", "sites", "intercept", "slope", "slope_low", "slope_high"],
        lines.iter().map(row),
    )
}

pub(super) fn common_sites(comparison: &Comparison) -> Table {
    let rows = comparison
        .common
        .iter()
        .map(|site| [(&site.name).into(), site.earlier.into(), site.later.into()]);
    Table::new(&["place", "earlier", "later"], rows)
}
