//! The first-order correction for a dipping Moho.
//!
//! A Moho that dips by φ towards a station at distance Δ lies Δ tan φ deeper there than under the
//! source, which delays a mantle wave by Δ tan φ √(1/v₁² − 1/v₂²), with v₁ and v₂ the speeds on
//! either side of it.

use seis_core::Phase;

use crate::Misfit;
use crate::event::{Context, Event, Fit};

/// A fitted dip is drawn towards zero as if it had this standard deviation, about 3°.
const PRIOR_SLOPE: f64 = 0.05;

/// Sets every Moho term, and gives the dip in degrees towards each station that has mantle waves.
pub(crate) fn update(events: &mut [Event<'_>], context: &Context<'_>) -> Vec<Option<f64>> {
    let (problem, waves) =
        (context.problem, [false, true].map(|is_s| context.tables.mantle_wave(is_s)));
    let moho_km = context.tables.extent.moho_km.unwrap_or(f64::NEG_INFINITY);
    let is_crustal =
        |event: &Event<'_>| event.best.as_ref().is_ok_and(|best| best.depth_km < moho_km);
    // The delay of a pick for a slope of one.
    let lever = |channel: usize, fit: &Fit| {
        let channel = &problem.channels[channel];
        let (slowness, delay_s_km) = waves[usize::from(channel.is_s)]?;
        let is_mantle_wave = match channel.phase {
            Phase::Pn | Phase::Sn => true,
            Phase::P | Phase::S => {
                fit.travel.per_depth < 0.0 && fit.travel.per_distance <= slowness
            }
            _ => false,
        };
        is_mantle_wave.then_some((channel.station, fit.distance_km * delay_s_km))
    };
    let mut sums: Vec<Option<(f64, f64)>> = vec![None; problem.stations().len()];
    for (reading, fit) in events.iter().filter(|event| is_crustal(event)).flat_map(Event::picks) {
        let Some((station, lever)) = lever(reading.channel, fit) else { continue };
        let weight = fit.precision().powi(2) * Misfit::Robust.weight(fit.residual_s / fit.error_s);
        let sum = sums[station].get_or_insert((0.0, PRIOR_SLOPE.powi(-2)));
        *sum = (
            sum.0 + weight * lever * (fit.residual_s + fit.moho_term_s),
            sum.1 + weight * lever * lever,
        );
    }
    let dips = &context.settings.moho_dips_deg;
    let slopes: Vec<Option<f64>> = (sums.iter().zip(problem.stations()))
        .map(|(sum, station)| {
            let given = dips.get(&station.name()).or(dips.get(&station.code));
            sum.map(|(pull, total)| given.map_or(pull / total, |dip| dip.to_radians().tan()))
        })
        .collect();
    for event in events {
        let is_crustal = is_crustal(event);
        for (reading, fit) in event.gather.readings.iter().zip(&mut event.fits) {
            let term = lever(reading.channel, fit)
                .filter(|_| is_crustal)
                .and_then(|(station, lever)| Some(slopes[station]? * lever));
            fit.moho_term_s = term.unwrap_or(0.0);
        }
    }
    slopes.into_iter().map(|slope| slope.map(|slope| slope.atan().to_degrees())).collect()
}
