//! What all the rods of a scan share: the contrast of their material, and the blur.

use super::profile::peak;
use crate::scans::Recipe;
use std::array::from_fn;

/// The least blur: that of a cell's own extent.
const SHARPEST: f64 = 0.29;

/// How a scan shows its fibres. Lengths are in cells.
#[derive(Debug, Clone, Copy)]
pub struct Optics {
    /// The height of solid fibre above the background, in levels.
    pub contrast: f64,
    /// The standard deviation of the blur.
    pub blur: f64,
    /// The radius of a typical fibre.
    pub radius: f64,
    /// The share of a fibre's diameter that is hollow.
    pub bore: f64,
    /// The variance of what the rods leave, in a typical cross-section.
    pub noise: f64,
    /// The relative standard error that all cross-sections' areas share.
    pub doubt: f64,
}

/// The normal equations for relative changes of the contrast, the radius and the blur. The last column is their
/// right side.
pub type Equations = [[f64; 4]; 3];

pub fn add_equations(sum: &mut Equations, more: &Equations, weight: f64) {
    sum.iter_mut().flatten().zip(more.iter().flatten()).for_each(|(sum, term)| *sum += weight * term);
}

/// The equations of all rods together, given that each has a radius of its own. How those differ tells nothing then.
pub fn shared_equations<'a>(each: impl Iterator<Item = &'a Equations>) -> Equations {
    let through_radius =
        |own: &Equations| from_fn(|i| from_fn(|j| own[1][i] * own[1][j] / own[1][1].max(1e-9)));
    let (mut plain, mut sum) = (Equations::default(), Equations::default());
    for own in each {
        add_equations(&mut plain, own, 1.0);
        add_equations(&mut sum, own, 1.0);
        add_equations(&mut sum, &through_radius(own), -1.0);
    }
    add_equations(&mut sum, &through_radius(&plain), 1.0);
    sum
}

impl Optics {
    /// A first guess, for fibres that look `width` cells wide.
    pub fn guess(recipe: &Recipe, width: f64) -> Self {
        let (radius, blur) = (0.48 * width, (0.25 * width).clamp(0.5, 0.9));
        let contrast = recipe.contrast / peak(radius, blur * blur + 0.5 * recipe.smoothings as f64);
        Self { contrast, blur, radius, bore: recipe.lumen / recipe.width, noise: f64::INFINITY, doubt: 0.0 }
    }

    /// Takes a step of Gauss and Newton, and returns the factor on the radii.
    ///
    /// A thin fibre shows its integral and its spread well, but hardly how those are shared between contrast, radius
    /// and blur. So the step is taken in those two, which are nearly linear, and a limited one in the radius, which
    /// `caution` shortens as that much information would.
    pub fn improve(&mut self, equations: &Equations, caution: f64) -> f64 {
        let [[cc, cr, cb, c], [_, rr, rb, r], [_, _, bb, b]] = *equations;
        let determinant = cc * bb - cb * cb;
        if determinant <= 1e-9 * cc * bb || determinant.is_nan() {
            return 1.0;
        }
        let others = |c: f64, b: f64| [(bb * c - cb * b) / determinant, (cc * b - cb * c) / determinant];
        let (alone, answer) = (others(c, b), others(cr, rb));
        let information = (rr - cr * answer[0] - rb * answer[1]).max(0.0) / self.noise;
        let pull = (r - cr * alone[0] - rb * alone[1]) / self.noise;
        // Where the scan says next to nothing, the blur stays near a cell.
        let (prior, rise) = (1.0 / 0.4_f64.powi(2), -answer[1]);
        let step = (pull - prior * rise * (self.blur.ln() + alone[1]))
            / (information + prior * rise * rise + 4.0 + caution);
        let step = step.clamp(-0.15, 0.15).max((0.7 * self.blur / self.radius).ln().min(0.15));
        self.doubt = 2.0 / (information + prior * rise * rise + 4.0).sqrt();
        let [brighter, wider] = [0, 1].map(|k| alone[k] - answer[k] * step);
        let factor = step.exp();
        let bent = 0.25 * self.radius.powi(2) * (factor * factor - 1.0 - 2.0 * step);
        let thin = 1.0 - peak(self.radius, 2.0 * self.blur * self.blur);
        let variance = self.blur.powi(2) * (1.0 + 2.0 * wider).clamp(0.5, 1.8) - thin * bent;
        self.blur = variance.max(0.0).sqrt().clamp(SHARPEST, 3.0 * self.radius.max(1.0));
        self.contrast *= brighter.clamp(-0.5, 0.5).exp();
        self.radius *= factor;
        factor
    }
}
