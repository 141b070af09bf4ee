//! The misfits: from the formula, and for sixteen mechanisms and their opposites at once.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use nalgebra::Vector3;
use seis_core::Mechanism;

use super::candidates::{Block, LANES};
use super::{Misfit, Problem, Reading};
use crate::geometry::radiation;

/// The weight of a reading on a nodal plane. It rises linearly to 1 on the P and T axes.
const NODAL: f32 = 0.2;
/// The amplitude classes, and the amplitudes at which one gives way to the next.
const CLASSES: [f32; 3] = [0.1, 0.5, 0.9];
const CLASS_LIMITS: [f32; 2] = [0.3, 0.7];

pub(super) fn plain(misfit: Misfit, problem: &Problem, mechanism: Mechanism) -> f64 {
    let [mut wrong, mut right, mut squares, mut agreeing, mut count] = [0.0f64; 5];
    for reading in problem.polarities() {
        let r =
            reading.sign() * radiation(mechanism, reading.ray.azimuth(), reading.ray.takeoff()).p;
        let nodal = f64::from(NODAL) + f64::from(1.0 - NODAL) * r.abs();
        let weight = reading.weight * if misfit == Misfit::Errors { 1.0 } else { nodal };
        let class =
            CLASSES[CLASS_LIMITS.iter().filter(|&&limit| r.abs() >= f64::from(limit)).count()];
        let (predicted, observed) =
            reading.amplitude.map_or((1.0, 1.0), |size| (f64::from(class), size));
        squares += weight * (predicted.copysign(r) - observed).powi(2);
        count += 1.0;
        if r < 0.0 {
            wrong += weight;
        } else {
            right += weight;
            agreeing += 1.0;
        }
    }
    match misfit {
        Misfit::Errors => wrong / (wrong + right),
        Misfit::Knin => wrong / right,
        Misfit::Berkovici => squares / (wrong + right) / (agreeing / count).max(0.5),
    }
}

/// A polarity, such that its product with a [`Block`] is the radiation times the observed sign.
pub(super) struct Term {
    ray: [f32; 5],
    weight: f32,
    amplitude: Option<f32>,
}

/// The terms of every polarity, with weights that sum to 1.
pub(super) fn terms(
    problem: &Problem,
    mut direction: impl FnMut(&Reading) -> Vector3<f64>,
) -> Vec<Term> {
    let total: f64 = problem.polarities().map(Reading::weight).sum();
    let term = |reading: &Reading| {
        let [n, e, d]: [f64; 3] = direction(reading).into();
        let ray = [n * n - d * d, e * e - d * d, 2.0 * n * e, 2.0 * n * d, 2.0 * e * d];
        Term {
            ray: ray.map(|part| (part * reading.sign()) as f32),
            weight: (reading.weight / total) as f32,
            amplitude: reading.amplitude.map(|size| size as f32),
        }
    };
    problem.polarities().map(term).collect()
}

/// Fills `scores` with two rows for each block, and returns the least.
pub(super) fn score(
    level: Level,
    misfit: Misfit,
    terms: &[Term],
    blocks: &[Block],
    scores: &mut Vec<f32>,
) -> f32 {
    scores.resize(2 * LANES * blocks.len(), 0.0);
    dispatch!(level, simd => score_blocks(simd, misfit, terms, blocks, scores))
}

#[inline(always)]
fn score_blocks<S: Simd>(
    simd: S,
    misfit: Misfit,
    terms: &[Term],
    blocks: &[Block],
    scores: &mut [f32],
) -> f32 {
    let total: f32 = terms.iter().map(|term| term.weight).sum();
    let mut least = f32x16::splat(simd, f32::INFINITY);
    for (block, scores) in blocks.iter().zip(scores.chunks_exact_mut(2 * LANES)) {
        let mut tensor = [least; 5];
        for (lanes, row) in tensor.iter_mut().zip(block) {
            *lanes = f32x16::from_slice(simd, row);
        }
        let (own, opposite) = match misfit {
            Misfit::Errors => errors(simd, &tensor, terms, total),
            Misfit::Knin => knin(simd, &tensor, terms),
            Misfit::Berkovici => berkovici(simd, &tensor, terms),
        };
        own.store_slice(&mut scores[..LANES]);
        opposite.store_slice(&mut scores[LANES..]);
        least = least.min(own).min(opposite);
    }
    least.reduce_min()
}

type Pair<S> = (f32x16<S>, f32x16<S>);

#[inline(always)]
fn agreement<S: Simd>(m: &[f32x16<S>; 5], Term { ray, .. }: &Term) -> f32x16<S> {
    m[4].mul_add(
        ray[4],
        m[3].mul_add(ray[3], m[2].mul_add(ray[2], m[1].mul_add(ray[1], m[0] * ray[0]))),
    )
}

#[inline(always)]
fn errors<S: Simd>(simd: S, tensor: &[f32x16<S>; 5], terms: &[Term], total: f32) -> Pair<S> {
    let mut wrong = f32x16::splat(simd, 0.0);
    for term in terms {
        wrong = agreement(tensor, term).simd_lt(0.0).select(wrong + term.weight, wrong);
    }
    (wrong, (-wrong + total).max(0.0))
}

#[inline(always)]
fn knin<S: Simd>(simd: S, tensor: &[f32x16<S>; 5], terms: &[Term]) -> Pair<S> {
    let [mut wrong, mut right] = [f32x16::splat(simd, 0.0); 2];
    for term in terms {
        let r = agreement(tensor, term);
        let (weight, is_wrong) =
            (r.abs().mul_add(1.0 - NODAL, NODAL) * term.weight, r.simd_lt(0.0));
        (wrong, right) =
            (is_wrong.select(wrong + weight, wrong), is_wrong.select(right, right + weight));
    }
    (wrong / right, right / wrong)
}

#[inline(always)]
fn berkovici<S: Simd>(simd: S, tensor: &[f32x16<S>; 5], terms: &[Term]) -> Pair<S> {
    let zero = f32x16::splat(simd, 0.0);
    let [mut own, mut opposite, mut total, mut wrong] = [zero; 4];
    for term in terms {
        let r = agreement(tensor, term);
        let (size, is_wrong) = (r.abs(), r.simd_lt(0.0));
        let weight = size.mul_add(1.0 - NODAL, NODAL) * term.weight;
        let (class, observed) = match term.amplitude {
            None => (zero + 1.0, 1.0),
            Some(observed) => {
                let upper =
                    size.simd_lt(CLASS_LIMITS[1]).select(zero + CLASSES[1], zero + CLASSES[2]);
                (size.simd_lt(CLASS_LIMITS[0]).select(zero + CLASSES[0], upper), observed)
            }
        };
        let predicted = is_wrong.select(-class, class);
        let (miss, opposite_miss) = (predicted - observed, predicted + observed);
        own = (miss * miss).mul_add(weight, own);
        opposite = (opposite_miss * opposite_miss).mul_add(weight, opposite);
        (total, wrong) = (total + weight, is_wrong.select(wrong + 1.0, wrong));
    }
    let wrong_share = wrong * (terms.len() as f32).recip();
    (own / (total * (-wrong_share + 1.0).max(0.5)), opposite / (total * wrong_share.max(0.5)))
}
