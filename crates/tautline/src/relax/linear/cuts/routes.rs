//! Subtours (Dantzig, Fulkerson and Johnson 1954) and rounded capacities (Laporte, Nobert and Desrochers 1985).

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::clock::{Clock, Interrupted};
use crate::domain::{Domains, IntVar};
use crate::graph::{Adjacency, DisjointSets};
use crate::relax::linear::column::Indicator;
use crate::relax::linear::row::Form;

/// The most cuts from one call, and the most kinds of load that are read.
const MOST_CUTS: usize = 40;
const MOST_LOADS: usize = 3;

/// What rises along each route.
struct Load {
    /// What each node adds at least. A node without an entry is a depot, where the load may start again.
    demands: Vec<Option<i64>>,
    /// No path without a depot adds up to more.
    capacity: i64,
}

#[derive(Default)]
pub(in crate::relax::linear) struct Circuit {
    /// For each node, its possible successors in order. A node that is its own is left out of the tour.
    pub arcs: Adjacency<(u32, Indicator)>,
    loads: Vec<Load>,
}

/// The weight of the edges between groups of nodes, in both directions.
type Weights = Vec<Vec<(usize, f64)>>;

impl Circuit {
    fn own_loop(&self, node: usize) -> Indicator {
        let arcs = self.arcs.at(node);
        arcs.binary_search_by_key(&(node as u32), |arc| arc.0).map_or(Indicator::constant(false), |place| arcs[place].1)
    }

    /// Each difference says that its first view is at least its second where its indicator is 1.
    pub fn find_loads(&mut self, differences: &[(Indicator, [IntVar; 2])], domains: &Domains) {
        let mut on_arc: FxHashMap<Indicator, Vec<[IntVar; 2]>> = FxHashMap::default();
        on_arc.extend(self.arcs.entries().iter().map(|arc| (arc.1, Vec::new())));
        let mut families = DisjointSets::new(2 * domains.var_count());
        let mut linked = Vec::new();
        for &(indicator, [head, tail]) in
            differences.iter().filter(|(_, [head, tail])| head.scale == 1 && tail.scale == 1)
        {
            if let Some(list) = on_arc.get_mut(&indicator) {
                list.push([head, tail]);
                if tail.index() != 0 {
                    families.unite(head.slot as usize, tail.slot as usize);
                    linked.push(head.slot as usize);
                }
            }
        }
        let names: BTreeSet<usize> = linked.into_iter().map(|slot| families.find(slot)).collect();
        for name in names.into_iter().take(MOST_LOADS) {
            let mut difference_on = |arc: Indicator| {
                on_arc[&arc]
                    .iter()
                    .copied()
                    .filter(|[head, _]| families.find(head.slot as usize) == name)
                    .max_by_key(|pair| pair[1].index())
            };
            let arcs = (0..self.arcs.len())
                .flat_map(|from| self.arcs.at(from).iter().map(move |&(to, arc)| (from, to as usize, arc)));
            let arcs: Vec<_> =
                arcs.filter(|arc| arc.0 != arc.1).map(|(from, to, arc)| (from, to, difference_on(arc))).collect();
            self.loads.extend(Load::of(self.arcs.len(), &arcs, domains));
        }
    }

    pub fn cuts(&self, point: &[f64], clock: &mut Clock) -> Result<Vec<Form>, Interrupted> {
        let nodes = self.arcs.len();
        clock.spend(self.arcs.entries().len() as u64 / 3)?;
        let mut weights: Weights = vec![Vec::new(); nodes];
        for from in 0..nodes {
            for &(to, arc) in self.arcs.at(from).iter().filter(|arc| arc.0 as usize != from && arc.1.at(point) > 1e-6) {
                weights[from].push((to as usize, arc.at(point)));
                weights[to as usize].push((from, arc.at(point)));
            }
        }
        let mut cuts = Vec::new();
        for load in &self.loads {
            cuts.extend(self.capacity_cuts(load, &weights, point, clock)?);
        }
        let visited: Vec<f64> = (0..nodes).map(|node| 1.0 - self.own_loop(node).at(point)).collect();
        let mut subtours = Vec::new();
        light_cuts(weights, clock, |members, weight| {
            let mut is_inside = vec![false; nodes];
            members.iter().for_each(|&node| is_inside[node] = true);
            let surest = |side: bool| {
                (0..nodes).filter(|&node| is_inside[node] == side).max_by(|&a, &b| visited[a].total_cmp(&visited[b]))
            };
            if let Some(ends) = surest(true).zip(surest(false)).map(<[usize; 2]>::from) {
                let lack = visited[ends[0]] + visited[ends[1]] - 1.0 - weight / 2.0;
                subtours.extend((lack > 1e-3).then_some((lack, is_inside, ends)));
            }
        })?;
        subtours.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, mut is_inside, ends) in subtours.into_iter().take(MOST_CUTS) {
            // As much enters a set as leaves it, so the smaller side says the same.
            if 2 * is_inside.iter().filter(|&&inside| inside).count() > nodes {
                is_inside.iter_mut().for_each(|inside| *inside = !*inside);
            }
            let mut form = self.lack_of_exits(&is_inside, 1, clock);
            ends.into_iter().for_each(|end| form.add_indicator(self.own_loop(end), -1));
            cuts.push(form);
        }
        Ok(cuts)
    }

    /// `wanted` less the arcs that leave the set, written with the arcs inside it.
    fn lack_of_exits(&self, is_inside: &[bool], wanted: i128, clock: &mut Clock) -> Form {
        let mut form = Form::constant(wanted);
        for from in (0..is_inside.len()).filter(|&node| is_inside[node]) {
            form.shift(-1);
            self.arcs
                .at(from)
                .iter()
                .filter(|arc| is_inside[arc.0 as usize])
                .for_each(|arc| form.add_indicator(arc.1, 1));
            clock.ticks += self.arcs.at(from).len() as u64 / 2;
        }
        form
    }

    /// Grows a set from each customer, always by the node that is most tied to it.
    fn capacity_cuts(
        &self,
        load: &Load,
        weights: &Weights,
        point: &[f64],
        clock: &mut Clock,
    ) -> Result<Vec<Form>, Interrupted> {
        let demand = |node: usize| load.demands[node].filter(|_| self.own_loop(node) == Indicator::constant(false));
        let mut sets = BTreeSet::new();
        for seed in (0..weights.len()).filter(|&node| demand(node).is_some()) {
            let (mut is_inside, mut ties) = (vec![false; weights.len()], FxHashMap::from_iter([(seed, 0.0)]));
            let (mut exits, mut total, mut best) = (0.0, 0, None);
            while let Some((node, tie)) = ties
                .iter()
                .map(|(&node, &tie)| (node, tie))
                .max_by(|a: &(usize, f64), b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)))
            {
                clock.spend(8 + ties.len() as u64)?;
                ties.remove(&node);
                (is_inside[node], exits, total) =
                    (true, exits + 1.0 - tie, total + i128::from(demand(node).unwrap_or(0)));
                let neighbours =
                    weights[node].iter().filter(|&&(other, _)| !is_inside[other] && demand(other).is_some());
                neighbours.for_each(|&(other, weight)| *ties.entry(other).or_default() += weight);
                let wanted = (total + i128::from(load.capacity) - 1) / i128::from(load.capacity);
                if wanted as f64 - exits > best.as_ref().map_or(0.02, |(lack, _, _)| lack + 0.02) {
                    best = Some((wanted as f64 - exits, wanted, is_inside.clone()));
                }
            }
            sets.extend(
                best.map(|(_, wanted, is_inside)| {
                    (is_inside.iter().filter(|&&inside| inside).count(), wanted, is_inside)
                }),
            );
        }
        let forms = sets
            .into_iter()
            .take(MOST_CUTS)
            .map(|(_, wanted, is_inside)| self.lack_of_exits(&is_inside, wanted, clock));
        Ok(forms.filter(|form| form.at(point) > 0.0).collect())
    }
}

impl Load {
    /// From each arc's ends and its difference. `None` unless each arc between two customers raises the load.
    fn of(nodes: usize, arcs: &[(usize, usize, Option<[IntVar; 2]>)], domains: &Domains) -> Option<Self> {
        let mut slots = vec![None; nodes];
        arcs.iter().for_each(|&(_, to, difference)| slots[to] = slots[to].or(difference.map(|[head, _]| head.slot)));
        let (mut demands, mut arrivals) = (vec![None::<i64>; nodes], vec![i64::MAX; nodes]);
        for &(from, to, difference) in arcs {
            let Some(slot) = slots[to] else { continue };
            let difference = difference.filter(|[head, _]| head.slot == slot);
            let implied = difference.map_or(i64::MIN, |[head, tail]| domains.lb(tail).saturating_sub(head.offset));
            arrivals[to] = arrivals[to].min(implied.max(domains.slot_bound(slot)));
            if let Some(before) = slots[from] {
                let [head, tail] = difference.filter(|[_, tail]| tail.slot == before)?;
                let rise = tail.offset.checked_sub(head.offset).filter(|&rise| rise >= 0)?;
                demands[to] = Some(demands[to].map_or(rise, |least| least.min(rise)));
            }
        }
        let customers = || (0..nodes).filter_map(|node| Some((slots[node]?, demands[node]?, arrivals[node])));
        let empty = customers().map(|(_, demand, arrival)| arrival.saturating_sub(demand)).min()?;
        let capacity = customers().map(|(slot, ..)| -domains.slot_bound(slot ^ 1)).max()?.checked_sub(empty)?;
        (capacity > 0).then_some(Self { demands, capacity })
    }
}

/// Reports each group that the minimum cut algorithm of Stoer and Wagner (1997) forms, with the weight of the edges that
/// leave it, if that is below 2. The least of all cuts is among them.
fn light_cuts(
    mut weights: Weights,
    clock: &mut Clock,
    mut report: impl FnMut(&[usize], f64),
) -> Result<(), Interrupted> {
    let nodes = weights.len();
    let (mut groups, mut sets): (Vec<Vec<usize>>, _) =
        ((0..nodes).map(|node| vec![node]).collect(), DisjointSets::new(nodes));
    let mut live: Vec<usize> = (0..nodes).collect();
    while live.len() > 1 {
        clock.spend(4 * live.len() as u64 + (live.len() * live.len()) as u64 / 16)?;
        let (mut ties, mut waiting, mut order) = (vec![0.0_f64; nodes], live.clone(), Vec::new());
        let mut merges = Vec::new();
        while let Some(place) = (0..waiting.len()).max_by(|&a, &b| ties[waiting[a]].total_cmp(&ties[waiting[b]])) {
            let node = waiting.swap_remove(place);
            // No cut below 2 parts a node from the one before it, if it is tied this strongly to all before it.
            merges.extend(
                order.last().filter(|_| waiting.is_empty() || ties[node] >= 2.0 - 1e-6).map(|&before| (before, node)),
            );
            weights[node].iter().for_each(|&(other, weight)| ties[other] += weight);
            order.push(node);
        }
        merges.iter().for_each(|&(a, b)| sets.unite(a, b));
        let mut grown = Vec::new();
        for &node in &live {
            let name = sets.find(node);
            if name != node {
                let (members, edges) = (std::mem::take(&mut groups[node]), std::mem::take(&mut weights[node]));
                groups[name].extend(members);
                weights[name].extend(edges);
                grown.push(name);
            }
        }
        live.retain(|&node| sets.find(node) == node);
        for &node in &live {
            weights[node].iter_mut().for_each(|edge| edge.0 = sets.find(edge.0));
            weights[node].retain(|edge| edge.0 != node);
            let weight: f64 = weights[node].iter().map(|edge| edge.1).sum();
            if weight < 2.0 - 1e-3 && grown.contains(&node) {
                clock.ticks += nodes as u64;
                report(&groups[node], weight);
            }
        }
    }
    Ok(())
}
