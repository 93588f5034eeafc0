//! All that a search needs of a model.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::optimize::RootLp;
use super::{Solution, Strategy};
use crate::clock::{Clock, Interrupted};
use crate::constraints::formula::Flat;
use crate::domain::{Assignment, Cause, Domains, IntVar, Lit};
use crate::error::Error;
use crate::local::{self, Invariants};
use crate::presolve::{self, Objective, Postsolve, Presolved, Reductions, Request, Structure};

/// A model as the user stated it.
#[derive(Clone, Copy)]
pub(crate) struct Stated<'a> {
    pub flat: &'a Flat,
    pub objective: Option<Objective>,
    pub hints: &'a [(IntVar, i64)],
    pub strategy: &'a Strategy,
}

impl<'a> Stated<'a> {
    /// The strategy for any solution. Workers serve the objective that they were made for.
    pub fn without_objective(&self) -> Cow<'a, Strategy> {
        match self.objective.filter(|_| !self.strategy.workers.is_empty()) {
            Some(_) => Cow::Owned(Strategy { workers: Vec::new(), ..self.strategy.clone() }),
            None => Cow::Borrowed(self.strategy),
        }
    }
}

/// A model to search: the stated one, or what presolve made of it. Variables have the same numbers in both.
pub(crate) struct Problem<'a> {
    pub stated: Stated<'a>,
    pub flat: Cow<'a, Flat>,
    pub structure: Structure,
    /// Switches on constraints that leave out symmetric solutions.
    pub symmetry_switch: Option<Lit>,
    /// The linear relaxation at the root, once a search has strengthened it.
    pub root_lp: Mutex<Option<Arc<RootLp>>>,
    invariants: OnceLock<Option<Arc<Invariants>>>,
    postsolve: Option<Postsolve>,
    /// Empty unless the strategy names a neighbourhood.
    stand_ins: Vec<u32>,
    owners: Arc<[u32]>,
    /// The last solution that was extended to the variables that presolve made.
    extended: Mutex<Option<Solution>>,
}

impl<'a> Problem<'a> {
    pub fn new(stated: Stated<'a>, clock: &mut Clock) -> Result<Self, Interrupted> {
        Self::of(stated, Cow::Borrowed(stated.flat), clock)
    }

    /// Without its structure, for a search that has started already.
    pub fn unread(stated: Stated<'a>) -> Self {
        Self::with_structure(stated, Cow::Borrowed(stated.flat), Structure::default())
    }

    fn of(stated: Stated<'a>, flat: Cow<'a, Flat>, clock: &mut Clock) -> Result<Self, Interrupted> {
        let structure = Structure::of(&flat, stated.objective.map(|objective| objective.var), clock)?;
        Ok(Self::with_structure(stated, flat, structure))
    }

    fn with_structure(stated: Stated<'a>, flat: Cow<'a, Flat>, structure: Structure) -> Self {
        let owners = stated.flat.domains.owners().into();
        Self {
            stated,
            flat,
            structure,
            symmetry_switch: None,
            root_lp: Mutex::new(None),
            invariants: OnceLock::new(),
            postsolve: None,
            stand_ins: Vec::new(),
            owners,
            extended: Mutex::new(None),
        }
    }

    /// `None` if presolve gains nothing in about `budget` ticks. With `enumerated`, which says what variables do not tell
    /// solutions apart, it keeps every solution.
    pub fn presolved(
        stated: Stated<'a>,
        enumerated: Option<&[bool]>,
        budget: u64,
        clock: &mut Clock,
        reductions: &mut Reductions,
    ) -> Result<Option<Self>, Interrupted> {
        let request = Request {
            flat: stated.flat,
            objective: stated.objective.map(|objective| objective.var),
            hidden: enumerated.unwrap_or(&stated.flat.hidden),
            named: stated.strategy.named(&stated.flat.hidden),
            has_branchers: !stated.strategy.branchers.is_empty(),
            keeps_all_solutions: enumerated.is_some(),
            budget,
        };
        let Some(Presolved { flat, postsolve, symmetry_switch }) = presolve::presolve(request, clock, reductions)?
        else {
            return Ok(None);
        };
        let stand_ins =
            if stated.strategy.neighborhood.is_empty() { Vec::new() } else { postsolve.stand_ins(flat.hidden.len()) };
        Ok(Some(Self {
            postsolve: Some(postsolve),
            stand_ins,
            symmetry_switch,
            ..Self::of(stated, Cow::Owned(flat), clock)?
        }))
    }

    pub fn objective(&self) -> Option<Objective> {
        self.stated.objective
    }

    pub fn root_lp(&self) -> Option<Arc<RootLp>> {
        self.root_lp.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The domains with the named constraints switched on, and those against symmetry off.
    pub fn switched_domains(&self) -> Domains {
        let mut domains = self.flat.domains.clone();
        let switches =
            self.flat.selectors.iter().map(|selector| selector.0).chain(self.symmetry_switch.map(|lit| !lit));
        switches.for_each(|switch| _ = domains.post(switch, Cause::Axiom));
        domains
    }

    /// The model for local search, unless it is too large. The first thread to ask makes it for all.
    pub fn invariants(&self, clock: &mut Clock) -> Option<Arc<Invariants>> {
        let make = || {
            let (objective, searched) =
                (self.objective().map(|own| own.var), &self.strategy().moved().collect::<Vec<_>>());
            let request = local::Request {
                flat: &self.flat,
                domains: self.switched_domains(),
                objective,
                searched,
                is_wanted: &|_| true,
            };
            Invariants::new(request, clock).map(Arc::new)
        };
        self.invariants.get_or_init(make).clone()
    }

    /// A value for each variable: its hint, or else its lowest.
    pub fn hinted_values(&self) -> Vec<i64> {
        let domains = &self.flat.domains;
        let mut values: Vec<i64> = (0..domains.var_count()).map(|var| domains.lb(domains.var(var))).collect();
        for (var, value) in self.hints().into_iter().filter(|&(var, value)| domains.contains(var, value)) {
            values[var.index()] = var.preimage(value).unwrap_or(values[var.index()]);
        }
        values
    }

    pub fn is_presolved(&self) -> bool {
        self.postsolve.is_some()
    }

    pub fn strategy(&self) -> &'a Strategy {
        self.stated.strategy
    }

    /// The variable of which presolve made this one a view, or else itself.
    pub fn stand_in(&self, var: IntVar) -> IntVar {
        self.stand_ins.get(var.index()).map_or(var, |&other| self.flat.domains.var(other as usize))
    }

    /// The latest hint of each variable that is still open, in the order given.
    pub fn hints(&self) -> Vec<(IntVar, i64)> {
        let mut is_hinted = vec![false; if self.stated.hints.is_empty() { 0 } else { self.owners.len() }];
        let is_wanted = |(var, _): &(IntVar, i64)| {
            let is_left = self.postsolve.is_none() || !self.flat.domains.is_fixed(*var);
            !std::mem::replace(&mut is_hinted[var.index()], true) && is_left
        };
        let mut hints: Vec<_> = self.stated.hints.iter().rev().copied().filter(is_wanted).collect();
        hints.reverse();
        hints
    }

    /// The solution of the stated model behind a value for each variable of this one. Adds its work to `ticks`.
    pub fn solution(&self, mut values: Vec<i64>, ticks: &mut u64) -> Result<Solution, Error> {
        if let Some(postsolve) = &self.postsolve {
            *ticks += 2 * (postsolve.restore(&mut values) + self.stated.flat.size());
            values.truncate(self.owners.len());
            if let Some(vars) = self.stated.flat.violation(&Assignment::of_values(&values)) {
                let cause =
                    format!("presolve relied on the descriptions, and a solution breaks a constraint on {vars:?}");
                return Err(Error::contract("a propagator", cause));
            }
        }
        let objective =
            self.objective().map(|objective| objective.signed(Assignment::of_values(&values).value(objective.var)));
        Ok(Solution::new(values, self.owners.clone(), objective))
    }

    /// A solution of the stated model, with a value for each variable that presolve made too. Those only guide the search.
    pub fn extend(&self, solution: Solution) -> Solution {
        let domains = &self.flat.domains;
        let Some(postsolve) = self.postsolve.as_ref().filter(|_| domains.var_count() > self.owners.len()) else {
            return solution;
        };
        let mut last = self.extended.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| last.objective() != solution.objective());
        let extended = last.get_or_insert_with(|| {
            let mut values = solution.raw_values().to_vec();
            values.extend((values.len()..domains.var_count()).map(|var| domains.lb(domains.var(var))));
            postsolve.derive(&mut values, self.owners.len());
            Solution::new(values, domains.owners().into(), solution.objective())
        });
        extended.clone()
    }
}
