//! Fits synthetic intensities from a thrust, and prints the verdict.

use seis_core::{Angle, GeoPoint, Length, Moment, Seed, Silent};
use seis_macro::kf::Source;
use seis_macro::{Error, Settings, Site, solve};

fn main() -> Result<(), Error> {
    let epicentre = GeoPoint::new(46.04, 14.41)?;
    let source = Source::new("282/38/86".parse()?, Length::km(20.0), Moment::from_mw(6.1)?)?;
    let (mut sites, mut random) = (Vec::new(), Seed(1).stream(0));
    for _ in 0..400 {
        let azimuth = Angle::degrees(random.between(0.0, 360.0));
        let place = epicentre.moved(azimuth, Length::km(random.between(5.0, 95.0)))?;
        let (east, north) = epicentre.east_north_to(place);
        let intensity = 11.5 + 3.3 * source.kf(east, north, 64).log10() + 0.5 * random.normal();
        sites.push(Site::new("", place, intensity.clamp(1.0, 12.0))?);
    }
    let solution = solve(&sites, &Settings::default(), &Silent)?;
    println!(
        "epicentre {:.3}, {:.3}",
        solution.epicentre.latitude_deg, solution.epicentre.longitude_deg
    );
    println!("Mw {:.1}, {}", solution.magnitude.mw, solution.magnitude.note);
    match solution.mechanism {
        Some(found) if found.resolved => {
            println!(
                "mechanism {:.0}/{:.0}/{:.0} ± 180",
                found.strike_deg, found.dip_deg, found.rake_deg
            );
        }
        _ => println!("the mechanism is not resolved"),
    }
    Ok(())
}
