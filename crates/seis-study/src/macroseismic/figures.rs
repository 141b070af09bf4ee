//! The figures of a macroseismic study. None shows a mechanism that is not resolved.

use seis_core::{GeoPoint, Length, Mechanism};
use seis_macro::appraisal::{Bootstrap, Prediction};
use seis_macro::catalogue::Comparison;
use seis_macro::isoseismal::Field;

use seis_macro::{Role, Site, SiteFit};
use seis_plot::{
    Area, Axis, Bars, Color, ColorScale, Contours, Figure, Glyph, Grid, Labels, Line, Markers,
    Palette, Panel, Rule, Shape,
};

use super::Solution;
use super::maps::roman;

/// The most places that are named on the map.
const MOST_LABELS: usize = 5;

fn with_role(solution: &Solution, role: Role) -> impl Iterator<Item = (&Site, &SiteFit)> {
    solution.sites.iter().zip(&solution.analysis.sites).filter(move |pair| pair.1.role == role)
}

/// Km east and north in the plane of the fields.
fn km(solution: &Solution, [lon, lat]: [f64; 2]) -> (f64, f64) {
    GeoPoint::new(lat, lon).map_or((f64::NAN, f64::NAN), |place| {
        let (east, north) = solution.isoseismals.origin.east_north_to(place);
        (east.as_km(), north.as_km())
    })
}

fn site_km(solution: &Solution, site: &Site) -> (f64, f64) {
    km(solution, [site.position().longitude_deg(), site.position().latitude_deg()])
}

fn grid(field: &Field) -> Grid {
    let value = |column: usize, row: usize| field.values[row * field.east_km.len() + column];
    Grid::from_fn(field.east_km.clone(), field.north_km.clone(), value)
}

fn plane(solution: &Solution) -> Panel {
    let [lat, lon] = solution.analysis.origin_deg;
    let x = Axis::linear(format!("East of longitude {lon:.2}° (km)"));
    Panel::new().x(x).y(Axis::linear(format!("North of latitude {lat:.2}° (km)"))).equal_aspect()
}

fn star(solution: &Solution) -> Markers {
    let epicentre = &solution.analysis.epicentre;
    let star = Markers::new([km(solution, [epicentre.longitude_deg, epicentre.latitude_deg])])
        .shape(Shape::Star);
    star.size(14.0).color(Color::WHITE).outline(Color::BLACK).label("Epicentre")
}

/// Both nodal planes in the lower hemisphere, unfilled since the sense of slip is unknown.
fn nodal_planes(at: (f64, f64), mechanism: Mechanism) -> Glyph {
    let ball = Glyph::new(at, 46.0).disc(Color::WHITE).rim(Color::BLACK, 1.0);
    [mechanism.plane(), mechanism.auxiliary().plane()].into_iter().fold(ball, |ball, plane| {
        let arc = (0..=36).map(|step| {
            let (sin, cos) = (5.0 * f64::from(step)).to_radians().sin_cos();
            let ray = cos * plane.along_strike() + sin * plane.down_dip();
            (ray.y / (1.0 + ray.z).sqrt(), ray.x / (1.0 + ray.z).sqrt())
        });
        ball.line(arc, Color::BLACK, 1.0)
    })
}

/// The observed and the modelled isoseismals, with the fault if its mechanism is resolved.
pub fn isoseismals(solution: &Solution) -> Figure {
    let analysis = &solution.analysis;
    let mut sites: Vec<&Site> = with_role(solution, Role::Fitted).map(|pair| pair.0).collect();
    sites.sort_by(|a, b| b.intensity().total_cmp(&a.intensity()));
    let degree = |site: Option<&&Site>| site.map_or(1, |site| site.intensity() as u8);
    let (low, high) = (degree(sites.last()), degree(sites.first()));
    let map = |title: &str, field: &Field, label: &str| {
        let levels = || (low - 1..=high + 1).map(Field::isoseismal_level);
        let scale = ColorScale::sequential(label).palette(Palette::Heat);
        let lines = Contours::lines(grid(field)).levels(levels()).width(0.4);
        plane(solution)
            .title(title)
            .legend_below()
            .with(Contours::filled(grid(field), scale).levels(levels()))
            .with(lines.labelled_with(|level| roman(level.ceil() as u8).into()))
    };
    let named = sites.iter().filter(|site| (1..=24).contains(&site.name.chars().count()));
    let observed = map("Observed", &solution.isoseismals.observed, "Intensity")
        .with(
            Markers::new(sites.iter().map(|site| site_km(solution, site)))
                .size(1.8)
                .color(Color::BLACK)
                .label("Site"),
        )
        .with(star(solution))
        .with(Labels::new(
            named.take(MOST_LABELS).map(|site| (site_km(solution, site), &site.name)),
        ));
    let title = if analysis.faults.is_empty() { "Isotropic source" } else { "KF source" };
    let mut modelled = map(title, &solution.isoseismals.modelled, "Intensity").with(star(solution));
    let planes = [("Best plane", Color::BLUE), ("Conjugate plane", Color::BLACK)];
    for (fault, (label, color)) in analysis.faults.iter().zip(planes) {
        let outline = fault.outline.iter().cycle().take(5).map(|&corner| km(solution, corner));
        modelled.push(Line::new(outline).color(color).width(1.4).label(label));
        let trace = fault.trace.iter().flatten().map(|&end| km(solution, end));
        modelled.push(Line::new(trace).color(color).width(2.0).dashed());
    }
    let resolved = analysis.mechanism.as_ref().filter(|found| found.resolved);
    let mechanism = resolved
        .and_then(|it| Mechanism::from_degrees(it.strike_deg, it.dip_deg, it.rake_deg).ok());
    let field = &solution.isoseismals.modelled;
    let corner =
        (field.east_km[field.east_km.len() / 11], field.north_km[field.north_km.len() / 11]);
    let modelled = modelled.with_all(mechanism.map(|mechanism| nodal_planes(corner, mechanism)));
    Figure::new(1000.0, 500.0).lettered().row([observed, modelled])
}

/// The misfit of the prediction equation, its confidence contours, and the magnitude at each place.
pub fn intensity_centre(solution: &Solution) -> Figure {
    let centre = &solution.analysis.intensity_centre;
    let scale =
        ColorScale::sequential("Rms misfit above the least (degrees)").palette(Palette::Blues);
    let mut panel = plane(solution)
        .legend_below()
        .with(seis_plot::HeatMap::new(grid(&centre.excess_rms), scale).smooth())
        .with(
            Contours::lines(grid(&centre.magnitudes))
                .width(0.6)
                .labelled_with(|mw| format!("M {mw:.2}")),
        );
    for (contour, color) in centre.contours.iter().zip([Color::GREEN, Color::ORANGE, Color::RED]) {
        let lines = centre.excess_rms.contour(contour.excess_rms).into_iter();
        let points =
            lines.flat_map(|line| line.into_iter().chain([[f64::NAN; 2]])).map(<(f64, f64)>::from);
        panel.push(Line::new(points).color(color).label(format!("{:.0} %", 100.0 * contour.level)));
    }
    let cross = Markers::new([km(solution, [centre.longitude_deg, centre.latitude_deg])])
        .shape(Shape::Plus)
        .size(10.0);
    Figure::new(620.0, 520.0)
        .row([panel.with(star(solution)).with(cross.color(Color::BLACK).label("Intensity centre"))])
}

/// Intensity against distance with each half degree's mean, and the regressions with their bands.
pub fn decay(solution: &Solution) -> Figure {
    let axes =
        || Panel::new().x(Axis::log("Epicentral distance (km)")).y(Axis::linear("Intensity"));
    let dots = |is_shown: fn(&SiteFit) -> bool| {
        let shown =
            solution.sites.iter().zip(&solution.analysis.sites).filter(|pair| is_shown(pair.1));
        let points: Vec<_> =
            shown.map(|(site, fit)| (fit.distance_km.max(0.1), site.intensity())).collect();
        (!points.is_empty()).then(|| Markers::new(points).size(3.5))
    };
    let outliers = dots(|fit| fit.is_outlier).map(|dots| dots.shape(Shape::Cross).size(7.0));
    let mut sites = axes()
        .with_all(
            dots(|fit| fit.role == Role::TooFar).map(|it| it.color(Color::GREY).label("Too far")),
        )
        .with_all(
            dots(|fit| fit.role == Role::Fitted).map(|it| it.color(Color::BLUE).label("Fitted")),
        )
        .with_all(outliers.map(|it| it.color(Color::RED).label("Outlier")));
    let means =
        solution.analysis.decay.iter().map(|class| (class.mean_distance_km, class.intensity));
    sites.push(
        Markers::new(means)
            .shape(Shape::Diamond)
            .size(8.0)
            .color(Color::BLACK)
            .label("Mean distance"),
    );
    let mut lines = axes();
    for (index, line) in solution.analysis.regressions.iter().enumerate().take(8) {
        let [near, far] = line.span_km;
        let along = (0..=40).map(|step| near * (far / near).powf(f64::from(step) / 40.0));
        let band: Vec<_> = along.map(|km| (km, line.at(Length::km(km)))).collect();
        let label = format!("{} ({})", line.class.as_deref().unwrap_or("All sites"), line.sites);
        let color = Color::series(index);
        lines.push(Area::band(band.iter().map(|(km, at)| (*km, at.low, at.high))).color(color));
        lines
            .push(Line::new(band.iter().map(|(km, at)| (*km, at.value))).color(color).label(label));
    }
    Figure::new(940.0, 380.0).lettered().row([sites, lines])
}

/// The two tests behind the verdict.
pub fn verdict(bootstrap: &Bootstrap, prediction: &Prediction) -> Figure {
    let count =
        |bin: u8| bootstrap.angles_deg.iter().filter(|angle| (**angle / 5.0) as u8 == bin).count();
    let bars = (0..20).map(|bin| (5.0 * f64::from(bin) + 2.5, count(bin) as f64));
    let angles = Panel::new()
        .x(Axis::linear("Angle from the best mechanism (°)").limits(0.0, 100.0))
        .y(Axis::linear("Bootstrap replicates"))
        .with(Bars::new(bars, 5.0))
        .with(Rule::at_x(bootstrap.spread_deg).dashed().label("90 % of replicates"));
    let most = 1.08 * prediction.blocks.iter().flatten().copied().fold(0.1, f64::max);
    let blocks = Panel::new()
        .x(Axis::linear("Rms error of the isotropic source (degrees)").limits(0.0, most))
        .y(Axis::linear("Rms error of KF (degrees)").limits(0.0, most))
        .with(Line::new([(0.0, 0.0), (most, most)]).color(Color::GREY).dashed())
        .with(
            Markers::new(prediction.blocks.iter().map(|&[kf, plain]| (plain, kf)))
                .label("Block left out"),
        );
    Figure::new(860.0, 360.0).lettered().row([angles, blocks])
}

/// Two catalogues at their common sites. A marker's area grows with the sites that it stands for.
pub fn common_sites(comparison: &Comparison) -> Figure {
    let mut pairs: Vec<(f64, f64)> =
        comparison.common.iter().map(|site| (site.earlier, site.later)).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let groups = || pairs.chunk_by(|a, b| a == b);
    let sizes = groups().map(|group| (4.0 * (group.len() as f64).sqrt()).min(26.0));
    let panel = Panel::new()
        .x(Axis::linear("Intensity in the earlier catalogues"))
        .y(Axis::linear(format!("Intensity in catalogue {}", comparison.catalogue)))
        .equal_aspect()
        .with(Line::new(pairs.iter().map(|pair| (pair.0, pair.0))).color(Color::GREY).dashed())
        .with(Markers::new(groups().map(|group| group[0])).sizes(sizes));
    Figure::new(440.0, 400.0).row([panel])
}
