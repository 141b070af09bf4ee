//! From the best fit at each depth to a solution: its acceptable set, its grade and its doubts.

use super::misfit::energy;
use super::search::{FINE_DEG, Level, grid};
use super::windows::Windows;
use super::{DepthFit, RecordFit, Settings, Solution};
use crate::Error;
use crate::first_motion::Grade;
use crate::geometry::Axes;
use crate::orientation::Orientation;
use rayon::prelude::*;
use seis_core::summary::{median, quantile};
use seis_core::{Angle, Estimate, Mechanism, Moment, StopReason, Warning};

/// For each grade, the least variance reduction, the greatest plane uncertainty and the fewest stations.
const GRADES: [(Grade, f64, f64, usize); 3] =
    [(Grade::A, 0.7, 15.0, 4), (Grade::B, 0.55, 25.0, 3), (Grade::C, 0.4, 35.0, 2)];

/// The magnitude that each station's amplitudes ask for. A least-squares scale would come out low
/// wherever the phases do not match.
fn station_magnitudes(level: &Level<'_>, windows: &Windows<'_>) -> Result<Vec<f64>, Error> {
    let mut energies = vec![[0.0, f64::MIN_POSITIVE]; windows.stations];
    for (window, (_, synthetic)) in windows.all.iter().zip(level.objective.synthetics(level.best)) {
        energies[window.station][0] += energy(&window.observed);
        energies[window.station][1] += energy(&synthetic);
    }
    energies
        .iter()
        .map(|[observed, synthetic]| {
            Ok(Moment::from_nm(observed.sqrt() / synthetic.sqrt())?.as_mw())
        })
        .collect()
}

fn record_fits(level: &Level<'_>, windows: &Windows<'_>, moment: Moment) -> Vec<RecordFit> {
    let fits = windows.all.iter().zip(level.objective.synthetics(level.best)).map(
        |(window, (delay, unit))| {
            let synthetic: Vec<f64> = unit.iter().map(|sample| sample * moment.as_nm()).collect();
            let product: f64 = window
                .observed
                .iter()
                .zip(&synthetic)
                .map(|(observed, synthetic)| observed * synthetic)
                .sum();
            RecordFit {
                station: window.record.site.name.clone(),
                component: window.record.component,
                distance_km: window.record.site.distance.as_km(),
                azimuth_deg: window.record.site.azimuth.wrapped().as_degrees(),
                shift_s: delay as f64 * windows.interval_s,
                correlation: product
                    / (energy(&window.observed) * energy(&synthetic)).sqrt().max(f64::MIN_POSITIVE),
                start_s: window.first as f64 * windows.interval_s,
                interval_s: windows.interval_s,
                observed: window.observed.clone(),
                modelled: synthetic,
            }
        },
    );
    fits.collect()
}

/// The ranges of the angles of those planes of `set` that lie nearer `centre`, and the RMS angle to them.
fn spread(centre: Mechanism, set: &[Mechanism]) -> ([Estimate; 3], f64) {
    let angles = |mechanism: Mechanism| {
        [mechanism.plane().strike(), mechanism.plane().dip(), mechanism.rake()]
            .map(Angle::as_degrees)
    };
    let (mut limits, mut squares) =
        (angles(centre).map(|angle| Estimate::new(angle, angle, angle, 0.0)), 0.0);
    for member in set {
        let nearness = |other: &Mechanism| other.plane().normal().dot(&centre.plane().normal());
        let nearer = std::cmp::max_by(*member, member.auxiliary(), |a, b| {
            nearness(a).abs().total_cmp(&nearness(b).abs())
        });
        let [strike, dip, rake] = angles(nearer);
        // A plane that has tipped past the vertical is named from its other side.
        let named = if nearness(&nearer) < 0.0 {
            [strike + 180.0, 180.0 - dip, -rake]
        } else {
            [strike, dip, rake]
        };
        for (limit, angle) in limits.iter_mut().zip(named) {
            let angle =
                limit.value + Angle::degrees(angle - limit.value).wrapped_signed().as_degrees();
            (limit.low, limit.high) = (limit.low.min(angle), limit.high.max(angle));
        }
        squares += nearness(&nearer).abs().min(1.0).acos().powi(2);
    }
    (limits, (squares / set.len() as f64).sqrt().to_degrees())
}

impl Solution {
    pub(super) fn of(
        levels: &[Level<'_>],
        is_complete: bool,
        windows: &Windows<'_>,
        settings: &Settings,
        warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let best =
            levels.iter().min_by(|a, b| a.misfit.total_cmp(&b.misfit)).ok_or(Error::Cancelled)?;
        let threshold = best.misfit + settings.tolerance * best.misfit.max(settings.misfit_floor);
        let (fine, near): (_, Vec<&Level<'_>>) =
            (grid(FINE_DEG)?, levels.iter().filter(|level| level.misfit <= threshold).collect());
        let passes = |trial: &Orientation| {
            near.iter().any(|level| level.objective.misfit(*trial) <= threshold)
        };
        let mut set: Vec<Orientation> = fine.par_iter().copied().filter(passes).collect();
        let acceptable_share = set.len() as f64 / fine.len() as f64;
        set.extend(near.iter().map(|level| level.best));
        let acceptable =
            set.iter().map(|member| member.mechanism()).collect::<Result<Vec<_>, _>>()?;

        let mechanism = best.best.mechanism()?;
        let [first, second] =
            [mechanism, mechanism.auxiliary()].map(|plane| spread(plane, &acceptable));
        let (uncertainty_deg, variance_reduction) = (
            ((first.1 + second.1) / 2.0).max(FINE_DEG / 2.0),
            1.0 - best.objective.unexplained_variance(best.best),
        );
        let earned = GRADES.into_iter().find(|&(_, reduction, uncertainty, stations)| {
            variance_reduction >= reduction
                && uncertainty_deg <= uncertainty
                && windows.stations >= stations
        });
        let magnitudes = station_magnitudes(best, windows)?;
        let [low, mw, high] =
            [0.25, 0.5, 0.75].map(|share| quantile(&magnitudes, share).unwrap_or(f64::NAN));
        let moment = Moment::from_mw(mw)?;
        let depth_fit = |level: &Level<'_>| {
            let mw = median(&station_magnitudes(level, windows)?).unwrap_or(f64::NAN);
            Ok(DepthFit {
                depth_km: level.depth_km,
                plane: level.best.aligned_with(best.best).mechanism()?.into(),
                mw,
                misfit: level.misfit,
            })
        };
        let mut solution = Self {
            plane: mechanism.into(),
            quality: earned.map_or(Grade::D, |grade| grade.0),
            uncertainty_deg,
            auxiliary: mechanism.auxiliary().into(),
            axes: Axes::of(mechanism),
            limits_deg: [first.0, second.0],
            depth_km: Estimate::new(
                best.depth_km,
                near[0].depth_km,
                near[near.len() - 1].depth_km,
                0.0,
            ),
            moment_nm: moment.as_nm(),
            mw: Estimate::new(mw, low, high, 0.0),
            misfit: best.misfit,
            threshold,
            variance_reduction,
            wrong_polarities: best.objective.wrong_polarities(best.best),
            acceptable_share,
            acceptable_radius_deg: set
                .iter()
                .map(|member| member.kagan_deg(best.best))
                .fold(0.0, f64::max),
            acceptable,
            band_hz: windows.band_hz,
            depths: levels.iter().map(depth_fit).collect::<Result<_, Error>>()?,
            records: record_fits(best, windows, moment),
            findings: Vec::new(),
            evaluations: (levels.iter().map(|level| level.evaluations).sum::<usize>()
                + fine.len() * near.len()) as u64,
            stop: if is_complete { StopReason::Completed } else { StopReason::Cancelled },
            warnings,
        };
        solution.add_doubts(windows);
        Ok(solution)
    }

    fn add_doubts(&mut self, windows: &Windows<'_>) {
        let poor: Vec<String> = self
            .records
            .iter()
            .filter(|fit| fit.correlation < 0.5)
            .map(|fit| format!("{} {:?}", fit.station, fit.component))
            .collect();
        let is_at_end = self.depths.len() > 1
            && [self.depths.first(), self.depths.last()]
                .into_iter()
                .flatten()
                .any(|end| end.depth_km == self.depth_km.value);
        // The usual duration for a moment, of Ekström et al. (2012).
        let duration_s = 2.1e-8 * (1e7 * self.moment_nm).cbrt();
        let is_long = (duration_s - windows.source.duration().as_s()) * self.band_hz[1] > 0.5;
        let doubts = [
            (
                self.stop == StopReason::Cancelled,
                "cancelled",
                "the run was cancelled, so not every depth was tried".into(),
            ),
            (
                self.variance_reduction < 0.4,
                "poor_fit",
                format!(
                    "only {:.0} % of the variance is explained; check the units, the orientations and the band",
                    100.0 * self.variance_reduction
                ),
            ),
            (
                self.acceptable_radius_deg > 45.0,
                "poorly_constrained",
                format!(
                    "mechanisms up to {:.0}° from the best fit about as well",
                    self.acceptable_radius_deg
                ),
            ),
            (
                is_at_end,
                "depth_at_limit",
                format!(
                    "the best depth, {} km, is an end of the scan; set depths_km",
                    self.depth_km.value
                ),
            ),
            (
                !poor.is_empty(),
                "records_not_fitted",
                format!(
                    "these correlate at under 0.5, as nodal or faulty records do: {}",
                    poor.join(", ")
                ),
            ),
            (
                is_long,
                "source_too_short",
                format!(
                    "an event of Mw {:.1} lasts about {duration_s:.0} s, so the moment is too low; check the units, lower band_hz or set source",
                    self.mw.value
                ),
            ),
        ];
        self.warnings.extend(
            doubts
                .into_iter()
                .filter(|doubt| doubt.0)
                .map(|(_, code, message)| Warning::new(code, message)),
        );
    }
}
