//! Bounds propagation over all integers, where a variable may have no bound.

use tautline::MAX_VALUE;
use tautline_io::Result;

use crate::poll::Poll;
use crate::syntax::{Instance, Value, Var};
use crate::translate::arguments::{Arguments, Operand};
use crate::translate::item::{Body, Item, Relation, Test};

/// Stands for all values past the range. As an upper bound it is none, and so is its negation as a lower one.
const BEYOND: i64 = MAX_VALUE + 1;
/// No bound, in the saturating arithmetic of [`Bounds::of`].
const INFINITY: i128 = i128::MAX;
/// Bounds can creep round a cycle for ever.
const MAX_SWEEPS: usize = 32;

#[derive(Clone)]
pub(super) struct Bounds {
    ranges: Vec<(i64, i64)>,
    /// The number of open variables.
    open: usize,
    infeasible: bool,
    changed: bool,
}

impl Bounds {
    pub fn declared(instance: &Instance, poll: &Poll) -> Result<Self> {
        let mut bounds = Self { ranges: Vec::new(), open: 0, infeasible: false, changed: false };
        poll.each(&instance.variables, |variable| {
            let (low, high) = variable.domain.as_ref().map_or((i64::MIN, i64::MAX), |domain| domain.bounds());
            bounds.ranges.push((low.clamp(-BEYOND, BEYOND), high.clamp(-BEYOND, BEYOND)));
            bounds.open += usize::from(bounds.is_open(bounds.ranges.len() - 1));
            bounds.infeasible |= low > high;
        })?;
        Ok(bounds)
    }

    /// Whether no solution can lie outside the range.
    pub fn is_settled(&self) -> bool {
        self.open == 0 || self.infeasible
    }

    /// Whether some variable has no value within the range.
    pub fn is_out_of_range(&self) -> bool {
        self.ranges.iter().any(|&(low, high)| low == BEYOND || high == -BEYOND)
    }

    pub fn is_open(&self, var: Var) -> bool {
        let (falls, rises) = self.open_ends(var);
        falls || rises
    }

    /// Whether the lower bound, and the upper one, is missing.
    pub fn open_ends(&self, var: Var) -> (bool, bool) {
        (self.ranges[var].0 == -BEYOND, self.ranges[var].1 == BEYOND)
    }

    /// The open variables among an item's arguments.
    pub fn open_in(&self, item: &Item) -> impl Iterator<Item = Var> {
        item.call.args.iter().flat_map(Value::elements).filter_map(|value| match *value {
            Value::Var(var) if self.is_open(var) => Some(var),
            _ => None,
        })
    }

    /// The largest absolute value.
    pub fn magnitude(&self, operand: Operand) -> i128 {
        let (low, high) = self.of(operand);
        low.abs().max(high.abs())
    }

    pub fn at_least(&mut self, var: Var, low: i128) {
        self.narrow(Operand::Var(var), (low, INFINITY));
    }

    pub fn at_most(&mut self, var: Var, high: i128) {
        self.narrow(Operand::Var(var), (-INFINITY, high));
    }

    /// Narrows by the items that must hold, in both orders by turns, which closes a chain of definitions at once.
    pub fn propagate(&mut self, instance: &Instance, items: &[Item], poll: &Poll) -> Result<()> {
        for sweep in 0..MAX_SWEEPS {
            self.changed = false;
            for index in 0..items.len() {
                if self.is_settled() {
                    return Ok(());
                }
                let item = &items[if sweep % 2 == 0 { index } else { items.len() - 1 - index }];
                poll.step(item.size)?;
                for (_, holds) in item.link.halves(item.condition).filter(|half| half.0 == Test::TRUE) {
                    self.apply(instance, item, holds);
                }
            }
            if !self.changed {
                break;
            }
        }
        Ok(())
    }

    fn of(&self, operand: Operand) -> (i128, i128) {
        match operand {
            Operand::Constant(value) => (value.into(), value.into()),
            Operand::Var(var) => {
                let ((low, high), (falls, rises)) = (self.ranges[var], self.open_ends(var));
                (if falls { -INFINITY } else { low.into() }, if rises { INFINITY } else { high.into() })
            }
        }
    }

    fn narrow(&mut self, operand: Operand, (low, high): (i128, i128)) {
        let Operand::Var(var) = operand else { return };
        let clamp = |bound: i128| bound.clamp((-BEYOND).into(), BEYOND.into()) as i64;
        let (old, was_open) = (self.ranges[var], self.is_open(var));
        let new = (old.0.max(clamp(low)), old.1.min(clamp(high)));
        self.ranges[var] = new;
        self.open -= usize::from(was_open && !self.is_open(var));
        self.infeasible |= new.0 > new.1;
        self.changed |= new != old;
    }

    fn narrow_magnitude(&mut self, operand: Operand, magnitude: i128) {
        self.narrow(operand, (-magnitude, magnitude));
    }

    fn apply(&mut self, instance: &Instance, item: &Item, holds: bool) {
        let signed = |relation: Relation| if holds { relation } else { !relation };
        match &item.body {
            // A test's number is clamped, which can make it stricter than it was.
            Body::Test(test) => match (signed(test.relation), i128::from(test.value)) {
                (Relation::AtMost, value) => self.at_most(test.var, value),
                (Relation::Above, value) if test.value > -BEYOND => self.at_least(test.var, value + 1),
                (Relation::Equal, value) => self.narrow(Operand::Var(test.var), (value, value)),
                _ => {}
            },
            Body::Linear(linear) => {
                let terms: Vec<_> = linear.terms.iter().map(|&(weight, var)| (weight, Operand::Var(var))).collect();
                self.sum(&terms, signed(linear.relation), linear.limit);
            }
            Body::Member(var, set) if holds => {
                let (low, high) = set.bounds();
                self.narrow(Operand::Var(*var), (low.into(), high.into()));
            }
            // Posting the call reports what is wrong with its arguments.
            Body::Global(_) if holds => _ = self.global(Arguments { instance, call: item.call }),
            _ => {}
        }
    }

    fn sum(&mut self, terms: &[(i128, Operand)], relation: Relation, limit: i128) {
        if matches!(relation, Relation::AtMost | Relation::Equal) {
            self.sum_at_most(terms, 1, limit);
        }
        if matches!(relation, Relation::Above | Relation::Equal) {
            self.sum_at_most(terms, -1, -limit - i128::from(relation == Relation::Above));
        }
    }

    /// `sign · Σ terms ≤ limit`. Gives up on overflow.
    fn sum_at_most(&mut self, terms: &[(i128, Operand)], sign: i128, limit: i128) -> Option<()> {
        let least = |&(weight, operand): &(i128, Operand)| {
            let (low, high) = self.of(operand);
            let end = if sign * weight > 0 { low } else { high };
            (weight == 0 || end.abs() != INFINITY).then(|| sign * weight * end)
        };
        let leasts: Vec<Option<i128>> = terms.iter().map(least).collect();
        let endless = leasts.iter().filter(|least| least.is_none()).count();
        let slack = leasts.iter().flatten().try_fold(limit, |slack, &least| slack.checked_sub(least))?;
        for (&(weight, operand), least) in terms.iter().zip(leasts) {
            if weight != 0 && endless == usize::from(least.is_none()) {
                let most = slack.checked_add(least.unwrap_or(0))?.div_euclid(weight.abs());
                self.narrow(
                    operand,
                    if sign * weight > 0 { (-INFINITY, most) } else { (most.checked_neg()?, INFINITY) },
                );
            }
        }
        Some(())
    }

    fn global(&mut self, args: Arguments) -> Result<()> {
        let at = |place| args.operand(place);
        match args.base_name() {
            "int_abs" => {
                self.narrow(at(1)?, (0, self.magnitude(at(0)?)));
                self.narrow_magnitude(at(0)?, self.magnitude(at(1)?));
            }
            name @ ("int_max" | "int_min") => self.extremum(at(2)?, &[at(0)?, at(1)?], name == "int_max"),
            "array_int_maximum" => self.extremum(at(0)?, &args.operands(1)?, true),
            "array_int_minimum" => self.extremum(at(0)?, &args.operands(1)?, false),
            "int_times" => self.product(at(0)?, at(1)?, at(2)?),
            "int_div" | "int_mod" => {
                let (low, high) = self.of(at(0)?);
                self.narrow_magnitude(at(2)?, self.magnitude(at(0)?));
                if args.base_name() == "int_mod" || self.of(at(1)?).0 >= 0 {
                    self.narrow(at(2)?, (low.min(0), high.max(0)));
                }
                if args.base_name() == "int_mod" {
                    self.narrow_magnitude(at(2)?, self.magnitude(at(1)?));
                }
            }
            "int_pow" => self.power(at(0)?, at(1)?, at(2)?),
            "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element" => {
                let elements = args.operands(1)?;
                self.narrow(at(0)?, (1, elements.len() as i128));
                self.narrow(at(2)?, self.hull(&elements));
            }
            "tautline_table" | "tautline_regular" => {
                let hull = self.hull(&args.operands(1)?);
                args.operands(0)?.into_iter().for_each(|operand| self.narrow(operand, hull));
            }
            "tautline_nvalue" => self.narrow(at(0)?, (0, args.operands(1)?.len() as i128)),
            "tautline_global_cardinality" => {
                let most = args.operands(0)?.len() as i128;
                args.operands(2)?.into_iter().for_each(|count| self.narrow(count, (0, most)));
            }
            "tautline_network_flow_cost" => {
                let costs = args.ints(2)?.into_iter().map(i128::from).zip(args.operands(3)?);
                self.sum(&costs.chain([(-1, at(5)?)]).collect::<Vec<_>>(), Relation::Equal, 0);
            }
            _ => {}
        }
        Ok(())
    }

    fn hull(&self, operands: &[Operand]) -> (i128, i128) {
        let ranges = operands.iter().map(|&operand| self.of(operand));
        ranges.reduce(|hull, range| (hull.0.min(range.0), hull.1.max(range.1))).unwrap_or((-INFINITY, INFINITY))
    }

    fn extremum(&mut self, result: Operand, operands: &[Operand], greatest: bool) {
        self.narrow(result, self.hull(operands));
        let sign = if greatest { 1 } else { -1 };
        operands.iter().for_each(|&operand| self.sum(&[(sign, operand), (-sign, result)], Relation::AtMost, 0));
    }

    fn product(&mut self, x: Operand, y: Operand, result: Operand) {
        let ((a, b), (c, d)) = (self.of(x), self.of(y));
        let mut corners = [(a, c), (a, d), (b, c), (b, d)].map(|(left, right)| left.saturating_mul(right));
        corners.sort_unstable();
        self.narrow(result, (corners[0], corners[3]));
        if x == y {
            self.narrow(result, (0, INFINITY));
            self.narrow_magnitude(x, self.magnitude(result).isqrt());
        }
        for (factor, other) in [(x, y), (y, x)] {
            if self.is_nonzero(other) || self.is_nonzero(result) {
                self.narrow_magnitude(factor, self.magnitude(result));
            }
        }
    }

    fn power(&mut self, base: Operand, exponent: Operand, result: Operand) {
        let raise = |base: i128, exponent: i128| base.saturating_pow(exponent.clamp(0, 128) as u32);
        let ((least_base, _), (least, most)) = (self.of(base), self.of(exponent));
        self.narrow_magnitude(result, raise(self.magnitude(base).max(1), most));
        if least_base >= 1 && least >= 0 {
            self.narrow(result, (raise(least_base, least), INFINITY));
        }
        if least == most && least % 2 == 0 {
            self.narrow(result, (0, INFINITY));
        }
        let magnitude = self.magnitude(result);
        if least >= 1 {
            self.narrow_magnitude(base, if least == 1 { magnitude } else { magnitude.isqrt() });
        }
        if least_base >= 2 && magnitude != INFINITY {
            self.narrow(exponent, (-INFINITY, magnitude.max(1).ilog(least_base).into()));
        }
    }

    fn is_nonzero(&self, operand: Operand) -> bool {
        let (low, high) = self.of(operand);
        low > 0 || high < 0
    }
}
