//! The twin's stations and earthquakes.

use seis_core::{Angle, Event, GeoPoint, Length, Magnitude, Seconds, Seed, Station, Time};

use crate::Error;

pub(super) const B_VALUE: f64 = 1.07;
pub(super) const COMPLETENESS: f64 = 1.3;
pub(super) const OMORI_P: f64 = 1.2;
pub(super) const OMORI_C_DAYS: f64 = 0.2;
pub(super) const DAY_S: f64 = 86_400.0;
const DAYS: f64 = 200.0;
const AFTERSHOCKS: usize = 1500;

/// The azimuth and distance of each station from the mainshock, and its elevation in m. The network
/// is invented, but like the real one it is sparse towards the sea and has none closer than 15 km.
const NETWORK: [(f64, f64, f64); 18] = [
    (265.0, 15.0, 110.0),
    (120.0, 21.0, 620.0),
    (340.0, 26.0, 890.0),
    (240.0, 44.0, 20.0),
    (160.0, 43.0, 280.0),
    (70.0, 39.0, 950.0),
    (185.0, 49.0, 60.0),
    (305.0, 62.0, 140.0),
    (110.0, 73.0, 640.0),
    (15.0, 88.0, 630.0),
    (145.0, 96.0, 700.0),
    (290.0, 105.0, 90.0),
    (55.0, 112.0, 820.0),
    (255.0, 118.0, 180.0),
    (325.0, 150.0, 760.0),
    (130.0, 172.0, 60.0),
    (350.0, 205.0, 240.0),
    (300.0, 240.0, 350.0),
];
/// The station to the north-northwest, and the day after the mainshock on which it starts.
pub(super) const LATE_STATION: (usize, f64) = (2, 12.0);

/// The share of the events in each group, its centre east, north and down from the mainshock's
/// epicentre, and its length in km.
const GROUPS: [(f64, [f64; 3], f64); 4] = [
    (0.5, [-1.0, 1.5, 22.0], 1.8),
    (0.25, [-9.0, 7.0, 19.0], 1.1),
    (0.15, [6.5, -1.5, 15.0], 0.8),
    (0.1, [-5.0, -5.5, 11.0], 0.6),
];
const STRIKE_DEG: f64 = 300.0;
const DIP_DEG: f64 = 35.0;

pub(super) fn mainshock() -> Result<(GeoPoint, Time), Error> {
    Ok((GeoPoint::new(43.066, 18.185)?, Time::from_civil(2022, 4, 22, 21, 7, 48.6)?))
}

pub(super) fn stations() -> Result<Vec<Station>, Error> {
    let centre = mainshock()?.0;
    let station = |(index, &(azimuth, km, metres)): (usize, &(f64, f64, f64))| {
        let position = centre.moved(Angle::degrees(azimuth), Length::km(km))?;
        let mut station = Station::new("SY", &format!("B{:02}", index + 1), position);
        station.elevation = Length::m(metres);
        Ok(station)
    };
    NETWORK.iter().enumerate().map(station).collect()
}

/// The mainshock, and aftershocks on four dipping patches that follow the laws of Omori and of
/// Gutenberg and Richter. Below the completeness ever fewer are detected.
pub(super) fn events(seed: Seed) -> Result<Vec<Event>, Error> {
    let ((centre, start), mut random) = (mainshock()?, seed.stream(0));
    let mut quakes = vec![(0.0, 6.0, [0.0, 0.0, 22.0])];
    let ((east, north), (sink, reach)) =
        (STRIKE_DEG.to_radians().sin_cos(), DIP_DEG.to_radians().sin_cos());
    while quakes.len() <= AFTERSHOCKS {
        let magnitude = 0.45 - (1.0 - random.uniform()).log10() / B_VALUE;
        let missing = (COMPLETENESS - 0.05 - magnitude).max(0.0);
        if magnitude > 5.0 || random.uniform() > 10f64.powf(-3.0 * missing) {
            continue;
        }
        let [first, last] = [0.0, DAYS].map(|day| (day + OMORI_C_DAYS).powf(1.0 - OMORI_P));
        let day = (first + random.uniform() * (last - first)).powf((1.0 - OMORI_P).recip())
            - OMORI_C_DAYS;
        let mut lot = random.uniform();
        let holds_lot = |group: &(f64, [f64; 3], f64)| {
            lot -= group.0;
            lot < 0.0
        };
        let (_, [x, y, z], length) = GROUPS.into_iter().find(holds_lot).unwrap_or(GROUPS[0]);
        let [along, down_dip, off] = [length, 0.6 * length, 0.15].map(|km| km * random.normal());
        let across = down_dip * reach - off * sink;
        let place = [
            x + along * east + across * north,
            y + along * north - across * east,
            z + down_dip * sink + off * reach,
        ];
        quakes.push((day, (10.0 * magnitude).round() / 10.0, place));
    }
    quakes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let event = |(index, (day, magnitude, [x, y, z])): (usize, (f64, f64, [f64; 3]))| {
        let mut event = Event::new(&(index + 1).to_string());
        (event.time, event.depth) = (Some(start + Seconds::new(day * DAY_S)), Some(Length::km(z)));
        event.epicentre = Some(centre.offset(Length::km(x), Length::km(y))?);
        event.magnitude = Some(Magnitude::new(magnitude, "ML")?);
        Ok(event)
    };
    quakes.into_iter().enumerate().map(event).collect()
}
