//! The settings of a segmentation. Once they are chosen, each cell's fate depends only on the cells near it.

use super::grey::{OUTSIDE, TOP};
use crate::scans::Grid;
use std::array::from_fn;

/// Which side of the background the fibres are on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    /// Above it.
    Bright,
    /// Below it.
    Dark,
}

impl Polarity {
    /// The other side.
    pub fn opposite(self) -> Self {
        if self == Self::Bright {
            Self::Dark
        } else {
            Self::Bright
        }
    }

    /// 1 or -1.
    pub fn sign(self) -> f64 {
        match self {
            Self::Bright => 1.0,
            Self::Dark => -1.0,
        }
    }
}

/// How fibres are told from background.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Nothing looks like a fibre.
    Nothing,
    /// There are two values.
    Mask,
    /// Each fibre has a value of its own.
    Labels,
    /// One grey value splits all cells.
    Threshold,
    /// Fibres are cut at half their height above the local background.
    Contrast,
    /// The learned filter finds the lines of a grey picture.
    Network,
}

impl Method {
    /// Every method, with its name.
    pub const ALL: [(Self, &'static str); 6] = [
        (Self::Nothing, "none"),
        (Self::Mask, "mask"),
        (Self::Labels, "labels"),
        (Self::Threshold, "threshold"),
        (Self::Contrast, "contrast"),
        (Self::Network, "network"),
    ];
}

/// What the caller knows already.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wishes {
    /// The grey value of the fibres' surface.
    pub threshold: Option<f64>,
    /// Their side of the background.
    pub polarity: Option<Polarity>,
    /// Their width, in the units of the grid.
    pub width: Option<f64>,
}

/// A segmentation's settings. Lengths are in units of a cell's shortest side. What was not measured is NaN.
#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    /// How fibres are told from background.
    pub method: Method,
    /// The values that become the lowest and the highest level. They fall for dark fibres. In a mask or a set of
    /// labels the first is the background.
    pub range: [f64; 2],
    /// The typical value beside a fibre.
    pub ground: f64,
    /// The rounds of smoothing.
    pub smoothings: usize,
    /// The typical width of a fibre, where it is narrowest.
    pub width: f64,
    /// The width of the widest fibres.
    pub widest: f64,
    /// How much cross-sections are drawn out along z.
    pub stretch: f64,
    /// The share of a traced diameter that is not due to smoothing.
    pub slim: f64,
    /// The typical height of the background, in levels, once it has been removed.
    pub base: f64,
    /// Its standard deviation.
    pub noise: f64,
    /// The typical height of a fibre above `base`.
    pub contrast: f64,
    /// The step of the ladder of scales at which ridges are clearest.
    pub level: usize,
    /// The width of the lumen of hollow fibres, or 0.
    pub lumen: f64,
}

/// The distance between the weights of each round of smoothing.
pub const SMOOTHING_STEPS: [f64; 8] = [1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 6.0];

impl Recipe {
    /// A recipe in which nothing has been measured.
    pub fn new(method: Method, range: [f64; 2]) -> Self {
        let unknown = f64::NAN;
        Self {
            method,
            range,
            ground: unknown,
            smoothings: 0,
            width: unknown,
            widest: unknown,
            stretch: 1.0,
            slim: 1.0,
            base: 0.0,
            noise: 0.0,
            contrast: unknown,
            level: 0,
            lumen: 0.0,
        }
    }

    /// The side of the background that the fibres are on.
    pub fn polarity(&self) -> Polarity {
        if self.range[1] < self.range[0] {
            Polarity::Dark
        } else {
            Polarity::Bright
        }
    }

    /// The step in value from one level to the next; negative for dark fibres.
    pub fn step(&self) -> f64 {
        (self.range[1] - self.range[0]) / TOP
    }

    /// The value at the surface of a typical fibre.
    pub fn threshold(&self) -> f64 {
        match self.method {
            Method::Contrast => self.ground + 0.5 * self.contrast * self.step(),
            Method::Mask | Method::Threshold => 0.5 * (self.range[0] + self.range[1]),
            Method::Nothing | Method::Labels | Method::Network => f64::NAN,
        }
    }

    /// The function from values to levels. It rounds up, so a value on the threshold is background.
    pub(super) fn leveller(&self) -> impl Fn(f64) -> u8 + Sync {
        let (top, gain) = (self.range[1], 1.0 / self.step());
        move |value| {
            let below = ((top - value) * gain + 1e-6).clamp(0.0, TOP) as u8;
            if value.is_nan() {
                OUTSIDE
            } else {
                TOP as u8 - below
            }
        }
    }

    /// The grid in which cross-sections are round.
    pub fn squeezed<const D: usize>(&self, grid: Grid<D>) -> Grid<D> {
        Grid { side: from_fn(|k| grid.side[k] / if k == 2 { self.stretch } else { 1.0 }), ..grid }
    }

    /// A length across a fibre, in cells along each axis.
    pub(super) fn cells<const D: usize>(&self, grid: Grid<D>, length: f64) -> [usize; D] {
        let sides = self.squeezed(Grid { side: grid.proportions(), ..grid }).side;
        from_fn(|k| (length / sides[k]).round().max(1.0) as usize)
    }

    /// Half the side of a box that fits into no fibre, nor into a bundle of a few.
    pub(super) fn box_reach<const D: usize>(&self, grid: Grid<D>) -> [usize; D] {
        self.cells(grid, 1.8 * self.widest.max(2.5))
    }

    /// Half the side of a box that fits into no lumen.
    pub(super) fn lumen_reach<const D: usize>(&self, grid: Grid<D>) -> [usize; D] {
        self.cells(grid, 0.5 * self.lumen + 0.5)
    }

    /// The steps of each round of smoothing.
    pub(super) fn smoothing<const D: usize>(&self, grid: Grid<D>) -> Vec<[usize; D]> {
        let steps = |&step: &f64| grid.proportions().map(|side| (step / side + 0.1).round() as usize);
        SMOOTHING_STEPS.iter().take(self.smoothings).map(steps).collect()
    }

    /// The cells along each axis beyond which the faces of a block change none of its levels.
    pub fn halo<const D: usize>(&self, grid: Grid<D>) -> [usize; D] {
        let (reach, near) = (self.box_reach(grid), self.cells(grid, self.width));
        let filling = self.lumen_reach(grid).map(|reach| if self.lumen > 0.0 { 2 * reach } else { 0 });
        let background =
            |k: usize| if self.method == Method::Contrast { 3 * reach[k] + near[k] + 2 } else { 0 };
        from_fn(|k| {
            self.smoothing(grid).iter().map(|steps| steps[k]).sum::<usize>() + background(k) + filling[k]
        })
    }
}
