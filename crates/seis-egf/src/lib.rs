//! Spectral ratios and source time functions from empirical Green's functions.
