//! The twins of the two rupture studies.

mod geometry;

use std::collections::BTreeMap;
use std::path::Path;

use seis_core::{Estimate, Length, Observer, Station, Trace, Wave};
use seis_io::Cell;
use seis_kinematic::Method;

use crate::output::{Table, checkpoint};
use crate::rupture::{Input, Settings, Solution};
use crate::scenario::scene::{CHANNELS, Scene};
use crate::scenario::{SlipSize, Truth};
use crate::{Error, Failure, Options, Output, figures};
use geometry::{Geometry, QUALITY, SPEED_KM_S};

/// The flat gain of the sensors, in counts per m/s.
const GAIN: f64 = 2e7;

/// A paper, and what it gives for the real earthquake under each name of the truth.
type Paper = (&'static str, &'static [(&'static str, &'static str)]);

const PETRINJA: Paper = (
    "Žilić et al. (2025)",
    &[
        ("speed_km_s", "1.79 ± 0.33"),
        ("rise_time_s", "0.5 to 1.5, by back-projection"),
        ("length_km", "about 7"),
        ("centroid_down_dip_km", "about −3, for the peak"),
        ("stress_drop_mpa", "50, on slip above 1 m; 24 from the P corner"),
        ("s_corner_hz", "none; 0.24 for P"),
        ("mw", "6.4"),
    ],
);

const PO_PLAIN: Paper = (
    "Convertito et al. (2021)",
    &[
        ("speed_km_s", "1.7 ± 0.2"),
        ("rise_time_s", "0.4, assumed"),
        ("max_slip_m", "0.6"),
        ("stress_drop_mpa", "3.6 at most; 2.9 from the corner"),
        ("s_corner_hz", "0.16 (0.11 to 0.22)"),
        ("mw", "5.8"),
    ],
);

pub(super) fn petrinja(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    run((&Geometry::petrinja(), PETRINJA), Settings::default(), folder, options, observer)
}

pub(super) fn po_plain(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let mut settings = Settings::default();
    settings.egf.astf.waves = Some(vec![Wave::P]);
    settings.kinematic.method = Method::Multiscale;
    settings.source.nucleation_km = Some([13.0, 7.0]);
    (settings.energy.q0, settings.energy.q_exponent, settings.energy.kappa_s) =
        (Some(QUALITY), 0.0, 0.0);
    run((&Geometry::po_plain(), PO_PLAIN), settings, folder, options, observer)
}

fn responses(station: &Station) -> String {
    let of = |channel| {
        format!(
            "* NETWORK : SY\n* STATION : {}\n* CHANNEL : {channel}\nZEROS 1\nPOLES 0\nCONSTANT {GAIN:e}\n",
            station.code
        )
    };
    CHANNELS.map(of).concat()
}

/// Writes the records, in counts, and the tables into `folder`.
fn write(
    geometry: &Geometry,
    (scene, truth): (&Scene, &Truth),
    folder: &Path,
    observer: &dyn Observer,
) -> Result<Input, Error> {
    checkpoint(observer, "synthetic records")?;
    let mut events = scene.events(truth.mw, geometry.mechanism.parse()?)?;
    [events[0].fault_length, events[0].fault_width] =
        geometry.fault_km.map(|km| Some(Length::km(km)));
    let mut records = scene.records(truth.s_corner_hz, observer)?;
    records.iter_mut().flatten().flat_map(Trace::samples_mut).for_each(|sample| *sample *= GAIN);
    let input = scene.write(folder, &events, &records)?;
    let responses: String = scene.stations.iter().map(responses).collect();
    seis_io::write_files(folder, [("responses.pz", responses)])?;
    Ok(Input { responses: geometry.has_responses.then(|| folder.join("responses.pz")), ..input })
}

/// Each parameter's name, its truth, and what the study found.
fn compared(
    geometry: &Geometry,
    truth: &Truth,
    solution: &Solution,
) -> [(&'static str, f64, Option<Estimate>); 11] {
    let found = solution.kinematic.as_ref().map(|kinematic| kinematic.inversion.rupture);
    let (spectral, size) = (&solution.egf.ratios.spectral, truth.size);
    let s_wave = spectral.get(&Wave::S).filter(|wave| wave.corner_resolved);
    let (along, down) = (truth.centroid_along_strike_km, truth.centroid_down_dip_km);
    [
        ("speed_km_s", SPEED_KM_S, found.map(|it| it.speed_km_s)),
        ("rise_time_s", geometry.rise_time_s, found.map(|it| it.rise_time_s)),
        ("length_km", size.length_km, found.map(|it| it.length_km)),
        ("width_km", size.width_km, found.map(|it| it.width_km)),
        ("max_slip_m", size.max_slip_m, found.map(|it| it.max_slip_m)),
        ("centroid_along_strike_km", along, found.map(|it| it.centroid_along_strike_km)),
        ("centroid_down_dip_km", down, found.map(|it| it.centroid_down_dip_km)),
        ("stress_drop_mpa", size.stress_drop_mpa, found.map(|it| it.stress_drop_mpa)),
        ("s_corner_hz", truth.s_corner_hz, s_wave.map(|wave| wave.fit.corner_hz)),
        (
            "moment_ratio",
            truth.moment_ratio,
            spectral.values().next_back().map(|it| it.fit.moment_ratio),
        ),
        ("mw", truth.mw, solution.egf.energy.as_ref().map(|energy| energy.mw)),
    ]
}

fn run(
    (geometry, (authors, published)): (&Geometry, Paper),
    defaults: Settings,
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let (mut settings, warnings) = options.settings(defaults)?;
    let (scene, mut truth) = geometry.scene(settings.egf.seed.child(1))?;
    truth.size = SlipSize::above(scene.rupture.slip(), settings.kinematic.threshold)?;
    settings.input = write(geometry, (&scene, &truth), folder, observer)?;
    let crate::Run { solution, mut output } = crate::rupture::run(&settings, observer)?;
    output.add_warnings(warnings);
    output.title(format!("Synthetic twin of the {} earthquake", geometry.name));

    let rows = compared(geometry, &truth, &solution);
    output.store("truth", &BTreeMap::from(rows.map(|(name, value, _)| (name, value))))?;
    output.headline(
        "Truth",
        format!(
            "{SPEED_KM_S} km/s, rise time {} s, {:.1} × {:.1} km, peak slip {:.2} m",
            geometry.rise_time_s, truth.size.length_km, truth.size.width_km, truth.size.max_slip_m
        ),
    );
    output.heading("The truth");
    output.paragraph(format!(
        "These records are synthetic. Their source was built to resemble the one of {authors}, so \
         agreement with the paper confirms nothing: the twin says nothing of the real earthquake."
    ));
    let row = |(name, value, found): (&str, f64, Option<Estimate>)| -> [Cell; 6] {
        [
            name.into(),
            value.into(),
            found.map(|it| it.value).into(),
            found.map(|it| it.low).into(),
            found.map(|it| it.high).into(),
            published.iter().find(|entry| entry.0 == name).map(|entry| entry.1).into(),
        ]
    };
    output.table(
        "truth",
        &Table::new(&["parameter", "truth", "found", "low", "high", "paper"], rows.map(row)),
        &format!(
            "What was put in, what was found, and what {authors} give for the real earthquake. \
             The twin's stress drop is that of the slip."
        ),
    );
    output.figure(
        "true_slip",
        &figures::slip(scene.rupture.slip()),
        "The slip from which the records were made.",
    );
    Ok(output)
}
