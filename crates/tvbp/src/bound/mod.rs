//! Upper bounds on the revenue.

pub(crate) mod cut;
pub(crate) mod guarantees;
mod knapsack;
pub(crate) mod market;
pub(crate) mod packages;
#[cfg(test)]
mod tests;
