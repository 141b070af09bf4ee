use std::path::PathBuf;

use seis_core::{
    Event, FaultPlane, GeoPoint, Length, Mechanism, Moment, Seed, VelocityModel, Warning,
};
use seis_io::TableSettings;
use serde::{Deserialize, Serialize};

use crate::{Error, Format, StudySettings};

/// The inputs and choices of [`egf`](crate::egf), [`kinematic`](crate::kinematic) and
/// [`rupture`](crate::rupture). One file serves all three; each reads the parts that it needs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The files.
    pub input: Input,
    /// What is known of the source. It overrides the events file.
    pub source: Source,
    /// Further analyses.
    pub extras: Extras,
    /// How tables are read.
    pub tables: TableSettings,
    /// Spectral ratios and ASTFs.
    pub egf: seis_egf::Settings,
    /// The ranking, when there are several EGFs.
    pub ranking: seis_egf::selection::Settings,
    /// The energy budget, when the stations have responses.
    pub energy: seis_egf::energy::Settings,
    /// The inversion.
    pub kinematic: seis_kinematic::Settings,
}

/// The files of a rupture study. Waveform paths are files or folders.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The mainshock's waveforms.
    pub main: Vec<PathBuf>,
    /// The EGFs' waveforms. Paths that overlap in time and share no channel are one event.
    pub egf: Vec<PathBuf>,
    /// The mainshock's id. By default `main`, else the event that its path names, else the only
    /// one that its records can hold.
    pub main_id: Option<String>,
    /// The EGFs' ids, in their order. By default `egf`, else as for the mainshock.
    pub egf_ids: Vec<String>,
    /// The events. Without it, SAC headers are used.
    pub events: Option<PathBuf>,
    /// The stations. SAC headers add those that it lacks.
    pub stations: Option<PathBuf>,
    /// Further files or folders of stations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_stations: Vec<PathBuf>,
    /// The responses, for stations that carry none.
    pub responses: Option<PathBuf>,
    /// Further files or folders of responses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more_responses: Vec<PathBuf>,
    /// The picks. SAC headers add those that it lacks.
    pub picks: Option<PathBuf>,
    /// The velocity model. By default ak135.
    pub model: Option<PathBuf>,
    /// The ASTFs that [`kinematic`](crate::kinematic) inverts.
    pub astfs: Option<PathBuf>,
}

/// What is known of the mainshock.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The fault plane, such as `"130/84"`.
    pub fault: Option<FaultPlane>,
    /// In its place, the fault plane with the rake, such as `"130/84/170"`.
    pub mechanism: Option<Mechanism>,
    /// The moment magnitude.
    pub mw: Option<f64>,
    /// The length and width of the fault on which slip is allowed.
    pub size_km: Option<[f64; 2]>,
    /// Fixes the nucleation point, along strike and down dip from the fault's first top corner.
    pub nucleation_km: Option<[f64; 2]>,
    /// The latitude and longitude of the epicentre. With the depth, it lets the slip be written as `.fsp`.
    pub epicentre_deg: Option<[f64; 2]>,
    /// The depth of the hypocentre.
    pub depth_km: Option<f64>,
    /// The rigidity. By default the velocity model's at that depth.
    pub rigidity_gpa: Option<f64>,
}

/// Analyses that take several inversions, and so are off by default.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Extras {
    /// Weighs the fault against its auxiliary plane, which needs a rake.
    pub both_planes: bool,
    /// Repeats the inversion under the changes of Žilić et al. (2025, §3.1.3).
    pub sensitivity: bool,
    /// Inverts synthetic patches with these stations.
    pub resolution: bool,
    /// Inverts the ASTFs even of a pair that was found unsuitable.
    pub invert_unsuitable: bool,
}

impl Settings {
    /// The choices of Žilić et al. (2025) for the Petrinja earthquake.
    pub fn petrinja() -> Self {
        Self {
            source: Source {
                size_km: Some([20.0, 8.0]),
                rigidity_gpa: Some(35.0),
                ..Source::default()
            },
            egf: seis_egf::Settings::petrinja(),
            kinematic: seis_kinematic::Settings::petrinja(),
            ..Self::default()
        }
    }

    /// The choices of Convertito et al. (2021) for the Po Plain earthquake.
    pub fn po_plain() -> Self {
        Self {
            source: Source {
                size_km: Some([26.0, 12.0]),
                nucleation_km: Some([13.0, 7.0]),
                rigidity_gpa: Some(33.0),
                ..Source::default()
            },
            egf: seis_egf::Settings::po_plain(),
            energy: seis_egf::energy::Settings::po_plain(),
            kinematic: seis_kinematic::Settings::po_plain(),
            ..Self::default()
        }
    }

    pub(crate) fn model(&self, warnings: &mut Vec<Warning>) -> Result<VelocityModel, Error> {
        let read = |path| Ok(seis_io::read_velocity_model(path, &self.tables)?.take(warnings));
        self.input.model.as_ref().map_or_else(|| Ok(VelocityModel::ak135()), read)
    }
}

impl Source {
    /// `event`, with what these settings say in place of its own.
    pub(crate) fn applied_to(&self, mut event: Event) -> Result<Event, Error> {
        match (self.fault, self.mechanism) {
            (Some(_), Some(_)) => {
                let cause = "both `source.fault` and `source.mechanism` are set: choose one";
                return Err(Error::Unusable(cause.into()));
            }
            (None, Some(mechanism)) => {
                (event.plane, event.rake) = (Some(mechanism.plane()), Some(mechanism.rake()));
            }
            (Some(plane), None) => {
                (event.rake, event.plane) =
                    (event.rake.filter(|_| event.plane == Some(plane)), Some(plane));
            }
            (None, None) => {}
        }
        event.moment = self.mw.map(Moment::from_mw).transpose()?.or(event.moment);
        event.epicentre = self
            .epicentre_deg
            .map(|[latitude, longitude]| GeoPoint::new(latitude, longitude))
            .transpose()?
            .or(event.epicentre);
        event.depth = self.depth_km.map(Length::km).or(event.depth);
        if let Some([length, width]) = self.size_km {
            (event.fault_length, event.fault_width) =
                (Some(Length::km(length)), Some(Length::km(width)));
        }
        Ok(event)
    }
}

impl Input {
    /// The files and folders of stations, then those of responses.
    pub fn inventory_paths(&self) -> Vec<PathBuf> {
        crate::inventory::paths(&[
            (&self.stations, &self.more_stations),
            (&self.responses, &self.more_responses),
        ])
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        (self.egf.seed, self.energy.seed, self.kinematic.seed) = (seed, seed, seed);
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let Input {
            main,
            egf,
            events,
            stations,
            responses,
            picks,
            model,
            astfs,
            more_stations,
            more_responses,
            ..
        } = &mut self.input;
        main.iter_mut()
            .chain(egf)
            .chain([events, stations, responses, picks, model, astfs].into_iter().flatten())
            .chain(more_stations)
            .chain(more_responses)
            .collect()
    }
}
