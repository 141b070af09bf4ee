//! Properties of synthetic events, and of those with a spoiled station.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Complex, Seed};
use seis_egf::RejectionKind;
use seis_egf::energy::Settings;

use crate::synthetic::{Quake, filtered, stochastic};

/// The first event from `seed` on with six stations or more, all of them used.
fn sound_network(seed: u32) -> Quake {
    let is_sound = |quake: &Quake| {
        quake.stations.len() >= 6
            && quake
                .solve(&Settings::default())
                .unwrap()
                .stations
                .iter()
                .all(|it| it.rejection.is_none())
    };
    (u64::from(seed)..).map(stochastic).find(is_sound).unwrap()
}

fn spoil(quake: &mut Quake, station: usize, gain: impl Fn(f64) -> f64) {
    for trace in &mut quake.traces[3 * station..][..3] {
        let spoiled = filtered(trace.samples(), trace.rate().as_hz(), |hz| Complex::from(gain(hz)));
        trace.samples_mut().copy_from_slice(&spoiled);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 8, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn a_station_with_a_wrong_gain_or_shape_is_named_and_no_other(seed: u32, station in 0..6usize, fault in 0..3) {
        let mut quake = sound_network(seed);
        let sound = quake.solve(&Settings::default()).unwrap();
        match fault {
            0 => spoil(&mut quake, station, |_| 20.0),
            1 => spoil(&mut quake, station, |_| 0.05),
            // The sensor rings at 2 Hz, and its response does not say so.
            _ => spoil(&mut quake, station, |hz| 0.3 + 15.0 * (-(hz / 2.0).ln().powi(2) / 0.2).exp()),
        }
        let budget = quake.solve(&Settings::default()).unwrap();
        for (index, found) in budget.stations.iter().enumerate() {
            let kind = found.rejection.as_ref().map(|rejection| rejection.kind);
            prop_assert_eq!(kind.is_some(), index == station);
            // Ringing may raise the level enough to pass for a wrong gain.
            prop_assert!(kind.is_none_or(|kind| kind == RejectionKind::Outlier || (fault == 2 && kind == RejectionKind::PoorFit)));
        }
        let name = &budget.stations[station].station;
        prop_assert!(budget.warnings.iter().any(|warning| warning.message.contains(name)));
        prop_assert!((budget.mw.value - sound.mw.value).abs() < 0.1);

        let mut settings = Settings::default();
        settings.keep_outliers = true;
        // The screening of records has its own setting.
        let kept = quake.solve(&settings).unwrap();
        prop_assert!(kept.stations[station].rejection.is_none() || !kept.channels.is_empty());
    }

    #[test]
    fn the_order_of_the_traces_changes_nothing_and_the_seed_only_the_intervals(seed: u32) {
        let (mut quake, mut settings) = (stochastic(seed.into()), Settings::default());
        let first = quake.solve(&settings).unwrap();
        quake.traces.reverse();
        quake.stations.reverse();
        prop_assert_eq!(&quake.solve(&settings).unwrap(), &first);
        settings.seed = Seed(1);
        let other = quake.solve(&settings).unwrap();
        prop_assert_eq!((other.mw.value, other.energy_j.value), (first.mw.value, first.energy_j.value));
        prop_assert!(other.mw.low != first.mw.low && (other.mw.low - first.mw.low).abs() < 0.08);
    }
}
