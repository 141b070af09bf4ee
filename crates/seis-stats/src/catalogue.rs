use std::collections::HashSet;
use std::sync::Arc;

use seis_core::{Event, GeoPoint, Length, LocationQuality, Time};

/// One event of a [`Catalogue`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quake {
    /// Its place among the events that the catalogue was made from, counted from 0.
    pub index: usize,
    /// Its id.
    pub id: Arc<str>,
    /// The origin time.
    pub time: Time,
    /// The epicentre.
    pub epicentre: Option<GeoPoint>,
    /// The depth below sea level.
    pub depth: Option<Length>,
    /// The magnitude as it was given, on whatever scale.
    pub magnitude: Option<f64>,
    /// The type of event.
    pub kind: Option<Arc<str>>,
    /// How well it is located.
    pub quality: Option<Arc<LocationQuality>>,
}

/// Events in time order. Those at one time keep the order in which they were given.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Catalogue {
    quakes: Vec<Quake>,
    untimed: usize,
}

impl Catalogue {
    /// From events in any order. Those with no time are counted in [`untimed`](Self::untimed).
    /// An event with a moment and no magnitude gets its Mw.
    pub fn new(events: impl IntoIterator<Item = Event>) -> Self {
        let (mut catalogue, mut kinds) = (Self::default(), HashSet::<Arc<str>>::new());
        for (index, event) in events.into_iter().enumerate() {
            let Some(time) = event.time else {
                catalogue.untimed += 1;
                continue;
            };
            let kind = event
                .kind
                .as_deref()
                .map(|kind| kinds.get(kind).cloned().unwrap_or_else(|| kind.into()));
            kinds.extend(kind.clone());
            let magnitude = event
                .magnitude
                .map(|magnitude| magnitude.value())
                .or(event.moment.map(|moment| moment.as_mw()));
            let depth = event.depth.filter(|depth| depth.as_m().is_finite());
            catalogue.quakes.push(Quake {
                index,
                id: event.id.into(),
                time,
                epicentre: event.epicentre,
                depth,
                magnitude,
                kind,
                quality: event.quality.map(Arc::from),
            });
        }
        catalogue.quakes.sort_by_key(|quake| quake.time);
        catalogue
    }

    /// The events.
    pub fn quakes(&self) -> &[Quake] {
        &self.quakes
    }

    /// How many events were left out for having no time.
    pub fn untimed(&self) -> usize {
        self.untimed
    }

    /// The events that pass `keep`.
    pub fn filter(&self, mut keep: impl FnMut(&Quake) -> bool) -> Self {
        Self {
            quakes: self.quakes.iter().filter(|quake| keep(quake)).cloned().collect(),
            untimed: 0,
        }
    }

    /// The largest event; the earliest of equals.
    pub fn largest(&self) -> Option<&Quake> {
        let sized = self.quakes.iter().rev().filter_map(|quake| Some((quake, quake.magnitude?)));
        sized.max_by(|a, b| a.1.total_cmp(&b.1)).map(|largest| largest.0)
    }

    pub(crate) fn forget_magnitude(&mut self, placeholder: f64) {
        self.quakes
            .iter_mut()
            .filter(|quake| quake.magnitude == Some(placeholder))
            .for_each(|quake| quake.magnitude = None);
    }

    /// Days since the first event.
    pub(crate) fn days(&self, quake: &Quake) -> f64 {
        self.quakes.first().map_or(0.0, |first| (quake.time - first.time).as_days())
    }
}

/// The point on the unit sphere.
pub(crate) fn unit_vector(place: GeoPoint) -> [f64; 3] {
    let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
        (place.latitude_deg().to_radians().sin_cos(), place.longitude_deg().to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

pub(crate) const EARTH_RADIUS_KM: f64 = 6371.0;

pub(crate) fn chord_squared(first: [f64; 3], second: [f64; 3]) -> f64 {
    (first[0] - second[0]).powi(2) + (first[1] - second[1]).powi(2) + (first[2] - second[2]).powi(2)
}

/// The chord of the unit sphere under an arc of `radians`.
pub(crate) fn chord_of(radians: f64) -> f64 {
    2.0 * (radians.min(std::f64::consts::PI) / 2.0).sin()
}
