//! What the SVG says, read back with an XML parser.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use roxmltree::{Document, Node};
use seis_plot::*;

fn svg(panel: Panel) -> String {
    Figure::new(500.0, 360.0).row([panel]).to_svg()
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// Each line of text, with its x and its baseline.
fn texts(svg: &str) -> Vec<(String, f64, f64)> {
    let document = Document::parse(svg).unwrap();
    let words = |node: Node| {
        node.descendants().filter(Node::is_text).filter_map(|part| part.text()).collect()
    };
    let nodes = document.descendants().filter(|node| node.has_tag_name("text"));
    nodes.map(|node| (words(node), number(node, "x"), number(node, "y"))).collect()
}

fn place(svg: &str, text: &str) -> (f64, f64) {
    let all = texts(svg);
    all.iter()
        .find(|found| found.0 == text)
        .map(|found| (found.1, found.2))
        .unwrap_or_else(|| panic!("no {text} in {all:?}"))
}

/// The corners of the red line.
fn red_line(svg: &str) -> Vec<(f64, f64)> {
    let document = Document::parse(svg).unwrap();
    let path =
        document.descendants().find(|node| node.attribute("stroke") == Some("#d55e00")).unwrap();
    let numbers: Vec<f64> = path
        .attribute("d")
        .unwrap()
        .split(['M', ' '])
        .filter_map(|word| word.parse().ok())
        .collect();
    numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect()
}

fn red(points: impl IntoIterator<Item = (f64, f64)>) -> Line {
    Line::new(points).color(Color::RED)
}

#[test]
fn data_stand_where_the_ticks_say() {
    let panel = Panel::new().x(Axis::log("")).y(Axis::linear("").reversed());
    let svg = svg(panel.with(red([(0.1, -4.0), (10.0, -2.0), (1000.0, 0.0)])));
    for ((x, y), (across, down)) in
        red_line(&svg).into_iter().zip([("0.1", "−4.0"), ("10", "−2.0"), ("1000", "0.0")])
    {
        assert!((place(&svg, across).0 - x).abs() < 0.11);
        // A baseline lies a third of the letters' height below their middle.
        assert!((place(&svg, down).1 - 3.85 - y).abs() < 0.2);
    }
    assert!(place(&svg, "0.0").1 > place(&svg, "−4.0").1);
}

#[test]
fn equal_axes_keep_a_square_square() {
    for axis in [Axis::linear(""), Axis::linear("").limits(-1.0, 4.0)] {
        let corners =
            red_line(&svg(Panel::new().x(axis).equal_aspect().with(red([(0.0, 0.0), (3.0, 3.0)]))));
        assert!(((corners[1].0 - corners[0].0) - (corners[0].1 - corners[1].1)).abs() < 0.3);
    }
}

#[test]
fn a_map_joins_the_date_line_and_is_true_to_scale() {
    let svg = svg(Panel::map().with(red([(179.0, 59.5), (-179.0, 60.5)])));
    // At 60°, two degrees of longitude are as long as one of latitude.
    let ends = red_line(&svg);
    assert!(((ends[1].0 - ends[0].0) - (ends[0].1 - ends[1].1)).abs() < 0.3);
    assert!(place(&svg, "179.5°E").0 < place(&svg, "179.5°W").0);
}

#[test]
fn time_ticks_fall_on_round_dates() {
    let [start, end] = ["2020-11-20", "2021-03-10"].map(|date| time_value(date.parse().unwrap()));
    let svg = svg(Panel::new().x(Axis::time("")).with(red([(start, 0.0), (end, 1.0)])));
    let ends = red_line(&svg);
    assert!(
        (place(&svg, "1 Jan").0 - (ends[0].0 + (ends[1].0 - ends[0].0) * 42.0 / 110.0)).abs() < 0.2
    );
    assert_eq!(place(&svg, "1 Jan").0, place(&svg, "2021").0);
}

#[test]
fn a_legend_leaves_a_panel_that_is_full() {
    let legend_is_below = |line: Line| {
        let svg = svg(Panel::new().x(Axis::linear("Time")).with(line.label("Record")));
        place(&svg, "Record").1 > place(&svg, "Time").1
    };
    assert!(!legend_is_below(red([(0.0, 0.0), (1.0, 1.0)])));
    assert!(legend_is_below(Line::sampled(0.0, 1.0, (0..200).map(|index| f64::from(index % 2)))));
}

#[test]
fn names_of_one_point_keep_apart() {
    let svg =
        svg(Panel::new()
            .with(Labels::new(["AAA", "BBB", "CCC", "DDD"].map(|name| ((1.0, 1.0), name)))));
    let places = ["AAA", "BBB", "CCC", "DDD"].map(|name| place(&svg, name));
    for (index, a) in places.iter().enumerate() {
        assert!(
            places[..index].iter().all(|b| (a.0 - b.0).abs() > 22.0 || (a.1 - b.1).abs() > 11.0)
        );
    }
}

#[test]
fn dense_layers_stay_small_and_keep_their_peaks() {
    let noise = |index: u32| (f64::from(index).sin() * 43_758.545).fract();
    let cloud =
        Markers::new((0..200_000).map(|index| (noise(index), noise(index + 1_000_000)))).size(2.0);
    assert!(svg(Panel::new().with(cloud)).len() < 200_000);
    let spike = svg(Panel::new().with(red((0..200_000)
        .map(|index| (f64::from(index), if index == 77_777 { 50.0 } else { noise(index) })))));
    assert!(spike.len() < 60_000);
    let highest = red_line(&spike).into_iter().map(|point| point.1).fold(f64::MAX, f64::min);
    assert!((place(&spike, "50").1 - 3.85 - highest).abs() < 0.2);
}

#[test]
fn text_stays_text_and_ids_differ_between_figures() {
    let name = "<script>&\"'";
    let [first, second] = [1.0, 2.0].map(|y| {
        svg(Panel::new().title(name).with(red([(0.0, 0.0), (1.0, y), (2.0, 1.0)]).label(name)))
    });
    assert_eq!(texts(&first).iter().filter(|text| text.0 == name).count(), 2);
    let id = |svg: &str| svg.split(" id=\"").nth(1).unwrap().split('"').next().unwrap().to_owned();
    assert_ne!(id(&first), id(&second));
}

#[test]
fn a_grid_of_the_wrong_size_is_refused() {
    let error = Grid::new([0.0, 1.0], [0.0, 1.0], [1.0; 3]).unwrap_err();
    assert_eq!(error.to_string(), "a grid of 2 columns and 2 rows was given 3 values");
}

fn wild() -> impl Strategy<Value = f64> {
    let edge = prop::sample::select(vec![
        0.0,
        1.0,
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        f64::MIN_POSITIVE,
    ]);
    prop_oneof![4 => -200.0..200.0, 2 => edge, 1 => prop::num::f64::ANY]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_adds_an_element_or_an_attribute(name in "(<script>|</text>|<!--|]]>|&lt;|\" onload=\"|[<>&'\"a \t\r\u{0}\u{1b}\u{ffff}]){1,4}") {
        let markup = |name: &str| {
            let grid = Grid::from_fn([0.0, 1.0], [0.0, 1.0], |i, j| (i + j) as f64);
            let panel = Panel::new().title(name).x(Axis::categories(name, [name])).y(Axis::linear(name));
            let panel = panel
                .with(HeatMap::new(grid.clone(), ColorScale::sequential(name)))
                .with(Contours::lines(grid).labelled(name))
                .with(red([(0.0, 0.0), (1.0, 1.0)]).label(name))
                .with(Text::in_corner(Corner::TopLeft, name))
                .with(Labels::new([((0.0, 0.5), name)]));
            let svg = Figure::new(600.0, 400.0).title(name).row([panel]).to_svg();
            let document = Document::parse(&svg).unwrap();
            let names = document.descendants().flat_map(|node| {
                let kind = format!("{:?} {}", node.node_type(), node.tag_name().name());
                node.attributes().map(|found| found.name().to_owned()).chain([kind])
            });
            names.collect::<std::collections::BTreeSet<String>>()
        };
        prop_assert!(markup(&name).is_subset(&markup("plain")));
    }

    #[test]
    fn any_data_give_a_well_formed_figure(
        points in prop::collection::vec((wild(), wild()), 0..5),
        (kind, layer, is_equal, has_limits) in (0..5, 0..14usize, any::<bool>(), any::<bool>()),
        (a, b) in (wild(), wild()),
        name in "[a<&\n\u{1}é² ]{0,12}",
    ) {
        let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
        let grid = Grid::from_fn(xs.clone(), ys.clone(), |i, j| xs[j] - ys[i]);
        let scale = ColorScale::sequential(&name);
        let scale = [scale.clone(), scale.clone().log(), scale.clone().time(), scale.limits(a, b), ColorScale::diverging("d")][kind as usize].clone();
        let triples = || points.iter().map(|&(x, y)| (x, y, a));
        let layers: [Layer; 14] = [
            Line::steps(points.clone()).width(a).opacity(b).label(&name).into(),
            Area::band(triples()).label(&name).into(),
            Markers::new(points.clone()).size(a).sizes(ys.clone()).colored_by(xs.clone(), scale.clone()).label(&name).into(),
            Bars::histogram(&xs, 5).as_density().into(),
            ErrorBars::horizontal(triples()).into(),
            Rule::span_y(a, b).into(),
            Arrow::new((a, b), (b, a)).into(),
            Text::new((1.0, 1.0), &name).size(a).offset(b, a).into(),
            Labels::new(points.iter().map(|&point| (point, &name))).clearance(a).size(b).into(),
            Glyph::new((1.0, 1.0), a).offset(b, 0.0).polygon(points.clone(), Color::RED).into(),
            HeatMap::new(grid.clone(), scale.clone()).with_values(1).into(),
            HeatMap::new(grid.clone(), scale.clone()).smooth().into(),
            Contours::lines(grid.clone()).labelled(&name).into(),
            Contours::filled(grid, scale).into(),
        ];
        let axis = [Axis::linear(&name).tick_step(a), Axis::log(&name), Axis::time(&name), Axis::categories("", xs.iter().map(|_| &name))];
        let panel = match axis.get(kind as usize).cloned() {
            Some(axis) => Panel::new().x(axis.clone()).y(if has_limits { axis.limits(a, b) } else { axis }),
            None if has_limits => Panel::map_of(a, b, b, a),
            None => Panel::map(),
        };
        let panel = if is_equal { panel.equal_aspect() } else { panel };
        let svg = Figure::new(300.0, 200.0).title(&name).row([panel.title(&name).with(layers[layer].clone())]).to_svg();
        let document = Document::parse(&svg)?;
        let mut attributes = document.descendants().flat_map(|node| node.attributes()).filter(|found| found.name() != "href");
        prop_assert!(attributes.all(|found| !found.value().contains("NaN") && !found.value().contains("inf")));
    }
}
