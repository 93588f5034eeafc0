use std::ops::Deref;

use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Cause, Domains, IntVar, Lit};
use crate::error::Error;
use crate::propagate::{Engine, Halt, Singleton};
use crate::search::Limits;

/// Propagation without search, as a configurator or a teacher uses it. It reads as the current [`Domains`].
///
/// ```
/// use tautline::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.int_var(1..=5), model.int_var(1..=5));
/// model.add(x.lt(y));
///
/// let mut state = model.propagation(Limits::none())?;
/// assert_eq!(state.ub(x), 4);
/// assert!(state.decide(y.le(2))?);
/// assert_eq!(state.value(x), Some(1));
/// state.undo();
/// assert_eq!(state.size(x), 4);
/// # Ok::<(), tautline::Error>(())
/// ```
pub struct Propagation {
    engine: Engine,
    limits: Limits,
    /// The depth at which propagation failed, if it has.
    failed_at: Option<usize>,
}

impl Propagation {
    pub(super) fn new(flat: &Flat, limits: Limits) -> Result<Self, Error> {
        let (engine, consistent) = flat.engine(false, true, &mut Clock::new(limits.signal()))?;
        let mut this = Self { engine, limits, failed_at: (!consistent).then_some(0) };
        this.step(Engine::propagate)?;
        Ok(this)
    }

    /// Whether propagation has met no conflict. After one, the domains mean nothing until it is undone. Propagation alone
    /// does not prove that a solution exists.
    pub fn is_consistent(&self) -> bool {
        self.failed_at.is_none()
    }

    /// The number of decisions in force.
    pub fn depth(&self) -> usize {
        self.level()
    }

    /// Makes `lit` true and propagates. Says whether that is consistent; [`undo`](Self::undo) takes it back either way.
    /// If a limit is reached first, the decision is undone and the error is [`Error::Interrupted`].
    #[track_caller]
    pub fn decide(&mut self, lit: impl Into<Lit>) -> Result<bool, Error> {
        let lit = lit.into();
        self.check_lit(lit).map_err(|fault| fault.at("a decision"))?;
        self.engine.domains.open_level();
        let result = self.step(|engine| {
            engine.domains.post(lit, Cause::Decision)?;
            engine.propagate()
        });
        if result.is_err() {
            self.undo();
        }
        result
    }

    /// Removes the values of `vars` whose assignment makes propagation fail. Says whether the rest is consistent. It counts
    /// as a decision, which [`undo`](Self::undo) takes back.
    pub fn make_singleton_consistent(
        &mut self,
        vars: impl IntoIterator<Item = impl Into<IntVar>>,
        strength: Singleton,
    ) -> Result<bool, Error> {
        let vars: Vec<IntVar> = vars.into_iter().map(Into::into).collect();
        vars.iter().try_for_each(|&var| self.check_view(var)).map_err(|fault| fault.at("the variables to probe"))?;
        let depth = self.depth();
        self.engine.domains.open_level();
        let result = self.step(|engine| engine.make_singleton_consistent(&vars, strength));
        if result.is_err() {
            self.engine.backtrack(depth, |_| {});
        }
        result
    }

    /// Takes back the last decision, and says whether there was one.
    pub fn undo(&mut self) -> bool {
        let Some(depth) = self.depth().checked_sub(1) else { return false };
        self.engine.backtrack(depth, |_| {});
        self.failed_at = self.failed_at.filter(|&failed_at| failed_at <= depth);
        true
    }

    fn step(&mut self, work: impl FnOnce(&mut Engine) -> Result<(), Halt>) -> Result<bool, Error> {
        if self.is_consistent() {
            self.engine.clock = Clock::new(self.limits.signal());
            match work(&mut self.engine) {
                Ok(()) => {}
                Err(Halt::Conflict(_)) => self.failed_at = Some(self.depth()),
                Err(Halt::Interrupted | Halt::Overgrown) => return Err(Error::Interrupted),
                Err(Halt::Broken(error)) => return Err(*error),
            }
        }
        Ok(self.is_consistent())
    }
}

impl Deref for Propagation {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        &self.engine.domains
    }
}
