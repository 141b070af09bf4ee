//! `seis inspect`, end to end.

mod support;

use support::seis;

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    seis_io::write_files(folder.path(), files.iter().copied()).unwrap();
    folder
}

#[test]
fn the_kind_comes_from_the_content_and_not_from_the_name() {
    let files = [
        ("first_motions", "Petrinja\nZAG    12.50  101.00C\nPTJ   200.00   95.50D\n"),
        ("intensities", "Place;Lat;Lon;Intensity\nGlina;45,34;16,09;VIII\nSisak;45,49;16,37;VII\n"),
        ("stations", "ZAG 45.83 15.99 188\nPTJ 45.91 15.97 994\n"),
        ("settings", "seed = 7\n\n[tables]\nvp_vs = 1.8\n"),
    ];
    for (kind, text) in files {
        let folder = folder(&[("file.sac", text)]);
        let result = seis(folder.path(), "inspect file.sac --json").says(0, &[]).json();
        assert_eq!((result["kind"].as_str(), result["count"].as_u64()), (Some(kind), Some(2)));
        assert_eq!(
            (result["format"].as_u64(), &result["warnings"]),
            (Some(1), &serde_json::json!([]))
        );
    }
}

#[test]
fn an_ambiguous_table_names_its_setting_and_is_read_with_it() {
    let folder = folder(&[
        ("events.csv", "date,mag\n03/04/2020,2.5\n05/04/2020,x\n"),
        ("mine.toml", "seed = 7\n[tables]\ndate_order = 'day_first'\n"),
    ]);
    seis(folder.path(), "inspect events.csv").says(1, &["events.csv, line 2", "`date_order`"]);
    let ran = seis(folder.path(), "inspect events.csv --config mine.toml")
        .says(0, &["bad_row", "line 3"]);
    assert!(ran.out.starts_with("1 event\n") && ran.out.contains("2020-04-03"), "{}", ran.out);
}

#[test]
fn a_file_cannot_steer_the_terminal() {
    let folder = folder(&[("events.csv", "id,mag\n\u{1b}[2Ja,2.5\n\u{1b}[2Jb,x\n")]);
    let ran = seis(folder.path(), "inspect events.csv").says(0, &["bad_row"]);
    assert!(!(ran.out + &ran.err).contains('\u{1b}'));
}
