//! The preparation of synthetic records: units, directions, responses and markers.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;
use seis_signal::prepare::{self, Defect, MarkerUse, Prepared, Request, Settings, Span};
use seis_signal::{Direction, ResponseRemoval};

const RATE_HZ: f64 = 50.0;
const CENTRE_S: f64 = 120.0;

fn at(seconds: f64) -> Time {
    Time::UNIX_EPOCH + Seconds::new(seconds)
}

/// A Gaussian pulse of displacement, 1 mm high and 2 s wide, or its derivative, in closed form.
fn pulse(motion: Motion) -> Vec<f64> {
    let value = |index: usize| {
        let x = (index as f64 / RATE_HZ - CENTRE_S) / 2.0;
        1e-3 * (-x * x).exp() * [1.0, -x, x * x - 0.5][motion.derivatives() as usize]
    };
    (0..12_000).map(value).collect()
}

fn trace(code: &str, samples: &[f64], factor: f64) -> Trace {
    let samples = samples.iter().map(|sample| factor * sample).collect();
    Trace::new(ChannelId::new("XX", "A", "", code), at(0.0), Frequency::hz(RATE_HZ), samples)
        .unwrap()
}

/// The station lies due north of the source, so that its radial points north.
fn prepared(traces: &[Trace], channels: Vec<Channel>) -> Prepared {
    let mut station = Station::new("XX", "A", GeoPoint::new(46.0, 15.0).unwrap());
    station.channels = channels;
    let band = [0.02, 1.0].map(Frequency::hz);
    let mut request = Request::new(GeoPoint::new(45.0, 15.0).unwrap(), at(90.0), band);
    request.motion = Some(Motion::Velocity);
    let timing = |_: &ChannelId, _, _| Some(Span { onset: at(108.0), end: at(140.0) });
    prepare::prepare(
        traces,
        &Inventory::new(vec![station]),
        &request,
        &timing,
        &Settings::default(),
    )
    .unwrap()
}

/// The greatest difference from `factor` times the pulse's velocity, over its peak.
fn error(found: &Option<Trace>, factor: f64) -> f64 {
    let found = found.as_ref().unwrap().cut(at(110.0), at(130.0)).unwrap();
    let exact = pulse(Motion::Velocity);
    let pairs = found.samples().iter().zip(&exact[(110.0 * RATE_HZ) as usize..]);
    pairs.map(|(found, exact)| (found - factor * exact).abs() / 4.3e-4).fold(0.0, f64::max)
}

fn codes(prepared: &Prepared) -> Vec<&str> {
    prepared.warnings.iter().map(|warning| warning.code.as_str()).collect()
}

fn channel(code: &str, azimuth: f64, dip: f64) -> Channel {
    let mut channel = Channel::new("", code);
    (channel.azimuth, channel.dip) = (Some(Angle::degrees(azimuth)), Some(Angle::degrees(dip)));
    channel
}

fn with_gain(code: &str, input: Motion, stages: Vec<ResponseStage>) -> Channel {
    let mut channel = Channel::new("", code);
    channel.response = Some(Response::new(input, stages).unwrap());
    channel
}

#[test]
fn a_header_unit_is_followed_unless_the_samples_cannot_be_in_it() {
    for motion in [Motion::Displacement, Motion::Velocity, Motion::Acceleration] {
        for (stated, factor, is_told) in [
            (Unit::nanometres(motion), 1e9, false),
            (Unit::si(motion), 1.0, false),
            (Unit::nanometres(motion), 1.0, true),
            (Unit::si(motion), 1e9, true),
        ] {
            let found =
                prepared(&[trace("HHZ", &pulse(motion), factor).with_unit(Some(stated))], vec![]);
            assert!(error(&found.stations[0].up, 1.0) < 0.01, "{stated} at {factor}");
            assert_eq!(codes(&found) == ["units_assumed"], is_told, "{stated} at {factor}");
        }
    }
}

#[test]
fn a_response_is_removed_from_counts_only() {
    let sensor = || vec![with_gain("HHZ", Motion::Velocity, vec![ResponseStage::Gain(1e9)])];
    let (velocity, nm_s) = (pulse(Motion::Velocity), Some(Unit::nanometres(Motion::Velocity)));
    let counts: Vec<f64> = velocity.iter().map(|sample| (1e9 * sample).round()).collect();
    for (record, code) in [
        (trace("HHZ", &counts, 1.0), "flat_response"),
        (trace("HHZ", &velocity, 1.0), "records_not_counts"),
        (trace("HHZ", &counts, 1.0).with_unit(nm_s), "units_contradicted"),
    ] {
        let found = prepared(&[record], sensor());
        assert!(error(&found.stations[0].up, 1.0) < 1e-4);
        assert_eq!(codes(&found), [code]);
    }
}

#[test]
fn the_water_level_of_an_accelerometer_spares_long_periods() {
    // As a pole-zero file states it: two zeros at the origin, for displacement.
    let zeros = ResponseStage::Analogue { zeros: vec![Complex::default(); 2], poles: vec![] };
    let response =
        Response::new(Motion::Displacement, vec![zeros, ResponseStage::Gain(4e5)]).unwrap();
    let hz = 0.01;
    let swell = |index: usize| {
        let envelope = (-((index as f64 / 30_000.0 - 2.0) * 2.0).powi(2)).exp();
        envelope * (TAU * hz * index as f64 / RATE_HZ).cos()
    };
    let counts = trace("HNZ", &(0..120_000).map(swell).collect::<Vec<_>>(), 4e5);
    let velocity = ResponseRemoval::to(Motion::Velocity).apply(&counts, &response).unwrap();
    let peak = velocity.samples().iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    assert!((peak * TAU * hz - 1.0).abs() < 0.02, "{}", peak * TAU * hz);
}

#[test]
fn a_response_that_fails_in_the_band_is_named() {
    let notch = |hz: f64| {
        let root = |damping: f64| Complex::new(-damping, 1.0) * (TAU * hz);
        let [zeros, poles] = [1e-3, 0.9].map(|damping| vec![root(damping), root(damping).conj()]);
        with_gain(
            "HHZ",
            Motion::Velocity,
            vec![ResponseStage::Analogue { zeros, poles }, ResponseStage::Gain(1e9)],
        )
    };
    let mut overstated = notch(10.0);
    (overstated.sensitivity, overstated.input_units) = (Some(1e6), Some("M/S".into()));
    let short_period = with_gain("EHZ", Motion::Velocity, vec![ResponseStage::Gain(1e9)]);
    for (channel, cause) in
        [(notch(0.2), "notch"), (overstated, "sensitivity of"), (short_period, "short-period")]
    {
        let found =
            prepared(&[trace(&channel.code, &pulse(Motion::Velocity), 1e9)], vec![channel.clone()]);
        assert!(found.stations.is_empty() && found.findings[0].defect == Defect::Response);
        assert!(found.findings[0].message.contains(cause), "{}", found.findings[0]);
    }
    assert!(
        prepared(&[trace("HHZ", &pulse(Motion::Velocity), 1e9)], vec![notch(10.0)])
            .findings
            .is_empty()
    );
}

#[test]
fn names_overrule_orientations_that_cannot_be_right() {
    let velocity = pulse(Motion::Velocity);
    // A dip in SAC's CMPINC is read as that dip less 90°.
    let dip_in_cmpinc = |[z, n, e]: [&str; 3]| {
        vec![channel(z, 0.0, -180.0), channel(n, 0.0, -90.0), channel(e, 90.0, -90.0)]
    };
    let unfilled =
        vec![channel("HHZ", 0.0, 0.0), channel("HHN", 0.0, 0.0), channel("HHE", 0.0, 0.0)];
    for channels in
        [dip_in_cmpinc(["HHZ", "HHN", "HHE"]), dip_in_cmpinc(["HHZ", "HH1", "HH2"]), unfilled]
    {
        let record = |(channel, factor): (&Channel, f64)| {
            trace(&channel.code, &velocity, factor).with_unit(Some(Unit::si(Motion::Velocity)))
        };
        let found = prepared(
            &channels.iter().zip([1.0, 2.0, 3.0]).map(record).collect::<Vec<_>>(),
            channels.clone(),
        );
        let motion = &found.stations[0];
        assert!(
            error(&motion.up, 1.0) + error(&motion.radial, 2.0) + error(&motion.transverse, 3.0)
                < 1e-6
        );
        assert_eq!(codes(&found), ["orientation_contradicted"]);
    }
}

#[test]
fn a_fill_is_told_from_a_pulse_that_comes_to_rest() {
    let defect = |samples: &[f64]| {
        let traces = [trace("HHZ", samples, 1.0)];
        let screened = prepare::Feed::group(&traces, "")[0].screen(at(1.0), at(9.0), 0.0);
        screened.err().map(|finding| finding.defect)
    };
    let ricker = |index: u32| (f64::from(index) / 3.0 - 50.0).powi(2);
    let pulse: Vec<f64> =
        (0..500).map(ricker).map(|x| (1e6 * (1.0 - 2.0 * x) * (-x).exp()).round()).collect();
    assert_eq!(defect(&pulse), None);

    let mut random = Seed(2).stream(0);
    let mut noisy: Vec<f64> = pulse.iter().map(|it| (it + 1e4 * random.normal()).round()).collect();
    assert_eq!(defect(&noisy), None);
    noisy[300..].fill(0.0);
    assert_eq!(defect(&noisy), Some(Defect::Gap));
}

fn marked(
    markers: &[(&str, usize, f64)],
    origin: Option<Time>,
    settings: &Settings,
) -> (Vec<(usize, Wave)>, Vec<Warning>) {
    let marker = |&(name, station, seconds): &(&str, usize, f64)| {
        Marker::new(
            name,
            false,
            Pick::new("", &format!("XX.{station}"), Phase::from_name(name), at(seconds)),
        )
    };
    let record = |station: usize| {
        Trace::new(
            ChannelId::new("XX", &station.to_string(), "", "HHZ"),
            at(0.0),
            Frequency::hz(1.0),
            vec![0.0; 200],
        )
    };
    // Station n lies 3 n seconds of P away.
    let travel = |pick: &Pick| {
        Some([3.0, 5.2].map(|s| Seconds::new(s * pick.station.parse::<f64>().unwrap())))
    };
    let (markers, traces): (Vec<_>, Vec<_>) =
        (markers.iter().map(marker).collect(), (1..6).flat_map(record).collect());
    let mut warnings = Vec::new();
    let picks =
        prepare::picks_from_markers(&markers, &traces, origin, &travel, settings, &mut warnings);
    (
        picks
            .iter()
            .map(|pick| (pick.station.parse().unwrap(), pick.phase.wave().unwrap()))
            .collect(),
        warnings,
    )
}

#[test]
fn markers_are_read_by_their_times() {
    let series =
        |name, per_station_s: f64| [1, 2, 3].map(|n| (name, n, 50.0 + per_station_s * n as f64));
    let (all, defaults) = (|wave| vec![(1, wave), (2, wave), (3, wave)], Settings::default());
    for origin in [Some(at(50.0)), None, Some(at(20.0))] {
        assert_eq!(marked(&series("t0", 3.1), origin, &defaults).0, all(Wave::P));
        assert_eq!(marked(&series("t0", 5.3), origin, &defaults).0, all(Wave::S));
        assert_eq!(marked(&series("t1", 5.3), origin, &defaults).0, all(Wave::S));
    }
    // P in a slow crust, at the time of the model's S.
    let slow = [("t1", 1, 54.8), ("t2", 1, 58.5)];
    assert_eq!(marked(&slow, Some(at(50.0)), &defaults).0[0], (1, Wave::P));
    let strays = [&series("a", 3.1)[..], &[("a", 4, -61.0), ("a", 5, 90.0)]].concat();
    let (picks, warnings) = marked(&strays, Some(at(50.0)), &defaults);
    assert_eq!(picks, all(Wave::P));
    assert!(
        warnings[1].message.contains("a of 4 lies outside")
            && warnings[1].message.contains("a of 5 misses P")
    );

    let mut settings = defaults;
    settings.markers = [("T7".into(), MarkerUse::S), ("t0".into(), MarkerUse::Ignore)].into();
    let (picks, warnings) =
        marked(&[series("t0", 3.1), series("t7", 5.3)].concat(), None, &settings);
    assert!(picks == all(Wave::S) && warnings.is_empty());
}

#[test]
fn an_origin_time_is_doubted_only_if_no_onset_fits_it() {
    let record = |station: u64, onsets_s: &[f64]| {
        let mut random = Seed(3).stream(station);
        let size = |at: usize| {
            10f64.powi(onsets_s.iter().filter(|&&onset_s| at as f64 >= 10.0 * onset_s).count() as i32)
        };
        let samples = (0..3000).map(|at| size(at) * random.normal()).collect();
        Trace::new(
            ChannelId::new("XX", &station.to_string(), "", "BHZ"),
            at(0.0),
            Frequency::hz(10.0),
            samples,
        )
        .unwrap()
    };
    let delay_s = |onsets_s: &[f64]| {
        let traces = [0, 1, 2].map(|station| record(station, onsets_s));
        prepare::origin_delay(&traces, at(100.0), &|_| Some([20.0, 35.0].map(Seconds::new)))
            .map(Seconds::as_s)
    };
    assert!((delay_s(&[180.0, 195.0]).unwrap() - 60.0).abs() < 0.5);
    // On time, with P lost in the noise, and after a foreshock.
    assert_eq!([delay_s(&[120.0, 135.0]), delay_s(&[136.0]), delay_s(&[60.0, 120.0])], [None; 3]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_three_axes_give_the_same_ground_motion(turn in 0.0..360.0, dip in 25.0..50.0) {
        // A symmetric triaxial sensor under motion of 1 up, 2 north and 3 east.
        let (velocity, mut traces, mut channels) = (pulse(Motion::Velocity), Vec::new(), Vec::new());
        for (code, azimuth) in [("HHU", turn), ("HHV", turn + 120.0), ("HHW", turn + 240.0)] {
            let ((east, north), (down, level)) = (f64::to_radians(azimuth).sin_cos(), f64::to_radians(dip).sin_cos());
            traces.push(trace(code, &velocity, level * (2.0 * north + 3.0 * east) - down));
            channels.push(channel(code, azimuth, dip));
        }
        let found = prepared(&traces, channels);
        let motion = &found.stations[0];
        prop_assert!(error(&motion.up, 1.0) + error(&motion.radial, 2.0) + error(&motion.transverse, 3.0) < 0.05);
    }

    #[test]
    fn one_horizontal_gives_no_direction_but_its_own(azimuth in 0.0..360.0, off in 3.0..177.0) {
        let level = |degrees| Direction::new(Angle::degrees(degrees), Angle::ZERO);
        prop_assert!(level(azimuth + off).weights(&[level(azimuth), Direction::UP]).is_none());
        let opposite = level(azimuth + 180.0).weights(&[level(azimuth), Direction::UP]).unwrap();
        prop_assert!(opposite.len() == 1 && (opposite[0].1 + 1.0).abs() < 1e-12);
    }
}
