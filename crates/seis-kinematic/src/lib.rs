//! Rupture models with uncertainty from apparent source time functions.
