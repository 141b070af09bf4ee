//! A synthetic pair at one station: the mainshock is the EGF seen through a triangle of 0.6 s.

use seis_core::{
    Event, Frequency, Magnitude, Phase, Pick, Seconds, Seed, Silent, Time, Trace, Wave,
};
use seis_egf::{Problem, Records, Settings, solve};
use seis_signal::convolve;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = Seed(1).stream(0);
    let envelope =
        |index: usize| if index < 2000 { 0.0 } else { (-((index - 2000) as f64) / 300.0).exp() };
    let small: Vec<f64> =
        (0..6000).map(|index| (envelope(index) + 1e-5) * random.normal()).collect();
    let triangle: Vec<f64> = (0..60).map(|index: i32| f64::from(30 - (index - 30).abs())).collect();
    let large = convolve(&small, &triangle);

    let records = |id: &str,
                   magnitude: f64,
                   samples: Vec<f64>|
     -> Result<Records, Box<dyn std::error::Error>> {
        let mut event = Event::new(id);
        event.magnitude = Some(Magnitude::new(magnitude, "Mw")?);
        let trace =
            Trace::new("XX.ONE..HHE".parse()?, Time::UNIX_EPOCH, Frequency::hz(100.0), samples)?;
        let pick = Pick::new(id, "ONE", Phase::S, Time::UNIX_EPOCH + Seconds::new(20.0));
        Ok(Records::new(event, vec![trace])?.with_picks(&[pick]))
    };
    let problem = Problem::new(records("main", 4.8, large)?, vec![records("egf", 2.8, small)?])?;
    let solution = solve(&problem, &Settings::default(), &Silent)?;

    println!("corner: {} Hz", solution.spectral[&Wave::S].fit.corner_hz);
    let astf = solution.astfs.iter().find(|astf| astf.phase == Wave::S).ok_or("no S wave")?;
    let duration = astf.duration_s.ok_or("no ASTF")?;
    println!("duration above a tenth of the peak: {duration:.2} s");
    assert!((duration - 0.9 * 0.6).abs() < 0.05);
    Ok(())
}
