//! Spectral ratios, their corners, and source spectra.

use seis_core::Angle;
use seis_egf::energy::Budget;
use seis_egf::spectral::{LineKind, Ratio, Shape as CornerShape, WaveSpectrum};
use seis_plot::{
    Axis, Color, ColorScale, ErrorBars, Figure, Grid, HeatMap, Line, Markers, Palette, Panel, Rule,
    Shape,
};

use super::PAGE;

fn curve(ratio: &Ratio) -> Line {
    Line::new(ratio.frequency_hz.iter().copied().zip(ratio.ratio.iter().copied()))
}

fn ratio_panel(spectrum: &WaveSpectrum) -> Panel {
    let WaveSpectrum { fit, stack, stations, .. } = spectrum;
    let (low, high) = stack
        .ratio
        .iter()
        .fold((f64::MAX, 0.0f64), |(low, high), &ratio| (low.min(ratio), high.max(ratio)));
    Panel::new()
        .x(Axis::log("Frequency (Hz)"))
        .y(Axis::log("Mainshock / EGF").limits(low / 5.0, high * 5.0))
        .with(Rule::span_x(fit.corner_hz.low, fit.corner_hz.high).color(Color::RED).opacity(0.1))
        .with_all(stations.iter().map(|station| {
            curve(&station.ratio).color(Color::LIGHT_GREY).width(0.7).label("Stations")
        }))
        .with(curve(stack).color(Color::BLACK).width(2.0).label("Stack"))
        .with(
            Line::new(stack.frequency_hz.iter().map(|&hz| (hz, fit.ratio_at(hz))))
                .color(Color::RED)
                .width(1.6)
                .label("Fit"),
        )
        .with(Rule::at_x(fit.corner_hz.value).color(Color::RED).dashed())
}

fn density_panel(spectrum: &WaveSpectrum) -> Panel {
    let (fit, density) = (&spectrum.fit, &spectrum.fit.density);
    let peak = density.probability.iter().flatten().copied().fold(0.0, f32::max);
    let relative = |column: usize, row: usize| {
        density
            .probability
            .get(row)
            .and_then(|row| row.get(column))
            .map_or(f64::NAN, |value| f64::from(value / peak))
    };
    let grid = Grid::from_fn(
        density.corner_hz.iter().copied(),
        density.egf_corner_hz.iter().copied(),
        relative,
    );
    Panel::new()
        .x(Axis::log("Mainshock corner (Hz)"))
        .y(Axis::log("EGF corner (Hz)"))
        .with(HeatMap::new(
            grid,
            ColorScale::sequential("Relative density").palette(Palette::Blues).limits(0.0, 1.0),
        ))
        .with(
            Markers::new([(fit.corner_hz.value, fit.egf_corner_hz.value)])
                .shape(Shape::Plus)
                .size(11.0)
                .color(Color::RED)
                .width(1.8),
        )
}

/// For each wave, the spectral ratios with their fit, and the joint density of the two corners.
pub fn spectral_ratios(solution: &seis_egf::Solution) -> Figure {
    solution.spectral.iter().fold(
        Figure::new(PAGE, 300.0 * solution.spectral.len() as f64).lettered(),
        |figure, (wave, spectrum)| {
            figure.row([
                ratio_panel(spectrum).title(format!("{wave} waves")).relative_width(1.25),
                density_panel(spectrum).title("Joint density"),
            ])
        },
    )
}

/// Corner frequency against azimuth, with the best unilateral and bilateral line sources.
pub fn directivity(solution: &seis_egf::Solution) -> Figure {
    let panel = |(wave, spectrum): (&seis_core::Wave, &WaveSpectrum)| {
        let directivity = spectrum.directivity.as_ref()?;
        let takeoff = Angle::degrees(directivity.mean_takeoff_deg);
        let lines = directivity.fits.iter().map(|fit| {
            let line = Line::sampled(
                0.0,
                2.0,
                (0..=180).map(|step| {
                    fit.corner_at(Angle::degrees(2.0 * f64::from(step)), takeoff).as_hz()
                }),
            );
            match fit.kind {
                LineKind::Unilateral => line.color(Color::RED).label("Unilateral"),
                LineKind::Bilateral => line.color(Color::BLUE).label("Bilateral"),
                _ => line.color(Color::GREY).dashed().label("No directivity"),
            }
        });
        let spread = directivity.classes.iter().filter_map(|class| {
            let factor = 10f64.powf(class.deviation_log10?);
            Some((class.azimuth_deg, class.corner_hz / factor, class.corner_hz * factor))
        });
        let stations = spectrum
            .stations
            .iter()
            .filter_map(|station| station.azimuth_deg.zip(station.corner_hz));
        let panel = Panel::new()
            .title(format!("{wave} waves"))
            .x(Axis::linear("Azimuth (°)").limits(0.0, 360.0).tick_step(90.0))
            .y(Axis::log("Corner frequency (Hz)"));
        Some(
            panel
                .with(
                    Markers::new(stations).color(Color::GREY).hollow().size(5.0).label("Stations"),
                )
                .with_all(lines)
                .with(ErrorBars::vertical(spread).color(Color::BLACK))
                .with(
                    Markers::new(
                        directivity
                            .classes
                            .iter()
                            .map(|class| (class.azimuth_deg, class.corner_hz)),
                    )
                    .shape(Shape::Square)
                    .color(Color::BLACK)
                    .label("Class mean ± 1σ"),
                )
                .legend_below(),
        )
    };
    Figure::new(PAGE, 340.0).lettered().row(solution.spectral.iter().filter_map(panel))
}

/// The stations' corrected S spectra with the event's Brune source, and each station's moment and energy.
pub fn source_spectra(budget: &Budget) -> Figure {
    let used = || budget.stations.iter().filter(|station| station.rejection.is_none());
    let spectra = || used().filter_map(|station| station.spectrum.as_ref());
    let mut frequencies: Vec<f64> =
        spectra().flat_map(|spectrum| spectrum.frequency_hz().iter().copied()).collect();
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup();
    let brune = frequencies.into_iter().map(|hz| {
        (hz, budget.moment_nm.value * CornerShape::Brune.at(hz / budget.corner_hz.value))
    });
    let curves = spectra().map(|spectrum| {
        Line::new(spectrum.frequency_hz().iter().copied().zip(spectrum.moment_nm().iter().copied()))
            .color(Color::GREY)
            .width(0.7)
            .label("Stations")
    });
    let (moment, energy) = (budget.moment_nm, budget.energy_j);
    Figure::new(PAGE, 320.0).lettered().row([
        Panel::new()
            .x(Axis::log("Frequency (Hz)"))
            .y(Axis::log("Moment spectrum (N m)"))
            .with_all(curves)
            .with(Line::new(brune).color(Color::RED).width(2.0).label("Brune source")),
        Panel::new()
            .x(Axis::log("Moment (N m)"))
            .y(Axis::log("Radiated energy (J)"))
            .with(
                Markers::new(
                    used()
                        .filter_map(|station| station.source)
                        .map(|source| (source.moment_nm, source.energy_j)),
                )
                .color(Color::GREY)
                .hollow()
                .label("Stations"),
            )
            .with(ErrorBars::vertical([(moment.value, energy.low, energy.high)]).color(Color::RED))
            .with(
                ErrorBars::horizontal([(energy.value, moment.low, moment.high)]).color(Color::RED),
            )
            .with(Markers::new([(moment.value, energy.value)]).color(Color::RED).label("Event")),
    ])
}
