//! Synthetic ruptures and their ASTFs, made without the code under test.
//!
//! The inversion can represent none of them: slip is a tilted crack with a rough surface, the front
//! is not a circle, and the slip rate is a lopsided triangle whose length varies with slip.

use std::f64::consts::{PI, TAU};

use seis_core::{Angle, Astf, FaultPlane, Moment, Seconds, Speed, Stream, Takeoff, Wave};

pub(crate) const RIGIDITY: f64 = 2700.0 * 3400.0 * 3400.0;
const CELLS: usize = 60;

/// In metres, seconds and radians; positions are from the nucleation point.
pub(crate) struct Source {
    pub(crate) plane: FaultPlane,
    pub(crate) moment: Moment,
    pub(crate) centre: [f64; 2],
    pub(crate) half_axes: [f64; 2],
    pub(crate) tilt: f64,
    /// The power of 1 − r² in the slip; a half for a crack.
    pub(crate) power: f64,
    /// The deviation of the logarithm of slip about that shape.
    pub(crate) roughness: f64,
    pub(crate) speed: f64,
    pub(crate) rise_time: f64,
}

pub(crate) struct Truth {
    plane: FaultPlane,
    /// x, z, slip, rupture time and rise time.
    cells: Vec<[f64; 5]>,
    pub(crate) speed_km_s: f64,
    pub(crate) length_km: f64,
    pub(crate) max_slip_m: f64,
}

impl Source {
    /// Mw 3 to 6.8, 1 to 20 MPa, 0.4 to 0.9 times the S-wave speed.
    pub(crate) fn random(plane: FaultPlane, stream: &mut Stream) -> Self {
        let moment = Moment::from_mw(stream.between(3.0, 6.8)).unwrap();
        let radius = (7.0 / 16.0 * moment.as_nm() / (1e6 * 20f64.powf(stream.uniform()))).cbrt();
        let stretch = (0.8 * 3.5f64.powf(stream.uniform())).sqrt();
        let half_axes = [radius * stretch, radius / stretch];
        let (offset, bearing) = (0.85 * stream.uniform().sqrt(), stream.between(0.0, TAU));
        let speed = 3400.0 * stream.between(0.4, 0.9);
        Self {
            plane,
            moment,
            centre: [offset * half_axes[0] * bearing.cos(), offset * half_axes[1] * bearing.sin()],
            half_axes,
            tilt: stream.between(-0.3, 0.3),
            power: stream.between(0.5, 1.5),
            roughness: stream.between(0.1, 0.4),
            speed,
            rise_time: stream.between(0.2, 0.7) * radius / speed,
        }
    }

    pub(crate) fn realise(&self, stream: &mut Stream) -> Truth {
        // Waves of one to eight per diameter, with amplitudes that fall as 1/k.
        let waves: Vec<[f64; 4]> = (0..40)
            .map(|_| {
                let (k, heading) = (8f64.powf(stream.uniform()), stream.between(0.0, TAU));
                [PI * k * heading.cos(), PI * k * heading.sin(), stream.between(0.0, TAU), 1.0 / k]
            })
            .collect();
        let norm = (waves.iter().map(|wave| wave[3] * wave[3]).sum::<f64>() / 2.0).sqrt();
        let warp = stream.between(0.0, TAU);
        let reach = 1.1 * self.half_axes[0].max(self.half_axes[1]);
        let step = 2.0 * reach / CELLS as f64;
        let mut cells = Vec::new();
        for index in 0..CELLS * CELLS {
            let [dx, dz] = [index % CELLS, index / CELLS].map(|i| (i as f64 + 0.5) * step - reach);
            let u = (dx * self.tilt.cos() + dz * self.tilt.sin()) / self.half_axes[0];
            let v = (dz * self.tilt.cos() - dx * self.tilt.sin()) / self.half_axes[1];
            if u * u + v * v < 1.0 {
                let rough: f64 =
                    waves.iter().map(|w| w[3] * (w[0] * u + w[1] * v + w[2]).cos()).sum();
                let smooth = (1.0 - u * u - v * v).powf(self.power);
                let (x, z) = (self.centre[0] + dx, self.centre[1] + dz);
                let time =
                    x.hypot(z) / (self.speed * (1.0 + 0.04 * (3.0 * z.atan2(x) + warp).cos()));
                cells.push([
                    x,
                    z,
                    smooth * (self.roughness * rough / norm).exp(),
                    time,
                    self.rise_time * (0.8 + 0.3 * smooth),
                ]);
            }
        }
        let total: f64 = cells.iter().map(|cell| cell[2]).sum();
        cells
            .iter_mut()
            .for_each(|cell| cell[2] *= self.moment.as_nm() / (RIGIDITY * step * step * total));
        let max_slip_m = cells.iter().map(|cell| cell[2]).fold(0.0, f64::max);
        let xs = || cells.iter().filter(|cell| cell[2] > 0.2 * max_slip_m).map(|cell| cell[0]);
        let length = xs().fold(f64::MIN, f64::max) - xs().fold(f64::MAX, f64::min) + step;
        Truth {
            plane: self.plane,
            speed_km_s: self.speed / 1e3,
            length_km: length / 1e3,
            max_slip_m,
            cells,
        }
    }
}

pub(crate) fn ray(azimuth: f64, takeoff: f64, speed_km_s: f64) -> Takeoff {
    Takeoff::new(Angle::degrees(azimuth), Angle::degrees(takeoff), Speed::km_s(speed_km_s)).unwrap()
}

impl Truth {
    /// `noise` is a share of the peak and `timing` of the duration; both vary from ASTF to ASTF.
    pub(crate) fn observe(
        &self,
        rays: &[(String, Wave, Takeoff)],
        noise: f64,
        timing: f64,
        stream: &mut Stream,
    ) -> Vec<Astf> {
        let duration = self.cells.iter().map(|cell| cell[3] + cell[4]).fold(0.0, f64::max);
        let (dt, start, samples) = (duration / 50.0, -0.4 * duration, 150);
        let correlation = stream.between(1.5, 4.0);
        let kernel: Vec<f64> =
            (-12..=12).map(|i| (-0.5 * (f64::from(i) / correlation).powi(2)).exp()).collect();
        let norm = kernel.iter().map(|k| k * k).sum::<f64>().sqrt();
        let observe = |(station, wave, ray): &(String, Wave, Takeoff)| {
            let slowness = ray.slowness_s_m();
            let (along, down) =
                (slowness.dot(&self.plane.along_strike()), slowness.dot(&self.plane.down_dip()));
            let error = timing * duration * stream.normal();
            let mut rate = vec![0.0; samples];
            for &[x, z, slip, time, rise] in &self.cells {
                let onset = (time - along * x - down * z + error - start) / dt;
                let last = (onset + rise / dt) as usize;
                for (sample, rate) in
                    rate.iter_mut().enumerate().take(last + 1).skip(onset as usize)
                {
                    let phase = (sample as f64 - onset) * dt / rise;
                    *rate += slip / rise * (phase / 0.3).min((1.0 - phase) / 0.7).max(0.0);
                }
            }
            let level =
                noise * (0.3 * stream.normal()).exp() * rate.iter().copied().fold(0.0, f64::max);
            let white: Vec<f64> = (0..samples + kernel.len()).map(|_| stream.normal()).collect();
            let gain = 10f64.powf(stream.between(-2.0, 2.0));
            for (rate, white) in rate.iter_mut().zip(white.windows(kernel.len())) {
                *rate = gain
                    * (*rate
                        + level / norm
                            * white.iter().zip(&kernel).map(|(a, b)| a * b).sum::<f64>());
            }
            Astf::new(station, *wave, *ray, Seconds::new(start), Seconds::new(dt), rate)
        };
        // Now and then noise outweighs the pulse, as it does in a record that would be rejected.
        rays.iter().map(observe).filter_map(Result::ok).collect()
    }
}
