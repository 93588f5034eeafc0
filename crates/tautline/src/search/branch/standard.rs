//! The brancher that picks a variable and then a value.

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use super::{Brancher, Node};
use crate::domain::{IntVar, Lit, Reversible};

/// Which open variable a [`Branch`] takes. Ties go to the first. All but `InputOrder` scan the open variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VarChoice {
    /// The first.
    #[default]
    InputOrder,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    AntiFirstFail,
    /// The one with the least lower bound.
    Smallest,
    /// The one with the greatest upper bound.
    Largest,
    /// The one in the most constraints.
    Degree,
    /// The one with the fewest values, and of those the one in the most constraints.
    MostConstrained,
    /// The one with the fewest values for its [weighted degree](Node::weighted_degree).
    DomWdeg,
    /// The one most [active](Node::activity) in recent conflicts.
    Activity,
    /// The one with the widest gap between its two least values.
    MaxRegret,
    /// Any, by the seed.
    Random,
}

type Choose = dyn Fn(&mut Node, IntVar) -> Lit + Send + Sync;

/// What a [`Branch`] tries first on its variable.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum ValueChoice {
    /// The least value.
    #[default]
    Min,
    /// The greatest value.
    Max,
    /// The value nearest to the mean of the bounds.
    Middle,
    /// The lower half.
    Split,
    /// The upper half.
    ReverseSplit,
    /// Any value, by the seed.
    Random,
    /// The literal that a closure gives: see [`ValueChoice::with`].
    Custom(Arc<Choose>),
}

impl ValueChoice {
    /// The choice that `choose` makes: an open literal on the variable, such as `var.eq(value)`.
    pub fn with(choose: impl Fn(&mut Node, IntVar) -> Lit + Send + Sync + 'static) -> Self {
        Self::Custom(Arc::new(choose))
    }

    fn choose(&self, node: &mut Node, var: IntVar) -> Lit {
        let (low, high) = (node.lb(var), node.ub(var));
        let mean = low + (high - low) / 2;
        match self {
            Self::Min => var.eq(low),
            Self::Max => var.eq(high),
            Self::Split => var.le(mean),
            Self::ReverseSplit => var.gt(mean),
            Self::Middle => {
                let (below, above) =
                    (node.previous_value(var, mean).unwrap_or(low), node.next_value(var, mean + 1).unwrap_or(high));
                var.eq(if (low - below) + (high - below) <= (above - low) + (above - high) { below } else { above })
            }
            Self::Random => {
                // Counting through a wide domain would take too long, and its few holes hardly skew the draw.
                let value = match node.size(var) {
                    size @ ..=256 => {
                        let rank = node.random(size) as usize;
                        node.values(var).nth(rank)
                    }
                    _ => {
                        let from = low + node.random((high - low) as u64 + 1) as i64;
                        node.next_value(var, from)
                    }
                };
                var.eq(value.unwrap_or(low))
            }
            Self::Custom(choose) => choose(node, var),
        }
    }
}

impl fmt::Debug for ValueChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Min => "Min",
            Self::Max => "Max",
            Self::Middle => "Middle",
            Self::Split => "Split",
            Self::ReverseSplit => "ReverseSplit",
            Self::Random => "Random",
            Self::Custom(_) => "Custom",
        })
    }
}

/// The [`Brancher`] that picks one of its variables and then a value.
///
/// ```
/// # use tautline::prelude::*;
/// # let mut model = Model::new();
/// # let rows = model.int_vars(8, 0..=7);
/// model.strategy_mut().branch(Branch::on(&rows).variable(VarChoice::FirstFail).value(ValueChoice::Middle));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Branch {
    vars: Vec<IntVar>,
    variable: VarChoice,
    value: ValueChoice,
    /// The variables before this one are fixed.
    first_open: Option<Reversible>,
}

impl Branch {
    /// Takes `vars` in order, each at its least value first.
    pub fn on(vars: impl IntoIterator<Item = impl Into<IntVar>>) -> Self {
        let vars = vars.into_iter().map(Into::into).collect();
        Self { vars, variable: VarChoice::default(), value: ValueChoice::default(), first_open: None }
    }

    /// Sets the choice of variable.
    pub fn variable(self, variable: VarChoice) -> Self {
        Self { variable, ..self }
    }

    /// Sets the choice of value.
    pub fn value(self, value: ValueChoice) -> Self {
        Self { value, ..self }
    }

    fn pick(&self, node: &mut Node, vars: &[IntVar]) -> Option<IntVar> {
        if self.variable == VarChoice::InputOrder {
            return vars.first().copied();
        }
        node.spend(vars.len() as u64 / 3);
        let draw = if self.variable == VarChoice::Random { node.random(u64::MAX) } else { 0 };
        let mut open = vars.iter().copied().filter(|&var| !node.is_fixed(var));
        match self.variable {
            VarChoice::InputOrder => open.next(),
            VarChoice::FirstFail => open.min_by_key(|&var| node.size(var)),
            VarChoice::AntiFirstFail => open.min_by_key(|&var| Reverse(node.size(var))),
            VarChoice::Smallest => open.min_by_key(|&var| node.lb(var)),
            VarChoice::Largest => open.min_by_key(|&var| -node.ub(var)),
            VarChoice::Degree => open.min_by_key(|&var| Reverse(node.degree(var))),
            VarChoice::MostConstrained => open.min_by_key(|&var| (node.size(var), Reverse(node.degree(var)))),
            // Floats that are not negative are ordered as their bits are.
            VarChoice::DomWdeg => {
                open.min_by_key(|&var| (node.size(var) as f64 / node.weighted_degree(var) as f64).to_bits())
            }
            VarChoice::Activity => open.min_by_key(|&var| Reverse(node.activity(var).to_bits())),
            VarChoice::MaxRegret => {
                open.min_by_key(|&var| Reverse(node.next_value(var, node.lb(var) + 1).map(|next| next - node.lb(var))))
            }
            VarChoice::Random => {
                let count = open.clone().count() as u64;
                open.nth((draw % count.max(1)) as usize)
            }
        }
    }
}

impl Brancher for Branch {
    fn decide(&mut self, node: &mut Node) -> Option<Lit> {
        let cursor = *self.first_open.get_or_insert_with(|| node.reversible(0));
        let mut first = node.get(cursor) as usize;
        first += self.vars[first..].iter().take_while(|&&var| node.is_fixed(var)).count();
        node.set(cursor, first as i64);
        let var = self.pick(node, &self.vars[first..])?;
        Some(self.value.choose(node, var))
    }

    fn scope(&self) -> Vec<IntVar> {
        self.vars.clone()
    }
}
