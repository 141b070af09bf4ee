//! The random choices of a scenario. A pair of numbers is the range that a value is drawn from.

use std::f64::consts::{PI, TAU};

use seis_core::{
    Angle, FaultGrid, Frequency, GeoPoint, Hypocentre, Length, Material, Mechanism, Moment,
    Seconds, Seed, Speed, Stream, Time, VelocityModel, VelocityNode, Wave,
};
use seis_earth::random_rupture::{Patch, Recipe};

use super::coda::Coda;
use super::scene::{Egf, Scene, stations};
use super::{Complication, Kind, Scenario, Truth};
use crate::Error;

type Range = [f64; 2];

const COMPLICATED_SHARE: f64 = 0.3;
const CELLS: [usize; 2] = [64, 40];
const STRESS_DROP_MPA: Range = [1.5, 30.0];
/// The share of the fault's rectangle that slips by over a fifth of the peak, with one patch and with several.
const FILLED_SHARE: [f64; 2] = [0.7, 0.5];
/// The thickness of the brittle crust limits the width.
const MAX_WIDTH_KM: f64 = 15.0;
const SPEED_OVER_VS: Range = [0.5, 0.92];
const RISE_OVER_DURATION: Range = [0.08, 0.4];
const EGF_SMALLER_BY: Range = [1.3, 2.2];
const EGF_OFFSET_OVER_LENGTH: Range = [0.0, 0.15];
const EGF_ROTATION_DEG: Range = [0.0, 10.0];
/// The k of the EGF's corner, k Vs / radius (Kaneko & Shearer 2014).
const EGF_CORNER_FACTOR: f64 = 0.26;
const PLANE_ERROR_DEG: Range = [5.0, 15.0];
const CODA_ENERGY: Range = [0.2, 1.0];

/// What depends on the [`Kind`].
struct Scale {
    mw: Range,
    stations: Range,
    distance_km: Range,
    /// The depth of the fault's upper edge.
    top_km: Range,
    origin_error_s: f64,
    coda_decay_s: Range,
    coda_corner_hz: f64,
}

impl Kind {
    fn scale(self) -> Scale {
        let local = Scale {
            mw: [4.4, 5.2],
            stations: [12.0, 21.0],
            distance_km: [11.0, 69.0],
            top_km: [4.0, 13.0],
            origin_error_s: 0.1,
            coda_decay_s: [0.8, 2.5],
            coda_corner_hz: 1.0,
        };
        match self {
            Self::Moderate => local,
            Self::Small => Scale { mw: [3.5, 4.3], distance_km: [10.0, 62.0], ..local },
            Self::Regional => Scale {
                mw: [5.8, 6.5],
                stations: [20.0, 34.0],
                distance_km: [75.0, 405.0],
                top_km: [1.5, 7.0],
                origin_error_s: 0.3,
                coda_decay_s: [4.0, 10.0],
                coda_corner_hz: 0.3,
            },
        }
    }
}

struct Dice(Stream);

impl Dice {
    fn within(&mut self, [low, high]: Range) -> f64 {
        self.0.between(low, high)
    }

    /// Uniform in the logarithm.
    fn log_within(&mut self, range: Range) -> f64 {
        self.within(range.map(f64::ln)).exp()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.0.uniform() < share
    }

    fn sign(&mut self) -> f64 {
        if self.chance(0.5) { 1.0 } else { -1.0 }
    }

    fn complications(&mut self) -> Vec<Complication> {
        use Complication::{Coda, FewStations, Gap, NoModel, Patches, WrongModel, WrongPlane};
        let mut drawn = Vec::new();
        for forms in
            [[NoModel, WrongModel], [Coda; 2], [WrongPlane; 2], [Patches; 2], [FewStations, Gap]]
        {
            if self.chance(COMPLICATED_SHARE) {
                drawn.push(forms[self.0.index(2)]);
            }
        }
        drawn
    }

    /// A slow cover, three layers of crust, and the mantle.
    fn crust(&mut self) -> Result<VelocityModel, Error> {
        // The top in km, Vs in km/s, Vp / Vs and Qs.
        let layers: [[Range; 4]; 5] = [
            [[0.0, 0.0], [2.3, 2.9], [1.7, 1.9], [60.0, 150.0]],
            [[1.0, 3.5], [3.15, 3.5], [1.68, 1.78], [200.0, 450.0]],
            [[9.0, 15.0], [3.5, 3.7], [1.7, 1.78], [300.0, 600.0]],
            [[18.0, 24.0], [3.7, 4.0], [1.72, 1.8], [400.0, 700.0]],
            [[27.0, 44.0], [4.35, 4.65], [1.74, 1.8], [400.0, 800.0]],
        ];
        let mut tops = Vec::new();
        for layer in layers {
            let [top_km, vs, ratio, qs] = layer.map(|range| self.within(range));
            let material =
                Material::new(Speed::km_s(rounded(vs * ratio)), Speed::km_s(rounded(vs)))?
                    .with_quality(2.0 * qs.round(), qs.round())?;
            tops.push(VelocityNode { depth: Length::km(rounded(top_km)), material });
        }
        Ok(VelocityModel::from_layers(&tops)?)
    }

    /// Strike-slip, thrust or normal faulting, in whole degrees.
    fn mechanism(&mut self) -> Result<Mechanism, Error> {
        let (dip, rake) = if self.chance(0.5) {
            (self.within([70.0, 90.0]), 90.0 + 90.0 * self.sign())
        } else {
            (self.within([30.0, 60.0]), 90.0 * self.sign())
        };
        let (strike, rake) = (self.within([0.0, 359.0]), rake + self.within([-20.0, 20.0]));
        let rake = Angle::degrees(rake).wrapped_signed().as_degrees();
        Ok(Mechanism::from_degrees(strike.round(), dip.round(), rake.round())?)
    }

    fn wrong_plane(&mut self, mechanism: Mechanism) -> Result<Mechanism, Error> {
        let [strike, dip] =
            [(); 2].map(|()| Angle::degrees((self.sign() * self.within(PLANE_ERROR_DEG)).round()));
        let plane = mechanism.plane();
        // A dip past the vertical would turn the strike round, and with it the sign of every position.
        let dip = if (plane.dip() + dip).as_degrees() > 90.0 { -dip } else { dip };
        Ok(Mechanism::new(
            (plane.strike() + strike).wrapped(),
            plane.dip() + dip,
            mechanism.rake(),
        )?)
    }

    /// One patch that fills the `grid`, or several along strike on a weak one that does.
    fn patches(&mut self, grid: &FaultGrid, count: usize) -> Vec<Patch> {
        let (length, width, nucleation) = (grid.length(), grid.width(), grid.nucleation());
        let whole = Patch {
            centre: [length / 2.0 - nucleation.0, width / 2.0 - nucleation.1],
            size: [length, width],
            squareness: self.within([2.5, 6.0]),
            weight: 0.15,
        };
        let mut patches = vec![whole];
        for index in (0..count).filter(|_| count > 1) {
            let (along, across) = (length / count as f64, self.within([0.6, 1.0]));
            let off_centre = width * ((1.0 - across) * self.within([-0.5, 0.5]));
            patches.push(Patch {
                centre: [along * (index as f64 + 0.5) - nucleation.0, whole.centre[1] + off_centre],
                size: [along, width * across],
                squareness: self.within([2.0, 3.0]),
                weight: self.within([0.55, 1.0]),
            });
        }
        patches
    }

    fn recipe(
        &mut self,
        (mw, mechanism): (f64, Mechanism),
        (is_bilateral, has_patches): (bool, bool),
        scale: &Scale,
        model: &VelocityModel,
    ) -> Result<Recipe, Error> {
        let moment = Moment::from_mw(mw)?;
        let radius_km = crack_radius_km(moment, self.log_within(STRESS_DROP_MPA));
        let area_km2 = PI * radius_km.powi(2) / FILLED_SHARE[usize::from(has_patches)];
        let aspect = self.log_within(if has_patches { [1.6, 3.2] } else { [1.0, 2.6] });
        let width_km = (area_km2 / aspect).sqrt().min(MAX_WIDTH_KM);
        let (length, width) = (Length::km(area_km2 / width_km), Length::km(width_km));

        let from_middle = self.within(if is_bilateral { [0.0, 0.1] } else { [0.3, 0.42] });
        let (along, down) = (0.5 + self.sign() * from_middle, self.within([0.25, 0.8]));
        let grid = FaultGrid::new(mechanism.plane(), length, width, CELLS[0], CELLS[1])?
            .with_nucleation(length * along, width * down)?;
        let below_top_km = width_km * down * mechanism.plane().dip().sin_cos().0;
        let depth = Length::km(rounded(self.within(scale.top_km) + below_top_km));
        let speed = model.at(depth).vs() * self.within(SPEED_OVER_VS);
        let duration = length * (0.5 + from_middle) / speed;
        let count = if has_patches { 2 + self.0.index(2) } else { 1 };
        Ok(Recipe {
            grid,
            depth,
            rake: mechanism.rake(),
            moment,
            patches: self.patches(&grid, count),
            slip_roughness: self.within([0.3, 0.5]),
            speed,
            front_roughness: self.within([0.008, 0.025]),
            rise_time: duration * self.within(RISE_OVER_DURATION),
            rounding: self.within([0.25, 0.5]),
        })
    }

    fn egf(
        &mut self,
        mw: f64,
        mechanism: Mechanism,
        length: Length,
        vs: Speed,
    ) -> Result<Egf, Error> {
        let (plane, mw) = (mechanism.plane(), rounded(mw - self.within(EGF_SMALLER_BY)));
        let (down, along) = self.within([0.0, TAU]).sin_cos();
        let way = plane.along_strike() * along
            + plane.down_dip() * down
            + plane.normal() * self.within([-0.3, 0.3]);
        let offset = way.normalize() * length.as_m() * self.within(EGF_OFFSET_OVER_LENGTH);

        let axis = plane.normal().map(|_| self.0.normal()).normalize();
        let (sin, cos) = self.within(EGF_ROTATION_DEG).to_radians().sin_cos();
        let [normal, slip] = [plane.normal(), mechanism.slip()]
            .map(|v| v * cos + axis.cross(&v) * sin + axis * axis.dot(&v) * (1.0 - cos));
        let radius_km = crack_radius_km(Moment::from_mw(mw)?, self.log_within(STRESS_DROP_MPA));
        Ok(Egf {
            offset: [offset.x, offset.y, offset.z].map(Length::m),
            mechanism: Mechanism::from_vectors(normal, slip)?,
            mw,
            corner_hz: EGF_CORNER_FACTOR * vs.as_km_s() / radius_km,
        })
    }

    /// Azimuths in degrees and distances in km. Each station strays from an even spacing by up to one place.
    fn network(&mut self, scale: &Scale, complications: &[Complication]) -> Vec<(f64, f64)> {
        let has = |complication| complications.contains(&complication);
        let count = self
            .within(if has(Complication::FewStations) { [6.0, 10.0] } else { scale.stations })
            .floor();
        let arc = 360.0 - if has(Complication::Gap) { self.within([150.0, 200.0]) } else { 0.0 };
        let first = self.within([0.0, 360.0]);
        let place = |index: usize| {
            let share = ((index as f64 + self.within([-0.5, 1.5])) / count).abs();
            let share = share.min(2.0 - share);
            ((first + arc * share) % 360.0, self.within(scale.distance_km))
        };
        (0..count as usize).map(place).collect()
    }
}

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// From Δσ = (7/16) M₀ / r³.
fn crack_radius_km(moment: Moment, stress_drop_mpa: f64) -> f64 {
    (7.0 / 16.0 * moment.as_nm() / (1e6 * stress_drop_mpa)).cbrt() / 1e3
}

pub(super) fn scenario(seed: Seed, index: u64) -> Result<Scenario, Error> {
    let kind = [Kind::Regional, Kind::Moderate, Kind::Small][(index % 3) as usize];
    let is_bilateral = index / 3 % 3 == 2;
    let (seed, scale) = (seed.child(index), kind.scale());
    let mut dice = Dice(seed.stream(0));
    let complications = dice.complications();
    let has = |complication| complications.contains(&complication);

    let (model, mw, mechanism) = (dice.crust()?, rounded(dice.within(scale.mw)), dice.mechanism()?);
    let shape = (is_bilateral, has(Complication::Patches));
    let recipe = dice.recipe((mw, mechanism), shape, &scale, &model)?;
    let hypocentre = Hypocentre::new(GeoPoint::new(45.0, 15.0)?, recipe.depth)?;
    // The slip spans about nine tenths of the grid.
    let mut egf =
        dice.egf(mw, mechanism, recipe.grid.length() * 0.9, model.at(recipe.depth).vs())?;
    if (recipe.depth + egf.offset[2]).as_km() < scale.top_km[0] {
        egf.offset = egf.offset.map(|way| -way);
    }
    let days = [Time::from_date(2020, 1, 1)?, Time::from_date(2020, 1, 2)?];
    let noon = Seconds::new(12.0 * 3600.0);
    let scene = Scene {
        rupture: recipe.draw(&model, &mut dice.0)?,
        model,
        hypocentre,
        egf,
        stations: stations(hypocentre, &dice.network(&scale, &complications))?,
        origins: days.map(|day| (day + noon, Seconds::new(scale.origin_error_s * dice.0.normal()))),
        coda: has(Complication::Coda).then(|| Coda {
            energy: dice.log_within(CODA_ENERGY),
            decay_s: dice.within(scale.coda_decay_s),
            corner_hz: scale.coda_corner_hz,
        }),
        noise_db: dice.within([-3.0, 6.0]),
        min_rate_hz: 0.0,
        seed: seed.child(1),
    };

    let listed =
        if has(Complication::WrongPlane) { dice.wrong_plane(mechanism)? } else { mechanism };
    let given_model = match (has(Complication::NoModel), has(Complication::WrongModel)) {
        (true, _) => None,
        (_, true) => Some(dice.crust()?),
        _ => Some(scene.model.clone()),
    };
    let (p, s) = (scene.body_wave_astfs(Wave::P)?, scene.body_wave_astfs(Wave::S)?);
    let truth = Truth {
        kind: Some(kind),
        complications,
        bilateral: Some(is_bilateral),
        ..Truth::of(&scene, mw, mechanism, [&p, &s])?
    };
    let mut astfs = [p, s].concat();
    if kind == Kind::Regional {
        astfs.extend(scene.love_astfs(Frequency::hz(truth.s_corner_hz))?);
    }
    Ok(Scenario { events: scene.events(mw, listed)?, scene, given_model, astfs, truth })
}
