//! Binding of `fibrestat_core::laws`.

mod density;
mod direction;
mod given;
mod kernel;
mod length;

pub use density::{fit_to, form_from, tables_from};
pub use direction::direction_law_from;
pub use given::GivenDensity;
pub use kernel::local_directions_from;
pub use length::{family_from, length_law_from};

use extendr_api::prelude::*;

extendr_module! {
    mod laws;
    use density;
    use direction;
    use kernel;
    use length;
}
