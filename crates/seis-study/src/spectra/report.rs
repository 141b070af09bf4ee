//! A budget in the summary and the report. `seis egf` shows its own with the same parts.

use seis_core::Estimate;
use seis_egf::energy::{Budget, StationSpectrum};
use seis_io::Cell;

use super::figures::{self, MAX_STATIONS};
use crate::Output;
use crate::output::{Table, significant};

/// An energy with its interval, which is too wide for more than two digits.
pub(crate) fn joules(Estimate { value, low, high, .. }: Estimate) -> String {
    format!("{value:.1e} ({low:.1e} to {high:.1e}) J")
}

pub(super) fn headlines(output: &mut Output, budget: &Budget) {
    output.headline("Mw", format!("{:.2}", budget.mw));
    if budget.corner_resolved {
        output.headline("Corner", format!("{} Hz", budget.corner_hz));
        output
            .headline("Stress drop", format!("{} MPa, for Brune's radius", budget.stress_drop_mpa));
        output.headline("Radiated energy", joules(budget.energy_j));
    } else {
        output.headline("Corner", "not resolved, so neither are stress drop and energy");
    }
    let used = budget.stations.iter().filter(|station| station.rejection.is_none()).count();
    let band = budget.band_hz.map_or(String::new(), |[low, high]| {
        format!(", from {} to {} Hz", significant(low, 2), significant(high, 2))
    });
    output.headline("Stations", format!("{used} of {} used{band}", budget.stations.len()));
}

/// The source's figure, and its parameters as the table `name`.
pub(crate) fn source(output: &mut Output, budget: &Budget, name: &str) {
    output.figure(
        "source_spectra",
        &figures::source_spectra(budget),
        "S-wave spectra with the instrument, spreading and attenuation removed, and what each station alone makes of them.",
    );
    let mut rows = vec![("mw", budget.mw), ("moment_nm", budget.moment_nm)];
    if budget.corner_resolved {
        rows.extend([
            ("corner_hz", budget.corner_hz),
            ("radius_km", budget.radius_km),
            ("stress_drop_mpa", budget.stress_drop_mpa),
            ("energy_j", budget.energy_j),
            ("apparent_stress_mpa", budget.apparent_stress_mpa),
            ("savage_wood_efficiency", budget.savage_wood_efficiency),
        ]);
    }
    rows.extend(budget.q0.map(|q0| ("q0", q0)));
    let caption = format!(
        "One Brune source for all stations. The intervals hold their scatter, and the errors of radiation, path, site and source shape that they share.{}",
        if budget.corner_resolved {
            ""
        } else {
            " The corner is not resolved, so what follows from it is left out."
        }
    );
    output.table(name, &Table::of_estimates(rows), &caption);
}

fn station_row(station: &StationSpectrum) -> Vec<Cell> {
    let window_s = station.observed.as_ref().map(|observed| observed.window_s);
    let hz = station.spectrum.as_ref().map_or(&[][..], |spectrum| spectrum.frequency_hz());
    let numbers = [
        station.distance_km,
        station.azimuth_deg,
        station.mw,
        station.t_star_s,
        station.kappa_s,
        station.rms_log10,
        window_s.map(|window_s| window_s[0]),
        window_s.map(|window_s| window_s[1]),
        hz.first().copied(),
        hz.last().copied(),
    ];
    let mut row = vec![(&station.station).into(), station.sensor.as_ref().into()];
    row.extend(numbers.map(Cell::from));
    row.push(station.rejection.is_none().into());
    row.push(station.rejection.as_ref().map(|rejection| &rejection.message).into());
    row
}

/// One row for each frequency of a station.
fn spectrum_rows(station: &StationSpectrum) -> Vec<[Cell; 6]> {
    let Some(observed) = &station.observed else { return Vec::new() };
    let row = |(at, &hz): (usize, &f64)| {
        let fitted = observed.fitted.iter().position(|point| point.0 == hz);
        let corrected = station.spectrum.as_ref().zip(fitted);
        [
            (&station.station).into(),
            hz.into(),
            observed.displacement_m_s[at].into(),
            observed.noise_m_s.get(at).copied().into(),
            fitted.map(|at| observed.fitted[at].1).into(),
            corrected.map(|(spectrum, at)| spectrum.moment_nm()[at]).into(),
        ]
    };
    observed.frequency_hz.iter().enumerate().map(row).collect()
}

/// The stations' figures and spectra, and their values as the table `name`.
pub(crate) fn stations(output: &mut Output, budget: &Budget, name: &str) {
    output.figure(
        "magnitudes",
        &figures::by_distance(budget),
        "Each station's Mw and its attenuation at 1 Hz. The event's Mw is dashed and its interval shaded. A trend of Mw with distance is an error of spreading or of Q.",
    );
    let header = [
        "station",
        "sensor",
        "distance_km",
        "azimuth_deg",
        "mw",
        "t_star_s",
        "kappa_s",
        "rms_log10",
        "window_start_s",
        "window_end_s",
        "min_hz",
        "max_hz",
        "used",
        "reason",
    ];
    let caption = "Every station. Times are after the origin, and each spectrum is in spectra.csv.";
    output.table(name, &Table::new(&header, budget.stations.iter().map(station_row)), caption);
    let header =
        ["station", "frequency_hz", "displacement_m_s", "noise_m_s", "fitted_m_s", "moment_nm"];
    let rows = budget.stations.iter().flat_map(spectrum_rows);
    output.file("spectra.csv", Table::new(&header, rows).to_csv());

    let drawn = budget.stations.iter().filter(|station| station.observed.is_some()).count();
    let limit = if drawn > MAX_STATIONS {
        format!(" The nearest {MAX_STATIONS} stations are drawn.")
    } else {
        String::new()
    };
    output.figure(
        "station_spectra",
        &figures::station_spectra(budget),
        format!("The horizontal displacement spectra, with the event's source under each station's attenuation over the band that was fitted.{limit}"),
    );
    output.figure(
        "windows",
        &figures::windows(budget),
        format!("Each station's stronger horizontal velocity, scaled to its peak, with the windows of the noise (grey) and of S (blue).{limit}"),
    );
}
