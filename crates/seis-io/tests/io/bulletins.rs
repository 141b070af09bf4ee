//! Phase files and station lists, on made files.

use seis_core::{Phase, Polarity};
use seis_io::{TableSettings, read_picks, read_stations};

use crate::{assert_names, codes, with_file};

fn saved<T>(text: &str, read: impl FnOnce(&std::path::Path, &TableSettings) -> T) -> T {
    with_file(text, |path| read(path, &TableSettings::default()))
}

/// One P pick at ZAG, at 00:00:02.5 on New Year's Day, of an event two seconds before midnight.
pub(crate) const PHASE_FILES: [&str; 5] = [
    "# 2020 12 31 23 59 58.0 45.4 16.2 8.0 2.1 0 0 0 7\nZAG 4.5 0.5 P\n",
    "202012312359580045 2400 16E1200  800\nZAG  CR  HHZ IPU2202012312359 6250\n",
    "ZAG ? Z i P U 20210101 0000 2.5 GAU 0.05 -1 -1 -1 0.5\n",
    " 2020 1231 2359 58.0 L  45.400  16.200  8.0\n ZAG  HZ IP   2 C  0 0  2.50\n",
    "DATA_TYPE BULLETIN IMS1.0:short\nEvent 7 Petrinja\n   Date       Time\n2020/12/31 23:59:58.00\n\nSta     Dist\nZAG     0.45  30.0 P        00:00:02.5\n",
];

pub(crate) const STATION_LISTS: [&str; 7] = [
    "ZAG -45.5 -15.25 188\n",
    "ZAG   CR  HHZ  45 30.0000S 15 15.0000W 188\n",
    "RESET TEST(02)=500.0\n\n  ZAG 4530.00S 1515.00W 188\n\n  6.2 0.0\n",
    "GTSRCE ZAG LATLON -45.5 -15.25 0 0.188\n",
    "CONTROL 1 1\nGTSRCE ZAG LATLONDS 45 30 0 S 15 14 60 W 0 0.188\n",
    "ZAG  HHZ Zagreb                          -45.50000  -15.25000   188 1900/01/01 3000/01/01 CR\n",
    "CR  ZAG   HHZ  -- Zagreb                          -45.50000  -15.25000   188 1900/01/01 3000/01/01\n",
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

#[test]
fn a_header_in_a_comment_overrules_the_order_of_bare_columns() {
    let read = |text| saved(text, |path, settings| read_stations(path, settings));
    let station = &read("# sta lon lat elev(km)\nZAG 15.9 45.8 0.188\n").unwrap().value[0];
    assert_eq!((station.position.latitude_deg(), station.elevation.as_m()), (45.8, 188.0));
    // A header in another language is no title, so its order is not guessed.
    for text in
        ["postaja dužina širina\n\nZAG 15.9 45.8\n", "ime postaje dužina širina\nZAG 15.9 45.8\n"]
    {
        assert_names(read(text).unwrap_err(), &["`columns`"]);
    }
}

#[test]
fn a_stray_blank_line_or_remark_hides_nothing() {
    for (file, gap) in [(0, "# checked\n"), (1, "\n"), (3, "\n"), (4, "\n")] {
        let last = PHASE_FILES[file].lines().next_back().unwrap();
        let text = format!("{}{gap}{}\n", PHASE_FILES[file], last.replace("ZAG", "PTJ"));
        let read = saved(&text, |path, settings| read_picks(path, settings)).unwrap();
        let [first, second] = &read.value[..] else { panic!("{text}") };
        assert_eq!((&first.event, codes(&read.warnings)), (&second.event, vec![]), "{text}");
    }
    let text = STATION_LISTS[2].replace("  6.2", "  PTJ 4554.42N 1558.08E 994\n\n  6.2");
    let read = saved(&text, |path, settings| read_stations(path, settings)).unwrap();
    assert_eq!((read.value.len(), read.warnings.len()), (2, 0));
}
