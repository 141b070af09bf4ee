//! A rupture, an EGF and stations in an Earth, and the records that they make.

use std::f64::consts::TAU;
use std::path::Path;

use seis_core::{
    Angle, Astf, ChannelId, Event, Frequency, Geodesic, Hypocentre, Length, Magnitude, Mechanism,
    Moment, Observer, Seconds, Seed, Station, Takeoff, Time, Trace, VelocityModel, Wave,
};
use seis_earth::love_phase_speed;
use seis_earth::random_rupture::Rupture;
use seis_earth::ray::RayFan;
use seis_earth::reflectivity::{
    FaultProblem, Settings, Site, SourceFunction, Subfault, Velocity, fault_seismograms,
};
use seis_io::{SacHeaders, sac_bytes};

use super::coda::Coda;
use super::noise;
use crate::Error;
use crate::rupture::Input;

pub(crate) const CHANNELS: [&str; 3] = ["BHZ", "BHN", "BHE"];
/// The first of these rates that is 28 times the corner is used. The anti-alias filter then passes
/// 9 corners whole and 12 at a third.
const RATES_HZ: [f64; 15] =
    [2.5, 3.2, 4.0, 5.0, 6.4, 8.0, 10.0, 12.5, 16.0, 20.0, 25.0, 32.0, 40.0, 50.0, 64.0];
const RATE_PER_CORNER: f64 = 28.0;
/// Records end a few source durations after waves of this group speed have passed the last station.
const SLOWEST_GROUP_KM_S: f64 = 2.6;
const PERIODS_AFTER: f64 = 3.0;
const SECONDS_AFTER: f64 = 4.0;

/// The small event.
#[derive(Debug, Clone)]
pub(crate) struct Egf {
    /// North, east and down from the mainshock's hypocentre.
    pub(crate) offset: [Length; 3],
    pub(crate) mechanism: Mechanism,
    pub(crate) mw: f64,
    /// The corner of its Brune pulse.
    pub(crate) corner_hz: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Scene {
    pub(crate) model: VelocityModel,
    pub(crate) hypocentre: Hypocentre,
    pub(crate) rupture: Rupture,
    pub(crate) egf: Egf,
    pub(crate) stations: Vec<Station>,
    /// The listed origin times of the mainshock and the EGF, and how much later each really was.
    pub(crate) origins: [(Time, Seconds); 2],
    pub(crate) coda: Option<Coda>,
    /// The network's mean noise, above that of a quiet station.
    pub(crate) noise_db: f64,
    /// The least sampling rate, whatever the corner.
    pub(crate) min_rate_hz: f64,
    /// For the coda and the noise.
    pub(crate) seed: Seed,
}

/// Stations at these azimuths in degrees and distances in km.
pub(crate) fn stations(
    hypocentre: Hypocentre,
    places: &[(f64, f64)],
) -> Result<Vec<Station>, Error> {
    let place = |(index, &(azimuth, km)): (usize, &(f64, f64))| {
        let position = hypocentre.epicentre().moved(Angle::degrees(azimuth), Length::km(km))?;
        Ok(Station::new("SY", &format!("S{:02}", index + 1), position))
    };
    places.iter().enumerate().map(place).collect()
}

impl Scene {
    fn paths(&self) -> impl Iterator<Item = Geodesic> {
        self.stations.iter().map(|station| self.hypocentre.epicentre().path_to(station.position))
    }

    /// The two events as a catalogue lists them, the mainshock with the mechanism `listed`.
    pub(crate) fn events(&self, mw: f64, listed: Mechanism) -> Result<[Event; 2], Error> {
        let ([north, east, down], at) = (self.egf.offset, self.hypocentre);
        let (mut main, mut egf) = (Event::new("main"), Event::new("egf"));
        (main.time, main.magnitude) = (Some(self.origins[0].0), Some(Magnitude::new(mw, "Mw")?));
        (main.epicentre, main.depth) = (Some(at.epicentre()), Some(at.depth()));
        (main.plane, main.rake) = (Some(listed.plane()), Some(listed.rake()));
        (egf.time, egf.magnitude) =
            (Some(self.origins[1].0), Some(Magnitude::new(self.egf.mw, "Mw")?));
        (egf.epicentre, egf.depth) =
            (Some(at.epicentre().offset(east, north)?), Some(at.depth() + down));
        Ok([main, egf])
    }

    fn astfs(&self, wave: Wave, rays: &[Takeoff]) -> Result<Vec<Astf>, Error> {
        let (interval, rates) = self.rupture.moment_rates(rays);
        let astf = |((station, &ray), rate): ((&Station, &Takeoff), Vec<f64>)| {
            let name = format!("{}.{}", station.network, station.code);
            Ok(Astf::new(&name, wave, ray, Seconds::ZERO, interval, rate)?)
        };
        self.stations.iter().zip(rays).zip(rates).map(astf).collect()
    }

    /// The exact ASTFs along the rays of the first P or S waves.
    pub(crate) fn body_wave_astfs(&self, wave: Wave) -> Result<Vec<Astf>, Error> {
        let depth = self.hypocentre.depth();
        let (fan, speed) = (
            RayFan::new(&self.model, wave, depth, Length::ZERO)?,
            self.model.at(depth).speed(wave),
        );
        let ray = |path: Geodesic| -> Result<Takeoff, Error> {
            Ok(Takeoff::new(path.azimuth, fan.first(path.distance)?.takeoff, speed)?)
        };
        self.astfs(wave, &self.paths().map(ray).collect::<Result<Vec<_>, _>>()?)
    }

    /// The exact ASTFs at the fundamental Love wave's phase speed at `frequency`.
    pub(super) fn love_astfs(&self, frequency: Frequency) -> Result<Vec<Astf>, Error> {
        let speed = love_phase_speed(&self.model, frequency)?;
        let ray = |path: Geodesic| Takeoff::new(path.azimuth, Angle::degrees(90.0), speed);
        self.astfs(Wave::Love, &self.paths().map(ray).collect::<Result<Vec<_>, _>>()?)
    }

    fn egf_subfault(&self) -> Result<Subfault, Error> {
        let [north, east, down] = self.egf.offset;
        Ok(Subfault {
            north,
            east,
            depth: self.hypocentre.depth() + down,
            mechanism: self.egf.mechanism,
            moment: Moment::from_mw(self.egf.mw)?,
            onset: Seconds::ZERO,
            pulse: SourceFunction::brune(Seconds::new(1.0 / (TAU * self.egf.corner_hz)))?,
        })
    }

    /// The ground velocity of the mainshock and of the EGF, in a band that suits the mainshock's corner.
    pub(crate) fn records(
        &self,
        corner_hz: f64,
        observer: &dyn Observer,
    ) -> Result<[Vec<Trace>; 2], Error> {
        let is_enough = |rate: &f64| *rate >= self.min_rate_hz.max(RATE_PER_CORNER * corner_hz);
        let rate_hz = RATES_HZ.into_iter().find(is_enough).unwrap_or(RATES_HZ[RATES_HZ.len() - 1]);
        let farthest_km = self.paths().map(|path| path.distance.as_km()).fold(0.0, f64::max);
        let end_s = farthest_km / SLOWEST_GROUP_KM_S + PERIODS_AFTER / corner_hz + SECONDS_AFTER;
        // The anti-alias filter rings ahead of each arrival, so the signal starts early too.
        let (early, samples) = (24, (end_s * rate_hz) as usize);
        let interval = Seconds::new(rate_hz.recip());

        let mut sources = match &self.coda {
            Some(_) => Coda::parts(&self.rupture)?,
            None => vec![self.rupture.cells().iter().map(|cell| cell.subfault.clone()).collect()],
        };
        sources.push(vec![self.egf_subfault()?]);
        let site = |path: Geodesic| Site { distance: path.distance, azimuth: path.azimuth };
        let sites = self.paths().map(site).collect();
        let problem = FaultProblem::new(
            self.model.clone(),
            sources.clone(),
            sites,
            interval,
            early + samples,
        )?
        .starting_at(interval * -(early as f64));
        let seismograms = fault_seismograms::<Velocity>(&problem, &Settings::default(), observer)?;

        let mut traces = [Vec::new(), Vec::new()];
        // Noise alone fills as long again before the origin.
        let quiet = samples.max(early);
        for (index, (station, path)) in self.stations.iter().zip(self.paths()).enumerate() {
            let mut random = self.seed.stream(index as u64);
            let mut parts: Vec<[Vec<f64>; 3]> = (seismograms.iter().map(|source| &source[index]))
                .map(|record| [&record.up, &record.radial, &record.transverse].map(Vec::clone))
                .collect();
            if let Some(coda) = &self.coda {
                let vs = self.model.at(self.hypocentre.depth()).vs();
                coda.scatter(&mut parts, &sources, vs, rate_hz, &mut random);
            }
            let level_db = self.noise_db + noise::STATION_SCATTER_DB * random.normal();
            let (east, north) = (path.back_azimuth + Angle::degrees(180.0)).sin_cos();
            let axes = [[1.0, 0.0, 0.0], [0.0, north, -east], [0.0, east, north]];
            let (main, egf) = parts.split_at(parts.len() - 1);
            for ((traces, parts), (listed, error)) in
                traces.iter_mut().zip([main, egf]).zip(self.origins)
            {
                for (code, axis) in CHANNELS.into_iter().zip(axes) {
                    let mut motion =
                        noise::velocity(quiet + samples, rate_hz, level_db, &mut random);
                    for (component, share) in parts.iter().flat_map(|part| part.iter().zip(axis)) {
                        let signal = motion[quiet - early..].iter_mut().zip(component);
                        signal.for_each(|(sum, value)| *sum += share * value);
                    }
                    let id = ChannelId::new(&station.network, &station.code, "", code);
                    let start = listed + error - interval * quiet as f64;
                    traces.push(Trace::new(id, start, Frequency::hz(rate_hz), motion)?);
                }
            }
        }
        Ok(traces)
    }

    /// Writes the `records` of the `events`, and the tables of events and stations.
    pub(crate) fn write(
        &self,
        folder: &Path,
        events: &[Event; 2],
        records: &[Vec<Trace>; 2],
    ) -> Result<Input, Error> {
        let mut files: Vec<(String, Vec<u8>)> = Vec::new();
        for (event, traces) in events.iter().zip(records) {
            for trace in traces {
                let name = format!("{}/{}.sac", event.id, trace.id());
                files.push((name, sac_bytes(trace, SacHeaders::default())?));
            }
        }
        files.push(("events.csv".into(), seis_io::events_csv(events).into()));
        files.push(("stations.csv".into(), seis_io::stations_csv(&self.stations).into()));
        seis_io::write_files(folder, files)?;
        Ok(Input {
            main: vec![folder.join("main")],
            egf: vec![folder.join("egf")],
            events: Some(folder.join("events.csv")),
            stations: Some(folder.join("stations.csv")),
            ..Input::default()
        })
    }
}
