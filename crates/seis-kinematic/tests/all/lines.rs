use seis_core::{Angle, Astf, Length, Moment, Seconds, Speed, Stress, Wave};
use seis_kinematic::line::{LineSource, MomentRate, Propagation, Segment, Settings, fit};

use crate::{assert_near, ray};

fn segment(azimuth: f64, length_km: f64) -> Segment {
    Segment::new(Angle::degrees(azimuth), Length::km(length_km), Speed::km_s(2.2)).unwrap()
}

#[test]
fn durations_are_the_analytic_ones() {
    let (moment, rise) = (Moment::from_mw(5.8).unwrap(), Seconds::new(0.6));
    let one_way = LineSource::unilateral(segment(225.0, 15.4)).with_rise_time(rise).unwrap();
    let both_ways = LineSource::bilateral(segment(225.0, 15.4), Length::km(15.4))
        .unwrap()
        .with_rise_time(rise)
        .unwrap();
    for azimuth in [0.0, 45.0, 135.0, 200.0] {
        let (ray, cosine) = (
            ray(azimuth, 50.0, 5.5),
            (azimuth - 225.0).to_radians().cos() * 50f64.to_radians().sin(),
        );
        for (source, duration) in
            [(&one_way, 7.6 - 2.8 * cosine), (&both_ways, 7.6 + 2.8 * cosine.abs())]
        {
            assert_near(source.apparent_duration(ray).as_s(), duration, 1e-12);
            let rate =
                &source.astfs(moment, &[ray], Seconds::new(0.01)).unwrap().moment_rate_nm_s[0];
            assert_near(
                rate.iter().filter(|&&rate| rate > 0.0).count() as f64 * 0.01,
                duration,
                0.005,
            );
            assert_near(rate.iter().sum::<f64>() * 0.01, moment.as_nm(), 1e-9);
        }
    }
}

#[test]
fn segments_chain_and_plunge() {
    let first = segment(0.0, 4.4);
    let second = segment(0.0, 2.2).with_plunge(Angle::degrees(90.0)).unwrap().after(&first);
    let source = LineSource::new(vec![first, second]).unwrap();
    assert_near(source.apparent_duration(ray(0.0, 90.0, 4.4)).as_s(), 3.0 - 1.0, 1e-12);
    assert_near(source.apparent_duration(ray(0.0, 0.0, 4.4)).as_s(), 3.0 - 0.5, 1e-12);
}

#[test]
fn slip_follows_the_moment_rate() {
    let (moment, rigidity, width) =
        (Moment::from_nm(3e17).unwrap(), Stress::gpa(30.0), Length::km(2.0));
    let peak = |rate: MomentRate| {
        let slip = segment(0.0, 10.0)
            .with_moment_rate(&rate)
            .unwrap()
            .slip_m(moment, rigidity, width, 1001)
            .unwrap();
        assert_near(slip.iter().sum::<f64>() / 1001.0, 0.5, 1e-4);
        slip[500]
    };
    assert_near(peak(MomentRate::Boxcar), 0.5, 1e-12);
    assert_near(peak(MomentRate::Trapezoid { rise: 0.1, fall: 0.3 }), 0.5 / 0.8, 1e-12);
    assert_near(peak(MomentRate::Given(vec![0.0, 7.0, 0.0])), 1.0, 1e-12);
    assert_near(
        peak(MomentRate::Gaussian),
        0.5 * 6.0 / std::f64::consts::TAU.sqrt() / 0.9973,
        1e-3,
    );
    assert!(
        segment(0.0, 1.0)
            .with_moment_rate(&MomentRate::Trapezoid { rise: 0.7, fall: 0.7 })
            .is_err()
    );
}

#[test]
fn the_fit_recovers_synthetic_boxcars() {
    for (propagation, back) in [
        (Propagation::Unilateral, 0.0),
        (Propagation::Bilateral, 1.0),
        (Propagation::Asymmetric, 0.7),
    ] {
        let boxcar = |index: u32| {
            let azimuth = 25.0 * f64::from(index);
            let lead = 10.0 * (azimuth - 70.0).to_radians().cos() / 3.5;
            let duration =
                (5.0 - lead).max(back * (5.0 + lead)) + 1.0 + 0.05 * f64::from(index % 3) - 0.05;
            let rate = vec![1.0; (duration / 0.01) as usize];
            Astf::new(
                &index.to_string(),
                Wave::Love,
                ray(azimuth, 90.0, 3.5),
                Seconds::ZERO,
                Seconds::new(0.01),
                rate,
            )
            .unwrap()
        };
        let mut settings = Settings::default();
        (settings.propagation, settings.rise_time_s, settings.replicates) = (propagation, 1.0, 20);
        let found = fit(&(0..14).map(boxcar).collect::<Vec<_>>(), &settings).unwrap();
        assert_near(found.azimuth_deg.value, 70.0, 0.03);
        assert_near(found.speed_km_s.value, 2.0, 0.03);
        assert_near(found.length_km.value, 10.0, 0.03);
        assert_near(found.back_fraction.value, back, 1e-9);
        assert!(found.speed_km_s.low < found.speed_km_s.high && found.warnings.is_empty());
        assert!(found.durations.iter().all(|one| (one.observed_s - one.modelled_s).abs() < 0.12));
    }
}
