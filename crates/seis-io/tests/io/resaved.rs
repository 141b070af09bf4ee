//! The formats that programs write, after people have opened and saved them.

use seis_io::{FileKind, Inspection, TableSettings, inspect};

use crate::samples::{hash_phases, line_formats};
use crate::{assert_names, codes, with_file};

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Inspection {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    with_file(bytes, |path| inspect(path, &TableSettings::default()))
        .unwrap_or_else(|error| panic!("{error}, in\n{text}"))
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    for (text, kind, count) in line_formats() {
        let clean = read(&text);
        assert_eq!(
            (clean.kind, clean.count, &clean.warnings[..]),
            (kind, count, &[][..]),
            "{text}"
        );
        let (first, rest) = text.split_once('\n').unwrap();
        for saved in [
            format!("\u{FEFF}{}", text.replace('\n', "\r\n")),
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replace('\n', "  \n"),
            text.trim_end().into(),
            format!("\n\n{text}\n\n"),
            format!("# checked\n{first}\n# and again\n{rest}"),
            format!("```text\n{text}```\n"),
            text.replace(' ', "\u{A0}"),
            text.replace(" -", " −"),
            text.replace('.', ",").replace("IMS1,0", "IMS1.0"),
        ] {
            assert_eq!(read(&saved), clean, "{saved}");
        }
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(wide), clean, "{text}");

        let capitals = |found: Inspection| found.to_string().to_uppercase();
        for saved in [text.to_lowercase(), text.to_uppercase()] {
            assert_eq!(capitals(read(&saved)), capitals(clean.clone()), "{saved}");
        }
        let titled =
            read(format!("Readings of our spring campaign, as they were sent to us\n\n{text}"));
        assert_eq!(titled.items, clean.items, "{text}");
    }
}

#[test]
fn a_title_and_tabs_among_fixed_columns_are_named() {
    let clean = read(hash_phases());
    let titled = read(format!("Spring campaign\n{}", hash_phases()));
    assert_names(&titled.warnings[0], &["title_skipped", "line 1", "Spring campaign"]);
    let tabbed = read(hash_phases().replace(&" ".repeat(65), "\t\t\t\t\t\t\t\t "));
    assert_eq!((tabbed.count, codes(&tabbed.warnings)), (clean.count, vec!["tabs_expanded"]));
    let squeezed = hash_phases().replace("  ", " ");
    let error = with_file(squeezed, |path| inspect(path, &TableSettings::default())).unwrap_err();
    assert_names(error, &["fixed columns"]);
}

#[test]
fn a_table_is_told_by_its_columns() {
    for (text, kind) in [
        ("station,azimuth,takeoff,polarity\nZAG,12,101,U\n", FileKind::FirstMotions),
        ("station polarity\nZAG -1\n", FileKind::FirstMotions),
        ("station,phase,time,polarity\nZAG,P,2020-12-29 11:20:03,U\n", FileKind::Picks),
        ("place lat lon intensity\nGlina 45.3 16.1 VIII\n", FileKind::Intensities),
        ("sta lat lon class\nZAG 45.8 15.9 C\n", FileKind::Stations),
        ("time,lat,lon,mag,mmi\n2020-12-29,45.4,16.2,6.4,9\n", FileKind::Events),
        ("station,start,end\nZAG,1994-01-01,1995-01-01\n", FileKind::Reversals),
        ("0.0 4.7\n", FileKind::VelocityModel),
        ("# mine\n[tables]\nvp_vs = 1.8\n", FileKind::Settings),
        (
            r#"{"features":[{"properties":{"cdi":3},"geometry":{"coordinates":["16","45"]}}]}"#,
            FileKind::Intensities,
        ),
    ] {
        let found = read(text);
        assert_eq!((found.kind, found.count), (kind, 1), "{text}");
    }
    let several = read("event,lat,lon,intensity\na,45,16,5\nb,46,16,6\n");
    assert_eq!((several.count, codes(&several.warnings)), (2, vec!["several_events"]));
}
