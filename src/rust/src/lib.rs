//! The R binding: converts types, and keeps R responsive while the core works.
//!
//! Every exported function is named `rs_*`, takes the list made by `new_job()` in R where it does
//! real work, and returns errors as values (see [`run::respond`]).

use extendr_api::prelude::*;

/// Calls a function that is generic in the dimension: `by_dimension!(dim, f(a, b))`.
macro_rules! by_dimension {
    ($dim:expr, $function:ident($($argument:expr),* $(,)?)) => {
        match $dim {
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            _ => Err(fibrestat_core::Error::input("The data must have two or three dimensions.")),
        }
    };
}

mod compare;
mod convert;
mod currents;
mod describe;
mod diagnose;
mod fitting;
mod formats;
mod geometry;
mod grains;
mod image;
mod inference;
mod kfunction;
mod laws;
mod lengths;
mod measures;
mod memory;
mod models;
mod network;
mod pages;
mod pictures;
mod points;
mod run;
mod scans;
mod traces;
mod tracing;
mod unwind;
mod window;

extendr_module! {
    mod fibrestat;
    use compare;
    use currents;
    use describe;
    use network;
    use diagnose;
    use fitting;
    use formats;
    use geometry;
    use grains;
    use image;
    use inference;
    use kfunction;
    use laws;
    use lengths;
    use measures;
    use models;
    use pictures;
    use points;
    use run;
    use scans;
    use traces;
    use tracing;
    use unwind;
    use window;
}
