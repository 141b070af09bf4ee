//! The isoseismals, and the study as GeoJSON.

use seis_core::{GeoPoint, Length};
use seis_macro::isoseismal::{Field, Sibson};
use seis_macro::{Role, Site, SiteFit};
use serde_json::{Value, json};

use super::{NUMERALS, Solution};
use crate::Error;

const NODES: usize = 140;

/// The numeral of a whole degree.
pub(super) fn roman(degree: u8) -> &'static str {
    NUMERALS[usize::from(degree.clamp(1, 12)) - 1]
}

/// Natural-neighbour interpolations between the fitted sites.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Isoseismals {
    /// The origin of the fields' plane.
    pub origin: GeoPoint,
    /// Of the observed intensities.
    pub observed: Field,
    /// Of those of KF if its mechanism is resolved, or else of the isotropic source.
    pub modelled: Field,
}

impl Isoseismals {
    /// For `sites` and their `analysis`.
    pub(super) fn new(sites: &[Site], analysis: &seis_macro::Solution) -> Result<Self, Error> {
        let origin = GeoPoint::new(analysis.origin_deg[0], analysis.origin_deg[1])?;
        let field = |value: fn(&Site, &SiteFit) -> Option<f64>| {
            let fitted =
                sites.iter().zip(&analysis.sites).filter(|pair| pair.1.role == Role::Fitted);
            let data = fitted.filter_map(|(site, fit)| {
                let (east, north) = origin.east_north_to(site.position());
                Some(([east.as_km(), north.as_km()], value(site, fit)?))
            });
            Sibson::new(data)?.field(NODES)
        };
        let observed = field(|site, _| Some(site.intensity()))?;
        Ok(Self { origin, observed, modelled: field(|_, fit| fit.modelled)? })
    }

    fn lines(&self, field: &Field, level: f64) -> Result<Option<Value>, Error> {
        let place = |&[east, north]: &[f64; 2]| {
            let place = self.origin.offset(Length::km(east), Length::km(north))?;
            Ok([place.longitude_deg(), place.latitude_deg()].map(|deg| (deg * 1e5).round() / 1e5))
        };
        let mut lines: Vec<Vec<[f64; 2]>> = Vec::new();
        for line in field.contour(level) {
            let line = line.iter().map(place).collect::<Result<Vec<_>, Error>>()?;
            // GeoJSON wants lines cut at the date line.
            let parts = line.chunk_by(|a, b| (a[0] - b[0]).abs() < 180.0);
            lines.extend(parts.filter(|part| part.len() > 1).map(<[_]>::to_vec));
        }
        Ok((!lines.is_empty()).then(|| json!({ "type": "MultiLineString", "coordinates": lines })))
    }
}

fn feature(geometry: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": geometry, "properties": properties })
}

fn collection(features: Vec<Value>) -> String {
    json!({ "type": "FeatureCollection", "features": features }).to_string() + "\n"
}

pub(super) fn isoseismals_geojson(maps: &Isoseismals) -> Result<String, Error> {
    let mut features = Vec::new();
    for (kind, field) in [("observed", &maps.observed), ("modelled", &maps.modelled)] {
        for degree in 2..=12 {
            let level = Field::isoseismal_level(degree);
            let properties = json!({ "kind": kind, "intensity": degree, "level": level });
            features.extend(maps.lines(field, level)?.map(|lines| feature(lines, properties)));
        }
    }
    Ok(collection(features))
}

pub(super) fn source_geojson(
    Solution { analysis, isoseismals, .. }: &Solution,
) -> Result<String, Error> {
    let point = |lat: f64, lon: f64| json!({ "type": "Point", "coordinates": [lon, lat] });
    let (epicentre, centre) = (&analysis.epicentre, &analysis.intensity_centre);
    let mut features = vec![
        feature(
            point(epicentre.latitude_deg, epicentre.longitude_deg),
            json!({ "kind": "epicentre", "radius_km": epicentre.radius_km }),
        ),
        feature(
            point(centre.latitude_deg, centre.longitude_deg),
            json!({ "kind": "intensity_centre", "mw": centre.mw.value }),
        ),
    ];
    for contour in &centre.contours {
        let lines = isoseismals.lines(&centre.excess_rms, contour.excess_rms)?;
        let properties = json!({ "kind": "confidence", "level": contour.level });
        features.extend(lines.map(|lines| feature(lines, properties)));
    }
    for (fault, plane) in analysis.faults.iter().zip(["best", "conjugate"]) {
        let properties = |kind: &str| json!({ "kind": kind, "plane": plane, "strike_deg": fault.strike_deg, "dip_deg": fault.dip_deg });
        let ring: Vec<&[f64; 2]> = fault.outline.iter().cycle().take(5).collect();
        features.push(feature(
            json!({ "type": "Polygon", "coordinates": [ring] }),
            properties("fault_outline"),
        ));
        let trace = fault.trace.map(|ends| json!({ "type": "LineString", "coordinates": ends }));
        features.extend(trace.map(|line| feature(line, properties("surface_trace"))));
    }
    Ok(collection(features))
}
