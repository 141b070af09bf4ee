//! The slowness of the Love waves in each station's window.
//!
//! A window holds overtones and reflections beside the fundamental mode, in shares that change with
//! distance. What matters to a source function is how much earlier the whole window comes from a
//! point nearer the station. In a synthetic seismogram u(r, t), that is
//!
//! p = −⟨∂u/∂r, ∂u/∂t⟩ / ⟨∂u/∂t, ∂u/∂t⟩, over the window and in its band.

use seis_core::{
    Angle, Frequency, Length, Mechanism, Moment, MomentTensor, Seconds, Silent, Speed,
    VelocityModel, VelocityNode,
};
use seis_earth::love_phase_speed;
use seis_earth::reflectivity::{self, GreensFunctions, Receiver, SourceFunction, Velocity};
use seis_signal::Butterworth;

use crate::records::Reading;
use crate::{Error, Plan, Problem};

/// A synthetic's work goes as the square of its length in periods. Beyond this many, which is a
/// second of work, the fundamental mode stands in; it rules such long paths.
const MAX_PERIODS: f64 = 900.0;
/// The waves of a crustal guide do not reach this far below the source.
const DEPTH_REACHED: Length = Length::km(130.0);
/// Samples to the shortest period, so that a difference in time is good to 1 % in mid-band.
const SAMPLES_PER_PERIOD: f64 = 10.0;
/// A triangle this many periods of the corner long has the variance of Brune's pulse: √48 / 2π.
const TRIANGLE_PERIODS: f64 = 1.1;

/// The phase speed for each of `readings`, which are of Love waves. Each comes with its high-pass
/// corner.
pub(crate) fn phase_speeds(
    problem: &Problem,
    readings: &[(&Reading<'_>, f64)],
    plan: &Plan,
) -> Result<Vec<Speed>, Error> {
    let Some(depth) = problem.main().event().depth.filter(|_| !readings.is_empty()) else {
        let speed = love_phase_speed(problem.model(), Frequency::hz(plan.corner_hz))?;
        return Ok(vec![speed; readings.len()]);
    };
    let model = above(problem.model(), depth + DEPTH_REACHED)?;
    let mut speeds = vec![love_phase_speed(&model, Frequency::hz(plan.corner_hz))?; readings.len()];

    let mut windows = Vec::new();
    for (index, &(reading, high_pass_hz)) in readings.iter().enumerate() {
        if let Some((path, span)) =
            reading.site.path.zip(reading.predicted_span(plan.astf_window_s))
            && span[1].as_s() * plan.high_band_hz <= MAX_PERIODS
        {
            windows.push((index, path, span, high_pass_hz));
        }
    }
    let Some(end_s) = windows.iter().map(|(_, _, span, _)| span[1].as_s()).reduce(f64::max) else {
        return Ok(speeds);
    };
    let interval = Seconds::new(1.0 / (SAMPLES_PER_PERIOD * plan.high_band_hz));
    // A step that S crosses in one sample makes the two differences err alike.
    let step = model.at(depth).vs() * interval;
    let receivers = windows
        .iter()
        .flat_map(|(_, path, ..)| [path.distance - step, path.distance, path.distance + step])
        .map(Receiver::new);
    let mut band = reflectivity::Settings::default();
    band.max_hz = Some(plan.high_band_hz / 0.8);
    let samples = (end_s / interval.as_s()) as usize + 2;
    let greens = reflectivity::Problem::new(model, depth, receivers.collect(), interval, samples)
        .and_then(|problem| reflectivity::greens_functions(&problem, &band, &Silent));
    // A source above the surface or a station on top of it has no synthetic, and keeps the mode.
    let Ok(greens) = greens else { return Ok(speeds) };

    let source = SourceFunction::triangle(Seconds::new(TRIANGLE_PERIODS / plan.corner_hz))?;
    let listed = problem.main().event().mechanism();
    for (&(index, path, span, high_pass_hz), greens) in windows.iter().zip(greens.as_chunks().0) {
        // A vertical fault that strikes at the station sends it Love waves alone.
        let generic = Mechanism::new(path.azimuth, Angle::degrees(90.0), Angle::ZERO)?;
        let tensor = MomentTensor::of(listed.unwrap_or(generic), Moment::from_nm(1.0e15)?);
        let filter = Butterworth::high_pass(
            4,
            Frequency::hz(high_pass_hz),
            Frequency::hz(1.0 / interval.as_s()),
        )?;
        let record = |greens: &GreensFunctions| {
            let mut samples =
                greens.seismogram::<Velocity>(&tensor, path.azimuth, &source).transverse;
            filter.apply(&mut samples);
            samples
        };
        let [first, last] = span.map(|time| (time / interval).max(1.0) as usize);
        let ratio = delay_per_step(&<[_; 3]>::each_ref(greens).map(record), first, last);
        // Outside these bounds the window holds a node of the radiation, and no wave.
        if (0.5..2.0).contains(&ratio) {
            speeds[index] = Speed::m_s(step.as_m() / (ratio * interval.as_s()));
        }
    }
    Ok(speeds)
}

/// The delay, in samples, from one of three evenly spaced seismograms to the next.
fn delay_per_step([near, middle, far]: &[Vec<f64>; 3], first: usize, last: usize) -> f64 {
    let (mut mixed, mut in_time) = (0.0, 0.0);
    for at in first..last.min(middle.len() - 1) {
        let rate = middle[at + 1] - middle[at - 1];
        mixed += (near[at] - far[at]) * rate;
        in_time += rate * rate;
    }
    mixed / in_time
}

/// `model` down to `depth`, and uniform below. The deep mantle would only slow the sums.
fn above(model: &VelocityModel, depth: Length) -> Result<VelocityModel, Error> {
    let mut nodes: Vec<VelocityNode> =
        model.nodes().iter().copied().take_while(|node| node.depth < depth).collect();
    if nodes.len() < model.nodes().len() {
        nodes.push(VelocityNode { depth, material: model.just_above(depth) });
    }
    Ok(VelocityModel::from_gradients(nodes)?)
}

#[cfg(test)]
mod tests {
    use super::delay_per_step;

    #[test]
    fn a_plane_wave_gives_its_own_delay() {
        let wave = |delay: f64| -> Vec<f64> {
            let at = |t: f64| (0.3 * t).sin() * (-(t / 25.0).powi(2)).exp();
            (0..200).map(|index| at(f64::from(index) - 100.0 - delay)).collect()
        };
        let found = delay_per_step(&[wave(-0.85), wave(0.0), wave(0.85)], 1, 199);
        assert!((found / 0.85 - 1.0).abs() < 0.01, "{found}");
    }
}
