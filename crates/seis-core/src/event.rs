use crate::{
    Angle, Error, FaultPlane, GeoPoint, Hypocentre, Length, Mechanism, Moment, Time, check,
};

/// A magnitude and the scale that it is on.
#[derive(Debug, Clone, PartialEq)]
pub struct Magnitude {
    value: f64,
    scale: Box<str>,
}

impl Magnitude {
    /// A magnitude between −10 and 11. `scale` is its type, such as `Mw` or `ML`, or empty.
    pub fn new(value: f64, scale: &str) -> Result<Self, Error> {
        Ok(Self {
            value: check::within("magnitude", value, -10.0, 11.0)?,
            scale: scale.trim().into(),
        })
    }

    /// The number.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The type, as it was written.
    pub fn scale(&self) -> &str {
        &self.scale
    }

    /// Whether the type is Mw or one of its kinds (Mww, Mwr, ...).
    pub fn is_moment_magnitude(&self) -> bool {
        self.scale.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("mw"))
    }
}

/// An earthquake, with as much as is known of it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The name by which picks and users refer to it.
    pub id: String,
    /// The origin time.
    pub time: Option<Time>,
    /// The epicentre.
    pub epicentre: Option<GeoPoint>,
    /// The depth below sea level.
    pub depth: Option<Length>,
    /// The preferred magnitude.
    pub magnitude: Option<Magnitude>,
    /// The scalar moment, where it is given apart from the magnitude.
    pub moment: Option<Moment>,
    /// The fault plane, or the first nodal plane.
    pub plane: Option<FaultPlane>,
    /// The rake on that plane.
    pub rake: Option<Angle>,
    /// The length of the fault on which a rupture model is sought.
    pub fault_length: Option<Length>,
    /// The down-dip width of that fault.
    pub fault_width: Option<Length>,
    /// The type of event, such as `earthquake` or `quarry blast`.
    pub kind: Option<String>,
    /// How well it is located. It is boxed since large catalogues often lack it.
    pub quality: Option<Box<LocationQuality>>,
}

/// What a catalogue says of the quality of a location.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct LocationQuality {
    /// The widest azimuthal gap between stations.
    pub gap_deg: Option<f64>,
    /// The number of picks, or of stations where only that is given.
    pub picks: Option<u32>,
    /// The root-mean-square residual.
    pub rms_s: Option<f64>,
    /// The error of the epicentre, at whatever level the catalogue uses.
    pub horizontal_error_km: Option<f64>,
    /// The error of the depth.
    pub depth_error_km: Option<f64>,
    /// The spread of the epicentre over an ensemble of velocity models.
    pub epistemic_radius_km: Option<f64>,
}

impl Event {
    /// An event of which only the id is known.
    pub fn new(id: &str) -> Self {
        Self { id: id.trim().into(), ..Self::default() }
    }

    /// The hypocentre, if the event has an epicentre and a possible depth.
    pub fn hypocentre(&self) -> Option<Hypocentre> {
        Hypocentre::new(self.epicentre?, self.depth?).ok()
    }

    /// The mechanism, if the event has a plane and a rake.
    pub fn mechanism(&self) -> Option<Mechanism> {
        Mechanism::new(self.plane?.strike(), self.plane?.dip(), self.rake?).ok()
    }

    /// The moment, or else the magnitude of whatever type taken as Mw.
    pub fn moment_or_magnitude(&self) -> Option<Moment> {
        self.moment.or_else(|| Moment::from_mw(self.magnitude.as_ref()?.value).ok())
    }
}
