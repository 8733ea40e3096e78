//! Directions, maps and distances of fibres.

use extendr_api::prelude::*;

extendr_module! {
    mod describe;
}
