//! Synthetic pairs that are swapped, the same, or far apart.

use seis_core::*;
use seis_egf::{Problem, Records, Settings, Solution};
use seis_signal::convolve;

const RATE: f64 = 50.0;
const DAY: Seconds = Seconds::new(86_400.0);

/// An earthquake with four stations, where S comes 20 s after the records begin.
#[derive(Clone)]
struct Quake {
    mw: f64,
    north_km: f64,
    time: Time,
    start: Time,
    samples: Vec<Vec<f64>>,
}

impl Quake {
    fn small() -> Self {
        let coda = |station: u64| {
            let mut random = Seed(1).stream(station);
            let envelope = |index: i32| {
                if index < 1000 { 0.0 } else { (f64::from(1000 - index) / 200.0).exp() }
            };
            (0..2500).map(|index| (envelope(index) + 1e-5) * random.normal()).collect()
        };
        let time = Time::UNIX_EPOCH + DAY;
        Self { mw: 3.0, north_km: 0.0, time, start: time, samples: (0..4).map(coda).collect() }
    }

    /// A triangle of 1 s, with 625 times the moment.
    fn large() -> Self {
        let triangle: Vec<f64> =
            (0..50).map(|index: i32| f64::from(25 - (index - 25).abs())).collect();
        let samples = Self::small().samples.iter().map(|path| convolve(path, &triangle)).collect();
        Self { mw: 4.9, north_km: 0.0, time: Time::UNIX_EPOCH, start: Time::UNIX_EPOCH, samples }
    }

    fn records(&self, id: &str) -> Records {
        let mut event = Event::new(id);
        event.time = Some(self.time);
        event.epicentre =
            GeoPoint::new(45.0, 16.0).unwrap().moved(Angle::ZERO, Length::km(self.north_km)).ok();
        event.magnitude = Magnitude::new(self.mw, "Mw").ok();
        let (mut traces, mut picks) = (Vec::new(), Vec::new());
        for (station, samples) in self.samples.iter().enumerate() {
            let code = format!("S{station}");
            let channel = ChannelId::new("SY", &code, "", "HHE");
            traces.push(
                Trace::new(channel, self.start, Frequency::hz(RATE), samples.clone()).unwrap(),
            );
            picks.push(Pick::new(id, &code, Phase::S, self.time + Seconds::new(20.0)));
        }
        Records::new(event, traces).unwrap().with_picks(&picks)
    }
}

fn solve(main: &Quake, egfs: &[Quake]) -> Solution {
    let egfs = egfs.iter().enumerate().map(|(index, egf)| egf.records(&format!("egf{index}")));
    let problem = Problem::new(main.records("main"), egfs.collect()).unwrap();
    seis_egf::solve(&problem, &Settings::default(), &Silent).unwrap()
}

/// The codes of the warnings about the events.
fn told(solution: &Solution) -> Vec<&str> {
    let codes = solution.warnings.iter().map(|warning| &*warning.code);
    codes.filter(|code| code.starts_with("events_")).collect()
}

fn has_stress_drop(solution: &Solution) -> bool {
    solution.spectral.values().any(|spectrum| spectrum.stress_drop_mpa.is_some())
}

#[test]
fn an_ordinary_location_error_is_no_fault() {
    let solution = solve(&Quake::large(), &[Quake { north_km: 8.0, ..Quake::small() }]);
    assert!(told(&solution).is_empty() && solution.is_suitable() && has_stress_drop(&solution));
}

#[test]
fn a_far_egf_is_unsuitable_however_well_it_fits() {
    let far = Quake { north_km: 60.0, ..Quake::small() };
    let alone = solve(&Quake::large(), std::slice::from_ref(&far));
    assert_eq!(told(&alone), ["events_far_apart"]);
    assert!(!alone.is_suitable() && !has_stress_drop(&alone));

    let beside_a_near_one = solve(&Quake::large(), &[far, Quake::small()]);
    assert!(beside_a_near_one.egf == "egf1" && has_stress_drop(&beside_a_near_one));
}

#[test]
fn swapped_events_are_told_by_their_magnitudes_or_their_records() {
    let listed = solve(&Quake::small(), &[Quake::large()]);
    let measured =
        solve(&Quake { mw: 4.9, ..Quake::small() }, &[Quake { mw: 3.0, ..Quake::large() }]);
    for solution in [listed, measured] {
        assert_eq!(told(&solution), ["events_swapped"]);
        assert!(!solution.is_suitable() && !has_stress_drop(&solution));
    }
}

#[test]
fn one_earthquake_under_two_ids_is_told() {
    let main = Quake::large();
    let relisted = Quake { time: main.time + Seconds::new(0.4), ..main.clone() };
    let redated = Quake { time: main.time + DAY, start: main.start + DAY, ..main.clone() };
    let mut recut = main.clone();
    recut.samples.iter_mut().for_each(|samples| samples.truncate(2000));
    for egf in [relisted, redated, recut] {
        let solution = solve(&main, &[egf]);
        assert_eq!(told(&solution), ["events_same"]);
        assert!(!solution.is_suitable() && !has_stress_drop(&solution));
    }
}
