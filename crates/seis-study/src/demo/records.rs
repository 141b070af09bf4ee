//! Synthetic seismograms of a mainshock and its EGF.
//!
//! Each wave is a direct pulse with a random coda, scaled and attenuated as a far-field body wave;
//! the Love wave is a dispersed train. The two events' paths differ in part of their coda, their
//! origin times are wrong, and both have noise.

use std::f64::consts::{PI, TAU};

use seis_core::{
    Angle, ChannelId, Event, Frequency, Geodesic, Hypocentre, Length, Seconds, Speed, Station,
    Stream, Takeoff, Trace, VelocityModel, Wave,
};
use seis_earth::love_phase_speed;
use seis_earth::ray::RayFan;
use seis_signal::{Butterworth, Complex64, Fft};

use super::source::{Source, brune_pulse};
use crate::Error;

/// The flat gain of the sensors, in counts per m/s.
pub(super) const GAIN: f64 = 2e7;
/// The path's Q at 1 Hz and its exponent, and the sites' kappa.
pub(super) const ATTENUATION: (f64, f64, f64) = (200.0, 0.5, 0.03);
pub(super) const CHANNELS: [&str; 3] = ["BHZ", "BHN", "BHE"];
const RATE_HZ: f64 = 20.0;
const BEFORE_ORIGIN_S: f64 = 90.0;
/// The part of the EGF's coda that the mainshock does not share.
const UNSHARED: f64 = 0.2;
const LOVE_SPEED: Speed = Speed::km_s(3.5);

pub(super) struct Scene {
    pub(super) model: VelocityModel,
    pub(super) hypocentre: Hypocentre,
    pub(super) source: Source,
    /// The mainshock and the EGF, as the catalogue lists them.
    pub(super) events: [Event; 2],
    /// How much later each really happened.
    pub(super) origin_errors_s: [f64; 2],
    pub(super) egf_duration_s: f64,
    pub(super) noise_m_s: f64,
}

/// One wave at one station.
struct Arrival {
    ray: Takeoff,
    /// Ground displacement per unit moment rate, at each frequency of the transform.
    transfer: Vec<Complex64>,
    /// The direct pulse's share of vertical, radial and transverse motion.
    polarisation: [f64; 3],
    /// The coda's share.
    scattering: [f64; 3],
    coda_s: f64,
}

fn bin_hz(fft: &Fft) -> impl Iterator<Item = f64> + use<> {
    let length = fft.length();
    (0..=length / 2).map(move |bin| bin as f64 * RATE_HZ / length as f64)
}

impl Scene {
    fn body_wave(&self, wave: Wave, path: Geodesic, fft: &Fft) -> Result<Arrival, Error> {
        let (depth, (q0, exponent, kappa_s)) = (self.hypocentre.depth(), ATTENUATION);
        let (rock, first) = (
            self.model.at(depth),
            RayFan::new(&self.model, wave, depth, Length::ZERO)?.first(path.distance)?,
        );
        let (distance_m, time_s) = (path.distance.as_m().hypot(depth.as_m()), first.time.as_s());
        let level = 2.0 * 0.6
            / (4.0
                * PI
                * rock.density_kg_m3()
                * rock.speed(wave).as_m_s().powi(3)
                * distance_m.min((distance_m * 1e5).sqrt()));
        let at = |hz: f64| {
            Complex64::from_polar(
                level * (-PI * (hz.powf(1.0 - exponent) * time_s / q0 + hz * kappa_s)).exp(),
                -TAU * hz * time_s,
            )
        };
        let (polarisation, scattering) = if wave == Wave::P {
            ([0.6, 0.4, 0.0], [0.5, 0.4, 0.2])
        } else {
            ([0.2, 0.4, 0.5], [0.3, 0.5, 0.5])
        };
        Ok(Arrival {
            ray: Takeoff::new(path.azimuth, first.takeoff, rock.speed(wave))?,
            transfer: bin_hz(fft).map(at).collect(),
            polarisation,
            scattering,
            coda_s: 4.0 + time_s / 10.0,
        })
    }

    fn love_wave(&self, path: Geodesic, fft: &Fft) -> Result<Arrival, Error> {
        let rock = self.model.at(self.hypocentre.depth());
        // Only the strike-slip part of the source is let excite it.
        let strike_slip = self.events[0].rake.map_or(1.0, |rake| rake.sin_cos().1.abs());
        let level = 3.0 * strike_slip
            / (4.0
                * PI
                * rock.density_kg_m3()
                * rock.vs().as_m_s().powi(3)
                * (path.distance.as_m() * 1e5).sqrt());
        let at = |hz: f64| {
            let time_s = (path.distance
                / love_phase_speed(&self.model, Frequency::hz(hz.max(1e-3)))?)
            .as_s();
            Ok(Complex64::from_polar(level * (-hz / 0.4).exp(), -TAU * hz * time_s))
        };
        let transfer = bin_hz(fft)
            .map(|hz| if hz < 4.0 { at(hz) } else { Ok(Complex64::ZERO) })
            .collect::<Result<_, Error>>()?;
        Ok(Arrival {
            ray: Takeoff::new(path.azimuth, Angle::degrees(90.0), LOVE_SPEED)?,
            transfer,
            polarisation: [0.0, 0.0, 0.8],
            scattering: [0.0, 0.1, 0.6],
            coda_s: 10.0,
        })
    }

    /// The vertical, north and east records of the mainshock and of the EGF, in counts.
    pub(super) fn records(
        &self,
        station: &Station,
        random: &mut Stream,
    ) -> Result<[Vec<Trace>; 2], Error> {
        let path = self.hypocentre.epicentre().path_to(station.position);
        let count = ((BEFORE_ORIGIN_S + path.distance.as_km() / 2.4 + 70.0) * RATE_HZ) as usize;
        let fft = Fft::at_least(count + count / 2);
        let egf_moment = self.events[1].moment_or_magnitude().map_or(0.0, |moment| moment.as_nm());
        let egf_pulse = fft.forward(
            &brune_pulse(self.egf_duration_s, RATE_HZ)
                .iter()
                .map(|share| share * egf_moment)
                .collect::<Vec<_>>(),
        );

        let mut spectra = [[(); 3]; 2]
            .map(|components| components.map(|()| vec![Complex64::ZERO; egf_pulse.len()]));
        for arrival in [
            self.body_wave(Wave::P, path, &fft)?,
            self.body_wave(Wave::S, path, &fft)?,
            self.love_wave(path, &fft)?,
        ] {
            let sources =
                [fft.forward(&self.source.seen_along(arrival.ray, RATE_HZ)), egf_pulse.clone()];
            for (component, polarisation) in arrival.polarisation.into_iter().enumerate() {
                let shared = coda(arrival.coda_s, random);
                for (event, source) in sources.iter().enumerate() {
                    let own = coda(arrival.coda_s, random);
                    let mut green: Vec<f64> = shared
                        .iter()
                        .zip(own)
                        .map(|(shared, own)| {
                            arrival.scattering[component] * (shared + UNSHARED * event as f64 * own)
                        })
                        .collect();
                    green[0] += polarisation;
                    let terms = fft.forward(&green).into_iter().zip(source).zip(&arrival.transfer);
                    spectra[event][component].iter_mut().zip(terms).for_each(
                        |(sum, ((green, source), transfer))| *sum += green * source * transfer,
                    );
                }
            }
        }

        let (east, north) = (path.back_azimuth + Angle::degrees(180.0)).sin_cos();
        let mut traces = [Vec::new(), Vec::new()];
        for (event, components) in spectra.into_iter().enumerate() {
            let delay_s = BEFORE_ORIGIN_S + self.origin_errors_s[event];
            let to_velocity = |(value, hz): (Complex64, f64)| {
                value
                    * Complex64::new(0.0, TAU * hz * RATE_HZ)
                    * Complex64::from_polar((-(hz / 8.5).powi(16)).exp(), -TAU * hz * delay_s)
            };
            let [up, radial, transverse] = components.map(|spectrum| {
                fft.inverse(spectrum.into_iter().zip(bin_hz(&fft)).map(to_velocity).collect())
            });
            let start = self.events[event].time.unwrap_or(seis_core::Time::UNIX_EPOCH)
                - Seconds::new(BEFORE_ORIGIN_S);
            for (code, [of_up, of_radial, of_transverse]) in
                CHANNELS.into_iter().zip([[1.0, 0.0, 0.0], [0.0, north, -east], [0.0, east, north]])
            {
                let mut samples = noise(count, random)?;
                for (index, sample) in samples.iter_mut().enumerate() {
                    *sample = GAIN
                        * (self.noise_m_s * *sample
                            + of_up * up[index]
                            + of_radial * radial[index]
                            + of_transverse * transverse[index]);
                }
                traces[event].push(Trace::new(
                    ChannelId::new(&station.network, &station.code, "", code),
                    start,
                    Frequency::hz(RATE_HZ),
                    samples,
                )?);
            }
        }
        Ok(traces)
    }
}

/// Random scatterers with unit energy in all, dying away over `decay_s`.
fn coda(decay_s: f64, random: &mut Stream) -> Vec<f64> {
    let samples = decay_s * RATE_HZ;
    (0..(5.0 * samples) as usize)
        .map(|index| (2.0 / samples).sqrt() * (-(index as f64) / samples).exp() * random.normal())
        .collect()
}

/// A microseism near 0.2 Hz over a white floor, of about unit size.
fn noise(count: usize, random: &mut Stream) -> Result<Vec<f64>, Error> {
    let mut microseism: Vec<f64> = (0..count).map(|_| 6.0 * random.normal()).collect();
    Butterworth::band_pass(2, Frequency::hz(0.12), Frequency::hz(0.35), Frequency::hz(RATE_HZ))?
        .apply(&mut microseism);
    Ok(microseism.into_iter().map(|sample| sample + 0.2 * random.normal()).collect())
}
