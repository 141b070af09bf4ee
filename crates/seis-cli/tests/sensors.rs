//! Each pick at its own sensor, end to end, on synthetic straight rays in uniform rock.

mod support;

use std::fs;
use std::path::Path;

use seis_core::{GeoPoint, Seconds, Time};
use support::seis;

const EARTH_KM: f64 = 6371.0;
const LOCATE: &str = "locate --picks picks.csv --model model.csv --out out --json --stations";
/// Four stations at sea level around the event, which is 8 km under 45° N, 15° E.
const RING: [(&str, f64, f64); 4] =
    [("AAA", 45.1, 15.02), ("BBB", 44.93, 15.15), ("CCC", 44.9, 14.88), ("DDD", 45.04, 14.8)];
const WELL: (f64, f64) = (45.02, 15.03);

/// The rows of the P and S picks at the sensor called `id`, by the law of cosines.
fn picks(id: &str, (north, east): (f64, f64), depth_km: f64) -> String {
    let [from, to] = [(45.0, 15.0), (north, east)].map(|at| GeoPoint::new(at.0, at.1).unwrap());
    let angle = from.path_to(to).distance.as_km() / EARTH_KM;
    let (a, b) = (EARTH_KM - 8.0, EARTH_KM - depth_km);
    let km = (a * a + b * b - 2.0 * a * b * angle.cos()).sqrt();
    let origin: Time = "2021-03-04T05:06:07".parse().unwrap();
    let row = |(phase, speed)| format!("1,{id},{phase},{}\n", origin + Seconds::new(km / speed));
    [("P", 6.0), ("S", 3.5)].map(row).concat()
}

fn station(
    code: &str,
    dates: &str,
    (north, east): (f64, f64),
    channels: &[(&str, &str, f64)],
) -> String {
    let place = format!("<Latitude>{north}</Latitude><Longitude>{east}</Longitude>");
    let channel = |(location, code, depth_m): &(&str, &str, f64)| {
        format!(
            "<Channel code='{code}' locationCode='{location}' {dates}>{place}\
             <Elevation>-{depth_m}</Elevation><Depth>{depth_m}</Depth></Channel>"
        )
    };
    let channels: String = channels.iter().map(channel).collect();
    format!("<Station code='{code}' {dates}>{place}<Elevation>0</Elevation>{channels}</Station>")
}

/// The ring in `ring.csv`, and `stations` in `more/own.xml`.
fn folder(stations: &str, own_picks: &str) -> tempfile::TempDir {
    let ring = RING.map(|(code, north, east)| format!("{code},{north},{east}\n")).concat();
    let ring_picks = RING.map(|(code, north, east)| picks(code, (north, east), 0.0)).concat();
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("ring.csv", format!("station,lat,lon\n{ring}")),
        (
            "more/own.xml",
            format!("<FDSNStationXML><Network code='XX'>{stations}</Network></FDSNStationXML>"),
        ),
        ("picks.csv", format!("event,station,phase,time\n{ring_picks}{own_picks}")),
        ("model.csv", "top,vp,vs\n0,6.0,3.5\n".into()),
    ];
    seis_io::write_files(folder.path(), files).unwrap();
    folder
}

fn column(folder: &Path, file: &str, name: &str) -> Vec<String> {
    let text = fs::read_to_string(folder.join("out").join(file)).unwrap();
    let index = text.lines().next().unwrap().split(',').position(|it| it == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().into()).collect()
}

#[track_caller]
fn assert_exact(folder: &Path, arguments: &str, picks_used: f64) {
    let ran = seis(folder, &format!("{LOCATE} {arguments}")).says(0, &[]);
    assert_eq!(ran.json()["warnings"], serde_json::json!([]));
    let number = |name| column(folder, "catalog.csv", name)[0].parse::<f64>().unwrap();
    assert!((number("depth_km") - 8.0).abs() < 0.01, "{} km", number("depth_km"));
    assert!(number("rms_s") < 1e-3);
    assert_eq!((number("picks_used"), number("stations_used")), (picks_used, 5.0));
}

#[test]
fn a_borehole_sensor_keeps_its_depth_beside_a_surface_one() {
    let open = "startDate='2020-01-01T00:00:00' endDate='9999-12-31T23:59:59'";
    let well = station("EEE", open, WELL, &[("", "HNZ", 0.0), ("", "HHZ", 1000.0)]);
    let folder = folder(&well, &picks("XX.EEE.HHZ", WELL, 1.0));
    assert_exact(folder.path(), "ring.csv more", 10.0);

    let text = "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|StartTime|EndTime\n\
                XX|EEE||HHZ|45.02|15.03|-1000.0|1000.0|2020-01-01T00:00:00|9999-12-31T23:59:59\n";
    fs::write(folder.path().join("channels.txt"), text).unwrap();
    assert_exact(folder.path(), "channels.txt --stations ring.csv", 10.0);
}

#[test]
fn the_sensors_of_a_well_are_separate_observations() {
    let levels = [("00", "HHZ", 0.0), ("10", "HHZ", 400.0), ("20", "HHZ", 1500.0)];
    let at = |(location, _, metres): (&str, &str, f64)| {
        picks(&format!("XX.EEE.{location}.HHN"), WELL, metres / 1e3)
    };
    let folder = folder(&station("EEE", "", WELL, &levels), &levels.map(at).concat());
    let folder = folder.path();
    assert_exact(folder, "ring.csv more", 14.0);
    assert_eq!(
        column(folder, "residuals.csv", "location").iter().filter(|it| *it == "20").count(),
        2
    );
    let written = fs::read_to_string(folder.join("out/catalog.xml")).unwrap();
    assert!(written.contains(r#"stationCode="EEE" locationCode="20" channelCode="HHN""#));

    seis(folder, &format!("{LOCATE} ring.csv more --static-terms")).says(0, &[]);
    let sensors = column(folder, "station_terms.csv", "sensor");
    assert_eq!(sensors.iter().filter(|it| it.starts_with("1500 m down")).count(), 2);
}

#[test]
fn a_pick_that_fits_several_depths_is_named() {
    let well = station("EEE", "", WELL, &[("10", "HHZ", 1000.0), ("00", "HHZ", 0.0)]);
    let folder = folder(&well, &picks("EEE", WELL, 0.0));
    seis(folder.path(), &format!("{LOCATE} ring.csv more"))
        .says(0, &["ambiguous_sensor", "XX.EEE", "2 such picks", "1000 m apart"]);
}

#[test]
fn a_station_that_moved_is_taken_where_it_stood() {
    let surface = [("", "HHZ", 0.0)];
    let old =
        station("EEE", "startDate='2015-01-01' endDate='2019-01-01'", (45.045, 15.03), &surface);
    let new = station("EEE", "startDate='2019-01-01'", WELL, &surface);
    let moved = folder(&(old.clone() + &new), &picks("EEE", WELL, 0.0));
    assert_exact(moved.path(), "ring.csv more/own.xml", 10.0);
    let closed = folder(&old, &picks("EEE", WELL, 0.0));
    seis(closed.path(), &format!("{LOCATE} ring.csv more")).says(0, &["outside_epochs", "XX.EEE"]);
}

#[test]
fn several_paths_are_kept_in_settings_and_in_shards() {
    let folder = folder(&station("EEE", "", WELL, &[]), &picks("EEE", WELL, 0.0));
    let folder = folder.path();
    assert_exact(folder, "ring.csv more", 10.0);
    let list =
        "[input]\npicks = 'picks.csv'\nmodels = ['model.csv']\nstations = ['ring.csv', 'more']\n";
    fs::write(folder.join("list.toml"), list).unwrap();
    let catalog = |out: &str| fs::read_to_string(folder.join(out).join("catalog.csv")).unwrap();
    for config in ["out/settings.toml", "list.toml"] {
        seis(folder, &format!("locate --config {config} --out again")).says(0, &[]);
        assert_eq!(catalog("again"), catalog("out"));
    }
    seis(folder, "locate --config list.toml --ensemble --shard 1/1 --out shards").says(0, &[]);
    seis(folder, "merge shards --out merged").says(0, &[]);
    fs::write(folder.join("more/new.csv"), "station,lat,lon\nFFF,45,15\n").unwrap();
    seis(folder, "merge shards --out merged").says(1, &["has changed"]);
}

#[test]
fn a_polarity_is_traced_to_the_site_of_its_time() {
    // From due north of the event to due south.
    let old = station("EEE", "endDate='2019-01-01'", (45.2, 15.0), &[]);
    let folder = folder(&(old + &station("EEE", "startDate='2019-01-01'", (44.8, 15.0), &[])), "");
    let folder = folder.path();
    fs::write(folder.join("up.csv"), "station,polarity\nEEE,U\nAAA,D\nBBB,U\nCCC,D\nDDD,U\n")
        .unwrap();
    for (time, azimuth, words) in
        [("2018-01-01", 0.0, &[][..]), ("2021-01-01", 180.0, &[]), ("", 180.0, &["station_moved"])]
    {
        fs::write(
            folder.join("event.csv"),
            format!("event,time,lat,lon,depth\n1,{time},45,15,8\n"),
        )
        .unwrap();
        let flags = "--events event.csv --model model.csv --stations ring.csv more --out out";
        seis(folder, &format!("focal --polarities up.csv {flags}")).says(0, words);
        let found: f64 = column(folder, "readings.csv", "azimuth_deg")[0].parse().unwrap();
        assert!((found - azimuth).abs() < 0.1, "{found} at {time}");
    }
}
