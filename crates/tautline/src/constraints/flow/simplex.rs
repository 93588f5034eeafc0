//! The network simplex method, which makes a feasible flow cheapest and is quick again after a change of costs.

use super::FlowError;
use super::meter::Meter;
use super::network::Topology;
use super::residual::Amounts;

const NONE: usize = usize::MAX;

/// A node of the spanning tree.
#[derive(Clone, Copy, Debug)]
struct Branch {
    parent: usize,
    /// The way up to the parent; none for the root's children, which hang on artificial arcs without cost or flow.
    way: usize,
    depth: usize,
    first_child: usize,
    previous: usize,
    next: usize,
}

/// A strongly feasible basis: every way up has room, which rules out cycling. Arcs outside it may have any flow.
#[derive(Clone, Debug)]
pub(super) struct Simplex {
    /// The last node is an artificial root.
    tree: Vec<Branch>,
    potentials: Vec<i64>,
    next_arc: usize,
    stack: Vec<usize>,
    /// Nodes of the tree visited since this was last taken.
    work: u64,
}

impl Simplex {
    pub fn new(nodes: usize) -> Self {
        let alone = Branch { parent: NONE, way: NONE, depth: 0, first_child: NONE, previous: NONE, next: NONE };
        let mut simplex = Self {
            tree: vec![alone; nodes + 1],
            potentials: vec![0; nodes + 1],
            next_arc: 0,
            stack: Vec::new(),
            work: 0,
        };
        (0..nodes).for_each(|node| simplex.attach(node, nodes, NONE));
        simplex
    }

    /// It stops only between two pivots, where the flow and the basis are valid.
    pub fn minimize(
        &mut self,
        graph: &Topology,
        amounts: &mut Amounts,
        costs: &[i64],
        meter: &mut Meter,
    ) -> Result<(), FlowError> {
        let root = graph.nodes();
        for node in 0..root {
            if self.tree[node].way != NONE && amounts.room(self.tree[node].way) == 0 {
                self.detach(node);
                self.attach(node, root, NONE);
            }
        }
        self.reprice(root, costs);
        while let Some(way) = self.entering_way(graph, amounts, costs, meter)? {
            self.pivot(graph, amounts, costs, way);
        }
        Ok(())
    }

    /// The way of most negative reduced cost in the next block of arcs that has one.
    fn entering_way(
        &mut self,
        graph: &Topology,
        amounts: &Amounts,
        costs: &[i64],
        meter: &mut Meter,
    ) -> Result<Option<usize>, FlowError> {
        let (arcs, mut seen) = (graph.arcs(), 0);
        let block = arcs.isqrt().max(16);
        let mut best = (0, None);
        while seen < arcs && best.1.is_none() {
            let (start, end) = (self.next_arc, (self.next_arc + block).min(arcs));
            meter.spend(1 + (end - start) as u64 / 4 + std::mem::take(&mut self.work) / 2)?;
            for (arc, cost) in (start..end).zip(&costs[start..end]) {
                let reduced = cost + self.potentials[graph.origin(2 * arc)] - self.potentials[graph.target(2 * arc)];
                let way = 2 * arc + usize::from(reduced > 0);
                if reduced.abs() * i64::from(amounts.room(way) > 0) > best.0 {
                    best = (reduced.abs(), Some(way));
                }
            }
            seen += end - start;
            self.next_arc = end % arcs;
        }
        Ok(best.1)
    }

    /// Pushes flow down the tree to the origin of `way`, along it, and up again. The last way to fill leaves the tree.
    fn pivot(&mut self, graph: &Topology, amounts: &mut Amounts, costs: &[i64], way: usize) {
        let (origin, target) = (graph.origin(way), graph.target(way));
        let (mut down, mut up) = (origin, target);
        let (mut tightest_down, mut tightest_up) = ((i64::MAX, NONE), (i64::MAX, NONE));
        while down != up {
            self.work += 1;
            if self.tree[down].depth >= self.tree[up].depth {
                let Branch { way, parent, .. } = self.tree[down];
                let room = if way == NONE { 0 } else { amounts.room(way ^ 1) };
                if room < tightest_down.0 {
                    tightest_down = (room, down);
                }
                down = parent;
            } else {
                let Branch { way, parent, .. } = self.tree[up];
                if way != NONE && amounts.room(way) <= tightest_up.0 {
                    tightest_up = (amounts.room(way), up);
                }
                up = parent;
            }
        }
        let (apex, room) = (up, amounts.room(way));
        let amount = room.min(tightest_down.0).min(tightest_up.0);
        if amount > 0 {
            amounts.flow[way / 2] = amounts.pushed(way, amount);
            for (mut node, turn) in [(origin, 1), (target, 0)] {
                while node != apex {
                    let Branch { way, parent, .. } = self.tree[node];
                    amounts.flow[way / 2] = amounts.pushed(way ^ turn, amount);
                    node = parent;
                }
            }
        }
        if tightest_up.0 == amount {
            self.rehang(target, tightest_up.1, origin, way ^ 1, costs);
        } else if room > amount {
            self.rehang(origin, tightest_down.1, target, way, costs);
        }
    }

    /// Cuts the tree above `top`, and hangs that part from `parent` by its node `start` and `way`.
    fn rehang(&mut self, start: usize, top: usize, mut parent: usize, mut way: usize, costs: &[i64]) {
        let mut node = start;
        loop {
            let before = self.tree[node];
            self.detach(node);
            self.attach(node, parent, way);
            if node == top {
                break;
            }
            (node, parent, way) = (before.parent, node, before.way ^ 1);
        }
        self.reprice(start, costs);
    }

    /// Sets the depths and potentials from `top` down, so that the tree's arcs have no reduced cost.
    fn reprice(&mut self, top: usize, costs: &[i64]) {
        self.stack.push(top);
        while let Some(node) = self.stack.pop() {
            self.work += 1;
            let Branch { parent, way, first_child: mut child, .. } = self.tree[node];
            if parent != NONE {
                let cost = if way == NONE { 0 } else { costs[way / 2] * if way & 1 == 0 { 1 } else { -1 } };
                self.potentials[node] = self.potentials[parent] - cost;
                self.tree[node].depth = self.tree[parent].depth + 1;
            }
            while child != NONE {
                self.stack.push(child);
                child = self.tree[child].next;
            }
        }
    }

    fn detach(&mut self, node: usize) {
        let Branch { parent, previous, next, .. } = self.tree[node];
        if previous == NONE {
            self.tree[parent].first_child = next
        } else {
            self.tree[previous].next = next
        }
        if next != NONE {
            self.tree[next].previous = previous;
        }
    }

    fn attach(&mut self, node: usize, parent: usize, way: usize) {
        let next = std::mem::replace(&mut self.tree[parent].first_child, node);
        self.tree[node] = Branch { parent, way, previous: NONE, next, ..self.tree[node] };
        if next != NONE {
            self.tree[next].previous = node;
        }
    }
}
