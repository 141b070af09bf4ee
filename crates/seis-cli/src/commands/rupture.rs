use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use seis_core::{FaultPlane, Mechanism};
use seis_kinematic::Method;
use seis_study::rupture::{self, Settings};
use seis_study::{Failure, egf, kinematic};

use super::{Checked, checked, set, set_all, set_paths};
use crate::common::{Common, Screening, choice};

#[derive(Args)]
pub(crate) struct Egf {
    #[command(flatten)]
    records: RecordFlags,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub(crate) struct Kinematic {
    /// Source time functions, such as the astfs.csv that egf writes
    #[arg(long, value_name = "FILE")]
    astfs: Option<PathBuf>,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    inversion: InversionFlags,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
pub(crate) struct Rupture {
    #[command(flatten)]
    records: RecordFlags,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    inversion: InversionFlags,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
struct RecordFlags {
    /// The mainshock's miniSEED or SAC files, or their folder
    #[arg(long, value_name = "PATH", num_args = 1..)]
    main: Vec<PathBuf>,
    /// The same for each small event
    #[arg(long, value_name = "PATH", num_args = 1..)]
    egf: Vec<PathBuf>,
    /// Origins, magnitudes and the fault: a table or QuakeML
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Tables, StationXML, FDSN text or SeisComP XML, or folders of them
    #[arg(long, value_name = "PATH", num_args = 1..)]
    stations: Vec<PathBuf>,
    /// Responses that the stations lack: RESP, SAC pole-zero or any station files, or folders
    #[arg(long, value_name = "PATH", num_args = 1..)]
    responses: Vec<PathBuf>,
    /// A table or QuakeML [default: SAC headers, else predicted times]
    #[arg(long, value_name = "FILE")]
    picks: Option<PathBuf>,
    #[command(flatten)]
    screening: Screening,
    /// The mainshock's id in the events and picks files [default: main]
    #[arg(long, value_name = "ID")]
    main_id: Option<String>,
    /// The small events' ids, in their order [default: egf]
    #[arg(long, value_name = "ID", num_args = 1..)]
    egf_id: Vec<String>,
}

#[derive(Args)]
struct SourceFlags {
    /// A velocity model [default: ak135]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// The mainshock's moment magnitude
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mw: Option<f64>,
    /// The depth of its hypocentre
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    depth_km: Option<f64>,
    /// Start from one paper's own choices
    #[arg(long, conflicts_with = "config")]
    preset: Option<Preset>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Petrinja,
    PoPlain,
}

#[derive(Args)]
struct InversionFlags {
    /// The fault plane, in degrees
    #[arg(long, value_name = "STRIKE/DIP[/RAKE]", allow_hyphen_values = true, value_parser = fault)]
    fault: Option<Checked<Fault>>,
    /// The rectangle on which slip is allowed, in km [default: from the durations]
    #[arg(long, value_name = "LENGTHxWIDTH", value_parser = size_km)]
    size: Option<[f64; 2]>,
    /// The solver
    #[arg(long, value_name = "NAME", value_parser = choice(Method::ALL))]
    method: Option<Method>,
    /// Weigh the fault against its auxiliary plane; needs a rake
    #[arg(long)]
    both_planes: bool,
    /// Repeat the inversion under changed settings
    #[arg(long)]
    sensitivity: bool,
    /// Invert synthetic patches with these stations
    #[arg(long)]
    resolution: bool,
}

/// The plane alone, or with its rake.
type Fault = (Option<FaultPlane>, Option<Mechanism>);

fn fault(text: &str) -> Checked<Checked<Fault>> {
    Ok(if text.split('/').count() == 3 {
        checked(text)?.map(|mechanism| (None, Some(mechanism)))
    } else {
        checked(text)?.map(|plane| (Some(plane), None))
    })
}

fn size_km(text: &str) -> Result<[f64; 2], &'static str> {
    super::two_numbers(text, &['x', 'X', '×']).ok_or("write it in km, such as 20x8")
}

impl RecordFlags {
    fn apply(self, Settings { input, egf, .. }: &mut Settings) {
        self.screening.apply(&mut egf.screen.keep, &mut egf.screen.exclude);
        set_all(&mut input.main, self.main);
        set_all(&mut input.egf, self.egf);
        set_all(&mut input.egf_ids, self.egf_id);
        set(&mut input.main_id, self.main_id);
        set(&mut input.events, self.events);
        set_paths(&mut input.stations, &mut input.more_stations, self.stations);
        set_paths(&mut input.responses, &mut input.more_responses, self.responses);
        set(&mut input.picks, self.picks);
    }
}

impl SourceFlags {
    fn defaults(&self) -> Settings {
        match self.preset {
            Some(Preset::Petrinja) => Settings::petrinja(),
            Some(Preset::PoPlain) => Settings::po_plain(),
            None => Settings::default(),
        }
    }

    fn apply(self, settings: &mut Settings) {
        set(&mut settings.input.model, self.model);
        set(&mut settings.source.mw, self.mw);
        set(&mut settings.source.depth_km, self.depth_km);
    }
}

impl InversionFlags {
    fn check(&self) -> Checked<()> {
        self.fault.clone().transpose().map(drop)
    }

    fn apply(self, Settings { source, extras, kinematic, .. }: &mut Settings) {
        if let Some(Ok(fault)) = self.fault {
            (source.fault, source.mechanism) = fault;
        }
        set(&mut source.size_km, self.size);
        kinematic.method = self.method.unwrap_or(kinematic.method);
        extras.both_planes |= self.both_planes;
        extras.sensitivity |= self.sensitivity;
        extras.resolution |= self.resolution;
    }
}

impl Egf {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let defaults = self.source.defaults();
        let flags = |settings: &mut Settings| {
            self.records.apply(settings);
            self.source.apply(settings);
        };
        self.common.study(defaults, flags, egf::run)
    }
}

impl Kinematic {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.inversion.check()?;
        let defaults = self.source.defaults();
        let flags = |settings: &mut Settings| {
            set(&mut settings.input.astfs, self.astfs);
            self.source.apply(settings);
            self.inversion.apply(settings);
        };
        self.common.study(defaults, flags, kinematic::run)
    }
}

impl Rupture {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        self.inversion.check()?;
        let defaults = self.source.defaults();
        let flags = |settings: &mut Settings| {
            self.records.apply(settings);
            self.source.apply(settings);
            self.inversion.apply(settings);
        };
        self.common.study(defaults, flags, rupture::run)
    }
}
