//! Two permutations that undo each other.

use super::formula::exprs;
use crate::bits::ones;
use crate::constraints::{Constraint, Expr, all_of};
use crate::domain::{Assignment, IntVar, Reversibles};
use crate::propagate::{
    Change, Conflict, Context, Description, Priority, Propagator, Restatement, Setup, Statement, Substitution,
};

/// `forward[i] = j` exactly where `backward[j] = i`, with all values in `0..n`; false if the lengths differ.
///
/// Each such pair of statements is kept in step, in O(n/64) for each changed variable and O(1) for each removed value.
/// That is at least as strong as [`all_different`](crate::all_different) by value on both lists.
pub fn inverse(
    forward: impl IntoIterator<Item = impl Into<Expr>>,
    backward: impl IntoIterator<Item = impl Into<Expr>>,
) -> Constraint {
    let mut args = exprs(forward);
    let len = args.len();
    args.extend(exprs(backward));
    Constraint::global("inverse", args, move |_, vars| {
        if vars.len() != 2 * len {
            return Ok(Constraint::FALSE);
        }
        let inverse = Inverse { vars: vars.to_vec(), seen: Reversibles::default() };
        let in_range = all_of(vars.iter().flat_map(|var| [var.ge(0), var.lt(len as i64)]));
        Ok(in_range.and(inverse.clone()).with_negation(move || !Constraint::from(inverse.clone())))
    })
}

#[derive(Clone)]
struct Inverse {
    /// One list, then the other.
    vars: Vec<IntVar>,
    /// For each variable, words of the values whose removal has not been passed on.
    seen: Reversibles,
}

impl Inverse {
    /// A variable's place in its list, and the other list.
    #[inline]
    fn opposite(&self, index: usize) -> (i64, &[IntVar]) {
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        if index < forward.len() { (index as i64, backward) } else { ((index - forward.len()) as i64, forward) }
    }

    fn words(&self) -> usize {
        (self.vars.len() / 2).div_ceil(64)
    }
}

impl Propagator for Inverse {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        self.violation(values) == 0
    }

    fn violation(&self, values: &Assignment) -> u64 {
        let is_answered = |&(index, &var): &(usize, &IntVar)| {
            let (place, others) = self.opposite(index);
            let partner = usize::try_from(values.value(var)).ok().and_then(|value| others.get(value));
            partner.is_some_and(|&partner| values.value(partner) == place)
        };
        (self.vars.len() - self.vars.iter().enumerate().filter(is_answered).count()) as u64
    }

    fn describe(&self, description: &mut Description) {
        description.means_more();
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        [forward, backward].into_iter().for_each(|vars| description.implies(Statement::Spaced { vars, distance: 1 }));
    }

    fn restate(&self) -> Option<Restatement<'_>> {
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        Some(Restatement::Inverse(forward, backward))
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        let words = self.words();
        self.seen = setup.reversibles(self.vars.len() * words, -1);
        for (index, &var) in self.vars.iter().enumerate() {
            setup.set(self.seen.at((index + 1) * words - 1), (u64::MAX >> (64 * words - self.vars.len() / 2)) as i64);
            setup.track(var, Change::Domain, index);
        }
        setup.priority(Priority::Cheap);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let words = self.words();
        while let Some(index) = ctx.next_changed() {
            let (var, (place, others)) = (self.vars[index], self.opposite(index));
            if let Some(value) = ctx.value(var)
                && let Some(&partner) = others.get(value as usize)
            {
                ctx.post(partner.eq(place), var.eq(value))?;
            }
            for word in 0..words {
                let cell = self.seen.at(index * words + word);
                let seen = ctx.get(cell) as u64;
                let gone = seen & !ctx.bits(var, 64 * word as i64);
                if gone != 0 {
                    ctx.set(cell, (seen ^ gone) as i64);
                }
                for value in ones(gone).map(|bit| 64 * word + bit) {
                    ctx.post(others[value].ne(place), var.ne(value as i64))?;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Oracle;
    use crate::{Limits, Model};

    #[test]
    fn inverse_has_its_meaning() {
        Oracle::new().cases(80).check_meaning(|case| {
            let len = case.size(0..=3);
            let range = -i64::from(case.flip())..=(len as i64 - 1).max(0);
            let (forward, backward) = (case.vars(len..=len, range.clone()), case.vars(len..=len, range));
            (inverse(&forward, &backward), move |values: &Assignment| {
                (0..len).all(|i| {
                    (0..len).any(|j| values.value(forward[i]) == j as i64 && values.value(backward[j]) == i as i64)
                })
            })
        });
    }

    #[test]
    fn a_list_can_be_its_own_inverse() {
        let mut model = Model::new();
        let vars = model.int_vars(7, -5..=100);
        model.add(inverse(&vars, &vars));
        assert_eq!(model.solutions(Limits::none()).unwrap().count(), 232);
    }

    #[test]
    fn removals_cross_words() {
        let mut model = Model::new();
        let (forward, backward) = (model.int_vars(130, 0..=129), model.int_vars(130, 0..=129));
        model.add(inverse(&forward, &backward));
        let mut state = model.propagation(Limits::none()).unwrap();
        assert!(state.decide(forward[70].ge(128)).unwrap() && state.decide(backward[128].le(69)).unwrap());
        assert_eq!((state.value(backward[129]), state.contains(backward[64], 70)), (Some(70), false));
    }
}
