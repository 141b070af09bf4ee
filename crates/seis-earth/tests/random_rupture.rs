//! Random ruptures against their recipe, and their pulses against closed forms.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{
    Angle, FaultGrid, Length, Moment, MomentTensor, Seconds, Seed, Silent, Speed, VelocityModel,
};
use seis_earth::random_rupture::{Patch, Recipe};
use seis_earth::reflectivity::{
    Problem, Receiver, Settings, SourceFunction, Velocity, greens_functions,
};

fn recipe() -> Recipe {
    let size = [12.0, 6.0].map(Length::km);
    let grid = FaultGrid::new("40/60".parse().unwrap(), size[0], size[1], 32, 20).unwrap();
    Recipe {
        grid,
        depth: Length::km(3.0),
        rake: Angle::degrees(90.0),
        moment: Moment::from_mw(6.0).unwrap(),
        patches: vec![Patch { centre: [Length::ZERO; 2], size, squareness: 3.0, weight: 1.0 }],
        slip_roughness: 0.45,
        speed: Speed::km_s(2.5),
        front_roughness: 0.03,
        rise_time: Seconds::new(0.8),
        rounding: 0.3,
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 16, ..Default::default() })]

    /// The fault crosses an interface at 2 km.
    #[test]
    fn a_draw_has_the_moment_speed_and_rise_time_of_its_recipe(seed: u64) {
        let (recipe, model) = (recipe(), VelocityModel::knin());
        let rupture = recipe.draw(&model, &mut Seed(seed).stream(0)).unwrap();
        let mut sums = [0.0; 5];
        for cell in rupture.cells() {
            let (source, slip) = (&cell.subfault, cell.slip.as_m());
            let km = source.north.as_km().hypot(source.east.as_km()).hypot(source.depth.as_km() - 3.0);
            let moment = model.at(source.depth).rigidity().as_pa() * slip * recipe.grid.cell_area_m2();
            prop_assert!((source.moment.as_nm() / moment - 1.0).abs() < 1e-9);
            let terms = [moment, slip * km * km, slip * km * source.onset.as_s(), slip * cell.deviation.as_s().powi(2), slip];
            sums = std::array::from_fn(|index| sums[index] + terms[index]);
        }
        prop_assert!((sums[0] / recipe.moment.as_nm() - 1.0).abs() < 1e-9);
        prop_assert!((sums[1] / sums[2] - 2.5).abs() < 1e-9);
        prop_assert!(((24.0 * sums[3] / sums[4]).sqrt() - 0.8).abs() < 1e-9);
    }
}

#[test]
fn a_patch_beside_the_grid_is_refused() {
    let mut recipe = recipe();
    recipe.patches[0].centre[0] = Length::km(50.0);
    let error = recipe.draw(&VelocityModel::knin(), &mut Seed(0).stream(0)).unwrap_err();
    assert!(error.to_string().contains("slip of the patches"), "{error}");
}

#[test]
fn yoffes_and_brunes_pulses_are_their_sampled_formulas() {
    let (receivers, step) = (vec![Receiver::new(Length::km(20.0))], 0.002);
    let problem = Problem::new(
        VelocityModel::default_crust(),
        Length::km(8.0),
        receivers,
        Seconds::new(0.2),
        100,
    );
    let greens = greens_functions(&problem.unwrap(), &Settings::default(), &Silent).unwrap();
    let tensor = MomentTensor::of("0/90/0".parse().unwrap(), Moment::from_mw(5.0).unwrap());
    let record = |source| {
        greens[0].seismogram::<Velocity>(&tensor, Angle::degrees(10.0), &source).transverse
    };
    // The share of the moment that is released by a time.
    let yoffe: fn(f64) -> f64 = |time| {
        let share = (time / 3.0).clamp(0.0, 1.0);
        2.0 / PI * (share.sqrt().asin() + (share * (1.0 - share)).sqrt())
    };
    let brune: fn(f64) -> f64 =
        |time| 1.0 - (1.0 + time.max(0.0) / 0.3) * (-time.max(0.0) / 0.3).exp();
    for (text, released) in [("yoffe:3", yoffe), ("brune:0.3", brune)] {
        let rate = |index: u32| {
            released(step * (f64::from(index) + 0.5)) - released(step * (f64::from(index) - 0.5))
        };
        let source: SourceFunction = text.parse().unwrap();
        assert_eq!(source.to_string(), text);
        let expected = record(
            SourceFunction::sampled(Seconds::new(step), (0..3000).map(rate).collect()).unwrap(),
        );
        let peak = expected.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        assert!(
            record(source).iter().zip(&expected).all(|(a, b)| (a - b).abs() < 2e-3 * peak),
            "{text}"
        );
    }
}
