//! Builds the [`CostNetwork`] of a [`Problem`].

use std::cmp::Reverse;
use std::ops::Range;

use num_integer::gcd;

use super::layout::Layout;
use super::network::{Budget, CostNetwork, EMPTY_ROW, Edge, FORBIDDEN, NO_RULE, Partner, Row, Scale, Shape, Unit};
use super::problem::{Order, Problem, Relation, Variable};
use super::shapes::{CostFunction, Shapes, total};
use crate::bits::LANES;
use crate::clock::Clock;
use crate::graph::Adjacency;

// Past these sizes the tables would take hundreds of megabytes, and local search stays off.
const MOST_ROW_ENTRIES: usize = 1 << 24;
const MOST_FUNCTIONS: usize = 1 << 21;

const MOST_SOFT_PARTNERS: usize = 512;

impl CostNetwork {
    /// `None` if the problem is too large, plainly has no solution, or the clock is up.
    pub fn new(problem: &Problem, clock: &mut Clock) -> Option<Self> {
        let layout = Layout::new(problem, clock)?;
        let (rows, units) = lay_rows(&layout)?;
        let (sorted, enforced) = sort_or_enforce(problem, &layout, &units);
        let enforced: Vec<_> = enforced.into_iter().map(|order| (order, Relation::Before(order.gap))).collect();
        let functions = functions(problem, &enforced, &layout, &units, clock)?;
        let amounts = Amounts::of(problem, clock)?;
        let (scale, penalty_ceiling) = fit_scale(problem, &layout, &rows, &units, &functions, &amounts, clock)?;
        let scaled = |cost: i64| if amounts.highest > 0 { scale.apply(cost).max(1) } else { penalty_ceiling / 64 };
        let mut network = Self {
            base: vec![0; rows.last().map_or(0, |row| row.start + row.width) + LANES],
            cost_range: (scaled(amounts.lowest), scaled(amounts.highest)),
            layout,
            units,
            rows,
            edges: Vec::new(),
            rules: vec![0],
            tables: Vec::new(),
            budget: None,
            sorted,
            enforces_orders: !enforced.is_empty(),
            scale,
            penalty_ceiling,
        };
        network.add_domains(problem, clock)?;
        network.add_edges(&functions, clock)?;
        network.mark_twins(clock)?;
        network.add_partners(clock)?;
        (0..network.units.len()).all(|unit| network.domain(unit).next().is_some()).then_some(network)
    }

    fn add_domains(&mut self, problem: &Problem, clock: &mut Clock) -> Option<()> {
        self.budget = problem.most_changes.map(|most| Budget { most: most as i64, changes: vec![0; self.base.len()] });
        for (unit, var_group) in self.units.iter().zip(&self.layout.var_groups) {
            clock.spend(3 * u64::from(unit.width)).ok()?;
            let start = unit.private_start();
            self.base[start..][..unit.width as usize].fill(FORBIDDEN);
            for (position, values) in self.layout.axes[var_group.axis].tuples().enumerate() {
                let settings = || var_group.variables.iter().map(|&variable| &problem.variables[variable]).zip(values);
                let costs = settings().map(|(variable, value)| {
                    variable.values.binary_search(value).ok().map(|at| variable.costs.get(at).map_or(0, |&cost| cost))
                });
                if let Some(cost) = costs.sum::<Option<i64>>() {
                    self.base[start + position] = self.scale.apply(cost);
                }
                if let Some(budget) = &mut self.budget {
                    let left =
                        settings().flat_map(|(variable, value)| variable.initials.iter().filter(move |&h| h != value));
                    budget.changes[start + position] = left.count() as i32;
                }
            }
        }
        Some(())
    }

    fn add_edges(&mut self, functions: &[CostFunction], clock: &mut Clock) -> Option<()> {
        let mut shapes = Shapes::new(self.scale);
        for functions in functions.chunk_by(|a, b| a.rows == b.rows) {
            let ends = functions[0].rows;
            let axis_ids = ends.map(|row| self.layout.var_groups[self.rows[row as usize].units.start].axis);
            let axes = axis_ids.map(|axis| &self.layout.axes[axis]);
            if ends[0] == ends[1] {
                let row = &mut self.base[self.rows[ends[0] as usize].start..];
                for (entry, values) in row.iter_mut().zip(axes[0].tuples()).filter(|(entry, _)| **entry < FORBIDDEN) {
                    *entry = total(functions, values, values).map_or(FORBIDDEN, |cost| *entry + self.scale.apply(cost));
                }
                continue;
            }
            let reach = functions.iter().try_fold(0, |reach, function| Some(function.relation.reach()?.max(reach)));
            let [soft, hard] = match reach.filter(|_| axis_ids.map(Some) == [self.layout.spectrum; 2]) {
                Some(reach) => {
                    clock.spend(20 + if reach > 1 { 8 * axes[0].width() as u64 } else { 0 }).ok()?;
                    shapes.by_difference(functions, reach, axes[0].width())?
                }
                None => shapes.by_position(functions, axes, clock)?,
            };
            let id = self.edges.len() as u32;
            let rule = match (soft, hard) {
                (Shape::Zero, Shape::Zero) => continue,
                (_, Shape::Zero) => NO_RULE,
                _ => {
                    self.rules.push(id);
                    self.rules.len() as u32 - 1
                }
            };
            self.edges.push(Edge { rows: ends, soft, hard, rule, joins_twins: false });
            ends.iter().for_each(|&row| self.rows[row as usize].edges.push(id));
        }
        self.tables = shapes.tables;
        Some(())
    }

    /// Two units gain from trading places, rather than moving in turn, if they pay for sharing one. Twins
    /// would trade at every visit, for nothing.
    fn add_partners(&mut self, clock: &mut Clock) -> Option<()> {
        let movable: Vec<bool> = (0..self.units.len()).map(|unit| self.domain(unit).nth(1).is_some()).collect();
        for (id, edge) in self.edges.iter().enumerate().filter(|(_, edge)| !edge.joins_twins) {
            clock.spend(15).ok()?;
            let firsts = edge.rows.map(|row| self.rows[row as usize].units.start);
            let axis = self.layout.var_groups[firsts[0]].axis;
            if self.units[firsts[0]].shared_row != edge.rows[0] || self.layout.var_groups[firsts[1]].axis != axis {
                continue;
            }
            let on_diagonal = |shape| match shape {
                Shape::Tables(_) => {
                    (0..self.layout.axes[axis].len()).map(|p| self.evaluate(shape, p, p)).max().unwrap_or(0)
                }
                _ => self.evaluate(shape, 0, 0),
            };
            let hard = on_diagonal(edge.hard) > 0;
            let weight = if hard { edge.rule as i32 } else { on_diagonal(edge.soft) };
            for end in (0..2).filter(|_| weight > 0) {
                let other = &self.rows[edge.rows[1 - end] as usize];
                let (units, shared_start) = (other.units.clone().filter(|&unit| movable[unit]), other.start as u32);
                let row = &mut self.rows[edge.rows[end] as usize];
                let partners = if hard { &mut row.hard_partners } else { &mut row.soft_partners };
                partners.extend(units.map(|unit| Partner { unit: unit as u32, shared_start, weight, edge: id as u32 }));
            }
        }
        for row in &mut self.rows {
            row.soft_partners.sort_by_key(|partner| Reverse(partner.weight));
            row.soft_partners.truncate(MOST_SOFT_PARTNERS);
            row.soft_partners.shrink_to_fit();
            clock.spend(4 * row.soft_partners.len() as u64).ok()?;
        }
        Some(())
    }
}

fn lay_rows(layout: &Layout) -> Option<(Vec<Row>, Vec<Unit>)> {
    let mut rows: Vec<Row> = Vec::new();
    let mut add_row = |width: usize, units: Range<usize>| {
        // Updates of adjacent costs may spill over either end of a row, so spare entries lie between rows.
        let start = rows.last().map_or(0, |row| row.start + row.width) + LANES;
        rows.push(Row { start, width, units, edges: Vec::new(), hard_partners: Vec::new(), soft_partners: Vec::new() });
        (start + width <= MOST_ROW_ENTRIES).then_some((rows.len() as u32 - 1, start as u32))
    };
    let width_of = |unit: usize| layout.axes[layout.var_groups[unit].axis].width();
    let empty = add_row(layout.axes.iter().map(|axis| axis.width()).max()?, 0..0)?;
    debug_assert_eq!(empty.0 as usize, EMPTY_ROW);
    let shared = layout.classes.iter().map(|class| add_row(width_of(class.start), class.clone()));
    let shared: Vec<_> = shared.collect::<Option<_>>()?;
    let mut units = Vec::new();
    for (class, (shared_row, shared_start)) in layout.classes.iter().zip(shared) {
        for unit in class.clone() {
            let (own_row, own_start) = if class.len() > 1 { add_row(width_of(unit), unit..unit + 1)? } else { empty };
            units.push(Unit { shared_row, own_row, shared_start, own_start, width: width_of(unit) as u32 });
        }
    }
    Some((rows, units))
}

/// Splits the orderings into those that sorting the values afterwards satisfies, and the rest.
fn sort_or_enforce(problem: &Problem, layout: &Layout, units: &[Unit]) -> (Vec<Order>, Vec<Order>) {
    let unit_of = |variable: usize| units[layout.places[variable].0];
    let mut spacing = vec![0; problem.variables.len()];
    for term in problem.terms.iter().filter(|term| term.left == term.right) {
        if let Relation::Apart(distance) = term.relation {
            problem.groups[term.left].iter().for_each(|&variable| spacing[variable] = distance.max(spacing[variable]));
        }
    }
    let mut enforced_in = vec![false; units.iter().map(|unit| unit.shared_row as usize + 1).max().unwrap_or(0)];
    for &Order { earlier, gap, later } in &problem.orders {
        let (first, second) = (unit_of(earlier), unit_of(later));
        let siblings = first.shared_row == second.shared_row && first.own_row != second.own_row;
        let spaced = u64::try_from(gap).is_ok_and(|gap| gap <= spacing[earlier]);
        if !(siblings && spaced && can_be_sorted(&problem.variables[earlier], &problem.variables[later])) {
            enforced_in[first.shared_row as usize] = true;
            enforced_in[second.shared_row as usize] = true;
        }
    }
    problem.orders.iter().partition(|order| !enforced_in[unit_of(order.earlier).shared_row as usize])
}

/// Whether two variables whose values are the wrong way round can always exchange them for free.
fn can_be_sorted(earlier: &Variable, later: &Variable) -> bool {
    let plain = |variable: &Variable| variable.costs.is_empty() && variable.initials.is_empty();
    let (low, high) = (later.values[0], earlier.values[earlier.values.len() - 1]);
    let overlap = |value: &&i64| (low..=high).contains(*value);
    plain(earlier) && plain(later) && earlier.values.iter().filter(overlap).eq(later.values.iter().filter(overlap))
}

/// Every relation as it falls between two rows, sorted by those rows.
fn functions<'a>(
    problem: &'a Problem,
    orders: &'a [(Order, Relation)],
    layout: &Layout,
    units: &[Unit],
    clock: &mut Clock,
) -> Option<Vec<CostFunction<'a>>> {
    let mut functions = Vec::new();
    let mut add = |relation: &'a Relation, left: usize, right: usize| {
        let ((first, first_slot), (second, second_slot)) = (layout.places[left], layout.places[right]);
        let (first, second) = (units[first], units[second]);
        let siblings = first.shared_row == second.shared_row && first.own_row as usize != EMPTY_ROW;
        let mut rows = if siblings { [first.own_row, second.own_row] } else { [first.shared_row, second.shared_row] };
        let mut slots = [first_slot as u8, second_slot as u8];
        let flipped = rows[0] > rows[1];
        if flipped {
            rows.reverse();
            slots.reverse();
        }
        if left != right || !relation.is_hard() {
            functions.push(CostFunction { rows, slots, flipped, relation });
        }
        clock.spend(6).ok().filter(|()| functions.len() <= MOST_FUNCTIONS)
    };
    // The first member of a class speaks for all of it.
    let class_of = |variable: usize| &layout.classes[units[layout.places[variable].0].shared_row as usize - 1];
    let speaks = |variable: &usize| class_of(*variable).start == layout.places[*variable].0;
    let speakers: Vec<Vec<usize>> =
        problem.groups.iter().map(|group| group.iter().copied().filter(speaks).collect()).collect();
    for term in &problem.terms {
        let repeats = term.left == term.right && matches!(term.relation, Relation::Apart(_));
        for &left in &speakers[term.left] {
            for &right in speakers[term.right].iter().filter(|&&right| !repeats || left <= right) {
                if left != right || class_of(left).len() == 1 {
                    add(&term.relation, left, right)?;
                    continue;
                }
                let members = || class_of(left).clone().map(|unit| layout.var_groups[unit].variables[0]);
                for first in members() {
                    for second in members().filter(|&second| !repeats || first < second) {
                        add(&term.relation, first, second)?;
                    }
                }
            }
        }
    }
    for (order, relation) in orders {
        add(relation, order.earlier, order.later)?;
    }
    // Sorting row by row lets the clock be polled.
    let row_count = units.iter().map(|unit| unit.shared_row.max(unit.own_row) as usize + 1).max().unwrap_or(0);
    let by_row = Adjacency::new(row_count, functions.iter().map(|&function| (function.rows[0] as usize, function)));
    functions.clear();
    for row in 0..row_count {
        let start = functions.len();
        functions.extend_from_slice(by_row.at(row));
        functions[start..].sort_by_key(|function| function.rows[1]);
        clock.spend(4 * by_row.at(row).len() as u64).ok()?;
    }
    Some(functions)
}

/// Of all costs above zero that the problem states.
struct Amounts {
    lowest: i64,
    highest: i64,
    divisor: i64,
}

impl Amounts {
    fn of(problem: &Problem, clock: &mut Clock) -> Option<Self> {
        let prices = problem.terms.iter().filter_map(|term| term.relation.price());
        let prices = prices.flat_map(|(price, factor)| price.amounts().map(move |cost| cost * factor));
        let own = problem.variables.iter().flat_map(|variable| variable.costs.iter().copied());
        let mut this = Self { lowest: i64::MAX, highest: 0, divisor: 0 };
        for cost in prices.chain(own).filter(|&cost| cost > 0) {
            clock.spend(2).ok()?;
            this = Self {
                lowest: this.lowest.min(cost),
                highest: this.highest.max(cost),
                divisor: gcd(cost, this.divisor),
            };
        }
        Some(this)
    }
}

/// The finest scale at which no row overflows, and the highest penalty at that scale.
fn fit_scale(
    problem: &Problem,
    layout: &Layout,
    rows: &[Row],
    units: &[Unit],
    functions: &[CostFunction],
    amounts: &Amounts,
    clock: &mut Clock,
) -> Option<(Scale, i32)> {
    let divisor = amounts.divisor.max(1);
    let mut costs = vec![0.0; rows.len()];
    let mut rules = vec![0.0; rows.len()];
    for functions in functions.chunk_by(|a, b| a.rows == b.rows) {
        clock.spend(4 * functions.len() as u64).ok()?;
        let highest = functions.iter().filter_map(|function| function.relation.price());
        let highest = highest.map(|(price, factor)| price.highest() as f64 * factor as f64);
        let (highest, hard) = (highest.sum::<f64>(), functions.iter().any(|function| function.relation.is_hard()));
        let [first, second] = functions[0].rows.map(|row| row as usize);
        for (row, other) in [(first, second), (second, first)] {
            costs[row] += highest * rows[other].units.len() as f64;
            rules[row] += f64::from(hard) * rows[other].units.len() as f64;
        }
    }
    let (mut most_cost, mut most_rules) = (divisor as f64, 1.0_f64);
    for (unit, var_group) in units.iter().zip(&layout.var_groups) {
        let (shared, own) = (unit.shared_row as usize, unit.own_row as usize);
        let variables = || var_group.variables.iter().map(|&variable| &problem.variables[variable]);
        let own_cost: f64 = variables().map(|variable| variable.costs.iter().max().map_or(0.0, |&c| c as f64)).sum();
        let initials: usize = variables().map(|variable| variable.initials.len()).sum();
        most_cost = most_cost.max(costs[shared] + costs[own] + own_cost);
        most_rules = most_rules.max(rules[shared] + rules[own] + initials as f64);
    }
    // A penalty may have to outweigh all that a few units can save by breaking its rule.
    let (most_cost, room) = (most_cost / divisor as f64, f64::from(FORBIDDEN / 2));
    let ceiling = (4.0 * most_cost).min(most_cost.max(64.0 * (amounts.highest.max(1) / divisor) as f64));
    let shift = (room / (most_cost + ceiling * most_rules)).log2().floor() as i32;
    let ceiling = ((room - most_cost * 2.0_f64.powi(shift)) / most_rules) as i32;
    Some((Scale { divisor, shift: shift.max(-62) }, ceiling.max(64)))
}
