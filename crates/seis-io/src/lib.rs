//! Seismological files to and from the types of seis.
