//! The source, and every choice that the settings leave to it.

use seis_core::{Angle, GeoPoint, Length, Mechanism, Moment, Stress};
use seis_focal::coulomb::{
    Dislocation, HalfSpace, Point, PrincipalStress, Problem, Receiver, Regional, Rupture,
    slip_map_faults,
};
use seis_io::{CoulombFile, SlipModel, StressSource};

use super::{Settings, Source};
use crate::{Error, Output};

pub(super) struct Scene {
    pub(super) problem: Problem,
    pub(super) moment_nm: f64,
    pub(super) friction: f64,
    pub(super) receiver: Receiver,
    /// The file's faults that do not slip: number, middle and orientation.
    pub(super) receivers: Vec<(usize, Point, Mechanism)>,
    pub(super) origin: Option<GeoPoint>,
    pub(super) depth_km: f64,
    pub(super) grid_km: [f64; 6],
    pub(super) section_km: [f64; 7],
}

impl Scene {
    pub(super) fn new(
        Settings { input, source, coulomb: settings, .. }: &Settings,
        output: &mut Output,
    ) -> Result<Self, Error> {
        if input.source.is_some() && *source != Source::default() {
            return Err(Error::Unusable(
                "the source is given both as a file and as a mechanism: choose one".into(),
            ));
        }
        let read = input
            .source
            .as_ref()
            .map(seis_io::read_stress_source)
            .transpose()?
            .map(|read| read.take(&mut output.warnings));
        let (file, model) = match &read {
            Some(StressSource::Coulomb(file)) => (Some(&**file), None),
            Some(StressSource::Slip(model)) => (None, Some(model)),
            _ => (None, None),
        };
        let rigidity = (settings.rigidity_gpa.map(Stress::gpa))
            .or(file.map(|file| Stress::bar(0.5 * file.young_bar / (1.0 + file.poisson_ratio))))
            .or_else(|| Some(model?.segments.first()?.map.rigidity()));
        let (usual, poisson) =
            (HalfSpace::default(), settings.poisson_ratio.or(file.map(|file| file.poisson_ratio)));
        let medium = HalfSpace::new(
            rigidity.unwrap_or(usual.rigidity()),
            poisson.unwrap_or(usual.poisson_ratio()),
        )?;
        let faults = match (file, model) {
            (Some(file), _) => listed_faults(file)?,
            (_, Some(model)) => model_faults(model, output)?,
            _ => generic_faults(source, &medium, output)?,
        };
        let largest = faults.iter().max_by(|a, b| a.potency_m3().total_cmp(&b.potency_m3()));
        let main = largest.and_then(Dislocation::mechanism).ok_or(seis_focal::Error::NoSource)?;
        let given = settings.receiver;
        let receiver = match (given, settings.optimal) {
            (Some(_), Some(_)) => {
                return Err(Error::Unusable(
                    "both `receiver` and `optimal` are set: choose one".into(),
                ));
            }
            (_, Some(kind)) => Receiver::Optimal(kind),
            _ => Receiver::Given(given.unwrap_or(main)),
        };
        let regional = settings.regional.or(file.and_then(|file| file.regional).map(regional));
        if regional.is_none() && settings.optimal.is_some() {
            output.warn("default_regional_stress", "no regional stress is given, so optimal faults follow Coulomb 3's default compression towards 19°; set `coulomb.regional`");
        }
        let mut receivers = Vec::new();
        for (number, fault) in (1..)
            .zip(file.map_or(&[][..], |file| &file.faults))
            .filter(|(_, fault)| fault.slip == Length::ZERO)
        {
            let rake = fault.rake.unwrap_or(given.unwrap_or(main).rake());
            let centre = Point::new(fault.centre[1], fault.centre[0], fault.centre[2])?;
            receivers.push((
                number,
                centre,
                Mechanism::new(fault.plane.strike(), fault.plane.dip(), rake)?,
            ));
        }

        let potency: f64 = faults.iter().map(Dislocation::potency_m3).sum();
        let [north, east, depth] = [0, 1, 2].map(|axis| {
            faults.iter().map(|fault| fault.centre().as_m()[axis] * fault.potency_m3()).sum::<f64>()
                / potency
                / 1e3
        });
        let corners = || faults.iter().flat_map(Dislocation::corners_m).map(|corner| corner / 1e3);
        let radius = corners()
            .map(|at| (at.x - north).hypot(at.y - east).hypot(at.z - depth))
            .fold(0.0, f64::max);
        let (reach, deepest) =
            (4.0 * radius, corners().map(|at| at.z).fold(0.0, f64::max) + 2.0 * radius);
        // An odd number of steps keeps nodes off the edges of a fault that is centred in the grid.
        let (step, (sin, cos)) = (2.0 * reach / 121.0, main.plane().strike().sin_cos());
        let around = [east - reach, north - reach, east + reach, north + reach, step, step];
        let across = [
            east - reach * cos,
            north + reach * sin,
            east + reach * cos,
            north - reach * sin,
            step,
            deepest,
            step.max(deepest / 200.0),
        ];

        let friction = settings.friction.or(file.map(|file| file.friction)).unwrap_or(0.4);
        let origin =
            settings.origin_deg.map(|[north, east]| GeoPoint::new(north, east)).transpose()?;
        let mut problem = Problem::new(medium, faults, friction)?;
        if let Some(regional) = regional.filter(|_| settings.optimal.is_some()) {
            problem = problem.with_regional(regional)?;
        }
        Ok(Self {
            problem,
            moment_nm: potency * medium.rigidity().as_pa(),
            friction,
            receiver,
            receivers,
            origin: origin
                .or(file.and_then(|file| file.origin))
                .or(model.map(|model| model.hypocentre.epicentre())),
            depth_km: settings.depth_km.or(file.map(|file| file.depth_km)).unwrap_or(depth),
            grid_km: settings.grid_km.or(file.and_then(|file| file.grid_km)).unwrap_or(around),
            section_km: settings
                .section_km
                .or(file.and_then(|file| file.section_km))
                .unwrap_or(across),
        })
    }
}

fn regional(axes: [[f64; 4]; 3]) -> Regional {
    Regional(axes.map(|[trend, plunge, bar, bar_km]| {
        let mut stress =
            PrincipalStress::new(Angle::degrees(trend), Angle::degrees(plunge), Stress::bar(bar));
        stress.gradient_mpa_km = Stress::bar(bar_km).as_mpa();
        stress
    }))
}

fn listed_faults(file: &CoulombFile) -> Result<Vec<Dislocation>, Error> {
    let slipping = (1..).zip(&file.faults).filter(|(_, fault)| fault.slip != Length::ZERO);
    let convert = |(number, fault): (usize, &seis_io::CoulombFault)| {
        Point::new(fault.centre[1], fault.centre[0], fault.centre[2])
            .and_then(|centre| Dislocation::new(centre, fault.plane, fault.length, fault.width))
            .and_then(|rectangle| {
                rectangle.with_slip(fault.slip, fault.rake.unwrap_or(Angle::ZERO))
            })
            .map_err(|error| Error::Unusable(format!("fault {number}: {error}")))
    };
    slipping.map(convert).collect()
}

fn model_faults(model: &SlipModel, output: &mut Output) -> Result<Vec<Dislocation>, Error> {
    let mut faults = Vec::new();
    for segment in &model.segments {
        let rakes = segment.column("RAKE");
        if rakes.is_none() && model.rake.is_none() {
            return Err(Error::Unusable("the slip model states no rake, and the stress depends on it: add RAKE to its header".into()));
        }
        let rake = |index: usize| {
            rakes
                .map(|rakes| Angle::degrees(rakes[index]).wrapped_signed())
                .or(model.rake)
                .unwrap_or(Angle::ZERO)
        };
        let [east, north, depth] = segment.corner.map(Length::as_m);
        let (cells, warnings) = slip_map_faults(&segment.map, [north, east, depth], rake)?;
        faults.extend(cells);
        output.warnings.extend(warnings);
    }
    Ok(faults)
}

fn generic_faults(
    source: &Source,
    medium: &HalfSpace,
    output: &mut Output,
) -> Result<Vec<Dislocation>, Error> {
    let mechanism = source.mechanism.ok_or(Error::Missing {
        what: "the source",
        flag: "FILE, or --mechanism, --mw and --source-depth-km",
    })?;
    let mw = source.mw.ok_or(Error::Missing { what: "the source's magnitude", flag: "--mw" })?;
    let depth_km = source
        .depth_km
        .ok_or(Error::Missing { what: "the source's depth", flag: "--source-depth-km" })?;
    let mut rupture = Rupture::new(mechanism, Moment::from_mw(mw)?, Point::km(0.0, 0.0, depth_km)?);
    rupture.size = source.size_km.map(|[length, width]| (Length::km(length), Length::km(width)));
    rupture.taper_steps = source.taper_steps.unwrap_or(rupture.taper_steps);
    let (faults, warnings) = rupture.faults(medium)?;
    output.warnings.extend(warnings);
    Ok(faults)
}
