//! The annotations of the solve item.

use tautline::Node;
use tautline::prelude::*;
use tautline_io::quoted;

use super::arguments::{Operand, constant};
use super::variables::Target;
use crate::poll::Poll;
use crate::syntax::{Annotation, Value};

/// Sets the model's strategy from annotations.
pub(super) struct Search<'a> {
    pub target: &'a mut Target,
    pub poll: &'a Poll,
    /// The annotations' branching takes turns with the engine's, which also chooses restarts and neighbourhoods.
    pub free: bool,
    /// The variables to branch on or to relax.
    pub decisions: Vec<IntVar>,
    pub warnings: Vec<String>,
}

impl Search<'_> {
    /// The specification lets a solver ignore what it does not understand, so that is only a warning. A stop
    /// leaves the rest out, and shows in the poll.
    pub fn follow(&mut self, value: &Value) {
        if let Value::Annotation(annotation) = value
            && self.poll.step(1).is_ok()
            && self.apply(annotation).is_none()
        {
            self.ignore(&annotation.name);
        }
    }

    fn ignore(&mut self, name: &str) {
        const MOST: usize = 20;
        let warning = format!("the annotation {} is ignored", quoted(name));
        if self.warnings.len() < MOST && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn apply(&mut self, annotation: &Annotation) -> Option<()> {
        let scale = |value: &Value| u64::try_from(constant(value)?).ok();
        match (annotation.name.as_str(), &annotation.args[..]) {
            ("seq_search" | "warm_start_array", [parts]) => parts.elements().iter().for_each(|part| self.follow(part)),
            ("int_search" | "bool_search", [vars, variable, value, ..]) => {
                let vars = self.vars(vars)?;
                let branch = Branch::on(&vars);
                let branch = branch.variable(self.choice(variable, var_choice)).value(self.choice(value, value_choice));
                self.target.model.strategy_mut().branch(branch).alternate(self.free);
                self.decisions.extend(vars);
            }
            ("warm_start", [vars, values]) => {
                for (var, value) in self.vars(vars)?.into_iter().zip(values.elements()) {
                    self.target.model.hint(var, constant(value)?);
                }
            }
            ("relax_and_reconstruct", [vars, _, start @ ..]) => {
                let vars = self.vars(vars)?;
                for (&var, value) in vars.iter().zip(start.iter().flat_map(Value::elements)) {
                    self.target.model.hint(var, constant(value)?);
                }
                let optimization = if self.free { Optimization::Auto } else { Optimization::Neighborhoods };
                self.target.model.strategy_mut().neighborhood(&vars).optimization(optimization);
                self.decisions.extend(vars);
            }
            ("restart_none", []) => self.restarts(Restarts::Never),
            ("restart_constant", [unit]) => self.restarts(Restarts::Constant(scale(unit)?)),
            ("restart_linear", [unit]) => self.restarts(Restarts::Linear(scale(unit)?)),
            ("restart_luby", [unit]) => self.restarts(Restarts::Luby(scale(unit)?)),
            ("restart_geometric", [Value::Float(factor), unit]) => {
                self.restarts(Restarts::Geometric(scale(unit)?, *factor))
            }
            ("restart_geometric", [factor, unit]) => {
                self.restarts(Restarts::Geometric(scale(unit)?, scale(factor)? as f64))
            }
            ("empty_annotation", []) => {}
            _ => return None,
        }
        Some(())
    }

    fn vars(&mut self, array: &Value) -> Option<Vec<IntVar>> {
        let mut var =
            |value| self.poll.step(1).ok().and(Operand::of(value)).map(|operand| self.target.operand(operand));
        array.elements().iter().map(&mut var).collect()
    }

    fn choice<T: Default>(&mut self, value: &Value, find: fn(&str) -> Option<T>) -> T {
        let Value::Annotation(annotation) = value else { return T::default() };
        find(&annotation.name).unwrap_or_else(|| {
            self.ignore(&annotation.name);
            T::default()
        })
    }

    fn restarts(&mut self, restarts: Restarts) {
        if !self.free {
            self.target.model.strategy_mut().restarts(restarts);
        }
    }
}

fn var_choice(name: &str) -> Option<VarChoice> {
    Some(match name {
        "input_order" => VarChoice::InputOrder,
        "first_fail" => VarChoice::FirstFail,
        "anti_first_fail" => VarChoice::AntiFirstFail,
        "smallest" => VarChoice::Smallest,
        "largest" => VarChoice::Largest,
        "occurrence" => VarChoice::Degree,
        "most_constrained" => VarChoice::MostConstrained,
        "max_regret" => VarChoice::MaxRegret,
        "dom_w_deg" => VarChoice::DomWdeg,
        "impact" => VarChoice::Activity,
        "random_order" => VarChoice::Random,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" | "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_median" => ValueChoice::with(|node, var| var.eq(median(node, var))),
        "indomain_random" => ValueChoice::Random,
        "indomain_split" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_split_random" => {
            ValueChoice::with(
                |node, var| if node.random(2) == 0 { lower_half(node, var) } else { !lower_half(node, var) },
            )
        }
        "indomain_interval" => ValueChoice::with(first_interval),
        "outdomain_min" => ValueChoice::with(|node, var| var.gt(node.lb(var))),
        "outdomain_max" => ValueChoice::with(|node, var| var.lt(node.ub(var))),
        "outdomain_median" => ValueChoice::with(|node, var| var.ne(median(node, var))),
        "outdomain_random" => ValueChoice::with(|node, var| {
            let rank = node.random(node.size(var));
            var.ne(ranked(node, var, rank))
        }),
        _ => return None,
    })
}

/// The most values that a choice steps through. In a wider domain it takes the holes to be spread evenly.
const SCAN: u64 = 4096;

fn median(node: &Node, var: IntVar) -> i64 {
    ranked(node, var, (node.size(var) - 1) / 2)
}

/// The value that has `rank` values below it.
fn ranked(node: &Node, var: IntVar, rank: u64) -> i64 {
    let (low, high, size) = (node.lb(var), node.ub(var), node.size(var));
    let value = if size <= SCAN {
        node.values(var).nth(rank as usize)
    } else {
        node.next_value(var, low + (u128::from(high.abs_diff(low)) * u128::from(rank) / u128::from(size - 1)) as i64)
    };
    value.unwrap_or(high)
}

fn lower_half(node: &Node, var: IntVar) -> Lit {
    var.le(node.lb(var) + (node.ub(var) - node.lb(var)) / 2)
}

/// The first run of values if there is a hole, else the lower half.
fn first_interval(node: &mut Node, var: IntVar) -> Lit {
    let hole = (node.lb(var)..node.ub(var)).take(SCAN as usize).find(|&value| !node.contains(var, value));
    hole.map_or_else(|| lower_half(node, var), |hole| var.lt(hole))
}
