use std::ops::Deref;

use super::Explanation;
use super::agenda::Entry;
use crate::clock::Clock;
use crate::domain::{Assignment, BoolVar, Cause, Domains, Failure, Lit, PackedCause, Reversible};

/// The tag of a lazy cause that the engine explains by the scope's domains.
pub(super) const SCOPE_TAG: u32 = u32::MAX;

/// The end of a propagator's run: its constraint cannot hold, or a limit is reached. Pass it on with `?`.
#[derive(Debug)]
pub struct Conflict(());

impl Conflict {
    pub(crate) fn new() -> Self {
        Self(())
    }
}

/// What a propagator works with while it runs. It reads as the current [`Domains`].
pub struct Context<'a> {
    pub(super) domains: &'a mut Domains,
    pub(super) entry: &'a mut Entry,
    pub(super) reported: &'a mut [bool],
    pub(super) scopes: &'a [u32],
    pub(super) scratch: &'a mut Vec<Lit>,
    pub(super) clock: &'a mut Clock,
    pub(super) id: u32,
    /// The constraint's condition is open, so only a failure counts.
    pub(super) checking: bool,
    pub(super) explaining: bool,
    /// Bounds have long been moving without coming to rest.
    pub(crate) is_creeping: bool,
    pub(super) failure: Option<Failure>,
}

impl Context<'_> {
    /// Makes `lit` true, or fails if it is false.
    ///
    /// The reason is made of literals that are true now and that, with the constraint, imply `lit`: one [`Lit`], an array
    /// or a slice of them, [`because`], [`Lazy`] or [`Scope`]. Fewer and weaker literals teach the search more.
    #[inline(always)]
    pub fn post(&mut self, lit: impl Into<Lit>, reason: impl Reason) -> Result<(), Conflict> {
        let lit = lit.into();
        if self.domains.is_true(lit) || self.checking {
            return Ok(());
        }
        let cause = self.cause(lit, reason);
        if self.domains.is_false(lit) {
            return self.stop(lit, cause);
        }
        self.domains.apply(lit, cause);
        Ok(())
    }

    /// Reports that the constraint cannot hold, for a reason as in [`post`](Self::post). It always returns `Err`.
    #[inline]
    pub fn fail(&mut self, reason: impl Reason) -> Result<(), Conflict> {
        let cause = self.cause(Lit::FALSE, reason);
        self.stop(Lit::FALSE, cause)
    }

    #[inline(always)]
    fn cause(&mut self, lit: Lit, reason: impl Reason) -> PackedCause {
        if self.explaining { reason.record(self, lit).0 } else { Cause::Axiom.into() }
    }

    fn stop(&mut self, lit: Lit, cause: PackedCause) -> Result<(), Conflict> {
        self.failure.get_or_insert(Failure { lit, cause });
        Err(Conflict(()))
    }

    /// Changes a reversible integer. [`Domains::get`] reads it.
    #[inline]
    pub fn set(&mut self, cell: Reversible, value: i64) {
        self.domains.set_cell(cell, value);
    }

    /// Takes the tag of a [tracked](crate::Setup::track) variable that changed since the last run.
    ///
    /// When the constraint comes into force every tag is given. Tags that a run leaves are dropped, and backtracking gives
    /// none: it returns to a state that the propagator has seen. Changes made in this run are given in the next.
    #[inline]
    pub fn next_changed(&mut self) -> Option<usize> {
        let tag = self.entry.changed.pop()?;
        self.reported[tag as usize] = false;
        Some((tag - self.entry.tags.start) as usize)
    }

    /// Counts `ticks` of about 10 ns each, and returns `Err` once a limit is reached. A run is charged one pass over its
    /// scope anyway; a propagator that can take much longer calls this in its loops.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Conflict> {
        self.clock.spend(ticks).map_err(|_| Conflict(()))
    }

    /// Whether reasons are used. They are not with learning off or before the first decision, so what serves only them
    /// can be skipped.
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.explaining
    }

    /// The values of the scope, if all of it is fixed.
    pub fn fixed_scope(&self) -> Option<Assignment<'_>> {
        let scope = &self.scopes[self.entry.scope.start as usize..self.entry.scope.end as usize];
        scope.iter().rev().all(|&var| self.is_fixed(self.var(var as usize))).then(|| self.assignment())
    }

    /// The literal that each explanation needs beside the propagator's own.
    #[inline]
    fn condition(&self) -> Lit {
        if self.checking { Lit::TRUE } else { self.entry.guard }
    }
}

impl Deref for Context<'_> {
    type Target = Domains;

    #[inline(always)]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

/// A reason once recorded. It cannot be made outside the crate, which seals [`Reason`].
pub struct Recorded(PackedCause);

/// Why a literal is posted: see [`Context::post`].
pub trait Reason {
    #[doc(hidden)]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded;
}

impl Reason for &[Lit] {
    #[inline]
    fn record(self, ctx: &mut Context, _: Lit) -> Recorded {
        let condition = ctx.condition();
        Recorded(ctx.domains.store(self, condition))
    }
}

impl Reason for &Vec<Lit> {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        self.as_slice().record(ctx, lit)
    }
}

impl<const N: usize> Reason for [Lit; N] {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        self.as_slice().record(ctx, lit)
    }
}

impl Reason for Lit {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        [self].record(ctx, lit)
    }
}

impl Reason for BoolVar {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        self.lit().record(ctx, lit)
    }
}

/// A reason that [`Propagator::explain`](crate::Propagator::explain) gives from this tag, if a conflict ever needs it.
/// The tag is below `u32::MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Lazy(pub u32);

impl Reason for Lazy {
    #[inline]
    fn record(self, ctx: &mut Context, _: Lit) -> Recorded {
        let (propagator, tag) = (ctx.id, self.0);
        Recorded(if ctx.checking { Cause::Refuted { propagator, tag } } else { Cause::Lazy { propagator, tag } }.into())
    }
}

/// The reason that is always right: the domains of the whole scope as they are now, the pruned variable's own included.
#[derive(Clone, Copy, Debug)]
pub struct Scope;

impl Reason for Scope {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        Lazy(SCOPE_TAG).record(ctx, lit)
    }
}

struct Because<F>(F);

/// A reason that `build` writes at once, but only if the literal is new and reasons are used.
#[inline]
pub fn because(build: impl FnOnce(&mut Explanation)) -> impl Reason {
    Because(build)
}

impl<F: FnOnce(&mut Explanation)> Reason for Because<F> {
    #[inline]
    fn record(self, ctx: &mut Context, lit: Lit) -> Recorded {
        ctx.scratch.clear();
        self.0(&mut Explanation::new(ctx.domains, lit, ctx.domains.now(), ctx.scratch));
        let condition = ctx.condition();
        Recorded(ctx.domains.store(ctx.scratch, condition))
    }
}
