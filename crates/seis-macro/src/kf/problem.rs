use fearless_simd::Level;
use seis_core::{GeoPoint, Moment};
use serde::{Deserialize, Serialize};

use super::kernel::Kernel;
use super::{Coefficients, Model, Source, Variant};
use crate::angles::wrapped;
use crate::site::{Point, offset_km, place_at};
use crate::{Error, Settings, Site, Steps};

/// The number of parameters of a [`Source`].
pub const PARAMETERS: usize = 10;

/// The parameters of a [`Source`] in the order of its fields, each scaled to run from 0 to 1.
pub type Genes = [f64; PARAMETERS];

/// Strike and rake, whose ranges close on themselves.
const fn is_periodic(gene: usize) -> bool {
    gene == 3 || gene == 5
}

/// Sites, a model and the ranges to be searched.
///
/// The misfit is Σ (observed − pseudo-intensity)², in squared degrees (Pettenati et al. 2024, §3.2).
/// All sites weigh the same, so a crowd of them in one valley counts for more than it knows.
#[derive(Debug, Clone)]
pub struct Problem {
    origin: GeoPoint,
    pub(crate) points: Vec<Point>,
    pub(crate) model: Model,
    ranges: [Steps; PARAMETERS],
}

/// A source and how well it fits.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The epicentre, in degrees north.
    pub latitude_deg: f64,
    /// The epicentre, in degrees east.
    pub longitude_deg: f64,
    /// The source, in the plane of the problem.
    pub source: Source,
    /// Its conversion to intensity.
    pub coefficients: Coefficients,
    /// The sum of squared residuals: the paper's fitness.
    pub misfit: f64,
    /// The rms residual, in degrees of intensity.
    pub rms: f64,
}

impl Problem {
    /// Every one of `sites` is fitted, in the azimuthal equidistant plane about `origin`. `moment`
    /// sets the length of the line, unless the settings give a range of magnitudes. It takes four
    /// sites.
    pub fn new(
        sites: &[Site],
        origin: GeoPoint,
        moment: Moment,
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        if sites.len() < 4 {
            return Err(Error::TooFewSites {
                found: sites.len(),
                needed: 4,
                which: "given".into(),
            });
        }
        let space = &settings.space;
        let [east, north] = match space.region {
            None => [Steps::new(-space.reach_km, space.reach_km, space.epicentre_step_km); 2],
            Some(region) => {
                let middle = region.middle()?;
                let (lat, lon) = (middle.latitude_deg(), middle.longitude_deg());
                let km = |lat, lon| Ok::<_, Error>(offset_km(origin, GeoPoint::new(lat, lon)?));
                let (west, east) =
                    (km(lat, region.longitude_deg.low)?[0], km(lat, region.longitude_deg.high)?[0]);
                let (south, north) =
                    (km(region.latitude_deg.low, lon)?[1], km(region.latitude_deg.high, lon)?[1]);
                [
                    region.longitude_deg.stretched(west, east),
                    region.latitude_deg.stretched(south, north),
                ]
            }
        };
        let ranges = [
            east,
            north,
            space.depth_km,
            Steps::new(0.0, 360.0, space.angle_step_deg),
            space.dip_deg,
            Steps::new(0.0, 180.0, space.angle_step_deg),
            space.mach,
            space.mach,
            space.mw.unwrap_or(Steps::fixed(moment.as_mw())),
            space.share_along,
        ];
        let model = settings.model;
        let problem = Self { origin, points: Point::all(sites, origin), model, ranges };
        Ok(if model.variant == Variant::Isotropic { problem.without_mechanism() } else { problem })
    }

    /// The same sites and ranges, for the isotropic variant with fitted coefficients.
    pub(crate) fn isotropic(&self) -> Self {
        let model = Model { variant: Variant::Isotropic, coefficients: None, ..self.model };
        Self { model, ..self.clone() }.without_mechanism()
    }

    fn without_mechanism(mut self) -> Self {
        self.ranges[3..].iter_mut().for_each(|range| *range = Steps::fixed(range.low));
        self
    }

    pub(crate) fn with_points(&self, points: Vec<Point>) -> Self {
        Self { points, origin: self.origin, model: self.model, ranges: self.ranges }
    }

    /// The origin of the local plane.
    pub const fn origin(&self) -> GeoPoint {
        self.origin
    }

    /// The indices of the genes that have a range.
    pub fn free_genes(&self) -> impl Iterator<Item = usize> {
        (0..PARAMETERS).filter(|&gene| self.ranges[gene].width() > 0.0)
    }

    /// `genes` brought into their ranges: strike and rake wrap, and the others stop at the ends.
    pub fn confine(&self, genes: &Genes) -> Genes {
        std::array::from_fn(|at| match genes[at] {
            gene if is_periodic(at) && !(0.0..1.0).contains(&gene) => gene.rem_euclid(1.0),
            gene => gene.clamp(0.0, 1.0),
        })
    }

    /// `genes` confined, and moved to the nearest steps.
    pub fn stepped(&self, genes: &Genes) -> Genes {
        let mut genes = self.confine(genes);
        for (gene, range) in genes.iter_mut().zip(&self.ranges) {
            if range.step > 0.0 && range.width() > 0.0 {
                let count = range.width() / range.step;
                *gene = f64::from((*gene * count + 0.5) as u32) / count;
            }
        }
        self.confine(&genes)
    }

    /// The shortest way from `from` to `to`.
    pub fn difference(&self, to: &Genes, from: &Genes) -> Genes {
        let gap = |at: usize| to[at] - from[at];
        std::array::from_fn(|at| if is_periodic(at) { wrapped(gap(at), 1.0) } else { gap(at) })
    }

    /// The distance between demes: the mean absolute difference of the free genes.
    pub fn distance(&self, first: &Genes, second: &Genes) -> f64 {
        let gaps = self.difference(first, second);
        let (sum, count) = self
            .free_genes()
            .fold((0.0, 0.0), |(sum, count), at| (sum + gaps[at].abs(), count + 1.0));
        sum / f64::max(count, 1.0)
    }

    /// The source that `genes` stand for, once confined.
    pub fn source(&self, genes: &Genes) -> Source {
        let genes = self.confine(genes);
        Source::from_array(std::array::from_fn(|at| {
            let range = self.ranges[at];
            (range.low + genes[at] * range.width()).min(range.high)
        }))
    }

    /// The genes of `source`, confined.
    pub fn genes(&self, source: &Source) -> Genes {
        let values = source.to_array();
        self.confine(&std::array::from_fn(|at| match self.ranges[at] {
            range if range.width() > 0.0 => (values[at] - range.low) / range.width(),
            _ => 0.0,
        }))
    }

    /// The fast misfit, for one thread.
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { problem: self, kernel: Kernel::new(Level::new(), &self.points), evaluations: 0 }
    }

    /// The fit of `source`, in double precision.
    pub fn fit(&self, source: &Source) -> Result<Fit, Error> {
        let (coefficients, misfit) = self.model.fit(source, &self.points);
        let rms = (misfit / self.points.iter().map(|point| point.weight).sum::<f64>()).sqrt();
        let place = place_at(self.origin, source.epicentre_km())?;
        let (lat, lon) = (place.latitude_deg(), place.longitude_deg());
        Ok(Fit {
            latitude_deg: lat,
            longitude_deg: lon,
            source: *source,
            coefficients,
            misfit,
            rms,
        })
    }

    /// The pseudo-intensity of `fit` at each site, in degrees and in the order given.
    pub fn predict(&self, fit: &Fit) -> Vec<f64> {
        self.model.predict(&fit.source, fit.coefficients, &self.points)
    }
}

/// Computes misfits in single precision, with the widest vectors that the machine has.
#[derive(Debug, Clone)]
pub struct Evaluator<'a> {
    problem: &'a Problem,
    kernel: Kernel,
    evaluations: u64,
}

impl Evaluator<'_> {
    /// The misfit of [`Problem::source`], to about five digits.
    pub fn misfit(&mut self, genes: &Genes) -> f64 {
        self.evaluations += 1;
        self.kernel.fit(&self.problem.model, &self.problem.source(genes)).1
    }

    /// How many misfits it has computed.
    pub const fn evaluations(&self) -> u64 {
        self.evaluations
    }
}
