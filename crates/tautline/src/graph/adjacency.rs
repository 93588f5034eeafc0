/// A list for each node, all in one array: compressed sparse rows.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency<T = u32> {
    entries: Vec<T>,
    /// Where each list starts, and where the last one ends.
    starts: Vec<u32>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), starts: vec![0] }
    }
}

impl<T> Adjacency<T> {
    /// Groups the entries by their nodes, which are below `nodes`, and keeps their order.
    pub fn new(nodes: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Clone,
    {
        let mut starts = vec![0; nodes + 2];
        entries.clone().for_each(|(node, _)| starts[node + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut grouped =
            entries.clone().next().map_or_else(Vec::new, |(_, any)| vec![any; starts[nodes + 1] as usize]);
        entries.for_each(|(node, entry)| {
            grouped[starts[node + 1] as usize] = entry;
            starts[node + 1] += 1;
        });
        starts.pop();
        Self { entries: grouped, starts }
    }

    /// Adds a node with its list.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.entries.extend(list);
        self.starts.push(self.entries.len() as u32);
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn at(&self, node: usize) -> &[T] {
        &self.entries[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

impl Adjacency {
    /// Each node's neighbours, rising and each once, by edges without direction. Loops are left out.
    pub fn undirected(nodes: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let arcs = edges.filter(|[a, b]| a != b).flat_map(|[a, b]| [(a as usize, b), (b as usize, a)]);
        let (mut unsorted, mut sorted) = (Self::new(nodes, arcs), Self::default());
        for ends in unsorted.starts.windows(2) {
            let list = &mut unsorted.entries[ends[0] as usize..ends[1] as usize];
            list.sort_unstable();
            sorted.push(list.chunk_by(|a, b| a == b).map(|repeats| repeats[0]));
        }
        sorted
    }

    /// For each entry, which is below `nodes`, the nodes that list it.
    pub fn transposed(&self, nodes: usize) -> Self {
        let reversed = |node: usize| self.at(node).iter().map(move |&entry| (entry as usize, node as u32));
        Self::new(nodes, (0..self.len()).flat_map(reversed))
    }
}
