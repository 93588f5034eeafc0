//! Removes each node and arc that would close a cycle with what is present.

use std::mem::take;
use std::sync::Arc;

use super::Digraph;
use super::reach::{Reach, Step, Steps};
use crate::domain::{Assignment, BoolVar, IntVar};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Propagator, Setup, Statement, because};

struct ArcLists {
    stated: Digraph,
    nodes: usize,
    /// The variables of the nodes, then of the optional arcs.
    items: Vec<BoolVar>,
    /// The two ends of each optional arc.
    ends: Vec<[usize; 2]>,
    forward: Steps,
    backward: Steps,
}

impl ArcLists {
    /// The optional arcs with their ends.
    fn optional_arcs(&self) -> impl Iterator<Item = (BoolVar, [usize; 2])> {
        self.items[self.nodes..].iter().copied().zip(self.ends.iter().copied())
    }

    /// A node on a cycle of present items, in linear time.
    fn node_on_cycle(&self, is_true: impl Fn(BoolVar) -> bool) -> Option<usize> {
        let present: Vec<bool> = self.items.iter().map(|&item| is_true(item)).collect();
        let binds = |step: &&Step| present[step.to()] && step.item().is_none_or(|item| present[item]);
        let count = |node: usize| if present[node] { self.backward.at(node).iter().filter(binds).count() } else { 0 };
        let mut entering: Vec<usize> = (0..self.nodes).map(count).collect();
        let mut sources: Vec<usize> = (0..self.nodes).filter(|&node| present[node] && entering[node] == 0).collect();
        while let Some(source) = sources.pop() {
            for step in self.forward.at(source).iter().filter(binds) {
                entering[step.to()] -= 1;
                sources.extend((entering[step.to()] == 0).then_some(step.to()));
            }
        }
        // Each node that is left has a predecessor that is left, so a walk backwards comes round.
        let mut node = entering.iter().position(|&count| count > 0)?;
        let mut visited = vec![false; self.nodes];
        while !std::mem::replace(&mut visited[node], true) {
            node = self.backward.at(node).iter().filter(binds).find(|step| entering[step.to()] > 0)?.to();
        }
        Some(node)
    }
}

#[derive(Clone)]
pub(super) struct Acyclic {
    graph: Arc<ArcLists>,
    ahead: Reach,
    behind: Reach,
    /// The items that have become present since the last run.
    arrivals: Vec<usize>,
}

impl Acyclic {
    pub fn new(graph: &Digraph) -> Self {
        let nodes = graph.nodes.len();
        let optional = graph.optional_arcs.iter().zip(nodes..).map(|(&(from, to, _), item)| (from, to, Some(item)));
        let arcs = optional.chain(graph.arcs.iter().map(|&(from, to)| (from, to, None)));
        let graph = ArcLists {
            stated: graph.clone(),
            nodes,
            items: graph.items().collect(),
            ends: graph.optional_arcs.iter().map(|&(from, to, _)| [from, to]).collect(),
            forward: Steps::of_arcs(nodes, arcs.clone()),
            backward: Steps::of_arcs(nodes, arcs.map(|(from, to, item)| (to, from, item))),
        };
        Self { graph: Arc::new(graph), ahead: Reach::default(), behind: Reach::default(), arrivals: Vec::new() }
    }

    /// A present arc has its ends, and an absent node has no arcs.
    fn tie_arcs_to_ends(&self, ctx: &mut Context, item: usize) -> Result<(), Conflict> {
        let ArcLists { nodes, items, ends, forward, backward, .. } = &*self.graph;
        if item >= *nodes && ctx.is_true(items[item]) {
            ends[item - nodes].into_iter().try_for_each(|end| ctx.post(items[end], items[item]))?;
        } else if item < *nodes && ctx.is_false(items[item]) {
            let mut arcs = forward.optional_at(item).chain(backward.optional_at(item));
            arcs.try_for_each(|(_, arc)| ctx.post(!items[arc], !items[item]))?;
        }
        Ok(())
    }

    /// Makes `node` absent if it is on a cycle of present items.
    fn examine_node(&mut self, ctx: &mut Context, node: usize) -> Result<(), Conflict> {
        let ArcLists { items, forward, .. } = &*self.graph;
        if self.ahead.explore(forward, items, ctx, node) {
            ctx.post(!items[node], because(|why| self.ahead.explain_cycle(items, why)))?;
        }
        ctx.spend(take(&mut self.ahead.ticks))
    }

    fn refuse_cycles(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let ArcLists { items, forward, .. } = &*self.graph;
        let Some(node) = self.graph.node_on_cycle(|item| ctx.is_true(item)) else { return Ok(()) };
        self.ahead.explore(forward, items, ctx, node);
        ctx.fail(because(|why| {
            why.push(items[node]);
            self.ahead.explain_cycle(items, why);
        }))
    }

    /// Filters from scratch, with one search for each open item.
    fn examine_open_items(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.refuse_cycles(ctx)?;
        let graph = self.graph.clone();
        for (node, present) in graph.items[..graph.nodes].iter().enumerate() {
            if !ctx.is_fixed(present.as_int()) {
                self.examine_node(ctx, node)?;
            }
        }
        for (present, [from, to]) in graph.optional_arcs() {
            if !ctx.is_fixed(present.as_int()) {
                self.ahead.explore(&graph.forward, &graph.items, ctx, to);
                if self.ahead.has(from) {
                    ctx.post(!present, because(|why| self.ahead.explain_path(&graph.items, from, why)))?;
                }
                ctx.spend(take(&mut self.ahead.ticks))?;
            }
        }
        Ok(())
    }

    /// Filters what would close a cycle through an item that has become present.
    fn examine_arrival(&mut self, ctx: &mut Context, item: usize) -> Result<(), Conflict> {
        let Self { graph, ahead, behind, .. } = self;
        let ArcLists { nodes, items, ends, forward, backward, .. } = &**graph;
        let [tail, head] = item.checked_sub(*nodes).map_or([item; 2], |arc| ends[arc]);
        if ahead.explore(forward, items, ctx, head) {
            return ctx.post(!items[item], because(|why| ahead.explain_cycle(items, why)));
        }
        if item >= *nodes && ahead.has(tail) {
            return ctx.post(!items[item], because(|why| ahead.explain_path(items, tail, why)));
        }
        behind.explore(backward, items, ctx, tail);
        let explain = |first: usize, last: usize, why: &mut Explanation| {
            behind.explain_path(items, first, why);
            why.push(items[item]);
            ahead.explain_path(items, last, why);
        };
        for &last in &ahead.reached {
            if behind.has(last) && !ctx.is_fixed(items[last].as_int()) {
                ctx.post(!items[last], because(|why| explain(last, last, why)))?;
            }
            for (first, arc) in forward.optional_at(last).filter(|&(first, _)| behind.has(first)) {
                ctx.post(!items[arc], because(|why| explain(first, last, why)))?;
            }
        }
        ctx.spend(take(&mut ahead.ticks) + take(&mut behind.ticks))
    }
}

impl Propagator for Acyclic {
    fn scope(&self) -> Vec<IntVar> {
        self.graph.items.iter().map(|item| item.as_int()).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let has_ends = |ends: [usize; 2]| ends.into_iter().all(|end| values.is_true(self.graph.items[end]));
        self.graph.optional_arcs().all(|(present, ends)| !values.is_true(present) || has_ends(ends))
            && self.graph.node_on_cycle(|item| values.is_true(item)).is_none()
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Acyclic(&self.graph.stated));
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.graph.items.iter().enumerate().for_each(|(tag, item)| setup.track(item.as_int(), Change::Fixed, tag));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.arrivals.clear();
        let mut changed = 0;
        while let Some(item) = ctx.next_changed() {
            self.tie_arcs_to_ends(ctx, item)?;
            self.arrivals.extend(ctx.is_true(self.graph.items[item]).then_some(item));
            changed += 1;
        }
        // At the start, and when a whole solution is set at once, searching from each open item is the shorter way.
        let open = || self.graph.items.iter().filter(|item| !ctx.is_fixed(item.as_int())).count();
        if changed == self.graph.items.len() || self.arrivals.len() > 8 && self.arrivals.len() > open() / 2 {
            return self.examine_open_items(ctx);
        }
        (0..self.arrivals.len()).try_for_each(|at| self.examine_arrival(ctx, self.arrivals[at]))
    }

    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        for (present, ends) in self.graph.optional_arcs() {
            for end in ends.map(|end| self.graph.items[end]) {
                if ctx.is_true(present) && ctx.is_false(end) {
                    return ctx.fail([present.lit(), !end.lit()]);
                }
            }
        }
        self.refuse_cycles(ctx)
    }
}
