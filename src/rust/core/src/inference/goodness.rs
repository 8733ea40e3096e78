//! The test of a fitted law of lengths, by a parametric bootstrap.
