use nalgebra::Vector3;
use seis_core::scaling::{FaultStyle, wells_coppersmith};
use seis_core::{Angle, FaultPlane, Length, Mechanism, Moment, SlipMap, Warning, check};

use super::{Dislocation, HalfSpace, Point};
use crate::Error;

/// A generic fault for an earthquake of which only the mechanism and the moment are known.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Rupture {
    /// The fault plane and the rake.
    pub mechanism: Mechanism,
    /// The moment, which the slip is scaled to.
    pub moment: Moment,
    /// The middle of the fault.
    pub centre: Point,
    /// The length and width. By default those of Wells & Coppersmith (1994) for the rake's class.
    pub size: Option<(Length, Length)>,
    /// The slip falls linearly to the edges in this many nested rectangles: 5, or 1 for uniform slip.
    pub taper_steps: usize,
}

impl Rupture {
    /// A tapered fault of the usual size.
    pub const fn new(mechanism: Mechanism, moment: Moment, centre: Point) -> Self {
        Self { mechanism, moment, centre, size: None, taper_steps: 5 }
    }

    /// Its rectangles. A fault that would pass the surface is moved down its dip, with a warning.
    pub fn faults(&self, medium: &HalfSpace) -> Result<(Vec<Dislocation>, Vec<Warning>), Error> {
        let steps = check::count("taper_steps", self.taper_steps, 1, 100)?;
        let (plane, rake, mut warnings) =
            (self.mechanism.plane(), self.mechanism.rake(), Vec::new());
        let usual = wells_coppersmith(self.moment, FaultStyle::of_rake(rake));
        if self.size.is_none() && usual.extrapolated {
            let message = format!(
                "Mw {:.1} lies outside the data of Wells & Coppersmith (1994)",
                self.moment.as_mw()
            );
            warnings.push(Warning::new("size_extrapolated", message));
        }
        let (length, width) = self
            .size
            .unwrap_or((Length::km(usual.length_km.value), Length::km(usual.width_km.value)));
        let mut centre = self.centre.as_m();
        let above_m = 0.5 * width.as_m() * plane.down_dip().z - centre.z;
        if above_m > 0.0 {
            centre += plane.down_dip() * (above_m / plane.down_dip().z);
            warnings.push(lowered(above_m));
        }
        let scales = (1..=steps).map(|step| step as f64 / steps as f64);
        let area_m2 =
            length.as_m() * width.as_m() * scales.clone().map(|scale| scale * scale).sum::<f64>();
        let slip = Length::m(self.moment.as_nm() / (medium.rigidity().as_pa() * area_m2));
        let nested = scales
            .map(|scale| rectangle(centre, plane, (length * scale, width * scale), slip, rake));
        Ok((nested.collect::<Result<_, _>>()?, warnings))
    }
}

/// One rectangle for each cell of `map` that slips.
///
/// `corner_m` is north, east and down of the top corner at which the strike starts, and `rake`
/// gives each cell's. Slip that passes the surface is lowered, with a warning.
pub fn slip_map_faults(
    map: &SlipMap,
    corner_m: [f64; 3],
    rake: impl Fn(usize) -> Angle,
) -> Result<(Vec<Dislocation>, Vec<Warning>), Error> {
    let (grid, plane, size) = (map.grid(), map.grid().plane(), map.grid().cell_size());
    let top_row =
        map.slip_m().iter().position(|&slip_m| slip_m > 0.0).unwrap_or(0) / grid.columns();
    let height_m = -(corner_m[2] + top_row as f64 * size.1.as_m() * plane.down_dip().z);
    let corner = Vector3::from(corner_m) + Vector3::z() * height_m.max(0.0);
    let cell = |(index, &slip_m): (usize, &f64)| {
        let along = ((index % grid.columns()) as f64 + 0.5) * size.0.as_m();
        let down = ((index / grid.columns()) as f64 + 0.5) * size.1.as_m();
        let centre = corner + plane.along_strike() * along + plane.down_dip() * down;
        rectangle(centre, plane, size, Length::m(slip_m), rake(index))
    };
    let slipping = map.slip_m().iter().enumerate().filter(|(_, slip_m)| **slip_m > 0.0);
    let warnings = (height_m > 1.0).then(|| lowered(height_m)).into_iter().collect();
    Ok((slipping.map(cell).collect::<Result<_, _>>()?, warnings))
}

fn lowered(by_m: f64) -> Warning {
    Warning::new(
        "fault_lowered",
        format!("the fault would pass the surface, and is lowered by {:.3} km", by_m / 1e3),
    )
}

/// As [`slip_map_faults`], for a map with one `rake` whose nucleation point lies at `hypocentre`.
pub fn slip_map_faults_around(
    map: &SlipMap,
    hypocentre: Point,
    rake: Angle,
) -> Result<(Vec<Dislocation>, Vec<Warning>), Error> {
    let (plane, (along, down)) = (map.grid().plane(), map.grid().nucleation());
    let corner =
        hypocentre.as_m() - plane.along_strike() * along.as_m() - plane.down_dip() * down.as_m();
    slip_map_faults(map, corner.into(), |_| rake)
}

fn rectangle(
    centre_m: Vector3<f64>,
    plane: FaultPlane,
    size: (Length, Length),
    slip: Length,
    rake: Angle,
) -> Result<Dislocation, Error> {
    let centre = Point::new(Length::m(centre_m.x), Length::m(centre_m.y), Length::m(centre_m.z))?;
    Ok(Dislocation::new(centre, plane, size.0, size.1)?.with_slip(slip, rake)?)
}

#[cfg(test)]
mod tests {
    use seis_core::{FaultGrid, Silent};

    use super::*;
    use crate::coulomb::{Problem, Receiver};

    #[test]
    fn a_tapered_fault_keeps_its_moment_and_stays_underground() {
        let (medium, moment) = (HalfSpace::default(), Moment::from_mw(6.5).unwrap());
        let rupture =
            Rupture::new("10/60/90".parse().unwrap(), moment, Point::km(0.0, 0.0, 2.0).unwrap());
        let (faults, warnings) = rupture.faults(&medium).unwrap();
        let potency: f64 = faults.iter().map(Dislocation::potency_m3).sum();
        assert!((potency * 32e9 / moment.as_nm() - 1.0).abs() < 1e-12);
        assert!(faults[4].corners_m()[0].z.abs() < 1e-6 && warnings[0].code == "fault_lowered");
    }

    #[test]
    fn cells_that_do_not_slip_may_stand_above_the_surface() {
        let km = Length::km;
        let grid = FaultGrid::new("90/90".parse().unwrap(), km(2.0), km(4.0), 1, 2).unwrap();
        let grid = grid.with_nucleation(km(0.0), km(3.0)).unwrap();
        let placed = |slip_m: [f64; 2]| {
            let map = SlipMap::new(grid, HalfSpace::default().rigidity(), slip_m.into()).unwrap();
            let (faults, warnings) =
                slip_map_faults_around(&map, Point::km(0.0, 0.0, 2.0).unwrap(), Angle::ZERO)
                    .unwrap();
            (faults.last().unwrap().centre().as_m().map(f64::round), warnings.len())
        };
        assert_eq!(placed([0.0, 1.0]), (Vector3::new(0.0, 1e3, 2e3), 0));
        assert_eq!(placed([1.0, 1.0]), (Vector3::new(0.0, 1e3, 3e3), 1));
    }

    #[test]
    fn an_even_slip_map_acts_as_one_rectangle_and_its_edge_is_flagged() {
        let (medium, mechanism) = (HalfSpace::default(), "30/50/70".parse::<Mechanism>().unwrap());
        let size = (Length::km(8.0), Length::km(6.0));
        let whole = rectangle(
            Vector3::new(0.0, 0.0, 9e3),
            mechanism.plane(),
            size,
            Length::m(1.0),
            mechanism.rake(),
        )
        .unwrap();
        let grid = FaultGrid::new(mechanism.plane(), size.0, size.1, 3, 5).unwrap();
        let (map, corner) =
            (SlipMap::new(grid, medium.rigidity(), vec![1.0; 15]).unwrap(), whole.corners_m()[0]);
        let cells = slip_map_faults(&map, corner.into(), |_| mechanism.rake()).unwrap().0;
        let points =
            [whole.centre(), Point::km(corner.x / 1e3, corner.y / 1e3, corner.z / 1e3).unwrap()];
        let [one, many] = [vec![whole], cells].map(|faults| {
            Problem::new(medium, faults, 0.4)
                .unwrap()
                .at(&points, Receiver::Given(mechanism), &Silent)
                .unwrap()
        });
        assert!(one[0].unwrap().shear_mpa < -1.0);
        assert!((one[0].unwrap().coulomb_mpa - many[0].unwrap().coulomb_mpa).abs() < 1e-9);
        assert!(one[1].is_none() && many[1].is_none());
    }
}
