//! Users' text stays text in every file that is written.

use proptest::prelude::*;
use seis_core::Event;
use seis_io::*;

use crate::samples::{event, focal, located};
use crate::sources::thrust;
use crate::{seeded, with_file};

/// Text made of what means something in one of the formats.
fn hostile() -> impl Strategy<Value = String> {
    "(<x>|]]>|&amp;|GTSRCE |DATA_TYPE BULLETIN|X-start Kode|Mo = 1|[-=+@＝'\",;#%!/<>& \t\r\n\u{0}\u{1b}\u{85}\u{200b}\u{2028}\u{ffff}až]){1,8}"
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_cell_of_a_csv_file_is_a_formula(name in hostile()) {
        let mut csv = CsvWriter::new([&name]);
        csv.row([(&name).into()]);
        // A spreadsheet may split at any of these, quoted or not, and trim what it finds.
        for cell in csv.finish().split([';', '\t', '\r', '\n']) {
            let bare = cell.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || "\"\u{200b}".contains(c));
            prop_assert!(!bare.starts_with(['=', '+', '-', '@', '＝']), "{cell:?}");
        }
    }

    #[test]
    fn text_comes_back_from_csv(name in "a?(GTSRCE |DATA_TYPE BULLETIN|[-=+@'\",;#%!/ \t\nž]){0,8}z") {
        let events = [Event::new(&name), event("next")];
        let read = with_file(events_csv(&events), |path| read_events(path, &TableSettings::default()))?;
        prop_assert_eq!(read.value, events);
    }

    #[test]
    fn quakeml_keeps_its_elements(name in hostile()) {
        let elements = |name: &str| {
            [events_quakeml(&[located(name)]), mechanisms_quakeml(&[focal(name)])].map(|xml| {
                let xml = xml.unwrap();
                assert!(!xml.contains("NaN"));
                let document = roxmltree::Document::parse(&xml).unwrap();
                let nodes = document.descendants().filter(|node| node.is_element());
                nodes.map(|node| (node.tag_name().name().to_owned(), node.attributes().count())).collect::<Vec<_>>()
            })
        };
        prop_assert_eq!(elements(&format!("{name}a")), elements("a"));
    }

    #[test]
    fn line_formats_keep_their_lines_and_columns(name in hostile()) {
        let shape = |text: &str| {
            let lines = text.split(['\n', '\r', '\u{85}', '\u{2028}']);
            let words = |line: &str| line.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).count();
            lines.map(|line| (line.starts_with(['#', '%', '>']), words(line))).collect::<Vec<_>>()
        };
        let phases = |name| hypodd_phases(&[located(name)]).unwrap();
        prop_assert_eq!(shape(&phases(&name)), shape(&phases("a")));
        prop_assert_eq!(shape(&gmt_meca(&[focal(&name)])), shape(&gmt_meca(&[focal("a")])));

        let mut model = thrust().with_column(&name, &[f64::NAN; 6])?.with_column("RISE", &[2.0; 6])?;
        model.name.clone_from(&name);
        let read = with_file(fsp_text(&model), |path| read_slip_model(path))?.value;
        prop_assert!((read.moment_nm() / model.moment_nm() - 1.0).abs() < 1e-6);
        prop_assert_eq!(read.segments[0].column("RISE"), Some(&[2.0; 6][..]));
    }
}

#[test]
fn an_events_type_is_written_in_a_form_that_quakeml_allows() {
    let written = |kind: &str| {
        let mut located = located("a");
        located.event.kind = Some(kind.into());
        events_quakeml(&[located]).unwrap()
    };
    let read =
        with_file(written("Quarry Blast"), |path| seis_io::read_events(path, &Default::default()));
    assert_eq!(read.unwrap().value[0].kind.as_deref(), Some("quarry blast"));
    assert!(written("<qb>").contains("<comment><text>event type: &lt;qb&gt;</text></comment>"));
}
