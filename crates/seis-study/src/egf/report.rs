//! The first half of the report: stations, spectra and ASTFs.

use seis_core::Wave;
use seis_core::summary::median;
use seis_egf::energy::Budget;
use seis_egf::spectral::{Directivity, LineKind, WaveSpectrum};
use seis_egf::stress_drop::CrackModel;
use seis_egf::{ChannelScreen, Problem, Solution, StationAstf};
use seis_io::Cell;

use super::figures;
use crate::output::{Table, significant};
use crate::{Error, Output};

pub(super) fn add(
    output: &mut Output,
    problem: &Problem,
    super::Solution { ratios, ranking, energy, .. }: &super::Solution,
) -> Result<(), Error> {
    output.store_fields(ratios)?;
    if let Some(epicentre) = problem
        .main()
        .event()
        .epicentre
        .filter(|_| ratios.astfs.iter().any(|astf| astf.azimuth_deg.is_some()))
    {
        output.heading("Stations");
        output.figure(
            "stations",
            &figures::station_map(ratios, epicentre),
            "The stations that recorded both events.",
        );
    }
    if let Some(ranking) = ranking {
        output.store("ranking", ranking)?;
        output.heading("Candidate Green's functions");
        output.figure(
            "ranking",
            &figures::ranking(ranking),
            "Each candidate's correlation with the mainshock, below the mainshock's corner.",
        );
    }
    spectra(output, ratios);
    astfs(output, ratios);
    energy.as_ref().map_or(Ok(()), |budget| energy_budget(output, budget))
}

fn verdict(directivity: &Directivity) -> String {
    match directivity.fits.iter().find(|fit| Some(fit.kind) == directivity.preferred) {
        Some(fit) if fit.kind == LineKind::Unilateral => {
            format!("favour a unilateral rupture towards {:.0}°", fit.direction_deg)
        }
        Some(fit) if fit.kind == LineKind::Bilateral => {
            format!("favour a bilateral rupture along {:.0}°", fit.direction_deg)
        }
        Some(_) => "show no directivity".into(),
        None => "cannot tell the three apart".into(),
    }
}

fn corner_line(spectrum: &WaveSpectrum, is_suitable: bool) -> String {
    if !spectrum.corner_resolved {
        return "not resolved".into();
    }
    let drop = match spectrum.stress_drop_mpa {
        _ if !is_suitable => ", from an unsuitable EGF".into(),
        Some(drop) => format!(", stress drop {drop} MPa"),
        None => String::new(),
    };
    format!("{} Hz, moment ratio {}{drop}", spectrum.fit.corner_hz, spectrum.fit.moment_ratio)
}

/// A sentence on the shape of one wave's source spectrum, if that was free.
fn shape_sentence((wave, spectrum): (&Wave, &WaveSpectrum)) -> Option<String> {
    let (fall_off, sharpness) = spectrum.fit.fall_off.zip(spectrum.fit.sharpness)?;
    spectrum.corner_resolved.then(|| {
        format!(" The {wave} spectrum has a fall-off of {fall_off:.1} and a sharpness of {sharpness:.1}.")
    })
}

fn spectra(output: &mut Output, solution: &Solution) {
    let Some(level) =
        solution.spectral.values().next().map(|spectrum| spectrum.fit.corner_hz.level)
    else {
        return;
    };
    let mut rows = Vec::new();
    for (wave, spectrum) in &solution.spectral {
        output.headline(format!("{wave} corner"), corner_line(spectrum, solution.is_suitable()));
        for model in CrackModel::NAMED.iter().filter(|_| spectrum.corner_resolved) {
            let rescaled = spectrum.stress_drop_mpa.map(|drop| {
                drop.map(|mpa| mpa * (spectrum.crack.k(*wave) / model.k(*wave)).powi(3))
            });
            rows.extend(rescaled.map(|drop| {
                [
                    wave.to_string().into(),
                    model.name().into(),
                    model.k(*wave).into(),
                    drop.value.into(),
                    drop.low.into(),
                    drop.high.into(),
                ]
            }));
        }
    }
    output.heading("Corner frequency and stress drop");
    let caption = format!(
        "Left: the ratios of each station, their stack and its fit; the mainshock's corner is dashed and its {:.0} % interval shaded. Right: the joint density of the two corners, with their medians as a cross.{}",
        100.0 * level,
        solution.spectral.iter().filter_map(shape_sentence).collect::<String>()
    );
    output.figure("spectral_ratios", &figures::spectral_ratios(solution), caption);
    if let Some(first) = solution.spectral.values().next().filter(|_| !rows.is_empty()) {
        let caption = format!(
            "Stress drop by each crack model, for a shear speed of {:.2} km/s. The summary uses {}.",
            first.shear_speed_km_s,
            first.crack.name()
        );
        output.table(
            "stress_drops",
            &Table::new(&["phase", "model", "k", "stress_drop_mpa", "low_mpa", "high_mpa"], rows),
            &caption,
        );
    }
    let verdicts: Vec<String> = solution
        .spectral
        .iter()
        .filter_map(|(wave, spectrum)| {
            Some(format!("The {wave} corners {}.", verdict(spectrum.directivity.as_ref()?)))
        })
        .collect();
    if !verdicts.is_empty() {
        let caption = format!(
            "Corner frequency by azimuth, against the best point source and line sources at the mean take-off angle. {}",
            verdicts.join(" ")
        );
        output.figure("directivity", &figures::directivity(solution), caption);
    }
}

fn astf_row(astf: &StationAstf) -> [Cell; 9] {
    let moment_ratio = astf.function.as_ref().map(|pulse| pulse.moment_ratio());
    let [azimuth, fit, duration, ratio] =
        [astf.azimuth_deg, astf.fit_percent, astf.duration_s, moment_ratio].map(Cell::from);
    [
        (&astf.station).into(),
        astf.phase.to_string().into(),
        (&astf.egf).into(),
        azimuth,
        fit,
        duration,
        ratio,
        astf.accepted.into(),
        astf.reason.as_ref().into(),
    ]
}

fn channel_row(channel: &ChannelScreen) -> [Cell; 8] {
    let [snr, correlation, lag] =
        [channel.snr, channel.correlation, Some(channel.lag_s)].map(Cell::from);
    let reason = channel.rejection.as_ref().map(|rejection| &rejection.message);
    [
        (&channel.channel).into(),
        channel.phase.to_string().into(),
        (&channel.egf).into(),
        snr,
        correlation,
        lag,
        channel.in_spectral_stack.into(),
        reason.into(),
    ]
}

fn astfs(output: &mut Output, solution: &Solution) {
    let durations: Vec<f64> = solution
        .astfs
        .iter()
        .filter(|astf| astf.accepted)
        .filter_map(|astf| astf.duration_s)
        .collect();
    let lasting = median(&durations)
        .map_or(String::new(), |median| format!(", lasting a median {} s", significant(median, 2)));
    output.headline(
        "ASTFs",
        format!(
            "{} of {} accepted with EGF {}{lasting}",
            durations.len(),
            solution.astfs.len(),
            solution.egf
        ),
    );
    output.heading("Apparent source time functions");
    if let Some(pair) =
        solution.pairs.iter().find(|pair| pair.egf == solution.egf && pair.sound > 0)
    {
        let scatter = solution.between_egf_scatter.map_or(String::new(), |scatter| {
            format!(" Durations scatter by {:.0} % between EGFs.", 100.0 * scatter)
        });
        let caption = format!(
            "The ASTFs by azimuth, each scaled to its peak, with its fit. They include the EGF's own {} s.{scatter}",
            significant(pair.duration_s, 2)
        );
        output.figure("astfs", &figures::astfs(solution), caption);
        let caption = format!(
            "The mainshock below {} Hz, and the EGF convolved with the ASTF.",
            significant(solution.plan.high_band_hz, 2)
        );
        output.figure("waveform_fits", &figures::waveform_fits(solution), caption);
    }
    let header = [
        "station",
        "phase",
        "egf",
        "azimuth_deg",
        "fit_percent",
        "duration_s",
        "moment_ratio",
        "accepted",
        "reason",
    ];
    output.table(
        "astf_selection",
        &Table::new(&header, solution.astfs.iter().chain(&solution.other_astfs).map(astf_row)),
        "Every station and phase. Each channel's screening is in channels.csv.",
    );
    let header =
        ["channel", "phase", "egf", "snr", "correlation", "lag_s", "in_spectral_stack", "reason"];
    output.file(
        "channels.csv",
        Table::new(&header, solution.channels.iter().map(channel_row)).to_csv(),
    );
    output.file("astfs.csv", seis_io::astfs_csv(&solution.accepted_astfs()));
}

fn energy_budget(output: &mut Output, budget: &Budget) -> Result<(), Error> {
    output.store("energy", budget)?;
    let energy = match budget.corner_resolved {
        true => crate::spectra::report::joules(budget.energy_j),
        false => "not resolved".into(),
    };
    output.headline(
        "Radiated energy",
        format!("{energy}, from S spectra that give Mw {:.2}", budget.mw),
    );
    output.heading("Energy budget");
    crate::spectra::report::source(output, budget, "energy");
    crate::spectra::report::stations(output, budget, "energy_stations");
    Ok(())
}
