//! `seis synth`, end to end.

mod support;

use std::fs;
use std::path::Path;

use seis_core::{
    Angle, FaultGrid, GeoPoint, Hypocentre, Length, Mechanism, Moment, SlipMap, Station, Stress,
    Trace,
};
use seis_io::SlipModel;

use support::seis;

const FLAGS: &str = "synth --model model.csv --depth-km 10 --mechanism 0/90/0 --distance-km 20";

#[test]
fn along_the_strike_only_the_transverse_moves_and_s_is_on_time() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.csv"), "top_km,vp,vs\n0,6,3.5\n").unwrap();
    let result = seis(folder.path(), &format!("{FLAGS} --azimuth 0 --displacement --json"))
        .says(0, &[])
        .json();
    assert_eq!(result["unit"], "m");
    let read = seis_io::read_waveforms(folder.path().join("seis-out")).unwrap().value;
    let [radial, transverse, up] = [0, 1, 2].map(|index| read.traces[index].samples());
    let (index, peak) = transverse.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    assert!(radial.iter().chain(up).all(|sample| sample.abs() < 1e-6 * peak));
    // The default triangle peaks after 0.5 s.
    assert!((0.1 * index as f64 - 10f64.hypot(20.0) / 3.5 - 0.5).abs() < 0.15);
}

#[test]
fn impossible_models_and_windows_are_named() {
    let folder = tempfile::tempdir().unwrap();
    for (layer, flags, words) in [
        ("1.5,0", "", "fluid"),
        ("3,4", "", "below Vp"),
        ("6,3.5", "--duration-s 1", "no wave can arrive"),
    ] {
        fs::write(folder.path().join("model.csv"), format!("top_km,vp,vs\n0,{layer}\n1,6,3.5\n"))
            .unwrap();
        seis(folder.path(), &format!("{FLAGS} --azimuth -30 {flags}")).says(1, &[words]);
    }
}

const FAULT: &str = "synth --model model.csv --slip slip.fsp --stations stations.csv";

/// A half-space with Vs 3.5 km/s, and stations at these azimuths and distances in km from 0° N, 0° E.
fn earth(places: &[(f64, f64)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let station = |(&(azimuth, km), number): (&(f64, f64), u32)| {
        let origin = GeoPoint::new(0.0, 0.0).unwrap();
        let position = origin.moved(Angle::degrees(azimuth), Length::km(km)).unwrap();
        Station::new("SY", &format!("R{number}"), position)
    };
    let stations: Vec<Station> = places.iter().zip(1..).map(station).collect();
    fs::write(folder.path().join("stations.csv"), seis_io::stations_csv(&stations)).unwrap();
    fs::write(folder.path().join("model.csv"), "top_km,vp,vs\n0,6,3.5\n").unwrap();
    folder
}

/// Even slip of Mw 5 on one row of cells, which starts `before_km` behind a hypocentre at 10 km.
fn fault(mechanism: &str, size_km: [f64; 2], cells: usize, before_km: f64) -> SlipModel {
    let (mechanism, [length, width]) =
        (mechanism.parse::<Mechanism>().unwrap(), size_km.map(Length::km));
    let grid = FaultGrid::new(mechanism.plane(), length, width, cells, 1).unwrap();
    let grid = grid.with_nucleation(Length::km(before_km), width / 2.0).unwrap();
    let slip_m = Moment::from_mw(5.0).unwrap().as_nm() / (33e9 * length.as_m() * width.as_m());
    let map = SlipMap::new(grid, Stress::gpa(33.0), vec![slip_m; cells]).unwrap();
    let hypocentre = Hypocentre::new(GeoPoint::new(0.0, 0.0).unwrap(), Length::km(10.0)).unwrap();
    SlipModel::new("test", hypocentre, map, Some(mechanism.rake()))
}

/// The radial, transverse and upward samples of each station in turn.
fn samples(folder: &Path, slip: &SlipModel, command: &str) -> Vec<Vec<f64>> {
    fs::write(folder.join("slip.fsp"), seis_io::fsp_text(slip)).unwrap();
    seis(folder, command).says(0, &[]);
    let traces = seis_io::read_waveforms(folder.join("seis-out")).unwrap().value.traces;
    traces.into_iter().map(Trace::into_samples).collect()
}

fn difference(found: &[Vec<f64>], expected: &[Vec<f64>]) -> f64 {
    let (found, expected) = (found.concat(), expected.concat());
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(&expected).map(|(a, b)| (a - b).powi(2)).sum();
    (error / expected.iter().map(|value| value * value).sum::<f64>()).sqrt()
}

#[test]
fn a_small_fault_is_a_point_source_and_its_settings_repeat_it() {
    let (folder, slip) = (earth(&[(330.0, 30.0)]), fault("50/68/138", [0.04, 0.04], 1, 0.02));
    let (here, window) = (folder.path(), "--interval-s 0.25 --duration-s 20");
    let point = "synth --model model.csv --depth-km 10 --mechanism 50/68/138 --distance-km 30 --azimuth 330 --source triangle:2";
    let expected = samples(here, &slip, &format!("{point} {window}"));
    let found =
        samples(here, &slip, &format!("{FAULT} {window} --rupture-speed-km-s 3 --rise-time-s 2"));
    assert!(difference(&found, &expected) < 0.005, "{}", difference(&found, &expected));

    fs::copy(here.join("seis-out/SY.R1.BXT.sac"), here.join("first.sac")).unwrap();
    seis(here, "synth --config seis-out/settings.toml --out again --threads 1").says(0, &[]);
    assert!(
        fs::read(here.join("first.sac")).unwrap()
            == fs::read(here.join("again/SY.R1.BXT.sac")).unwrap()
    );
}

/// Haskell's (1964) pulse lasts L (1 / v − cos θ / β), and its height goes as the inverse of that.
#[test]
fn one_coarse_cell_has_haskells_directivity() {
    let (folder, slip) =
        (earth(&[(0.0, 155.0), (180.0, 145.0)]), fault("0/90/0", [10.0, 0.2], 1, 0.0));
    let flags = "--rupture-speed-km-s 2 --rise-time-s 0.5 --interval-s 0.2 --displacement";
    let records = samples(folder.path(), &slip, &format!("{FAULT} {flags}"));
    for (transverse, sign) in [(&records[1], 1.0), (&records[4], -1.0)] {
        let peak = transverse.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        let found_s =
            0.2 * transverse.iter().filter(|value| value.abs() > peak / 2.0).count() as f64;
        let expected_s = 10.0 * (1.0 / 2.0 - sign / 3.5);
        assert!((found_s - expected_s).abs() < 0.3, "{found_s} for {expected_s}");
    }
}

#[test]
fn a_files_own_times_and_segments_give_the_same_rupture() {
    let (folder, whole) =
        (earth(&[(20.0, 30.0), (250.0, 12.0)]), fault("30/60/90", [8.0, 1.0], 8, 0.0));
    let (here, window) = (folder.path(), "--interval-s 0.4 --duration-s 24");
    let flags = format!("{FAULT} {window} --rupture-speed-km-s 2 --rise-time-s 1.5");
    let expected = samples(here, &whole, &flags);

    let onsets: Vec<f64> = (0..8).map(|cell| (f64::from(cell) + 0.5) / 2.0).collect();
    let mut parts = fault("30/60/90", [8.0, 1.0], 8, 0.0);
    parts.segments = [0.0, -4.0]
        .map(|before_km| {
            let mut half = fault("30/60/90", [4.0, 1.0], 4, before_km).segments.remove(0);
            let slip_m = half.map.slip_m().iter().map(|slip| slip / 2.0).collect();
            half.map = SlipMap::new(*half.map.grid(), half.map.rigidity(), slip_m).unwrap();
            half
        })
        .into();
    parts.rake = Some(Angle::degrees(0.0));
    for (name, values) in [("RAKE", vec![90.0; 8]), ("TRUP", onsets), ("RISE", vec![1.5; 8])] {
        parts = parts.with_column(name, &values).unwrap();
    }
    let found = samples(here, &parts, &format!("{FAULT} {window}"));
    assert!(difference(&found, &expected) < 0.005, "{}", difference(&found, &expected));
}

#[test]
fn what_a_slip_model_lacks_is_named() {
    let (folder, slip) = (earth(&[(0.0, 30.0)]), fault("0/90/0", [10.0, 5.0], 4, 0.0));
    let (here, timed) = (folder.path(), format!("{FAULT} --rupture-speed-km-s 2 --rise-time-s 1"));
    fs::write(here.join("slip.fsp"), seis_io::fsp_text(&slip)).unwrap();
    seis(here, FAULT).says(1, &["no rupture times", "--rupture-speed-km-s"]);
    seis(here, &format!("{FAULT} --rupture-speed-km-s 2")).says(1, &["no rise time"]);
    seis(here, &format!("{FAULT} --rupture-speed-km-s 0")).says(1, &["rupture speed"]);
    seis(here, &format!("{timed} --interval-s 0.001")).says(1, &["raise --interval-s"]);
    seis(here, &format!("{timed} --mw 6")).says(2, &["--mw"]);
    seis(here, "synth --model model.csv --slip slip.fsp").says(2, &["--stations"]);
    seis(here, "synth --model model.csv --stations stations.csv").says(2, &["--slip"]);
}
