//! Moves a task to another place in the order of its machine.
//!
//! Wishes come from a critical path, so the task waits for the one before it. One of the two goes to the far end of their
//! block (Balas and Vazacopoulos 1998), or they trade places. Heads and tails rule out most moves before they are made.

use smallvec::SmallVec;

use super::Trial;
use crate::local::invariants::{Earliest, Formula, Invariants, NO_TASK, Operator, Sequence, Shape};
use crate::local::state::State;

/// A tail from which no path leads to the objective.
const NO_PATH: i64 = i64::MIN / 4;

/// Orders the tasks as their times are.
pub(super) fn start(invariants: &Invariants, number: usize, values: &mut [i64]) {
    let Sequence { next, previous, shape: Shape::Machine(starts) } = &invariants.sequences[number] else { return };
    let mut order: Vec<i64> = (0..starts.len() as i64).collect();
    order.sort_by_key(|&task| invariants.time_of(starts[task as usize]).map(|node| values[node]));
    for (place, &task) in order.iter().enumerate() {
        values[previous[task as usize] as usize] = place.checked_sub(1).map_or(NO_TASK, |place| order[place]);
        values[next[task as usize] as usize] = order.get(place + 1).copied().unwrap_or(NO_TASK);
    }
}

fn earliest(invariants: &Invariants, node: usize) -> Option<&Earliest> {
    if let Formula::Earliest(earliest) = &invariants.nodes[node].formula { Some(earliest) } else { None }
}

/// For each time, the longest path from it to the objective, if that is the latest of some times.
pub(super) struct Tails {
    /// The times that the objective is at least, each with what it adds.
    ends: Vec<(usize, i64)>,
    /// The times, latest first.
    order: Vec<u32>,
    /// By node: along any precedences, and along those that no order chooses.
    all: Vec<i64>,
    fixed: Vec<i64>,
    /// The version of the state that they are of.
    version: u64,
}

impl Tails {
    pub fn new(invariants: &Invariants) -> Option<Self> {
        let objective = invariants.objective.filter(|objective| objective.coefficient() == 1)?;
        let views = match &invariants.nodes[objective.index()].formula {
            Formula::Function(Operator::Greatest, args) => args.iter().map(|&arg| arg + objective.offset).collect(),
            _ => vec![objective],
        };
        let ends = views.iter().filter(|view| view.coefficient() == 1 && earliest(invariants, view.index()).is_some());
        let ends: Vec<_> = ends.map(|view| (view.index(), view.offset)).collect();
        let order =
            (0..invariants.nodes.len() as u32).filter(|&node| earliest(invariants, node as usize).is_some()).collect();
        let unknown = vec![NO_PATH; ends.first().map(|_| invariants.nodes.len())?];
        Some(Self { ends, order, all: unknown.clone(), fixed: unknown, version: u64::MAX })
    }

    fn update(&mut self, state: &mut State) {
        if std::mem::replace(&mut self.version, state.version()) == state.version() {
            return;
        }
        let (invariants, values) = (&*state.invariants, state.values());
        self.order.sort_by_key(|&node| std::cmp::Reverse(values[node as usize]));
        self.order.iter().for_each(|&node| (self.all[node as usize], self.fixed[node as usize]) = (NO_PATH, NO_PATH));
        self.ends.iter().for_each(|&(node, offset)| self.fixed[node] = self.fixed[node].max(offset));
        for node in self.order.iter().map(|&node| node as usize) {
            self.all[node] = self.all[node].max(self.fixed[node]);
            for (before, key) in earliest(invariants, node).into_iter().flat_map(|own| own.precedences(values)) {
                let (tail, from) = (self.all[node] + values[before.length as usize] + before.gap, before.from as usize);
                let known = if key == 0 { &mut self.fixed[from] } else { &mut self.all[from] };
                *known = tail.max(*known);
            }
        }
        state.spend(18 * self.order.len());
    }
}

/// The order of one machine as it is now.
struct Machine<'a> {
    invariants: &'a Invariants,
    values: &'a [i64],
    sequence: &'a Sequence,
    nodes: &'a [usize],
}

impl Machine<'_> {
    fn before(&self, task: i64) -> i64 {
        self.values[self.sequence.previous[task as usize] as usize]
    }

    fn after(&self, task: i64) -> i64 {
        self.values[self.sequence.next[task as usize] as usize]
    }

    fn head(&self, task: i64) -> i64 {
        self.values[self.nodes[task as usize]]
    }

    /// From the start of one task to that of the other, if that comes next.
    fn gap(&self, earlier: i64, later: i64) -> i64 {
        let choices =
            earliest(self.invariants, self.nodes[later as usize]).into_iter().flat_map(|own| &own.chosen_before);
        let own = choices
            .filter(|choice| choice.key == self.sequence.previous[later as usize])
            .map(|choice| choice.entries[earlier as usize + 1]);
        own.map(|before| self.values[before.length as usize] + before.gap).fold(NO_PATH, i64::max)
    }

    fn waits(&self, task: i64) -> bool {
        task != NO_TASK
            && self.before(task) != NO_TASK
            && self.head(self.before(task)) + self.gap(self.before(task), task) == self.head(task)
    }

    /// The longest path through these tasks in this order, between two that stay, if nothing else changed (Taillard 1994).
    fn estimate(&self, tails: &Tails, [left, right]: [i64; 2], tasks: &[i64]) -> i64 {
        let (mut last, mut head, mut longest) = (left, if left == NO_TASK { 0 } else { self.head(left) }, NO_PATH);
        for &task in tasks {
            let node = self.nodes[task as usize];
            let others = earliest(self.invariants, node).into_iter().flat_map(|own| own.precedences(self.values));
            let others = others
                .filter(|&(_, key)| key != self.sequence.previous[task as usize])
                .map(|(before, _)| before.end(self.values));
            let released = others.fold(self.invariants.nodes[node].bounds[0], i64::max);
            (last, head) = (task, if last == NO_TASK { released } else { released.max(head + self.gap(last, task)) });
            longest = longest.max(head + tails.fixed[node]);
        }
        if right == NO_TASK {
            longest
        } else {
            longest.max(head + self.gap(last, right) + tails.all[self.nodes[right as usize]])
        }
    }
}

/// `nodes` are the times of the machine's tasks.
pub(super) fn propose(trial: &mut Trial, number: usize, nodes: &[usize], mut tails: Option<&mut Tails>) {
    tails.iter_mut().for_each(|tails| tails.update(trial.state));
    let (invariants, values, later) = (&*trial.state.invariants, trial.state.values(), trial.focus as i64);
    let machine = Machine { invariants, values, sequence: &invariants.sequences[number], nodes };
    if machine.before(later) == NO_TASK {
        return;
    }
    let is_critical = |task: i64| {
        tails
            .as_ref()
            .is_none_or(|tails| machine.head(task) + tails.all[nodes[task as usize]] >= trial.state.objective())
    };
    let (mut tasks, is_far, goes_first) =
        (SmallVec::<[i64; 32]>::from_slice(&[machine.before(later), later]), trial.rng.u8(..8) > 0, trial.rng.bool());
    while is_far && goes_first && machine.waits(tasks[0]) {
        tasks.insert(0, machine.before(tasks[0]));
    }
    while let Some(next) = tasks
        .last()
        .map(|&last| machine.after(last))
        .filter(|&next| is_far && !goes_first && machine.waits(next) && is_critical(next))
    {
        tasks.push(next);
    }
    let ends = [machine.before(tasks[0]), machine.after(tasks[tasks.len() - 1])];
    // The task at the end of the block may as well come to this place.
    if goes_first == (trial.rng.u8(..4) > 0) {
        tasks.rotate_right(1)
    } else {
        tasks.rotate_left(1)
    }
    let rise = tails.map(|tails| machine.estimate(tails, ends, &tasks) - trial.state.objective());
    let Sequence { next, previous, .. } = machine.sequence;
    let mut changes = SmallVec::<[(u32, i64); 64]>::new();
    if rise.is_none_or(|rise| rise as f64 <= trial.allowance) {
        for (&a, &b) in [ends[0]].iter().chain(&tasks).zip(tasks.iter().chain(&[ends[1]])) {
            changes.extend(
                next.get(a as usize)
                    .map(|&input| (input, b))
                    .into_iter()
                    .chain(previous.get(b as usize).map(|&input| (input, a))),
            );
        }
    }
    trial.state.spend(40 * tasks.len());
    changes.into_iter().for_each(|(input, value)| trial.state.set(input as usize, value));
}
