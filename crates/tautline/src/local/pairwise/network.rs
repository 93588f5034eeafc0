//! The problem as flat tables: built once, and only read by the search.
//!
//! A *unit* is what moves: a variable, or several tied ones. A *row* holds, for each position, what a unit would pay
//! there. Units that all terms treat alike (the transceivers of a cell) share one row, and each has a second one of its
//! own for the rest: its domain, its own costs, and its siblings. An *edge* joins two rows.

use std::ops::Range;

use super::layout::Layout;
use super::problem::Order;

/// Marks a position outside the domain. All other costs in a row add up to less than half of it.
pub(crate) const FORBIDDEN: i32 = 1 << 30;

/// Row 0 is all zeros, and stands in for the second row of a unit without siblings.
pub(crate) const EMPTY_ROW: usize = 0;

/// Rule 0 does not exist, and its penalty is always zero.
pub(crate) const NO_RULE: u32 = 0;

/// A position for each unit.
pub(crate) type Positions = Vec<u32>;

pub(crate) struct Row {
    pub start: usize,
    pub width: usize,
    pub units: Range<usize>,
    pub edges: Vec<u32>,
    /// Whom its units may trade places with, since a rule forbids them one position.
    pub hard_partners: Vec<Partner>,
    /// Likewise, since they would pay for sharing one; the dearest first.
    pub soft_partners: Vec<Partner>,
}

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub shared_row: u32,
    pub own_row: u32,
    pub shared_start: u32,
    pub own_start: u32,
    pub width: u32,
}

impl Unit {
    /// The row that holds this unit's domain and own costs.
    pub fn private_start(&self) -> usize {
        (if self.own_row as usize == EMPTY_ROW { self.shared_start } else { self.own_start }) as usize
    }
}

/// Lines of costs in [`CostNetwork::tables`]. A stride of -1 slides one line along, for a function of the difference.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub start: u32,
    pub stride: i32,
}

impl Table {
    #[inline(always)]
    pub fn line(self, position: usize) -> usize {
        (self.start as isize + self.stride as isize * position as isize) as usize
    }
}

/// A function of the positions at the two ends of an edge.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Zero,
    Near {
        same: i32,
        adjacent: i32,
    },
    /// For each end, a line over the other end's positions.
    Tables([Table; 2]),
}

pub(crate) struct Edge {
    pub rows: [u32; 2],
    /// Zero wherever `hard` is not.
    pub soft: Shape,
    /// One where the pair is forbidden, else zero.
    pub hard: Shape,
    pub rule: u32,
    /// Whether the two ends are alike to all other units.
    pub joins_twins: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Partner {
    pub unit: u32,
    pub shared_start: u32,
    /// For a hard partner the rule; for a soft one the most that the two pay on one position.
    pub weight: i32,
    pub edge: u32,
}

/// At most so many variables may differ from their initial values.
pub(crate) struct Budget {
    pub most: i64,
    /// The changes that each position counts for, laid out like the private rows.
    pub changes: Vec<i32>,
}

/// How the model's costs map to the 32-bit ones of the rows: divided exactly, then shifted and rounded down.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub divisor: i64,
    pub shift: i32,
}

impl Scale {
    #[inline]
    pub fn apply(self, cost: i64) -> i32 {
        let cost = if cost == 0 || self.divisor == 1 { cost } else { cost / self.divisor };
        (if self.shift >= 0 { cost << self.shift } else { cost >> -self.shift }) as i32
    }

    /// The least cost of the model's that is possible when the scaled cost is at least `bound`.
    pub fn restore(self, bound: i64) -> i64 {
        let bound = bound.max(0);
        self.divisor * if self.shift >= 0 { (bound + self.step() - 1) >> self.shift } else { bound << -self.shift }
    }

    /// Scaled costs are multiples of this.
    pub fn step(self) -> i64 {
        1 << self.shift.max(0)
    }
}

pub(crate) struct CostNetwork {
    pub layout: Layout,
    pub units: Vec<Unit>,
    pub rows: Vec<Row>,
    pub edges: Vec<Edge>,
    /// The edge of each rule; entry 0 is unused.
    pub rules: Vec<u32>,
    pub tables: Vec<i32>,
    /// The rows before any unit is placed.
    pub base: Vec<i32>,
    pub budget: Option<Budget>,
    /// Orderings among interchangeable variables. The search ignores them, and [`Self::values`] sorts.
    pub sorted: Vec<Order>,
    /// Whether there are other orderings, which are rules.
    pub enforces_orders: bool,
    pub scale: Scale,
    /// The highest penalty that cannot overflow a row.
    pub penalty_ceiling: i32,
    /// The lowest and the highest single cost above zero.
    pub cost_range: (i32, i32),
}

impl CostNetwork {
    #[inline(always)]
    pub fn evaluate(&self, shape: Shape, first: usize, second: usize) -> i32 {
        match shape {
            Shape::Zero => 0,
            Shape::Near { same, adjacent } => {
                same * i32::from(first == second) + adjacent * i32::from(first.abs_diff(second) == 1)
            }
            Shape::Tables([table, _]) => self.tables[table.line(first) + second],
        }
    }

    /// Whether a rule is between units of one class, or twins. Those have nothing to gain from passing through one another.
    pub fn joins_siblings(&self, rule: usize) -> bool {
        let edge = &self.edges[self.rules[rule] as usize];
        edge.joins_twins || edge.rows[0] as usize > self.layout.classes.len()
    }

    /// Whether two units can exchange their positions without any effect, but for the number of changes.
    pub fn are_interchangeable(&self, first: usize, second: usize) -> bool {
        let [first, second] = [first, second].map(|unit| self.units[unit]);
        let own = |unit: Unit| &self.base[unit.private_start()..][..unit.width as usize];
        first.shared_row == second.shared_row && !self.enforces_orders && own(first) == own(second)
    }

    /// The positions in a unit's domain.
    pub fn domain(&self, unit: usize) -> impl Iterator<Item = usize> + Clone {
        let row = &self.base[self.units[unit].private_start()..][..self.units[unit].width as usize];
        (0..row.len()).filter(move |&position| row[position] < FORBIDDEN)
    }

    /// Each other unit that `unit` is joined to, with the edge and the end of it that `unit` is at.
    pub fn neighbours(&self, unit: usize) -> impl Iterator<Item = (usize, &Edge, usize)> {
        let Unit { shared_row, own_row, .. } = self.units[unit];
        [shared_row, own_row].into_iter().flat_map(move |row| {
            self.rows[row as usize].edges.iter().flat_map(move |&edge| {
                let edge = &self.edges[edge as usize];
                let end = usize::from(edge.rows[1] == row);
                self.rows[edge.rows[1 - end] as usize].units.clone().map(move |other| (other, edge, end))
            })
        })
    }

    /// What the units at `end` of an edge and at its other end pay, or `None` if they may not be there.
    pub fn pair_cost(&self, edge: &Edge, end: usize, here: usize, there: usize) -> Option<i32> {
        let (first, second) = if end == 0 { (here, there) } else { (there, here) };
        (self.evaluate(edge.hard, first, second) == 0).then(|| self.evaluate(edge.soft, first, second))
    }

    #[inline(always)]
    pub fn changes(&self, unit: usize, position: usize) -> i64 {
        self.budget.as_ref().map_or(0, |budget| budget.changes[self.units[unit].private_start() + position].into())
    }

    /// Before it is sorted with its like.
    pub fn value(&self, variable: usize, positions: &[u32]) -> i64 {
        let (Layout { axes, var_groups, .. }, (unit, slot)) = (&self.layout, self.layout.places[variable]);
        axes[var_groups[unit].axis].at(positions[unit] as usize)[slot]
    }

    /// The value of each variable.
    pub fn values(&self, positions: &[u32]) -> Vec<i64> {
        let mut values: Vec<i64> =
            (0..self.layout.places.len()).map(|variable| self.value(variable, positions)).collect();
        self.sort(&mut values);
        values
    }

    /// Exchanges the values of interchangeable variables until their orders hold.
    pub fn sort(&self, values: &mut [i64]) {
        for _ in 0..=self.sorted.len() {
            let mut settled = true;
            for order in &self.sorted {
                if values[order.earlier] > values[order.later] {
                    values.swap(order.earlier, order.later);
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
    }

    /// The position at which a unit's variables have the wanted values, where any are wanted.
    pub fn position(&self, unit: usize, wanted: impl Fn(usize) -> Option<i64>) -> Option<u32> {
        let var_group = &self.layout.var_groups[unit];
        let wanted: Vec<_> = var_group.variables.iter().map(|&variable| wanted(variable)).collect();
        let matches = |&position: &usize| {
            let values = self.layout.axes[var_group.axis].at(position);
            values.iter().zip(&wanted).all(|(&value, wanted)| wanted.is_none_or(|wanted| wanted == value))
        };
        wanted.iter().any(Option::is_some).then(|| self.domain(unit).find(matches))?.map(|position| position as u32)
    }
}
