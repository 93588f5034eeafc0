//! The strongly connected components of a residual graph.

use super::network::{Link, Topology};
use super::residual::Amounts;
use crate::graph::{Adjacency, StrongComponents, Witness};

const NO_WAY: u32 = u32::MAX;

/// The components, with what it takes to tell when they may have changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Components {
    /// The ways that have room, each with its origin. Sorting them from a list is faster than finding them twice.
    ways: Vec<(usize, Link)>,
    links: Adjacency<Link>,
    strong: StrongComponents,
    /// For each node, the way of each kind of [`Witness`].
    witnesses: Vec<[u32; 2]>,
}

impl Components {
    #[inline]
    pub fn are_joined(&self, a: usize, b: usize) -> bool {
        self.strong.are_joined(a, b)
    }

    /// Whether a component may have fallen apart, now that an arc's flow or bounds have changed.
    pub fn may_split(&self, graph: &Topology, amounts: &Amounts, arc: usize) -> bool {
        [2 * arc, 2 * arc + 1].into_iter().any(|way| {
            let (origin, target) = (graph.origin(way), graph.target(way));
            let is_witness = self.witnesses[target][Witness::Entry as usize] == way as u32
                || self.witnesses[origin][Witness::Exit as usize] == way as u32;
            is_witness && amounts.room(way) == 0 && self.are_joined(origin, target)
        })
    }

    /// Finds the components. Only the `open` arcs may have room.
    pub fn find(&mut self, graph: &Topology, amounts: &Amounts, open: &[u32]) {
        let Self { ways, links, strong, witnesses } = self;
        ways.clear();
        for &arc in open.iter().rev() {
            for way in [2 * arc as usize + 1, 2 * arc as usize] {
                if amounts.room(way) > 0 {
                    ways.push(graph.link(way));
                }
            }
        }
        links.refill(graph.nodes(), ways.iter().copied());
        witnesses.clear();
        witnesses.resize(graph.nodes(), [NO_WAY; 2]);
        let note = |kind, node: usize, link: Link| witnesses[node][kind as usize] = link.way;
        strong.find(graph.nodes(), |node| links.at(node), |link| link.to, note);
    }
}
