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

/// A number below `nodes` for each node, which two share just if each reaches the other (Tarjan 1972, without recursion).
pub(crate) fn strong_components<'a>(nodes: usize, successors: impl Fn(usize) -> &'a [u32]) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let (mut component, mut low) = (vec![NONE; nodes], vec![NONE; nodes]);
    let (mut unplaced, mut path, mut clock) = (Vec::new(), Vec::new(), 0);
    for root in 0..nodes {
        let mut entering = (low[root] == NONE).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                low[node] = clock;
                path.push((node, clock, successors(node).iter()));
                unplaced.push(node);
                clock += 1;
            }
            let Some((node, entered, rest)) = path.last_mut() else { break };
            let (node, entered) = (*node, *entered);
            match rest.next().map(|&next| next as usize) {
                Some(next) if low[next] == NONE => entering = Some(next),
                Some(next) if component[next] == NONE => low[node] = low[node].min(low[next]),
                Some(_) => {}
                None => {
                    path.pop();
                    if low[node] == entered {
                        while component[node] == NONE {
                            let Some(member) = unplaced.pop() else { break };
                            component[member] = entered;
                        }
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent] = low[parent].min(low[node]);
                    }
                }
            }
        }
    }
    component
}
