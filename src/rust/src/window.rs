//! Windows.

use crate::convert::{field, malformed, points_from, Fields};
use extendr_api::prelude::*;
use fibrestat_core::geometry::Window;
use fibrestat_core::Result;

/// A window, from the list made by `core_window()`.
pub fn window_from<const D: usize>(window: &Robj) -> Result<Window<D>> {
    match window.text("shape")?.as_str() {
        "box" => Window::cuboid(window.point("lo")?, window.point("hi")?),
        "polygon" => {
            let edges = points_from(&field(window, "edges")?)?.into_iter();
            Window::polygon(edges.map(|[x0, y0, x1, y1]| [[x0, y0], [x1, y1]]).collect())
        }
        _ => Err(malformed("shape")),
    }
}

/// The dimension of a list made by `core_window()`.
pub fn window_dimension(window: &Robj) -> Result<usize> {
    Ok(window.numbers("lo")?.len())
}

extendr_module! {
    mod window;
}
