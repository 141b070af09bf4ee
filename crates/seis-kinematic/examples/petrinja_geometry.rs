//! Inverts the synthetic ASTFs of a rupture with the geometry of the 2020 Petrinja earthquake by
//! every method, and prints one row for each.
//!
//! Run it with `cargo run --release -p seis-kinematic --example petrinja_geometry`.

use seis_core::{
    Angle, FaultGrid, Length, Moment, Seconds, Silent, SlipMap, Speed, Stress, Takeoff, Wave,
};
use seis_kinematic::{Error, Problem, Rupture, Scenario, Settings, sensitivity};

fn main() -> Result<(), Error> {
    // A crack of 7 × 6 km above the hypocentre, which breaks at 1.7 km/s.
    let (plane, length, width) = ("130/84".parse()?, Length::km(20.0), Length::km(8.0));
    let grid = FaultGrid::new(plane, length, width, 200, 80)?
        .with_nucleation(length / 2.0, Length::km(7.0))?;
    let crack = |(x, z): (Length, Length)| {
        5.0 * (1.0 - (x.as_km() / 3.5).powi(2) - ((z.as_km() + 2.8) / 3.0).powi(2)).max(0.0).sqrt()
    };
    let slip = SlipMap::new(grid, Stress::gpa(35.0), grid.centres().map(crack).collect())?;
    let (moment, rigidity) = (Moment::from_nm(slip.moment_nm())?, slip.rigidity());
    let truth = Rupture::new(slip, Speed::km_s(1.7), Seconds::new(1.3))?;

    let mut astfs = Vec::new();
    for azimuth in (0..360).step_by(15).filter(|azimuth| !(135..180).contains(azimuth)) {
        let ray =
            Takeoff::new(Angle::degrees(azimuth.into()), Angle::degrees(90.0), Speed::km_s(3.5))?;
        let seen = truth.astfs(&[ray], Seconds::new(0.1))?;
        astfs.push(seen.astf(0, &format!("ST{azimuth:03}"), Wave::Love, ray)?);
    }
    let problem = Problem::new(astfs, plane, moment)?
        .with_size(length, width)?
        .with_depth(Length::km(8.0))?
        .with_rigidity(rigidity)?;

    for row in sensitivity(&Scenario::methods(&problem, &Settings::default()), &Silent) {
        match row.rupture {
            Some(found) => println!(
                "{:16} speed {:.2} km/s, length {:.1} km, R² {:.3}",
                row.name, found.speed_km_s, found.length_km, found.mean_r2
            ),
            None => println!("{:16} {}", row.name, row.error.unwrap_or_default()),
        }
        row.warnings.iter().for_each(|warning| println!("  {warning}"));
    }
    Ok(())
}
