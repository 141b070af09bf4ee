//! `seis demo ljubljana`, which is synthetic.

use seis_core::summary::median;
use seis_core::{Seed, Silent};
use seis_study::Options;
use seis_study::demo::{self, Twin};

/// The epicentre's error in km, once the mechanism has been checked.
fn recover(seed: u64) -> f64 {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.seed = Some(Seed(seed));
    let output = demo::run(Twin::Ljubljana, folder.path(), &options, &Silent).unwrap();
    println!("seed {seed}: {}", output.summary());
    let result: serde_json::Value = serde_json::from_str(&output.json()).unwrap();
    assert!(result["truth"]["kagan_angle_deg"].as_f64().unwrap() <= 15.0);
    assert_eq!(result["mechanism"]["resolved"], true);
    for plane in [[282.0, 38.0], [107.0, 52.0]] {
        let is_on_plane = |deme: &serde_json::Value| {
            let angles = ["strike_deg", "dip_deg"].map(|key| deme["source"][key].as_f64().unwrap());
            angles.iter().zip(plane).all(|(found, wanted)| (found - wanted).abs() <= 15.0)
        };
        assert!(result["search"]["demes"].as_array().unwrap().iter().any(is_on_plane), "{plane:?}");
    }
    result["truth"]["epicentre_error_km"].as_f64().unwrap()
}

#[test]
#[ignore = "slow"]
fn the_synthetic_twin_is_recovered_on_both_planes() {
    // Noise alone moves the epicentre by several km, so it is judged over several draws.
    let errors: Vec<f64> = (0..5).map(recover).collect();
    assert!(median(&errors).unwrap() <= 5.0, "{errors:?}");
}
