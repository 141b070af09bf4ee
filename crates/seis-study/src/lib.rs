//! Whole earthquake source studies, their reports and their synthetic twins.
