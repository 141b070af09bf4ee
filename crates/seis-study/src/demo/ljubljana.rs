//! The twin of the Ljubljana earthquake of 1895 (Pettenati et al. 2024, deme 2 of Table 3).
//!
//! Its intensities come from the moment tensor on a finer line than is fitted, at sites of our own.

use std::path::Path;

use seis_core::{Angle, GeoPoint, Length, Mechanism, Moment, MomentTensor, Observer, Seed};
use seis_io::CsvWriter;
use seis_macro::unsigned_kagan_angle;
use serde_json::json;

use crate::macroseismic::{self, NUMERALS, Settings};
use crate::{Error, Failure, Options, Output, Run};

const SITES: usize = 431;
const EPICENTRE_DEG: [f64; 2] = [46.04, 14.41];
const ANGLES_DEG: [f64; 3] = [282.0, 38.0, 86.0];
const DEPTH_KM: f64 = 29.7;
pub(crate) const MW: f64 = 6.1;
/// The signed length in km and the signed Mach number of each arm.
const ARMS: [(f64, f64); 2] = [(11.0, 0.61), (-4.0, -0.79)];
const NOISE: f64 = 0.7;
/// The paper gives no coefficients. These give the decay and the level that are usual at Mw 6.1.
const INTERCEPT: f64 = 11.0;
const SLOPE: f64 = 3.3;

pub(crate) fn intensity(
    mechanism: Mechanism,
    tensor: &MomentTensor,
    east_km: f64,
    north_km: f64,
) -> f64 {
    let strike = mechanism.plane().along_strike();
    let value = |km: f64, mach: f64| {
        let mut ray = -km * strike;
        (ray.x, ray.y, ray.z) = (ray.x + north_km, ray.y + east_km, -DEPTH_KM);
        let unit = ray.normalize();
        (tensor.matrix() * unit).cross(&unit).norm()
            / (ray.norm() * (1.0 - mach * unit.dot(&strike)))
    };
    let points = ARMS
        .iter()
        .flat_map(|&(km, mach)| (0..=50).map(move |at| (km * f64::from(at) / 50.0, mach)));
    INTERCEPT + SLOPE * points.map(|(km, mach)| value(km, mach)).fold(0.0, f64::max).log10()
}

fn table(epicentre: GeoPoint, mechanism: Mechanism, seed: Seed) -> Result<String, Error> {
    let tensor = MomentTensor::of(mechanism, Moment::from_nm(1.0)?);
    let (mut csv, mut random) =
        (CsvWriter::new(["place", "lat", "lon", "intensity"]), seed.stream(0));
    for number in 1..=SITES {
        // Reports thin out with distance.
        let km = 5.0 + 90.0 * random.uniform().powf(0.7);
        let place = epicentre.moved(Angle::degrees(random.between(0.0, 360.0)), Length::km(km))?;
        let (east, north) = epicentre.east_north_to(place);
        let value =
            intensity(mechanism, &tensor, east.as_km(), north.as_km()) + NOISE * random.normal();
        let halves = (2.0 * value).round().clamp(2.0, 24.0) as usize;
        let degrees = NUMERALS[halves / 2 - 1..halves.div_ceil(2)].join("-");
        let [lat, lon] =
            [place.latitude_deg(), place.longitude_deg()].map(|deg| (deg * 1e4).round() / 1e4);
        csv.row([format!("S{number}").into(), lat.into(), lon.into(), degrees.into()]);
    }
    Ok(csv.finish())
}

pub(super) fn run(
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let mut defaults = Settings::default();
    // The paper's reach, so that all 431 sites are fitted.
    defaults.macroseismic.max_distance_km = seis_macro::Settings::ljubljana().max_distance_km;
    let (mut settings, warnings) = options.settings(defaults)?;
    let ([lat, lon], [strike, dip, rake]) = (EPICENTRE_DEG, ANGLES_DEG);
    let (epicentre, mechanism) =
        (GeoPoint::new(lat, lon)?, Mechanism::from_degrees(strike, dip, rake)?);
    let text = table(epicentre, mechanism, settings.macroseismic.seed.child(1895))?;
    seis_io::write_files(folder, [("intensities.csv", text)])?;
    settings.input.intensities = vec![folder.join("intensities.csv")];
    let Run { solution, mut output } = macroseismic::run(&settings, observer)?;
    output.add_warnings(warnings);
    output.title("Synthetic twin of the Ljubljana earthquake of 1895");

    let found = &solution.analysis;
    let km = epicentre
        .path_to(GeoPoint::new(found.epicentre.latitude_deg, found.epicentre.longitude_deg)?)
        .distance
        .as_km();
    let best = found
        .mechanism
        .as_ref()
        .map(|it| Mechanism::from_degrees(it.strike_deg, it.dip_deg, it.rake_deg));
    let angle = best.transpose()?.map(|best| unsigned_kagan_angle(mechanism, best).as_degrees());
    let truth = json!({
        "lat": lat, "lon": lon, "depth_km": DEPTH_KM, "mw": MW,
        "strike": strike, "dip": dip, "rake": rake,
        "sites": SITES, "noise": NOISE, "intercept": INTERCEPT, "kf_slope": SLOPE,
        "epicentre_error_km": km, "kagan_angle_deg": angle,
    });
    output.store("truth", &truth)?;
    let turned =
        angle.map(|angle| format!(", and a Kagan angle of {angle:.0}°")).unwrap_or_default();
    output.headline("From the truth", format!("{km:.1} km{turned}"));
    output.heading("The truth");
    output.paragraph(format!(
        "These intensities are synthetic, and nothing here is a result for the real earthquake. They \
         come from a line source of mechanism {mechanism:.0} at {lat}°, {lon}° and {DEPTH_KM} km, \
         with independent noise of {NOISE} degrees. Real intensities follow KF far less closely."
    ));
    Ok(output)
}
