//! Stations from several files, and the codes of picks.

use seis_core::{Angle, Doubt, Frequency, Inventory, Motion, Pick, Sensor, Time};
use seis_io::{
    FileKind, TableSettings, events_quakeml, inspect, picks_csv, read_channels, read_inventory,
    read_picks, read_stations, stations_csv, write_files,
};

use crate::responses::{RESP, SEISCOMP};
use crate::samples::located;
use crate::{assert_names, codes, with_file};

const CHANNEL_TEXT: &str = "#Network | Station | Location | Channel | Latitude | Longitude | Elevation | Depth | Azimuth | Dip | SensorDescription | Scale | ScaleFreq | ScaleUnits | SampleRate | StartTime | EndTime
XX|WELL|00|HHZ|45.0|15.0|200.0|0.0|0.0|-90.0|STS-2|6e8|1.0|M/S|100.0|2020-01-01T00:00:00|9999-12-31T23:59:59
XX|WELL|10|HHZ|45.0|15.0|-800.0|1000.0|0.0|-90.0|||||100.0|2020-01-01T00:00:00|2599-12-31T23:59:59
";
const STATION_TEXT: &str =
    "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime
XX|MOVE|45.0|15.0|100.0|Old|2000-01-01T00:00:00|2010-01-01T00:00:00
XX|MOVE|45.1|15.0|300.0|New|2010-01-01T00:00:00|2020-01-01T00:00:00
XX|MOVE|45.0|15.0|100.0|Old|2020-01-01T00:00:00|9999-12-31T23:59:59
";
const POLE_ZERO: &str = "* NETWORK   (KNETWK): XX\n* STATION    (KSTNM): PZ\n* LOCATION   (KHOLE): \n\
    * CHANNEL   (KCMPNM): BHE\n* END : 9999-12-31T23:59:59\n* LATITUDE : 43.1\n* LONGITUDE : 70.5\n\
    * ELEVATION : 520.0\n* DEPTH : 60.0\n* DIP : 90.0\n* AZIMUTH : 92.0\n\
    * SENSITIVITY : 8e+08 (M/S)\nZEROS 1\nPOLES 0\nCONSTANT 8e8\n";

fn inventory(text: &str) -> Inventory {
    let read = with_file(text, |path| read_inventory(&[path.into()], &TableSettings::default()));
    let read = read.unwrap();
    assert_eq!(read.warnings, []);
    read.value
}

fn sensor<'a>(inventory: &'a Inventory, id: &str, year: i32) -> Sensor<'a> {
    inventory.sensor(&id.parse().unwrap(), Time::from_date(year, 6, 1).unwrap())
}

fn depth(inventory: &Inventory, id: &str, year: i32) -> (f64, Option<&'static str>) {
    let sensor = sensor(inventory, id, year);
    (sensor.place.unwrap().depth.as_m(), sensor.place_doubt.map(Doubt::code))
}

#[test]
fn the_elevation_of_channel_text_is_the_sensors_own() {
    let well = inventory(CHANNEL_TEXT);
    assert_eq!(depth(&well, "XX.WELL.10.HHZ", 2021), (800.0, None));
    assert_eq!(depth(&well, "XX.WELL.00.HHZ", 2021), (-200.0, None));
    assert_eq!(well.stations()[0].channels[0].end, None);
    assert_eq!(inventory(&stations_csv(well.stations())), well);

    let repeated = inventory(&CHANNEL_TEXT.replace("-800.0", "200.0"));
    assert_eq!(depth(&repeated, "XX.WELL.10.HHZ", 2021), (800.0, Some("elevation_repeated")));
    // In any other table it is the ground's.
    let table = inventory(
        "station,location,lat,lon,elevation,depth\nWELL,10,45,15,200,1000\nWELL,00,45,15,200,0\n",
    );
    assert_eq!(depth(&table, "XX.WELL.10.HHZ", 2021), (800.0, None));
    assert_eq!(depth(&table, "XX.WELL.00.HHZ", 2021), (-200.0, None));
}

#[test]
fn a_station_may_move_and_come_back() {
    let moved = inventory(STATION_TEXT);
    assert_eq!(
        [1990, 2005, 2015, 2025].map(|year| depth(&moved, "XX.MOVE..HHZ", year)),
        [(-100.0, Some("outside_epochs")), (-100.0, None), (-300.0, None), (-100.0, None)]
    );
    assert_eq!(inventory(&stations_csv(moved.stations())), moved);
    assert_eq!(inventory(&STATION_TEXT.replace("9999-12-31T23:59:59", "31 Dec 9999")), moved);
    let undated = "station,lat,lon\nMOVE,45,15\nMOVE,45.1,15\n";
    let read = with_file(undated, |path| read_stations(path, &TableSettings::default())).unwrap();
    assert_eq!(codes(&read.warnings), ["station_moved"]);
}

#[test]
fn a_pole_zero_header_gives_the_place_and_either_kind_of_dip() {
    for (channel, line, dip) in [
        ("BHE", "DIP : 90.0", 0.0),
        ("BHE", "DIP : 0.0", 0.0),
        ("BHZ", "DIP : 0.0", -90.0),
        ("BHZ", "DIP : 180.0", 90.0),
        ("BHZ", "DIP : -90.0", -90.0),
        ("BH1", "DIP (SEED) : 90.0", 90.0),
    ] {
        let read = inventory(&POLE_ZERO.replace("BHE", channel).replace("DIP : 90.0", line));
        let id = format!("XX.PZ..{channel}");
        let found = sensor(&read, &id, 2021);
        assert_eq!(
            [found.dip, found.azimuth],
            [dip, 92.0].map(|it| Some(Angle::degrees(it))),
            "{line}"
        );
        assert_eq!(depth(&read, &id, 2021), (-520.0, None));
        assert_eq!(found.calibration.unwrap().input_units.as_deref(), Some("M/S"));
    }
}

#[test]
fn a_pole_zero_header_without_colons_keeps_its_unit() {
    let text = "* NETWORK      XX\n* STATION      PZ \n* COMPONENT    HHZ\n* LOCATION     10\n\
                * EFFECTIVE    2003-03-12 00:00:00.0\n* INPUT UNIT   NM\nZEROS 0\nPOLES 0\nCONSTANT 2\n";
    let read = inventory(text);
    let response = sensor(&read, "XX.PZ.10.HHZ", 2021).response().unwrap();
    assert!((response.at(Frequency::hz(1.0), Motion::Displacement).re - 2e9).abs() < 1.0);
    assert_eq!(
        sensor(&read, "XX.PZ.10.HHZ", 2000).response_doubt,
        Some(Doubt::ResponseOutsideEpochs)
    );
}

#[test]
fn a_folder_may_mix_formats_and_hold_other_files() {
    let (folder, settings) = (tempfile::tempdir().unwrap(), TableSettings::default());
    let files = [
        ("channels.txt", CHANNEL_TEXT),
        ("cut.xml", &SEISCOMP[..300]),
        ("deeper/geophone", RESP),
        ("deeper/still/pz", POLE_ZERO),
        ("events.csv", "id,time,lat,lon,depth,mag\nmain,2021-01-01,45,15,8,5\n"),
        ("stations.csv", "station,lat,lon,elevation\nGEO,45,15,200\n"),
    ];
    write_files(folder.path(), files).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("deeper/up")).unwrap();

    let read = read_inventory(&[folder.path().into()], &settings).unwrap();
    assert_eq!(codes(&read.warnings), ["file_skipped"; 2]);
    assert_names(&read.warnings[0], &["cut.xml", "truncated"]);
    assert_names(&read.warnings[1], &["events.csv"]);
    for id in ["XX.WELL.00.HHZ", "XX.GEO..EHZ", "XX.PZ..BHE"] {
        let found = sensor(&read.value, id, 2021);
        assert!(found.place.is_some() && found.response().is_some(), "{id}");
    }
    assert_eq!(read_stations(folder.path(), &settings).unwrap().value.len(), 3);
    assert_eq!(read_channels(folder.path(), &settings).unwrap().value.len(), 4);
    let shown = inspect(folder.path(), &settings).unwrap();
    assert_eq!((shown.kind, shown.count, shown.channels.len()), (FileKind::Stations, 3, 4));
    assert_names(shown, &["XX.GEO..EHZ", "2 zeros, 2 poles; FIR", "gain only"]);

    // A file that is named must be usable.
    let named = read_inventory(&[folder.path().join("cut.xml")], &settings);
    assert_names(named.unwrap_err(), &["cut.xml"]);
    let empty = tempfile::tempdir().unwrap();
    assert_names(read_inventory(&[empty.path().into()], &settings).unwrap_err(), &["no stations"]);
}

fn picks(text: &str) -> Vec<Pick> {
    with_file(text, |path| read_picks(path, &TableSettings::default())).unwrap().value
}

#[test]
fn picks_keep_their_location_and_channel() {
    let table = |name: &str| format!("station,phase,time\n{name},P,2021-01-01T00:00:02.5\n");
    let line = "ZAG  CR  HHZ IPU2202012312359 6250";
    let nordic = format!(
        "{:79}1\n{:79}7\n ZAG  HHZ CR10 IP         2359 58.500\n",
        " 2020 1231 2359 58.0 L", " STAT COM NTLO IPHASE"
    );
    for (text, location, channel) in [
        (table("CR.ZAG.10.HHZ"), Some("10"), "HHZ"),
        (table("CR.ZAG..HH"), Some(""), "HH"),
        (table("CR.ZAG.--.HHZ"), Some(""), "HHZ"),
        (table("CR.ZAG.HHZ"), None, "HHZ"),
        (table("CR.ZAG"), None, ""),
        (format!("202012312359580045N3000 15E1500  800\n{line:111}10\n"), Some("10"), "HHZ"),
        (nordic, Some("10"), "HHZ"),
        ("CR.ZAG.10.HHZ ? ? i P U 20201231 2359 58.5 GAU 0.1 -1 -1 -1\n".into(), Some("10"), "HHZ"),
    ] {
        let read = picks(&text);
        let pick = &read[0];
        let found = (&*pick.network, &*pick.station, pick.location.as_deref(), &*pick.channel);
        assert_eq!(found, ("CR", "ZAG", location, channel), "{text}");

        // Beside a pick whose location is known, so that the table has the column.
        let mut both = vec![pick.clone(), pick.clone()];
        both[1].location = Some("20".into());
        assert_eq!(picks(&picks_csv(&both)), both);
        let mut event = located("1");
        event.arrivals = vec![pick.clone().into()];
        let again = picks(&events_quakeml(&[event]).unwrap());
        assert_eq!((again[0].location.as_deref(), &*again[0].channel), (location, channel));
    }
}
