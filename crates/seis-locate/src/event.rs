//! One event on its way through the cycles.

use nalgebra::{Matrix4, Vector4};

use crate::frame::{Frame, arc_km};
use crate::problem::{Gather, Reading};
use crate::tables::{Tables, Travel};
use crate::target::{Datum, add_outer};
use crate::{Misfit, Noise, Problem, Settings, Solver, Target, Trial};

/// What every event of one round shares.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) tables: &'a Tables,
    pub(crate) settings: &'a Settings,
    /// For P and for S.
    pub(crate) noise: [Noise; 2],
}

impl Context<'_> {
    pub(crate) fn is_s(&self, reading: &Reading) -> bool {
        self.problem.channels[reading.channel].is_s
    }

    /// The error that a pick claims, over its weight.
    pub(crate) fn stated_s(&self, reading: &Reading) -> f64 {
        let assumed =
            self.settings.weights.pick_error_s * if self.is_s(reading) { 2.0 } else { 1.0 };
        reading.uncertainty_s.unwrap_or(assumed) / reading.weight.max(1e-6)
    }

    pub(crate) fn unknowns(&self) -> usize {
        if self.settings.fixed_depth_km.is_some() { 3 } else { 4 }
    }
}

/// The state of one reading.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Fit {
    pub(crate) station_term_s: f64,
    pub(crate) moho_term_s: f64,
    /// After both terms.
    pub(crate) residual_s: f64,
    pub(crate) distance_km: f64,
    pub(crate) travel: Travel,
    pub(crate) error_s: f64,
    /// The phase and distance weights; zero for a pick that is not fitted.
    pub(crate) taper: f64,
    /// The share of its own error that the location takes up.
    pub(crate) leverage: f64,
    pub(crate) is_outlier: bool,
    pub(crate) is_too_distant: bool,
    pub(crate) is_held_out: bool,
}

impl Fit {
    pub(crate) fn is_used(&self) -> bool {
        self.taper > 0.0 && !self.is_outlier
    }

    pub(crate) fn precision(&self) -> f64 {
        self.taper / self.error_s
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Event<'a> {
    pub(crate) gather: &'a Gather,
    pub(crate) frame: Frame,
    pub(crate) fits: Vec<Fit>,
    /// The location, or why there is none.
    pub(crate) best: Result<Trial, String>,
    /// The lowest other minimum.
    pub(crate) rival: Option<Trial>,
    pub(crate) evaluations: u64,
}

/// No wave is taken to be slower than this between two stations.
const SLOWEST_KM_S: f64 = 1.5;

impl<'a> Event<'a> {
    pub(crate) fn new(gather: &'a Gather, context: &Context<'_>) -> Self {
        let place = |reading: &Reading| context.problem.channels[reading.channel].place;
        let weighted = || gather.readings.iter().filter(|reading| reading.weight > 0.0);
        // A pick that is far too early must not become the centre of the search.
        let is_credible = |first: &&Reading| {
            let follows = |next: &&Reading| {
                next.time_s - first.time_s
                    <= 20.0 + (place(next) - place(first)).norm() / SLOWEST_KM_S
            };
            let is_near = |next: &&Reading| {
                (place(next) - place(first)).norm() < context.settings.max_distance_km
            };
            weighted()
                .filter(follows)
                .filter(is_near)
                .filter(|next| next.time_s >= first.time_s)
                .nth(2)
                .is_some()
        };
        let first = weighted().find(is_credible).or(gather.readings.first());
        let centre = first.map_or([6378.0, 0.0, 0.0].into(), place);
        let fit = |reading: &Reading| {
            let distance_km = arc_km((place(reading) - centre).norm());
            // Until there is a location, the travel time is judged from the station's distance.
            let time_s = (distance_km + 10.0) / if context.is_s(reading) { 3.5 } else { 6.0 };
            let is_too_distant = distance_km > context.settings.max_distance_km;
            Fit { travel: Travel { time_s, ..Travel::default() }, is_too_distant, ..Fit::default() }
        };
        Self {
            gather,
            frame: Frame::at(centre),
            fits: gather.readings.iter().map(fit).collect(),
            best: Err("the run was cancelled before its turn".into()),
            rival: None,
            evaluations: 0,
        }
    }

    pub(crate) fn picks(&self) -> impl Iterator<Item = (&Reading, &Fit)> + Clone {
        self.gather.readings.iter().zip(&self.fits)
    }

    pub(crate) fn datum<'t>(
        context: &Context<'t>,
        frame: &Frame,
        reading: &Reading,
        fit: &Fit,
    ) -> Datum<'t> {
        let (table, sensor_offset_km) = context.tables.of(reading.channel);
        Datum {
            table,
            sensor_offset_km,
            station: frame.local(context.problem.channels[reading.channel].place),
            time_s: reading.time_s - fit.station_term_s - fit.moho_term_s,
            precision: fit.precision(),
        }
    }

    fn weigh(&mut self, context: &Context<'_>) {
        let weights = &context.settings.weights;
        for (reading, fit) in self.gather.readings.iter().zip(&mut self.fits) {
            let is_s = context.is_s(reading);
            fit.error_s = context.noise[usize::from(is_s)]
                .error_s(context.stated_s(reading), fit.travel.time_s);
            let by_distance = weights.distance_taper_km.map_or(1.0, |[near, far]| {
                0.5 + 0.5
                    * (std::f64::consts::PI
                        * ((fit.distance_km - near) / (far - near)).clamp(0.0, 1.0))
                    .cos()
            });
            let is_fitted = reading.weight > 0.0 && !fit.is_too_distant && !fit.is_held_out;
            fit.taper =
                f64::from(is_fitted) * by_distance * if is_s { weights.s_weight } else { 1.0 };
        }
    }

    /// Why the picks for which `counts` holds cannot fix a hypocentre, if they cannot.
    pub(crate) fn shortage(
        &self,
        context: &Context<'_>,
        counts: impl Fn(&Fit) -> bool,
    ) -> Option<String> {
        let (mut picks, mut stations) = (0, Vec::with_capacity(3));
        for (reading, _) in self.picks().filter(|(_, fit)| counts(fit)) {
            let place = context.problem.channels[reading.channel].place;
            picks += 1;
            if stations.len() < 3 && !stations.contains(&place) {
                stations.push(place);
            }
        }
        let (needed, stations) = (context.unknowns(), stations.len());
        (picks < needed || stations < 3).then(|| {
            let sites =
                if stations < 3 { format!(" at {stations} stations") } else { String::new() };
            format!("too few usable picks: it has {picks}{sites}, and needs {needed} at 3 stations")
        })
    }

    /// Locates it afresh with `solver`, or without one polishes the minima that it has.
    pub(crate) fn locate(
        &mut self,
        context: &Context<'_>,
        misfit: Misfit,
        solver: Option<&dyn Solver>,
    ) {
        self.weigh(context);
        if let Some(reason) = self.shortage(context, |fit| fit.taper > 0.0) {
            self.best = Err(reason);
            return;
        }
        // The robust misfit lets go of outliers by itself; the others need them taken out.
        let keeps_outliers =
            misfit == Misfit::Robust || self.shortage(context, Fit::is_used).is_some();
        let all: Vec<Datum<'_>> = self
            .picks()
            .map(|(reading, fit)| Self::datum(context, &self.frame, reading, fit))
            .collect();
        let mut data = Vec::with_capacity(all.len());
        let is_fitted = |fit: &Fit| fit.taper > 0.0 && (keeps_outliers || !fit.is_outlier);
        data.extend(
            all.iter().zip(&self.fits).filter(|(_, fit)| is_fitted(fit)).map(|(datum, _)| *datum),
        );
        let target = Target::new(context.tables, data, misfit, context.settings.search_radius_km);
        let mut minima = solver.map_or_else(Vec::new, |solver| solver.solve(&target));
        for known in self.best.iter().chain(&self.rival) {
            minima.push(target.descend(*known, &minima));
        }
        minima.retain(|trial| {
            (trial.misfit + trial.time_s + trial.epicentre().sum() + trial.depth_km).is_finite()
        });
        minima.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        self.evaluations += target.evaluations.get();
        self.best = minima
            .first()
            .map(|&best| target.confined(best))
            .ok_or_else(|| "the search found no minimum".into());
        if let Ok(best) = self.best {
            self.rival =
                minima.into_iter().find(|other| (other.depth_km - best.depth_km).abs() > 1.0);
            self.measure(context, &all, &best);
        }
    }

    /// The residual, leverage and outlier flag of every pick.
    fn measure(&mut self, context: &Context<'_>, all: &[Datum<'_>], best: &Trial) {
        let (epicentre, row) = (best.epicentre(), context.tables.row(best.depth_km));
        let (mut normal, mut rows) = (depth_prior(context), Vec::with_capacity(all.len()));
        for (datum, fit) in all.iter().zip(&mut self.fits) {
            let (distance_km, travel, gradient) = datum.ray(epicentre, row);
            (fit.distance_km, fit.travel) = (distance_km, travel);
            fit.residual_s = datum.time_s - best.time_s - travel.time_s;
            fit.is_outlier = fit.taper > 0.0
                && fit.residual_s.abs() > context.settings.weights.outlier_sigmas * fit.error_s;
            let row: Vector4<f64> = gradient * if fit.is_used() { datum.precision } else { 0.0 };
            add_outer(&mut normal, &row, &row);
            rows.push(row);
        }
        let covariance = normal.try_inverse();
        for (row, fit) in rows.iter().zip(&mut self.fits) {
            fit.leverage =
                covariance.map_or(1.0, |covariance| row.dot(&(covariance * row)).clamp(0.0, 1.0));
        }
    }
}

/// What is known of the depth before any pick: that it lies in its range. This keeps the errors
/// finite where the times do not change with depth.
pub(crate) fn depth_prior(context: &Context<'_>) -> Matrix4<f64> {
    let (top, base) = context.tables.extent.depths_km;
    Matrix4::from_diagonal(&Vector4::new(0.0, 0.0, 12.0 / (base - top).max(1e-6).powi(2), 0.0))
}
