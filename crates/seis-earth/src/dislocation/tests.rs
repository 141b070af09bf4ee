use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn fault(strike: f64, dip: f64, rake: f64, opening: f64) -> Dislocation {
    let plane = FaultPlane::new(Angle::degrees(strike), Angle::degrees(dip)).unwrap();
    Dislocation::new(Point::km(0.0, 0.0, 6.0).unwrap(), plane, Length::km(10.0), Length::km(6.0))
        .and_then(|fault| fault.with_slip(Length::m(1.0), Angle::degrees(rake)))
        .and_then(|fault| fault.with_opening(Length::m(opening)))
        .unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn strain_is_the_slope_of_displacement_at_every_level(
        strike in 0.0..360.0, dip in prop_oneof![Just(0.0), Just(90.0), 0.0..89.0],
        rake in -180.0..180.0, opening in -1.0..1.0,
        north in -20.0..20.0, east in -20.0..20.0, depth in 0.01..20.0,
    ) {
        let (medium, faults) = (HalfSpace::new(Stress::gpa(30.0), 0.3).unwrap(), [fault(strike, dip, rake, opening)]);
        let point = Point::km(north, east, depth).unwrap();
        let plain = medium.strains_plain(&faults, &[point])[0].unwrap();
        let slope = Matrix3::from_columns(&[0, 1, 2].map(|axis| {
            let ends = [0.5, -0.5].map(|step| Point(point.0 + Vector3::ith(axis, step)));
            let moved = medium.displacements_m(&faults, &ends);
            moved[0].unwrap() - moved[1].unwrap()
        }));
        prop_assert!(((slope + slope.transpose()) * 0.5 - plain).norm() < 1e-4 * plain.norm());
        for level in seis_tests::simd_levels() {
            let tuned = medium.strains_at_level(level, &faults, &[point; 9])[8].unwrap();
            prop_assert!((tuned - plain).norm() < 1e-12 * plain.norm());
        }
        let surface = medium.stresses_pa(&faults, &[Point::km(north, east, 0.0).unwrap()])[0].unwrap();
        prop_assert!(surface.column(2).norm() < 1e-9 * surface.norm());
    }
}

#[test]
fn the_field_is_smooth_on_the_lines_that_continue_the_edges() {
    let medium = HalfSpace::default();
    for faults in [0.0, 40.0, 90.0].map(|dip| [fault(0.0, dip, 30.0, 0.3)]) {
        let corners = faults[0].corners_m();
        for (from, to) in (0..4).flat_map(|i| [(i, (i + 1) % 4), ((i + 1) % 4, i)]) {
            let on = corners[from] + (corners[to] - corners[from]) * 1.3;
            let points = [
                Point(on),
                Point(on + Vector3::repeat(1e-3)),
                Point(corners[from].lerp(&corners[to], 0.3)),
            ];
            let (strain, moved) =
                (medium.strains(&faults, &points), medium.displacements_m(&faults, &points));
            assert!(
                (strain[0].unwrap() - strain[1].unwrap()).norm() < 1e-5 * strain[0].unwrap().norm()
            );
            assert!((moved[0].unwrap() - moved[1].unwrap()).norm() < 1e-6);
            assert!(strain[2].is_none() && moved[2].is_none());
        }
    }
}

#[test]
fn strain_tends_to_that_of_the_vertical_fault() {
    let point = [Point::km(3.0, -4.0, 2.0).unwrap()];
    let at = |dip| HalfSpace::default().strains(&[fault(20.0, dip, 30.0, 0.3)], &point)[0].unwrap();
    assert!((at(90.0 - 1e-8) - at(90.0)).norm() < 1e-8 * at(90.0).norm());
}
