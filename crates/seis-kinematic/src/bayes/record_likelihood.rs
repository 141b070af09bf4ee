//! The likelihood of the records. In window i the mainshock is
//!
//! mᵢ(t) = gᵢ eᵢ ∗ (sᵢ + δᵢ + Δᵢ)(t − τᵢ) + nᵢ(t),
//!
//! where eᵢ is the EGF, and sᵢ the model's ASTF over the EGF's own pulse. The gain gᵢ and the shift
//! τᵢ are fitted anew for each model, since the EGF's mechanism, place and origin time are not known
//! well enough. The errors are Gaussian, and are integrated out:
//!
//! - nᵢ is noise, and the difference of the two events' paths ([`window`]);
//! - δᵢ is the window's own distortion of the source;
//! - Δᵢ is what windows share: the roughness of the true rupture, and errors of their rays
//!   ([`errors`]).
//!
//! They are linear about a reference model that fits well. With hᵢ the harmonics of sᵢ, shifted,
//!
//! zᵢ = yᵢ − gᵢ Wᵢ hᵢ,   χ² = Σᵢ |zᵢ|² − |Qᵀ z|²,
//!
//! where Wᵢ whitens nᵢ and δᵢ, and Q discounts Δ by Woodbury's identity. So a model costs a few small
//! products a window, however long the records are.

mod errors;
mod kernel;
mod reference;
mod window;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

pub(super) use kernel::{RecordLikelihood, Scratch};
pub(super) use reference::Reference;

use super::astf_likelihood::Purpose;
use crate::Error;
use crate::covariance::leading_eigenvectors;
use crate::kernel::WIDE;
use crate::setup::Setup;
use errors::Errors;
use kernel::{SHARED, Window};
use window::Linearised;

/// The harmonics of a source, and then its area.
const TERMS: usize = WIDE + 1;
/// A search fits the records closely, so it allows this share of the usual errors of a path, and
/// none that are shared.
const SEARCH_LEVEL: f64 = 0.3;

/// A surrogate has this many rays, and pays where the whole has the next or more.
const SURROGATE_RAYS: usize = 8;
const MIN_RAYS_TO_SCREEN: usize = 20;

impl RecordLikelihood {
    pub(super) fn new(
        setup: &Setup,
        reference: &Reference,
        purpose: Purpose,
    ) -> Result<Self, Error> {
        let linearise = |(ray, window): (usize, _)| {
            Linearised::new(window, setup.data.records[ray].weight, reference, ray)
        };
        let mut linearised: Vec<Linearised> =
            setup.windows().par_iter().enumerate().map(linearise).collect();
        if purpose == Purpose::Search {
            window::even_out(&mut linearised);
        }
        let errors = Errors::new(setup, reference);
        let (levels, typical_level) = match purpose {
            Purpose::Search => (vec![SEARCH_LEVEL; linearised.len()], 0.0),
            Purpose::Inference => window::error_levels(&linearised, &errors.own)?,
        };

        let (mut windows, mut shared) = (Vec::new(), Vec::new());
        for (ray, window) in linearised.iter().enumerate() {
            let (design, residual) = window.whitened(&errors.own[ray], levels[ray])?;
            let predicted = &design * reference.harmonics(ray);
            shared.push(without(&predicted, &design * errors.shared(ray, typical_level)));
            windows.push(Window::new(&window.shifts, &(residual + predicted), &design));
        }
        let of_rays = |rays: &[usize]| {
            let mut windows: Vec<Window> = rays.iter().map(|&ray| windows[ray].clone()).collect();
            if purpose == Purpose::Inference {
                let shared: Vec<DMatrix<f64>> =
                    rays.iter().map(|&ray| shared[ray].clone()).collect();
                let discounts = discounts(&shared);
                for (window, shared) in windows.iter_mut().zip(shared) {
                    window.set_shared(&(shared * &discounts));
                }
            }
            Self::of(windows)
        };
        let mut likelihood = of_rays(&Vec::from_iter(0..windows.len()));
        likelihood.surrogate = surrogate_rays(setup).map(|rays| of_rays(&rays).into());
        Ok(likelihood)
    }
}

/// A few rays spread in azimuth, whose likelihood screens proposals, if there are enough in all.
/// Errors are shared, so they hold much of what all the rays know.
pub(super) fn surrogate_rays(setup: &Setup) -> Option<Vec<usize>> {
    let windows = setup.windows();
    let azimuth = |&ray: &usize| windows[ray].astf().takeoff().azimuth().as_degrees();
    let mut order: Vec<usize> = (0..windows.len()).collect();
    order.sort_by(|a, b| azimuth(a).total_cmp(&azimuth(b)));
    let spread = |rank: usize| order[rank * order.len() / SURROGATE_RAYS];
    (order.len() >= MIN_RAYS_TO_SCREEN).then(|| (0..SURROGATE_RAYS).map(spread).collect())
}

/// `errors` less their part along `predicted`, which the gain takes up.
fn without(predicted: &DVector<f64>, errors: DMatrix<f64>) -> DMatrix<f64> {
    let along = predicted.tr_mul(&errors) / predicted.norm_squared().max(f64::MIN_POSITIVE);
    errors - predicted * along
}

/// For the covariance I + F Fᵀ, where F is `blocks` one above another, the V in Q = F V. With μ and
/// v the leading eigenvalues and eigenvectors of FᵀF, its columns are v / √(1 + μ).
fn discounts(blocks: &[DMatrix<f64>]) -> DMatrix<f64> {
    let count = blocks[0].ncols();
    let mut gram = DMatrix::zeros(count, count);
    for block in blocks {
        gram.gemm(1.0, &block.transpose(), block, 1.0);
    }
    let (values, mut vectors) = leading_eigenvectors(gram, SHARED);
    for (mut vector, value) in vectors.column_iter_mut().zip(values) {
        vector /= (1.0 + value).sqrt();
    }
    vectors
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::{
        Angle, Astf, EgfWindow, Frequency, Moment, Seconds, Seed, Speed, Takeoff, Wave,
    };

    use super::*;
    use crate::bayes::model::Model;
    use crate::kernel::{LANES, Row};
    use crate::{Problem, Settings};

    fn noisy_window(index: u32, seed: Seed) -> EgfWindow {
        let mut stream = seed.stream(index.into());
        let ray = Takeoff::new(
            Angle::degrees(39.0 * f64::from(index)),
            Angle::degrees(stream.between(40.0, 140.0)),
            Speed::km_s(3.5),
        );
        let (pulse, interval) =
            (vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0], Seconds::new(0.2));
        let egf: Vec<f64> = (0..160).map(|_| stream.normal()).collect();
        let main = egf[35..]
            .windows(11)
            .take(80)
            .map(|it| it.iter().zip(&pulse).map(|(a, b)| a * b).sum::<f64>() + stream.normal())
            .collect();
        let astf =
            Astf::new(&index.to_string(), Wave::S, ray.unwrap(), Seconds::ZERO, interval, pulse);
        EgfWindow::new(astf.unwrap(), main, egf, interval, Frequency::hz(1.0)).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_simd_level_matches_the_plain_twin(seed: u64, count in 3..10u32) {
            let windows = (0..count).map(|index| noisy_window(index, Seed(seed))).collect();
            let problem = Problem::from_windows(windows, "20/70".parse().unwrap(), Moment::from_mw(5.0).unwrap()).unwrap();
            let setup = Setup::new(&problem, &Settings::default()).unwrap();
            let mut model = Model::new(&setup, fearless_simd::Level::new()).unwrap();
            let [reference, other] = [100, 101].map(|index| {
                model.draw(&mut Seed(seed).stream(index)).unwrap();
                Reference::new(&setup, &model, [1.0.into(); LANES])
            });
            let likelihood = RecordLikelihood::new(&setup, &reference, Purpose::Inference).unwrap();
            let row = |ray: usize| -> Row { std::array::from_fn(|term| other.harmonics(ray)[term] as f32) };
            let harmonics: Vec<Row> = (0..count as usize).map(row).collect();
            let plain = likelihood.chi_squared_plain(&other);
            for level in seis_tests::simd_levels() {
                let tuned = likelihood.chi_squared(level, &harmonics, &mut Scratch::default());
                prop_assert!((tuned / plain - 1.0).abs() < 1e-3, "{tuned} {plain}");
            }
        }

        #[test]
        fn the_discounts_invert_the_shared_covariance(seed: u64, columns in 1..SHARED) {
            let mut stream = Seed(seed).stream(0);
            let shared = DMatrix::from_fn(40, columns, |_, _| stream.normal());
            let q = &shared * discounts(&[shared.rows(0, 25).into(), shared.rows(25, 15).into()]);
            let identity = DMatrix::identity(40, 40);
            let product = (&identity - &q * q.transpose()) * (&identity + &shared * shared.transpose());
            prop_assert!((product - identity).amax() < 1e-9);
        }
    }
}
