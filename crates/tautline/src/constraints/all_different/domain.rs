//! Domain consistency (Régin 1994), on rows of bits.
//!
//! Each variable is matched to a value, and leads to the variables that are matched to its other values. A strongly
//! connected component that leads nowhere else is a Hall set, whose values leave all other variables. Fixed variables are
//! left to the value propagator, which runs first.

use super::value::are_distinct;
use crate::bits::ones;
use crate::constraints::support::{Effort, Journal, push_within};
use crate::domain::{Assignment, IntVar};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Statement, Substitution,
};

const NOBODY: u32 = u32::MAX;
/// Values are numbered by their distance from the least while that takes at most so many bits more than one a variable.
const SPARE_WIDTH: i64 = 512;

#[derive(Clone, Copy)]
struct Node {
    index: u32,
    size: u32,
    /// The number of its matched value.
    value: u32,
    /// The node from which a search came.
    parent: u32,
    /// Its place in `stack`, or `NOBODY` if the search has not met it.
    place: u32,
}

#[derive(Clone, Default)]
struct ValueGraph {
    /// The open variables. Only the first `small` have few enough values to be in a Hall set.
    nodes: Vec<Node>,
    small: usize,
    /// Value number `k` is `base + k` if `listed` is empty, else `listed[k]`.
    base: i64,
    listed: Vec<i64>,
    words: usize,
    /// The domain of each node.
    rows: Vec<u64>,
    /// For each node, the values that its part of the search tree can take, and those that it is matched to.
    reached: Vec<u64>,
    owned: Vec<u64>,
    /// The node that is matched to each value.
    owners: Vec<u32>,
    /// Values that the search in hand has not met.
    fresh: Vec<u64>,
    /// Values of the Hall sets found so far.
    spent: Vec<u64>,
    stack: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct HallSets {
    vars: Vec<IntVar>,
    effort: Effort,
    /// The last matching. Backtracking leaves it valid.
    matched: Vec<i64>,
    graph: ValueGraph,
    with_size: Vec<u32>,
    /// Each note is a set of variables that had only the values noted with them.
    journal: Journal<(u32, i64)>,
    hall_values: Vec<i64>,
}

fn refill<T: Clone>(list: &mut Vec<T>, len: usize, value: T) {
    list.clear();
    list.resize(len, value);
}

impl ValueGraph {
    #[inline(always)]
    fn value(&self, number: usize) -> i64 {
        if self.listed.is_empty() { self.base + number as i64 } else { self.listed[number] }
    }

    /// The number of a value that a small node has.
    #[inline(always)]
    fn number(&self, value: i64) -> usize {
        if self.listed.is_empty() { (value - self.base) as usize } else { self.listed.partition_point(|&v| v < value) }
    }

    fn read_domains(&mut self, ctx: &Context, vars: &[IntVar]) {
        let small = || self.nodes[..self.small].iter().map(|node| vars[node.index as usize]);
        let (low, high) =
            small().fold((i64::MAX, i64::MIN), |(low, high), var| (low.min(ctx.lb(var)), high.max(ctx.ub(var))));
        self.listed.clear();
        self.rows.clear();
        if high - low < SPARE_WIDTH + vars.len() as i64 {
            (self.base, self.words) = (low, (high - low) as usize / 64 + 1);
            for node in &self.nodes {
                let var = vars[node.index as usize];
                self.rows.extend((0..self.words).map(|word| ctx.bits(var, low + 64 * word as i64)));
            }
            return;
        }
        self.listed.extend(small().flat_map(|var| ctx.values(var)));
        self.listed.sort_unstable();
        self.listed.dedup();
        self.words = self.listed.len().div_ceil(64);
        // The rows of large nodes are full: posting finds out which values they have.
        self.rows.resize(self.small * self.words, 0);
        self.rows.resize(self.nodes.len() * self.words, u64::MAX);
        for node in 0..self.small {
            for value in ctx.values(vars[self.nodes[node].index as usize]) {
                let number = self.number(value);
                self.rows[node * self.words + number / 64] |= 1 << (number % 64);
            }
        }
    }

    /// Matches `root` along a shortest augmenting path. If there is none, `stack` holds nodes with too few values.
    fn augment(&mut self, root: u32) -> bool {
        refill(&mut self.fresh, self.words, u64::MAX);
        refill(&mut self.stack, 1, root);
        let mut next = 0;
        while let Some(&node) = self.stack.get(next) {
            next += 1;
            for word in 0..self.words {
                let met = self.rows[node as usize * self.words + word] & self.fresh[word];
                self.fresh[word] ^= met;
                for number in ones(met).map(|bit| 64 * word + bit) {
                    let owner = self.owners[number];
                    if owner == NOBODY {
                        self.shift(node, number as u32);
                        return true;
                    }
                    self.nodes[owner as usize].parent = node;
                    self.stack.push(owner);
                }
            }
        }
        false
    }

    /// Gives `value` to `node`, the value that it had to its parent, and so on to the unmatched root.
    fn shift(&mut self, mut node: u32, mut value: u32) {
        while value != NOBODY {
            self.owners[value as usize] = node;
            let entry = &mut self.nodes[node as usize];
            (value, entry.value, node) = (entry.value, value, entry.parent);
        }
    }

    #[inline(always)]
    fn enter(&mut self, node: usize, parent: u32, words: usize) {
        let entry = &mut self.nodes[node];
        (entry.parent, entry.place) = (parent, self.stack.len() as u32);
        self.stack.push(node as u32);
        let (word, bit) = (entry.value as usize / 64, 1 << (entry.value % 64));
        self.fresh[word] ^= bit;
        self.owned[node * words + word] = bit;
    }

    /// The variables on the stack from `place` on, each with a value, so that all their matched values occur.
    fn members(&self, place: usize) -> impl Iterator<Item = (u32, i64)> {
        let last = self.stack.last().map_or(0, |&node| self.nodes[node as usize].value);
        let nodes = self.stack[place..].iter().map(|&node| self.nodes[node as usize]);
        nodes.map(move |node| (node.index, self.value(if node.value == NOBODY { last } else { node.value } as usize)))
    }
}

impl HallSets {
    pub fn new(vars: Vec<IntVar>, effort: Effort) -> Self {
        let (matched, graph, with_size, journal, hall_values) = Default::default();
        Self { vars, effort, matched, graph, with_size, journal, hall_values }
    }

    /// Lists the open variables. A Hall set of `k` needs `k` variables of at most `k` values, and prunes only if some
    /// variable is outside it.
    fn select(&mut self, ctx: &Context) {
        let (nodes, most) = (&mut self.graph.nodes, self.vars.len());
        nodes.clear();
        refill(&mut self.with_size, most + 1, 0);
        for (&var, index) in self.vars.iter().zip(0..).filter(|(var, _)| !ctx.is_fixed(**var)) {
            let size = ctx.size(var).min(most as u64) as u32;
            self.with_size[size as usize] += 1;
            nodes.push(Node { index, size, value: NOBODY, parent: NOBODY, place: NOBODY });
        }
        let (mut count, mut limit) = (0, 0);
        for size in 2..nodes.len() as u32 {
            count += self.with_size[size as usize];
            limit = if count >= size { size } else { limit };
        }
        self.graph.small = 0;
        for place in 0..nodes.len() {
            if nodes[place].size <= limit {
                nodes.swap(place, self.graph.small);
                self.graph.small += 1;
            }
        }
    }

    fn repair_matching(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let graph = &mut self.graph;
        refill(&mut graph.owners, 64 * graph.words, NOBODY);
        for node in 0..graph.small {
            let index = graph.nodes[node].index as usize;
            if ctx.contains(self.vars[index], self.matched[index]) {
                let number = graph.number(self.matched[index]);
                if graph.owners[number] == NOBODY {
                    (graph.owners[number], graph.nodes[node].value) = (node as u32, number as u32);
                }
            }
        }
        for node in 0..graph.small {
            if graph.nodes[node].value == NOBODY {
                if !graph.augment(node as u32) {
                    let reason = self.journal.note(ctx, graph.members(0));
                    return ctx.fail(reason);
                }
                ctx.spend((graph.stack.len() * graph.words) as u64)?;
            }
        }
        for node in &graph.nodes[..graph.small] {
            self.matched[node.index as usize] = graph.value(node.value as usize);
        }
        Ok(())
    }

    /// Searches depth first. A subtree that reaches only its own values and spent ones is a Hall set.
    #[inline(always)]
    fn find_hall_sets(&mut self, ctx: &mut Context, words: usize) -> Result<bool, Conflict> {
        let graph = &mut self.graph;
        graph.stack.clear();
        graph.reached.clear();
        graph.reached.extend(&graph.rows[..graph.small * words]);
        refill(&mut graph.owned, graph.small * words, 0);
        refill(&mut graph.spent, words, 0);
        refill(&mut graph.fresh, words, 0);
        graph.nodes[..graph.small]
            .iter()
            .for_each(|node| graph.fresh[node.value as usize / 64] |= 1 << (node.value % 64));
        let mut pruned = false;
        for root in 0..self.graph.small {
            if self.graph.nodes[root].place != NOBODY {
                continue;
            }
            self.graph.enter(root, NOBODY, words);
            let mut node = root;
            while node != NOBODY as usize {
                let (graph, row) = (&mut self.graph, node * words);
                let unmet = |word: usize| Some(64 * word + ones(graph.rows[row + word] & graph.fresh[word]).next()?);
                if let Some(number) = (0..words).find_map(unmet) {
                    let child = graph.owners[number] as usize;
                    graph.enter(child, node as u32, words);
                    node = child;
                    continue;
                }
                let parent = graph.nodes[node].parent as usize;
                if (0..words).all(|word| graph.reached[row + word] & !graph.owned[row + word] & !graph.spent[word] == 0)
                {
                    pruned |= self.reserve_values(ctx, node, words)?;
                } else if node != root {
                    for word in 0..words {
                        graph.reached[parent * words + word] |= graph.reached[row + word];
                        graph.owned[parent * words + word] |= graph.owned[row + word];
                    }
                }
                node = parent;
            }
        }
        Ok(pruned)
    }

    /// Removes the values of the Hall set under `root` from all other variables.
    #[inline(always)]
    fn reserve_values(&mut self, ctx: &mut Context, root: usize, words: usize) -> Result<bool, Conflict> {
        let graph = &mut self.graph;
        let place = graph.nodes[root].place as usize;
        graph.stack[place..].iter().for_each(|&member| graph.rows[member as usize * words..][..words].fill(0));
        let mut reason = None;
        for word in 0..words {
            let reserved = graph.owned[root * words + word];
            graph.spent[word] |= reserved;
            for (node, entry) in graph.nodes.iter().enumerate().take_while(|_| reserved != 0) {
                for bit in ones(graph.rows[node * words + word] & reserved) {
                    let (var, value) = (self.vars[entry.index as usize], graph.value(64 * word + bit));
                    if ctx.contains(var, value) {
                        let reason = *reason.get_or_insert_with(|| self.journal.note(ctx, graph.members(place)));
                        ctx.post(var.ne(value), reason)?;
                    }
                }
            }
        }
        graph.stack.truncate(place);
        Ok(reason.is_some())
    }

    fn filter(&mut self, ctx: &mut Context) -> Result<bool, Conflict> {
        self.select(ctx);
        if self.graph.small == 0 {
            return Ok(false);
        }
        self.graph.read_domains(ctx, &self.vars);
        ctx.spend(3 * self.graph.rows.len() as u64)?;
        self.repair_matching(ctx)?;
        // The usual case of one word gets a copy without inner loops.
        match self.graph.words {
            1 => self.find_hall_sets(ctx, 1),
            words => self.find_hall_sets(ctx, words),
        }
    }
}

impl Propagator for HallSets {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        are_distinct(&self.vars, values)
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Spaced { vars: &self.vars, distance: 1 });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.vars)
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.matched = self.vars.iter().map(|&var| setup.lb(var)).collect();
        self.journal = Journal::new(setup);
        self.vars.iter().for_each(|&var| setup.watch(var, Change::Domain));
        setup.priority(Priority::Costly);
        setup.idempotent();
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.effort.skips(ctx) {
            return Ok(());
        }
        let outcome = self.filter(ctx);
        self.effort.record(!matches!(outcome, Ok(false)));
        outcome.map(drop)
    }

    fn check(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let members = self.journal.read(tag);
        self.hall_values.clear();
        self.hall_values.extend(members.iter().map(|&(_, value)| value));
        self.hall_values.sort_unstable();
        self.hall_values.dedup();
        members.iter().for_each(|&(index, _)| push_within(why, self.vars[index as usize], &self.hall_values));
    }
}
