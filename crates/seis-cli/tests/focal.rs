//! `seis focal`, `seis coulomb` and `seis demo knin`, end to end, on synthetic input.

use std::fs;
use std::path::Path;
use std::process::Command;

use seis_core::{Angle, GeoPoint, Length, Mechanism, Polarity};
use seis_focal::geometry::{kagan_angle, radiation};
use seis_io::{TableSettings, read_events};
use serde_json::Value;

/// `result.json`, or the exit status and the message.
fn seis(folder: &Path, arguments: &str) -> Result<Value, (i32, String)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seis"));
    let done =
        command.current_dir(folder).args(arguments.split(' ')).arg("--json").output().unwrap();
    match done.status.code().unwrap() {
        0 => Ok(serde_json::from_slice(&done.stdout).unwrap()),
        status => Err((status, String::from_utf8(done.stderr).unwrap())),
    }
}

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    seis_io::write_files(folder.path(), files.iter().copied()).unwrap();
    folder
}

fn warns(result: &Value, code: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

fn mechanism(event: &Value) -> Mechanism {
    let [strike, dip, rake] = ["strike", "dip", "rake"].map(|key| event[key].as_f64().unwrap());
    Mechanism::from_degrees(strike, dip, rake).unwrap()
}

#[test]
fn the_twin_is_recovered_and_its_settings_repeat_it_on_any_thread_count() {
    let folder = folder(&[]);
    let first = seis(folder.path(), "demo knin --threads 1").unwrap();
    assert!(
        kagan_angle(mechanism(&first["events"][0]), mechanism(&first["truth"])).as_degrees() < 20.0
    );
    assert_eq!(first["events"][0]["polarities"], 191);
    let again =
        seis(folder.path(), "focal --config seis-out/settings.toml --threads 2 --out again")
            .unwrap();
    assert_eq!(first["events"], again["events"]);
}

#[test]
fn rays_are_traced_reversals_undone_and_mechanisms_written() {
    let (truth, epicentre): (Mechanism, _) =
        ("120/50/80".parse().unwrap(), GeoPoint::new(43.0, 18.0).unwrap());
    let (mut polarities, mut stations) =
        ("event;station;polarity\na;LOST;U\n".to_owned(), "station,lat,lon\n".to_owned());
    for number in 1..=60 {
        let (azimuth, km) =
            (Angle::degrees(137.5 * f64::from(number)).wrapped(), 0.5 * f64::from(number));
        let place = epicentre.moved(azimuth, Length::km(km)).unwrap();
        let is_up =
            (radiation(truth, azimuth, Angle::radians(km.atan2(-10.0))).p > 0.0) != (number == 1);
        polarities += &format!("a;S{number};{}\n", if is_up { "+" } else { "-" });
        stations += &format!("S{number},{},{}\n", place.latitude_deg(), place.longitude_deg());
    }
    let folder = folder(&[
        ("p", &polarities),
        ("s", &stations),
        ("e", "event_id,time,lat,lon,depth_km,mag\na,2022-04-22T21:07:49Z,43,18,10,3.1\n"),
        ("m", "0 6.0\n50 6.0\n"),
        ("r", "S1 20220422 20220422\nS2 20200101 20220421\n"),
    ]);
    let result = seis(
        folder.path(),
        "focal --polarities p --stations s --events e --model m --reversals r --report best",
    )
    .unwrap();
    let found = mechanism(&result["events"][0]);
    assert!(kagan_angle(found, truth).as_degrees() < 15.0 && warns(&result, "bad_reading"));
    let used = seis_io::read_first_motions(
        folder.path().join("seis-out/readings.csv"),
        &TableSettings::default(),
    );
    for reading in &used.unwrap().value[0].readings {
        let [azimuth, takeoff] =
            [reading.azimuth_deg, reading.takeoff_deg].map(|angle| Angle::degrees(angle.unwrap()));
        let p = radiation(truth, azimuth, takeoff).p;
        assert!(
            p.abs() < 0.01 || (p > 0.0) == (reading.polarity == Some(Polarity::Up)),
            "{reading:?}"
        );
    }
    for name in ["mechanisms.xml", "mechanisms.csv"] {
        let read =
            read_events(folder.path().join("seis-out").join(name), &TableSettings::default())
                .unwrap()
                .value;
        assert!(
            kagan_angle(read[0].mechanism().unwrap(), found).as_degrees() < 0.02
                && read[0].hypocentre().is_some()
        );
    }
    assert!(
        fs::read_to_string(folder.path().join("seis-out/mechanisms.meca"))
            .unwrap()
            .starts_with("18.00000 43.00000 10.00 ")
    );
    assert!(seis(folder.path(), "focal --polarities p").unwrap_err().1.contains("--stations"));
}

#[test]
fn focmec_and_quakeml_give_the_same_readings_and_few_give_a_poor_grade() {
    let pick = |(station, azimuth, takeoff, motion, onset)| {
        let id = format!("<pickID>{station}</pickID><phase>P</phase>");
        (
            format!(
                "<pick publicID='{station}'><waveformID stationCode='{station}'/><onset>{onset}</onset><polarity>{motion}</polarity></pick>"
            ),
            format!(
                "<arrival>{id}<azimuth>{azimuth}</azimuth><takeoffAngle><value>{takeoff}</value></takeoffAngle></arrival>"
            ),
        )
    };
    let (picks, arrivals): (String, String) =
        [("ZAG", 10, 40, "positive", "impulsive"), ("HVAR", 200, 120, "negative", "emergent")]
            .map(pick)
            .into_iter()
            .unzip();
    let quakeml = format!(
        "<quakeml><eventParameters><event publicID='1'>{picks}<origin>{arrivals}</origin></event></eventParameters></quakeml>"
    );
    let folder = folder(&[
        ("q", &quakeml),
        (
            "f",
            "Polarity data\rZAG    10.00   40.00C\rHVAR  200.00  120.00-\rZAG    10.00   42.00<\r",
        ),
        ("empty", ""),
    ]);
    let [quakeml, focmec] =
        ["q", "f"].map(|name| seis(folder.path(), &format!("focal --polarities {name}")).unwrap());
    assert_eq!(quakeml["events"], focmec["events"]);
    assert!(
        focmec["events"][0]["quality"] == "D"
            && warns(&focmec, "few_polarities")
            && warns(&focmec, "not_a_p_polarity")
    );
    assert_eq!(seis(folder.path(), "focal --polarities empty").unwrap_err().0, 1);
}

const FAULT: &str = "A title\n\n#fixed= 1\n PR1= .25 DEPTH= 5\n E1= 0.8E+06\nFRIC= .4\n\n\
    # X-start Y-start X-fin Y-fin Kode rt.lat reverse dip top bot\n1 0 -10 0 10 100 1 0 90 0 10\n\n\
    Grid Parameters\n1 = -10\n2 = -20\n3 = 10\n4 = 20\n5 = 5\n6 = 5\n";

#[test]
fn a_node_on_an_edge_is_flagged_and_bad_faults_are_named() {
    let folder = folder(&[
        ("inp", FAULT),
        ("kode", &FAULT.replace(" 100 ", " 400 ")),
        ("still", &FAULT.replace("100 1 0", "100 0 0")),
    ]);
    assert!(warns(&seis(folder.path(), "coulomb inp").unwrap(), "on_fault_edge"));
    let grid = fs::read_to_string(folder.path().join("seis-out/grid.csv")).unwrap();
    assert!(
        grid.contains("\n0,10,5,,,,,,,true\n")
            && !grid.contains("NaN")
            && grid.lines().count() == 46
    );
    // The fault itself is relieved, and its continuation loaded.
    assert!(grid.contains("\n0,0,5,-") && grid.contains("\n0,15,5,0."));
    for (arguments, words) in [
        ("kode", "line 9"),
        ("still", "no fault has any slip"),
        ("inp --friction -1", "friction"),
        ("inp --depth-km -1", "depth"),
    ] {
        let (status, message) = seis(folder.path(), &format!("coulomb {arguments}")).unwrap_err();
        assert!(status == 1 && message.contains(words), "{message}");
    }
}

#[test]
fn a_generic_source_relieves_its_own_plane_and_its_settings_repeat_it() {
    let folder = folder(&[(
        "e",
        "id,lat,lon,depth_km,strike,dip,rake\nown,43,18,20,297,23,97\nbare,43.1,18,9,,,\n",
    )]);
    let source = "coulomb --mechanism 297/23/97 --mw 5.7 --source-depth-km 20 --origin 43/18 --events e --optimal normal";
    let first = seis(folder.path(), &format!("{source} --threads 1")).unwrap();
    let events = first["events"].as_array().unwrap();
    assert!(
        events.len() == 3
            && events[0]["change"]["shear_mpa"].as_f64().unwrap() < -1.0
            && warns(&first, "default_regional_stress")
    );
    let again =
        seis(folder.path(), "coulomb --config seis-out/settings.toml --threads 2 --out again");
    assert_eq!(again.unwrap()["events"], first["events"]);
    assert_eq!(
        fs::read(folder.path().join("seis-out/grid.csv")).unwrap(),
        fs::read(folder.path().join("again/grid.csv")).unwrap()
    );
}
