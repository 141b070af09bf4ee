//! Travel times and take-off angles of P and S waves on a sphere of radius 6371 km.
//!
//! The Earth-flattening transform turns the sphere into flat slabs, each thin enough for its speed
//! to be linear in depth, and in such a slab the ray integrals have a closed form. The rays are
//! the direct one and those that turn below the source. Where the speed stops rising with depth,
//! the wave that creeps along that level fills the shadow behind it. There are no reflections.
//!
//! [`RayFan::along`] gives the named branches Pg, Sg, Pn and Sn, and [`RayFan::curve`] a whole
//! travel-time curve at once, for tables.

mod fan;
mod slab;

pub use fan::{Arrival, CurvePoint, Path, RayFan, Route};
