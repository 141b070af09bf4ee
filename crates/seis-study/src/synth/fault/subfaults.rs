//! From the cells of a slip model to point sources that are close enough for a band.

use seis_core::{Angle, Length, Mechanism, Moment, Seconds, VelocityModel, check};
use seis_earth::reflectivity::{SourceFunction, Subfault};
use seis_io::{SlipModel, SlipSegment};

use crate::synth::Source;
use crate::{Error, Output};

/// SRCMOD writes 999 or −99 for what is not known.
const KNOWN: std::ops::Range<f64> = 0.0..999.0;
/// The delay from one subfault to the next, seen from behind the rupture, in periods of the
/// highest frequency. At one period the subfaults would add up to a false peak.
const MAX_DELAY_PERIODS: f64 = 0.5;
const MAX_SUBFAULTS: f64 = 1e6;
/// The moment is said to be rescaled if the file's and the model's rigidities differ by this factor.
const RIGIDITY_TOLERANCE: f64 = 1.25;

/// The centre of cell `index`, in cells along strike and down dip from the corner.
fn centre(segment: &SlipSegment, index: usize) -> [f64; 2] {
    let columns = segment.map.grid().columns();
    [index % columns, index / columns].map(|cell| cell as f64 + 0.5)
}

/// East, north and depth.
fn point(segment: &SlipSegment, [column, row]: [f64; 2]) -> [Length; 3] {
    let (length, width) = segment.map.grid().cell_size();
    segment.point(length * column, width * row)
}

fn from_hypocentre_km(slip: &SlipModel, [east, north, depth]: [Length; 3]) -> f64 {
    east.as_km().hypot(north.as_km()).hypot((depth - slip.hypocentre.depth()).as_km())
}

fn slipping(segment: &SlipSegment) -> impl Iterator<Item = (usize, f64)> {
    segment.map.slip_m().iter().copied().enumerate().filter(|cell| cell.1 > 0.0)
}

/// The column of times `name` for each segment, if every cell that slips has one.
fn times<'a>(slip: &'a SlipModel, name: &str, output: &mut Output) -> Option<Vec<&'a [f64]>> {
    let usable = |segment: &'a SlipSegment| {
        let column = segment.column(name)?;
        slipping(segment).all(|(index, _)| KNOWN.contains(&column[index])).then_some(column)
    };
    let columns: Option<Vec<_>> = slip.segments.iter().map(usable).collect();
    if columns.is_none() && slip.segments.iter().any(|segment| segment.column(name).is_some()) {
        let message =
            format!("some cells that slip have no usable {name}, so that column is not used");
        output.warn("column_unused", message);
    }
    columns
}

/// When each cell starts to slip, and for how long.
struct Kinematics<'a> {
    slip: &'a SlipModel,
    speed_km_s: f64,
    onsets_s: Option<Vec<&'a [f64]>>,
    /// For each segment and cell.
    rise_times_s: Vec<Vec<f64>>,
}

impl<'a> Kinematics<'a> {
    fn new(slip: &'a SlipModel, source: &Source, output: &mut Output) -> Result<Self, Error> {
        let stated = |key| slip.stated(key).filter(|value| *value > 0.0 && KNOWN.contains(value));
        let unknown = |what: &str, flag: &str| {
            Error::Unusable(format!(
                "the slip model gives no {what}, by cell or in its header: give {flag}"
            ))
        };
        let onsets_s =
            if source.rupture_speed_km_s.is_some() { None } else { times(slip, "TRUP", output) };
        let fitted = onsets_s.as_ref().and_then(|onsets| mean_speed_km_s(slip, onsets));
        let speed_km_s = (source.rupture_speed_km_s.or(fitted).or(stated("avVr")))
            .ok_or_else(|| unknown("rupture times", "--rupture-speed-km-s"))?;
        check::within("rupture speed (km/s)", speed_km_s, 0.01, 1000.0)?;
        let front = if onsets_s.is_some() {
            "the file's rupture times, on average"
        } else {
            "circular, at"
        };
        output.headline("Front", format!("{front} {speed_km_s:.2} km/s"));

        let by_cell = if source.rise_time_s.is_some() { None } else { times(slip, "RISE", output) };
        let rise_times_s = if let Some(columns) = by_cell {
            output.headline("Slip rate", "triangles of the file's rise times");
            columns.into_iter().map(<[f64]>::to_vec).collect()
        } else {
            let rise_s = (source.rise_time_s.or(stated("avTr")))
                .ok_or_else(|| unknown("rise time", "--rise-time-s"))?;
            check::within("rise time (s)", rise_s, 0.0, 1e3)?;
            output.headline("Slip rate", format!("a triangle of {rise_s} s"));
            slip.segments.iter().map(|it| vec![rise_s; it.map.slip_m().len()]).collect()
        };
        Ok(Self { slip, speed_km_s, onsets_s, rise_times_s })
    }

    /// The onset at `place`, in cells from the corner of segment `number`. Between the cells'
    /// centres, their delay behind a circular front is interpolated, so that the front has no steps.
    fn onset_s(&self, number: usize, place: [f64; 2]) -> f64 {
        let segment = &self.slip.segments[number];
        let circular =
            |place| from_hypocentre_km(self.slip, point(segment, place)) / self.speed_km_s;
        let Some(onsets) = &self.onsets_s else { return circular(place) };
        let (grid, mut sums) = (segment.map.grid(), [0.0; 2]);
        for step in [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]] {
            let [column, row] = [0, 1].map(|axis| (place[axis] + step[axis]).floor());
            let is_inside = |cell: f64, count: usize| (0.0..count as f64).contains(&cell);
            if !is_inside(column, grid.columns()) || !is_inside(row, grid.rows()) {
                continue;
            }
            let index = row as usize * grid.columns() + column as usize;
            if segment.map.slip_m()[index] > 0.0 {
                let centre = centre(segment, index);
                let weight =
                    (1.0 - (place[0] - centre[0]).abs()) * (1.0 - (place[1] - centre[1]).abs());
                sums = [
                    sums[0] + weight * (onsets[number][index] - circular(centre)),
                    sums[1] + weight,
                ];
            }
        }
        (circular(place) + sums[0] / sums[1]).max(0.0)
    }
}

/// Σ D r² / Σ D r t, unless all cells start at once.
fn mean_speed_km_s(slip: &SlipModel, onsets_s: &[&[f64]]) -> Option<f64> {
    let mut sums = [0.0; 2];
    for (segment, onsets_s) in slip.segments.iter().zip(onsets_s) {
        for (index, slip_m) in slipping(segment) {
            let km = from_hypocentre_km(slip, point(segment, centre(segment, index)));
            sums = [sums[0] + slip_m * km * km, sums[1] + slip_m * km * onsets_s[index]];
        }
    }
    (sums[1] > 0.0).then(|| sums[0] / sums[1])
}

/// The parts, along strike and down dip, into which each cell of `segment` is cut.
fn divisions(
    segment: &SlipSegment,
    model: &VelocityModel,
    speed_km_s: f64,
    max_hz: f64,
) -> [f64; 2] {
    let slowness =
        |(index, _)| model.at(point(segment, centre(segment, index))[2]).vs().as_km_s().recip();
    let s_per_km = speed_km_s.recip() + slipping(segment).map(slowness).fold(0.0, f64::max);
    <[Length; 2]>::from(segment.map.grid().cell_size())
        .map(|size| (size.as_km() * s_per_km * max_hz / MAX_DELAY_PERIODS).ceil())
}

/// The subfaults of `slip` for frequencies up to `max_hz`. Their moments follow the rigidity of
/// `model`, and add up to the file's.
pub(super) fn of(
    slip: &SlipModel,
    model: &VelocityModel,
    source: &Source,
    max_hz: f64,
    output: &mut Output,
) -> Result<Vec<Subfault>, Error> {
    let kinematics = Kinematics::new(slip, source, output)?;
    if slip.segments.iter().any(|segment| segment.column("TW1").is_some()) {
        let message = "the file's time windows are not used: each cell slips in one triangle";
        output.warn("time_windows_ignored", message);
    }
    let mut subfaults: Vec<Subfault> = Vec::new();
    for (number, segment) in slip.segments.iter().enumerate() {
        let (grid, [along, down]) =
            (segment.map.grid(), divisions(segment, model, kinematics.speed_km_s, max_hz));
        if subfaults.len() as f64 + along * down * slipping(segment).count() as f64 > MAX_SUBFAULTS
        {
            return Err(Error::Unusable(format!(
                "frequencies up to {max_hz} Hz need over a million subfaults on this fault: raise --interval-s"
            )));
        }
        for (index, slip_m) in slipping(segment) {
            let rake =
                segment.column("RAKE").map(|rakes| rakes[index]).filter(|rake| rake.abs() <= 360.0);
            let rake = (rake.map(Angle::degrees).or(slip.rake)).ok_or_else(|| {
                Error::Unusable("the slip model gives no rake, by cell or in its header".into())
            })?;
            let mechanism =
                Mechanism::new(grid.plane().strike(), grid.plane().dip(), rake.wrapped_signed())?;
            let pulse =
                SourceFunction::triangle(Seconds::new(kinematics.rise_times_s[number][index]))?;
            let ([column, row], potency) =
                (centre(segment, index), slip_m * grid.cell_area_m2() / (along * down));
            for part in (0..(along * down) as usize).map(|part| part as f64) {
                let place = [
                    column - 0.5 + (part % along + 0.5) / along,
                    row - 0.5 + ((part / along).floor() + 0.5) / down,
                ];
                let [east, north, depth] = point(segment, place);
                let moment = Moment::from_nm(model.at(depth).rigidity().as_pa() * potency)?;
                let (onset, pulse) =
                    (Seconds::new(kinematics.onset_s(number, place)), pulse.clone());
                subfaults.push(Subfault { north, east, depth, mechanism, moment, onset, pulse });
            }
        }
    }
    let scale = slip.moment_nm() / subfaults.iter().map(|cell| cell.moment.as_nm()).sum::<f64>();
    if scale.max(scale.recip()) > RIGIDITY_TOLERANCE {
        output.warn(
            "slip_rescaled",
            format!("to keep the file's moment in this velocity model, its slip is multiplied by {scale:.2}"),
        );
    }
    for cell in &mut subfaults {
        cell.moment = Moment::from_nm(scale * cell.moment.as_nm())?;
    }
    Ok(subfaults)
}
