//! The twin of the Berkovići sequence (Dasović et al. 2024).

mod earth;
mod sequence;

use std::collections::HashMap;
use std::path::Path;

use seis_core::summary::{mean, median};
use seis_core::{Event, Observer};
use seis_locate::Corrections;
use serde_json::json;

use crate::locate::{self, Entry, Input, Settings};
use crate::output::significant;
use crate::{Failure, Options, Output, Run};

pub(super) fn run(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let mut defaults = Settings { ensemble: Some(Default::default()), ..Settings::default() };
    defaults.locate.corrections = Corrections::SourceSpecific;
    let (mut settings, warnings) = options.settings(defaults)?;
    let seed = settings.locate.seed;
    if settings.stats.is_none() {
        settings.stats.get_or_insert_default().seed = seed;
    }
    let (events, stations) = (sequence::events(seed.child(1))?, sequence::stations()?);
    let picks = earth::picks(&events, &stations, seed.child(2))?;
    let magnitude_only = |event: &Event| {
        let mut bare = Event::new(&event.id);
        bare.magnitude.clone_from(&event.magnitude);
        bare
    };
    let files = [
        ("picks.csv", seis_io::picks_csv(&picks)),
        ("stations.csv", seis_io::stations_csv(&stations)),
        ("model.csv", seis_io::velocity_model_csv(&seis_core::VelocityModel::berkovici())),
        (
            "magnitudes.csv",
            seis_io::events_csv(&events.iter().map(magnitude_only).collect::<Vec<_>>()),
        ),
    ];
    seis_io::write_files(folder, files)?;
    settings.input = Input {
        picks: Some(folder.join("picks.csv")),
        stations: Some(folder.join("stations.csv")),
        models: vec![folder.join("model.csv")],
        events: Some(folder.join("magnitudes.csv")),
        ..Input::default()
    };
    let Run { solution, mut output } = locate::run(&settings, observer)?;
    output.add_warnings(warnings);
    output.title("Synthetic twin of the Berkovići sequence");
    let (shift, horizontal, vertical) = misses_km(&solution.catalog, &events);
    output.store(
        "truth",
        &json!({
            "events": events.len(),
            "b": sequence::B_VALUE,
            "mc": sequence::COMPLETENESS,
            "omori_p": sequence::OMORI_P,
            "omori_c_days": sequence::OMORI_C_DAYS,
            "mean_shift_km": { "east": shift[0], "north": shift[1], "down": shift[2] },
            "median_horizontal_error_km": horizontal,
            "median_vertical_error_km": vertical,
        }),
    )?;
    let [horizontal, vertical, across, down] =
        [horizontal, vertical, shift[0].hypot(shift[1]), shift[2].abs()]
            .map(|km| significant(km, 2));
    output.headline("From the truth", format!("median {horizontal} km across and {vertical} km in depth, after a common shift of {across} and {down} km"));
    output.headline(
        "True statistics",
        format!("Mc {}, b {}, p {}", sequence::COMPLETENESS, sequence::B_VALUE, sequence::OMORI_P),
    );
    output.heading("The truth");
    output.paragraph(
        "These picks are synthetic. They come from an Earth that differs from the model and varies laterally, \
         and nothing here is a result for the real sequence. The true hypocentres are in truth.csv.",
    );
    output.file("truth.csv", seis_io::events_csv(&events));
    Ok(output)
}

/// The mean shift east, north and down, and the median horizontal and vertical misses without it.
fn misses_km(catalog: &[Entry], truth: &[Event]) -> ([f64; 3], f64, f64) {
    let truth: HashMap<&str, &Event> =
        truth.iter().map(|event| (event.id.as_str(), event)).collect();
    let miss = |entry: &Entry| {
        let (real, found) =
            (truth.get(entry.event.id.as_str())?.hypocentre()?, entry.event.hypocentre()?);
        let (east, north) = real.epicentre().east_north_to(found.epicentre());
        Some([east, north, found.depth() - real.depth()].map(|length| length.as_km()))
    };
    let misses: Vec<[f64; 3]> = catalog.iter().filter_map(miss).collect();
    let each = |of: &dyn Fn(&[f64; 3]) -> f64| misses.iter().map(of).collect::<Vec<f64>>();
    let shift = [0, 1, 2].map(|axis| mean(&each(&|miss| miss[axis])).unwrap_or(f64::NAN));
    let horizontal = median(&each(&|miss| (miss[0] - shift[0]).hypot(miss[1] - shift[1])));
    let vertical = median(&each(&|miss| (miss[2] - shift[2]).abs()));
    (shift, horizontal.unwrap_or(f64::NAN), vertical.unwrap_or(f64::NAN))
}
