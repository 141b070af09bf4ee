//! Seismograms of a finite fault: u(ω) = Σ M(c) s(c, ω) exp(−iω t(c)) G(r(c), z(c), φ(c), ω) over
//! its subfaults c, each with its own distance r, depth z and azimuth φ.
//!
//! G is computed at Chebyshev points of depth within each layer, and of distance for each site,
//! and interpolated by polynomials. In distance the delay of a wave of middling slowness is first
//! taken out, which halves the points that are needed.

mod batch;
mod nodes;
mod sum;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seis_core::{
    Angle, Complex, Length, Mechanism, Moment, Motion, Observer, Seconds, Ticker, VelocityModel,
    check,
};

use super::greens::Timing;
use super::problem::surface;
use super::{GroundMotion, Seismogram, Settings, SourceFunction};
use crate::Error;
use batch::BINS;
use sum::Summation;

const MAX_SUBFAULTS: usize = 1 << 20;
const MAX_SITES: usize = 2000;

/// A double couple that stands for one cell of a fault.
#[derive(Debug, Clone, PartialEq)]
pub struct Subfault {
    /// North of the reference point, which is usually the epicentre.
    pub north: Length,
    /// East of it.
    pub east: Length,
    /// Below sea level.
    pub depth: Length,
    /// The plane and the rake.
    pub mechanism: Mechanism,
    /// The moment.
    pub moment: Moment,
    /// When it starts to slip, after the origin time.
    pub onset: Seconds,
    /// The shape of its slip rate.
    pub pulse: SourceFunction,
}

/// A place on the free surface, seen from the reference point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Site {
    /// Its distance.
    pub distance: Length,
    /// Its azimuth. The seismogram's radial component points this way.
    pub azimuth: Angle,
}

impl Site {
    /// North and east, in km, from `subfault` to here.
    fn seen_from(&self, subfault: &Subfault) -> [f64; 2] {
        let ((east, north), km) = (self.azimuth.sin_cos(), self.distance.as_km());
        [km * north - subfault.north.as_km(), km * east - subfault.east.as_km()]
    }
}

/// Sources in one place, such as a mainshock and a small event beside it, and the sites that record them.
#[derive(Debug, Clone, PartialEq)]
pub struct FaultProblem {
    model: VelocityModel,
    /// Each in order of depth, so that a row of cells shares its interpolation.
    sources: Vec<Vec<Subfault>>,
    sites: Vec<Site>,
    start: Seconds,
    interval: Seconds,
    samples: usize,
}

impl FaultProblem {
    /// Each source is a list of subfaults. Each seismogram has `samples` samples, `interval`
    /// apart, from the origin time on.
    ///
    /// # Errors
    /// If there is no source or site, a source is empty, or a subfault lies above the surface or
    /// starts before the origin time.
    pub fn new(
        model: VelocityModel,
        mut sources: Vec<Vec<Subfault>>,
        sites: Vec<Site>,
        interval: Seconds,
        samples: usize,
    ) -> Result<Self, Error> {
        check::at_least("number of sources", sources.len() as f64, 1.0)?;
        check::count("number of sites", sites.len(), 1, MAX_SITES)?;
        for site in &sites {
            check::within("distance (km)", site.distance.as_km(), 0.0, 5000.0)?;
            check::finite("azimuth (degrees)", site.azimuth.as_degrees())?;
        }
        let top_km = surface(&model).as_km();
        for source in &mut sources {
            check::count("number of subfaults", source.len(), 1, MAX_SUBFAULTS)?;
            for subfault in source.iter() {
                check::within("depth of a subfault (km)", subfault.depth.as_km(), top_km, 1000.0)?;
                check::within("onset of a subfault (s)", subfault.onset.as_s(), 0.0, 1e4)?;
                let offset_km = subfault.north.as_km().hypot(subfault.east.as_km());
                check::within("offset of a subfault (km)", offset_km, 0.0, 2000.0)?;
            }
            source.sort_by(|a, b| a.depth.as_m().total_cmp(&b.depth.as_m()));
        }
        Ok(Self { model, sources, sites, start: Seconds::ZERO, interval, samples })
    }

    /// Starts the seismograms this long after the origin. The work depends only on when they end.
    pub fn starting_at(self, start: Seconds) -> Self {
        Self { start, ..self }
    }

    fn subfaults(&self) -> impl Iterator<Item = &Subfault> {
        self.sources.iter().flatten()
    }
}

/// The seismograms of each source at each site, in their orders.
///
/// They follow the sum of each subfault's own seismogram to better than 1 % in the band that
/// `settings` leaves whole. The subfaults are points: they stand for a continuous fault while the
/// delay from one to the next is under half the shortest period. The sources share their Green's
/// functions, so a further one costs little.
///
/// ```
/// use seis_core::{Angle, Length, Moment, Seconds, Silent, VelocityModel};
/// use seis_earth::reflectivity::{FaultProblem, Settings, Site, SourceFunction, Subfault, Velocity, fault_seismograms};
///
/// // A rupture that runs 5 km to the north at 2.5 km/s.
/// let (mechanism, moment) = ("0/90/0".parse()?, Moment::from_mw(4.5)?);
/// let cell = |index: u32| Subfault {
///     north: Length::km(0.25 * f64::from(index)),
///     east: Length::ZERO,
///     depth: Length::km(8.0),
///     mechanism,
///     moment,
///     onset: Seconds::new(0.1 * f64::from(index)),
///     pulse: SourceFunction::impulse(),
/// };
/// let sites = [0.0, 180.0].map(|degrees| Site { distance: Length::km(50.0), azimuth: Angle::degrees(degrees) });
/// let fault = vec![(0..20).map(cell).collect()];
/// let problem = FaultProblem::new(VelocityModel::default_crust(), fault, sites.into(), Seconds::new(0.25), 100)?;
/// let records = fault_seismograms::<Velocity>(&problem, &Settings::default(), &Silent)?;
///
/// // The ground ahead of it shakes harder.
/// let peak = |site: usize| records[0][site].transverse.iter().fold(0.0, |peak: f64, v| peak.max(v.abs()));
/// assert!(peak(0) > 3.0 * peak(1));
/// # Ok::<(), seis_earth::Error>(())
/// ```
///
/// # Errors
/// If a setting is out of range, a window ends before any wave arrives, the work is too great, or
/// the observer cancels.
pub fn fault_seismograms<M: GroundMotion>(
    problem: &FaultProblem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<Vec<Seismogram<M>>>, Error> {
    let (timing, spectra) = spectra(Level::new(), problem, M::MOTION, settings, observer)?;
    let at_sites =
        |source: &[Spectra]| source.iter().map(|it| timing.seismogram(it.clone())).collect();
    Ok(spectra.chunks(problem.sites.len()).map(at_sites).collect())
}

/// Of the upward, radial and transverse motion.
type Spectra = [Vec<Complex<f64>>; 3];

/// By source and then by site. This is not generic, so that the kernels are compiled once, and in this crate.
fn spectra(
    level: Level,
    problem: &FaultProblem,
    motion: Motion,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<(Timing, Vec<Spectra>), Error> {
    let grid = nodes::Grid::new(problem, settings)?;
    let points = grid.point_problems(problem)?;
    let summation = Summation::new(problem, settings, &grid, &points)?;
    let (timing, frequencies) = (summation.timing(), summation.frequencies());

    let ticker = Ticker::new(observer);
    let stage = ticker.stage("seismograms", frequencies.div_ceil(BINS));
    let batch = |index: usize| {
        let spectra = dispatch!(level, simd => summation.spectra(simd, index * BINS));
        stage.advance(1).then_some(spectra).ok_or(Error::Cancelled)
    };
    let batches = (0..frequencies.div_ceil(BINS))
        .into_par_iter()
        .with_max_len(1)
        .map(batch)
        .collect::<Result<Vec<_>, Error>>()?;

    let factors: Vec<_> =
        (0..frequencies).map(|bin| timing.factor(motion, bin) * summation.scale(bin)).collect();
    let record = |index: usize| {
        [0, 1, 2].map(|component| {
            let spectrum = batches.iter().flat_map(|batch| batch[index][component]);
            spectrum.zip(&factors).map(|(value, factor)| value * factor).collect()
        })
    };
    Ok((timing, (0..problem.sources.len() * problem.sites.len()).map(record).collect()))
}

#[cfg(test)]
mod tests;
