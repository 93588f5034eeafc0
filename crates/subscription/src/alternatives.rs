//! The next best plans, by Lawler's partition of the solutions.

use std::collections::BTreeMap;

use tautline::{Limits, Status};
use tautline_io::Error as InputError;

use crate::check::kept_items;
use crate::selection::{Obstacle, Selection};
use crate::{Compiled, Error, Instance, Method, Plan};

/// Another way to relax a subscription.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternative {
    /// The weight that it keeps.
    pub objective: i64,
    /// Its sequence.
    pub plan: Plan,
}

/// The result of [`alternatives`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alternatives {
    /// Best first. No plan that is left out is better than one of these.
    pub list: Vec<Alternative>,
    /// False if a limit cut the list short.
    pub complete: bool,
}

/// The `count` best plans other than `plan`, or all if there are fewer.
///
/// Plans differ in which features and precedences they keep, not only in order. Only those count to which nothing can be
/// added, so each one keeps something that `plan` and each other alternative drop. The limits cover the whole list.
///
/// # Errors
/// If `plan` is not valid for `instance`.
pub fn alternatives(instance: &Instance, plan: &Plan, count: usize, limits: Limits) -> Result<Alternatives, Error> {
    let kept = kept_items(instance, plan)
        .map_err(|violations| InputError::invalid(format!("the plan is not valid: {}", violations[0])))?;
    let mut found = Alternatives { list: Vec::new(), complete: count == 0 };
    let limits = limits.started();
    let Some(compiled) = Compiled::new(instance, Method::Acyclic, false, &limits) else { return Ok(found) };
    let mut ranking = Ranking { compiled, limits, queue: BTreeMap::new(), entries: 0 };
    if count > 0
        && let Search::Best(optimum, _) = ranking.search(&[], -1)?
    {
        ranking.push(optimum, Entry::Rest { decided: Vec::new(), dropped: dropped_items(&kept, &[]) });
        found.complete = ranking.list(count, &mut found.list)?;
    }
    Ok(found)
}

/// Items that must be kept (true) or dropped (false).
type Decided = Vec<(usize, bool)>;

enum Entry {
    /// A plan that is ready for the list.
    Plan(Plan),
    /// The plans under `decided` that keep one of `dropped`.
    Rest { decided: Decided, dropped: Vec<usize> },
}

enum Search<'a> {
    Best(i64, Selection<'a>),
    Nothing,
    Stopped,
}

struct Ranking<'a> {
    compiled: Compiled<'a>,
    limits: Limits,

    /// By weight or bound. At equal weight plans come out first, and older entries before newer ones.
    queue: BTreeMap<(i64, bool, i64), Entry>,
    entries: i64,
}

impl<'a> Ranking<'a> {
    fn push(&mut self, weight: i64, entry: Entry) {
        self.entries += 1;
        self.queue.insert((weight, matches!(entry, Entry::Plan(_)), -self.entries), entry);
    }

    /// Fills `list`. False if a limit stopped it.
    fn list(&mut self, count: usize, list: &mut Vec<Alternative>) -> Result<bool, Error> {
        while list.len() < count
            && let Some(((weight, ..), entry)) = self.queue.pop_last()
        {
            let (mut decided, mut dropped) = match entry {
                Entry::Rest { decided, dropped } => (decided, dropped),
                Entry::Plan(plan) => {
                    list.push(Alternative { objective: weight, plan });
                    continue;
                }
            };
            let Some(item) = dropped.pop() else { continue };
            let with_item = [&decided[..], &[(item, true)]].concat();
            decided.push((item, false));
            self.push(weight, Entry::Rest { decided, dropped });
            // Once enough plans wait in the queue, only one that beats the last of them matters.
            let mut waiting = self.queue.keys().rev().filter(|&&(_, is_plan, _)| is_plan);
            let to_beat = waiting.nth(count - list.len() - 1).map_or(-1, |&(weight, ..)| weight);
            match self.search(&with_item, to_beat)? {
                Search::Best(weight, selection) => self.queue_best(weight, selection, with_item),
                Search::Nothing => {}
                Search::Stopped => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Queues the best plan under `decided` unless it has room for more, and the other plans under `decided`.
    fn queue_best(&mut self, weight: i64, mut selection: Selection, decided: Decided) {
        selection.fill(|item, weight| weight == 0 && !decided.contains(&(item, false)));
        let mut barred = decided.iter().filter(|&&(_, kept)| !kept);
        if barred.all(|&(item, _)| !matches!(selection.obstacle(item), Obstacle::None))
            && let Ok(order) = selection.order()
        {
            self.push(weight, Entry::Plan(Plan::of(self.compiled.instance, &order)));
        }
        let dropped = dropped_items(&selection.kept, &decided);
        self.push(weight, Entry::Rest { decided, dropped });
    }

    fn search(&mut self, decided: &[(usize, bool)], to_beat: i64) -> Result<Search<'a>, Error> {
        let mut model = self.compiled.model.clone();
        for &(item, kept) in decided {
            model.add(if kept { self.compiled.kept[item] } else { !self.compiled.kept[item] });
        }
        model.add(self.compiled.weight().gt(to_beat));
        let outcome = model.solve(self.limits.clone())?;
        self.limits = self.limits.after(outcome.stats());
        Ok(match (outcome.status(), outcome.solution(), outcome.objective()) {
            (Status::Optimal, Some(best), Some(weight)) => Search::Best(weight, self.compiled.selection(best)),
            (Status::Infeasible, ..) => Search::Nothing,
            _ => Search::Stopped,
        })
    }
}

/// The items that are neither kept nor decided, last first.
fn dropped_items(kept: &[bool], decided: &[(usize, bool)]) -> Vec<usize> {
    let mut settled = kept.to_vec();
    decided.iter().for_each(|&(item, _)| settled[item] = true);
    (0..kept.len()).rev().filter(|&item| !settled[item]).collect()
}
