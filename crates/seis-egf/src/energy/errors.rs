//! The errors between the records and the source, drawn at random.
//!
//! Each draw takes one set of errors out of the spectra, moves the means of the priors, and fits
//! again. So the trade-off between corner and attenuation, and the bounds, need no formula.

use std::f64::consts::LN_10;

use nalgebra::DVector;
use seis_core::{Length, Stream};

use super::joint::{CORRELATION_DECADES, Data, Fit, Joint, log_brune};
use super::measure::{Measured, STEPS_PER_DECADE};
use super::path::Medium;

/// Pairs of draws with opposite signs. They fix the end of an interval to about 5 % of its half-width.
const PAIRS: u64 = 200;
/// The usual scatter of stations counts as much as this many stations of the event's own.
const PRIOR_STATIONS: usize = 4;
/// The usual misfit of a spectrum's shape counts as much as this many of the event's own frequencies.
const PRIOR_FREQUENCIES: f64 = 20.0;

// What all stations share, as standard deviations.
/// The mean radiation coefficient of the rays that reach the network, in ln. By mechanism and
/// distance it runs from about 0.4 to 0.7 (Boore & Boatwright 1984).
const RADIATION: f64 = 0.2;
/// The shear speed at the source, in ln: in the basement, and more at the surface, fading with depth.
const SHEAR_SPEED: (f64, f64, Length) = (0.05, 0.1, Length::km(3.0));
/// The depth of the source, in ln.
const DEPTH: f64 = 0.25;
/// The crossover distance, in ln. Published ones run from 40 to 100 km.
const CROSSOVER: f64 = 0.4;
/// The exponent of spreading, and the distance at which a wrong one does no harm.
const SPREADING: (f64, f64) = (0.08, 20.0);
/// The excess in ln amplitude of surface waves over Lg that spreading leaves, as its mean and its
/// deviation. It changes with depth and mechanism, from none to the factor of two of a layered crust.
const SURFACE_WAVES: (f64, f64) = (0.35, 0.5);
/// The one gives way to the other near this frequency.
const SURFACE_WAVE_HZ: f64 = 0.35;
/// The corner in the directions that the network sees, against its mean over the focal sphere, in
/// ln (Kaneko & Shearer 2015).
const DIRECTIVITY: f64 = 0.22;
/// The exponent of Q(f). Published ones run from 0.2 to 0.8.
const Q_EXPONENT: f64 = 0.15;
/// The mean kappa of a network, against the one expected.
const KAPPA_S: f64 = 0.015;
/// A given 1 / Q₀ or kappa, in ln.
const GIVEN_ATTENUATION: f64 = 0.25;
/// The source's fall-off, against 2.
const FALL_OFF: f64 = 0.2;
/// The sharpness of its corner, where Brune's is 0 and Boatwright's 1.
const SHARPNESS: f64 = 0.6;
/// The energy of a source with such a shape, against Brune's with the same moment and corner, in ln.
const ENERGY_SHAPE: f64 = 0.3;
/// The ripple of a real source's spectrum and of the geology under the whole network, in ln.
const RIPPLE: f64 = 0.07 * LN_10;
/// The amplification of generic rock by frequency (Boore & Joyner 1997). This error only ever lowers
/// the moment.
const GENERIC_ROCK: [(f64, f64); 11] = [
    (0.01, 1.0),
    (0.09, 1.1),
    (0.16, 1.18),
    (0.51, 1.42),
    (0.8, 1.58),
    (1.25, 1.74),
    (2.26, 2.06),
    (3.17, 2.25),
    (6.05, 2.58),
    (16.6, 3.13),
    (61.2, 4.0),
];
/// A network has from none of that, on a shield, to this power of it, on sediments.
const MAX_SITE_POWER: f64 = 1.25;

/// One source that the records allow.
#[derive(Debug, Clone, Copy)]
pub(super) struct Draw {
    pub(super) moment_nm: f64,
    pub(super) corner_hz: f64,
    pub(super) inverse_q0: f64,
    /// The shear speed at the source, over the one assumed.
    pub(super) speed_ratio: f64,
    /// The energy, over that of a Brune source with this moment and corner.
    pub(super) energy_ratio: f64,
}

fn log_generic_rock(hz: f64) -> f64 {
    let above = GENERIC_ROCK.partition_point(|point| point.0 < hz).clamp(1, GENERIC_ROCK.len() - 1);
    let (low, high) = (GENERIC_ROCK[above - 1], GENERIC_ROCK[above]);
    let share = ((hz / low.0).ln() / (high.0 / low.0).ln()).clamp(0.0, 1.0);
    low.1.ln() + share * (high.1 / low.1).ln()
}

/// What each shared error adds to one station's ln spectrum.
struct Sensitivity {
    /// For one deviation of each normal error. Every station lists them in the same order.
    normal: [DVector<f64>; SHARED_ERRORS],
    /// For the means of those errors.
    mean: DVector<f64>,
    /// For all of generic rock's amplification, less what the model has already.
    site: DVector<f64>,
}

const SHARED_ERRORS: usize = 10;

impl Sensitivity {
    fn new(
        station: &Measured,
        kappa_s: f64,
        fit: &Fit,
        joint: &Joint<'_>,
        medium: &Medium<'_>,
    ) -> Self {
        let (curve, priors) = (&station.curve, joint.priors);
        let column = |of: &dyn Fn(f64) -> f64| {
            DVector::from_iterator(curve.hz.len(), curve.hz.iter().map(|&hz| of(hz)))
        };
        let distance_km = station.distance_km;
        let spreading = |distance_km: f64, crossover: f64, hz: f64| {
            medium.spreading_m(distance_km, medium.settings.crossover_km * crossover.exp(), hz).ln()
        };
        let deeper_km = distance_km * (DEPTH * (station.height_km / distance_km).powi(2)).exp();
        let by_depth = |hz| spreading(deeper_km, 0.0, hz) - spreading(distance_km, 0.0, hz);
        let by_crossover = |hz| {
            0.5 * (spreading(distance_km, CROSSOVER, hz) - spreading(distance_km, -CROSSOVER, hz))
        };
        let guided = if medium.is_crustal() {
            (distance_km / medium.settings.crossover_km).min(1.0)
        } else {
            0.0
        };
        let path_loss = |hz: f64| fit.inverse_q0 * priors.path_loss(hz, curve.travel_s);
        let if_given = |is_given: bool| if is_given { GIVEN_ATTENUATION } else { 0.0 };
        // A given Q₀ is that at 1 Hz; a fitted one is best known near the top of the band.
        let pivot_hz =
            if priors.inverse_q0.is_given() { 1.0 } else { 0.5 * curve.hz[curve.hz.len() - 1] };
        let brune = |hz: f64| log_brune(hz, fit.corner_hz);
        let step = column(&|hz| guided * ((1.0 + (hz / SURFACE_WAVE_HZ).powi(4)).recip() - 0.5));
        Self {
            normal: [
                column(&|_| RADIATION),
                column(&by_depth),
                column(&by_crossover),
                SURFACE_WAVES.1 * &step,
                column(&|_| SPREADING.0 * (distance_km / SPREADING.1).ln()),
                column(&|hz| Q_EXPONENT * (hz / pivot_hz).ln() * path_loss(hz)),
                column(&|hz| if_given(priors.inverse_q0.is_given()) * path_loss(hz)),
                column(&|hz| {
                    if_given(priors.kappa_s.is_given()) * std::f64::consts::PI * hz * kappa_s
                }),
                column(&|hz| FALL_OFF / 2.0 * brune(hz)),
                column(&|hz| SHARPNESS * (-0.5 * (hz / fit.corner_hz).powi(4).ln_1p() - brune(hz))),
            ],
            mean: SURFACE_WAVES.0 * step,
            site: column(&|hz| {
                (log_generic_rock(hz) - medium.amplification(station.sensor_depth, hz).ln())
                    .max(0.0)
            }),
        }
    }
}

/// Draws the errors of one event.
struct Errors<'a> {
    joint: &'a Joint<'a>,
    stations: &'a [&'a Measured],
    sensitivities: Vec<Sensitivity>,
    /// The sum of the stations' squared levels, each over its expected variance.
    level_square: f64,
    level_variances: Vec<f64>,
    /// The misfit of the shapes, over the one expected.
    shape_scale: f64,
}

impl Errors<'_> {
    /// One draw of every error that is as likely as its opposite.
    fn draw(&self, random: &mut Stream) -> Data {
        let priors = self.joint.priors;
        let shared: [f64; SHARED_ERRORS] = std::array::from_fn(|_| random.normal());
        // A few stations tell their own scatter poorly, so it is drawn too, from its χ² law.
        let freedom = PRIOR_STATIONS + self.stations.len() - 1;
        let chi_square: f64 = (0..freedom).map(|_| random.normal().powi(2)).sum();
        let level_scale = ((PRIOR_STATIONS as f64 + self.level_square) / chi_square).sqrt();

        let steps = self.stations.iter().map(|station| station.steps());
        let (first, end) = steps.fold((i32::MAX, i32::MIN), |(first, end), steps| {
            (first.min(steps.start), end.max(steps.end))
        });
        let memory = (-1.0 / (STEPS_PER_DECADE * CORRELATION_DECADES)).exp();
        let mut ripple = vec![RIPPLE * random.normal()];
        for step in 1..(end - first) as usize {
            let fresh = RIPPLE * (1.0 - memory * memory).sqrt() * random.normal();
            ripple.push(memory * ripple[step - 1] + fresh);
        }

        let mut log_moments = Vec::with_capacity(self.stations.len());
        for (index, station) in self.stations.iter().enumerate() {
            let count = station.curve.hz.len();
            let white = DVector::from_fn(count, |_, _| self.shape_scale * random.normal());
            let mut error = self.joint.shape_factor(index) * white;
            // The shape's errors move the level too, by their own measure; this is the rest.
            let from_shape = self.level_variances[index] - super::joint::LEVEL_SCATTER.powi(2);
            let variance = level_scale.powi(2) * self.level_variances[index]
                - self.shape_scale.powi(2) * from_shape;
            error.add_scalar_mut(variance.max(0.0).sqrt() * random.normal());
            for (column, &size) in self.sensitivities[index].normal.iter().zip(&shared) {
                error.axpy(size, column, 1.0);
            }
            let ripple = &ripple[(station.steps().start - first) as usize..];
            error.iter_mut().zip(ripple).for_each(|(error, ripple)| *error += ripple);
            log_moments.push(error);
        }
        let network_kappa_s = KAPPA_S * random.normal();
        let kappa_s = |_| network_kappa_s + priors.kappa_s.deviation * random.normal();
        Data {
            log_moments,
            expected_kappa_s: self.stations.iter().map(kappa_s).collect(),
            expected_log_stress: priors
                .stress
                .map_or(0.0, |prior| prior.deviation * random.normal()),
            expected_inverse_q0: priors.inverse_q0.deviation * random.normal(),
        }
    }
}

/// Sources that the records allow. `stations` are those of `joint`, and `fit` is its best.
pub(super) fn draws(
    joint: &Joint<'_>,
    stations: &[&Measured],
    fit: &Fit,
    medium: &Medium<'_>,
) -> Vec<Draw> {
    let residuals: Vec<_> = (0..stations.len()).map(|index| joint.residual(fit, index)).collect();
    // Each station's level and kappa take up two frequencies.
    let freedom: f64 = stations.iter().map(|station| station.curve.hz.len() as f64 - 2.0).sum();
    let chi_square: f64 = residuals.iter().map(|residual| residual.chi_square).sum();
    let sensitivity = |(station, &kappa_s): (&&Measured, &f64)| {
        Sensitivity::new(station, kappa_s, fit, joint, medium)
    };
    let errors = Errors {
        joint,
        stations,
        sensitivities: stations.iter().zip(&fit.kappa_s).map(sensitivity).collect(),
        level_square: residuals.iter().map(|it| it.level.powi(2) / it.level_variance).sum(),
        level_variances: residuals.iter().map(|it| it.level_variance).collect(),
        shape_scale: ((PRIOR_FREQUENCIES + chi_square) / (PRIOR_FREQUENCIES + freedom)).sqrt(),
    };
    let (deep, shallow, fading) = SHEAR_SPEED;
    let speed_deviation = deep + shallow * (-(medium.depth / fading).max(0.0)).exp();

    let (measured, mut draws) = (joint.data(), Vec::new());
    for pair in 0..PAIRS {
        let mut random = medium.settings.seed.stream(pair);
        let error = errors.draw(&mut random);
        let (site, log_speed) = (random.between(-0.5, 0.5), speed_deviation * random.normal());
        let (log_energy, log_corner) =
            (ENERGY_SHAPE * random.normal(), DIRECTIVITY * random.normal());
        for sign in [1.0, -1.0] {
            let mut data = measured.clone();
            data.expected_inverse_q0 += sign * error.expected_inverse_q0;
            data.expected_log_stress += sign * error.expected_log_stress;
            for (index, spectrum) in data.log_moments.iter_mut().enumerate() {
                spectrum.axpy(sign, &error.log_moments[index], 1.0);
                spectrum.axpy(
                    MAX_SITE_POWER * (sign * site - 0.5),
                    &errors.sensitivities[index].site,
                    1.0,
                );
                *spectrum -= &errors.sensitivities[index].mean;
                data.expected_kappa_s[index] += sign * error.expected_kappa_s[index];
            }
            let Fit { log_moment, corner_hz, inverse_q0, .. } = joint.fit(&data);
            let corner_hz = corner_hz * (sign * log_corner).exp();
            let speed_ratio = (sign * log_speed).exp();
            // The moment goes as the source's β^(5/2); the other half power is the site's.
            let moment_nm = log_moment.exp() * speed_ratio.powf(2.5);
            // Directivity changes the energy of the whole source by less than the cube of the corner.
            let energy_ratio = (sign * (log_energy - log_corner)).exp();
            draws.push(Draw { moment_nm, corner_hz, inverse_q0, speed_ratio, energy_ratio });
        }
    }
    draws
}
