//! What panels of longitude and latitude need beyond others.

use crate::axis::Span;
use crate::axis::ticks::{brief, round_step};
use crate::canvas::{Canvas, TEXT};
use crate::svg::{Paint, Path, Rect};
use crate::text::{Font, SMALL};
use crate::{Align, Color};

const KM_PER_DEGREE: f64 = 111.195;

/// The length of a degree of longitude in degrees of latitude, at the middle of a map.
pub(crate) fn longitude_length(latitudes: Span) -> f64 {
    latitudes.middle().clamp(-85.0, 85.0).to_radians().cos()
}

/// The whole degrees of longitude that hold data.
pub(crate) struct Longitudes {
    occupied: [bool; 360],
    as_given: Option<Span>,
}

impl Longitudes {
    pub(crate) fn new() -> Self {
        Self { occupied: [false; 360], as_given: None }
    }

    pub(crate) fn add(&mut self, longitude: f64) {
        if longitude.is_finite() {
            self.occupied[longitude.rem_euclid(360.0) as usize % 360] = true;
            self.as_given = Span::including(self.as_given, longitude);
        }
    }

    /// The meridian opposite the widest stretch without data; `None` for data that are best left
    /// as given, because they lie together or circle the globe.
    pub(crate) fn meridian(&self) -> Option<f64> {
        let size = self.as_given?.size();
        let gap_after =
            |start: usize| (1..360).take_while(|step| !self.occupied[(start + step) % 360]).count();
        let (gap, start) = (0..360)
            .filter(|&start| self.occupied[start])
            .map(|start| (gap_after(start), start))
            .max()?;
        (size > 180.0 && (gap >= 30 || size > 400.0))
            .then(|| start as f64 + 1.0 + gap as f64 / 2.0 - 180.0)
    }
}

/// Draws a bar of a round length in the corner where it hides least. A map of over 60° has no one
/// scale, and gets none.
pub(crate) fn draw_scale_bar(canvas: &mut Canvas) {
    let km_per_pixel = KM_PER_DEGREE * canvas.y.span.size() / canvas.y.length();
    let km = round_step(km_per_pixel * canvas.rect.width() / 8.0);
    let label = if km < 1.0 { brief(1e3 * km) + " m" } else { brief(km) + " km" };
    let (length, font) =
        (km / km_per_pixel, Font { has_halo: true, ..Font::new(SMALL, Align::Centre) });
    let (width, height) = (length.max(font.bounds((0.0, 0.0), &label).width()), 20.0);
    let room = canvas.rect.grown(-8.0);
    let [a, b, c, d] =
        Rect::around(room.centre(), room.width() - width, room.height() - height).corners();
    let places = [d, c, a, b].map(|centre| Rect::around(centre, width, height));
    let best = places
        .into_iter()
        .filter_map(|rect| Some((canvas.cost(rect.grown(3.0))?, rect)))
        .min_by_key(|place| place.0);
    let Some((_, rect)) = best.filter(|_| canvas.y.span.size() <= 60.0) else { return };
    let (x, y) = (rect.centre().0, rect.bottom);
    let (left, right) = (x - length / 2.0, x + length / 2.0);
    let bar = Path::open(&[(left, y - 4.0), (left, y), (right, y), (right, y - 4.0)]);
    canvas.svg.path(&bar, Paint::stroke(Color::WHITE, 3.0));
    canvas.svg.path(&bar, Paint::stroke(Color::BLACK, 1.2));
    canvas.svg.text((x, y - 11.0), &label, font);
    canvas.cover(rect, TEXT);
}
