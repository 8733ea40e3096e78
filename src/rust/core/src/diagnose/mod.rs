//! Checks of a specimen.
