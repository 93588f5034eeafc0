//! The paper's searches for good plans.

pub(crate) mod exchanges;
pub(crate) mod freezing;
pub(crate) mod rounding;
