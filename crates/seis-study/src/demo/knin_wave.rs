//! The P wave of the Knin twin at 736 km, from an Earth and a source that differ from those of the fit.

use seis_core::{
    Angle, Event, GeoPoint, Length, Material, Mechanism, Moment, MomentTensor, Observer, Seconds,
    Seed, Speed, VelocityModel, VelocityNode,
};
use seis_earth::reflectivity::{Problem, Receiver, Velocity, greens_functions};

use crate::{Error, synth};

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

/// The record, and then the model of the fit, as files.
pub(super) fn files(
    truth: Mechanism,
    seed: Seed,
    observer: &dyn Observer,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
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
    let (samples, mut random) = (record.traces[0].samples_mut(), seed.stream(0));
    let peak = samples.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    samples.iter_mut().for_each(|sample| *sample += NOISE * peak * random.normal());

    let mut files = record.sac_files(&event, seis_core::Motion::Velocity)?;
    files.push(("model.csv".into(), seis_io::velocity_model_csv(&model(1.0)?).into()));
    Ok(files)
}
