//! Binding of `fibrestat_core::models`.

mod marked;
mod spec;

pub use marked::draw_each;
pub use spec::{any_fibre_model, fibre_model, fractures, point_model};

use crate::convert::Fields;
use crate::run::respond;
use extendr_api::prelude::*;
use fibrestat_core::{Error, Result};

/// The function `what` ("K", "pcf" or "F") of a model, `at` some distances or powers.
#[extendr]
fn rs_model_function(model: Robj, task: Robj) -> Robj {
    fn body<const D: usize>(model: &Robj, task: &Robj) -> Result<Robj> {
        let (formula, what) = (spec::second_order::<D>(model)?, task.text("what")?);
        let reach = task.optional_number("rf")?.unwrap_or_default();
        let value = |at: f64| match what.as_str() {
            "K" => Some(formula.k(at)),
            "F" => Some(formula.f(at, reach)),
            _ => formula.pcf(at),
        };
        let values: Option<Vec<f64>> = task.numbers("at")?.into_iter().map(value).collect();
        values.map(Robj::from).ok_or_else(|| {
            Error::input(
                "Pairs of one constant length, or of a few, have no pair correlation function: K jumps there. Use \
                 model_K().",
            )
        })
    }
    respond(|| by_dimension!(task.count("dim")?, body(&model, &task)))
}

extendr_module! {
    mod models;
    use marked;
    fn rs_model_function;
}
