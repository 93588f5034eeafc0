//! What sets the complete searches of a portfolio apart.

use crate::search::Problem;

/// How one search differs from the others of a portfolio.
#[derive(Clone, Copy)]
pub(in crate::search) struct Role {
    pub learning: bool,
    /// Whether it follows the strategy's branchers, exploration, singleton consistency and relaxation.
    pub follows_strategy: bool,
    pub enforces_named: bool,
    /// Whether it leaves out symmetric solutions, which a search near a given one must not.
    pub breaks_symmetry: bool,
    pub seed: u64,
}

impl Role {
    /// The search that the strategy describes.
    pub fn main(problem: &Problem, seed: u64) -> Self {
        Self {
            learning: problem.strategy().learns(),
            follows_strategy: true,
            enforces_named: true,
            breaks_symmetry: true,
            seed,
        }
    }

    /// The engine's own search.
    pub fn free(seed: u64) -> Self {
        Self { learning: true, follows_strategy: false, enforces_named: true, breaks_symmetry: true, seed }
    }
}
