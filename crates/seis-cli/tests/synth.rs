//! `seis synth`, end to end.

mod support;

use std::fs;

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
