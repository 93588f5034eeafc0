//! Paths of fixed successors.

use super::is_one_cycle;
use crate::constraints::support::Journal;
use crate::domain::{Assignment, IntVar, Lit};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Propagator, Setup, Statement, Substitution,
};

const NONE: usize = usize::MAX;

/// A path of so many fixed edges, and a node off it that must be visited.
#[derive(Clone, Copy, Default)]
struct Note {
    first: usize,
    edges: usize,
    needed: Option<usize>,
}

/// A path may not close while a node off it must be visited, and a closed one leaves all other nodes out.
#[derive(Clone)]
pub(super) struct Chains {
    successors: Vec<IntVar>,
    /// Each node's fixed successor, if that is another node.
    next: Vec<usize>,
    has_predecessor: Vec<bool>,
    /// The first node of the path that each node is on.
    path_of: Vec<usize>,
    journal: Journal<Note>,
}

impl Chains {
    pub fn new(successors: &[IntVar]) -> Self {
        Self {
            successors: successors.to_vec(),
            next: Vec::new(),
            has_predecessor: Vec::new(),
            path_of: Vec::new(),
            journal: Journal::default(),
        }
    }

    /// The literal that a node is on the cycle.
    fn visited(&self, node: usize) -> Lit {
        self.successors[node].ne(node as i64)
    }

    /// Reads the fixed successors. If two are the same it gives up, and leaves the failure to `all_different`.
    fn load(&mut self, ctx: &Context) -> bool {
        let count = self.successors.len();
        self.next.clear();
        self.has_predecessor.clear();
        self.has_predecessor.resize(count, false);
        self.path_of.clear();
        self.path_of.resize(count, NONE);
        for (node, &successor) in self.successors.iter().enumerate() {
            let next = ctx.value(successor).map_or(NONE, |next| next as usize);
            if next < count && std::mem::replace(&mut self.has_predecessor[next], true) {
                return false;
            }
            self.next.push(if next < count && next != node { next } else { NONE });
        }
        true
    }

    /// Marks the path or cycle from `first`, and returns its last node and the number of edges up to that.
    fn walk(&mut self, first: usize) -> (usize, usize) {
        let (mut last, mut edges) = (first, 0);
        self.path_of[first] = first;
        while self.next[last] != NONE && self.next[last] != first {
            (last, edges) = (self.next[last], edges + 1);
            self.path_of[last] = first;
        }
        (last, edges)
    }

    fn needed_elsewhere(&self, ctx: &Context, first: usize) -> Option<usize> {
        (0..self.successors.len()).find(|&node| self.path_of[node] != first && ctx.is_true(self.visited(node)))
    }
}

impl Propagator for Chains {
    fn scope(&self) -> Vec<IntVar> {
        self.successors.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        is_one_cycle(&self.successors, values)
    }

    fn describe(&self, description: &mut Description) {
        description.implies(Statement::Spaced { vars: &self.successors, distance: 1 });
        description.implies(Statement::Circuit(&self.successors));
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.successors)
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.journal = Journal::new(setup);
        for (node, &successor) in self.successors.iter().enumerate() {
            let optional = setup.contains(successor, node as i64);
            setup.watch(successor, if optional { Change::Domain } else { Change::Fixed });
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if !self.load(ctx) {
            return Ok(());
        }
        let count = self.successors.len();
        for first in 0..count {
            if self.next[first] != NONE && !self.has_predecessor[first] {
                let (last, edges) = self.walk(first);
                let stays_open = self.successors[last].ne(first as i64);
                if !ctx.is_true(stays_open)
                    && let needed @ Some(_) = self.needed_elsewhere(ctx, first)
                {
                    let reason = self.journal.note(ctx, [Note { first, edges, needed }]);
                    ctx.post(stays_open, reason)?;
                }
            }
        }
        if let Some(first) = (0..count).find(|&node| self.next[node] != NONE && self.path_of[node] == NONE) {
            let edges = self.walk(first).1 + 1;
            let reason = self.journal.note(ctx, [Note { first, edges, needed: None }]);
            for node in (0..count).filter(|&node| self.path_of[node] != first) {
                ctx.post(!self.visited(node), reason)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Note { first, edges, needed } = self.journal.read(tag)[0];
        let mut node = first;
        for _ in 0..edges {
            let next = why.present().lb(self.successors[node]);
            why.push(self.successors[node].eq(next));
            node = next as usize;
        }
        if let Some(needed) = needed {
            why.push(self.visited(needed));
        }
    }
}
