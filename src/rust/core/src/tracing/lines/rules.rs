//! The settings by which a band becomes lines.

/// What makes a line. Lengths are in pixels.
#[derive(Debug, Clone, Copy)]
pub struct Rules {
    /// The least length of a connected set of lines. What the boundary cuts counts twice.
    pub shortest: f64,
    /// The length of it that has to be above the level `sure`.
    pub least: f64,
    /// The level above which a pixel is surely on a line.
    pub sure: u8,
    /// Shorter twigs are dropped.
    pub twig: f64,
    /// The widest gap between two tips that is closed.
    pub gap: f64,
    /// The widest between a tip and another line, or the boundary.
    pub reach: f64,
    /// Whether a gap stays open where the picture plainly shows one.
    pub heeds_picture: bool,
    /// A line that keeps within this distance of the boundary is taken for an edge, and dropped.
    pub margin: f64,
    /// The sharpest turn at a junction or a gap.
    pub angle: f64,
    /// Whether a sharper corner between two straight stretches ends a line too.
    pub corners: bool,
    /// Whether a line stops a radius short of the band's tip.
    pub round_ends: bool,
}
