//! Synthetic earthquakes, made with physics that the method leaves out.

use std::f64::consts::{PI, TAU};

use seis_core::{
    Angle, ChannelId, Complex, Event, Frequency, GeoPoint, Inventory, Length, Material, Mechanism,
    Moment, MomentTensor, Motion, Seconds, Seed, Silent, Speed, Station, Stream, Time, Trace, Unit,
    VelocityModel, VelocityNode,
};
use seis_earth::reflectivity::{self, Receiver, SourceFunction, Velocity, greens_functions};
use seis_egf::Records;
use seis_egf::energy::{Budget, Problem, Settings, solve};
use seis_signal::Fft;

/// Records start this long before the origin.
pub(crate) const LEAD_S: f64 = 40.0;

/// An earthquake as a user would hand it over, with its truth.
#[derive(Clone)]
pub(crate) struct Quake {
    pub(crate) event: Event,
    pub(crate) stations: Vec<Station>,
    /// Up, north and east of each station in turn, in m/s.
    pub(crate) traces: Vec<Trace>,
    /// Mw, corner in Hz, stress drop in MPa and energy in J.
    pub(crate) truth: [f64; 4],
}

impl Quake {
    pub(crate) fn new(listed_depth_km: f64, truth: [f64; 4]) -> Self {
        let mut event = Event::new("synthetic");
        event.time = Some(Time::UNIX_EPOCH);
        event.epicentre = GeoPoint::new(45.0, 15.0).ok();
        event.depth = Some(Length::km(listed_depth_km));
        Self { event, stations: Vec::new(), traces: Vec::new(), truth }
    }

    /// Adds a station with this up, radial and transverse velocity.
    pub(crate) fn record(
        &mut self,
        km: f64,
        azimuth: f64,
        rate_hz: f64,
        [up, radial, transverse]: [Vec<f64>; 3],
    ) {
        let place = self.event.epicentre.unwrap().moved(Angle::radians(azimuth), Length::km(km));
        let station = Station::new("SY", &format!("S{:02}", self.stations.len()), place.unwrap());
        let (sin, cos) = azimuth.sin_cos();
        let along =
            |r: f64, t: f64| radial.iter().zip(&transverse).map(|it| r * it.0 + t * it.1).collect();
        for (code, samples) in [("HHZ", up), ("HHN", along(cos, -sin)), ("HHE", along(sin, cos))] {
            let (id, start) = (
                ChannelId::new("SY", &station.code, "", code),
                Time::UNIX_EPOCH - Seconds::new(LEAD_S),
            );
            let trace = Trace::new(id, start, Frequency::hz(rate_hz), samples).unwrap();
            self.traces.push(trace.with_unit(Some(Unit::si(Motion::Velocity))));
        }
        self.stations.push(station);
    }

    pub(crate) fn solve(&self, settings: &Settings) -> Result<Budget, seis_egf::Error> {
        let records = Records::new(self.event.clone(), self.traces.clone())?;
        let inventory = Inventory::new(self.stations.clone());
        solve(
            &Problem::new(&records, &inventory, &VelocityModel::ak135()),
            settings,
            &Default::default(),
        )
    }
}

fn log_uniform(random: &mut Stream, low: f64, high: f64) -> f64 {
    random.between(low.ln(), high.ln()).exp()
}

/// The truth of a source with this spectrum: its corner is that of the Brune source with the same
/// plateau which fits best, from a tenth of `near_hz` to five times it.
pub(crate) fn truth(
    mw: f64,
    shape: &dyn Fn(f64) -> f64,
    near_hz: f64,
    beta: f64,
    density: f64,
) -> [f64; 4] {
    let moment = 10f64.powf(1.5 * mw + 9.1);
    let at = |step: i32| near_hz * 10f64.powf(0.01 * f64::from(step));
    let misfit = |corner: f64| -> f64 {
        (-100..=70).map(at).map(|hz| (shape(hz) * (1.0 + (hz / corner).powi(2))).ln().powi(2)).sum()
    };
    let corner = (-50..=50).map(at).min_by(|a, b| misfit(*a).total_cmp(&misfit(*b))).unwrap();
    let integral: f64 =
        (-200..300).map(at).map(|hz| hz.powi(3) * shape(hz).powi(2) * 0.01 * 10f64.ln()).sum();
    let stress_drop = 7.0 / 16.0 * moment * (corner / (0.372 * beta)).powi(3);
    [
        mw,
        corner,
        1e-6 * stress_drop,
        4.0 * PI * moment * moment * integral / (5.0 * density * beta.powi(5)),
    ]
}

/// A source of 0.5 to 30 MPa, with a corner from round to sharp or with two corners.
fn source(random: &mut Stream, mw: f64, beta: f64) -> (f64, impl Fn(f64) -> f64 + use<>) {
    let stress_drop = log_uniform(random, 0.5e6, 30e6);
    let corner = 0.372 * beta * (16.0 / 7.0 * stress_drop / 10f64.powf(1.5 * mw + 9.1)).cbrt();
    let (fall_off, has_two) = (random.between(1.8, 2.4), random.uniform() < 0.3);
    let (sharpness, apart) =
        if has_two { (1.0, random.between(1.5, 2.5)) } else { (random.between(1.0, 2.0), 1.0) };
    let half = move |ratio: f64| (1.0 + ratio.powf(sharpness * fall_off)).powf(-0.5 / sharpness);
    (corner, move |hz: f64| half(hz / corner * apart) * half(hz / corner / apart))
}

fn mechanism(random: &mut Stream) -> [f64; 3] {
    [random.between(0.0, TAU), random.between(0.0, 0.87).acos(), random.between(-PI, PI)]
}

/// The SV and SH radiation coefficients (Aki & Richards 2002, Eqs. 4.90 and 4.91).
fn radiation([strike, dip, rake]: [f64; 3], azimuth: f64, takeoff: f64) -> [f64; 2] {
    let (phi, i, (sl, cl)) = (azimuth - strike, takeoff, rake.sin_cos());
    let sv = sl * (2.0 * dip).cos() * (2.0 * i).cos() * phi.sin()
        - cl * dip.cos() * (2.0 * i).cos() * phi.cos()
        + 0.5 * cl * dip.sin() * (2.0 * i).sin() * (2.0 * phi).sin()
        - 0.5 * sl * (2.0 * dip).sin() * (2.0 * i).sin() * (1.0 + phi.sin().powi(2));
    let sh = cl * dip.cos() * i.cos() * phi.sin()
        + cl * dip.sin() * i.sin() * (2.0 * phi).cos()
        + sl * (2.0 * dip).cos() * i.cos() * phi.cos()
        - 0.5 * sl * (2.0 * dip).sin() * i.sin() * (2.0 * phi).sin();
    [sv, sh]
}

/// `samples` with their spectrum multiplied by `gain`.
pub(crate) fn filtered(
    samples: &[f64],
    rate_hz: f64,
    gain: impl Fn(f64) -> Complex<f64>,
) -> Vec<f64> {
    let fft = Fft::at_least(samples.len());
    let mut spectrum = fft.forward(samples);
    spectrum[0] = Complex::ZERO;
    for (bin, value) in spectrum.iter_mut().enumerate().skip(1) {
        *value *= gain(bin as f64 * rate_hz / fft.length() as f64);
    }
    fft.inverse(spectrum)[..samples.len()].to_vec()
}

/// Adds white noise and a microseism, of about this velocity.
pub(crate) fn add_noise(samples: &mut [f64], rate_hz: f64, level: f64, random: &mut Stream) {
    let white: Vec<f64> = samples.iter().map(|_| level * random.normal()).collect();
    let colour = |hz: f64| Complex::from(0.3 + 30.0 * (-(hz / 0.18).ln().powi(2) / 0.4).exp());
    samples
        .iter_mut()
        .zip(filtered(&white, rate_hz, colour))
        .for_each(|(sample, noise)| *sample += noise);
}

/// An event by the stochastic method (Boore 2003), on 3 to 10 stations within 40 to 450 km. It has a
/// radiation pattern, directivity, three-part spreading, its own Q(f) on each path, amplifying and
/// ringing sites, P and Sn waves, noise, another crust than ak135 and a wrong listed depth.
pub(crate) fn stochastic(seed: u64) -> Quake {
    let random = &mut Seed(seed).stream(0);
    let reach_km = log_uniform(random, 40.0, 450.0);
    let mw = random.between(2.3, 4.5) + (reach_km / 40.0).log10();
    let (depth_km, beta, density) =
        (random.between(4.0, 18.0), random.between(3200.0, 3750.0), 2750.0);
    let (corner, shape) = source(random, mw, beta);
    let mut quake = Quake::new(
        depth_km * (0.2 * random.normal()).exp(),
        truth(mw, &shape, corner, beta, density),
    );
    let (plane, heading, mach) =
        (mechanism(random), random.between(0.0, TAU), random.between(0.0, 0.6));
    let (q0, q_exponent) = (log_uniform(random, 120.0, 800.0), random.between(0.25, 0.75));
    let (bounce_km, near_exponent) = (random.between(50.0, 80.0), random.between(0.95, 1.15));
    let (network_kappa, network_gain) = (random.between(0.008, 0.05), random.between(1.0, 3.0));
    let rate_hz = if reach_km > 150.0 { 40.0 } else { 100.0 };

    for _ in 0..3 + random.index(8) {
        let (km, azimuth) = (reach_km * random.between(0.02, 1.0).sqrt(), random.between(0.0, TAU));
        let range = km.hypot(depth_km);
        let spreading = 1e4
            * (range.min(bounce_km) / 10.0).powf(near_exponent)
            * (range / (1.8 * bounce_km)).max(1.0).sqrt();
        let takeoff =
            if range < bounce_km { PI - km.atan2(depth_km) } else { random.between(1.0, 2.1) };
        let [sv, sh] = radiation(plane, azimuth, takeoff);
        let (travel_s, path_q0) = (1e3 * range / beta, q0 * (0.2 * random.normal()).exp());
        let kappa = network_kappa * (0.4 * random.normal()).exp();
        let (gain, ramp_hz) =
            (network_gain * (0.3 * random.normal()).exp(), log_uniform(random, 0.5, 4.0));
        let (peak, peak_hz) = (random.between(0.0, 2.0), log_uniform(random, 1.0, 15.0));
        let (focusing, stretch) =
            ((0.2 * random.normal()).exp(), 1.0 - mach * (azimuth - heading).cos() * takeoff.sin());
        let velocity = |hz: f64, coefficient: f64| {
            // Scattering evens the pattern out between 0.5 and 3 Hz.
            let even = (0.3 + 0.7 * (hz / 0.5).ln() / 6f64.ln()).clamp(0.3, 1.0);
            let pattern = ((1.0 - even) * coefficient.powi(2) + even * 0.2).sqrt();
            let site = (1.0 + (gain - 1.0) * hz / (hz + ramp_hz))
                * (1.0 + peak * (-(hz / peak_hz).ln().powi(2) / 0.1).exp());
            let loss = (-PI * hz * (travel_s / (path_q0 * hz.powf(q_exponent)) + kappa)).exp();
            TAU * hz
                * 10f64.powf(1.5 * mw + 9.1)
                * shape(hz * stretch)
                * 2.0
                * pattern
                * site
                * loss
                * focusing
                / (4.0 * PI * density * beta.powi(3) * spreading)
        };
        let duration = 1.0 / corner + 0.5 + random.between(0.03, 0.09) * range;
        let train = |time: f64, start: f64, length: f64| {
            let since = ((time - start) / (0.2 * length)).max(0.0);
            since * (-since).exp()
        };
        let first =
            |speed: f64, mantle: f64, delay: f64| (range / speed).min(delay + range / mantle);
        let envelope = |time: f64| {
            train(time, travel_s, duration)
                + 0.1 * train(time, first(beta / 1e3, 4.5, 9.0), duration)
                + 0.15 * train(time, first(1.73e-3 * beta, 8.0, 6.0), duration)
        };
        let count = ((LEAD_S + range / 2.2 + 30.0 + 10.0 / corner) * rate_hz) as usize;
        let weights: Vec<f64> =
            (0..count).map(|at| envelope(at as f64 / rate_hz - LEAD_S)).collect();
        let scale = rate_hz / weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        let level = log_uniform(random, 5e-9, 1e-7);
        let motion = [0.5 * sv, 0.85 * sv, sh].map(|coefficient| {
            let white: Vec<f64> =
                weights.iter().map(|weight| scale * weight * random.normal()).collect();
            let mut samples = filtered(&white, rate_hz, |hz| velocity(hz, coefficient).into());
            add_noise(&mut samples, rate_hz, level, random);
            samples
        });
        quake.record(km, azimuth, rate_hz, motion);
    }
    quake
}

/// `count` events of Mw 4 to 5.5 in one random layered crust with a slow top and a constant Q, as
/// complete seismograms at 16 Hz: near field, Moho reflections, Lg and surface waves.
pub(crate) fn layered(seed: u64, count: usize) -> Vec<Quake> {
    const RATE_HZ: f64 = 16.0;
    let random = &mut Seed(seed).stream(1);
    let (top, basement, moho) =
        (random.between(1.8, 3.2), random.between(3.3, 3.6), random.between(26.0, 44.0));
    let quality = log_uniform(random, 250.0, 1200.0);
    let layers = [
        (0.0, top, 40.0 * top),
        (random.between(0.3, 1.2), 0.5 * (top + basement), 0.5 * quality),
        (random.between(2.0, 3.5), basement, quality),
        (0.55 * moho, basement + 0.3, quality),
        (moho, 4.5, quality),
    ];
    let nodes = layers.map(|(km, vs, quality)| {
        let rock = Material::new(Speed::km_s(1.74 * vs), Speed::km_s(vs)).unwrap();
        VelocityNode {
            depth: Length::km(km),
            material: rock.with_quality(2.0 * quality, quality).unwrap(),
        }
    });
    let (model, depth_km) =
        (VelocityModel::from_layers(&nodes).unwrap(), random.between(4.0, 18.0));
    let rock = model.at(Length::km(depth_km));
    let distances: Vec<f64> = (0..16).map(|at| 15.0 * 1.21f64.powi(at)).collect();
    let receivers = distances.iter().map(|&km| Receiver::new(Length::km(km))).collect();
    let interval = Seconds::new(RATE_HZ.recip());
    let problem =
        reflectivity::Problem::new(model, Length::km(depth_km), receivers, interval, 1900).unwrap();
    let greens = greens_functions(&problem, &Default::default(), &Silent).unwrap();
    let impulse = SourceFunction::triangle(Seconds::new(1e-3)).unwrap();

    let mut quake = |_| {
        let (mw, beta) = (random.between(4.0, 5.5), rock.vs().as_m_s());
        let (corner, shape) = source(random, mw, beta);
        let truth = truth(mw, &shape, corner, beta, rock.density_kg_m3());
        let mut quake = Quake::new(depth_km * (0.2 * random.normal()).exp(), truth);
        let [strike, dip, rake] = mechanism(random).map(Angle::radians);
        let tensor = MomentTensor::of(
            Mechanism::new(strike, dip, rake).unwrap(),
            Moment::from_mw(mw).unwrap(),
        );
        let nearest = random.index(9);
        for _ in 0..3 + random.index(8) {
            let (at, azimuth) = (nearest + random.index(8), random.between(0.0, TAU));
            let record =
                greens[at].seismogram::<Velocity>(&tensor, Angle::radians(azimuth), &impulse);
            let motion = [record.up, record.radial, record.transverse].map(|samples| {
                let padded = [vec![0.0; (LEAD_S * RATE_HZ) as usize], samples].concat();
                // The phase is that of Brune's pulse, which keeps the source all but causal.
                let phase = |hz: f64| -2.0 * (hz / corner).atan();
                let mut samples =
                    filtered(&padded, RATE_HZ, |hz| Complex::from_polar(shape(hz), phase(hz)));
                add_noise(&mut samples, RATE_HZ, 3e-8, random);
                samples
            });
            quake.record(distances[at], azimuth, RATE_HZ, motion);
        }
        quake
    };
    (0..count).map(&mut quake).collect()
}
