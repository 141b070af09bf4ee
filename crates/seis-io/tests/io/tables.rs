use seis_core::{Event, Length, Phase};
use seis_io::{
    Error, Loaded, TableSettings, read_events, read_picks, read_settings, read_stations,
    read_velocity_model,
};

use crate::{assert_names, codes, with_file};

pub(crate) const EVENTS: &str = "\
event,time,lat,lon,depth_km,mag,strike,dip,rake
Šibenik,2020-12-29T11:19:54.5Z,45.401,-16.2,13.011,6.4,130,84,180
egf,2021-01-06T17:02:00Z,45.42,-16.22,9.5,4.9,,,
";

fn settings(toml: &str) -> TableSettings {
    toml::from_str(toml).unwrap()
}

fn events(content: impl AsRef<[u8]>, toml: &str) -> Result<Loaded<Vec<Event>>, Error> {
    with_file(content, |path| read_events(path, &settings(toml)))
}

fn first_time(content: &str, toml: &str) -> String {
    format!("{:.1}", events(content, toml).unwrap().value[0].time.unwrap())
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let clean = events(EVENTS, "").unwrap();
    assert_eq!((clean.value.len(), clean.value[0].depth), (2, Some(Length::km(13.011))));
    let texts = [
        format!("\u{FEFF}{}", EVENTS.replace('\n', "\r\n")),
        EVENTS.replace('\n', "\r"),
        EVENTS.replace(',', ";").replace('.', ","),
        EVENTS.replace(',', "\t"),
        EVENTS.replace("13.011", "13011 m").replace("9.5", "９．５"),
        format!("```csv\n{EVENTS}```\n"),
        EVENTS.replace(',', " | "),
        EVENTS.replace(",,,", ",NaN,NA,-").replace(',', "   ").replace("29T", "29 "),
        format!(
            "Events: time, place and magnitude\n\n# a comment, \"unclosed\n{}",
            EVENTS.replace('\n', "\n,,,\n# more\n")
        ),
        format!("sep=,\n# {EVENTS}"),
        EVENTS.replace(
            "event,time,lat,lon,depth_km",
            "\"Event ID\", \"Origin Time (UTC)\" ,EVLA,Longitude [°E],Depth/km",
        ),
        EVENTS.replace("depth_km", "Depth (m)").replace("13.011", "13011").replace("9.5", "9500"),
        EVENTS.replace("11:19:54.5Z", "12:19:54.5+01:00").replace("17:02:00Z", "17:01:60"),
        EVENTS
            .replace("time", "date,time")
            .replace("2020-12-29T", "12/29/2020,")
            .replace("2021-01-06T", "1/6/2021,"),
        EVENTS.replace("-16.22", "16.22 W").replace("-16.2", "−16.2"),
    ];
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{EVENTS}").encode_utf16().flat_map(order).collect()
    };
    let encoded: [Vec<u8>; 3] = [
        wide(u16::to_le_bytes, "\u{FEFF}"),
        wide(u16::to_be_bytes, "\u{FEFF}"),
        wide(u16::to_le_bytes, ""),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let read = events(&bytes, "").map_err(|error| error.to_string());
        assert_eq!(read.as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
    let legacy = encoding_rs::WINDOWS_1250.encode(EVENTS).0;
    assert_eq!(events(&legacy, "encoding = 'windows-1250'").unwrap(), clean);
    assert_eq!(codes(&events(&legacy, "").unwrap().warnings), ["encoding_guessed"]);
}

#[test]
fn ambiguity_names_the_setting_that_decides() {
    for (table, setting, value, time) in [
        ("date,mag\n03/04/2020,2\n", "date_order", "'month_first'", "2020-03-04T00:00:00.0Z"),
        ("yr,mo,dy,mag\n94,1,17,2\n", "two_digit_years_from", "1950", "1994-01-17T00:00:00.0Z"),
        ("time (CET),mag\n2020-12-29 12:19,2\n", "utc_offset_hours", "1", "2020-12-29T11:19:00.0Z"),
        ("time,mag\n1609240794.5,2\n", "numeric_time", "'unix_seconds'", "2020-12-29T11:19:54.5Z"),
        (
            "time,time,mag\n2020-01-01,2020-01-02,2\n",
            "columns.time",
            "'2'",
            "2020-01-02T00:00:00.0Z",
        ),
        (
            "when,mag\n2020-01-01,\"1,234\"\n",
            "decimal",
            "'comma'\ncolumns.time = 'When'",
            "2020-01-01T00:00:00.0Z",
        ),
        ("time,depth (fathoms)\n2020-01-01,2\n", "units.depth", "'m'", "2020-01-01T00:00:00.0Z"),
        ("2020-01-01 2.5\n", "header", "['time', 'mag']", "2020-01-01T00:00:00.0Z"),
    ] {
        assert_names(events(table, "").unwrap_err(), &[&format!("`{setting}`")]);
        assert_eq!(first_time(table, &format!("{setting} = {value}")), time);
    }
}

#[test]
fn dates_are_read_in_their_usual_spellings() {
    for cell in [
        "29.12.2020. 13:19:54",
        "20201229131954",
        "2020-364T13:19:54",
        "Tue 29 Dec 2020 1:19:54 PM",
        "2020/12/29 08:19:54 UTC-5",
    ] {
        assert_eq!(
            first_time(&format!("time,mag\n{cell},2\n"), ""),
            "2020-12-29T13:19:54.0Z",
            "{cell}"
        );
    }
    assert_eq!(
        first_time("YYYY MM DD HH MM SS\n2020 12 29 11 19 61.5\n", ""),
        "2020-12-29T11:20:01.5Z"
    );
}

#[test]
fn julian_dates_follow_the_stated_rule() {
    assert_eq!(codes(&events("date,mag\n1500-02-29,6\n", "").unwrap().warnings), ["julian_date"]);
    assert_eq!(first_time("date,mag\n1500-02-29,6\n", ""), "1500-03-01T00:00:00.0Z");
    for (julian, gregorian) in [
        ("1500-02-28", "1500-03-09"),
        ("1500-02-29", "1500-03-10"),
        ("1500-03-01", "1500-03-11"),
        ("1582-10-04", "1582-10-14"),
    ] {
        assert!(
            first_time(&format!("date,mag\n{julian},6\n"), "calendar = 'julian'")
                .starts_with(gregorian)
        );
    }
}

#[test]
fn bad_rows_are_named_and_the_rest_goes_on() {
    let read = events(EVENTS.replace(",84,", ",120,"), "").unwrap();
    assert_eq!(read.value[0].id, "egf");
    assert_names(
        &read.warnings[0],
        &["bad_row", "sample, line 2", "Šibenik", "dip (degrees) is 120"],
    );
    assert_names(
        &events(&EVENTS[..EVENTS.len() - 12], "").unwrap().warnings[0],
        &["line 3", "truncated"],
    );

    let error =
        with_file("station,lat,lon\nZAG,45.8,\n", |path| read_stations(path, &settings("")))
            .unwrap_err();
    assert_names(error, &["line 2", "ZAG", "longitude is missing", "no row is usable"]);

    let sheet = events("mag,time\n2,2020-01-01\n#VALUE!,2020-01-02\nTotal,\n", "").unwrap();
    assert_names(&sheet.warnings[0], &["line 3", "#VALUE!"]);
    assert_names(&sheet.warnings[1], &["line 4", "totals"]);

    let many = events(format!("time,mag\n2020-01-01,2\n{}", "2020-01-01,x\n".repeat(250)), "")
        .unwrap()
        .warnings;
    assert_eq!(many.len(), 100);
    assert_names(&many[99], &["150 more"]);
}

#[test]
fn depths_that_can_only_be_metres_are_converted_with_a_warning() {
    let read = events("depth,mag\n500,1\n8452,1\n", "").unwrap();
    assert_eq!(
        (read.value[0].depth, codes(&read.warnings)),
        (Some(Length::m(500.0)), vec!["unit_assumed", "no_times"])
    );
}

#[test]
fn the_depth_column_tells_layers_from_gradients() {
    for (table, toml, vp_at_5_km, warned) in [
        ("top_km,vp,vs\n0,5,3\n10,6,3.5\n", "", 5.0, false),
        ("thickness_m,vp_m_s,vs\n4000,5000,3\n0,6000,3.5\n", "", 6.0, false),
        ("depth_km,vp,vs\n0,5,3\n10,6,3.5\n10,8,4.5\n", "", 5.5, false),
        ("depth,vp,vs\n0,5,3\n10,6,3.5\n", "", 5.0, true),
        ("depth,vp,vs\n0,5,3\n10,6,3.5\n", "model_depths = 'gradients'", 5.5, false),
    ] {
        let read = with_file(table, |path| read_velocity_model(path, &settings(toml))).unwrap();
        assert_eq!(
            (read.value.at(Length::km(5.0)).vp().as_km_s(), !read.warnings.is_empty()),
            (vp_at_5_km, warned),
            "{table}"
        );
    }
    let error =
        with_file("top,vp,vs\n0,5,3\n10,6,7\n", |path| read_velocity_model(path, &settings("")))
            .unwrap_err();
    assert_names(error, &["line 3", "Vs"]);
}

#[test]
fn p_and_s_may_stand_side_by_side() {
    let table = "sta,p_time,s_time\nCR.ZAG,2020-12-29 11:20:03,2020-12-29 11:20:09\nPTJ,,2020-12-29 11:20:11\n";
    let picks = with_file(table, |path| read_picks(path, &settings(""))).unwrap().value;
    let found: Vec<_> = picks
        .iter()
        .map(|pick| (pick.network.as_str(), pick.station.as_str(), pick.phase.clone()))
        .collect();
    assert_eq!(found, [("CR", "ZAG", Phase::P), ("CR", "ZAG", Phase::S), ("", "PTJ", Phase::S)]);
}

#[test]
fn settings_are_read_in_any_encoding_and_errors_give_the_line() {
    let wide: Vec<u8> =
        "\u{FEFF}# mine\r\nvp_vs = 1.8\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        with_file(wide, |path| read_settings::<TableSettings>(path)).unwrap().value.vp_vs,
        Some(1.8)
    );
    let error =
        with_file("\nvp_vs = 1.8\ncolums = 3\n", |path| read_settings::<TableSettings>(path))
            .unwrap_err();
    assert_names(error, &["line 3", "colums"]);
}

#[test]
fn ids_are_mended_or_named() {
    let picks = |first: &str, second: &str| {
        let row = |id| format!("{id};ZAG;P.;2020-12-29 11:20:03\n");
        let table = format!("event;sta;phase;time\n{}{}", row(first), row(second));
        let read = with_file(table, |path| read_picks(path, &settings(""))).unwrap();
        assert_eq!(read.value[0].phase, Phase::P);
        (read.value[0].event == read.value[1].event, codes(&read.warnings).concat())
    };
    for (first, second) in [
        ("3143312", "3143312.0"),
        ("3143312", "3,143,312"),
        ("3143312", "3\u{A0}143\u{A0}312"),
        ("Šibenik", "S\u{30C}ibenik"),
        ("egf", "ｅｇｆ\u{200B}"),
    ] {
        assert_eq!(picks(first, second), (true, String::new()), "{second}");
    }
    assert_eq!(picks("1.234", "1234"), (false, String::new()));
    assert_eq!(picks("egf", "EGF"), (false, "similar_ids".into()));
    assert_eq!(picks("egf.", "egf"), (false, "similar_ids".into()));
    assert_eq!(picks("2.02E+13", "2.02E+13"), (true, "rounded_id".into()));
    assert_eq!(picks("main", ""), (false, "partial_event_ids".into()));
    assert_eq!(
        codes(&events(EVENTS.replace("egf", "šibenik"), "").unwrap().warnings),
        ["similar_ids"]
    );
}

#[test]
fn what_is_filled_in_or_swallowed_is_named() {
    let stations = |text: &str| with_file(text, |path| read_stations(path, &settings(""))).unwrap();
    assert_eq!(codes(&stations("sta,lat,lon,elev\nZAG,45,16,\n").warnings), ["elevation_assumed"]);
    let dittos = "net,sta,lat,lon\nCR,ZAG,45,16\n\",PTJ,46,16\n\",RIY,45,14\n";
    assert_eq!(codes(&stations(dittos).warnings), ["quote_spans_rows"]);
    let table = "sta,phase,time,weight\nZAG,P,2020-12-29 11:20:03,\n";
    let picks = with_file(table, |path| read_picks(path, &settings(""))).unwrap();
    assert_eq!(codes(&picks.warnings), ["weight_assumed"]);
}
