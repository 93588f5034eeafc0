//! Short ways to state common objectives. The search goes by what a model says, so the long ways are as fast.

use super::Model;
use crate::constraints::{Constraint, Costs, Digraph, acyclic, distinct_count, max, weighted_sum};
use crate::domain::IntVar;

impl Model {
    /// A variable that equals the sum of `costs`. Their highest sum must not exceed [`MAX_VALUE`](crate::MAX_VALUE).
    ///
    /// Its lower bound is what the fixed variables pay, plus the least that each other one must pay to those; values
    /// that would exceed its upper bound are removed. With very many costs, only what the fixed variables pay counts.
    ///
    /// If the objective rises with this variable, or there is no objective, the model also gets a
    /// [local search](crate::Strategy::local_search) and a search for bounds that is made for such costs.
    #[track_caller]
    pub fn total_cost(&mut self, costs: Costs) -> IntVar {
        let total = costs.post(&mut self.flat);
        self.keep_fault(total, IntVar::constant(0))
    }

    /// Minimises the number of distinct values of `vars`, and returns that number.
    ///
    /// Where the constraints are mostly distances, a [repair](crate::Strategy::repair) search takes one value away at a
    /// time, and a clique of variables that must differ gives a bound.
    #[track_caller]
    pub fn minimize_distinct(&mut self, vars: impl IntoIterator<Item = impl Into<IntVar>>) -> IntVar {
        let count = self.var_of(distinct_count(vars.into_iter().map(Into::<IntVar>::into)));
        self.minimize(count);
        count
    }

    /// Minimises the highest value of `vars`, and returns that value.
    ///
    /// Where the constraints are mostly distances, a [repair](crate::Strategy::repair) search takes the highest value
    /// away, again and again.
    #[track_caller]
    pub fn minimize_highest(&mut self, vars: impl IntoIterator<Item = impl Into<IntVar>>) -> IntVar {
        let highest = self.var_of(max(vars.into_iter().map(Into::<IntVar>::into)));
        self.minimize(highest);
        highest
    }

    /// Adds [`acyclic`] on `graph`, and maximises the weight of what is present. Returns the variable of that weight.
    ///
    /// There is a weight for each node and for each optional arc, in the order in which they were added.
    ///
    /// This is the weighted feedback set problem, and however it is stated it gets a subsolver far faster than the general
    /// search: graph reductions, then branch and bound with a Lagrangian bound over cycles and cliques. The subsolver sees
    /// which variables are fixed, but no other constraints. If those rule its solution out, its bound still counts and
    /// the general search does the rest, as it does alone if the weights add up to more than 2^44.
    #[track_caller]
    pub fn maximize_acyclic(&mut self, graph: &Digraph, node_weights: &[i64], arc_weights: &[i64]) -> IntVar {
        self.add(acyclic(graph));
        let counts = (graph.nodes.len(), graph.optional_arcs.len());
        if (node_weights.len(), arc_weights.len()) != counts {
            self.add(Constraint::invalid(format!(
                "{} and {} weights for {} nodes and {} optional arcs",
                node_weights.len(),
                arc_weights.len(),
                counts.0,
                counts.1
            )));
            return IntVar::constant(0);
        }
        let total = self.var_of(weighted_sum(&[node_weights, arc_weights].concat(), graph.items()));
        self.maximize(total);
        total
    }
}
