//! The search for a low span as a member of the portfolio.

use std::sync::{Arc, OnceLock};

use crate::domain::IntVar;
use crate::local::spacing::{Cells, SpanSearch};
use crate::search::{Team, Turn, Worker};

/// The search's units of work in one tick.
const WORK_PER_TICK: u64 = 10;
/// The work between two looks at the limits.
const SLICE: u64 = 50_000;
/// After so many proposals in a row that the engine refuses, the search cannot see what matters, and gives up.
const MOST_REFUSALS: u32 = 30;

pub(super) struct Spacing {
    cells: Arc<Cells>,
    search: SpanSearch,
    /// The objective of the last solution that was looked at.
    seen: Option<i64>,
    refusals: u32,
}

impl Spacing {
    /// The first thread to come reads the `cells` for all. `None` if the model has none.
    pub fn new(cells: &OnceLock<Option<Arc<Cells>>>, highest: &[IntVar], team: &mut Team) -> Option<Self> {
        let (problem, mut clock) = (Arc::clone(&team.problem), team.shared.clock());
        let read = || Cells::read(&problem.flat, problem.switched_domains(), highest, &mut clock).map(Arc::new);
        let cells = cells.get_or_init(read).clone();
        let search = cells.clone().map(|cells| SpanSearch::new(cells, team.seed(), &mut clock));
        team.spend(clock.ticks);
        Some(Self { cells: cells?, search: search?, seen: None, refusals: 0 })
    }

    /// After a refusal the search goes back to the team's best solution, whatever it has itself.
    fn follow(&mut self, team: &Team, is_refused: bool) {
        let best = team.best();
        let objective = best.as_ref().and_then(|best| best.objective());
        if std::mem::replace(&mut self.seen, objective) != objective || is_refused {
            let values = best.iter().flat_map(|best| self.cells.vars().iter().map(|&var| best.assignment().value(var)));
            self.search.adopt(values, is_refused);
        }
    }
}

impl Worker for Spacing {
    fn run(&mut self, team: &mut Team) -> Turn {
        self.follow(team, false);
        let mut has_improved = false;
        while let Some((work, is_better)) = self.search.advance(SLICE, &mut || team.stopped()) {
            has_improved |= is_better;
            if !team.spend(work / WORK_PER_TICK) || has_improved && self.seen.is_none() {
                break;
            }
        }
        if has_improved {
            let before = team.shared.gap().0;
            team.propose(self.cells.vars().iter().copied().zip(self.search.best()));
            let is_refused =
                team.shared.gap().0 == before && team.best().and_then(|best| best.objective()) == self.seen;
            self.refusals = if is_refused { self.refusals + 1 } else { 0 };
            self.follow(team, is_refused);
        }
        if self.refusals < MOST_REFUSALS { Turn::Continue } else { Turn::Finished }
    }
}
