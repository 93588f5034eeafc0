use super::atoms::Atoms;
use super::holes::Holes;
use super::reversible::Cells;
use super::trail::{Event, Level, ROOT};
use super::{Atom, IntVar, Lit, MAX_VALUE, MIN_VALUE};
use crate::clock::{Clock, Interrupted};
use crate::error::Fault;

/// The current domains of all variables.
///
/// Propagators, branchers and [`Propagation`](crate::Propagation) all read domains through this type. A domain is never
/// empty: a change that would empty one is a conflict instead.
#[derive(Clone)]
pub struct Domains {
    /// The lower bound of each slot.
    pub(super) bounds: Vec<i64>,
    /// The same before any decision.
    pub(super) root_bounds: Vec<i64>,
    /// The event that set each slot's bound.
    pub(super) latest: Vec<u32>,
    pub(super) vars: Vec<Variable>,
    pub(super) owners: Vec<u32>,
    pub(super) holes: Holes,
    pub(super) atoms: Atoms,
    pub(super) cells: Cells,
    pub(super) trail: Vec<Event>,
    pub(super) levels: Vec<Level>,
    /// How many levels were ever opened, which gives each a number of its own.
    pub(super) levels_opened: u64,
    pub(super) root_changes: u64,
    /// Explanations that were given when their literal was posted.
    pub(super) stored: Vec<Lit>,
}

/// How a variable's values between its bounds are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Two adjacent values. The variable is its own atom.
    Boolean(Atom),
    /// No holes yet.
    Interval,
    /// A bitset, whose bit 0 is the value `base`.
    Dense { first_word: u32, first_cell: u32 },
    /// A sorted list of gaps.
    Sparse(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub base: i64,
    pub shape: Shape,
    /// The event `x = v`; meaningful while the variable is fixed.
    pub fixed_at: u32,
    /// Where its bound atoms are listed; 0, a list that stays empty, if it has none.
    pub ladder: u32,
}

impl Domains {
    /// Variable 0 is the constant 0, of which all constants are views.
    pub(crate) fn new() -> Self {
        let mut domains = Self {
            bounds: Vec::new(),
            root_bounds: Vec::new(),
            latest: Vec::new(),
            vars: Vec::new(),
            owners: Vec::new(),
            holes: Holes::default(),
            atoms: Atoms::new(),
            cells: Cells::default(),
            trail: vec![Event::SENTINEL],
            levels: Vec::new(),
            levels_opened: 0,
            root_changes: 0,
            stored: Vec::new(),
        };
        domains.add_var(0, 0, 0);
        domains
    }

    /// A copy of domains without decisions, which a limit can interrupt.
    pub(crate) fn copy(&self, clock: &mut Clock) -> Result<Self, Interrupted> {
        fn copy<T: Copy>(items: &[T], clock: &mut Clock) -> Result<Vec<T>, Interrupted> {
            let mut copied = Vec::with_capacity(items.len());
            for chunk in items.chunks(1 << 14) {
                clock.spend(size_of_val(chunk) as u64 / 32)?;
                copied.extend_from_slice(chunk);
            }
            Ok(copied)
        }
        debug_assert!(self.levels.is_empty());
        let Holes { words, cells, sparse } = &self.holes;
        Ok(Self {
            bounds: copy(&self.bounds, clock)?,
            root_bounds: copy(&self.root_bounds, clock)?,
            latest: copy(&self.latest, clock)?,
            vars: copy(&self.vars, clock)?,
            owners: copy(&self.owners, clock)?,
            holes: Holes {
                words: copy(words, clock)?,
                cells: copy(cells, clock)?,
                sparse: sparse.iter().map(|list| clock.spend(8).map(|()| list.clone())).collect::<Result<_, _>>()?,
            },
            atoms: self.atoms.clone(),
            cells: self.cells.clone(),
            trail: self.trail.clone(),
            levels: Vec::new(),
            stored: self.stored.clone(),
            ..*self
        })
    }

    /// `low ≤ high`, both in the supported range.
    pub(crate) fn add_var(&mut self, low: i64, high: i64, owner: u32) -> IntVar {
        let var = self.vars.len();
        let shape = if high - low == 1 {
            Shape::Boolean(self.atoms.create_boolean(Lit::bound(2 * var as u32, high)))
        } else {
            Shape::Interval
        };
        self.bounds.extend([low, -high]);
        self.root_bounds.extend([low, -high]);
        self.latest.extend([ROOT, ROOT]);
        self.vars.push(Variable { base: low, shape, fixed_at: ROOT, ladder: 0 });
        self.owners.push(owner);
        IntVar::plain(var, owner)
    }

    /// Counts the constant too.
    #[inline]
    pub(crate) fn var_count(&self) -> usize {
        self.vars.len()
    }

    pub(crate) fn var(&self, index: usize) -> IntVar {
        IntVar::plain(index, self.owners[index])
    }

    pub(crate) fn owners(&self) -> &[u32] {
        &self.owners
    }

    #[inline]
    pub(crate) fn is_boolean(&self, var: usize) -> bool {
        matches!(self.vars[var].shape, Shape::Boolean(_))
    }

    pub(crate) fn check_owner(&self, var: usize, owner: u32) -> Result<(), Fault> {
        match self.owners.get(var) {
            _ if owner == IntVar::OVERFLOWED => Err(Fault::Range),
            Some(&known) if known == owner => Ok(()),
            _ if owner == IntVar::COMPARED => Err(Fault::Invalid(
                "`==` and `!=` only tell whether two handles are the same variable; to constrain their values write \
                 `x.eq(y)` or `x.ne(y)`, and for Boolean variables `a.iff(b)` or `a.xor(b)`"
                    .to_owned(),
            )),
            _ => Err(Fault::ForeignVariable),
        }
    }

    pub(crate) fn check_lit(&self, lit: Lit) -> Result<(), Fault> {
        self.check_owner(lit.var(), lit.owner)
    }

    /// Checks that a view is ours and that all its values are in the supported range.
    pub(crate) fn check_view(&self, var: IntVar) -> Result<(), Fault> {
        self.check_owner(var.index(), var.owner)?;
        let scaled = |bound: i64| i128::from(var.scale) * i128::from(bound);
        let ends = [scaled(self.slot_bound(var.slot)), -scaled(self.slot_bound(var.slot ^ 1))];
        let fits = |end: i128| {
            i64::try_from(end).is_ok()
                && (i128::from(MIN_VALUE)..=i128::from(MAX_VALUE)).contains(&(end + i128::from(var.offset)))
        };
        if ends.into_iter().all(fits) { Ok(()) } else { Err(Fault::Range) }
    }
}
