//! Connected and strongly connected components.

use super::Adjacency;

/// Union–find, with the least member of each set as its name.
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(len: usize) -> Self {
        Self((0..len as u32).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// For each name, those of `members` that are in its set.
    pub fn group(&mut self, members: impl Iterator<Item = usize>) -> Adjacency {
        let named: Vec<_> = members.map(|member| (self.find(member), member as u32)).collect();
        Adjacency::new(self.0.len(), named.iter().copied())
    }
}

/// Why an arc matters to a component. The witnesses alone hold each component together.
#[derive(Clone, Copy)]
pub(crate) enum Witness {
    /// The search came to the node by it.
    Entry,
    /// It leads from the node to the earliest place in the search. The last one reported for a node counts.
    Exit,
}

/// Tarjan's algorithm (1972) without recursion, which keeps its memory for the next graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct StrongComponents {
    /// While a node is on the stack, the earliest place there that it reaches; afterwards a number for its component
    /// that is larger than any place.
    label: Vec<u32>,
    stack: Vec<u32>,
    /// The nodes of the search path, each with its place on the stack and its next arc.
    path: Vec<(u32, u32, u32)>,
}

impl StrongComponents {
    /// Whether each of two nodes reaches the other.
    #[inline]
    pub fn are_joined(&self, a: usize, b: usize) -> bool {
        self.label[a] == self.label[b]
    }

    /// Finds the components of a graph of fewer than 2^31 nodes, given the `arcs` out of each and the `target` of each.
    #[inline]
    pub fn find<'a, A: Copy + 'a>(
        &mut self,
        nodes: usize,
        arcs: impl Fn(usize) -> &'a [A],
        target: impl Fn(A) -> u32,
        mut witness: impl FnMut(Witness, usize, A),
    ) {
        const UNSEEN: u32 = u32::MAX;
        let Self { label, stack, path } = self;
        label.clear();
        label.resize(nodes, UNSEEN);
        let mut component = nodes as u32;
        for root in 0..nodes as u32 {
            let mut fresh = Some(root).filter(|&root| label[root as usize] == UNSEEN);
            loop {
                if let Some(node) = fresh.take() {
                    label[node as usize] = stack.len() as u32;
                    path.push((node, stack.len() as u32, 0));
                    stack.push(node);
                }
                let Some((node, place, next)) = path.last_mut() else { break };
                let node = *node as usize;
                let mut earliest = label[node];
                // The target that was descended into is read again, for its label.
                for &arc in &arcs(node)[*next as usize..] {
                    let to = target(arc);
                    if label[to as usize] == UNSEEN {
                        fresh = Some(to);
                        witness(Witness::Entry, to as usize, arc);
                        break;
                    }
                    if label[to as usize] < earliest {
                        earliest = label[to as usize];
                        witness(Witness::Exit, node, arc);
                    }
                    *next += 1;
                }
                label[node] = earliest;
                if fresh.is_none() {
                    if earliest == *place {
                        stack.drain(earliest as usize..).for_each(|member| label[member as usize] = component);
                        component += 1;
                    }
                    path.pop();
                }
            }
        }
    }
}

/// A number below `nodes` for each node, which two share just if each reaches the other.
pub(crate) fn strong_components<'a>(nodes: usize, successors: impl Fn(usize) -> &'a [u32]) -> Vec<u32> {
    let mut components = StrongComponents::default();
    components.find(nodes, successors, |to| to, |_, _, _| {});
    components.label.into_iter().map(|label| label - nodes as u32).collect()
}
