//! Whole analyses of synthetic pairs, sound and spoilt.

use seis_core::*;
use seis_egf::deconvolution::{Landweber, Method, WaterLevel};
use seis_egf::spectral::LineKind;
use seis_egf::{Problem, Records, RejectionKind, Settings, Solution};
use seis_signal::convolve;

const RATE: f64 = 50.0;
const STATIONS: usize = 8;
const S_SAMPLE: usize = 1500;

fn azimuth_deg(station: usize) -> f64 {
    45.0 * station as f64 + 10.0
}

/// A rupture that runs east, at about half the S speed.
fn duration_s(station: usize) -> f64 {
    1.0 - 0.45 * azimuth_deg(station).to_radians().sin()
}

fn coda(seed: u64, station: usize) -> Vec<f64> {
    let mut random = Seed(seed).stream(station as u64);
    (0..3000)
        .map(|index: usize| {
            index.checked_sub(S_SAMPLE).map_or(0.0, |late| (-(late as f64) / 200.0).exp())
                * random.normal()
        })
        .collect()
}

/// Each station's mainshock and EGF: the moment ratio is 1000, and the EGF comes 0.7 s early.
fn samples() -> Vec<[Vec<f64>; 2]> {
    let pair = |station: usize| {
        let half = duration_s(station) * RATE / 2.0;
        let triangle: Vec<f64> = (0..=(2.0 * half) as usize)
            .map(|index| 1e3 / half * (1.0 - (index as f64 / half - 1.0).abs()))
            .collect();
        let mut random = Seed(99).stream(station as u64);
        [convolve(&coda(1, station), &triangle), coda(1, station)[35..].to_vec()].map(|samples| {
            samples.into_iter().map(|sample| sample + 1e-3 * random.normal()).collect()
        })
    };
    (0..STATIONS).map(pair).collect()
}

fn records(id: &str, mw: f64, samples: impl Iterator<Item = Vec<f64>>) -> Records {
    let mut event = Event::new(id);
    // The default crust brings S to 70 km in about 20.3 s.
    event.time = Some(Time::UNIX_EPOCH + Seconds::new(S_SAMPLE as f64 / RATE - 20.3));
    (event.epicentre, event.depth) = (GeoPoint::new(45.0, 16.0).ok(), Some(Length::km(5.0)));
    event.magnitude = Magnitude::new(mw, "Mw").ok();
    let trace = |(station, samples)| {
        Trace::new(
            ChannelId::new("SY", &format!("S{station}"), "", "HHE"),
            Time::UNIX_EPOCH,
            Frequency::hz(RATE),
            samples,
        )
        .unwrap()
    };
    Records::new(event, samples.enumerate().map(trace).collect()).unwrap()
}

fn problem(samples: &[[Vec<f64>; 2]]) -> Problem {
    let side =
        |id, mw, index: usize| records(id, mw, samples.iter().map(|pair| pair[index].clone()));
    let place = |station| {
        GeoPoint::new(45.0, 16.0)
            .unwrap()
            .moved(Angle::degrees(azimuth_deg(station)), Length::km(70.0))
            .unwrap()
    };
    let stations = (0..STATIONS)
        .map(|station| Station::new("SY", &format!("S{station}"), place(station)))
        .collect();
    Problem::new(side("main", 5.0, 0), vec![side("egf", 3.0, 1)]).unwrap().with_stations(stations)
}

fn s_only() -> Settings {
    let mut settings = Settings::default();
    (settings.astf.waves, settings.astf.egf_duration_s) = (Some(vec![Wave::S]), Some(0.0));
    settings
}

fn solve(samples: &[[Vec<f64>; 2]]) -> Solution {
    seis_egf::solve(&problem(samples), &s_only(), &Silent).unwrap()
}

/// A triangle stays above a tenth of its peak for nine tenths of its base.
fn duration_errors(solution: &Solution) -> Vec<f64> {
    solution
        .astfs
        .iter()
        .enumerate()
        .map(|(station, astf)| (astf.duration_s.unwrap() / (0.9 * duration_s(station)) - 1.0).abs())
        .collect()
}

fn is_unsuitable(solution: &Solution) -> bool {
    !solution.is_suitable()
        && solution.warnings.iter().any(|warning| warning.code == "egf_unsuitable")
}

#[test]
fn triangles_are_recovered_despite_a_wrong_origin_time() {
    let solution = solve(&samples());
    for astf in &solution.astfs {
        assert!(astf.accepted, "{:?}", astf.reason);
        assert!((astf.function.as_ref().unwrap().moment_ratio() / 1e3 - 1.0).abs() < 0.1);
    }
    assert!(
        duration_errors(&solution).iter().all(|&error| error < 0.12),
        "{:?}",
        duration_errors(&solution)
    );
    let directivity = solution.spectral[&Wave::S].directivity.as_ref().unwrap();
    assert_eq!(directivity.preferred, Some(LineKind::Unilateral));
    assert!((directivity.fits[1].direction_deg - 90.0).abs() < 15.0);
    assert!(solution.is_suitable());
}

#[test]
fn every_variant_finds_the_durations() {
    for method in
        [Method::Landweber(Landweber::default()), Method::WaterLevel(WaterLevel::default())]
    {
        let mut settings = s_only();
        settings.astf.method = method;
        let errors =
            duration_errors(&seis_egf::solve(&problem(&samples()), &settings, &Silent).unwrap());
        assert!(summary::median(&errors).unwrap() < 0.2, "{method:?}: {errors:?}");
    }
}

#[test]
fn each_spoilt_station_gets_its_own_reason() {
    let mut samples = samples();
    samples[0][1].iter_mut().for_each(|sample| *sample = -*sample);
    samples[1][0].iter_mut().for_each(|sample| *sample = sample.clamp(-100.0, 100.0));
    samples[2][0][S_SAMPLE + 40] = f64::NAN;
    samples[3][1].fill(7.0);
    let mut random = Seed(5).stream(0);
    samples[4][1].iter_mut().for_each(|sample| *sample += 3.0 * random.normal());
    samples[5][0].truncate(S_SAMPLE + 20);
    let solution = solve(&samples);
    let kinds: Vec<_> = solution.astfs.iter().map(|astf| astf.reason_kind).collect();
    use RejectionKind::*;
    assert_eq!(
        kinds,
        [
            Some(FlippedPolarity),
            Some(Clipped),
            Some(NotFinite),
            Some(Dead),
            Some(Noise),
            Some(Gap),
            None,
            None
        ]
    );
    assert!(
        solution
            .warnings
            .iter()
            .any(|warning| warning.code == "nan_samples" && warning.message.contains("SY.S2..HHE"))
    );
}

#[test]
fn an_egf_in_the_noise_from_elsewhere_or_swapped_is_unsuitable() {
    let spoilt = |spoil: &dyn Fn(usize, &mut [Vec<f64>; 2])| {
        let mut samples = samples();
        samples.iter_mut().enumerate().for_each(|(station, pair)| spoil(station, pair));
        solve(&samples)
    };
    let noise = |station: usize| {
        let mut random = Seed(7).stream(station as u64);
        (0..3000).map(|_| random.normal()).collect()
    };
    assert!(is_unsuitable(&spoilt(&|station, pair| pair[1] = noise(station))));
    assert!(is_unsuitable(&spoilt(&|station, pair| pair[1] = coda(2, station))));
    assert!(is_unsuitable(&spoilt(&|_, pair| pair.swap(0, 1))));
}

#[test]
fn several_egfs_share_one_stack_and_give_a_scatter() {
    let samples = samples();
    let one = problem(&samples);
    let smaller = records(
        "tiny",
        2.6,
        samples.iter().map(|pair| pair[1].iter().map(|sample| sample / 4.0).collect()),
    );
    let two = Problem::new(one.main().clone(), vec![one.egfs()[0].clone(), smaller])
        .unwrap()
        .with_stations(one.stations().to_vec());
    let [one, two] =
        [one, two].map(|problem| seis_egf::solve(&problem, &s_only(), &Silent).unwrap());
    let ratio = |solution: &Solution| solution.spectral[&Wave::S].fit.moment_ratio.value;
    assert!((ratio(&two) / ratio(&one) - 1.0).abs() < 0.01);
    assert!((two.pairs[1].moment_ratio.unwrap() / 4e3 - 1.0).abs() < 0.1);
    assert!(one.between_egf_scatter.is_none() && two.between_egf_scatter.unwrap() < 0.01);
}

#[test]
fn a_cancelled_run_returns_what_it_has() {
    let solution =
        seis_egf::solve(&problem(&samples()), &s_only(), &|_: Progress<'_>| Control::Cancel)
            .unwrap();
    assert_eq!(solution.stop, StopReason::Cancelled);
    assert!(
        solution.spectral.contains_key(&Wave::S) && solution.astfs.iter().any(|astf| astf.accepted)
    );
}

#[test]
fn a_weak_tail_and_a_far_lobe_are_kept() {
    // A pulse of 0.6 s, then 15 % of the moment as a low tail or as a second pulse.
    let triangle = |index: usize, from: usize, span: usize| {
        (1.0 - (2.0 * (index as f64 - from as f64) / span as f64 - 1.0).abs()).max(0.0) * 2.0
            / span as f64
    };
    for (from, span) in [(15, 70), (55, 20)] {
        let source: Vec<f64> = (0..90)
            .map(|at| 850.0 * triangle(at, 0, 30) + 150.0 * triangle(at, from, span))
            .collect();
        let mut samples = samples();
        for (station, pair) in samples.iter_mut().enumerate() {
            let mut random = Seed(98).stream(station as u64);
            pair[0] = convolve(&coda(1, station), &source)
                .iter()
                .map(|it| it + 0.1 * random.normal())
                .collect();
        }
        let solution = solve(&samples);
        assert_eq!((solution.accepted_astfs().len(), solution.windows.len()), (STATIONS, STATIONS));
        let truth = source[40..].iter().sum::<f64>() / 1e3;
        for astf in solution.accepted_astfs() {
            let late = astf
                .moment_rate()
                .iter()
                .enumerate()
                .filter(|(at, _)| astf.time_of(*at).as_s() > 0.8);
            let share =
                late.map(|(_, rate)| rate).sum::<f64>() * astf.interval().as_s() / astf.area();
            assert!((share - truth).abs() < 0.04, "{share} for {truth}");
        }
    }
}

#[test]
fn the_listed_magnitude_is_only_a_first_guess() {
    let (samples, listed) = (samples(), problem(&samples()));
    for mw in [3.8, 6.2] {
        let main = records("main", mw, samples.iter().map(|pair| pair[0].clone()));
        let other = Problem::new(main, listed.egfs().to_vec())
            .unwrap()
            .with_stations(listed.stations().to_vec());
        let solution = seis_egf::solve(&other, &s_only(), &Silent).unwrap();
        let errors = duration_errors(&solution);
        assert!(
            solution.is_suitable() && errors.iter().all(|&error| error < 0.12),
            "{mw}: {errors:?}"
        );
    }
}
