//! The mainshock, the decay of its aftershocks, and what is still to come.

use std::ops::Range;

use seis_core::summary::mean;
use seis_core::{Estimate, GeoPoint, Observer, Seconds, Time, Warning};
use serde::{Deserialize, Serialize};

use super::Solution;
use crate::catalogue::{EARTH_RADIUS_KM, chord_of, chord_squared, unit_vector};
use crate::cluster::Windows;
use crate::magnitude::bin;
use crate::omori::{self, Rate, ReasenbergJones};
use crate::{Catalogue, Error, Selection, Settings, etas};

/// Early events are missing where their mean magnitude is this many standard errors too high.
const SIGNIFICANT: f64 = 3.0;
const MOST_RATES: usize = 2000;

/// The event whose aftershocks are studied.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mainshock {
    /// Its place among the events that the catalogue was made from.
    pub index: usize,
    /// Its id.
    pub id: String,
    /// Its origin time.
    pub time: Time,
    /// Its magnitude.
    pub magnitude: f64,
    /// Its latitude and longitude.
    pub epicentre_deg: Option<[f64; 2]>,
    /// Its depth.
    pub depth_km: Option<f64>,
}

/// The decay of the aftershocks at and above Mc.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Aftershocks {
    /// The modified Omori law.
    #[serde(flatten)]
    pub fit: omori::Fit,
    /// How near the mainshock they lie.
    pub radius_km: f64,
    /// Until when small ones are missing; `None` if none are seen to be.
    pub incomplete_until_days: Option<f64>,
    /// The observed rates.
    pub rates: Vec<Rate>,
    /// The b-value that carries the forecast to larger magnitudes: b-positive where there is one.
    pub forecast_b: f64,
    /// The productivity a of Reasenberg & Jones (1989).
    pub reasenberg_jones_a: f64,
    /// What the law expects after the end of the fit.
    pub forecasts: Vec<Forecast>,
}

/// The aftershocks of one size and more that are expected in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The length of the period.
    pub days: f64,
    /// The least magnitude.
    pub magnitude: f64,
    /// Their expected number. The interval holds the errors of the law and of b.
    pub expected: Estimate,
    /// The probability of one or more, if they come independently.
    pub probability: Estimate,
}

/// The ETAS model beside the Omori law, on the same events.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Triggering {
    /// The ETAS model.
    #[serde(flatten)]
    pub fit: etas::Fit,
    /// The least magnitude of those events.
    pub min_magnitude: f64,
    /// The Omori law for them. The lower AIC is the better model.
    pub omori: Option<omori::Fit>,
}

pub(super) fn mainshock(
    whole: &Catalogue,
    selected: &Catalogue,
    settings: &Settings,
) -> Option<Mainshock> {
    let open_start = Selection { start: None, ..settings.selection.clone() };
    let earlier_too = settings.selection.start.and_then(|start| {
        let reaches = |quake: &crate::Quake| {
            settings.aftershocks.mainshock_time.is_some()
                || quake.magnitude.is_some_and(|magnitude| {
                    quake.time + Windows::GardnerKnopoff.at(magnitude).1 >= start
                })
        };
        Some(open_start.apply(whole).ok()?.catalogue.filter(reaches))
    });
    let candidates = earlier_too.as_ref().unwrap_or(selected);
    let main = match settings.aftershocks.mainshock_time {
        Some(time) => candidates
            .quakes()
            .iter()
            .filter(|quake| quake.magnitude.is_some())
            .min_by_key(|quake| (quake.time.unix_nanos() - time.unix_nanos()).abs())?,
        None => candidates.largest()?,
    };
    let epicentre_deg = main.epicentre.map(|place| [place.latitude_deg(), place.longitude_deg()]);
    Some(Mainshock {
        index: main.index,
        id: main.id.to_string(),
        time: main.time,
        magnitude: main.magnitude?,
        epicentre_deg,
        depth_km: main.depth.map(|depth| depth.as_km()),
    })
}

/// The end of the opening run of windows whose magnitudes are too large on average.
fn incomplete_until(events: &[(f64, f64)], mc: f64, width: f64) -> Option<f64> {
    let excess = |events: &[(f64, f64)]| {
        mean(&events.iter().map(|event| event.1 - mc + width / 2.0).collect::<Vec<_>>())
    };
    let (late, size) = (excess(&events[events.len() / 2..])?, (events.len() / 40).max(30));
    let limit = late * (1.0 + SIGNIFICANT * (1.0 / size as f64 + 2.0 / events.len() as f64).sqrt());
    let is_short = |window: &&[(f64, f64)]| excess(window).is_some_and(|excess| excess > limit);
    events[..events.len() / 2]
        .chunks_exact(size)
        .take_while(is_short)
        .last()?
        .last()
        .map(|event| event.0)
}

fn forecasts(
    fit: &omori::Fit,
    b: Estimate,
    mc: f64,
    main: &Mainshock,
    settings: &Settings,
) -> Result<Vec<Forecast>, Error> {
    let larger = ((mc + 0.5).ceil() as i32..=main.magnitude.ceil() as i32).map(f64::from);
    let mut forecasts = Vec::new();
    for &days in &settings.aftershocks.forecast_days {
        let count =
            fit.expected(Seconds::days(fit.end_days)..Seconds::days(fit.end_days + days))?;
        for magnitude in [mc].into_iter().chain(larger.clone()) {
            let per_b = std::f64::consts::LN_10 * (magnitude - mc);
            let (value, factor) = (
                count.value * (-b.value * per_b).exp(),
                (count.high / count.value).ln().hypot(per_b * (b.high - b.low) / 2.0).exp(),
            );
            let expected = Estimate::new(value, value / factor, value * factor, count.level);
            forecasts.push(Forecast {
                days,
                magnitude,
                expected,
                probability: expected.map(|count| -(-count).exp_m1()),
            });
        }
    }
    Ok(forecasts)
}

fn triggering(
    events: &[(f64, f64)],
    main: &Mainshock,
    period: Range<Seconds>,
    mc: f64,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Triggering, Error> {
    let above = |least: f64| events.iter().copied().filter(move |event| event.1 >= least);
    let mut min_magnitude = mc;
    while above(min_magnitude).count() > settings.aftershocks.etas_max_events {
        min_magnitude = bin(min_magnitude + settings.bin_width, settings.bin_width);
    }
    let reference = bin(main.magnitude, settings.bin_width);
    let problem = etas::Problem::new(
        [(0.0, reference)].into_iter().chain(above(min_magnitude)).collect(),
        period.clone(),
        reference,
    )?;
    Ok(Triggering {
        fit: etas::fit(&problem, settings.level, observer)?,
        min_magnitude,
        omori: omori::fit(problem.scored_days(), period, settings.level).ok(),
    })
}

pub(super) fn add(
    solution: &mut Solution,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let (Some(main), wanted, mc) =
        (&solution.mainshock, &settings.aftershocks, bin(solution.mc.used, settings.bin_width))
    else {
        return Ok(());
    };
    let radius_km =
        wanted.radius_km.unwrap_or(Windows::GardnerKnopoff.at(main.magnitude).0.as_km());
    let centre = main
        .epicentre_deg
        .map(|[latitude, longitude]| GeoPoint::new(latitude, longitude))
        .transpose()?
        .map(unit_vector);
    let is_near = |place: Option<GeoPoint>| {
        centre.zip(place).is_none_or(|(centre, place)| {
            chord_squared(centre, unit_vector(place)).sqrt()
                <= chord_of(radius_km / EARTH_RADIUS_KM)
        })
    };
    let after = |time: Time| (time - main.time).as_days();
    let later = solution
        .catalogue
        .quakes()
        .iter()
        .filter(|quake| quake.time > main.time && is_near(quake.epicentre));
    let events: Vec<(f64, f64)> = later
        .filter_map(|quake| Some((after(quake.time), bin(quake.magnitude?, settings.bin_width))))
        .filter(|event| event.1 >= mc)
        .collect();

    let incomplete_until_days = incomplete_until(&events, mc, settings.bin_width);
    let recorded_from = settings.selection.start.map_or(0.0, |start| after(start).max(0.0));
    let start = wanted.start_days.or(incomplete_until_days).unwrap_or(0.0).max(recorded_from);
    // A period that runs past the records would count their end as a lull.
    let last_day = solution.catalogue.quakes().last().map_or(0.0, |last| after(last.time));
    let period = Seconds::days(start)..Seconds::days(wanted.end_days.unwrap_or(last_day));
    if let Some(until) = incomplete_until_days {
        let effect = if start >= until {
            "the decay is fitted from then on"
        } else {
            "the decay is fitted through them, so c is too large"
        };
        solution.warnings.push(Warning::new(
            "early_aftershocks_missing",
            format!("small aftershocks are missing for the first {until:.3} days; {effect}"),
        ));
    }
    let days: Vec<f64> = events.iter().map(|event| event.0).collect();
    let fit = match crate::error::at_least("an Omori fit", days.len(), 2)
        .and_then(|()| omori::fit(&days, period.clone(), settings.level))
    {
        Ok(fit) => fit,
        Err(error) => {
            solution.warnings.push(Warning::new(
                "no_omori_fit",
                format!("after event {}, of magnitude {:.1}: {error}", main.id, main.magnitude),
            ));
            return Ok(());
        }
    };
    if fit.residuals.p_value < 0.01 {
        let message = "one Omori law does not describe these aftershocks (later bursts, or a background), so its intervals and the forecast are too narrow";
        solution.warnings.push(Warning::new("omori_poor_fit", message));
    }
    if wanted.etas_max_events > 0 {
        solution.etas = triggering(&events, main, period, mc, settings, observer)
            .map_err(|error| solution.warnings.push(Warning::new("no_etas_fit", error.to_string())))
            .ok();
        solution.warnings.extend(solution.etas.iter().flat_map(|etas| etas.fit.warnings.clone()));
    }
    let b = solution.b_positive.unwrap_or(solution.b);
    solution.omori = Some(Aftershocks {
        radius_km,
        incomplete_until_days,
        rates: omori::rates(
            &events,
            wanted.rate_events,
            wanted.rate_step.max(events.len() / MOST_RATES),
        )?,
        forecast_b: b.value,
        reasenberg_jones_a: ReasenbergJones::from_fit(
            &fit,
            b.value.clamp(0.01, 10.0),
            mc,
            main.magnitude,
        )?
        .a(),
        forecasts: forecasts(&fit, b, mc, main, settings)?,
        fit,
    });
    Ok(())
}
