//! Catalogues of a fixed layout: Global CMT's NDK, ZMAP's ten columns and SCEDC's search results.

mod ndk;
mod scedc;
mod zmap;

use std::path::Path;

use seis_core::{Event, Length, Time, check};

use crate::Error;
use crate::fields::{number, written_time};
use crate::loaded::Notes;
use crate::table::RowError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Ndk,
    Zmap,
    Scedc,
}

impl Layout {
    /// The layout whose mark stands somewhere near the start of `head`.
    pub(crate) fn marked(head: &str) -> Option<Self> {
        let lines = || head.lines().filter(|line| !line.trim().is_empty()).take(20);
        let marks =
            [(Self::Ndk, lines().any(ndk::is_mark)), (Self::Scedc, lines().any(scedc::is_mark))];
        marks.into_iter().find(|mark| mark.1).map(|mark| mark.0)
    }

    /// The layout of a file that starts with `text`.
    pub(crate) fn starting(text: &str) -> Option<Self> {
        zmap::recognises(text).then_some(Self::Zmap)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ndk => "an NDK catalogue",
            Self::Zmap => "a ZMAP catalogue",
            Self::Scedc => "an SCEDC catalogue",
        }
    }

    pub(crate) fn read(
        self,
        path: &Path,
        text: &str,
        notes: &mut Notes,
    ) -> Result<Vec<Event>, Error> {
        match self {
            Self::Ndk => ndk::read(path, text, notes),
            Self::Zmap => zmap::read(path, text, notes),
            Self::Scedc => scedc::read(path, text, notes),
        }
    }
}

fn depth(km: f64) -> Result<Length, RowError> {
    Ok(Length::km(check::within("depth (km)", km, -10.0, 1000.0)?))
}

/// From `1976/01/01` and `01:29:39.6`.
fn time(date: &str, clock: &str) -> Result<Time, RowError> {
    let mut parts = date.split('/').chain(clock.split(':')).map(str::trim);
    let fields = [(); 5].map(|()| parts.next().unwrap_or(""));
    written_time(fields, number("the second", parts.next().unwrap_or(""))?)
}
