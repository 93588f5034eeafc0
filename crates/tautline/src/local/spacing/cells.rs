//! Reads *cells* out of a model: rising rows of variables, each at one distance from all of another row.
//!
//! A cell's variables are its *calls*. They are numbered cell by cell, and their *frequencies* count from the lowest value
//! of any, so that a plan's *span* is the number of frequencies up to its highest.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::clock::Clock;
use crate::constraints::formula::Flat;
use crate::domain::{Domains, IntVar};
use crate::graph::Adjacency;
use crate::local::invariants::{Origin, Request};
use crate::local::repair::extract::{order, weak_order};
use crate::local::rest::RestPlan;
use crate::presolve::{Distances, Gap};
use crate::propagate::Statement;

/// The rows are no cells if more than one pair in so many is at another distance than its rows are.
const PAIRS_PER_ODD_PAIR: u64 = 20;
/// Sums of all distances must stay far from overflow.
const MOST_DISTANCE: i64 = 1 << 31;

/// A cell, and how far its frequencies stay from those of another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub cell: usize,
    pub distance: usize,
}

pub(crate) struct Cells {
    /// The calls of each cell, in rising order.
    calls: Adjacency<IntVar>,
    cell_of_call: Vec<usize>,
    /// For each cell, itself and the linked cells, in rising order.
    neighbours: Adjacency<Neighbour>,
    pub(super) lowest: i64,
    /// No plan may have a higher value.
    pub(super) ceiling: i64,
    pub(super) domains: Domains,
    pub(super) rest: Option<RestPlan>,
}

/// The span of these frequencies.
pub(super) fn span(frequencies: &[usize]) -> usize {
    frequencies.iter().max().map_or(0, |highest| highest + 1)
}

fn is_plain(var: &IntVar) -> bool {
    (var.coefficient(), var.offset) == (1, 0) && var.index() != 0
}

/// Visits the unconditional statements of each propagator, with its place. `None` if `visit` says so.
fn read_all(
    flat: &Flat,
    domains: &Domains,
    clock: &mut Clock,
    mut visit: impl FnMut(usize, Statement) -> Option<u64>,
) -> Option<Vec<bool>> {
    let mut is_exact = Vec::new();
    for (place, (propagator, guard)) in flat.propagators().enumerate() {
        let mut ticks = Some(4);
        let mut read = |statement: Statement| ticks = ticks.and_then(|ticks| Some(ticks + visit(place, statement)?));
        is_exact.push(domains.is_true(guard) && propagator.certainties(domains, &mut read).is_exact);
        clock.spend(ticks?).ok()?;
    }
    Some(is_exact)
}

impl Cells {
    /// `highest` are the variables whose greatest value is minimised. `None` if the model has other rules between them, if
    /// it only colours a graph, or if the clock is up.
    pub fn read(flat: &Flat, domains: Domains, highest: &[IntVar], clock: &mut Clock) -> Option<Self> {
        let (rows, spacings) = rows(flat, &domains, highest, clock)?;
        let mut places = vec![None; domains.var_count()];
        for cell in 0..rows.len() {
            rows.at(cell).iter().enumerate().for_each(|(rank, var)| places[var.index()] = Some((cell, rank)));
        }
        let cell_of = |var: &IntVar| places[var.index()].filter(|_| is_plain(var)).map(|place| place.0);
        // For each two cells and distance, the pairs that are at it, and the propagators that say so.
        let (mut pairs, mut claims) = (FxHashMap::<([usize; 2], i64), u64>::default(), Vec::new());
        let (mut distances, mut is_unread) = (Distances::default(), vec![false; flat.propagators().len()]);
        let mut ceiling = i64::MAX;
        let is_exact = read_all(flat, &domains, clock, |place, statement| {
            let mut claim = |cells: [usize; 2], distance: i64, count: usize| {
                let cells = [cells[0].min(cells[1]), cells[0].max(cells[1])];
                *pairs.entry((cells, distance)).or_default() += count as u64;
                claims.push((place, cells, distance));
            };
            let ticks = distances.read(statement, |xs, ys, gap| {
                let Gap::AtLeast(distance @ ..=MOST_DISTANCE) = gap else { return None };
                let runs = |vars: &[IntVar]| -> Option<Vec<(usize, usize)>> {
                    vars.chunk_by(|a, b| cell_of(a) == cell_of(b))
                        .map(|run| Some((cell_of(&run[0])?, run.len())))
                        .collect()
                };
                let Some((left, right)) = runs(xs).zip(runs(ys.unwrap_or(xs))) else {
                    is_unread[place] = true;
                    return Some(0);
                };
                for (first, a) in left.iter().enumerate() {
                    right
                        .iter()
                        .skip(if ys.is_some() { 0 } else { first })
                        .for_each(|b| claim([a.0, b.0], distance, a.1 * b.1));
                }
                Some((8 * left.len() * right.len() + xs.len()) as u64)
            });
            let is_in_row = |([earlier, later], gap): ([IntVar; 2], i64)| {
                let ranks = places[earlier.index()]
                    .zip(places[later.index()])
                    .filter(|_| is_plain(&earlier) && is_plain(&later));
                ranks.is_some_and(|(a, b)| {
                    a.0 == b.0 && a.1 <= b.1 && gap <= spacings[a.0].saturating_mul((b.1 - a.1) as i64)
                })
            };
            let is_objective = matches!(statement, Statement::Maximum { vars, .. } if vars == highest);
            if let (Statement::Maximum { result, .. }, true) = (statement, is_objective) {
                ceiling = domains.ub(result);
            }
            is_unread[place] |= ticks.is_none() && !is_objective && !weak_order(statement).is_some_and(is_in_row);
            ticks.unwrap_or(Some(4))
        })?;

        let mut links: FxHashMap<[usize; 2], i64> = (0..rows.len()).map(|cell| ([cell; 2], spacings[cell])).collect();
        let mut counts: Vec<_> = pairs.into_iter().collect();
        counts.sort_unstable_by_key(|&((cells, distance), _)| (cells, -distance));
        let (mut all, mut odd) = (0, 0);
        for group in counts.chunk_by(|a, b| a.0.0 == b.0.0).filter(|group| group[0].0.0[0] != group[0].0.0[1]) {
            let (cells, mut covered) = (group[0].0.0, 0);
            let needed = (rows.at(cells[0]).len() * rows.at(cells[1]).len()) as u64;
            for &((_, distance), count) in group {
                (all, covered) = (all + count, covered + count);
                if covered >= needed { _ = links.entry(cells).or_insert(distance) } else { odd += count }
            }
        }
        clock.spend(30 * counts.len() as u64).ok()?;
        if PAIRS_PER_ODD_PAIR * odd > all
            || rows.entries().len() == rows.len() && links.values().all(|&distance| distance <= 1)
        {
            return None;
        }
        claims.into_iter().for_each(|(place, cells, distance)| is_unread[place] |= links.get(&cells) < Some(&distance));
        let is_wanted = |origin| !matches!(origin, Origin::Propagator(place) if is_exact[place] && !is_unread[place]);
        let has_rest =
            flat.clauses().next().is_some() || (0..is_exact.len()).any(|place| is_wanted(Origin::Propagator(place)));
        let request = || Request {
            flat,
            domains: domains.clone(),
            objective: None,
            searched: rows.entries(),
            is_wanted: &is_wanted,
        };
        let rest = has_rest.then(|| RestPlan::new(request(), clock)).flatten();
        Some(Self { ceiling, ..Self::new(rows, links, domains, rest) })
    }

    fn new(
        calls: Adjacency<IntVar>,
        links: FxHashMap<[usize; 2], i64>,
        domains: Domains,
        rest: Option<RestPlan>,
    ) -> Self {
        let both_ways = links
            .into_iter()
            .filter(|link| link.1 > 0)
            .flat_map(|([a, b], distance)| [(a, b, distance), (b, a, distance)]);
        let mut links: Vec<_> = both_ways.collect();
        links.sort_unstable();
        links.dedup();
        let neighbours =
            links.iter().map(|&(own, cell, distance)| (own, Neighbour { cell, distance: distance as usize }));
        Self {
            cell_of_call: (0..calls.len()).flat_map(|cell| calls.span(cell).map(move |_| cell)).collect(),
            neighbours: Adjacency::new(calls.len(), neighbours),
            lowest: calls.entries().iter().map(|&var| domains.lb(var)).min().unwrap_or(0),
            ceiling: i64::MAX,
            calls,
            domains,
            rest,
        }
    }

    pub fn vars(&self) -> &[IntVar] {
        self.calls.entries()
    }

    pub(super) fn cell_count(&self) -> usize {
        self.calls.len()
    }

    pub(super) fn call_count(&self) -> usize {
        self.cell_of_call.len()
    }

    #[inline]
    pub(super) fn calls(&self, cell: usize) -> Range<usize> {
        self.calls.span(cell)
    }

    #[inline]
    pub(super) fn demand(&self, cell: usize) -> usize {
        self.calls(cell).len()
    }

    #[inline]
    pub(super) fn cell_of(&self, call: usize) -> usize {
        self.cell_of_call[call]
    }

    /// The cell itself is among them, at its spacing.
    #[inline]
    pub(super) fn neighbours(&self, cell: usize) -> &[Neighbour] {
        self.neighbours.at(cell)
    }

    /// The first frequency from `from` on that is in a call's domain, or is above it.
    #[inline]
    pub(super) fn next_allowed(&self, call: usize, from: usize) -> usize {
        self.domains
            .next_value(self.vars()[call], self.lowest + from as i64)
            .map_or(from, |value| (value - self.lowest) as usize)
    }

    /// The frequencies below `span` that are outside a cell's range, or a hole in a domain of its calls.
    pub(super) fn blocked(&self, cell: usize, span: usize) -> Vec<usize> {
        let (vars, domains) = (self.calls.at(cell), &self.domains);
        let holed: Vec<IntVar> = vars.iter().copied().filter(|&var| domains.has_holes(var)).collect();
        let range = domains.lb(vars[0])..=domains.ub(vars[vars.len() - 1]);
        let is_hole = |var: IntVar, value: i64| {
            domains.lb(var) < value && value < domains.ub(var) && !domains.contains(var, value)
        };
        let is_blocked = |value: i64| !range.contains(&value) || holed.iter().any(|&var| is_hole(var, value));
        (0..span).filter(|&frequency| is_blocked(self.lowest + frequency as i64)).collect()
    }
}

/// The longest chains `x + gap ≤ y` of one gap, with their gaps. Each variable at a distance or among `highest` is in one.
fn rows(
    flat: &Flat,
    domains: &Domains,
    highest: &[IntVar],
    clock: &mut Clock,
) -> Option<(Adjacency<IntVar>, Vec<i64>)> {
    let (mut next, mut has_previous) = (vec![None; domains.var_count()], vec![false; domains.var_count()]);
    let (mut is_call, mut distances) = (vec![false; domains.var_count()], Distances::default());
    let mut note =
        |vars: &[IntVar]| vars.iter().filter(|var| is_plain(var)).for_each(|var| is_call[var.index()] = true);
    note(highest);
    read_all(flat, domains, clock, |_, statement| {
        if let Some(([earlier, later], gap)) =
            order(statement).filter(|(vars, gap)| vars.iter().all(is_plain) && *gap <= MOST_DISTANCE)
            && next[earlier.index()].is_none()
            && !std::mem::replace(&mut has_previous[later.index()], true)
        {
            next[earlier.index()] = Some((later.index(), gap));
        }
        let listed = distances
            .read(statement, |xs, ys, _| Some([xs, ys.unwrap_or_default()].map(|vars| (note(vars), vars.len()).1)));
        Some(listed.flatten().map_or(2, |[xs, ys]| (xs + ys) as u64))
    })?;
    let (mut rows, mut spacings) = (Adjacency::default(), Vec::new());
    let mut starts: Vec<usize> = (1..next.len()).rev().filter(|&var| !has_previous[var]).collect();
    while let Some(start) = starts.pop() {
        let (mut row, spacing) = (vec![start], next[start].map_or(1, |link| link.1));
        while let Some((later, gap)) = next[row[row.len() - 1]] {
            if gap != spacing {
                starts.push(later);
                break;
            }
            row.push(later);
        }
        if row.iter().any(|&var| is_call[var]) {
            rows.push(row.into_iter().map(|var| domains.var(var)));
            spacings.push(spacing);
        }
    }
    Some((rows, spacings))
}
