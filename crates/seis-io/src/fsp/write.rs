use seis_core::{Length, Moment};

use super::{SlipModel, SlipSegment};
use crate::letters::narrow;
use crate::lines::one_word;

const RULE: &str = "% --------------------------------------------------------------------------------------------------\n";
const UNKNOWN: f64 = 999.0;

/// `model` as the `.fsp` text that [`read_slip_model`](crate::read_slip_model) reads back.
///
/// A value of a column that is not finite becomes 999, as SRCMOD writes what is not known. In a
/// column's name, all but letters, digits and `-_.:+` becomes `_`.
pub fn fsp_text(model: &SlipModel) -> String {
    let Some(first) = model.segments.first() else { return String::new() };
    let (grid, place, moment) = (first.map.grid(), model.hypocentre.epicentre(), model.moment_nm());
    let ((dx, dz), (hyp_x, hyp_z)) = (grid.cell_size(), grid.nucleation());
    let stated = |key| model.stated(key).unwrap_or(UNKNOWN);
    let mut text = [
        "% ----------------------------------  FINITE-SOURCE RUPTURE MODEL  --------------------------------\n%".into(),
        format!("% Event : {}\n%", model.name.replace(|letter: char| letter.is_control() || letter.is_whitespace() || narrow(letter) == '=', " ")),
        format!("% Loc  : LAT  = {:.6}   LON = {:.6}   DEP = {:.6}", place.latitude_deg(), place.longitude_deg(), model.hypocentre.depth().as_km()),
        format!(
            "% Size : LEN  = {:.6} km   WID = {:.6} km   Mw = {:.2}   Mo = {moment:.6e} Nm",
            model.segments.iter().map(|segment| segment.map.grid().length().as_km()).sum::<f64>(),
            grid.width().as_km(),
            Moment::from_nm(moment).map_or(UNKNOWN, Moment::as_mw),
        ),
        format!(
            "% Mech : STRK = {}   DIP = {}   RAKE = {}   Htop = {:.6} km",
            grid.plane().strike().as_degrees(),
            grid.plane().dip().as_degrees(),
            model.rake.map_or(UNKNOWN, |rake| rake.as_degrees()),
            first.corner[2].as_km(),
        ),
        format!("% Rupt : HypX = {:.6} km   HypZ = {:.6} km   avTr = {} s   avVr = {} km/s\n%", hyp_x.as_km(), hyp_z.as_km(), stated("avTr"), stated("avVr")),
        format!("% Invs : Nx = {}   Nz = {}   Fmin = {} Hz   Fmax = {} Hz", grid.columns(), grid.rows(), stated("Fmin"), stated("Fmax")),
        format!("% Invs : Dx = {:.9} km   Dz = {:.9} km", dx.as_km(), dz.as_km()),
        format!("% Invs : Ntw = {}   Nsg = {}\n%", model.stated("Ntw").unwrap_or(1.0), model.segments.len()),
        "% SOURCE MODEL PARAMETERS".into(),
        "%   X, Y and Z are in km from the epicentre, at the top centre of each subfault. SLIP is in m.\n".into(),
    ]
    .join("\n");
    for (index, segment) in model.segments.iter().enumerate() {
        if model.segments.len() > 1 {
            text += &segment_header(index, segment);
        }
        text += &rows(model, segment);
    }
    text
}

fn segment_header(index: usize, segment: &SlipSegment) -> String {
    let grid = segment.map.grid();
    let [strike, dip] = [grid.plane().strike(), grid.plane().dip()].map(|angle| angle.as_degrees());
    let [length, width, dx, dz, top] =
        [grid.length(), grid.width(), grid.cell_size().0, grid.cell_size().1, segment.corner[2]]
            .map(Length::as_km);
    format!(
        "{RULE}% SEGMENT # {}:  STRIKE = {strike} deg   DIP = {dip} deg\n%   LEN = {length:.6} km   WID = {width:.6} km\n\
         %   Nx = {}   Dx = {dx:.9} km   Dz = {dz:.9} km\n%   depth to top: Z2top = {top:.6} km\n",
        index + 1,
        grid.columns(),
    )
}

fn rows(model: &SlipModel, segment: &SlipSegment) -> String {
    let (grid, (dx, dz)) = (segment.map.grid(), segment.map.grid().cell_size());
    let names: String =
        segment.columns.iter().map(|column| format!(" {}", one_word(&column.0))).collect();
    let mut text = format!(
        "%   Nsbfs = {} subfaults\n%   LAT LON X==EW Y==NS Z SLIP{names}\n{RULE}",
        grid.cell_count()
    );
    for (index, slip) in segment.map.slip_m().iter().enumerate() {
        let [east, north, depth] = segment.point(
            dx * ((index % grid.columns()) as f64 + 0.5),
            dz * (index / grid.columns()) as f64,
        );
        let place = model.place_of(east, north);
        let numbers = [
            place.latitude_deg(),
            place.longitude_deg(),
            east.as_km(),
            north.as_km(),
            depth.as_km(),
            *slip,
        ];
        let others = segment.columns.iter().map(|column| {
            column.1.get(index).copied().filter(|value| value.is_finite()).unwrap_or(UNKNOWN)
        });
        text.extend(numbers.into_iter().chain(others).map(|number| format!(" {number:11.6}")));
        text.push('\n');
    }
    text
}
