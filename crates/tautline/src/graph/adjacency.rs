use std::convert::Infallible;
use std::ops::Range;

/// The entries between two reports of work.
const BATCH: usize = 4096;
/// One pass over a batch takes about so many ticks.
const BATCH_TICKS: u64 = BATCH as u64 / 4;

/// A list for each node, all in one array: compressed sparse rows. It holds fewer than 2^32 entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adjacency<T = u32> {
    entries: Vec<T>,
    /// Where each list starts, and where the last one ends.
    starts: Vec<u32>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), starts: vec![0] }
    }
}

impl<T: Clone> Adjacency<T> {
    /// Groups the entries by their nodes, which are below `nodes`, and keeps their order.
    pub fn new(nodes: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut grouped = Self { entries: Vec::new(), starts: Vec::new() };
        grouped.refill(nodes, entries);
        grouped
    }

    /// As [`new`](Self::new), and tells `spend` its work in ticks. An error from that ends it.
    pub(crate) fn try_new<E>(
        nodes: usize,
        entries: impl Iterator<Item = (usize, T)> + Clone,
        spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut grouped = Self { entries: Vec::new(), starts: Vec::new() };
        grouped.group(nodes, entries, spend).map(|()| grouped)
    }

    /// As [`new`](Self::new), in the memory that this one has.
    #[inline]
    pub(crate) fn refill(&mut self, nodes: usize, entries: impl Iterator<Item = (usize, T)> + Clone) {
        let Ok(()) = self.group::<Infallible>(nodes, entries, |_| Ok(()));
    }

    /// A counting sort.
    #[inline]
    fn group<E>(
        &mut self,
        nodes: usize,
        mut entries: impl Iterator<Item = (usize, T)> + Clone,
        mut spend: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut seen = 0;
        let mut advance = |count: usize| {
            seen += count;
            if seen < BATCH { Ok(()) } else { spend(BATCH_TICKS).map(|()| seen = 0) }
        };
        self.starts.clear();
        self.starts.resize(nodes + 2, 0);
        let starts = &mut self.starts[..];
        entries.clone().try_for_each(|(node, _)| {
            starts[node + 2] += 1;
            advance(1)
        })?;
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);

        let total = starts[nodes + 1] as usize;
        self.entries.truncate(total);
        self.entries.reserve(total - self.entries.len());
        // Touching fresh memory takes as long as the rest, so that too goes in batches.
        while self.entries.len() < total
            && let Some(any) = self.entries.first().cloned().or_else(|| Some(entries.clone().next()?.1))
        {
            self.entries.resize(total.min(self.entries.len() + BATCH), any);
            advance(BATCH / 2)?;
        }
        let grouped = &mut self.entries[..];
        entries.try_for_each(|(node, entry)| {
            grouped[starts[node + 1] as usize] = entry;
            starts[node + 1] += 1;
            advance(1)
        })?;
        self.starts.pop();
        Ok(())
    }
}

impl<T> Adjacency<T> {
    /// Adds a node with its list.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.entries.extend(list);
        self.starts.push(self.entries.len() as u32);
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The list of a node.
    #[inline]
    pub fn at(&self, node: usize) -> &[T] {
        &self.entries[self.span(node)]
    }

    /// All lists, one after the other.
    #[inline]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// Where the list of a node is among the [`entries`](Self::entries).
    #[inline]
    pub fn span(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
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
    pub(crate) fn transposed(&self, nodes: usize) -> Self {
        let reversed = |node: usize| self.at(node).iter().map(move |&entry| (entry as usize, node as u32));
        Self::new(nodes, (0..self.len()).flat_map(reversed))
    }
}
