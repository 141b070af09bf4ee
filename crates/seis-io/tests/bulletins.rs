//! Phase files and station lists, on made files.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Phase, Polarity};
use seis_io::{TableSettings, inspect, read_picks, read_stations};

fn saved<T>(text: &str, read: impl FnOnce(&std::path::Path, &TableSettings) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    read(file.path(), &TableSettings::default())
}

/// One P pick at ZAG, at 00:00:02.5 on New Year's Day, of an event two seconds before midnight.
const PHASE_FILES: [&str; 5] = [
    "# 2020 12 31 23 59 58.0 45.4 16.2 8.0 2.1 0 0 0 7\nZAG 4.5 0.5 P\n",
    "202012312359580045 2400 16E1200  800\nZAG  CR  HHZ IPU2202012312359 6250\n",
    "ZAG ? Z i P U 20210101 0000 2.5 GAU 0.05 -1 -1 -1 0.5\n",
    " 2020 1231 2359 58.0 L  45.400  16.200  8.0\n ZAG  HZ IP   2 C  0 0  2.50\n",
    "DATA_TYPE BULLETIN IMS1.0:short\nEvent 7 Petrinja\n   Date       Time\n2020/12/31 23:59:58.00\n\nSta     Dist\nZAG     0.45  30.0 P        00:00:02.5\n",
];

const STATION_LISTS: [&str; 5] = [
    "ZAG -45.5 -15.25 188\n",
    "ZAG   CR  HHZ  45 30.0000S 15 15.0000W 188\n",
    "RESET TEST(02)=500.0\n\n  ZAG 4530.00S 1515.00W 188\n\n  6.2 0.0\n",
    "GTSRCE ZAG LATLON -45.5 -15.25 0 0.188\n",
    "CONTROL 1 1\nGTSRCE ZAG LATLONDS 45 30 0 S 15 14 60 W 0 0.188\n",
];

#[test]
fn every_layout_gives_the_same_pick_with_any_line_ends() {
    for (index, text) in PHASE_FILES.into_iter().enumerate() {
        for end in ["\n", "\r\n", "\r"] {
            let read = saved(&text.replace('\n', end), |path, settings| read_picks(path, settings))
                .unwrap();
            let [pick] = &read.value[..] else { panic!("{read:?}") };
            assert_eq!(
                (pick.station.as_str(), &pick.phase, pick.time),
                ("ZAG", &Phase::P, "2021-01-01T00:00:02.5Z".parse().unwrap())
            );
            assert_eq!(
                (pick.weight, read.warnings.len()),
                (if index < 4 { 0.5 } else { 1.0 }, 0),
                "{text}"
            );
            assert_eq!(pick.polarity, (1..4).contains(&index).then_some(Polarity::Up), "{text}");
        }
    }
}

#[test]
fn every_list_gives_the_same_station() {
    for text in STATION_LISTS {
        let read = saved(text, |path, settings| read_stations(path, settings)).unwrap();
        let [station] = &read.value[..] else { panic!("{read:?}") };
        let found = [
            station.position.latitude_deg(),
            station.position.longitude_deg(),
            station.elevation.as_m(),
        ];
        assert!(
            found.iter().zip([-45.5, -15.25, 188.0]).all(|(a, b)| (a - b).abs() < 1e-9),
            "{text}"
        );
        assert!(station.code == "ZAG" && read.warnings.is_empty(), "{read:?}");
    }
}

#[test]
fn the_picks_of_a_bad_event_line_do_not_join_the_event_before() {
    let text = format!("{}# 2021 13 1 0 0 0 45 16 8 2 0 0 0 8\nPTJ 3.0 1.0 P\n", PHASE_FILES[0]);
    let read = saved(&text, |path, settings| read_picks(path, settings)).unwrap();
    assert_eq!(read.value.len(), 1);
    assert!(
        read.warnings[0].message.contains("line 3") && read.warnings[1].message.contains("line 4")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

    #[test]
    fn damage_gives_a_result_or_an_error_with_words(file in 0..10usize, at in 0..200usize, cut in 0..6usize, noise in "[ 0-9e.ćN#\n-]{0,6}") {
        let mut text = [PHASE_FILES, STATION_LISTS].concat()[file].to_owned();
        let at = at % text.len();
        text.replace_range(at..(at + cut).min(text.len()), &noise);
        let outcome = saved(&text, |path, settings| inspect(path, settings));
        prop_assert!(outcome.map_or_else(|error| error.to_string().contains(':'), |found| found.count <= 3));
    }
}
