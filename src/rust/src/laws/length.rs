//! Laws of lengths.

use crate::convert::{field, Fields};
use crate::run::respond;
use extendr_api::prelude::*;
use fibrestat_core::laws::{Family, LengthLaw, Parametric, Side};
use fibrestat_core::{Error, Result};

/// A family by its name in R, and the names of its parameters.
pub fn family_from(name: &str) -> Result<(Family, [&'static str; 2])> {
    Ok(match name {
        "unif" => (Family::Uniform, ["min", "max"]),
        "exp" => (Family::Exponential, ["rate", "rate"]),
        "weibull" => (Family::Weibull, ["shape", "scale"]),
        "lnorm" => (Family::Lognormal, ["meanlog", "sdlog"]),
        "gamma" => (Family::Gamma, ["shape", "rate"]),
        "pareto" => (Family::Pareto, ["shape", "scale"]),
        _ => return Err(Error::input(format!("There is no law of lengths \"{name}\". Build it again."))),
    })
}

/// A `length_law`.
pub fn length_law_from(law: &Robj) -> Result<LengthLaw> {
    let parameters = field(law, "parameters")?;
    let lower = law.optional_number("lower")?.unwrap_or(0.0);
    let unshifted = match law.text("family")?.as_str() {
        "constant" => LengthLaw::atoms(&[(parameters.number("value")?, 1.0)])?,
        "steps" => {
            let atoms = parameters.numbers("lengths")?.into_iter().zip(parameters.numbers("chances")?);
            LengthLaw::atoms(&atoms.collect::<Vec<_>>())?
        }
        "bounded_pareto" => {
            let [shape, scale, upper] = ["shape", "scale", "upper"].map(|name| parameters.number(name));
            LengthLaw::given(Parametric::bounded_pareto(shape?, scale?, upper?), lower)
        }
        name => {
            let (family, [a, b]) = family_from(name)?;
            LengthLaw::new(family, [parameters.number(a)?, parameters.number(b)?], lower)
        }
    };
    Ok(unshifted.shifted(law.number("shift")?))
}

/// `what` is "mean", "quantile" or "survival".
#[extendr]
fn rs_length_law_at(law: Robj, what: &str, at: &[f64]) -> Robj {
    respond(|| {
        let law = length_law_from(&law)?;
        let value = |&x: &f64| match what {
            "quantile" => law.quantile(x),
            "survival" => law.moment(0, x, Side::Beyond),
            _ => law.mean(),
        };
        Ok(at.iter().map(value).collect_robj())
    })
}

#[extendr]
fn rs_length_upper_for_mean(shape: f64, scale: f64, mean: f64) -> f64 {
    LengthLaw::upper_for_mean(shape, scale, mean)
}

extendr_module! {
    mod length;
    fn rs_length_law_at;
    fn rs_length_upper_for_mean;
}
