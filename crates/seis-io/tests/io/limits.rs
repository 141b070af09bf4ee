//! Past a limit the refusal names it, and no header makes a reader allocate more than its file holds.

use std::path::Path;

use seis_io::limits::Limit;
use seis_io::{Error, TableSettings, fsp_text, inspect, read_picks, read_settings};

use crate::samples::COULOMB;
use crate::sources::{GEOPHONES, thrust};
use crate::{assert_names, with_file};

fn refusal(path: &Path) -> Error {
    inspect(path, &TableSettings::default()).unwrap_err()
}

#[track_caller]
fn assert_passes(error: &Error, expected: Limit) {
    assert!(matches!(error, Error::TooLarge { limit, .. } if *limit == expected), "{error}");
    assert_names(error, &["sample", &expected.value().to_string()]);
}

fn past(limit: Limit) -> usize {
    limit.value() as usize + 1
}

#[test]
fn a_file_that_is_too_large_is_refused_unread() {
    let start = |text: &str| format!("{text}{}", " ".repeat(20_000));
    for (text, limit) in [
        ("time,mag\n", Limit::FileBytes),
        ("<quakeml>", Limit::TreeBytes),
        ("{\"features\":", Limit::TreeBytes),
        ("vp_vs = 1.8\n", Limit::SettingsBytes),
    ] {
        with_file(start(text), |path| {
            // The rest is a hole, which takes no room on the disk.
            std::fs::File::options()
                .write(true)
                .open(path)
                .unwrap()
                .set_len(past(limit) as u64)
                .unwrap();
            let error = match limit {
                Limit::SettingsBytes => read_settings::<TableSettings>(path).unwrap_err(),
                _ => refusal(path),
            };
            assert_passes(&error, limit);
        });
    }
}

#[test]
fn each_count_has_its_limit() {
    let nested = |depth: usize| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    let attributes: String =
        (0..past(Limit::Attributes)).map(|index| format!(" a{index}=''")).collect();
    let slip = fsp_text(&thrust());
    for (text, limit) in [
        (format!("time,mag{}\n2020-01-01,2\n", ",x".repeat(past(Limit::Columns))), Limit::Columns),
        (format!("{{\"features\":{}}}", nested(100_000)), Limit::Nesting),
        (format!("a = 1\nb = {}", nested(past(Limit::Nesting))), Limit::Nesting),
        (format!("a = 1\nb = {}", nested(100_000)), Limit::Nesting),
        (format!("a = 1\n{}b = 1", "b.".repeat(100_000)), Limit::Nesting),
        (format!("<quakeml><a{attributes}/></quakeml>"), Limit::Attributes),
        (slip.replace("Nsbfs = 6", "Nsbfs = 1e12"), Limit::GridCells),
        (slip + &"% Dx = 1\n0 0 0 0 0 0\n".repeat(past(Limit::Segments)), Limit::Segments),
        (COULOMB.replace("x-increment = 2.0", "x-increment = 1e-9"), Limit::GridCells),
    ] {
        assert_passes(&with_file(text, refusal), limit);
    }
    let deepest = format!("a = {}", nested(Limit::Nesting.value() as usize));
    assert_eq!(
        with_file(deepest, |path| read_settings::<toml::Table>(path)).unwrap().value.len(),
        1
    );
}

#[test]
fn a_header_cannot_multiply_the_size_of_its_file() {
    assert_names(
        with_file(GEOPHONES.replace("ZEROS 3", "ZEROS 2000000000"), refusal),
        &["200 poles or zeros"],
    );
    let announced = "ZEROS 200\nPOLES 200\nCONSTANT 1\n".repeat(100);
    assert_names(with_file(announced, refusal), &["more poles and zeros than it has bytes"]);

    // Every pick would hold a copy of the id.
    let id = "x".repeat(past(Limit::IdBytes));
    for text in [
        format!("# 2020 12 31 23 59 58.0 45.4 16.2 8.0 2.1 0 0 0 {id}\nZAG 4.5 0.5 P\n"),
        format!("<quakeml><eventParameters><event publicID='{id}'/></eventParameters></quakeml>"),
    ] {
        let error =
            with_file(text, |path| read_picks(path, &TableSettings::default())).unwrap_err();
        assert_names(error, &["512 bytes in an id"]);
    }
}
