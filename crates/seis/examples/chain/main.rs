//! From picks and records to Coulomb stress, with no file in between: location, mechanism, source
//! time functions, rupture model, stress change. The earthquake is synthetic.
//!
//! `cargo run --release -p seis --example chain`

mod scene;

use seis::core::{
    Angle, Event, GeoPoint, Length, Magnitude, Mechanism, Moment, Silent, VelocityModel,
    kagan_angle,
};
use seis::focal::coulomb::{self, HalfSpace, Point, Receiver};
use seis::focal::first_motion::{self, Ray, Reading};
use seis::{egf, kinematic, locate};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const MW: f64 = 5.2;

fn main() -> Outcome<()> {
    let (seen, model) = (scene::observe()?, VelocityModel::default_crust());

    // Where was it?
    let problem = locate::Problem::new(seen.picks.clone(), seen.stations.clone())?;
    let located = locate::solve(&problem, &model, &Default::default(), &Silent)?;
    let location = located.events.first().ok_or("the event was not located")?;
    let origin = location.origin;
    let epicentre = GeoPoint::new(origin.latitude_deg, origin.longitude_deg)?;
    let depth = Length::km(origin.depth_km);
    let miss = epicentre.path_to(scene::epicentre()?).distance;
    println!(
        "location   {miss:.2} from the epicentre, depth {depth:.1} (true {})",
        scene::DEPTH_KM
    );

    // How did it slip? The location gives each pick's ray.
    let mut readings = Vec::new();
    for residual in &location.residuals {
        if let Some(polarity) = seen.picks[residual.pick].polarity {
            let angles = [residual.azimuth_deg, residual.takeoff_deg].map(Angle::degrees);
            readings.push(Reading::new(Ray::new(angles[0], angles[1])?, polarity));
        }
    }
    let problem = first_motion::Problem::new(readings)?;
    let fit = first_motion::solve(&problem, &Default::default(), &Silent)?.preferred;
    let mechanism = fit.plane.mechanism()?;
    let turn = kagan_angle(mechanism, scene::MECHANISM.parse()?);
    println!("mechanism  {mechanism:.0}, grade {}, {turn:.0} from the truth", fit.quality);

    // What did each station see of the source?
    let event = |id: &str, time, mw: f64| -> Outcome<Event> {
        let mut event = Event::new(id);
        (event.time, event.epicentre, event.depth) = (Some(time), Some(epicentre), Some(depth));
        event.magnitude = Some(Magnitude::new(mw, "Mw")?);
        Ok(event)
    };
    let main = egf::Records::new(event("main", origin.time, MW)?, seen.main)?;
    let small = egf::Records::new(event("egf", scene::egf_time()?, MW - 2.0)?, seen.egf)?;
    let problem = egf::Problem::new(main.with_picks(&seen.picks), vec![small])?;
    let problem = problem.with_stations(seen.stations).with_model(model);
    let pair = egf::solve(&problem, &Default::default(), &Silent)?;
    if !pair.is_suitable() {
        return Err("the small event is no suitable EGF".into());
    }
    println!("ASTFs      {} of {} accepted", pair.accepted_astfs().len(), pair.astfs.len());

    // Which nodal plane broke, and how?
    let problem =
        kinematic::Problem::new(pair.accepted_astfs(), mechanism.plane(), Moment::from_mw(MW)?)?;
    let (problem, settings) = (problem.with_depth(depth)?, kinematic::Settings::default());
    let planes: [Mechanism; 2] = [mechanism, mechanism.auxiliary()];
    let choice = kinematic::compare_planes(&problem, planes[1].plane(), &settings, &Silent)?;
    let fault = planes[choice.chosen.ok_or("the ASTFs do not tell the planes apart")?];
    let inversion = kinematic::solve(&problem.with_plane(fault.plane()), &settings, &Silent)?;
    let speed = inversion.rupture.speed_km_s;
    println!("rupture    on {:.0} at {speed:.2} km/s (true {})", fault.plane(), scene::SPEED_KM_S);

    // What did it do to faults like itself, ahead of it and beside it?
    let hypocentre = Point::new(Length::ZERO, Length::ZERO, depth)?;
    let (patches, _) = coulomb::slip_map_faults_around(&inversion.slip, hypocentre, fault.rake())?;
    let problem = coulomb::Problem::new(HalfSpace::default(), patches, 0.4)?;
    let points = [Point::km(-4.5, 5.4, origin.depth_km)?, Point::km(-0.5, 2.2, origin.depth_km)?];
    let changes = problem.at(&points, Receiver::Given(fault), &Silent)?;
    let [Some(ahead), Some(beside)] = changes[..] else {
        return Err("a point lies on an edge".into());
    };
    println!(
        "Coulomb    {:+.3} MPa ahead, {:+.3} MPa beside",
        ahead.coulomb_mpa, beside.coulomb_mpa
    );

    for warning in [located.warnings, pair.warnings, inversion.warnings].concat() {
        println!("warning: {warning}");
    }
    assert!(miss.as_km() < 0.5 && turn.as_degrees() < 25.0);
    assert!(ahead.coulomb_mpa > 0.0 && beside.coulomb_mpa < 0.0);
    Ok(())
}
