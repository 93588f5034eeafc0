use std::ops::AddAssign;

/// What presolve did, in [`Stats`](crate::Stats). All is zero if it did not run or found nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reductions {
    /// Variables fixed beyond what propagation finds: by probing, by the objective, or with their component.
    pub fixed_variables: u64,
    /// Variables that the search does without, since they follow from others.
    pub eliminated_variables: u64,
    /// Constraints that always hold, or that others imply.
    pub removed_constraints: u64,
    /// Linear constraints whose weights became smaller.
    pub tightened_rows: u64,
    /// Systems of equations that fixed a variable, or told its remainder.
    pub solved_equations: u64,
    /// Bounds and equivalences that follow from both values of a Boolean variable.
    pub probed_implications: u64,
    /// Small parts that share no variable with the rest, solved on their own.
    pub solved_components: u64,
    /// Constraints taken from the descriptions of others.
    pub described_constraints: u64,
    /// Cliques of `≠` that became an all-different.
    pub all_differents: u64,
    /// Groups of constraints that became one relation between two variables.
    pub pair_relations: u64,
    /// Groups of constraints that became a cost of one or two variables.
    pub pair_costs: u64,
    /// Conditional precedences that became arcs of an acyclic graph.
    pub precedence_arcs: u64,
    /// Pairs of interchangeable variables, and sets of interchangeable values, that were put in order.
    pub symmetries: u64,
}

impl Reductions {
    /// Each count with the name of its field.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        { *self }.fields().map(|(name, count)| (name, *count)).into_iter()
    }

    fn fields(&mut self) -> [(&'static str, &mut u64); 13] {
        [
            ("fixed_variables", &mut self.fixed_variables),
            ("eliminated_variables", &mut self.eliminated_variables),
            ("removed_constraints", &mut self.removed_constraints),
            ("tightened_rows", &mut self.tightened_rows),
            ("solved_equations", &mut self.solved_equations),
            ("probed_implications", &mut self.probed_implications),
            ("solved_components", &mut self.solved_components),
            ("described_constraints", &mut self.described_constraints),
            ("all_differents", &mut self.all_differents),
            ("pair_relations", &mut self.pair_relations),
            ("pair_costs", &mut self.pair_costs),
            ("precedence_arcs", &mut self.precedence_arcs),
            ("symmetries", &mut self.symmetries),
        ]
    }
}

impl AddAssign for Reductions {
    fn add_assign(&mut self, other: Self) {
        self.fields().into_iter().zip(other.counts()).for_each(|((_, own), (_, more))| *own += more);
    }
}
