//! From two events' traces to windows that can be compared: pairing, timing, cutting, screening
//! and alignment.

mod align;

mod component;
mod likeness;
mod pairs;
mod reading;
mod recorder;
mod site;
mod timing;

pub(crate) use align::{Screened, align};
pub(crate) use component::{Band, Component, Role};

pub(crate) use reading::{Reading, Window};
pub(crate) use site::{Pairing, Site, pair_sites};
