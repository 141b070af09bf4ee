//! The choice of the correlation radius, on picks that are left out of the fit.

use nalgebra::Vector3;
use seis_core::{StopReason, summary};

use crate::sequence::{Sequence, middle};
use crate::{RadiusTrial, corrections};

const MOST_HALVINGS: i32 = 7;
/// One pick in this many is left out, of events that can spare it.
const ONE_IN: usize = 8;
const LEAST_HELD_OUT: usize = 30;
/// A smaller radius must lower the error of prediction by this share.
const LEAST_GAIN: f64 = 0.005;

impl Sequence<'_> {
    /// Radii that halve from the size of the sequence: the power of two (in km) next above the
    /// distance from its middle that holds three quarters of the events.
    pub(crate) fn ladder_km(&self) -> Vec<f64> {
        let positions: Vec<Vector3<f64>> =
            corrections::positions(&self.events).into_iter().flatten().collect();
        let centre = Vector3::from_fn(|axis, _| {
            middle(&mut positions.iter().map(|position| position[axis]).collect::<Vec<_>>())
        });
        let distances: Vec<f64> =
            positions.iter().map(|position| (position - centre).norm()).collect();
        let size = summary::quantile(&distances, 0.75).unwrap_or(1.0).max(0.05);
        (0..=MOST_HALVINGS).map(|step| (size.log2().ceil() - f64::from(step)).exp2()).collect()
    }

    /// Shrinks the radius on a copy that lacks some picks, until it predicts them no better.
    /// The list ends with the first step that failed, and is empty if too few picks can be spared.
    pub(crate) fn try_radii(&mut self, ladder_km: &[f64]) -> (Option<f64>, Vec<RadiusTrial>) {
        let mut copy = self.clone();
        copy.stage = "choosing the radius";
        let mut held_out = 0;
        for (index, event) in
            copy.events.iter_mut().enumerate().filter(|(_, event)| event.best.is_ok())
        {
            let mut random = self.context.settings.seed.stream(index as u64);
            let mut fitted: Vec<usize> =
                (0..event.fits.len()).filter(|&pick| event.fits[pick].taper > 0.0).collect();
            event.evaluations = 0;
            for _ in 0..(fitted.len() + 1) / ONE_IN {
                event.fits[fitted.swap_remove(random.index(fitted.len()))].is_held_out = true;
                held_out += 1;
            }
        }
        if held_out < LEAST_HELD_OUT {
            return (None, Vec::new());
        }
        let (mut trials, mut cap_s, mut chosen) = (Vec::<RadiusTrial>::new(), None, None);
        for radius_km in [None].into_iter().chain(ladder_km.iter().copied().map(Some)) {
            copy.pass_through(radius_km);
            let fits = copy.located().flat_map(|event| &event.fits);
            let mut misses: Vec<f64> =
                fits.filter(|fit| fit.is_held_out).map(|fit| fit.residual_s.abs()).collect();
            let cap_s = *cap_s.get_or_insert_with(|| 4.0 * middle(&mut misses));
            let held_out_s =
                misses.iter().map(|miss| miss.min(cap_s)).sum::<f64>() / misses.len().max(1) as f64;
            let best_s =
                trials.iter().find(|trial| trial.radius_km == chosen).map(|trial| trial.held_out_s);
            trials.push(RadiusTrial { radius_km, smad_s: copy.smad_s(), held_out_s });
            if copy.is_cancelled() {
                self.stop = StopReason::Cancelled;
                break;
            } else if best_s.is_none_or(|best_s| held_out_s < best_s * (1.0 - LEAST_GAIN)) {
                chosen = radius_km;
            } else if trials.len() > 2 {
                // The widest radius may be too wide to differ from static terms, so it alone may fail.
                break;
            }
        }
        for (event, tried) in
            self.events.iter_mut().zip(&copy.events).filter(|(event, _)| event.best.is_ok())
        {
            event.evaluations += tried.evaluations;
        }
        (chosen, trials)
    }
}
