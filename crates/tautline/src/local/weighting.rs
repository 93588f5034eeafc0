//! The weighting driver: move out of violated constraints, and make those that stay violated weigh more (Morris 1993).

use fastrand::Rng;

const TABU_SAMPLE: usize = 32;

/// An assignment that may violate constraints, with a weight for each.
pub(crate) trait Weighted {
    type Move;

    /// How many violated constraints one step looks at.
    const SAMPLE: usize;
    /// One step in so many makes its best move even if that is worse: no weight mends what takes two moves.
    const UPHILL_ODDS: u32;

    /// The violated constraints are numbered below this until the next move.
    fn violations(&self) -> usize;

    /// The best move out of a violated constraint that is not tabu, with its change to the weighted violation.
    fn best_move(&mut self, violation: usize, rng: &mut Rng) -> Option<(f64, Self::Move)>;

    /// Adds to its weight.
    fn raise(&mut self, violation: usize);

    /// Is told of each step, so that old weights can fade.
    fn age(&mut self);

    fn make(&mut self, chosen: Self::Move, rng: &mut Rng);

    /// Some constraint is violated.
    fn step(&mut self, rng: &mut Rng) {
        let sample = sample(self.violations(), Self::SAMPLE, rng);
        let best = best_move(self, sample.clone(), rng);
        if best.as_ref().is_none_or(|best| best.0 >= 0.0) {
            sample.for_each(|violation| self.raise(violation));
        }
        self.age();
        if let Some((_, chosen)) = best.filter(|best| best.0 <= 0.0 || rng.u32(..Self::UPHILL_ODDS) == 0) {
            self.make(chosen, rng);
        }
    }

    /// Makes the best move out of many violated constraints, even if that is worse, and leaves the weights alone.
    fn tabu_step(&mut self, rng: &mut Rng) {
        let best = best_move(self, sample(self.violations(), TABU_SAMPLE, rng), rng);
        self.age();
        best.into_iter().for_each(|(_, chosen)| self.make(chosen, rng));
    }
}

fn sample(count: usize, most: usize, rng: &mut Rng) -> impl Iterator<Item = usize> + Clone + use<> {
    let first = rng.usize(..count);
    (first..count).chain(0..first).take(most)
}

fn best_move<W: Weighted + ?Sized>(
    state: &mut W,
    sample: impl Iterator<Item = usize>,
    rng: &mut Rng,
) -> Option<(f64, W::Move)> {
    sample.filter_map(|violation| state.best_move(violation, rng)).min_by(|a, b| a.0.total_cmp(&b.0))
}
