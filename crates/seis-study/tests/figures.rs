//! The figure that no report draws.

use std::fs;
use std::path::Path;

use seis_core::{Frequency, Seconds, Seed, Silent, Time, Trace};
use seis_egf::matched_filter::{Settings, Template};
use seis_study::egf::figures;

/// Where each round marker starts. Those alone are paths that open with an arc.
fn discs(svg: &str) -> Vec<[f64; 2]> {
    let start = |path: &str| {
        let (x, y) = path.split_once('a')?.0.split_once(' ')?;
        Some([x.parse().ok()?, y.parse().ok()?])
    };
    svg.split("d=\"M").filter_map(start).collect()
}

#[test]
fn each_detection_is_a_marker_at_its_time_and_correlation() {
    // Synthetic noise, with a burst at 10 s that comes back ever weaker.
    let mut random = Seed(1).stream(0);
    let mut samples: Vec<f64> = (0..40_000).map(|_| random.normal()).collect();
    for index in 0..200 {
        let burst = random.normal();
        for (start, size) in [(100, 1000.0), (9000, 30.0), (18_000, 2.0), (36_000, 0.9)] {
            samples[start + index] += size * burst;
        }
    }
    let origin: Time = "2012-05-19T23:00:00".parse().unwrap();
    let at = |seconds| origin + Seconds::new(seconds);
    let id = "XX.ONE..HHZ".parse().unwrap();
    let record = [Trace::new(id, origin, Frequency::hz(10.0), samples).unwrap()];
    let template = Template::new(&[(&record[0], at(10.0), at(30.0))], None).unwrap();
    let mut found =
        template.search(&record[..], at(100.0), at(3900.0), &Settings::default(), &Silent).unwrap();
    assert_eq!(found.detections.len(), 3);

    let svg = figures::detections(&found).to_svg();
    fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("detections.svg"), &svg).unwrap();
    assert!(["Time (UTC)", "Mean correlation", "Amplitude"].iter().all(|it| svg.contains(it)));
    let mut centres = discs(&svg);
    centres.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let [first, second, third] = centres[..] else { panic!("{centres:?}") };
    // The second lies a third of the way in time, and the weaker ones lie lower.
    assert!(((second[0] - first[0]) / (third[0] - first[0]) - 1.0 / 3.0).abs() < 0.01);
    let [best, middle, worst] = [0, 1, 2].map(|rank| found.detections[rank].correlation);
    let share = (second[1] - first[1]) / (third[1] - first[1]);
    assert!(first[1] < third[1] && (share - (best - middle) / (best - worst)).abs() < 0.01);

    for count in [1, 0] {
        found.detections.truncate(count);
        let svg = figures::detections(&found).to_svg();
        let name = format!("detections_{count}.svg");
        fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name), &svg).unwrap();
        assert!(discs(&svg).len() == count && !svg.contains("NaN"));
        assert!(svg.contains("No detection") == (count == 0) && !svg.contains("1970"));
    }
}
