//! A synthetic sequence: aftershocks that decay with p = 1.2, and have a b-value of 1.

use seis_core::{Event, GeoPoint, Magnitude, Seconds, Seed, Silent, Time};
use seis_stats::omori::Omori;
use seis_stats::{Catalogue, Settings, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = Seed(1).stream(0);
    let days = Omori::new(100.0, Seconds::days(0.05), 1.2)?
        .simulate(Seconds::ZERO..Seconds::days(100.0), &mut random)?;
    let origin: Time = "2022-04-22T21:07:48".parse()?;

    let mut events = Vec::new();
    for (index, day) in [0.0].into_iter().chain(days).enumerate() {
        let mut event = Event::new(&index.to_string());
        event.time = Some(origin + Seconds::days(day));
        event.epicentre =
            Some(GeoPoint::new(43.07 + 0.02 * random.normal(), 18.18 + 0.02 * random.normal())?);
        let magnitude = if index == 0 { 6.0 } else { 1.95 - (1.0 - random.uniform()).log10() };
        event.magnitude = Some(Magnitude::new(magnitude, "ML")?);
        events.push(event);
    }

    let solution = solve(&Catalogue::new(events), &Settings::default(), &Silent)?;
    let decay = solution.omori.ok_or("no aftershocks")?;
    println!("Mc {}, b {}, p {}", solution.mc.used, solution.b, decay.fit.p);
    assert!((solution.b.value - 1.0).abs() < 0.15 && (decay.fit.p.value - 1.2).abs() < 0.15);
    Ok(())
}
