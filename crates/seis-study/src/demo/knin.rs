//! The 191 polarities of Herak & Jukić (1994). The paper lists none, so rays and errors are drawn.

use std::path::Path;

use seis_core::{Angle, Mechanism, Observer, Seed};
use seis_focal::geometry::kagan_angle;
use seis_io::CsvWriter;
use serde_json::json;

use crate::focal::{self, Input, Settings};
use crate::{Failure, Options, Output, Run};

const STRIKE_DIP_RAKE: [f64; 3] = [53.0, 59.0, 123.0];
const POLARITIES: usize = 191;
/// 22 %.
const WRONG: usize = 42;

/// Eq. 4.89 of Aki & Richards (2002).
fn p_radiation(azimuth_deg: f64, takeoff_deg: f64) -> f64 {
    let [strike, dip, rake] = STRIKE_DIP_RAKE.map(f64::to_radians);
    let (f, i) = (azimuth_deg.to_radians() - strike, takeoff_deg.to_radians());
    let along =
        dip.sin() * i.sin().powi(2) * (2.0 * f).sin() - dip.cos() * (2.0 * i).sin() * f.cos();
    let up = (2.0 * dip).sin() * (i.cos().powi(2) - (i.sin() * f.sin()).powi(2))
        + (2.0 * dip).cos() * (2.0 * i).sin() * f.sin();
    rake.cos() * along + rake.sin() * up
}

/// Mostly regional stations, with some local and some distant ones. Weak onsets are more often
/// emergent, and more often misread.
fn polarities(seed: Seed) -> String {
    let mut random = seed.stream(0);
    let draw = |number: usize| {
        let (low, high) =
            [(92.0, 140.0), (18.0, 40.0), (18.0, 40.0), (45.0, 75.0)][(number % 8).min(3)];
        let (azimuth, takeoff) =
            (random.between(0.0, 360.0).round(), random.between(low, high).round());
        let p = p_radiation(azimuth, takeoff);
        (
            number,
            azimuth,
            takeoff,
            p,
            p.abs() < random.between(0.0, 0.7),
            random.uniform() * (0.3 + p.abs()),
        )
    };
    let readings: Vec<_> = (1..=POLARITIES).map(draw).collect();
    let mut csv =
        CsvWriter::new(["event", "station", "azimuth_deg", "takeoff_deg", "polarity", "onset"]);
    for &(number, azimuth, takeoff, p, is_emergent, clarity) in &readings {
        let is_wrong = readings.iter().filter(|other| other.5 < clarity).count() < WRONG;
        let (polarity, onset) =
            (if (p > 0.0) != is_wrong { "U" } else { "D" }, if is_emergent { "E" } else { "I" });
        csv.row([
            "knin".into(),
            format!("S{number:03}").into(),
            azimuth.into(),
            takeoff.into(),
            polarity.into(),
            onset.into(),
        ]);
    }
    csv.finish()
}

pub(super) fn run(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let (mut settings, warnings) = options.settings(Settings::knin())?;
    let ([strike, dip, rake], seed) = (STRIKE_DIP_RAKE, settings.first_motion.seed);
    let truth = Mechanism::from_degrees(strike, dip, rake)?;
    let mut files = super::knin_wave::files(truth, seed.child(101), observer)?;
    settings.input = Input {
        polarities: Some(folder.join("polarities.csv")),
        waveforms: vec![folder.join(&files[0].0)],
        models: vec![folder.join("model.csv")],
        units: Some("m/s".into()),
        ..Input::default()
    };
    files.push(("polarities.csv".into(), polarities(seed.child(100)).into()));
    seis_io::write_files(folder, files)?;
    settings.readings.apart = true;
    // The record has 10 samples a second, and its P is a little early.
    (settings.waveform.band_hz, settings.waveform.max_shift_s) = (Some([0.2, 3.0]), Some(0.6));
    let Run { solution, mut output } = focal::run(&settings, observer)?;
    output.add_warnings(warnings);
    output.title("Synthetic twin of the Knin earthquake");
    let found = solution
        .events
        .first()
        .map(|solved| solved.solution.preferred.plane.mechanism())
        .transpose()?;
    let miss_deg = found.map(|found| kagan_angle(found, truth)).map(Angle::as_degrees);
    let stored = json!({
        "strike": strike, "dip": dip, "rake": rake,
        "polarities": POLARITIES, "wrong_polarities": WRONG, "kagan_angle_deg": miss_deg,
    });
    output.store("truth", &stored)?;
    if let Some(miss_deg) = miss_deg {
        output.headline(
            "Truth",
            format!("{truth:.0} and {:.0}, {miss_deg:.0}° away", truth.auxiliary()),
        );
    }
    let acceptable = solution.waveform.iter().flat_map(|solved| &solved.solution.acceptable);
    let misses = acceptable.map(|&member| kagan_angle(member, truth).as_degrees());
    if let Some(nearest) = misses.reduce(f64::min) {
        output.headline(
            "Truth and the set",
            format!("the truth lies {nearest:.0}° from the nearest acceptable mechanism"),
        );
    }
    Ok(output)
}
