//! A synthetic network in counts, in a crust that differs from the one that inverts it.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use seis_core::*;
use seis_earth::reflectivity::{self, GreensFunctions, Receiver, SourceFunction, Velocity};
use seis_signal::{Butterworth, Fft};

const DISTANCES_KM: [f64; 8] = [70.0, 95.0, 110.0, 130.0, 150.0, 170.0, 200.0, 240.0];
pub(crate) const STATIONS: usize = DISTANCES_KM.len();
pub(crate) const DEPTH_KM: f64 = 9.0;
pub(crate) const MW: f64 = 4.5;
const RATE_HZ: f64 = 4.0;
/// The samples before the origin.
const LEAD: usize = 600;
const COUNTS_PER_M_S: f64 = 6e8;

pub(crate) fn crust(scale: f64, moho_km: f64) -> VelocityModel {
    let node = |km: f64, vp: f64, vs: f64| {
        let rock = Material::new(Speed::km_s(vp), Speed::km_s(vs)).unwrap();
        VelocityNode { depth: Length::km(km), material: rock }
    };
    let layers = [
        node(0.0, 5.6 * scale, 3.25 * scale),
        node(4.0, 6.2 * scale, 3.58 * scale),
        node(moho_km, 8.0, 4.5),
    ];
    VelocityModel::from_layers(&layers).unwrap()
}

/// The even stations lie on a faster, thinner crust, and the odd ones on a slower, thicker one.
static GREENS: LazyLock<[Vec<GreensFunctions>; 2]> = LazyLock::new(|| {
    [crust(1.015, 30.0), crust(0.985, 34.0)].map(|model| {
        let receivers =
            DISTANCES_KM.map(|km| Receiver::new(Length::km(km)).starting_at(Seconds::ZERO));
        let interval = Seconds::new(RATE_HZ.recip());
        let problem = reflectivity::Problem::new(
            model,
            Length::km(DEPTH_KM),
            receivers.into(),
            interval,
            800,
        );
        let mut settings = reflectivity::Settings::default();
        settings.max_hz = Some(0.8);
        reflectivity::greens_functions(&problem.unwrap(), &settings, &Silent).unwrap()
    })
});

/// A seismometer of 40 s, whose phase matters in the band.
fn response() -> Response {
    let pole = Complex::new(-1.0, 1.0) * (TAU / 40.0 / 2f64.sqrt());
    let sensor = ResponseStage::Analogue {
        zeros: vec![Complex::default(); 2],
        poles: vec![pole, pole.conj()],
    };
    Response::new(Motion::Velocity, vec![sensor, ResponseStage::Gain(COUNTS_PER_M_S)]).unwrap()
}

fn counts(velocity: &[f64]) -> Vec<f64> {
    let (fft, response) = (Fft::at_least(2 * velocity.len()), response());
    let mut spectrum = fft.forward(velocity);
    for (bin, value) in spectrum.iter_mut().enumerate() {
        *value *= response
            .at(Frequency::hz(RATE_HZ * bin as f64 / fft.length() as f64), Motion::Velocity);
    }
    fft.inverse(spectrum)[..velocity.len()].iter().map(|count| (count + 700.0).round()).collect()
}

/// Noise of about this root-mean-square size, with most of its power in the band that is fitted.
pub(crate) fn noise(size: f64, count: usize, random: &mut Stream) -> Vec<f64> {
    let mut samples: Vec<f64> = (0..2 * count).map(|_| random.normal()).collect();
    let [low, high, rate] = [0.02, 0.3, RATE_HZ].map(Frequency::hz);
    Butterworth::band_pass(2, low, high, rate).unwrap().apply(&mut samples);
    let scale = size / summary::rms(&samples[count..]).unwrap();
    samples[count..].iter().map(|sample| scale * (sample + 0.05 * random.normal())).collect()
}

pub(crate) struct Network {
    pub(crate) event: Event,
    pub(crate) truth: Mechanism,
    pub(crate) stations: Vec<Station>,
    /// Each station's Z, N and E.
    pub(crate) traces: Vec<Vec<Trace>>,
}

impl Network {
    pub(crate) fn new(random: &mut Stream) -> Self {
        let dip = random.between(0.0, 0.95).acos().to_degrees();
        let truth =
            Mechanism::from_degrees(random.between(0.0, 360.0), dip, random.between(-180.0, 180.0))
                .unwrap();
        let tensor = MomentTensor::of(truth, Moment::from_mw(MW).unwrap());
        let (mut event, epicentre) = (Event::new("synthetic"), GeoPoint::new(45.0, 15.0).unwrap());
        let origin: Time = "2021-03-01T12:00:00".parse().unwrap();
        (event.time, event.epicentre) = (Some(origin), Some(epicentre));
        let source = SourceFunction::triangle(Seconds::new(1.2)).unwrap();
        let (mut stations, mut traces) = (Vec::new(), Vec::new());
        for (index, km) in DISTANCES_KM.into_iter().enumerate() {
            let azimuth = Angle::degrees(135.0 * index as f64 + random.between(-25.0, 25.0));
            let position = epicentre.moved(azimuth, Length::km(km)).unwrap();
            let mut station = Station::new("SY", &format!("S{index}"), position);
            let motion = GREENS[index % 2][index].seismogram::<Velocity>(&tensor, azimuth, &source);
            let (sin, cos) =
                (epicentre.path_to(position).back_azimuth + Angle::degrees(180.0)).sin_cos();
            let (site, mut own) = ((0.15 * random.normal()).exp(), Vec::new());
            for (code, [z, r, t]) in
                [("BHZ", [1.0, 0.0, 0.0]), ("BHN", [0.0, cos, -sin]), ("BHE", [0.0, sin, cos])]
            {
                let mut ground = noise(1e-7, LEAD + motion.up.len(), random);
                for (at, sample) in ground[LEAD..].iter_mut().enumerate() {
                    *sample += site
                        * (z * motion.up[at] + r * motion.radial[at] + t * motion.transverse[at]);
                }
                let mut channel = Channel::new("", code);
                channel.response = Some(response());
                station.channels.push(channel);
                let id = ChannelId::new("SY", &station.code, "", code);
                let start = origin - Seconds::new(LEAD as f64 / RATE_HZ);
                own.push(Trace::new(id, start, Frequency::hz(RATE_HZ), counts(&ground)).unwrap());
            }
            stations.push(station);
            traces.push(own);
        }
        Self { event, truth, stations, traces }
    }
}
