//! Spectral fits, stress drops and energies against closed forms and the papers' arithmetic.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;
use seis_egf::energy::{MomentSpectrum, energy_budget, radiation_efficiency};
use seis_egf::selection::snoke_corner;
use seis_egf::spectral::{Directivity, LineKind, Ratio, Shape, StationCorner, fit_ratio};
use seis_egf::stress_drop::CrackModel;

fn frequencies(from: f64, count: i32) -> Vec<f64> {
    (0..count).map(|step| from * 10f64.powf(0.05 * f64::from(step))).collect()
}

#[test]
fn the_papers_arithmetic() {
    let petrinja = CrackModel::Madariaga.stress_drop(
        Moment::from_mw(6.4).unwrap(),
        Frequency::hz(0.24),
        Wave::P,
        Speed::km_s(3.4),
    );
    assert_relative_eq!(petrinja.unwrap().as_mpa(), 23.5, epsilon = 0.05);
    // Convertito et al. (2021) print 2.9 MPa, but their corner and moment give 1.7 with k = 0.37.
    let po_plain = CrackModel::Custom { p: 0.37, s: 0.37 }.stress_drop(
        Moment::from_nm(7.0e17).unwrap(),
        Frequency::hz(0.16),
        Wave::S,
        Speed::km_s(2.44),
    );
    assert_relative_eq!(po_plain.unwrap().as_mpa(), 1.7, epsilon = 0.05);
    assert_relative_eq!(radiation_efficiency(6.7e13, 7.6e13).unwrap(), 0.47, epsilon = 0.005);
}

#[test]
fn intervals_of_a_noisy_synthetic_ratio_hold_the_truth() {
    let hz = frequencies(0.1, 50);
    let holds = |replicate: &u64| {
        let mut random = Seed(3).stream(*replicate);
        let ratio = hz
            .iter()
            .map(|f| {
                500.0 * (1.0 + (f / 8.0).powi(2)) / (1.0 + f * f)
                    * 10f64.powf(0.08 * random.normal())
            })
            .collect();
        fit_ratio(&Ratio::new(hz.clone(), ratio).unwrap(), Shape::Brune, 0.9)
            .unwrap()
            .corner_hz
            .contains(1.0)
    };
    assert!((83..=97).contains(&(0..100).filter(holds).count()));
}

#[test]
fn a_bilateral_line_is_told_from_a_unilateral_one() {
    // Each half of a 10 km line takes 2 s to break, and P leaves at 60° from the vertical.
    let station = |step: i32| {
        let azimuth = 15.0 * f64::from(step);
        let arrival = |end_km: f64| {
            2.0 - end_km * (azimuth - 130.0).to_radians().cos() * 60f64.to_radians().sin() / 6.0
        };
        StationCorner::new(
            Angle::degrees(azimuth),
            Angle::degrees(60.0),
            Frequency::hz(arrival(5.0).max(arrival(-5.0)).recip()),
        )
    };
    let found =
        Directivity::fit(&(0..24).map(station).collect::<Vec<_>>(), Angle::degrees(45.0), 0.55)
            .unwrap();
    assert_eq!(
        (found.preferred, found.fits[2].direction_deg, found.classes.len()),
        (Some(LineKind::Bilateral), 130.0, 8)
    );
    assert_relative_eq!(found.fits[2].speed_ratio, 2.5 / 6.0, epsilon = 0.01);
}

#[test]
fn a_brune_pulse_in_counts_gives_its_moment_and_energy() {
    let (moment, omega, density, beta) = (1e15, 2.0 * PI * 2.0, 2720.0, 3460.0f64);
    let epicentre = GeoPoint::new(0.0, 0.0).unwrap();
    let (mut stations, mut traces, mut picks) = (Vec::new(), Vec::new(), Vec::new());
    for (code, km) in [("NEAR", 20.0), ("FAR", 40.0)] {
        let mut station =
            Station::new("SY", code, epicentre.moved(Angle::ZERO, Length::km(km)).unwrap());
        let plateau = 2.0 * 0.4f64.sqrt() * moment
            / (4.0 * PI * density * beta.powi(3) * 1e3 * f64::hypot(km, 10.0));
        for (name, share) in [("HHN", 0.6), ("HHE", 0.8)] {
            let mut channel = Channel::new("", name);
            channel.response = Response::new(Motion::Velocity, vec![ResponseStage::Gain(1e8)]).ok();
            station.channels.push(channel);
            let since = |index: i32| f64::max(f64::from(index) / 1e3 - 20.0, 0.0);
            let displacement =
                |index: i32| plateau * omega * omega * since(index) * (-omega * since(index)).exp();
            let counts = (0..40_000)
                .map(|index| 1e11 * share * (displacement(index + 1) - displacement(index)))
                .collect();
            traces.push(
                Trace::new(
                    ChannelId::new("SY", code, "", name),
                    Time::UNIX_EPOCH,
                    Frequency::hz(1e3),
                    counts,
                )
                .unwrap(),
            );
        }
        picks.push(Pick::new("", code, Phase::S, Time::UNIX_EPOCH + Seconds::new(19.5)));
        stations.push(station);
    }
    let mut event = Event::new("brune");
    (event.epicentre, event.depth) = (Some(epicentre), Some(Length::km(10.0)));
    let mut settings = seis_egf::energy::Settings::default();
    (settings.q0, settings.kappa_s, settings.max_hz) = (Some(1e9), 0.0, Some(20.0));
    let records = seis_egf::Records::new(event, traces).unwrap().with_picks(&picks);
    let budget =
        energy_budget(&records, &stations, &VelocityModel::default_crust(), &settings).unwrap();
    assert_relative_eq!(budget.moment_nm.value, moment, max_relative = 0.02);
    assert_relative_eq!(budget.corner_hz.value, 2.0, max_relative = 0.02);
    assert_relative_eq!(
        budget.energy_j.value,
        PI * PI * moment * moment * 8.0 / (5.0 * density * beta.powi(5)),
        max_relative = 0.02
    );
    assert_relative_eq!(budget.savage_wood_efficiency.value, 0.233, max_relative = 0.02);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 24, ..Default::default() })]

    #[test]
    fn exact_ratios_give_their_corners(corner in 0.3..3.0f64, apart in 3.0..10.0f64, gamma in 1..=2) {
        let hz = frequencies(0.05, 60);
        let term = |f: f64, fc: f64| (1.0 + (f / fc).powi(2 * gamma)).powf(1.0 / f64::from(gamma));
        let ratio = hz.iter().map(|&f| 700.0 * term(f, apart * corner) / term(f, corner)).collect();
        let fit = fit_ratio(&Ratio::new(hz, ratio).unwrap(), if gamma == 1 { Shape::Brune } else { Shape::Boatwright }, 0.9).unwrap();
        prop_assert!((fit.corner_hz.value / corner - 1.0).abs() < 0.025 && (fit.egf_corner_hz.value / (apart * corner) - 1.0).abs() < 0.04);
        prop_assert!((fit.moment_ratio.value / 700.0 - 1.0).abs() < 0.025);
    }

    #[test]
    fn a_brune_spectrum_gives_its_analytic_energy_in_any_band(corner in 0.5..5.0f64, points in 30..60) {
        let hz = frequencies(0.2, points);
        let brune: Vec<f64> = hz.iter().map(|f| 1e16 / (1.0 + (f / corner).powi(2))).collect();
        let rock = Material::new(Speed::km_s(6.0), Speed::km_s(3.0)).unwrap().with_density_kg_m3(2500.0).unwrap();
        let energy = MomentSpectrum::new(hz, brune).unwrap().fit(rock).energy_j;
        prop_assert!((energy / (PI * PI * 1e32 * corner.powi(3) / (5.0 * 2500.0 * 3000f64.powi(5))) - 1.0).abs() < 0.01);

        let wide = frequencies(0.02, 75);
        let snoke = snoke_corner(&wide, &wide.iter().map(|f| (1.0 + (f / corner).powi(2)).recip()).collect::<Vec<_>>()).unwrap();
        prop_assert!((snoke.as_hz() / corner - 1.0).abs() < 0.01);
    }
}
