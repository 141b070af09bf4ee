use std::collections::BTreeMap;

use seis_core::{Angle, GeoPoint, LocationQuality, Time, check};
use serde::{Deserialize, Serialize};

use crate::catalogue::{EARTH_RADIUS_KM, chord_of, chord_squared, unit_vector};
use crate::{Catalogue, Error, Quake};

/// Which events are wanted. Every limit is inclusive, and an event that lacks what a rule tests fails it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Selection {
    /// The earliest time.
    pub start: Option<Time>,
    /// The latest time.
    pub end: Option<Time>,
    /// South, north, west and east. A west greater than the east crosses the date line.
    pub box_deg: Option<[f64; 4]>,
    /// The corners of a polygon as latitude and longitude, joined by lines that are straight in those.
    pub polygon_deg: Vec<[f64; 2]>,
    /// A circle.
    pub circle: Option<Circle>,
    /// The least and the greatest depth.
    pub depth_km: Option<[f64; 2]>,
    /// The least and the greatest magnitude, as given and not binned.
    pub magnitude: Option<[f64; 2]>,
    /// The types of event, such as `quarry blast`, or `all`. By default the earthquakes, and events of no stated type.
    pub kinds: Vec<String>,
    /// The widest azimuthal gap.
    pub max_gap_deg: Option<f64>,
    /// The fewest picks.
    pub min_picks: Option<u32>,
    /// The greatest root-mean-square residual.
    pub max_rms_s: Option<f64>,
    /// The greatest error of the epicentre.
    pub max_horizontal_error_km: Option<f64>,
    /// The greatest error of the depth.
    pub max_depth_error_km: Option<f64>,
    /// The greatest spread of the epicentre over an ensemble of models.
    pub max_epistemic_radius_km: Option<f64>,
}

/// The places within a distance of a centre.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Circle {
    /// The centre's latitude.
    pub latitude_deg: f64,
    /// Its longitude.
    pub longitude_deg: f64,
    /// The radius.
    pub radius_km: f64,
}

/// What a [`Selection`] kept, and what it did not.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Selected {
    /// The events that passed.
    pub catalogue: Catalogue,
    /// How many failed each rule; an event counts under the first that it fails.
    pub left_out: BTreeMap<String, usize>,
}

fn within(value: Option<f64>, range: Option<[f64; 2]>) -> bool {
    range.is_none_or(|[low, high]| value.is_some_and(|value| (low..=high).contains(&value)))
}

/// Even-odd crossings, with longitudes taken the short way round from corner to corner.
fn is_inside(place: GeoPoint, corners: &[[f64; 2]]) -> bool {
    let turn = |from: f64, to: f64| Angle::degrees(to - from).wrapped_signed().as_degrees();
    let (mut x, mut is_inside) = (turn(place.longitude_deg(), corners[0][1]), false);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let ((y, next_y), next_x) = (
            (from[0] - place.latitude_deg(), to[0] - place.latitude_deg()),
            x + turn(from[1], to[1]),
        );
        let cross = x * next_y - next_x * y;
        if cross == 0.0 && x * next_x + y * next_y <= 0.0 {
            return true;
        }
        is_inside ^= (y > 0.0) != (next_y > 0.0) && (cross > 0.0) == (next_y > y);
        x = next_x;
    }
    is_inside
}

impl Selection {
    fn validate(&self) -> Result<(), Error> {
        for (name, range) in [
            ("depth_km", self.depth_km),
            ("magnitude", self.magnitude),
            ("the box's latitudes", self.box_deg.map(|edges| [edges[0], edges[1]])),
        ] {
            if let Some([low, high]) = range {
                check::at_least(
                    &format!("the upper end of {name}"),
                    high,
                    check::finite(&format!("the lower end of {name}"), low)?,
                )?;
            }
        }
        let box_corners = self
            .box_deg
            .into_iter()
            .flat_map(|[south, north, west, east]| [[south, west], [north, east]]);
        box_corners
            .chain(self.polygon_deg.iter().copied())
            .try_for_each(|[latitude, longitude]| GeoPoint::new(latitude, longitude).map(drop))?;
        if !self.polygon_deg.is_empty() {
            check::at_least(
                "number of corners of the polygon",
                self.polygon_deg.len() as f64,
                3.0,
            )?;
        }
        Ok(())
    }

    fn is_of_kind(&self, quake: &Quake) -> bool {
        let kind = quake.kind.as_deref().unwrap_or("earthquake");
        let is_earthquake = ["earthquake", "eq", "not reported"].contains(&kind);
        let is_named = |wanted: &String| {
            wanted.eq_ignore_ascii_case("all")
                || wanted.replace('_', " ").eq_ignore_ascii_case(if is_earthquake {
                    "earthquake"
                } else {
                    kind
                })
        };
        if self.kinds.is_empty() { is_earthquake } else { self.kinds.iter().any(is_named) }
    }

    fn is_well_located(&self, quake: &Quake) -> bool {
        let LocationQuality {
            gap_deg,
            picks,
            rms_s,
            horizontal_error_km,
            depth_error_km,
            epistemic_radius_km,
            ..
        } = quake.quality.as_deref().copied().unwrap_or_default();
        let limits = [
            (gap_deg, self.max_gap_deg),
            (rms_s, self.max_rms_s),
            (horizontal_error_km, self.max_horizontal_error_km),
            (depth_error_km, self.max_depth_error_km),
            (epistemic_radius_km, self.max_epistemic_radius_km),
        ];
        limits.into_iter().all(|(value, most)| within(value, most.map(|most| [0.0, most])))
            && self.min_picks.is_none_or(|least| picks >= Some(least))
    }

    /// The events of `catalogue` that pass every rule. If none does, the error says which rules left them out.
    pub fn apply(&self, catalogue: &Catalogue) -> Result<Selected, Error> {
        self.validate()?;
        let around = |circle: Circle| {
            Ok::<_, Error>((
                unit_vector(GeoPoint::new(circle.latitude_deg, circle.longitude_deg)?),
                chord_of(check::positive("radius_km", circle.radius_km)? / EARTH_RADIUS_KM),
            ))
        };
        let circle = self.circle.map(around).transpose()?;
        let is_in_place = |place: GeoPoint| {
            let in_box = |[south, north, west, east]: [f64; 4]| {
                let span =
                    if east - west >= 360.0 { 360.0 } else { (east - west).rem_euclid(360.0) };
                (south..=north).contains(&place.latitude_deg())
                    && (place.longitude_deg() - west).rem_euclid(360.0) <= span
            };
            self.box_deg.is_none_or(in_box)
                && (self.polygon_deg.is_empty() || is_inside(place, &self.polygon_deg))
                && circle.is_none_or(|(centre, chord)| {
                    chord_squared(centre, unit_vector(place)) <= chord * chord
                })
        };
        let has_region = self.box_deg.is_some() || !self.polygon_deg.is_empty() || circle.is_some();
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        let selected = catalogue.filter(|quake| {
            let rules = [
                ("type", self.is_of_kind(quake)),
                (
                    "time",
                    self.start.is_none_or(|start| quake.time >= start)
                        && self.end.is_none_or(|end| quake.time <= end),
                ),
                ("place", !has_region || quake.epicentre.is_some_and(is_in_place)),
                ("depth", within(quake.depth.map(|depth| depth.as_km()), self.depth_km)),
                ("magnitude", within(quake.magnitude, self.magnitude)),
                ("location quality", self.is_well_located(quake)),
            ];
            rules
                .into_iter()
                .find(|rule| !rule.1)
                .map(|(name, _)| *counts.entry(name).or_default() += 1)
                .is_none()
        });
        counts.extend(Some(("no time", catalogue.untimed())).filter(|untimed| untimed.1 > 0));
        if selected.quakes().is_empty() {
            let reasons: Vec<String> = counts
                .iter()
                .map(|(rule, count)| format!("{count} are left out by {rule}"))
                .collect();
            return Err(Error::EmptySelection {
                total: counts.values().sum(),
                reasons: if reasons.is_empty() {
                    "none is left".into()
                } else {
                    reasons.join(", ")
                },
            });
        }
        Ok(Selected {
            catalogue: selected,
            left_out: counts.into_iter().map(|(rule, count)| (rule.into(), count)).collect(),
        })
    }
}
