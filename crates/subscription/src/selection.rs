//! A choice of features and precedences as a graph: its order, and its cycles.

use tautline::internals::Adjacency;

use crate::rule::{Link, RuleKind};
use crate::{Cycle, Instance};

/// The searches for cycles of one selection take at most this many steps, so that a huge answer is not held up.
const STEP_BUDGET: u64 = 8_000_000;

/// A rule, followed in one direction.
#[derive(Clone, Copy, Default)]
struct Arc {
    from: u32,
    to: u32,
    /// The number of the rule. The subscriber's precedences follow the catalogue's rules.
    link: u32,
}

/// What stands in the way of adding an item to a selection.
pub(crate) enum Obstacle {
    None,
    Cycle(Cycle),
    /// The item is a precedence, and this feature of it is not kept.
    Missing(usize),
    /// The budget of steps is used up.
    Unknown,
}

pub(crate) struct Selection<'a> {
    instance: &'a Instance,
    /// For each item: first the features, then the precedences.
    pub kept: Vec<bool>,
    /// Grouped by the feature that they leave.
    arcs: Adjacency<Arc>,
    /// For each feature, the last search that reached it and the arc by which it did.
    reached: Vec<(u32, Arc)>,
    searches: u32,
    queue: Vec<u32>,
    steps: u64,
}

impl<'a> Selection<'a> {
    pub fn new(instance: &'a Instance, kept: Vec<bool>) -> Self {
        Self::with_reversed(instance, kept, &[])
    }

    /// The precedences that are marked as `reversed` bind in the other direction. This serves only to find an order.
    pub fn with_reversed(instance: &'a Instance, mut kept: Vec<bool>, reversed: &[bool]) -> Self {
        let features = instance.features().len();
        kept[features..].iter_mut().zip(reversed).for_each(|(kept, reversed)| *kept |= reversed);
        let wishes = instance.wishes.iter().enumerate().map(|(index, &wish)| match reversed.get(index) {
            Some(true) => Link { from: wish.to, to: wish.from, ..wish },
            _ => wish,
        });
        let links = instance.rules.iter().copied().chain(wishes).zip(0..);
        let all = links
            .flat_map(|(rule, link)| rule.arcs().map(move |(from, to)| Arc { from: from as u32, to: to as u32, link }));
        let arcs = Adjacency::new(features, all.map(|arc| (arc.from as usize, arc)));
        let reached = vec![(0, Arc::default()); features];
        Self { instance, kept, arcs, reached, searches: 0, queue: Vec::new(), steps: 0 }
    }

    /// What must be kept: the required items, and the features of required precedences.
    pub fn required(instance: &'a Instance) -> Self {
        let mut kept: Vec<bool> = instance.required().collect();
        for (wish, _) in instance.wishes.iter().zip(instance.precedences()).filter(|(_, wanted)| wanted.required) {
            (kept[wish.from as usize], kept[wish.to as usize]) = (true, true);
        }
        Self::new(instance, kept)
    }

    fn features(&self) -> usize {
        self.instance.features().len()
    }

    fn link(&self, arc: Arc) -> Link {
        let Instance { rules, wishes, .. } = self.instance;
        rules.get(arc.link as usize).copied().unwrap_or_else(|| wishes[arc.link as usize - rules.len()])
    }

    /// Whether the arc binds, given that the feature it leaves is kept.
    fn binds(&self, arc: Arc) -> bool {
        let wish = (arc.link as usize).checked_sub(self.instance.rules.len());
        self.kept[arc.to as usize] && wish.is_none_or(|wish| self.kept[self.features() + wish])
    }

    /// The kept features in an order that keeps every binding rule, or a cycle. It takes linear time.
    pub fn order(&mut self) -> Result<Vec<usize>, Cycle> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            OnPath,
            Done,
        }
        let mut visits = vec![Visit::New; self.features()];
        let (mut finished, mut path) = (Vec::new(), Vec::new());
        // Backwards, so that unrelated features come out in the order in which they were asked for.
        for root in (0..self.features()).rev() {
            if self.kept[root] && visits[root] == Visit::New {
                visits[root] = Visit::OnPath;
                path.push((root, self.arcs.span(root)));
            }
            while let Some((feature, rest)) = path.last_mut() {
                let Some(arc) = rest.next_back().map(|at| self.arcs.entries()[at]) else {
                    visits[*feature] = Visit::Done;
                    finished.push(*feature);
                    path.pop();
                    continue;
                };
                let next = arc.to as usize;
                match visits[next] {
                    Visit::New if self.binds(arc) => {
                        visits[next] = Visit::OnPath;
                        path.push((next, self.arcs.span(next)));
                    }
                    Visit::OnPath if self.binds(arc) => {
                        if let Some(cycle) = self.shortest_cycle(next, self.arcs.span(next)) {
                            return Err(cycle);
                        }
                    }
                    _ => {}
                }
            }
        }
        finished.reverse();
        Ok(finished)
    }

    /// The shortest cycle that leaves `start` by one of `first_arcs`, by breadth-first search.
    fn shortest_cycle(&mut self, start: usize, first_arcs: impl Iterator<Item = usize>) -> Option<Cycle> {
        self.searches += 1;
        self.queue.clear();
        let mut closing = self.follow(start, first_arcs);
        let mut next = 0;
        while closing.is_none() {
            closing = self.follow(start, self.arcs.span(*self.queue.get(next)? as usize));
            next += 1;
        }
        let earlier = |arc: &Arc| (arc.from as usize != start).then(|| self.reached[arc.from as usize].1);
        let mut ring: Vec<Arc> = std::iter::successors(closing, earlier).collect();
        ring.reverse();
        let features = ring.iter().map(|arc| self.instance.name(arc.from as usize).to_owned()).collect();
        let exclusion = ring.iter().map(|&arc| self.link(arc)).find(|link| link.kind == RuleKind::Exclusion);
        Some(match exclusion {
            // An exclusion is a cycle by itself.
            Some(link) if ring.len() > 2 => {
                let features = [link.from, link.to].map(|end| self.instance.name(end as usize).to_owned()).into();
                Cycle { features, rules: vec![self.instance.rule(link)] }
            }
            Some(link) => Cycle { features, rules: vec![self.instance.rule(link)] },
            None => Cycle { features, rules: ring.iter().map(|&arc| self.instance.rule(self.link(arc))).collect() },
        })
    }

    /// Queues the features that these arcs reach first. Returns an arc that leads back to `start`.
    fn follow(&mut self, start: usize, arcs: impl Iterator<Item = usize>) -> Option<Arc> {
        for at in arcs {
            let arc = self.arcs.entries()[at];
            self.steps += 1;
            if !self.binds(arc) {
                continue;
            } else if arc.to as usize == start {
                return Some(arc);
            } else if self.reached[arc.to as usize].0 != self.searches {
                self.reached[arc.to as usize] = (self.searches, arc);
                self.queue.push(arc.to);
            }
        }
        None
    }

    /// Why an item that is not kept cannot be added. The selection must have no cycle.
    pub fn obstacle(&mut self, item: usize) -> Obstacle {
        let wish = item.checked_sub(self.features());
        let (start, end) = wish.map_or((item, item), |wish| self.instance.wishes[wish].ends());
        if let Some(missing) = [start, end].into_iter().find(|&feature| wish.is_some() && !self.kept[feature]) {
            return Obstacle::Missing(missing);
        }
        if self.steps > STEP_BUDGET {
            return Obstacle::Unknown;
        }
        let mut first_arcs = self.arcs.span(start);
        if let Some(link) = wish.map(|wish| (self.instance.rules.len() + wish) as u32) {
            // The arcs of one feature are in the order of their rules.
            first_arcs.start += self.arcs.at(start).partition_point(|arc| arc.link < link);
            first_arcs.end = first_arcs.start + 1;
        }
        self.kept[item] = true;
        let cycle = self.shortest_cycle(start, first_arcs);
        self.kept[item] = false;
        cycle.map_or(Obstacle::None, Obstacle::Cycle)
    }

    /// Adds, one after the other, each item that nothing stands in the way of and that `wanted` accepts with its weight.
    pub fn fill(&mut self, wanted: impl Fn(usize, i64) -> bool) {
        for (item, _) in self.instance.weights().enumerate().filter(|&(item, weight)| wanted(item, weight)) {
            self.kept[item] = self.kept[item] || matches!(self.obstacle(item), Obstacle::None);
        }
    }
}
