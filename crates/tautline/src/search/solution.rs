use std::fmt;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

use crate::domain::{Assignment, BoolVar, IntVar, Lit};
use crate::presolve::Objective;

/// A value for every variable of a model. Cloning it is cheap.
///
/// `solution[x]` is the `i64` of an integer variable or view, and `solution[b]` the `bool` of a Boolean variable or
/// literal. As with a slice, indexing panics on a variable that is not there, one of another model or made after the
/// search; [`get`](Self::get) does not.
#[derive(Clone)]
pub struct Solution(Arc<Values>);

struct Values {
    values: Vec<i64>,
    owners: Arc<[u32]>,
    objective: Option<i64>,
    /// Indexing must return a reference, so the values of views that were asked for are kept here.
    of_views: Interned,
}

/// A set of numbers that only grows, as a trie on their low bits.
#[derive(Default)]
struct Interned(OnceLock<Box<(i64, [Interned; 4])>>);

impl Interned {
    fn intern(&self, value: i64) -> &i64 {
        let (mut set, mut path) = (self, value as u64);
        loop {
            let (held, children) = &**set.0.get_or_init(|| Box::new((value, Default::default())));
            if *held == value {
                return held;
            }
            (set, path) = (&children[(path & 3) as usize], path >> 2);
        }
    }
}

impl Solution {
    pub(crate) fn new(values: Vec<i64>, owners: Arc<[u32]>, objective: Option<i64>) -> Self {
        Self(Arc::new(Values { values, owners, objective, of_views: Interned::default() }))
    }

    /// The value of a variable or a view, or `None` if it is not of this solution's model.
    pub fn get(&self, var: impl Into<IntVar>) -> Option<i64> {
        let var = var.into();
        self.owns(var.index(), var.owner).then(|| self.assignment().value(var))
    }

    /// The values of several variables, in their order. It panics as indexing does.
    pub fn values(&self, vars: impl IntoIterator<Item = impl Into<IntVar>>) -> Vec<i64> {
        vars.into_iter().map(|var| self[var.into()]).collect()
    }

    /// The value of the model's objective, if it has one.
    pub fn objective(&self) -> Option<i64> {
        self.0.objective
    }

    pub(crate) fn assignment(&self) -> Assignment<'_> {
        Assignment::of_values(&self.0.values)
    }

    /// By the index of the variable.
    pub(crate) fn raw_values(&self) -> &[i64] {
        &self.0.values
    }

    /// The marks of the variables.
    pub(crate) fn owners(&self) -> &[u32] {
        &self.0.owners
    }

    /// The same values as a solution for another objective.
    pub(crate) fn with_objective(&self, objective: Option<Objective>) -> Self {
        let value = objective.map(|objective| objective.signed(self.assignment().value(objective.var)));
        Self::new(self.0.values.clone(), Arc::clone(&self.0.owners), value)
    }

    fn owns(&self, var: usize, owner: u32) -> bool {
        self.0.owners.get(var) == Some(&owner)
    }
}

impl Index<IntVar> for Solution {
    type Output = i64;

    #[track_caller]
    fn index(&self, var: IntVar) -> &i64 {
        assert!(self.owns(var.index(), var.owner), "{var:?} is not a variable of this solution's model");
        let plain = &self.0.values[var.index()];
        if var.image(*plain) == *plain { plain } else { self.0.of_views.intern(var.image(*plain)) }
    }
}

impl Index<Lit> for Solution {
    type Output = bool;

    #[track_caller]
    fn index(&self, lit: Lit) -> &bool {
        assert!(self.owns(lit.var(), lit.owner), "`{lit:?}` is not a literal of this solution's model");
        if self.assignment().is_true(lit) { &true } else { &false }
    }
}

impl Index<BoolVar> for Solution {
    type Output = bool;

    #[track_caller]
    fn index(&self, var: BoolVar) -> &bool {
        &self[var.lit()]
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution").field("objective", &self.0.objective).field("values", &&self.0.values[1..]).finish()
    }
}
