//! A repair search over distance constraints: for a first solution, then for one with fewer or lower values.

pub(crate) mod allowed_values;
pub(crate) mod bound;
pub(crate) mod budget;
pub(crate) mod change_bound;
pub(crate) mod extract;
mod network;
#[cfg(test)]
mod tests;
pub(crate) mod weighting;
