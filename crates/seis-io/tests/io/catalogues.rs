//! Small catalogues of the kinds that trip other readers.

use seis_core::{Event, Time};
use seis_io::{Loaded, read_events};

pub(crate) const NDK: &str = "\
PDE  2020/02/03 04:05:06.0  19.40 -155.28  -1.1 0.0 5.3 A MADE-UP PLACE
C202002030405A   B:  0    0   0 S:  0    0   0 M: 12   30 135 CMT: 1 TRIHD:  1.0
CENTROID:      2.5 0.2  19.41 0.02 -155.27 0.01  -1.1  0.6 FREE S-20200203000000
24  0.000 0.090  0.000 0.060  0.000 0.070  0.000 0.160  0.000 0.160 -1.000 0.060
V10   1.000  0  45   0.000 90   0  -1.000  0 135   1.000   0 90    0 270 90  180
";

fn read(text: &str) -> Loaded<Vec<Event>> {
    crate::with_file(text, |path| read_events(path, &Default::default())).unwrap()
}

fn times(text: &str) -> Vec<Time> {
    read(text).value.iter().map(|event| event.time.unwrap()).collect()
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

#[test]
fn old_local_and_overflowing_times_are_read() {
    let found = times(
        "time,mag\n1700-01-01T00:00:00Z,9\n2019-08-28T02:11:06.55+0900,3\n2001-01-01T04:60:61.33,2\n1000-03-01,6\n",
    );
    assert_eq!(found[0].unix_nanos(), -8_520_336_000_000_000_000);
    assert_eq!(
        found[1..],
        ["2019-08-27T17:11:06.55", "2001-01-01T05:01:01.33", "1000-03-01"].map(time)
    );
}

#[test]
fn zmap_keeps_fractions_of_a_second_and_mends_a_rounded_year() {
    let found =
        times("13.1 42.8 2016.5 7 2 2.4 10 3 4 17.84\n13.1 42.8 2017.0000 12 31 2.4 10 23 58 0\n");
    assert_eq!(found, ["2016-07-02T03:04:17.84", "2016-12-31T23:58:00"].map(time));
    assert_eq!(times("13.1 42.8 2017 12 31 2.4 10 23 58\n"), [time("2017-12-31T23:58:00")]);
}

#[test]
fn a_bad_zmap_row_is_named() {
    let loaded = read("13.1 42.8 2016.5 7 2 NaN 10 3 4 0\n13.1 142.8 2016.5 7 2 2.4 10 3 4 0\n");
    assert!(loaded.value.len() == 1 && loaded.value[0].magnitude.is_none());
    assert!(
        loaded.warnings[0].message.contains("line 2")
            && loaded.warnings[0].message.contains("latitude")
    );
}

#[test]
fn ndk_takes_a_negative_depth_and_names_a_cut_record() {
    let loaded = read(&format!("{NDK}{}", &NDK[..200]));
    let [event] = &loaded.value[..] else { panic!("{loaded:?}") };
    assert_eq!(
        (event.depth.unwrap().as_m(), event.time),
        (-1100.0, Some(time("2020-02-03T04:05:08.5")))
    );
    assert!((event.moment.unwrap().as_nm() / 1e17 - 1.0).abs() < 1e-12);
    assert!(loaded.warnings[0].message.contains("line 6"));
}

#[test]
fn a_header_in_a_comment_overrules_zmaps_order() {
    let text = "% lat lon year month day mag depth hour min\n42.8 13.1 2016 7 2 2.4 10 3 4\n";
    assert_eq!(read(text).value[0].epicentre.unwrap().latitude_deg(), 42.8);
}
