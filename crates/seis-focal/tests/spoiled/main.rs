//! Spoiled stations of a synthetic network are named, sound ones are not, and the source stays.
//!
//! `cargo test --release -p seis-focal --test spoiled -- --ignored --nocapture` tries 300 networks.

mod network;

use network::{DEPTH_KM, MW, Network, STATIONS, crust, noise};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;
use seis_focal::geometry::kagan_angle;
use seis_focal::waveform::{Problem, Settings, Solution, solve};
use seis_signal::prepare::Defect;

#[derive(Debug, Clone, Copy)]
enum Fault {
    Constant,
    DigitiserNoise,
    Clipped,
    Gap,
    ZeroFill,
    LineFill,
    NotANumber,
    NoisyChannel,
    NoisyStation,
    ReversedVertical,
    ReversedHorizontal,
    ReversedStation,
    Turned,
    Gain(f64),
    NoResponse,
}

const FAULTS: [Fault; 18] = [
    Fault::Constant,
    Fault::DigitiserNoise,
    Fault::Clipped,
    Fault::Gap,
    Fault::ZeroFill,
    Fault::LineFill,
    Fault::NotANumber,
    Fault::NoisyChannel,
    Fault::NoisyStation,
    Fault::ReversedVertical,
    Fault::ReversedHorizontal,
    Fault::ReversedStation,
    Fault::Turned,
    Fault::Gain(0.2),
    Fault::Gain(5.0),
    Fault::Gain(0.02),
    Fault::Gain(50.0),
    Fault::NoResponse,
];

/// The index and the size of the greatest swing from the digitiser's offset.
fn peak(trace: &Trace) -> (usize, f64) {
    let sizes = trace.samples().iter().map(|sample| (sample - 700.0).abs()).enumerate();
    sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn scale(trace: &mut Trace, factor: f64) {
    trace.samples_mut().iter_mut().for_each(|sample| *sample = (*sample * factor).round());
}

impl Fault {
    /// The defects by which it may be named. A loud station is also one of a wrong amplitude.
    fn defects(self) -> &'static [Defect] {
        match self {
            Self::Constant | Self::DigitiserNoise => &[Defect::Dead],
            Self::Clipped => &[Defect::Clipped],
            Self::Gap | Self::ZeroFill | Self::LineFill => &[Defect::Gap],
            Self::NotANumber => &[Defect::NotFinite],
            Self::NoisyChannel | Self::NoisyStation => &[Defect::Noisy, Defect::Gain],
            Self::ReversedVertical
            | Self::ReversedHorizontal
            | Self::ReversedStation
            | Self::Turned => &[Defect::Reversed],
            Self::Gain(_) => &[Defect::Gain],
            Self::NoResponse => &[Defect::Response],
        }
    }

    fn spoil(self, network: &mut Network, station: usize, random: &mut Stream) {
        let (traces, channel) = (&mut network.traces[station], random.index(3));
        let (at, size) = peak(&traces[channel]);
        let loudest = traces.iter().map(|trace| peak(trace).1).fold(0.0, f64::max);
        let add_noise = |trace: &mut Trace, random: &mut Stream| {
            let added = noise(loudest, trace.samples().len(), random);
            trace
                .samples_mut()
                .iter_mut()
                .zip(added)
                .for_each(|(sample, added)| *sample += added.round());
        };
        let samples = traces[channel].samples_mut();
        match self {
            Self::Constant => samples.fill(12.0),
            Self::DigitiserNoise => samples.fill_with(|| (2.0 * random.normal()).round()),
            Self::Clipped => {
                let rail = (random.between(0.15, 0.5) * size).round();
                samples
                    .iter_mut()
                    .for_each(|sample| *sample = sample.clamp(700.0 - rail, 700.0 + rail));
            }
            Self::Gap => {
                let whole = traces[channel].clone();
                traces[channel] = whole.cut(whole.start(), whole.time_of(at - 8)).unwrap();
                traces.push(whole.cut(whole.time_of(at + 12), whole.end()).unwrap());
            }
            Self::ZeroFill => samples[at - 8..at + 12].fill(0.0),
            Self::LineFill => {
                let (first, step) = (samples[at - 8], (samples[at + 12] - samples[at - 8]) / 20.0);
                (0..20)
                    .for_each(|late| samples[at - 8 + late] = (first + step * late as f64).round());
            }
            Self::NotANumber => samples[at] = f64::NAN,
            Self::NoisyChannel => add_noise(&mut traces[channel], random),
            Self::NoisyStation => traces.iter_mut().for_each(|trace| add_noise(trace, random)),
            // Near a node no model vouches for the vertical's sign, so there the horizontals turn.
            Self::ReversedVertical if peak(&traces[0]).1 < 0.5 * loudest => {
                traces[1..].iter_mut().for_each(|trace| scale(trace, -1.0));
            }
            Self::ReversedVertical => scale(&mut traces[0], -1.0),
            Self::ReversedHorizontal => {
                let stronger = if peak(&traces[1]).1 > peak(&traces[2]).1 { 1 } else { 2 };
                scale(&mut traces[stronger], -1.0);
            }
            Self::ReversedStation => traces.iter_mut().for_each(|trace| scale(trace, -1.0)),
            Self::Turned => {
                let [north, east] = [1, 2].map(|index| traces[index].samples().to_vec());
                traces[1].samples_mut().copy_from_slice(&east);
                traces[2].samples_mut().copy_from_slice(&north);
                scale(&mut traces[2], -1.0);
            }
            Self::Gain(factor) => traces.iter_mut().for_each(|trace| scale(trace, factor)),
            Self::NoResponse => network.stations[station].channels.clear(),
        }
    }
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    (settings.depths_km, settings.band_hz) = (vec![5.0, DEPTH_KM, 14.0], Some([0.025, 0.12]));
    settings
}

fn solved(network: &Network, settings: &Settings) -> Solution {
    let (traces, inventory) = (network.traces.concat(), Inventory::new(network.stations.clone()));
    let problem =
        Problem::from_traces(crust(1.0, 32.0), &network.event, &traces, &inventory, None, settings);
    solve(&problem.unwrap(), settings, &Silent).unwrap()
}

/// Spoils a station by each of `faults`, and tells what is then wrong with the solution.
fn errors(seed: u64, faults: &[Fault]) -> Vec<String> {
    let mut random = Seed(seed).stream(0);
    let (mut network, mut sound) = (Network::new(&mut random), Vec::from_iter(0..STATIONS));
    let spoiled: Vec<usize> =
        faults.iter().map(|_| sound.swap_remove(random.index(sound.len()))).collect();
    for (fault, &station) in faults.iter().zip(&spoiled) {
        fault.spoil(&mut network, station, &mut random);
    }
    let found = solved(&network, &settings());
    let on = |station: usize| {
        found.findings.iter().filter(move |it| it.channel.starts_with(&format!("SY.S{station}.")))
    };
    let mut errors = Vec::new();
    for (fault, &station) in faults.iter().zip(&spoiled) {
        if !on(station).any(|finding| fault.defects().contains(&finding.defect)) {
            errors.push(format!(
                "{fault:?} at S{station} is not named: {:?}",
                on(station).collect::<Vec<_>>()
            ));
        }
    }
    errors.extend(sound.into_iter().flat_map(on).map(|finding| format!("sound, but {finding}")));
    let miss = kagan_angle(found.plane.mechanism().unwrap(), network.truth).as_degrees();
    // The acceptable set is sampled every 5°, so its edge lies up to a step further.
    if miss > found.acceptable_radius_deg + 5.0 {
        errors.push(format!("{miss:.1}° off, outside {:.1}°", found.acceptable_radius_deg));
    }
    if !found.depth_km.contains(DEPTH_KM) || (found.mw.value - MW).abs() > 0.1 {
        errors.push(format!("depth {} and Mw {}", found.depth_km, found.mw));
    }
    errors
}

#[test]
fn each_fault_is_named_on_its_own() {
    for (seed, fault) in (1..).zip(FAULTS) {
        assert_eq!(errors(seed, &[fault]), [""; 0]);
    }
}

#[test]
fn a_setting_keeps_a_station_and_another_leaves_one_out() {
    let mut random = Seed(7).stream(0);
    let mut network = Network::new(&mut random);
    Fault::Gap.spoil(&mut network, 1, &mut random);
    Fault::Clipped.spoil(&mut network, 2, &mut random);
    Fault::Gain(0.2).spoil(&mut network, 3, &mut random);
    let mut settings = settings();
    settings.screen.keep = ["S1", "sy.s2..BH?", "SY.S3"].map(String::from).into();
    settings.screen.exclude = vec!["S4".into()];
    let found = solved(&network, &settings);
    let fitted = |name: &str| found.records.iter().filter(|fit| fit.station == name).count();
    assert_eq!(["SY.S1", "SY.S2", "SY.S3", "SY.S4"].map(fitted), [3, 3, 3, 0]);
    assert!(found.warnings.iter().filter(|warning| warning.code == "record_kept").count() >= 3);
}

#[test]
fn a_borehole_is_told_and_a_clipped_seismometer_gives_way_to_the_sensor_beside_it() {
    let mut random = Seed(8).stream(0);
    let mut network = Network::new(&mut random);
    network.stations[5].burial = Length::m(800.0);
    for (trace, mut channel) in
        network.traces[0].clone().into_iter().zip(network.stations[0].channels.clone())
    {
        let id = ChannelId::new("SY", "S0", "10", &channel.code);
        channel.location = "10".into();
        network.stations[0].channels.push(channel);
        network.traces[0]
            .push(Trace::new(id, trace.start(), trace.rate(), trace.into_samples()).unwrap());
    }
    Fault::Clipped.spoil(&mut network, 0, &mut random);
    let found = solved(&network, &settings());
    assert_eq!(found.records.len(), 3 * STATIONS);
    assert!(found.findings.iter().all(|finding| finding.channel.starts_with("SY.S0..")));
    let told = found.warnings.iter().find(|warning| warning.code == "sensor_depth_ignored");
    assert!(told.unwrap().message.contains("SY.S5 (800 m"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(14),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn spoiled_stations_are_named_and_the_source_stays(
        seed: u64,
        faults in prop::collection::vec(prop::sample::select(&FAULTS[..]), 1..=3),
    ) {
        prop_assert_eq!(errors(seed, &faults), [""; 0]);
    }
}

#[test]
#[ignore = "a study of 300 networks"]
fn few_networks_go_wrong() {
    let (mut wrong, mut spoiled) = (0, 0);
    for seed in 90_000..90_300 {
        let mut random = Seed(seed).stream(9);
        let faults: Vec<Fault> =
            (0..=random.index(3)).map(|_| FAULTS[random.index(FAULTS.len())]).collect();
        let errors = errors(seed, &faults);
        spoiled += faults.len();
        if !errors.is_empty() {
            println!("{seed}, {faults:?}: {errors:?}");
            wrong += 1;
        }
    }
    println!("{wrong} of 300 networks with {spoiled} spoiled stations");
    assert!(wrong <= 9);
}
