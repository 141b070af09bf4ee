//! The whole studies, on the files that HASH and Coulomb 3 come with.

use seis_core::summary::median;
use seis_core::{Mechanism, Silent};
use seis_focal::geometry::kagan_angle;
use seis_study::{coulomb, focal};
use seis_tests::{data, reference};

/// HASH's second example traces rays in five models, and its third adds S/P ratios.
#[test]
#[ignore = "needs SEIS_DATA"]
fn traced_rays_and_ratios_agree_with_hash() {
    let native = |name: &str| data(&format!("focal/northridge-1994/native/{name}"));
    let mut settings = focal::Settings::default();
    settings.input.polarities = Some(native("north2.phase"));
    (settings.input.stations, settings.input.reversals) =
        (Some(native("scsn.stations")), Some(native("scsn.reverse")));
    settings.input.models =
        ["vz.socal", "vz.north", "vz.lab1", "vz.sgm1", "vz.vb1"].map(native).into();
    settings.readings.max_distance_km = Some(120.0);
    for example in ["example2.out", "example3.out"] {
        let listed = std::fs::read_to_string(native(example)).unwrap();
        let apart = |solved: &focal::Solved| {
            let line =
                listed.lines().find(|line| line.trim_start().starts_with(&solved.event)).unwrap();
            let hash: Mechanism = line
                .split_whitespace()
                .skip(21)
                .take(3)
                .collect::<Vec<_>>()
                .join("/")
                .parse()
                .unwrap();
            kagan_angle(solved.solution.preferred.plane.mechanism().unwrap(), hash).as_degrees()
        };
        let angles: Vec<f64> =
            focal::run(&settings, &Silent).unwrap().solution.events.iter().map(apart).collect();
        println!("{example}: median {:.1}", median(&angles).unwrap());
        assert!(angles.len() == 24 && median(&angles).unwrap() < 10.0);
        (settings.input.amplitudes, settings.input.corrections) =
            (Some(native("north3.amp")), Some(native("north3.statcor")));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_maacama_composites_lie_within_the_uncertainty_of_skhash() {
    let mut settings = focal::Settings::default();
    settings.input.polarities = Some(data("focal/maacama-composite/polarities.csv"));
    let found = focal::run(&settings, &Silent).unwrap().solution.events;
    for (solved, row) in found.iter().zip(reference("focal/maacama-composite/solutions.csv")) {
        let listed =
            Mechanism::from_degrees(row.number("strike"), row.number("dip"), row.number("rake"))
                .unwrap();
        let apart =
            kagan_angle(solved.solution.preferred.plane.mechanism().unwrap(), listed).as_degrees();
        println!("Maacama {}: {apart:.1}, {}", solved.event, solved.solution.preferred.quality);
        assert!(apart < row.number("fault_plane_unc_deg"));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn a_coulomb_file_gives_its_own_grid_and_receivers() {
    let run = |name: &str, receiver: &str| {
        let mut settings = coulomb::Settings::default();
        settings.input.source = Some(data(&format!("focal/coulomb-examples/inputs/{name}")));
        settings.coulomb.receiver = Some(receiver.parse().unwrap());
        coulomb::run(&settings, &Silent).unwrap().solution
    };
    let listed =
        std::fs::read_to_string(data("focal/coulomb-examples/outputs/SFBayArea_dcff.cou")).unwrap();
    let nodes = run("Example-SFBayArea.inp", "131/90/180").map.nodes;
    assert_eq!(nodes.len(), listed.lines().count() - 3);
    for (node, line) in nodes.iter().zip(listed.lines().skip(3)) {
        let row: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!([node.east_km, node.north_km, node.depth_km], row[..3]);
        assert!(
            (10.0 * node.change.unwrap().coulomb_mpa - row[3]).abs()
                <= (1e-3 * row[3].abs()).max(0.005)
        );
    }
    let fault = &run("simple_receiver_bm.inp", "0/90/135").faults[0];
    assert!((fault.node.change.unwrap().coulomb_mpa + 0.230576).abs() < 1e-6);
}
