use seis_core::scaling::{FaultStyle, wells_coppersmith};
use seis_core::{Estimate, GeoPoint, Moment, StopReason, Warning};
use serde::{Deserialize, Serialize};

use crate::appraisal::{Bootstrap, MonteCarlo, Prediction};
use crate::centre::Centre;
use crate::decay::{Class, Regression};
use crate::kf::{Coefficients, Source};
use crate::search::Search;
use crate::site::place_at;
use crate::{Elongation, Error};

/// What intensities say of their source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The epicentre.
    pub epicentre: Epicentre,
    /// The magnitude.
    pub magnitude: Magnitude,
    /// The best mechanism and its verdict; `None` for the isotropic variant.
    pub mechanism: Option<Focal>,
    /// The fault on each nodal plane, if the mechanism is resolved.
    pub faults: Vec<Fault>,
    /// The long axis of the strongest shaking.
    pub elongation: Option<Elongation>,
    /// The source according to the prediction equation.
    pub intensity_centre: Centre,
    /// The latitude and longitude of the origin of the local plane.
    pub origin_deg: [f64; 2],
    /// The isotropic fit.
    pub isotropic: Isotropic,
    /// The KF fits.
    pub search: Option<Search>,
    /// How the best of them moves when blocks of sites are resampled.
    pub bootstrap: Option<Bootstrap>,
    /// How well it predicts blocks left out.
    pub prediction: Option<Prediction>,
    /// The paper's errors.
    pub monte_carlo: Option<MonteCarlo>,
    /// The distances of each half degree, over fitted and distant sites.
    pub decay: Vec<Class>,
    /// Intensity against distance over the fitted sites: all, then each class of ground.
    pub regressions: Vec<Regression>,
    /// One entry for each site that was given, in order.
    pub sites: Vec<SiteFit>,
    /// Whether the work was completed.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// Which fits give the epicentre. Each gives the median of its bootstrap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EpicentreBasis {
    /// KF, whose mechanism is resolved.
    Kf,
    /// The isotropic source, where KF was not fitted or not resampled.
    Isotropic,
    /// The midpoint of the two, where the data favour neither: directivity drags an isotropic
    /// source aside, and uneven ground misleads KF.
    Both,
}

/// The epicentre.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Epicentre {
    /// Degrees north.
    #[serde(rename = "lat")]
    pub latitude_deg: f64,
    /// Degrees east.
    #[serde(rename = "lon")]
    pub longitude_deg: f64,
    /// The fits that give it.
    pub basis: EpicentreBasis,
    /// The radius that holds 90 % of the bootstrap's epicentres. It is the precision of the centre
    /// of shaking, from which the instrumental epicentre can lie half a rupture away.
    pub radius_km: Option<f64>,
    /// The widest angle without a fitted site.
    pub gap_deg: f64,
}

/// The point source that fits best when intensity depends on distance alone.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Isotropic {
    /// Degrees north.
    pub latitude_deg: f64,
    /// Degrees east.
    pub longitude_deg: f64,
    /// The depth that shapes the decay near the source; not a focal depth.
    pub depth_km: f64,
    /// The decay.
    pub coefficients: Coefficients,
    /// The rms residual, in degrees of intensity.
    pub rms: f64,
}

/// The magnitude, and where it comes from. It is never KF's: with a fitted intercept, KF feels the
/// magnitude only through the length of the line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Magnitude {
    /// The moment magnitude. A given one has an interval of no width.
    pub mw: Estimate,
    /// Its kind of source.
    pub basis: MagnitudeBasis,
    /// The same in words.
    pub note: String,
}

/// Where a magnitude comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MagnitudeBasis {
    /// The prediction equation, at the intensity centre.
    Equation,
    /// The settings.
    Given,
}

/// The mechanism of least misfit. Unless it is `resolved`, its angles say nothing of the fault.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Focal {
    /// Whether the data support it.
    pub resolved: bool,
    /// Why they do not.
    pub doubts: Vec<String>,
    /// In degrees.
    #[serde(rename = "strike")]
    pub strike_deg: f64,
    /// In degrees.
    #[serde(rename = "dip")]
    pub dip_deg: f64,
    /// In degrees, from 0 to 180.
    #[serde(rename = "rake")]
    pub rake_deg: f64,
    /// The rake less 180°, which fits exactly as well.
    pub opposite_rake_deg: f64,
    /// The strike, dip and rake of the other nodal plane, in degrees.
    pub conjugate_deg: [f64; 3],
    /// What even a resolved mechanism leaves open, in words.
    pub ambiguities: Vec<String>,
}

/// A rectangle about the line source, as wide as Wells & Coppersmith (1994) give, and cut off at
/// the surface. Places are `[longitude, latitude]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// The strike.
    pub strike_deg: f64,
    /// The dip.
    pub dip_deg: f64,
    /// The length.
    pub length_km: f64,
    /// The width down dip.
    pub width_km: f64,
    /// The corners seen from above, anticlockwise, from the top edge.
    pub outline: [[f64; 2]; 4],
    /// Where the plane would meet the surface if it went on; `None` for a dip under 5°.
    pub trace: Option<[[f64; 2]; 2]>,
}

impl Fault {
    /// The fault of `source`, which lies in the plane about `origin`. KF has no width, so this is
    /// a drawing of a usual fault, and no measurement.
    pub fn new(source: &Source, origin: GeoPoint) -> Result<Self, Error> {
        let length_km = source.length().as_km();
        let half =
            wells_coppersmith(Moment::from_mw(source.mw)?, FaultStyle::Any).width_km.value / 2.0;
        let (sin, cos) = source.strike_deg.to_radians().sin_cos();
        let (sin_dip, cos_dip) = source.dip_deg.to_radians().sin_cos();
        let (ahead, behind) =
            (source.share_along * length_km, (source.share_along - 1.0) * length_km);
        let place = |along: f64, down_dip: f64| -> Result<[f64; 2], Error> {
            let across = down_dip * cos_dip;
            let east = source.east_km + along * sin + across * cos;
            let place = place_at(origin, [east, source.north_km + along * cos - across * sin])?;
            Ok([place.longitude_deg(), place.latitude_deg()])
        };
        let surface = -source.depth_km / sin_dip;
        let top = surface.max(-half);
        Ok(Self {
            strike_deg: source.strike_deg,
            dip_deg: source.dip_deg,
            length_km,
            width_km: half - top,
            outline: [
                place(ahead, top)?,
                place(behind, top)?,
                place(behind, half)?,
                place(ahead, half)?,
            ],
            trace: if source.dip_deg < 5.0 {
                None
            } else {
                Some([place(behind, surface)?, place(ahead, surface)?])
            },
        })
    }
}

/// What became of a site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// It was fitted.
    Fitted,
    /// It lies beyond `max_distance_km`.
    TooFar,
    /// Its intensity is below `min_intensity`.
    TooWeak,
    /// It fails Chauvenet's criterion, and `remove_outliers` is set.
    Outlier,
    /// Its latitude and longitude seem to be swapped.
    Swapped,
}

/// A site in the solution.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SiteFit {
    /// What became of it.
    pub role: Role,
    /// Whether it fails Chauvenet's criterion.
    pub is_outlier: bool,
    /// Its distance from the epicentre.
    pub distance_km: f64,
    /// Its azimuth from the epicentre.
    pub azimuth_deg: f64,
    /// At a fitted site, the intensity of KF if its mechanism is resolved, or else the isotropic one.
    pub modelled: Option<f64>,
}
