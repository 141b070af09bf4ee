//! The mechanisms to try. Each stands for itself and its opposite, so half of all orientations do.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use seis_core::Stream;

use crate::orientation::Orientation;

pub(super) const LANES: usize = 16;

/// Mnn, Mee, Mne, Mnd and Med of sixteen tensors, whose trace is zero.
pub(super) type Block = [[f32; LANES]; 5];

#[derive(Default)]
pub(super) struct Candidates {
    rotations: Vec<[f32; 4]>,
    pub(super) blocks: Vec<Block>,
}

impl Candidates {
    /// The grid of the last step is kept, since a catalogue asks for the same one for every event.
    pub(super) fn grid(step_deg: f64) -> Arc<Self> {
        static LAST: Mutex<Option<(f64, Arc<Candidates>)>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(kept, _)| *kept != step_deg);
        last.get_or_insert_with(|| (step_deg, Arc::new(Self::spiral(step_deg.to_radians()))))
            .1
            .clone()
    }

    fn spiral(step: f64) -> Self {
        let (turns, golden) = ((FRAC_PI_2 / step).round() as usize, PI * (3.0 - 5f64.sqrt()));
        let axes = ((TAU / (step * step)) as usize).next_multiple_of(LANES);
        let about = |axis, angle: f64| UnitQuaternion::from_axis_angle(&axis, angle);
        let mut grid = Self::default();
        for index in (0..axes).map(|index| index as f64) {
            let tilt = about(Vector3::y_axis(), ((index + 0.5) / axes as f64).acos());
            let null_axis = about(Vector3::z_axis(), golden * index) * tilt;
            for turn in 0..turns {
                // Neighbouring axes start at different angles, so that no planes are favoured.
                let angle =
                    FRAC_PI_2 * (turn as f64 + (index * 2f64.sqrt()).fract()) / turns as f64;
                grid.push(Orientation(null_axis * about(Vector3::z_axis(), angle)));
            }
        }
        grid
    }

    /// At least `count` mechanisms, opposites included. Four normal numbers make a uniform rotation.
    pub(super) fn random(count: usize, random: &mut Stream) -> Self {
        let mut drawn = Self::default();
        for _ in 0..count.div_ceil(2).next_multiple_of(LANES) {
            let [w, i, j, k] = [(); 4].map(|()| random.normal());
            drawn.push(Orientation(UnitQuaternion::new_normalize(Quaternion::new(w, i, j, k))));
        }
        drawn
    }

    fn push(&mut self, orientation: Orientation) {
        let (index, tensor) = (self.rotations.len(), orientation.tensor());
        self.blocks.resize(index / LANES + 1, [[0.0; LANES]; 5]);
        for (row, place) in
            self.blocks[index / LANES].iter_mut().zip([(0, 0), (1, 1), (0, 1), (0, 2), (1, 2)])
        {
            row[index % LANES] = tensor[place] as f32;
        }
        self.rotations.push(orientation.0.coords.cast().into());
    }

    /// The number of mechanisms, opposites included.
    pub(super) fn len(&self) -> usize {
        2 * self.rotations.len()
    }

    /// In the order of the scores: sixteen mechanisms, then their opposites.
    pub(super) fn get(&self, index: usize) -> Orientation {
        let stored = self.rotations[index / (2 * LANES) * LANES + index % LANES];
        let orientation =
            Orientation(UnitQuaternion::new_normalize(Quaternion::from(stored.map(f64::from))));
        if index % (2 * LANES) < LANES { orientation } else { orientation.opposite() }
    }
}
