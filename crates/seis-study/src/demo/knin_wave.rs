//! The P wave of the Knin twin at 736 km, from an Earth and a source that differ from those of the fit.

use std::path::Path;

use seis_core::{
    Angle, Event, GeoPoint, Length, Material, Mechanism, Moment, MomentTensor, Observer, Seconds,
    Speed, VelocityModel, VelocityNode,
};
use seis_earth::reflectivity::{Problem, Receiver, Velocity, greens_functions};
use seis_focal::geometry::kagan_angle;

use crate::focal::{self, Input, Settings};
use crate::{Error, Output, synth};

const MANTLE_VP: Speed = Speed::km_s(8.0);
/// The noise, as a share of the peak.
const NOISE: f64 = 0.05;

/// The paper's model, with the speeds of the crust multiplied by `crust`.
fn model(crust: f64) -> Result<VelocityModel, Error> {
    let paper = VelocityModel::knin();
    let node = |node: &VelocityNode| {
        let rock = node.material;
        let factor = if rock.vp() < MANTLE_VP { crust } else { 1.0 };
        let [vp, vs] = [rock.vp(), rock.vs()].map(|speed| Speed::km_s(speed.as_km_s() * factor));
        let (qp, qs) = rock.quality().unwrap_or_default();
        let material = Material::new(vp, vs)?
            .with_density_kg_m3(rock.density_kg_m3())?
            .with_quality(qp, qs)?;
        Ok(VelocityNode { material, ..*node })
    };
    Ok(VelocityModel::from_gradients(
        paper.nodes().iter().map(node).collect::<Result<_, Error>>()?,
    )?)
}

/// Writes the record and the model to `folder`, and adds their fit to `output`.
pub(super) fn add(
    output: &mut Output,
    folder: &Path,
    truth: Mechanism,
    mut settings: Settings,
    observer: &dyn Observer,
) -> Result<(), Error> {
    let mut event = Event::new("knin");
    (event.time, event.epicentre) =
        (Some("1986-11-25".parse()?), Some(GeoPoint::new(44.07, 16.32)?));
    let receiver = Receiver::new(Length::km(736.0)).starting_at(Seconds::new(80.0));
    let problem =
        Problem::new(model(1.01)?, Length::km(13.3), vec![receiver], Seconds::new(0.1), 300)?;
    let greens = greens_functions(&problem, &Default::default(), observer)?;
    let tensor = MomentTensor::of(truth, Moment::from_mw(5.5)?);
    let mut record = synth::record::<Velocity>(
        &greens[0],
        &event,
        &tensor,
        &"trapezoid:1.9/5.9".parse()?,
        ("GRA1", Angle::degrees(330.0)),
    )?;
    record.traces.truncate(1);
    let (samples, mut random) =
        (record.traces[0].samples_mut(), settings.first_motion.seed.child(101).stream(0));
    let peak = samples.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    samples.iter_mut().for_each(|sample| *sample += NOISE * peak * random.normal());

    let mut files = record.sac_files(&event)?;
    let waveforms = vec![folder.join(&files[0].0)];
    files.push(("model.csv".into(), seis_io::velocity_model_csv(&model(1.0)?).into()));
    seis_io::write_files(folder, files)?;
    settings.input = Input {
        waveforms,
        models: vec![folder.join("model.csv")],
        units: Some("m/s".into()),
        ..Input::default()
    };
    // The record has 10 samples a second, and its P is a little early.
    (settings.waveform.band_hz, settings.waveform.max_shift_s) = (Some([0.2, 3.0]), Some(0.6));
    let (_, solution) = focal::fit_waveforms(output, &settings, observer)?;
    let nearest = solution
        .acceptable
        .iter()
        .map(|&member| kagan_angle(member, truth).as_degrees())
        .fold(f64::INFINITY, f64::min);
    output.headline(
        "Truth and the set",
        format!("the truth lies {nearest:.0}° from the nearest acceptable mechanism"),
    );
    output.store("waveform", &solution)
}
