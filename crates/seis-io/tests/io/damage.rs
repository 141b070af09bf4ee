//! Cut and corrupted files never panic.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use seis_io::{TableSettings, inspect, read_settings};

use crate::responses::SEISCOMP;
use crate::samples::{line_formats, written};
use crate::waveforms::{sac, steim_record, version_3_record};
use crate::xml::{QUAKEML, STATIONXML};
use crate::{seeded, with_file};

fn structured() -> Vec<Vec<u8>> {
    vec![
        steim_record(0),
        version_3_record(),
        sac(vec![1.0; 20]),
        QUAKEML.into(),
        STATIONXML.into(),
        SEISCOMP.into(),
    ]
}

const TABLES: [&str; 6] = [
    crate::tables::EVENTS,
    "Stations\nsta;lat;lon;cha;start\nCR.ZAG;45°49'37\"N;15,987;HHZ;29 Dec 2020 1:02:03 PM\n",
    "sta phase date time\nZAG P 20201229 112003.5\nPTJ S 2020-364 11:20:61+0100\n",
    "year,mo,da,hr,min,sec,mag\n1500,2,29,1,2,\"3,5\",6\n",
    "thickness,vp,vs,rho\nkm,m/s,m/s,g/cc\n2,\"5,300.5\",3000,2.6\n0,8000,4500,3.3\n",
    "station,phase,azimuth,takeoff,speed,time,moment_rate\nA,P,1,2,3,0,1\nA,P,1,2,3,0.1,2\n",
];

fn all() -> &'static [Vec<u8>] {
    static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
        let texts = written().into_iter().chain(line_formats().into_iter().map(|sample| sample.0));
        structured()
            .into_iter()
            .chain(TABLES.map(Into::into))
            .chain(texts.map(Into::into))
            .collect()
    });
    &FILES
}

#[test]
fn each_file_that_is_written_reads_back_without_a_warning() {
    for text in written() {
        let found = with_file(&text, |path| inspect(path, &TableSettings::default())).unwrap();
        assert!(found.count > 0 && found.warnings.is_empty(), "{found:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4 * seeded().cases, ..seeded() })]

    /// A format without an end mark cannot show that lines are missing, but those left must be right.
    #[test]
    fn what_is_left_of_a_written_file_is_refused_or_right(file: Index, cut: Index) {
        let text = file.get(&written()).clone();
        let left = &text.as_bytes()[..cut.index(text.trim_end().len())];
        let read = |bytes: &[u8]| with_file(bytes, |path| inspect(path, &TableSettings::default()));
        let whole = read(text.as_bytes())?;
        match read(left) {
            Err(error) => prop_assert!(error.to_string().contains("sample")),
            Ok(found) => {
                prop_assert!(!text.starts_with("<?xml"));
                prop_assert!(!text.starts_with('%') || found.items == whole.items && !found.warnings.is_empty());
                // A layer has two nodes, so the last two items may stem from the line that was cut.
                let sure = &found.items[..found.count.saturating_sub(2)];
                prop_assert!(sure.iter().all(|item| whole.items.contains(item)), "{found:?}");
            }
        }
    }

    #[test]
    fn a_cut_file_is_an_error_that_names_it(file: Index, cut: Index) {
        let files = structured();
        let bytes = file.get(&files);
        let outcome = with_file(&bytes[..cut.index(bytes.len())], |path| inspect(path, &TableSettings::default()));
        prop_assert!(outcome.is_err_and(|error| error.to_string().contains("sample")));
    }

    #[test]
    fn a_corrupt_file_is_read_or_named(
        file: Index,
        changes in prop::collection::vec((any::<Index>(), any::<u8>(), 0..4), 1..6),
    ) {
        let mut bytes = file.get(all()).clone();
        for (place, byte, change) in changes {
            let at = place.index(bytes.len());
            match change {
                0 => bytes[at] = byte,
                1 => bytes[at] = b"\"\n,;.:-9e \t#T"[usize::from(byte) % 13],
                2 => drop(bytes.remove(at)),
                _ => drop(bytes.splice(at..at, "ž−".bytes())),
            }
        }
        let settings = with_file(&bytes, |path| read_settings::<TableSettings>(path));
        prop_assert!(settings.err().is_none_or(|error| error.to_string().contains("sample")));
        match with_file(bytes, |path| inspect(path, &TableSettings::default())) {
            Ok(found) => prop_assert!(found.to_string().starts_with(&found.items.len().to_string())),
            Err(error) => prop_assert!(error.to_string().contains("sample")),
        }
    }
}
