//! Synthetic pairs whose two events are on different sensors, or on spoiled ones.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;
use seis_egf::{Error, Problem, Records, RejectionKind, Settings, Solution};
use seis_signal::{Butterworth, convolve, differentiate};

const RATE_HZ: f64 = 50.0;
const STATIONS: usize = 8;
const MOMENT_RATIO: f64 = 300.0;
/// The source function is a triangle with this base.
const BASE_S: f64 = 1.0;
const EGF_DAY_S: f64 = 86_400.0;

/// The ground's velocity to the north and the east, for the mainshock and the EGF.
fn ground(station: usize) -> [[Vec<f64>; 2]; 2] {
    let mut random = Seed(1).stream(station as u64);
    let smooth = Butterworth::low_pass(4, Frequency::hz(8.0), Frequency::hz(RATE_HZ)).unwrap();
    let codas = [(); 2].map(|()| {
        let size = |at: usize| {
            at.checked_sub(1500).map_or(0.0, |late| 1e-5 * (-(late as f64) / 200.0).exp())
        };
        let mut coda: Vec<f64> = (0..3000).map(|at| size(at) * random.normal()).collect();
        smooth.apply(&mut coda);
        coda
    });
    let half = BASE_S * RATE_HZ / 2.0;
    let rate = |at: u32| MOMENT_RATIO / half * (1.0 - (f64::from(at) / half - 1.0).abs());
    let triangle: Vec<f64> = (0..=2 * half as u32).map(rate).collect();
    [codas.each_ref().map(|coda| convolve(coda, &triangle)[..3000].to_vec()), codas].map(|event| {
        event.map(|samples| samples.into_iter().map(|it| it + 1e-9 * random.normal()).collect())
    })
}

#[derive(Clone, Copy)]
enum Kind {
    Broadband,
    /// Of 1 Hz, as two Butterworth poles.
    Geophone,
    Accelerometer,
}

#[derive(Clone, Copy)]
struct Sensor {
    kind: Kind,
    location: &'static str,
    codes: [&'static str; 2],
    azimuth: f64,
    gain: f64,
    is_listed: bool,
}

const BROADBAND: Sensor = Sensor {
    kind: Kind::Broadband,
    location: "",
    codes: ["HHN", "HHE"],
    azimuth: 0.0,
    gain: 1e9,
    is_listed: true,
};
const GEOPHONE: Sensor =
    Sensor { kind: Kind::Geophone, codes: ["EHN", "EHE"], gain: 3e8, ..BROADBAND };
const ACCELEROMETER: Sensor =
    Sensor { kind: Kind::Accelerometer, codes: ["HNN", "HNE"], gain: 4e5, ..BROADBAND };

impl Sensor {
    /// Its two channels, filtered in time, so not by the response that is listed for them.
    fn record(
        self,
        station: &mut Station,
        [north, east]: &[Vec<f64>; 2],
        start: Time,
    ) -> Vec<Trace> {
        let (rate, mut traces) = (Frequency::hz(RATE_HZ), Vec::new());
        for (code, azimuth) in self.codes.into_iter().zip([self.azimuth, self.azimuth + 90.0]) {
            let (sin, cos) = azimuth.to_radians().sin_cos();
            let mut samples: Vec<f64> =
                north.iter().zip(east).map(|(n, e)| self.gain * (cos * n + sin * e)).collect();
            let pole = Complex::new(-1.0, 1.0) * (TAU / 2f64.sqrt());
            let (input, zeros, poles) = match self.kind {
                Kind::Broadband => {
                    (Motion::Velocity, vec![Complex::default()], vec![Complex::from(-1e-3)])
                }
                Kind::Geophone => {
                    Butterworth::high_pass(2, Frequency::hz(1.0), rate)
                        .unwrap()
                        .apply(&mut samples);
                    (Motion::Velocity, vec![Complex::default(); 2], vec![pole, pole.conj()])
                }
                Kind::Accelerometer => {
                    differentiate(&mut samples, Seconds::new(RATE_HZ.recip()));
                    (Motion::Acceleration, vec![], vec![])
                }
            };
            let mut channel = Channel::new(self.location, code);
            (channel.start, channel.end) = (Some(start), Some(start + Seconds::new(3600.0)));
            (channel.azimuth, channel.dip) = (Some(Angle::degrees(azimuth)), Some(Angle::ZERO));
            let stages =
                vec![ResponseStage::Analogue { zeros, poles }, ResponseStage::Gain(self.gain)];
            channel.response = Response::new(input, stages).ok().filter(|_| self.is_listed);
            station.channels.push(channel);
            let id = ChannelId::new("SY", &station.code, self.location, code);
            traces.push(Trace::new(id, start, rate, samples).unwrap());
        }
        traces
    }
}

/// `spoil` gets the mainshock's and the EGF's traces.
fn solve(
    sensors: [&[Sensor]; 2],
    spoil: impl FnOnce(&mut [Vec<Trace>; 2]),
    keep: &[&str],
) -> Result<Solution, Error> {
    let epicentre = GeoPoint::new(45.0, 16.0).unwrap();
    let starts = [0.0, EGF_DAY_S].map(|seconds| Time::UNIX_EPOCH + Seconds::new(seconds));
    let (mut stations, mut traces) = (Vec::new(), [Vec::new(), Vec::new()]);
    for index in 0..STATIONS {
        let place = epicentre.moved(Angle::degrees(45.0 * index as f64 + 20.0), Length::km(70.0));
        let mut station = Station::new("SY", &format!("S{index}"), place.unwrap());
        for (event, ground) in ground(index).iter().enumerate() {
            for sensor in sensors[event] {
                traces[event].extend(sensor.record(&mut station, ground, starts[event]));
            }
        }
        stations.push(station);
    }
    spoil(&mut traces);
    let [main, egf] = [(0, "main", 5.0), (1, "egf", 3.35)].map(|(index, id, mw)| {
        let mut event = Event::new(id);
        // The default crust brings S to 70 km in about 20.3 s.
        event.time = Some(starts[index] + Seconds::new(30.0 - 20.3));
        (event.epicentre, event.depth) = (Some(epicentre), Some(Length::km(5.0)));
        event.magnitude = Magnitude::new(mw, "Mw").ok();
        Records::new(event, traces[index].clone()).unwrap()
    });
    let mut settings = Settings::default();
    (settings.astf.waves, settings.astf.egf_duration_s) = (Some(vec![Wave::S]), Some(0.0));
    settings.screen.keep = keep.iter().map(|name| name.to_string()).collect();
    seis_egf::solve(&Problem::new(main, vec![egf])?.with_stations(stations), &settings, &Silent)
}

/// A triangle stays above a tenth of its peak for nine tenths of its base.
fn assert_recovered(solution: &Solution, stations: usize) {
    let accepted: Vec<_> = solution.astfs.iter().filter(|astf| astf.accepted).collect();
    assert!(accepted.len() >= stations, "{:?}", solution.warnings);
    for astf in accepted {
        let ratio = astf.function.as_ref().unwrap().moment_ratio() / MOMENT_RATIO;
        let duration = astf.duration_s.unwrap() / (0.9 * BASE_S);
        assert!(
            (ratio - 1.0).abs() < 0.15 && (duration - 1.0).abs() < 0.15,
            "{}: {ratio} {duration}",
            astf.station
        );
    }
}

fn is_warned(solution: &Solution, code: &str) -> bool {
    solution.warnings.iter().any(|warning| warning.code == code)
}

#[test]
fn known_responses_and_orientations_are_corrected_for() {
    let same_codes = Sensor { codes: BROADBAND.codes, ..GEOPHONE };
    let turned =
        Sensor { location: "00", codes: ["BH1", "BH2"], azimuth: 155.0, gain: 2e11, ..BROADBAND };
    for sensors in [
        [BROADBAND, same_codes],
        [GEOPHONE, BROADBAND],
        [ACCELEROMETER, BROADBAND],
        [BROADBAND, turned],
    ] {
        let solution = solve([&sensors[..1], &sensors[1..]], |_| (), &[]).unwrap();
        assert_recovered(&solution, STATIONS);
        assert!(
            !is_warned(&solution, "events_swapped") && !is_warned(&solution, "instrument_assumed")
        );
    }
}

#[test]
fn an_accelerometer_takes_the_egf_of_a_seismometer_that_clipped() {
    let both = [BROADBAND, ACCELEROMETER];
    let spoil = |[main, egf]: &mut [Vec<Trace>; 2]| {
        for trace in main.iter_mut().filter(|trace| trace.id().channel.starts_with("HH")) {
            trace.samples_mut().iter_mut().for_each(|sample| *sample = sample.clamp(-1e5, 1e5));
        }
        let mut random = Seed(4).stream(0);
        for trace in egf.iter_mut().filter(|trace| trace.id().channel.starts_with("HN")) {
            trace.samples_mut().iter_mut().for_each(|sample| *sample += 200.0 * random.normal());
        }
    };
    assert_recovered(&solve([&both, &both], spoil, &[]).unwrap(), STATIONS);
}

#[test]
fn a_missing_response_is_named() {
    let unlisted = |sensor| Sensor { is_listed: false, ..sensor };
    let moved = Sensor { location: "00", ..unlisted(BROADBAND) };
    let solution = solve([&[unlisted(BROADBAND)], &[moved]], |_| (), &[]).unwrap();
    assert_recovered(&solution, STATIONS);
    assert!(is_warned(&solution, "instrument_assumed"));

    for (sensor, name) in [(ACCELEROMETER, "SY.S0..HN?"), (GEOPHONE, "SY.S0..EH?")] {
        let message =
            solve([&[unlisted(sensor)], &[BROADBAND]], |_| (), &[]).unwrap_err().to_string();
        assert!(message.contains("response is missing") && message.contains(name), "{message}");
    }
}

fn spoil(fault: usize, station: usize, traces: &mut [Vec<Trace>; 2]) -> RejectionKind {
    let faults = [
        (RejectionKind::Dead, 1),
        (RejectionKind::Clipped, 0),
        (RejectionKind::Gap, 0),
        (RejectionKind::Noise, 1),
        (RejectionKind::FlippedPolarity, 1),
        (RejectionKind::Outlier, 0),
    ];
    let ((kind, event), mut random) = (faults[fault], Seed(5).stream(station as u64));
    for trace in
        traces[event].iter_mut().filter(|trace| trace.id().station == format!("S{station}"))
    {
        for (at, sample) in trace.samples_mut().iter_mut().enumerate() {
            *sample = match kind {
                RejectionKind::Dead => 7.0,
                RejectionKind::Clipped => sample.clamp(-1e5, 1e5),
                RejectionKind::Gap if (1560..1600).contains(&at) => 0.0,
                RejectionKind::Noise => *sample + 3e4 * random.normal(),
                RejectionKind::FlippedPolarity => -*sample,
                RejectionKind::Outlier => *sample / 20.0,
                _ => *sample,
            };
        }
    }
    kind
}

#[test]
fn a_setting_keeps_a_clipped_station() {
    let slightly = |[main, _]: &mut [Vec<Trace>; 2]| {
        for trace in &mut main[..2] {
            let rail = 0.85 * trace.samples().iter().fold(0.0, |peak: f64, it| peak.max(it.abs()));
            trace.samples_mut().iter_mut().for_each(|sample| *sample = sample.clamp(-rail, rail));
        }
    };
    let [out, kept] =
        [&[][..], &["S0"]].map(|keep| solve([&[BROADBAND]; 2], slightly, keep).unwrap());
    assert!(
        out.astfs[0].reason_kind == Some(RejectionKind::Clipped)
            && is_warned(&out, "record_unused")
    );
    assert!(kept.astfs[0].accepted);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8, rng_seed: RngSeed::Fixed(14), max_shrink_iters: 0, failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn spoiled_stations_are_named_and_the_source_stays(
        faults in prop::collection::btree_map(0..STATIONS, 0..6usize, 1..=3),
    ) {
        let mut expected = vec![None; STATIONS];
        let solution = solve([&[BROADBAND]; 2], |traces| {
            for (&station, &fault) in &faults {
                expected[station] = Some(spoil(fault, station, traces));
            }
        }, &[]).unwrap();
        prop_assert_eq!(solution.astfs.iter().map(|astf| astf.reason_kind).collect::<Vec<_>>(), expected);
        assert_recovered(&solution, STATIONS - faults.len());
        prop_assert!(solution.spectral[&Wave::S].fit.moment_ratio.contains(MOMENT_RATIO));
    }
}
