//! The files of HASH, when they are damaged.

use seis_io::{TableSettings, read_first_motions, read_hash_ratios};

use crate::samples::{AMPLITUDES, CORRECTIONS, hash_phases};
use crate::{codes, with_file};

#[test]
fn readings_stay_with_their_own_event() {
    let read = |text: String| {
        let read =
            with_file(text, |path| read_first_motions(path, &TableSettings::default())).unwrap();
        let events =
            read.value.iter().map(|found| format!("{}:{} ", found.event.id, found.readings.len()));
        (events.collect::<String>(), read.warnings.len())
    };
    let (text, end) = (hash_phases(), format!("{:>72}\n", 7));
    assert_eq!(read(text.replace("I U\n", "I U\n\n")), ("7:2 8:2 ".into(), 0));
    assert_eq!(read(text.replace(&format!("\n{end}"), "\n")), ("7:2 8:2 ".into(), 0));
    for gap in [end.as_str(), "\n"] {
        let damaged = text.replace(&format!("\n{end}2020"), &format!("\n{gap}20x0"));
        assert_eq!(read(damaged), ("7:2 ".into(), 3));
    }
}

#[test]
fn a_hemisphere_counts_in_either_letter_case() {
    let text = hash_phases().to_lowercase();
    let read = with_file(text, |path| read_first_motions(path, &TableSettings::default())).unwrap();
    let place = read.value[0].event.epicentre.unwrap();
    assert_eq!((place.latitude_deg(), place.longitude_deg()), (-45.4, 16.2));
}

#[test]
fn amplitudes_that_are_cut_or_unannounced_are_left_out() {
    let ratios = |text: &str| {
        let read = with_file(CORRECTIONS.to_lowercase(), |terms| {
            with_file(text, |path| {
                read_hash_ratios(path, Some(terms), 3.0, &TableSettings::default())
            })
        })
        .unwrap();
        let ratios =
            read.value[0].readings.iter().map(|reading| reading.s_p_ratio.unwrap().round());
        (ratios.collect::<Vec<f64>>(), codes(&read.warnings).concat())
    };
    assert_eq!(ratios(AMPLITUDES), (vec![150.0, 2.0], String::new()));
    assert_eq!(ratios(&AMPLITUDES.replace(" 4.0 8.0", "")), (vec![150.0], "bad_row".into()));
    assert_eq!(ratios(&AMPLITUDES.replace("7 2", "7 1")), (vec![150.0], "bad_row".into()));
}
