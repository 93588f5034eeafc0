//! Shows that if there is a solution, there is one within the engine's range.
//!
//! Fix the variables that are not open, and pick the case of each disjunction that a solution takes. If what is left is a
//! linear system `Ax ≤ b` in `n` variables, it has an integer solution no larger than `(n + 1) · Δ`, where `Δ` is the largest
//! subdeterminant of `[A b]` (von zur Gathen and Sieveking 1978). Bounds and differences are totally unimodular. Expanding
//! along `b` and the other rows gives `Δ ≤ (n + 1) · max |b| · ∏ ‖row‖₁`, over at most `n` rows.

use foldhash::HashMap;
use tautline::{MAX_VALUE, MIN_VALUE};
use tautline_io::Result;

use super::bounds::Bounds;
use crate::poll::Poll;
use crate::set::IntSet;
use crate::syntax::{Instance, Value, Var};
use crate::translate::arguments::{Arguments, Operand};
use crate::translate::item::{Body, Item, Relation, Test};

/// What one constraint adds to the system.
struct Rows {
    /// The 1-norm of its one row that is not a bound or a difference, or 1.
    norm: f64,
    /// The largest right-hand side.
    constant: f64,
    /// Variables of its own, such as the quotient behind a remainder.
    hidden: usize,
}

/// Open variables that constraints connect.
#[derive(Default)]
struct System {
    variables: usize,
    constant: f64,
    norms: Vec<f64>,
}

/// Whether small solutions suffice. `optimum` is the objective with the value that they must beat.
pub(super) fn suffice(
    instance: &Instance,
    items: &[Item],
    bounds: &Bounds,
    optimum: Option<(Var, i64)>,
    poll: &Poll,
) -> Result<bool> {
    let mut parents = poll.collect(0..instance.variables.len())?;
    let mut all_rows = Vec::new();
    for item in items {
        poll.step(item.size)?;
        let Some(first) = bounds.open_in(item).next() else { continue };
        let Some(rows) = rows(instance, item, bounds) else { return Ok(false) };
        for var in bounds.open_in(item) {
            let (child, parent) = (root(&mut parents, var), root(&mut parents, first));
            parents[child] = parent;
        }
        all_rows.push((first, rows));
    }

    let mut systems: HashMap<Var, System> = HashMap::default();
    poll.each((0..parents.len()).filter(|&var| bounds.is_open(var)), |var| {
        let system = systems.entry(root(&mut parents, var)).or_default();
        let declared = instance.variables[var].domain.as_deref().map_or(0.0, magnitude);
        let to_beat = optimum.filter(|optimum| optimum.0 == var).map_or(0.0, |optimum| optimum.1.abs() as f64);
        system.variables += 1;
        system.constant = system.constant.max(declared).max(to_beat);
    })?;
    poll.each(all_rows, |(var, rows)| {
        let system = systems.entry(root(&mut parents, var)).or_default();
        system.variables += rows.hidden;
        system.constant = system.constant.max(rows.constant);
        system.norms.extend((rows.norm > 1.0).then_some(rows.norm));
    })?;
    Ok(systems.into_values().all(System::fits))
}

impl System {
    fn fits(mut self) -> bool {
        self.norms.sort_unstable_by(|a, b| b.total_cmp(a));
        let minor: f64 = self.norms.iter().take(self.variables).product();
        // Strict inequalities add 1 to a constant, and half the range leaves room for rounding.
        (self.variables as f64 + 1.0).powi(2) * (self.constant + 1.0) * minor <= (MAX_VALUE / 2) as f64
    }
}

fn root(parents: &mut [Var], mut var: Var) -> Var {
    while parents[var] != var {
        parents[var] = parents[parents[var]];
        var = parents[var];
    }
    var
}

/// The largest finite end of a set's ranges.
fn magnitude(set: &IntSet) -> f64 {
    let ends = set.ranges().iter().flat_map(|&(low, high)| [low, high]);
    ends.filter(|&end| end != i64::MIN && end != i64::MAX).map(i64::unsigned_abs).max().unwrap_or(0) as f64
}

/// `None` if the item is not piecewise linear in its open variables, or not known to be.
fn rows(instance: &Instance, item: &Item, bounds: &Bounds) -> Option<Rows> {
    let plain = |constant| Some(Rows { norm: 1.0, constant, hidden: 0 });
    match &item.body {
        Body::Test(test) if item.condition == Test::TRUE && holds_in_range(*test) => plain(0.0),
        Body::Test(test) => plain(test.value.abs() as f64),
        Body::Member(_, set) => plain(magnitude(set)),
        Body::Linear(linear) => {
            let (open, closed): (Vec<_>, Vec<_>) =
                linear.terms.iter().partition::<Vec<&(i128, Var)>, _>(|term| bounds.is_open(term.1));
            let size =
                |&&(weight, var): &&(i128, Var)| weight.abs() as f64 * bounds.magnitude(Operand::Var(var)) as f64;
            let norm = match open[..] {
                [_] => 1.0,
                [x, y] if x.0 == -y.0 => 1.0,
                _ => open.iter().map(|term| term.0.abs() as f64).sum(),
            };
            Some(Rows { norm, constant: linear.limit.abs() as f64 + closed.iter().map(size).sum::<f64>(), hidden: 0 })
        }
        Body::Global(_) => global(Arguments { instance, call: item.call }, bounds),
        Body::Absorbed | Body::Any(_) | Body::All(_) => plain(0.0),
    }
}

fn holds_in_range(test: Test) -> bool {
    matches!(test.relation, Relation::AtMost | Relation::Above) && test.accepts(MIN_VALUE) && test.accepts(MAX_VALUE)
}

fn global(args: Arguments, bounds: &Bounds) -> Option<Rows> {
    let is_open = |value: &Value| matches!(*value, Value::Var(var) if bounds.is_open(var));
    let size = |value: &Value| match value {
        Value::Set(set) => magnitude(set),
        _ if is_open(value) => 0.0,
        _ => Operand::of(value).map_or(0.0, |operand| bounds.magnitude(operand) as f64),
    };
    let closed = |place: usize| !args.call.args[place].elements().iter().any(is_open);
    // No right-hand side passes the sum of all that is closed, and of the lengths.
    let constant = args.call.args.iter().flat_map(Value::elements).map(|value| 1.0 + size(value)).sum();
    let scaled_by = |place: usize| 2.0 + size(&args.call.args[place]);
    let (norm, hidden) = match args.base_name() {
        "int_abs" => (2.0, 0),
        "int_times" if closed(0) != closed(1) => (scaled_by(usize::from(closed(1))), 0),
        "int_div" if closed(1) => (scaled_by(1), 0),
        "int_mod" if closed(1) => (scaled_by(1), 1),
        "tautline_cumulative" if closed(1) && closed(2) => (1.0, 0),
        "tautline_disjunctive" if closed(1) => (1.0, 0),
        name if COMPARING.contains(&name) => (1.0, 0),
        _ => return None,
    };
    Some(Rows { norm, constant, hidden })
}

/// The globals that only compare their variables with each other and with constants.
const COMPARING: [&str; 21] = [
    "int_max",
    "int_min",
    "array_int_maximum",
    "array_int_minimum",
    "array_int_element",
    "array_bool_element",
    "array_var_int_element",
    "array_var_bool_element",
    "tautline_all_different",
    "tautline_all_different_except",
    "tautline_circuit",
    "tautline_subcircuit",
    "tautline_table",
    "tautline_regular",
    "tautline_inverse",
    "tautline_lex_less",
    "tautline_lex_lesseq",
    "tautline_global_cardinality",
    "tautline_distribute",
    "tautline_nvalue",
    "tautline_value_precedence",
];
