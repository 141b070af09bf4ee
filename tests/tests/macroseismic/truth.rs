//! Synthetic intensities. The radiation is that of Aki & Richards (2002, eqs. 4.90 and 4.91) in
//! angles, on a finer line than the one that is fitted.

use std::f64::consts::TAU;

use seis_core::{Angle, GeoPoint, Length, Mechanism, Seed};
use seis_macro::Site;

pub(crate) fn epicentre() -> GeoPoint {
    GeoPoint::new(46.04, 14.41).unwrap()
}

#[derive(Clone, Copy)]
pub(crate) enum Pattern {
    /// A line source of this mechanism and depth, 11 km along strike and 4 km against it.
    Line(Mechanism, f64),
    /// Ellipses of this axis ratio, which owe nothing to a mechanism.
    Ellipse(f64),
}

fn line_source(mechanism: Mechanism, depth: f64, azimuth: f64, km: f64) -> f64 {
    let (dip, rake) = (mechanism.plane().dip().as_radians(), mechanism.rake().as_radians());
    let turn = azimuth - mechanism.plane().strike().as_radians();
    let value = |along: f64, mach: f64| {
        let (x, y) = (km * turn.cos() - along, km * turn.sin());
        let (f, i, distance) = (y.atan2(x), x.hypot(y).atan2(-depth), x.hypot(y).hypot(depth));
        let (sl, cl, sd, cd) = (rake.sin(), rake.cos(), dip.sin(), dip.cos());
        let (s2d, c2d, s2i, c2i) =
            ((2.0 * dip).sin(), (2.0 * dip).cos(), (2.0 * i).sin(), (2.0 * i).cos());
        let sv = sl * c2d * c2i * f.sin() - cl * cd * c2i * f.cos()
            + 0.5 * cl * sd * s2i * (2.0 * f).sin()
            - 0.5 * sl * s2d * s2i * (1.0 + f.sin().powi(2));
        let sh = cl * cd * i.cos() * f.sin()
            + cl * sd * i.sin() * (2.0 * f).cos()
            + sl * c2d * i.cos() * f.cos()
            - 0.5 * sl * s2d * i.sin() * (2.0 * f).sin();
        sv.hypot(sh) / (distance - mach * x)
    };
    let arms = (0..=40).map(|at| f64::from(at) / 40.0);
    arms.map(|share| value(11.0 * share, 0.61).max(value(-4.0 * share, -0.79))).fold(0.0, f64::max)
}

/// Half degrees at `count` sites, with independent `noise`, and `regional` noise whose wavelengths
/// are 40 to 200 km.
pub(crate) fn sites(
    pattern: Pattern,
    count: usize,
    noise: f64,
    regional: f64,
    seed: u64,
) -> Vec<Site> {
    let mut random = Seed(seed).stream(99);
    let waves: Vec<[f64; 3]> = (0..18)
        .map(|_| {
            [TAU / random.between(40.0, 200.0), random.between(0.0, TAU), random.between(0.0, TAU)]
        })
        .collect();
    let site = |_| {
        let (azimuth, km) = (random.between(0.0, TAU), 5.0 + 90.0 * random.uniform().powf(0.7));
        let clean = match pattern {
            Pattern::Line(mechanism, depth) => {
                11.0 + 3.3 * line_source(mechanism, depth, azimuth, km).log10()
            }
            Pattern::Ellipse(ratio) => {
                11.2 - 3.3 * (km * (azimuth.cos() / ratio).hypot(azimuth.sin())).hypot(10.0).log10()
            }
        };
        let field: f64 =
            waves.iter().map(|[k, to, phase]| (k * km * (azimuth - to).cos() + phase).cos()).sum();
        let intensity = clean + noise * random.normal() + regional * field / 3.0;
        let place = epicentre().moved(Angle::radians(azimuth), Length::km(km)).unwrap();
        Site::new("", place, ((2.0 * intensity).round() / 2.0).clamp(1.0, 12.0)).unwrap()
    };
    (0..count).map(site).collect()
}
