//! The methods, and what each gives.

use super::curve::Curve;

/// The estimators of the length distribution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Nonparametric maximum likelihood, from all pieces.
    Npmle,
    /// Nonparametric maximum likelihood given the true ends: one product limit from them all.
    TrueEnds,
    /// The product limit, from the fibres whose reference end is in the window.
    KaplanMeier,
    /// At each length, only the fibres that have room for it.
    ReducedSample,
    /// The running maximum of the reduced sample.
    Monotone,
    /// Stochastic restoration of the cut fibres.
    Restoration,
    /// Horvitz-Thompson, from the whole fibres.
    Minus,
    /// Horvitz-Thompson, from the fibres whose reference end is in the window.
    Unbiased,
    /// Horvitz-Thompson, from all fibres that show.
    Plus,
}

/// A length distribution and its summaries.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    /// The distribution function. What it lacks of 1 lies beyond the data.
    pub curve: Curve,
    /// The mean length. Only the two likelihood methods include what lies beyond the data.
    pub mean: f64,
    /// The number of fibres per unit area or volume.
    pub intensity: f64,
    /// For the NPMLE, the share of the total length that is in lines too long to show an end.
    pub endless: f64,
    /// For the NPMLE, the number of Newton steps.
    pub iterations: usize,
}
