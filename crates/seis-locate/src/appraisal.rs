//! The errors and quality measures of a location.

use seis_core::{Length, Seconds, Wave, summary};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::event::{Context, Event, Fit, depth_prior};
use crate::frame::{self, Frame, RADIUS_KM};
use crate::target::add_outer;
use crate::{Location, Origin, Residual, Trial};

/// The errors of the whole sequence count as this many residuals of each event (Jordan & Sverdrup 1981).
const PRIOR_FREEDOM: f64 = 8.0;

/// The two-sided quantile of Student's t, by Fisher's expansion; within 0.1 % from 8 degrees on.
fn student(level: f64, freedom: f64) -> f64 {
    let z = Normal::standard().inverse_cdf(0.5 + level / 2.0);
    let s = z * z;
    let terms = [
        (s + 1.0) / 4.0,
        ((5.0 * s + 16.0) * s + 3.0) / 96.0,
        (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
    ];
    z * (1.0 + (terms[0] + (terms[1] + terms[2] / freedom) / freedom) / freedom)
}

impl Event<'_> {
    /// The location with its errors, or why there is none.
    pub(crate) fn appraise(&self, context: &Context<'_>) -> Result<Location, String> {
        let (best, settings) = (self.best.clone()?, context.settings);
        if best.epicentre().xy().norm() >= 0.999 * settings.search_radius_km {
            return Err(format!(
                "the best fit lies at the edge of the search, {} km from the first station",
                settings.search_radius_km
            ));
        }
        if let Some(reason) = self.shortage(context, Fit::is_used) {
            return Err(format!(
                "its picks contradict each other, and without the outliers there are {reason}"
            ));
        }
        // Axes at the epicentre itself, so that azimuths count from its own north.
        let place = self.frame.place(best.east_km, best.north_km);
        let (axes, row) = (Frame::at(place), context.tables.row(best.depth_km));
        let rock = context.tables.model.at(Length::km(best.depth_km));
        let (mut normal, mut chi_squared, mut squares) = (depth_prior(context), 0.0, 0.0);
        let (mut residuals, mut used) =
            (Vec::with_capacity(self.fits.len()), Vec::with_capacity(self.fits.len()));
        for (reading, fit) in self.picks().filter(|(_, fit)| !fit.is_too_distant) {
            let datum = Self::datum(context, &axes, reading, fit);
            let speed = rock.speed(if context.is_s(reading) { Wave::S } else { Wave::P }).as_km_s();
            let sine = (speed * fit.travel.per_distance * RADIUS_KM / (RADIUS_KM - best.depth_km))
                .min(1.0);
            let residual = Residual {
                pick: reading.pick,
                station: context.problem.channels[reading.channel].station,
                residual_s: fit.residual_s,
                correction_s: fit.station_term_s + fit.moho_term_s,
                error_s: (fit.taper > 0.0).then(|| fit.precision().recip()),
                distance_km: fit.distance_km,
                azimuth_deg: (datum.station.x.atan2(datum.station.y).to_degrees() + 360.0) % 360.0,
                takeoff_deg: sine.atan2(-speed * fit.travel.per_depth).to_degrees(),
                is_outlier: fit.is_outlier,
            };
            residuals.push(residual);
            if fit.is_used() {
                let gradient = datum.ray([0.0; 3].into(), row).2 * datum.precision;
                add_outer(&mut normal, &gradient, &gradient);
                chi_squared += (fit.residual_s / fit.error_s).powi(2);
                squares += fit.residual_s.powi(2);
                used.push((residual.station, residual.distance_km, residual.azimuth_deg));
            }
        }
        let picks_used = used.len();
        let freedom = PRIOR_FREEDOM + (picks_used - context.unknowns()) as f64;
        let variance = (PRIOR_FREEDOM + chi_squared) / freedom * settings.misfit.inefficiency();
        let unfixed = || "the stations' geometry leaves the epicentre undetermined".to_owned();
        let covariance = normal.cholesky().ok_or_else(unfixed)?.inverse() * variance;
        let (east, north, mixed) = (covariance[(0, 0)], covariance[(1, 1)], covariance[(0, 1)]);
        let (mean, half_range) = ((east + north) / 2.0, ((north - east) / 2.0).hypot(mixed));
        // Twice the quantile of F with 2 degrees of freedom in the numerator.
        let ellipse = freedom * ((1.0 - settings.level).powf(-2.0 / freedom) - 1.0);
        let major_km = (ellipse * (mean + half_range)).sqrt();
        if major_km.is_nan() || major_km > RADIUS_KM {
            return Err(unfixed());
        }
        let (interval, (latitude_deg, longitude_deg)) =
            (student(settings.level, freedom), frame::degrees(place));
        let (top, base) = context.tables.extent.depths_km;
        used.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        used.dedup_by_key(|pick| pick.0);
        let azimuths: Vec<f64> = used.iter().map(|pick| pick.2).collect();
        let is_credible = |rival: &Trial| 2.0 * (rival.misfit - best.misfit) < ellipse * variance;
        Ok(Location {
            event_id: self.gather.id.clone(),
            origin: Origin {
                time: self.gather.reference + Seconds::new((1e6 * best.time_s).round() / 1e6),
                latitude_deg,
                longitude_deg,
                depth_km: best.depth_km,
                major_km,
                minor_km: (ellipse * (mean - half_range).max(0.0)).sqrt(),
                major_azimuth_deg: ((2.0 * mixed).atan2(north - east).to_degrees() / 2.0)
                    .rem_euclid(180.0),
                depth_error_km: (top < base).then(|| interval * covariance[(2, 2)].sqrt()),
                time_error_s: interval * covariance[(3, 3)].sqrt(),
            },
            rms_s: (squares / picks_used as f64).sqrt(),
            picks_used,
            stations_used: used.len(),
            gap_deg: summary::azimuthal_gap_deg(&azimuths).unwrap_or(360.0),
            nearest_station: context.problem.stations()[used[0].0].name(),
            nearest_km: used[0].1,
            second_depth_km: self.rival.filter(is_credible).map(|rival| rival.depth_km),
            depth_at_limit: top < base && (best.depth_km <= top || best.depth_km >= base),
            residuals,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn student_quantiles_match_the_printed_tables() {
        for (level, freedom, printed) in
            [(0.9, 8.0, 1.860), (0.95, 10.0, 2.228), (0.99, 30.0, 2.750)]
        {
            approx::assert_relative_eq!(
                super::student(level, freedom),
                printed,
                max_relative = 1e-3
            );
        }
    }
}
