//! The least misfit at the stated angles, and the limits around it.

use std::sync::Arc;

use fearless_simd::Level;
use seis_core::{Angle, Control, Mechanism, Observer, Progress};
use serde::{Deserialize, Serialize};

use super::candidates::Candidates;
use super::{Method, Misfit, Problem, Settings, kernel};
use crate::Error;
use crate::geometry::NodalPlane;
use crate::orientation::Orientation;

/// Random mechanisms are drawn in batches of this many, which stay in the cache.
const BATCH: usize = 1 << 14;
/// At most this many of the best mechanisms give the limits. More are thinned evenly.
const MOST_KEPT: usize = 100_000;
/// About this many are kept to draw.
const SHOWN: usize = 1000;
/// Sums of the same weights in another order differ by less than this.
pub(super) const ROUNDING: f32 = 1e-6;

pub(super) struct Effort {
    pub(super) evaluations: u64,
    pub(super) is_cancelled: bool,
}

/// A mechanism that was tried.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Its plane nearer the first plane of the best mechanism.
    pub plane: NodalPlane,
    /// Its misfit.
    pub misfit: f64,
}

/// The least and greatest of each angle of one plane, among the mechanisms near the least misfit.
///
/// They run on from the best plane's angles without a jump, so a strike may pass 360° and a dip 90°.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlaneLimits {
    /// The strike.
    pub strike_deg: [f64; 2],
    /// The dip.
    pub dip_deg: [f64; 2],
    /// The rake.
    pub rake_deg: [f64; 2],
}

/// The mechanism of least misfit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// One of its planes.
    #[serde(flatten)]
    pub plane: NodalPlane,
    /// The other.
    pub auxiliary: NodalPlane,
    /// Its misfit.
    pub misfit: f64,
    /// The limits of both planes. They show the sharpness of the minimum, and are no confidence interval.
    pub limits: [PlaneLimits; 2],
    /// Up to a thousand of the mechanisms of low misfit. They are not serialised.
    #[serde(skip)]
    pub samples: Vec<Sample>,
}

impl Minimum {
    /// From the best mechanism, its misfit, and those that lie within the limit.
    pub fn new(best: Mechanism, misfit: f64, within_limit: &[Mechanism]) -> Result<Self, Error> {
        let near = within_limit.iter().copied().map(Orientation::of);
        Self::of(Orientation::of(best), misfit, near)
    }

    fn of(
        best: Orientation,
        misfit: f64,
        near: impl Iterator<Item = Orientation>,
    ) -> Result<Self, Error> {
        let planes = [best.mechanism()?, best.mechanism()?.auxiliary()];
        let mut limits = planes.map(NodalPlane::from).map(|plane| PlaneLimits {
            strike_deg: [plane.strike_deg; 2],
            dip_deg: [plane.dip_deg; 2],
            rake_deg: [plane.rake_deg; 2],
        });
        for member in near {
            let first = member.aligned_with(best).mechanism()?;
            for (side, plane) in [first, first.auxiliary()].into_iter().enumerate() {
                let (angles, limits) = (continued(plane, planes[side]), &mut limits[side]);
                for (range, angle) in [
                    (&mut limits.strike_deg, angles.strike_deg),
                    (&mut limits.dip_deg, angles.dip_deg),
                    (&mut limits.rake_deg, angles.rake_deg),
                ] {
                    *range = [range[0].min(angle), range[1].max(angle)];
                }
            }
        }
        Ok(Self {
            plane: planes[0].into(),
            auxiliary: planes[1].into(),
            misfit,
            limits,
            samples: Vec::new(),
        })
    }
}

/// The angles of `plane` in the form that lies nearest those of `reference`.
fn continued(plane: Mechanism, reference: Mechanism) -> NodalPlane {
    let (mut own, from) = (NodalPlane::from(plane), NodalPlane::from(reference));
    if plane.plane().normal().dot(&reference.plane().normal()) < 0.0 {
        own = NodalPlane {
            strike_deg: own.strike_deg + 180.0,
            dip_deg: 180.0 - own.dip_deg,
            rake_deg: -own.rake_deg,
        };
    }
    let near = |angle: f64, to: f64| to + Angle::degrees(angle - to).wrapped_signed().as_degrees();
    NodalPlane {
        strike_deg: near(own.strike_deg, from.strike_deg),
        dip_deg: own.dip_deg,
        rake_deg: near(own.rake_deg, from.rake_deg),
    }
}

pub(super) fn run(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<(Minimum, Effort), Error> {
    let terms = kernel::terms(problem, |reading| reading.ray.vector());
    let limit = |least: f32| least * settings.limit_factor as f32 + ROUNDING;
    let batches =
        if settings.method == Method::Random { settings.samples.div_ceil(BATCH) } else { 1 };
    let mut effort = Effort { evaluations: 0, is_cancelled: false };
    let (mut kept, mut scores) = (Vec::<(f32, Orientation)>::new(), Vec::new());
    let (mut least, mut shown_below, mut stride, mut seen) =
        (f32::INFINITY, f32::INFINITY, 1usize, 0usize);
    for batch in 0..batches {
        let candidates = match settings.method {
            Method::Grid => Candidates::grid(settings.step_deg),
            Method::Random => {
                let count = BATCH.min(settings.samples - batch * BATCH);
                Arc::new(Candidates::random(
                    count,
                    &mut settings.seed.child(1).stream(batch as u64),
                ))
            }
        };
        let mut record = least;
        least = least.min(kernel::score(
            Level::new(),
            settings.misfit,
            &terms,
            &candidates.blocks,
            &mut scores,
        ));
        if batch == 0 {
            let rank = (SHOWN / batches).min(scores.len() / 10);
            shown_below = *scores.clone().select_nth_unstable_by(rank, f32::total_cmp).1;
        }
        let cutoff = limit(limit(least)).max(shown_below);
        for (index, &score) in scores.iter().enumerate().filter(|(_, score)| **score <= cutoff) {
            seen += 1;
            if score < record || seen.is_multiple_of(stride) {
                record = record.min(score);
                kept.push((score, candidates.get(index)));
            }
            if kept.len() > MOST_KEPT {
                kept.sort_by(|a, b| a.0.total_cmp(&b.0));
                (kept, stride) = (kept.into_iter().step_by(2).collect(), 2 * stride);
            }
        }
        effort.evaluations += candidates.len() as u64;
        if observer.observe(Progress::new("search", batch as u64 + 1, batches as u64))
            == Control::Cancel
        {
            effort.is_cancelled = true;
            break;
        }
    }
    // Counts of errors tie often. The winner is the one whose rays lie furthest inside their quadrants.
    let signed = |reading: &super::Reading| {
        reading.ray.vector() * reading.ray.vector().transpose() * (reading.sign() * reading.weight)
    };
    let pattern: nalgebra::Matrix3<f64> = problem.polarities().map(signed).sum();
    let tied = kept.iter().filter(|(score, _)| *score <= least + ROUNDING);
    let margins = tied.map(|&(_, member)| (member.tensor().dot(&pattern), member));
    let (_, best) = margins.max_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Error::NoPolarities)?;
    let near = kept.iter().filter(|(score, _)| *score <= limit(least)).map(|&(_, member)| member);
    let mut minimum =
        Minimum::of(best, Misfit::of(settings.misfit, problem, best.mechanism()?), near)?;
    // Early batches kept more, since the least was not yet known.
    kept.retain(|(score, _)| *score <= limit(limit(least)).max(shown_below));
    for &(score, member) in kept.iter().step_by(kept.len().div_ceil(SHOWN)) {
        let plane = member.aligned_with(best).mechanism()?.into();
        minimum.samples.push(Sample { plane, misfit: score.into() });
    }
    Ok((minimum, effort))
}
