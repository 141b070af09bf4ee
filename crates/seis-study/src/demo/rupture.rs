//! The twins of the two rupture studies.

use std::path::Path;

use rayon::prelude::*;
use seis_core::{
    Angle, Event, GeoPoint, Hypocentre, Length, Magnitude, Mechanism, Moment, Observer, Station,
    VelocityModel, Wave,
};
use seis_io::{SacHeaders, sac_bytes};
use seis_kinematic::{Dimensions, Method};

use super::records::{ATTENUATION, CHANNELS, GAIN, Scene};
use super::source::{Patch, Source, slip_map};
use crate::output::{Table, checkpoint};
use crate::rupture::{Input, Settings};
use crate::{Error, Failure, Options, Output, figures};

/// The numbers of one paper.
struct Geometry {
    name: &'static str,
    /// The origin time and Mw of the mainshock and of the EGF.
    events: [(&'static str, f64); 2],
    /// Latitude, longitude and depth in km.
    hypocentre: [f64; 3],
    mechanism: &'static str,
    fault_km: [f64; 2],
    patches: &'static [Patch],
    rise_time_s: f64,
    egf_duration_s: f64,
    /// The root-mean-square ground noise.
    noise_m_s: f64,
    /// Whether the study is given the responses, and so makes an energy budget.
    has_responses: bool,
    /// Each station's azimuth in degrees and distance in km.
    stations: Vec<(f64, f64)>,
}

/// The rupture speed that both papers find.
const SPEED_KM_S: f64 = 1.7;

/// Distances from `nearest` to `farthest`, in an order that does not follow the azimuth.
fn scattered(index: usize, nearest: f64, farthest: f64) -> f64 {
    nearest + (farthest - nearest) * (index as f64 * 0.618_034).fract() / 0.98
}

pub(super) fn petrinja(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let geometry = Geometry {
        name: "Petrinja",
        events: [("2020-12-29T11:19:54", 6.4), ("2021-01-06T17:01:44", 4.7)],
        hypocentre: [45.401, 16.2, 8.0],
        mechanism: "130/84/170",
        fault_km: [20.0, 8.0],
        patches: &[Patch { centre_km: [0.6, -2.6], size_km: [7.2, 6.2], weight: 1.0 }],
        rise_time_s: 1.3,
        egf_duration_s: 0.7,
        noise_m_s: 4e-8,
        has_responses: false,
        stations: (0..33)
            .map(|index| (183.0 + 309.0 * index as f64 / 32.0, scattered(index, 70.0, 420.0)))
            .collect(),
    };
    run(&geometry, Settings::default(), folder, options, observer)
}

pub(super) fn po_plain(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    // The paper's two gaps: 80° in the east and 93° in the west.
    let azimuths =
        [12.0, 35.0, 57.0, 137.0, 149.0, 172.0, 200.0, 215.0, 230.0, 323.0, 338.0, 354.0];
    let geometry = Geometry {
        name: "Po Plain",
        events: [("2012-05-20T02:03:52", 5.8), ("2012-05-19T23:13:27", 4.0)],
        hypocentre: [44.89, 11.23, 6.0],
        mechanism: "103/46/92",
        fault_km: [26.0, 12.0],
        patches: &[
            Patch { centre_km: [4.2, -0.8], size_km: [9.0, 5.5], weight: 1.0 },
            Patch { centre_km: [-4.0, 1.6], size_km: [8.5, 5.0], weight: 1.0 },
        ],
        rise_time_s: 0.4,
        egf_duration_s: 0.25,
        noise_m_s: 4e-9,
        has_responses: true,
        stations: azimuths
            .into_iter()
            .enumerate()
            .map(|(index, azimuth)| (azimuth, scattered(index, 95.0, 250.0)))
            .collect(),
    };
    let mut settings = Settings::default();
    settings.egf.astf.waves = Some(vec![Wave::P]);
    settings.kinematic.method = Method::Multiscale;
    settings.source.nucleation_km = Some([13.0, 7.0]);
    (settings.energy.q0, settings.energy.q_exponent, settings.energy.kappa_s) =
        (Some(ATTENUATION.0), ATTENUATION.1, ATTENUATION.2);
    run(&geometry, settings, folder, options, observer)
}

impl Geometry {
    fn scene(&self) -> Result<Scene, Error> {
        let [latitude, longitude, depth_km] = self.hypocentre;
        let hypocentre =
            Hypocentre::new(GeoPoint::new(latitude, longitude)?, Length::km(depth_km))?;
        let (mechanism, model): (Mechanism, _) =
            (self.mechanism.parse()?, VelocityModel::default_crust());
        let event = |id: &str, (time, mw): (&str, f64)| -> Result<Event, Error> {
            let mut event = Event::new(id);
            (event.time, event.magnitude) = (Some(time.parse()?), Some(Magnitude::new(mw, "Mw")?));
            (event.epicentre, event.depth) =
                (Some(hypocentre.epicentre()), Some(hypocentre.depth()));
            Ok(event)
        };
        let mut main = event("main", self.events[0])?;
        (main.plane, main.rake) = (Some(mechanism.plane()), Some(mechanism.rake()));
        [main.fault_length, main.fault_width] = self.fault_km.map(|km| Some(Length::km(km)));
        let slip = slip_map(
            mechanism.plane(),
            self.patches,
            Moment::from_mw(self.events[0].1)?,
            model.at(hypocentre.depth()).rigidity(),
        )?;
        Ok(Scene {
            model,
            hypocentre,
            source: Source { slip, speed_km_s: SPEED_KM_S, rise_time_s: self.rise_time_s },
            events: [main, event("egf", self.events[1])?],
            origin_errors_s: [0.15, -0.4],
            egf_duration_s: self.egf_duration_s,
            noise_m_s: self.noise_m_s,
        })
    }

    /// Writes the records and tables into `folder`.
    fn write(
        &self,
        scene: &Scene,
        settings: &Settings,
        folder: &Path,
        observer: &dyn Observer,
    ) -> Result<Input, Error> {
        let place = |(index, &(azimuth, km)): (usize, &(f64, f64))| -> Result<Station, Error> {
            let position =
                scene.hypocentre.epicentre().moved(Angle::degrees(azimuth), Length::km(km))?;
            Ok(Station::new("SY", &format!("S{:02}", index + 1), position))
        };
        let stations: Vec<Station> =
            self.stations.iter().enumerate().map(place).collect::<Result<_, _>>()?;
        let record =
            |(index, station): (usize, &Station)| -> Result<Vec<(String, Vec<u8>)>, Error> {
                checkpoint(observer, "synthetic records")?;
                let records =
                    scene.records(station, &mut settings.egf.seed.child(1).stream(index as u64))?;
                let named = scene
                    .events
                    .iter()
                    .zip(&records)
                    .flat_map(|(event, traces)| traces.iter().map(move |trace| (event, trace)));
                named
                    .map(|(event, trace)| {
                        Ok((
                            format!("{}/{}.sac", event.id, trace.id()),
                            sac_bytes(trace, SacHeaders::default())?,
                        ))
                    })
                    .collect()
            };
        let mut files = stations
            .par_iter()
            .enumerate()
            .map(record)
            .collect::<Result<Vec<_>, Error>>()?
            .concat();
        files.push(("events.csv".into(), seis_io::events_csv(&scene.events).into()));
        files.push(("stations.csv".into(), seis_io::stations_csv(&stations).into()));
        let channels =
            stations.iter().flat_map(|station| CHANNELS.map(|code| (station.code.as_str(), code)));
        let response = |(station, code)| {
            format!(
                "* NETWORK : SY\n* STATION : {station}\n* CHANNEL : {code}\nZEROS 1\nPOLES 0\nCONSTANT {GAIN:e}\n"
            )
        };
        files.push(("responses.pz".into(), channels.map(response).collect::<String>().into()));
        seis_io::write_files(folder, files)?;
        Ok(Input {
            main: vec![folder.join("main")],
            egf: vec![folder.join("egf")],
            events: Some(folder.join("events.csv")),
            stations: Some(folder.join("stations.csv")),
            responses: self.has_responses.then(|| folder.join("responses.pz")),
            ..Input::default()
        })
    }
}

fn run(
    geometry: &Geometry,
    defaults: Settings,
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let (mut settings, warnings) = options.settings(defaults)?;
    let scene = geometry.scene()?;
    settings.input = geometry.write(&scene, &settings, folder, observer)?;
    let crate::Run { solution, mut output } = crate::rupture::run(&settings, observer)?;
    output.add_warnings(warnings);
    output.title(format!("Synthetic twin of the {} earthquake", geometry.name));

    let slip = Dimensions::of(&scene.source.slip, settings.kinematic.threshold)?;
    let found = solution.kinematic.as_ref().map(|kinematic| kinematic.inversion.rupture);
    let truth = [
        ("speed_km_s", SPEED_KM_S, found.map(|found| found.speed_km_s)),
        ("rise_time_s", geometry.rise_time_s, found.map(|found| found.rise_time_s)),
        ("length_km", slip.length_km, found.map(|found| found.length_km)),
        ("width_km", slip.width_km, found.map(|found| found.width_km)),
        ("max_slip_m", slip.max_slip_m, found.map(|found| found.max_slip_m)),
        (
            "centroid_along_strike_km",
            slip.centroid_along_strike_km,
            found.map(|found| found.centroid_along_strike_km),
        ),
        (
            "centroid_down_dip_km",
            slip.centroid_down_dip_km,
            found.map(|found| found.centroid_down_dip_km),
        ),
        (
            "moment_ratio",
            10f64.powf(1.5 * (geometry.events[0].1 - geometry.events[1].1)),
            solution.egf.ratios.spectral.values().next_back().map(|wave| wave.fit.moment_ratio),
        ),
        ("mw", geometry.events[0].1, solution.egf.energy.as_ref().map(|energy| energy.mw)),
    ];
    output.store(
        "truth",
        &truth
            .iter()
            .map(|(name, value, _)| (*name, *value))
            .collect::<std::collections::BTreeMap<_, _>>(),
    )?;
    output.headline(
        "Truth",
        format!(
            "{SPEED_KM_S} km/s, rise time {} s, {:.1} × {:.1} km, peak slip {:.2} m",
            geometry.rise_time_s, slip.length_km, slip.width_km, slip.max_slip_m
        ),
    );
    output.heading("The truth");
    output.paragraph("These records are synthetic. They have the paper's geometry, but nothing here is a result for the real earthquake.");
    let row = |(name, value, found): (&str, f64, Option<seis_core::Estimate>)| {
        [
            name.into(),
            value.into(),
            found.map(|it| it.value).into(),
            found.map(|it| it.low).into(),
            found.map(|it| it.high).into(),
        ]
    };
    output.table(
        "truth",
        &Table::new(&["parameter", "truth", "found", "low", "high"], truth.map(row)),
        "What was put in, and what was found.",
    );
    output.figure(
        "true_slip",
        &figures::slip(&scene.source.slip),
        "The slip from which the records were made, on cells of 100 m.",
    );
    Ok(output)
}
