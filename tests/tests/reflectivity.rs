//! Seismograms in the model of Herak & Jukić (1994) against PyGRT's.

use seis_core::{Angle, Length, Moment, MomentTensor, Seconds, Silent};
use seis_earth::reflectivity::{
    Displacement, Problem, Receiver, Settings, Velocity, greens_functions,
};
use seis_tests::{data, reference};

#[test]
#[ignore = "needs SEIS_DATA"]
fn velocities_and_displacements_agree_with_pygrt() {
    let model =
        seis_io::read_velocity_model(data("focal/knin-synthetics/model.csv"), &Default::default())
            .unwrap()
            .value;
    let tensor = MomentTensor::of("50/68/138".parse().unwrap(), Moment::from_nm(1e17).unwrap());
    for (rock, tolerance) in [("elastic", 2e-3), ("q", 1e-2)] {
        for (distances, start_s) in [(&[30, 100][..], 0.0), (&[736], 80.0)] {
            let file = |km: i32, source: &str| {
                reference(&format!("focal/knin-synthetics/r{km:03}_{rock}_{source}.csv"))
            };
            let receivers = distances
                .iter()
                .map(|&km| Receiver::new(Length::km(km.into())).starting_at(Seconds::new(start_s)))
                .collect();
            let problem = Problem::new(
                model.clone(),
                Length::km(13.0),
                receivers,
                Seconds::new(0.1),
                file(distances[0], "gauss").len(),
            )
            .unwrap();
            let mut settings = Settings::default();
            settings.attenuation = rock == "q";
            for (&km, greens) in
                distances.iter().zip(greens_functions(&problem, &settings, &Silent).unwrap())
            {
                let sources =
                    [("gauss", "gaussian:0.25"), ("trapezoid", "gaussian:0.25*trapezoid:2/6")];
                for (name, source) in &sources[..if (km, rock) == (736, "q") { 2 } else { 1 }] {
                    let (rows, azimuth, source) =
                        (file(km, name), Angle::degrees(330.0), source.parse().unwrap());
                    let velocity = greens.seismogram::<Velocity>(&tensor, azimuth, &source);
                    let offset = greens.seismogram::<Displacement>(&tensor, azimuth, &source);
                    let mut traces = vec![
                        ("vel_z", velocity.up, tolerance),
                        ("vel_r", velocity.radial, tolerance),
                        ("vel_t", velocity.transverse, tolerance),
                    ];
                    if km < 736 {
                        traces.extend([
                            ("disp_z", offset.up, 1e-2),
                            ("disp_r", offset.radial, 1e-2),
                            ("disp_t", offset.transverse, 1e-2),
                        ]);
                    }
                    for (column, ours, tolerance) in traces {
                        let squares = |of: &dyn Fn(f64, f64) -> f64| {
                            rows.iter()
                                .zip(&ours)
                                .map(|(row, &ours)| of(row.number(column), ours).powi(2))
                                .sum::<f64>()
                        };
                        let difference = (squares(&|theirs, ours| theirs - ours)
                            / squares(&|theirs, _| theirs))
                        .sqrt();
                        println!("{km} km, {rock}, {name}, {column}: {difference:.1e}");
                        assert!(difference <= tolerance);
                    }
                }
            }
        }
    }
}
