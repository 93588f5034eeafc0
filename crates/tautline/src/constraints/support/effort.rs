use crate::propagate::Context;

/// Fruitless runs that a run which prunes pays for.
const REWARD: i32 = 4;
const MAX_CREDIT: i32 = 256;
/// Without credit, one call in this many runs.
const SAMPLING: i32 = 32;

/// How often a costly propagator runs, where a cheap one beside it already keeps the answers right.
#[derive(Clone, Copy)]
pub struct Effort {
    adaptive: bool,
    /// Runs left; below zero, calls to skip.
    credit: i32,
}

impl Effort {
    /// On every call.
    pub fn full() -> Self {
        Self { adaptive: false, credit: 0 }
    }

    /// Always at the root, and below it while enough of the runs prune. Never while bounds creep, since it may be the cause.
    pub fn adaptive() -> Self {
        Self { adaptive: true, credit: MAX_CREDIT }
    }

    /// Whether to skip this call.
    #[inline]
    pub fn skips(&mut self, ctx: &Context) -> bool {
        if !self.adaptive || ctx.is_creeping || ctx.level() == 0 {
            return self.adaptive && ctx.is_creeping;
        }
        let resting = self.credit < 0;
        self.credit = if resting { self.credit + 1 } else { self.credit };
        resting
    }

    /// Takes note of a run.
    #[inline]
    pub fn record(&mut self, pruned: bool) {
        self.credit = match self.credit {
            credit if pruned => (credit.max(0) + REWARD).min(MAX_CREDIT),
            ..=0 => 1 - SAMPLING,
            credit => credit - 1,
        };
    }
}
