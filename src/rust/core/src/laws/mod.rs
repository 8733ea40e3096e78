//! The laws of lengths, of directions, and of where fibres lie. Each can be evaluated and drawn from, and
//! whatever is fitted is one of them.

mod density;
mod direction;
mod histogram;
mod length;
mod rose;
pub mod smooth;
mod tensor;

pub use density::{
    check_visible, default_bandwidth, fit_loglinear, Density, Fit, Form, KernelTrend, LocalDirections, Nodes,
    Table, Trend, TrendKind, CACHED_BATCH,
};
pub use direction::{representatives, scatter, DirectionLaw};
pub use histogram::Histogram;
pub use length::{Family, LengthLaw, Parametric, Side};
pub use rose::rose;
pub use tensor::{mean_tensor, AngularGaussian, Tensor};
