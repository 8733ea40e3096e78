//! Binary images in a window.

use crate::scans::Grid;

/// What a pixel shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pixel {
    /// No line.
    Empty,
    /// A line.
    Line,
    /// Nothing: it is outside the window.
    Outside,
}

/// The weights of Weiss, Ohser and Nagel (2010, Table 1), by the pattern of a block of 2 × 2 pixels.
const WEIGHTS: [f64; 16] = {
    let (a, b, c) = (0.335_190, 0.474_030, std::f64::consts::FRAC_PI_8);
    [0.0, a, a, b, a, b, c, a, a, c, b, a, b, a, a, 0.0]
};

/// An image of lines.
#[derive(Debug, Clone)]
pub struct Bitmap {
    /// The lattice.
    pub grid: Grid<2>,
    /// A value for each cell.
    pub pixels: Vec<Pixel>,
}

impl Bitmap {
    /// The pixel at any position, also beyond the frame.
    #[inline]
    pub(super) fn at(&self, x: isize, y: isize) -> Pixel {
        let [width, height] = self.grid.size;
        if (x as usize) < width && (y as usize) < height {
            self.pixels[y as usize * width + x as usize]
        } else {
            Pixel::Outside
        }
    }

    /// The positions of the pixels that show a line.
    pub(super) fn line_pixels(&self) -> impl Iterator<Item = [isize; 2]> + '_ {
        let set = self.pixels.iter().enumerate().filter(|(_, &pixel)| pixel == Pixel::Line);
        set.map(|(i, _)| self.grid.cell(i).map(|k| k as isize))
    }

    /// The number of pixels of one kind.
    pub(super) fn count(&self, kind: Pixel) -> usize {
        self.pixels.iter().filter(|&&pixel| pixel == kind).count()
    }

    /// The length weights of the blocks between the rows `y` and `y + 1`; none where one leaves the window.
    #[inline]
    pub(super) fn block_weights(&self, y: usize) -> impl Iterator<Item = Option<f64>> + '_ {
        let width = self.grid.size[0];
        let (low, high) = self.pixels[y * width..(y + 2) * width].split_at(width);
        low.windows(2).zip(high.windows(2)).map(|(low, high)| {
            let [a, b, c, d] = [low[0], low[1], high[0], high[1]].map(|pixel| pixel as usize);
            ((a | b | c | d) < Pixel::Outside as usize).then_some(WEIGHTS[(a + 2 * b + 4 * c + 8 * d) & 15])
        })
    }

    /// Whether the lines are thicker than either rule of digitisation makes them. Those fill a block
    /// only where they meet, which grows more common with the share of the window that they cover.
    pub(super) fn is_thick(&self) -> bool {
        let (mut set, mut full) = (0.0, 0.0);
        for [x, y] in self.line_pixels() {
            set += 1.0;
            full +=
                f64::from([(1, 0), (0, 1), (1, 1)].iter().all(|(i, j)| self.at(x + i, y + j) == Pixel::Line));
        }
        full > set * (0.06 + 0.7 * set / (set + self.count(Pixel::Empty) as f64))
    }
}
