//! The local search as a member of the engine's portfolio.

use std::sync::Arc;

use tautline::{IntVar, Team, Turn, Worker};

use crate::network::Network;
use crate::search::SpanSearch;

/// The search's units of work in one of the engine's ticks.
const WORK_PER_TICK: u64 = 10;
/// The work between two looks at the limits.
const SLICE: u64 = 50_000;

#[derive(Clone)]
pub(crate) struct SpanWorker {
    search: SpanSearch,
    network: Arc<Network>,
    calls: Arc<[IntVar]>,
    /// The widest span that is worth proposing.
    wanted: i64,
}

impl SpanWorker {
    pub fn new(search: SpanSearch, network: Arc<Network>, calls: Arc<[IntVar]>, ceiling: i64) -> Self {
        Self { search, network, calls, wanted: ceiling }
    }

    pub fn seeded(mut self, seed: u64) -> Self {
        self.search.seed(seed);
        self
    }

    /// Takes over the team's best plan if it is better.
    fn follow(&mut self, team: &Team) {
        let Some((highest, best)) = team.best().and_then(|best| Some((best.objective()?, best))) else { return };
        self.wanted = highest - 1;
        if highest < self.search.best_span() as i64 {
            self.search.adopt(self.calls.iter().map(|&call| best[call] as usize - 1).collect());
        }
    }

    /// Proposes the search's best plan if the team has none as good. Returns `false` if the model refuses it.
    fn share(&mut self, team: &mut Team) -> bool {
        self.follow(team);
        let span = self.search.best_span() as i64;
        if span > self.wanted {
            return true;
        }
        let mut frequencies = self.search.best().to_vec();
        (0..self.network.cell_count()).for_each(|cell| frequencies[self.network.calls(cell)].sort_unstable());
        team.propose(self.calls.iter().zip(frequencies).map(|(&call, frequency)| (call, frequency as i64 + 1)));
        self.follow(team);
        span > self.wanted
    }
}

impl Worker for SpanWorker {
    fn run(&mut self, team: &mut Team) -> Turn {
        // A refusal means constraints that this search does not know, so the complete search gets its time.
        if !self.share(team) {
            return Turn::Finished;
        }
        while !self.search.is_optimal()
            && let Some(work) = self.search.advance(SLICE, &mut || team.stopped())
            && team.spend(work / WORK_PER_TICK)
        {}
        if self.share(team) && !self.search.is_optimal() { Turn::Continue } else { Turn::Finished }
    }
}
