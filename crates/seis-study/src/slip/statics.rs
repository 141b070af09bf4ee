use seis_core::scaling::{FaultStyle, UsualSize, wells_coppersmith};
use seis_core::{Angle, Moment, SlipMap};
use seis_kinematic::stress::{
    FractureEnergy, Kernel, StressChange, fracture_energy, stress_change,
};
use seis_kinematic::{Dimensions, Threshold};
use serde::{Deserialize, Serialize};

use crate::output::{Table, significant};
use crate::{Error, Output, figures};

/// Few earthquakes have a greater mean stress drop.
const HIGH_DROP_MPA: f64 = 100.0;

/// What follows from a slip map alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statics {
    /// The size of the slip.
    pub dimensions: Dimensions,
    /// The rake that Andrews's kernel was given. Without one the isotropic kernel is used.
    pub rake_deg: Option<f64>,
    /// The change of shear stress.
    pub stress_change: StressChange,
    /// The fracture energy.
    pub fracture_energy: FractureEnergy,
    /// The size that is usual for this moment and rake.
    pub usual_size: UsualSize,
}

impl Statics {
    /// Measures `map`, which slips along `rake` if that is known.
    pub fn of(map: &SlipMap, rake: Option<Angle>, threshold: Threshold) -> Result<Self, Error> {
        let change = stress_change(map, rake.map_or(Kernel::Isotropic, Kernel::andrews))?;
        Ok(Self {
            dimensions: Dimensions::of(map, threshold)?,
            rake_deg: rake.map(Angle::as_degrees),
            fracture_energy: fracture_energy(map, &change)?,
            stress_change: change,
            usual_size: wells_coppersmith(
                Moment::from_nm(map.moment_nm())?,
                rake.map_or(FaultStyle::Any, FaultStyle::of_rake),
            ),
        })
    }

    /// Adds the figures and the table of cells, under names that end in `suffix`.
    pub(crate) fn report(
        &self,
        output: &mut Output,
        map: &SlipMap,
        suffix: &str,
    ) -> Result<(), Error> {
        let Self { stress_change: change, fracture_energy: fracture, .. } = self;
        fracture.warnings.iter().for_each(|warning| output.warn(&warning.code, &warning.message));
        if change.mean_drop_mpa > HIGH_DROP_MPA {
            let drop = significant(change.mean_drop_mpa, 2);
            output.warn("high_stress_drop", format!("the slip means a stress drop of {drop} MPa, which is seldom seen: the moment may be too high, or the slip too compact"));
        }
        let kernel = if self.rake_deg.is_some() {
            "the full kernel of Andrews (1980)"
        } else {
            "the isotropic kernel μk/2, since no rake is known"
        };
        let caption = format!(
            "(a) Stress drop by {kernel}, in a whole space: {} MPa weighted by slip, and at most {} MPa. (b) Fracture energy by the regression of Guatteri et al. (2004): {} J in all.",
            significant(change.mean_drop_mpa, 3),
            significant(change.max_drop_mpa, 3),
            significant(fracture.total_j, 2),
        );
        output.figure(
            &format!("stress{suffix}"),
            &figures::stress_and_energy(map, change, fracture),
            caption,
        );
        let row = |(index, (x, z)): (usize, (seis_core::Length, seis_core::Length))| {
            [
                x.as_km(),
                z.as_km(),
                map.slip_m()[index],
                change.drop_mpa[index],
                fracture.density_mj_m2[index],
            ]
            .map(Into::into)
        };
        let cells = Table::new(
            &[
                "along_strike_km",
                "down_dip_km",
                "slip_m",
                "stress_drop_mpa",
                "fracture_energy_mj_m2",
            ],
            map.grid().centres().enumerate().map(row),
        );
        output.file(format!("slip{suffix}.csv"), cells.to_csv());
        Ok(())
    }

    pub(crate) fn report_scaling(&self, output: &mut Output, map: &SlipMap) -> Result<(), Error> {
        let style =
            self.rake_deg.map_or(FaultStyle::Any, |rake| FaultStyle::of_rake(Angle::degrees(rake)));
        let note = if self.usual_size.extrapolated {
            " The magnitude lies outside their data."
        } else {
            ""
        };
        let caption = format!(
            "The size of the slip (star) against the regressions of Wells & Coppersmith (1994), with the band that holds 90 % of earthquakes.{note}"
        );
        output.figure(
            "scaling",
            &figures::scaling(Moment::from_nm(map.moment_nm())?, &self.dimensions, style),
            caption,
        );
        Ok(())
    }
}
