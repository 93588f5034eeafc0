//! Half-reification (Feydy, Somogyi and Stuckey 2011).
//!
//! Of `b ↔ c` only `b → c` is needed if nobody sees `b` and no other constraint can suffer from its being true: any
//! solution of the half becomes one of the whole by raising `b`. Dropping the other half frees what `c` is made of in turn.

use tautline_io::Result;

use super::item::{Body, Item, Link, Relation, Test};
use super::switches::Switches;
use crate::poll::Poll;
use crate::syntax::{Goal, Instance, Var};

/// Each pass sees through at least one more level of connectives.
const MAX_PASSES: usize = 12;

/// Drops the halves of reified constraints that no solution depends on.
pub(super) fn halve(instance: &Instance, switches: &Switches, items: &mut [Item], poll: &Poll) -> Result<()> {
    let mut objections = Objections { switches, counts: vec![[0; 2]; switches.len()] };
    items.iter().try_for_each(|item| poll.step(item.size).map(|()| objections.count(item, 1)))?;
    objections.pin_visible(instance, poll)?;

    let reified = poll.collect((0..items.len()).rev().filter(|&index| items[index].link == Link::Equivalent))?;
    let mut whole = reified.clone();
    for _ in 0..MAX_PASSES {
        let before = whole.len();
        for index in std::mem::take(&mut whole) {
            poll.step(items[index].size)?;
            if !objections.try_halving(&mut items[index]) {
                whole.push(index);
            }
        }
        if whole.len() == before {
            break;
        }
    }
    // A dropped half may always come back. A test with both becomes a literal, which costs nothing.
    poll.each(reified, |index| {
        if matches!(items[index].body, Body::Test(_)) {
            items[index].link = Link::Equivalent;
        }
    })
}

struct Objections<'a> {
    switches: &'a Switches,
    /// For each root, the number of places where its fall, and its rise, could spoil a solution.
    counts: Vec<[i64; 2]>,
}

impl Objections<'_> {
    fn pin_visible(&mut self, instance: &Instance, poll: &Poll) -> Result<()> {
        let mut pin = |var| self.pin(var, 1);
        let own = instance.variables.iter().enumerate().filter(|(_, variable)| !variable.introduced);
        poll.each(own, |(var, _)| pin(var))?;
        let outputs = instance.outputs.iter().flat_map(|output| output.value.elements());
        poll.each(outputs.chain(&instance.search), |value| value.for_each_var(&mut pin))?;
        if let Goal::Minimize(objective) | Goal::Maximize(objective) = &instance.goal {
            objective.for_each_var(&mut pin);
        }
        Ok(())
    }

    fn try_halving(&mut self, item: &mut Item) -> bool {
        let Some(rises) = self.switches.direction(item.condition) else { return false };
        // The item itself objects once each way.
        let counts = self.counts[item.condition.var];
        let link = match (counts[usize::from(rises)], counts[usize::from(!rises)]) {
            (1, _) => Link::Implies,
            (_, 1) => Link::ImpliedBy,
            _ => return false,
        };
        self.count(item, -1);
        item.link = link;
        self.count(item, 1);
        true
    }

    /// Adds or takes back the objections of an item.
    fn count(&mut self, item: &Item, step: i64) {
        for (condition, holds) in item.link.halves(item.condition) {
            let signed = |test: Test| if holds { test } else { !test };
            self.rely_on(!condition, step);
            match &item.body {
                Body::Absorbed => {}
                Body::Test(test) => self.rely_on(signed(*test), step),
                Body::Any(tests) | Body::All(tests) => tests.iter().for_each(|&test| self.rely_on(signed(test), step)),
                Body::Linear(linear) => {
                    for &(weight, var) in &linear.terms {
                        match if holds { linear.relation } else { !linear.relation } {
                            Relation::AtMost => self.counts[var][usize::from(weight > 0)] += step,
                            Relation::Above => self.counts[var][usize::from(weight < 0)] += step,
                            Relation::Equal | Relation::NotEqual => self.pin(var, step),
                        }
                    }
                }
                Body::Member(var, _) => self.pin(*var, step),
                Body::Global(_) => {
                    let args = &item.call.args[..item.arity];
                    args.iter().for_each(|arg| arg.for_each_var(&mut |var| self.pin(var, step)));
                }
            }
        }
    }

    /// Objects to the test becoming false.
    fn rely_on(&mut self, test: Test, step: i64) {
        if let Some(rises) = self.switches.direction(test) {
            self.counts[test.var][usize::from(!rises)] += step;
        }
    }

    fn pin(&mut self, var: Var, step: i64) {
        self.counts[self.switches.view(var).root].iter_mut().for_each(|count| *count += step);
    }
}
