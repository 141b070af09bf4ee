//! From codes and a time to a sensor, in made-up networks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{
    Angle, Channel, ChannelId, Doubt, Epoch, Frequency, GeoPoint, Inventory, Length, Motion, Phase,
    Pick, Response, ResponseSample, ResponseStage, Seconds, Sensor, Station, Time,
};

fn year(year: i32) -> Time {
    Time::from_date(year, 1, 1).unwrap()
}

fn id(text: &str) -> ChannelId {
    text.parse().unwrap()
}

/// `XX.STA`, on ground 200 m high.
fn site(north: f64, channels: impl Into<Vec<Channel>>) -> Station {
    let mut station = Station::new("XX", "STA", GeoPoint::new(north, 15.0).unwrap());
    (station.elevation, station.channels) = (Length::m(200.0), channels.into());
    station
}

fn buried(location: &str, code: &str, metres: f64) -> Channel {
    let mut channel = Channel::new(location, code);
    (channel.burial, channel.elevation) =
        (Some(Length::m(metres)), Some(Length::m(200.0 - metres)));
    channel
}

fn with_gain(location: &str, gain: f64, years: [Option<i32>; 2]) -> Channel {
    let mut channel = Channel::new(location, "HHZ");
    [channel.start, channel.end] = years.map(|it| it.map(year));
    let filter = ResponseStage::Analogue { zeros: vec![], poles: vec![] };
    channel.response =
        Response::new(Motion::Velocity, vec![ResponseStage::Gain(gain), filter]).ok();
    channel
}

fn gain(sensor: Sensor<'_>) -> (Option<f64>, Option<Doubt>) {
    let gain = sensor.response().map(|it| it.at(Frequency::hz(1.0), Motion::Velocity).re);
    (gain, sensor.response_doubt)
}

fn depth(sensor: Sensor<'_>) -> (f64, Option<&'static str>) {
    (sensor.place.unwrap().depth.as_m(), sensor.place_doubt.map(Doubt::code))
}

fn pick(location: Option<&str>, channel: &str) -> Pick {
    let mut pick = Pick::new("1", "sta", Phase::P, year(2021));
    (pick.location, pick.channel) = (location.map(Into::into), channel.into());
    pick
}

#[test]
fn partial_codes_find_their_sensor_in_a_well() {
    let channels = [
        buried("10", "DPZ", 1000.0),
        buried("10", "DP1", 1000.0),
        buried("20", "DPZ", 500.0),
        buried("", "HNZ", 0.0),
        buried("30", "EHZ", 300.0),
    ];
    let well = Inventory::new(vec![site(45.0, channels)]);
    for (location, channel, expected) in [
        (Some("10"), "DPZ", (800.0, None)),
        (Some("10"), "", (800.0, None)),
        (Some("20"), "DPT", (300.0, None)),
        (Some("--"), "Z", (-200.0, None)),
        (None, "dp1", (800.0, None)),
        (None, "EZ", (100.0, None)),
        (None, "EH", (100.0, None)),
        (None, "EH?", (100.0, None)),
        (Some(""), "EHZ", (100.0, None)),
        (None, "DPZ", (300.0, Some("ambiguous_sensor"))),
        (None, "", (-200.0, Some("ambiguous_sensor"))),
        (None, "BHZ", (-200.0, Some("channel_not_listed"))),
    ] {
        assert_eq!(
            depth(well.sensor_of(&pick(location, channel))),
            expected,
            "{location:?} {channel}"
        );
    }
}

#[test]
fn a_pick_without_a_channel_is_not_put_at_a_barometer() {
    let channels = [buried("30", "LDO", 0.0), buried("", "VMZ", 0.0), buried("00", "BHZ", 150.0)];
    let well = Inventory::new(vec![site(45.0, channels)]);
    for channel in ["", "Z"] {
        assert_eq!(depth(well.sensor_of(&pick(None, channel))), (-50.0, None));
    }
}

#[test]
fn an_elevation_is_the_sensors_own_unless_it_repeats_the_ground() {
    let found = |elevation_m| {
        let mut channel = buried("", "HHZ", 150.0);
        channel.elevation = Some(Length::m(elevation_m));
        depth(Inventory::new(vec![site(45.0, [channel])]).sensor_of(&pick(None, "")))
    };
    assert_eq!(found(50.0), (-50.0, None));
    assert_eq!(found(20.0), (-20.0, None));
    assert_eq!(found(200.0), (-50.0, Some("elevation_repeated")));
}

#[test]
fn a_source_that_knows_the_depth_goes_before_one_that_knows_the_site() {
    let (listed, header) = (site(45.0, []), site(45.0, [Channel::new("", "HHZ")]));
    let well = site(45.0, [buried("00", "HHZ", 1000.0)]);
    for stations in [[&listed, &well], [&well, &listed], [&header, &well], [&well, &header]] {
        let inventory = Inventory::new(stations.map(Station::clone).into());
        assert_eq!(depth(inventory.sensor(&id("XX.STA..HHZ"), year(2021))), (800.0, None));
    }
}

#[test]
fn sources_that_disagree_on_the_place_are_named() {
    let inventory = Inventory::new(vec![site(45.0, []), site(45.01, [Channel::new("", "HHZ")])]);
    let sensor = inventory.sensor(&id(".STA..HHZ"), year(2021));
    assert_eq!(sensor.station, Some(0));
    // A hundredth of a degree of latitude.
    assert!(matches!(
        sensor.place_doubt,
        Some(Doubt::PlacesDisagree { apart }) if (apart.as_m() - 1111.0).abs() < 1.0
    ));
    let mut other = site(46.0, []);
    other.network = "YY".into();
    let inventory = Inventory::new(vec![site(45.0, []), other]);
    let doubt = |text| inventory.sensor(&id(text), year(2021)).place_doubt;
    assert_eq!(
        [".STA..HHZ", "YY.STA..HHZ", "ZZ.STA..HHZ"].map(doubt),
        [Some(Doubt::SeveralNetworks), None, Some(Doubt::UnknownStation)]
    );
}

#[test]
fn a_channel_that_was_never_closed_ends_when_its_station_moves() {
    let dated = |north, start, end: Option<i32>| {
        let mut channel = buried("", "HHZ", 0.0);
        channel.start = Some(year(start));
        let mut station = site(north, [channel]);
        station.epochs.push(Epoch { start: Some(year(start)), end: end.map(year) });
        station
    };
    let inventory = Inventory::new(vec![dated(45.0, 2010, Some(2015)), dated(45.1, 2015, None)]);
    let found = |at| {
        let sensor = inventory.sensor(&id("XX.STA..HHZ"), year(at));
        (sensor.station.unwrap(), sensor.place_doubt)
    };
    assert_eq!(
        [2000, 2012, 2015].map(found),
        [(0, Some(Doubt::OutsideEpochs)), (0, None), (1, None)]
    );
}

#[test]
fn a_response_comes_only_from_an_epoch_that_holds_the_time() {
    let epochs = [
        with_gain("", 1e8, [Some(2000), Some(2010)]),
        with_gain("", 2e8, [Some(2012), None]),
        with_gain("", 6e8, [Some(2020), None]),
    ];
    let inventory = Inventory::new(vec![site(45.0, epochs)]);
    let found = |text, at| gain(inventory.sensor(&id(text), year(at)));
    assert_eq!(found("XX.STA.--.HHZ", 2009), (Some(1e8), None));
    assert_eq!(found("XX.STA..HHZ", 2010), (None, Some(Doubt::ResponseOutsideEpochs)));
    assert_eq!(
        found("XX.STA..HHZ", 2021),
        (Some(6e8), Some(Doubt::ResponsesDisagree { ratio: 3.0 }))
    );
    assert_eq!(found("XX.STA..HHN", 2009), (None, Some(Doubt::NoResponse)));
    assert_eq!(found("XX.STA.00.HHZ", 2009), (Some(1e8), Some(Doubt::LocationAssumed)));
}

#[test]
fn one_sensor_never_lends_its_response_to_another() {
    let channels = ["00", "10"].map(|location| with_gain(location, 1e8, [None; 2]));
    let both = Inventory::new(vec![site(45.0, channels.clone())]);
    assert_eq!(gain(both.sensor(&id("XX.STA..HHZ"), year(2021))), (None, Some(Doubt::NoResponse)));
    let one = Inventory::new(vec![site(45.0, &channels[..1])]);
    assert_eq!(gain(one.sensor(&id("XX.STA.10.HHZ"), year(2021))), (None, Some(Doubt::NoResponse)));
}

#[test]
fn three_sources_together_describe_one_sensor() {
    let mut listed = Channel::new("", "HHZ");
    listed.dip = Some(Angle::degrees(-90.0));
    listed.response = Response::new(Motion::Velocity, vec![ResponseStage::Gain(1e8)]).ok();
    let flat = Inventory::new(vec![site(45.0, [listed])]);
    assert_eq!(
        gain(flat.sensor(&id("XX.STA..HHZ"), year(2021))),
        (Some(1e8), Some(Doubt::FlatResponse))
    );

    let mut header = Channel::new("", "HHZ");
    header.dip = Some(Angle::degrees(90.0));
    let inventory = flat
        .with_channels([(id(".STA..HHZ"), with_gain("", 1.01e8, [None; 2]))])
        .with_stations([site(45.0, [header])]);
    let sensor = inventory.sensor(&id("XX.STA..HHZ"), year(2021));
    assert_eq!((gain(sensor), depth(sensor)), ((Some(1.01e8), None), (-200.0, None)));
    let apart = Angle::degrees(180.0);
    assert_eq!(sensor.dip, Some(Angle::degrees(-90.0)));
    assert_eq!(sensor.orientation_doubt, Some(Doubt::OrientationsDisagree { apart }));
}

#[test]
fn a_list_follows_a_power_law_between_its_rows_and_past_them() {
    let row = |hz: f64, degrees| ResponseSample {
        frequency: Frequency::hz(hz),
        amplitude: hz * hz,
        phase: Angle::degrees(degrees),
    };
    let list = ResponseStage::List(vec![row(1.0, 170.0), row(100.0, -170.0)]);
    let between = list.at(Frequency::hz(10.0));
    assert!((between.re + 100.0).abs() < 1e-9 && between.im.abs() < 1e-9, "{between}");
    assert!((list.at(Frequency::hz(0.1)).norm_sqr() - 1e-4).abs() < 1e-15);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// A well that is drilled anew every hundred days, and listed in any order.
    #[test]
    fn each_pick_finds_the_site_of_its_time_and_the_sensor_of_its_codes(
        order in Just((0..5usize).collect::<Vec<_>>()).prop_shuffle(),
        dates_on_channels: bool,
        level in 0..3usize,
        day in -100.0..600.0f64,
    ) {
        let at = |day: f64| year(2000) + Seconds::days(day);
        let listed = |&period: &usize| {
            let start = 100.0 * period as f64;
            let epoch = Epoch { start: Some(at(start)), end: Some(at(start + 100.0)) };
            let levels = [0, 1, 2].map(|n| buried(&format!("{n}0"), "HHZ", start + 50.0 * f64::from(n)));
            let mut station = site(45.0 + 0.01 * period as f64, levels);
            if dates_on_channels {
                station.channels.iter_mut().for_each(|it| (it.start, it.end) = (epoch.start, epoch.end));
            } else {
                station.epochs.push(epoch);
            }
            station
        };
        let inventory = Inventory::new(order.iter().map(listed).collect());
        let wanted = id(&format!("XX.STA.{level}0.HHZ"));
        let sensor = inventory.sensor(&wanted, at(day));

        let period = (day / 100.0).floor().clamp(0.0, 4.0);
        let doubt = (!(0.0..500.0).contains(&day)).then_some("outside_epochs");
        prop_assert_eq!(depth(sensor), (100.0 * period + 50.0 * level as f64 - 200.0, doubt));
        prop_assert_eq!(order[sensor.station.unwrap()], period as usize);
        prop_assert!(sensor.valid.holds(at(day)));
        let last = sensor.valid.end.unwrap() - Seconds::new(1e-9);
        for time in [sensor.valid.start.unwrap(), last] {
            prop_assert_eq!(inventory.sensor(&wanted, time), sensor);
        }
    }
}
