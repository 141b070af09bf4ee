//! Dislocations against Pyrocko and cutde, and Coulomb stress against the outputs of Coulomb 3.

use seis_core::{Angle, FaultPlane, Length, Silent, Stress};
use seis_focal::coulomb::{Dislocation, HalfSpace, Optimal, Point, Problem, Receiver};
use seis_io::{CoulombFault, StressSource, read_stress_source};
use seis_tests::{Row, data, reference};

fn point(row: &Row, prefix: &str) -> Point {
    let [north, east, depth] =
        ["north", "east", "depth"].map(|name| Length::m(row.number(&format!("{prefix}{name}_m"))));
    Point::new(north, east, depth).unwrap()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn okada_agrees_with_the_reference() {
    let all = reference("focal/okada-reference/points.csv");
    for row in reference("focal/okada-reference/faults.csv") {
        let [lambda, mu, along, up] =
            ["lambda_pa", "mu_pa", "strike_slip_m", "dip_slip_m"].map(|name| row.number(name));
        let medium = HalfSpace::new(Stress::pa(mu), 0.5 * lambda / (lambda + mu)).unwrap();
        let plane = FaultPlane::new(
            Angle::degrees(row.number("strike")),
            Angle::degrees(row.number("dip")),
        )
        .unwrap();
        let fault = Dislocation::new(
            point(&row, "centre_"),
            plane,
            Length::m(row.number("length_m")),
            Length::m(row.number("width_m")),
        )
        .and_then(|fault| {
            fault.with_slip(Length::m(along.hypot(up)), Angle::radians(up.atan2(along)))
        })
        .and_then(|fault| fault.with_opening(Length::m(row.number("opening_m"))))
        .unwrap();
        let rows: Vec<&Row> =
            all.iter().filter(|listed| listed.text("fault") == row.text("fault")).collect();
        let points: Vec<Point> = rows.iter().map(|row| point(row, "")).collect();
        let moved = medium
            .displacements_m(&[fault], &points)
            .into_iter()
            .flat_map(|u| <[f64; 3]>::from(u.unwrap()));
        let stress = medium
            .stresses_pa(&[fault], &points)
            .into_iter()
            .flat_map(|s| [0, 4, 8, 1, 2, 5].map(|index| s.unwrap()[index]));
        for (ours, names) in [
            (moved.collect::<Vec<_>>(), &["u_n", "u_e", "u_d"][..]),
            (stress.collect(), &["s_nn", "s_ee", "s_dd", "s_ne", "s_nd", "s_ed"]),
        ] {
            let listed = rows.iter().flat_map(|row| names.iter().map(|name| row.number(name)));
            let largest = listed.clone().map(f64::abs).fold(0.0, f64::max);
            let worst =
                listed.zip(ours).map(|(listed, ours)| (listed - ours).abs()).fold(0.0, f64::max)
                    / largest;
            println!("{} {}: {worst:.1e}", row.text("fault"), names[0]);
            assert!(worst < 1e-5);
        }
    }
}

fn faults(name: &str) -> Vec<Dislocation> {
    let read = read_stress_source(data(&format!("focal/coulomb-examples/inputs/{name}"))).unwrap();
    let StressSource::Coulomb(file) = read.value else { panic!("{name} is no Coulomb file") };
    assert!(file.grid_km.is_some() && file.regional.is_some(), "{name}");
    let convert = |fault: &CoulombFault| {
        let centre = Point::new(fault.centre[1], fault.centre[0], fault.centre[2])?;
        Dislocation::new(centre, fault.plane, fault.length, fault.width)?
            .with_slip(fault.slip, fault.rake.unwrap_or(Angle::ZERO))
    };
    file.faults.iter().map(|fault| convert(fault).unwrap()).collect()
}

fn output(name: &str) -> (Vec<Point>, Vec<Vec<f64>>) {
    let text =
        std::fs::read_to_string(data(&format!("focal/coulomb-examples/outputs/{name}"))).unwrap();
    let rows = text.lines().skip(3).map(|line| {
        line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>()
    });
    rows.map(|row| (Point::km(row[1], row[0], row[2].abs()).unwrap(), row[3..].to_vec())).unzip()
}

/// Holds pairs of our MPa and their bars to 0.1 % or 0.005 bar.
fn check(name: &str, pairs: impl IntoIterator<Item = (f64, f64)>) {
    let shares: Vec<f64> = pairs
        .into_iter()
        .map(|(mpa, bar)| (10.0 * mpa - bar).abs() / (1e-3 * bar.abs()).max(0.005))
        .collect();
    println!(
        "{name}: {} values, the worst at {:.1e} of the tolerance",
        shares.len(),
        shares.iter().copied().fold(0.0, f64::max)
    );
    assert!(!shares.is_empty() && shares.iter().all(|&share| share <= 1.0));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn given_receivers_agree_with_coulomb() {
    let problem = |name| Problem::new(HalfSpace::default(), faults(name), 0.4).unwrap();
    let given = |text: &str| Receiver::Given(text.parse().unwrap());
    for (input, receiver, name) in [
        ("Example-2(LL)_lonlat.inp", "221.4458/89.9/0", "Example-2_dcff_section.cou"),
        ("Example-SFBayArea.inp", "131/90/180", "SFBayArea_dcff.cou"),
    ] {
        let (points, rows) = output(name);
        let ours = problem(input)
            .at(&points, given(receiver), &Silent)
            .unwrap()
            .into_iter()
            .map(Option::unwrap);
        check(
            name,
            ours.flat_map(|own| [own.coulomb_mpa, own.shear_mpa, own.unclamping_mpa])
                .zip(rows.concat()),
        );
    }
    let ((points, rows), example) =
        (output("Example-2_dcff_max.cou"), problem("Example-2(LL)_lonlat.inp"));
    let depths = [0.0, 5.0, 10.0, 15.0, 20.0].map(Length::km);
    let ours = example.greatest_under(&points, &depths, given("221.4458/89.9/0"), &Silent).unwrap();
    check("maximum", ours.iter().zip(rows).map(|(own, row)| (own.unwrap().1.coulomb_mpa, row[0])));

    let (points, rows) = output("Example-2_Displacement.cou");
    for (own, row) in HalfSpace::default()
        .displacements_m(example.faults(), &points)
        .into_iter()
        .flatten()
        .zip(rows)
    {
        assert!(
            [own.y - row[0], own.x - row[1], own.z + row[2]].iter().all(|miss| miss.abs() < 1e-6)
        );
    }
    let simple = problem("simple_receiver_bm.inp");
    let ours = simple.at(&[simple.faults()[1].centre()], given("90/65.9/135"), &Silent).unwrap();
    check("receiver", [(ours[0].unwrap().coulomb_mpa, -2.305760)]);

    let others = [
        "Kobe_variable_slip.inp",
        "Landers_variable_slip.inp",
        "Kobe_uniform_slip.inp",
        "M6.5.inp",
        "Example-2(LL)rake.inr",
    ];
    assert_eq!(others.map(|name| faults(name).len()), [180, 40, 2, 2, 1]);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn optimal_faults_agree_with_coulomb() {
    let fault = Dislocation::new(
        Point::km(0.0, 0.0, 21.6).unwrap(),
        "297/23".parse().unwrap(),
        Length::km(8.4),
        Length::km(6.5),
    );
    let fault = fault.unwrap().with_slip(Length::m(0.28617216), Angle::degrees(97.0)).unwrap();
    let problem = Problem::new(HalfSpace::default(), vec![fault], 0.7).unwrap();
    let rows = reference("focal/coulomb-optimal-faults/optimal_faults.csv");
    let place = |row: &Row| {
        Point::km(row.number("north_km"), row.number("east_km"), row.number("depth_km")).unwrap()
    };
    let points: Vec<Point> = rows.iter().map(place).collect();
    for (kind, name) in
        [(Optimal::Normal, "normal"), (Optimal::Thrust, "thrust"), (Optimal::StrikeSlip, "ss")]
    {
        let ours = problem
            .at(&points, Receiver::Optimal(kind), &Silent)
            .unwrap()
            .into_iter()
            .map(Option::unwrap);
        let listed = rows.iter().flat_map(|row| {
            ["dcfs", "shear", "unclamp"].map(|part| row.number(&format!("{name}_{part}")))
        });
        check(
            name,
            ours.flat_map(|own| [own.coulomb_mpa, own.shear_mpa, own.unclamping_mpa]).zip(listed),
        );
    }
}
