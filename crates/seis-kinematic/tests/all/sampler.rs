use seis_core::Seed;
use seis_core::summary::{correlation, mean, standard_deviation};
use seis_kinematic::mcmc::{Chain, Convergence, Target};

use crate::assert_near;

/// A likelihood on a flat prior from −100 to 100.
struct Density(fn(&[f64]) -> f64);

impl Target for Density {
    fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
        point.iter().all(|x| x.abs() < 100.0).then_some(0.0)
    }
    fn log_likelihood(&mut self, point: &[f64]) -> f64 {
        self.0(point)
    }
}

fn draws(mut chain: Chain<Density>, count: usize) -> Vec<Vec<f64>> {
    chain.adapt(5000);
    let points: Vec<Vec<f64>> = (0..count)
        .map(|_| {
            chain.step();
            chain.point().to_vec()
        })
        .collect();
    (0..points[0].len()).map(|axis| points.iter().map(|point| point[axis]).collect()).collect()
}

#[test]
fn metropolis_recovers_a_narrow_tilted_gaussian() {
    let density = Density(|point| {
        let (x, y) = ((point[0] - 3.0) / 5.0, (point[1] + 1.0) / 0.02);
        -0.5 * (x * x - 1.8 * x * y + y * y) / (1.0 - 0.81)
    });
    let draws = draws(Chain::new(density, vec![0.0, 0.0], Seed(1).stream(0)).unwrap(), 100_000);
    assert_near(mean(&draws[0]).unwrap(), 3.0, 0.06);
    assert_near(standard_deviation(&draws[0]).unwrap(), 5.0, 0.03);
    assert_near(standard_deviation(&draws[1]).unwrap(), 0.02, 0.03);
    assert_near(correlation(&draws[0], &draws[1]).unwrap(), 0.9, 0.01);
}

#[test]
fn tempering_weighs_modes_that_one_chain_cannot_cross() {
    let chain = || {
        let density = Density(|point| {
            let mode = |centre: f64| -0.5 * ((point[0] - centre) / 0.1).powi(2);
            (mode(-4.0) + 0.25f64.ln()).max(mode(4.0) + 0.75f64.ln())
        });
        Chain::new(density, vec![-4.0], Seed(2).stream(0)).unwrap()
    };
    let share =
        |chain| draws(chain, 60_000)[0].iter().filter(|&&x| x > 0.0).count() as f64 / 60_000.0;
    assert_eq!(share(chain()), 0.0);
    assert_near(share(chain().with_tempering(&[0.2, 0.04, 0.008, 0.001]).unwrap()), 0.75, 0.05);
    assert!(chain().with_tempering(&[0.2, 0.5]).is_err());
}

#[test]
fn diagnostics_match_an_autoregression() {
    let chain = |index: u64, offset: f64, scale: f64| -> Vec<f64> {
        let (mut stream, mut x) = (Seed(3).stream(index), 0.0);
        let next = |_| {
            x = 0.8 * x + 0.6 * stream.normal();
            offset + scale * x
        };
        (0..5000).map(next).collect()
    };
    let mixed = Convergence::of(&[0, 1, 2, 3].map(|index| chain(index, 0.0, 1.0))).unwrap();
    assert!(mixed.r_hat < 1.01);
    assert_near(mixed.effective_samples, 20_000.0 * 0.2 / 1.8, 0.12);
    assert!(Convergence::of(&[chain(0, 0.0, 1.0), chain(1, 1.5, 1.0)]).unwrap().r_hat > 1.2);
    assert!(Convergence::of(&[chain(0, 0.0, 1.0), chain(1, 0.0, 4.0)]).unwrap().r_hat > 1.1);
    assert_eq!(Convergence::of(&[vec![2.0; 10], vec![2.0; 10]]).unwrap().r_hat, 1.0);
    assert_eq!(Convergence::of(&[vec![1.0; 3]]), None);
}

#[test]
fn a_wrong_surrogate_saves_work_and_leaves_the_target_exact() {
    struct Screened;
    impl Target for Screened {
        fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
            Some(-0.5 * point[0].powi(2))
        }
        fn surrogate(&mut self, point: &[f64]) -> Option<f64> {
            Some(-0.25 * (point[0] - 1.0).powi(2))
        }
        fn log_likelihood(&mut self, point: &[f64]) -> f64 {
            -0.5 * (point[0] - 3.0).powi(2)
        }
    }
    let mut chain = Chain::new(Screened, vec![0.0], Seed(1).stream(0)).unwrap();
    chain.adapt(2000);
    let draws: Vec<f64> = (0..100_000)
        .map(|_| {
            chain.step();
            chain.point()[0]
        })
        .collect();
    // The product of the two normal densities has the mean 1.5 and the variance 0.5.
    assert_near(mean(&draws).unwrap(), 1.5, 0.03);
    assert_near(standard_deviation(&draws).unwrap(), 0.5f64.sqrt(), 0.04);
    // With no surrogate, each of the 102,000 steps would evaluate the likelihood.
    assert!(chain.evaluations() < 70_000, "{}", chain.evaluations());
}
