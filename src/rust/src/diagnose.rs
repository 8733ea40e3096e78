//! Checks of a specimen.

use extendr_api::prelude::*;

extendr_module! {
    mod diagnose;
}
