//! One made-up instrument in each format, held to closed forms.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::sample::Index;
use seis_core::{Channel, Complex, Frequency, Motion};
use seis_io::{TableSettings, read_channels, read_responses};

use crate::{assert_names, codes, seeded, with_file};

/// A critically damped 1 Hz geophone of 100 V per m/s at 1 Hz, a recorder of 10⁶ counts per V, and
/// a filter 1/4, 1/2, 1/4 at 200 samples per second.
pub(crate) const RESP: &str = "# A made geophone
B050F03     Station:     GEO
B050F16     Network:     XX
B052F03     Location:    ??
B052F04     Channel:     EHZ
B052F22     Start date:  2006,032,01:02:03.5000
B052F23     End date:    9999,365,23:59:59
B053F03     Transfer function type:    B [Analog (Hz)]
B053F04     Stage sequence number:     1
B053F05     Response in units lookup:  M/S - Velocity
B053F06     Response out units lookup: V - Volts
B053F07     A0 normalization factor:   2.0
B053F08     Normalization frequency:   1.0
B053F09     Number of zeroes:          2
B053F14     Number of poles:           2
B053F10-13    0  0.0  0.0  0.0  0.0
B053F10-13    1  0.0  0.0  0.0  0.0
B053F15-18    0 -1.0  0.0  0.0  0.0
B053F15-18    1 -1.0  0.0  0.0  0.0
B058F03     Stage sequence number:     1
B058F04     Gain:                      1.0E+02
B058F05     Frequency of gain:         1.0 HZ
B058F03     Stage sequence number:     2
B058F04     Gain:                      1.0E+06
B058F05     Frequency of gain:         0.0 HZ
B061F03     Stage sequence number:     3
B061F05     Symmetry type:             B
B061F08     Number of numerators:      2
B061F09       0  0.25
B061F09       1  0.5
B057F03     Stage sequence number:     3
B057F04     Input sample rate:         200.0
B057F05     Decimation factor:         2
B058F03     Stage sequence number:     3
B058F04     Gain:                      1.0
B058F05     Frequency of gain:         0.0 HZ
B058F03     Stage sequence number:     0
B058F04     Sensitivity:               1.0E+08
B058F05     Frequency of sensitivity:  1.0 HZ
";

pub(crate) const SEISCOMP: &str = r#"<seiscomp version="0.12"><Inventory>
<sensor publicID="s" response="p"><unit>M/S</unit></sensor>
<datalogger publicID="d"><gain>1e6</gain>
<decimation sampleRateNumerator="20" sampleRateDenominator="1"><digitalFilterChain>f f</digitalFilterChain></decimation>
<decimation sampleRateNumerator="100" sampleRateDenominator="1"><digitalFilterChain>f</digitalFilterChain></decimation></datalogger>
<responsePAZ publicID="p"><type>B</type><gain>100</gain><gainFrequency>1</gainFrequency><normalizationFactor>2</normalizationFactor>
<normalizationFrequency>1</normalizationFrequency><zeros>(0,0) (0,0)</zeros><poles>(-1,0) (-1,0)</poles></responsePAZ>
<responseFIR publicID="f"><gain>1</gain><decimationFactor>2</decimationFactor><symmetry>B</symmetry><coefficients>0.25 0.5</coefficients></responseFIR>
<network code="XX"><station code="GEO"><latitude>45</latitude><longitude>15</longitude><elevation>200</elevation>
<sensorLocation code=""><latitude>45</latitude><longitude>15</longitude><elevation>120</elevation>
<stream code="EHZ" datalogger="d" sensor="s"><start>2006-02-01T01:02:03.5Z</start><end>9999-12-31T23:59:59Z</end>
<sampleRateNumerator>100</sampleRateNumerator><sampleRateDenominator>1</sampleRateDenominator><depth>80</depth><dip>-90</dip>
<gain>1e8</gain><gainFrequency>1</gainFrequency><gainUnit>M/S</gainUnit></stream></sensorLocation></station></network></Inventory></seiscomp>"#;

const UNITS: &str = "<InputUnits><Name>M/S</Name></InputUnits>";

fn stage(filter: &str, gain: f64, hz: f64) -> String {
    format!(
        "<Stage>{filter}<StageGain><Value>{gain}</Value><Frequency>{hz}</Frequency></StageGain></Stage>"
    )
}

fn geophone(factor: f64, gain: f64) -> String {
    let roots = "<Zero/>".repeat(2) + &"<Pole><Real>-1</Real></Pole>".repeat(2);
    let filter = format!(
        "<PolesZeros>{UNITS}<PzTransferFunctionType>LAPLACE (HERTZ)</PzTransferFunctionType>\
         <NormalizationFactor>{factor}</NormalizationFactor>\
         <NormalizationFrequency>1</NormalizationFrequency>{roots}</PolesZeros>"
    );
    stage(&filter, gain, 1.0)
}

/// It states no rate, which follows from the channel's.
fn fir(half: [f64; 2], gain_hz: f64) -> String {
    let terms = half.map(|term| format!("<NumeratorCoefficient>{term}</NumeratorCoefficient>"));
    let filter = format!(
        "<FIR><Symmetry>ODD</Symmetry>{}</FIR><Decimation><Factor>2</Factor></Decimation>",
        terms.concat()
    );
    stage(&filter, 1.0, gain_hz)
}

fn stationxml((value, hz, units): (f64, f64, &str), stages: &str) -> String {
    format!(
        r#"<FDSNStationXML><Network code="XX"><Station code="GEO"><Latitude>45</Latitude><Longitude>15</Longitude>
        <Channel code="EHZ" locationCode="--" startDate="2006-02-01T01:02:03.5" endDate="9999-12-31T23:59:59">
        <SampleRate>100</SampleRate><Response><InstrumentSensitivity><Value>{value}</Value><Frequency>{hz}</Frequency>
        <InputUnits><Name>{units}</Name></InputUnits></InstrumentSensitivity>{stages}</Response></Channel></Station></Network></FDSNStationXML>"#
    )
}

const STATED: (f64, f64, &str) = (1e8, 1.0, "M/S");

/// The one channel of a file, and the codes of its warnings.
fn read(text: &str) -> (Channel, String) {
    let mut read = with_file(text, |path| read_responses(path)).unwrap();
    assert_eq!((read.value.len(), read.value[0].0.to_string()), (1, "XX.GEO..EHZ".into()));
    (read.value.remove(0).1, codes(&read.warnings).join(" "))
}

/// 2·10⁸ (if)² / (1 + if)².
fn sensor(hz: f64) -> Complex<f64> {
    let s = Complex::new(0.0, hz);
    s * s / ((s + 1.0) * (s + 1.0)) * 2e8
}

#[track_caller]
fn assert_follows(channel: &Channel, tolerance: f64, expected: impl Fn(f64) -> Complex<f64>) {
    for hz in [0.05, 1.0, 7.0, 30.0] {
        let found = channel.response.as_ref().unwrap().at(Frequency::hz(hz), Motion::Velocity);
        let miss = (found / expected(hz) - 1.0).norm_sqr().sqrt();
        assert!(miss < tolerance, "{found} at {hz} Hz, and not {}", expected(hz));
    }
}

#[test]
fn three_formats_give_the_closed_form() {
    let stages = geophone(2.0, 100.0) + &stage("", 1e6, 0.0) + &fir([0.25, 0.5], 0.0);
    for text in [RESP, SEISCOMP, &stationxml(STATED, &stages)] {
        let (channel, warnings) = read(text);
        assert_follows(&channel, 1e-9, |hz| sensor(hz) * (PI * hz / 200.0).cos().powi(2));
        assert_eq!((channel.start, channel.end), ("2006-02-01T01:02:03.5".parse().ok(), None));
        assert_eq!((channel.sensitivity, &*warnings), (Some(1e8), ""));
        assert_eq!(
            [channel.sensitivity_frequency, channel.rate],
            [1.0, 100.0].map(|hz| Some(Frequency::hz(hz)))
        );
    }
}

#[test]
fn a_gain_or_a_sensitivity_alone_is_a_flat_response_in_any_unit() {
    let text = "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Scale|ScaleFreq|ScaleUnits\n\
                XX|GEO|--|EHZ|45|15|0|0|0.1|1.0|nm/s\n";
    for text in
        [&stationxml(STATED, ""), &stationxml((0.1, 1.0, "NM/S"), &stage("", 0.1, 1.0)), text]
    {
        let (channel, warnings) = read(text);
        assert_follows(&channel, 1e-12, |_| 1e8.into());
        assert!(channel.response.unwrap().is_flat() && warnings.is_empty());
        assert_eq!(channel.sensitivity_frequency, Some(Frequency::hz(1.0)));
    }
    let (accelerometer, _) = read(&stationxml((4e3, 1.0, "CM/S**2"), ""));
    assert_follows(&accelerometer, 1e-12, |hz| Complex::new(0.0, 4e5 * TAU * hz));
}

#[test]
fn stages_that_miss_the_sensitivity_are_mended_and_named() {
    for (stated, stages, expected) in [
        // A wrong gain, a wrong normalisation, and a sensitivity said to be at the wrong frequency.
        (STATED, geophone(2.0, 2.5e7), "sensitivity_mismatch"),
        (STATED, geophone(2.0 * TAU, 1e8), "sensitivity_mismatch"),
        ((1e8, 0.02, "M/S"), geophone(2.0, 1e8), "sensitivity_mismatch"),
        // Within 5 %, in another unit, and a sensitivity that only holds its place.
        ((1.04e8, 1.0, "M/S"), geophone(2.0, 1e8), ""),
        ((0.1 * TAU, 1.0, "NM"), geophone(2.0, 1e8), ""),
        ((1.0, 1.0, "M/S"), geophone(2.0, 1e8), ""),
    ] {
        let (channel, warnings) = read(&stationxml(stated, &stages));
        assert_follows(&channel, 1e-9, sensor);
        assert_eq!(warnings, expected);
    }
    let (reversed, warnings) = read(&stationxml((-1e8, 1.0, "M/S"), &geophone(2.0, 1e8)));
    assert_follows(&reversed, 1e-9, |hz| -sensor(hz));
    assert_eq!(warnings, "sensitivity_mismatch");
}

#[test]
fn a_notch_at_the_gain_frequency_does_not_scale_the_pass_band() {
    // At the Nyquist frequency a sound filter is closed too; within the band it is a fault.
    for (rate, expected) in [(100.0, ""), (200.0, "sensitivity_mismatch")] {
        let stages = stage("", 1e8, 50.0) + &fir([0.4999, 0.0002], 50.0);
        let stages = stages.replace("<Factor>2", "<InputSampleRate>200</InputSampleRate><Factor>1");
        let text = stationxml((1e8, 50.0, "M/S"), &stages);
        let (channel, warnings) =
            read(&text.replace("<SampleRate>100", &format!("<SampleRate>{rate}")));
        assert_follows(&channel, 1e-9, |hz| {
            (1e8 * (0.0002 + 0.9998 * (PI * hz / 100.0).cos())).into()
        });
        assert_eq!(warnings, expected);
    }
}

#[test]
fn lists_coefficients_and_polynomials_give_their_closed_forms() {
    let row = |step: i32| {
        let hz = 10f64.powf(f64::from(step) / 20.0);
        let (amplitude, degrees) =
            (2.0 * hz * hz / (1.0 + hz * hz), 180.0 - 2.0 * hz.atan().to_degrees());
        format!(
            "<ResponseListElement><Frequency>{hz}</Frequency><Amplitude>{amplitude}</Amplitude>\
             <Phase>{degrees}</Phase></ResponseListElement>"
        )
    };
    let list =
        format!("<ResponseList>{UNITS}{}</ResponseList>", (-40..40).map(row).collect::<String>());
    assert_follows(&read(&stationxml(STATED, &stage(&list, 1e8, 1.0))).0, 2e-3, sensor);

    let terms =
        |name: &str, terms: [f64; 3]| terms.map(|it| format!("<{name}>{it}</{name}>")).concat();
    let ratio = format!(
        "<Coefficients>{UNITS}<CfTransferFunctionType>ANALOG (HERTZ)</CfTransferFunctionType>{}{}</Coefficients>",
        terms("Numerator", [0.0, 0.0, 1.0]),
        terms("Denominator", [1.0, 2.0, 1.0])
    );
    assert_follows(&read(&stationxml(STATED, &stage(&ratio, 1e8, 1.0))).0, 1e-9, sensor);

    let line = "<Stage><Polynomial><Coefficient>3</Coefficient><Coefficient>1e-6</Coefficient></Polynomial></Stage>";
    let (channel, warnings) = read(&stationxml(STATED, &(geophone(2.0, 100.0) + line)));
    assert_follows(&channel, 1e-9, sensor);
    assert_eq!(warnings, "");
    let curve = line.replace("</Poly", "<Coefficient>1</Coefficient></Poly");
    let (channel, warnings) = read(&stationxml(STATED, &(geophone(2.0, 100.0) + &curve)));
    assert!(channel.response.unwrap().is_flat() && warnings == "response_unusable");
}

#[test]
fn a_resp_file_that_lacks_a_row_or_a_stage_is_refused() {
    let refusal = |text: String| with_file(text, |path| read_responses(path)).unwrap_err();
    assert_names(refusal(RESP.replace("B061F09       1  0.5\n", "")), &["line 2", "1 of its 2"]);
    assert_names(refusal(RESP.replace("number:     2", "number:     4")), &["stages is missing"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_cut_resp_file_is_refused_or_named_or_whole(cut: Index) {
        let left = &RESP[..cut.index(RESP.len())];
        if let Ok(found) = with_file(left, |path| read_channels(path, &TableSettings::default())) {
            let response = &found.value[0].1.response;
            prop_assert!(!found.warnings.is_empty() || *response == read(RESP).0.response, "{left}");
        }
    }
}
