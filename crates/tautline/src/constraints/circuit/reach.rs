//! What can be reached from a node that must be visited.
//!
//! From that root, each successor in turn opens a *layer*: all that it reaches without passing the root, less the earlier
//! layers. No edge leads to a later layer, so the cycle goes through the layers from the last to the first, and may not
//! jump over one that holds a node that must be visited.

use super::is_one_cycle;
use crate::bits::ones;
use crate::constraints::support::{Effort, Journal};
use crate::domain::{Assignment, IntVar, Lit};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Priority, Propagator, Setup, Statement, Substitution,
};

/// A run takes time quadratic in the nodes, and an explanation can too.
const MAX_NODES: usize = 2048;
/// The layer of the nodes that are not reached. That of the root is 0.
const UNREACHED: u32 = u32::MAX;

/// Why an edge is removed or a node left out. The layers are in a note of their own.
#[derive(Clone, Copy, Default)]
struct Note {
    layers: u32,
    root: usize,
    /// The node that would be skipped; none if some node cannot be reached.
    skipped: Option<usize>,
    from_root: bool,
}

#[derive(Clone)]
pub(super) struct Reach {
    successors: Vec<IntVar>,
    layers: Vec<u32>,
    /// For each layer from 1, a node that must be visited in the nearest layer before it, if there is one.
    needed_before: Vec<Option<usize>>,
    unseen: Vec<u64>,
    stack: Vec<usize>,
    /// The tag under which this run's layers are kept, once they are.
    kept: Option<u32>,
    effort: Effort,
    layer_journal: Journal<u32>,
    journal: Journal<Note>,
}

impl Reach {
    pub fn if_worthwhile(successors: &[IntVar]) -> Option<Self> {
        (4..=MAX_NODES).contains(&successors.len()).then(|| Self {
            successors: successors.to_vec(),
            layers: vec![UNREACHED; successors.len()],
            needed_before: Vec::new(),
            unseen: vec![0; successors.len().div_ceil(64)],
            stack: Vec::new(),
            kept: None,
            effort: Effort::adaptive(),
            layer_journal: Journal::default(),
            journal: Journal::default(),
        })
    }

    fn visited(&self, node: usize) -> Lit {
        self.successors[node].ne(node as i64)
    }

    fn see(&mut self, node: usize, layer: u32) {
        self.unseen[node / 64] &= !(1 << (node % 64));
        self.layers[node] = layer;
    }

    /// Fills the layers, and returns a node that must be visited from the last layer that has one.
    fn explore(&mut self, ctx: &Context, root: usize) -> Option<usize> {
        let count = self.successors.len();
        self.layers.fill(UNREACHED);
        self.unseen.fill(u64::MAX);
        self.unseen[(count - 1) / 64] = u64::MAX >> (count.wrapping_neg() % 64);
        self.see(root, 0);
        self.needed_before.clear();
        self.needed_before.push(None);
        let mut needed = None;
        for first in ctx.values(self.successors[root]).map(|first| first as usize) {
            if self.layers.get(first) != Some(&UNREACHED) {
                continue;
            }
            let layer = self.needed_before.len() as u32;
            self.needed_before.push(needed);
            self.see(first, layer);
            self.stack.push(first);
            while let Some(node) = self.stack.pop() {
                needed = if ctx.is_true(self.visited(node)) { Some(node) } else { needed };
                for word in 0..self.unseen.len() {
                    let unseen = self.unseen[word];
                    let new = if unseen == 0 { 0 } else { unseen & ctx.bits(self.successors[node], 64 * word as i64) };
                    for next in ones(new).map(|bit| 64 * word + bit) {
                        self.see(next, layer);
                        self.stack.push(next);
                    }
                }
            }
        }
        needed
    }

    fn post(&mut self, ctx: &mut Context, lit: Lit, note: Note) -> Result<(), Conflict> {
        if ctx.is_true(lit) {
            return Ok(());
        }
        let layers = *self.kept.get_or_insert_with(|| self.layer_journal.note(ctx, self.layers.iter().copied()).0);
        let reason = self.journal.note(ctx, [Note { layers, ..note }]);
        ctx.post(lit, reason)
    }

    fn prune(&mut self, ctx: &mut Context, root: usize) -> Result<(), Conflict> {
        let last_needed = self.explore(ctx, root);
        let count = self.successors.len();
        for node in 0..count {
            let skipped = match self.layers[node] {
                UNREACHED => {
                    self.post(ctx, !self.visited(node), Note { root, ..Note::default() })?;
                    continue;
                }
                0 => last_needed,
                layer => self.needed_before[layer as usize],
            };
            let Some(barrier) = skipped.map(|skipped| self.layers[skipped]) else { continue };
            let note = Note { layers: 0, root, skipped, from_root: node == root };
            for word in 0..self.unseen.len() {
                for next in ones(ctx.bits(self.successors[node], 64 * word as i64)).map(|bit| 64 * word + bit) {
                    if next < count && self.layers[next] < barrier {
                        self.post(ctx, self.successors[node].ne(next as i64), note)?;
                    }
                }
            }
        }
        ctx.spend((count * self.unseen.len()) as u64)
    }
}

impl Propagator for Reach {
    fn scope(&self) -> Vec<IntVar> {
        self.successors.clone()
    }

    fn holds(&self, values: &Assignment) -> bool {
        is_one_cycle(&self.successors, values)
    }

    fn describe(&self, description: &mut Description) {
        description.implies(Statement::Spaced { vars: &self.successors, distance: 1 });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(&mut self.successors)
    }

    fn setup(&mut self, setup: &mut Setup) {
        (self.layer_journal, self.journal) = (Journal::new(setup), Journal::new(setup));
        setup.priority(Priority::Costly);
        self.successors.iter().enumerate().for_each(|(node, &successor)| setup.track(successor, Change::Domain, node));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        // A set of nodes that has just lost its last way out holds a node that changed, so that makes the best root.
        let changed = ctx.next_changed().unwrap_or(0);
        let root = (changed..self.successors.len()).chain(0..changed).find(|&node| ctx.is_true(self.visited(node)));
        let Some(root) = root.filter(|_| !self.effort.skips(ctx)) else { return Ok(()) };
        self.kept = None;
        let pruned = self.prune(ctx, root);
        self.effort.record(self.kept.is_some());
        pruned
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let Note { layers, root, skipped, from_root } = self.journal.read(tag)[0];
        let layers = self.layer_journal.read(layers);
        why.push(self.visited(root));
        let barrier = skipped.map_or(UNREACHED, |skipped| layers[skipped]);
        if let Some(skipped) = skipped {
            why.push(self.visited(skipped));
        }
        for (node, &layer) in layers.iter().enumerate() {
            // The node has no edge into this layer or a later one.
            let out_of_reach = match skipped {
                Some(_) if node == root => continue,
                Some(_) if layer == barrier && !from_root => barrier + 1,
                _ if layer < barrier => barrier,
                _ => continue,
            };
            let successor = self.successors[node];
            for (next, _) in layers.iter().enumerate().filter(|(_, layer)| **layer >= out_of_reach) {
                why.push(successor.ne(next as i64));
            }
        }
    }
}
