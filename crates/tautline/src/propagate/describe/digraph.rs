use crate::domain::BoolVar;

/// A directed graph whose nodes and arcs may depend on Boolean variables. Nodes are numbered from 0 as they are added.
#[derive(Clone, Debug, Default)]
pub struct Digraph {
    pub(crate) nodes: Vec<BoolVar>,
    pub(crate) arcs: Vec<(usize, usize)>,
    pub(crate) optional_arcs: Vec<(usize, usize, BoolVar)>,
}

impl Digraph {
    /// A graph without nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node that is always present, and returns its number.
    pub fn node(&mut self) -> usize {
        self.optional_node(BoolVar::TRUE)
    }

    /// Adds a node that is present where `present` is true, and returns its number.
    pub fn optional_node(&mut self, present: BoolVar) -> usize {
        self.nodes.push(present);
        self.nodes.len() - 1
    }

    /// Adds an arc that is present whenever both its ends are.
    pub fn arc(&mut self, from: usize, to: usize) {
        self.arcs.push((from, to));
    }

    /// Adds an arc that is present where `present` is true. Both its ends must then be present too.
    pub fn optional_arc(&mut self, from: usize, to: usize, present: BoolVar) {
        self.optional_arcs.push((from, to, present));
    }

    /// The variable of each *item*: first the nodes, then the optional arcs.
    pub(crate) fn items(&self) -> impl Iterator<Item = BoolVar> {
        self.nodes.iter().copied().chain(self.optional_arcs.iter().map(|arc| arc.2))
    }

    /// An end of an arc that is not a node.
    pub(crate) fn stray_end(&self) -> Option<usize> {
        let arcs = self.arcs.iter().copied().chain(self.optional_arcs.iter().map(|&(from, to, _)| (from, to)));
        arcs.map(|(from, to)| from.max(to)).find(|&end| end >= self.nodes.len())
    }
}
