//! From radio links to a model.

use tautline::Strategy;
use tautline::prelude::*;

use super::{Gap, Instance, Method, Objective, Options, Requirement};
use crate::Error;
use crate::compile::{REPAIR_SHARE, poll};

/// Radio links as a model, to which you can add constraints before you [`solve`](Self::solve) it.
#[derive(Clone, Debug)]
pub struct Compiled<'a> {
    pub(super) instance: &'a Instance,
    pub(super) goal: Objective,
    pub(super) model: Model,
    pub(super) frequencies: Vec<IntVar>,
    objective: Option<IntVar>,
}

impl Compiled<'_> {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, for adding constraints. Every method respects them.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// The frequency of the link `id`.
    pub fn frequency(&self, id: &str) -> Option<IntVar> {
        Some(self.frequencies[self.instance.position(id)?])
    }

    /// What is minimised. A model for [`Objective::Feasible`] has nothing.
    pub fn objective(&self) -> Option<IntVar> {
        self.objective
    }
}

/// Builds the model of a network of radio links.
pub fn compile<'a>(instance: &'a Instance, options: &Options) -> Result<Compiled<'a>, Error> {
    Ok(compile_within(instance, options, &Limits::none()).expect("there is no limit to reach"))
}

/// `None` if a limit is reached first.
pub(super) fn compile_within<'a>(instance: &'a Instance, options: &Options, limits: &Limits) -> Option<Compiled<'a>> {
    let mut model = Model::new();
    let frequencies = variables(&mut model, instance, limits)?;
    hard_rules(instance, options.objective, &frequencies, limits, |_, constraint| model.add(constraint))?;
    if let Some(initial) = instance.links.iter().map(|link| link.initial).collect::<Option<Vec<_>>>() {
        frequencies.iter().zip(initial).for_each(|(&var, frequency)| model.hint(var, frequency));
    }
    let objective = match options.objective {
        Objective::Feasible => None,
        Objective::Order if !frequencies.is_empty() => Some(model.minimize_distinct(&frequencies)),
        Objective::Highest if !frequencies.is_empty() => Some(model.minimize_highest(&frequencies)),
        // Without links, every objective is 0.
        _ => {
            let total = model.total_cost(soft_rules(instance, &frequencies, limits)?);
            model.minimize(total);
            Some(total)
        }
    };
    if options.method == Method::Complete {
        *model.strategy_mut() = Strategy::default();
        model.strategy_mut().local_search(false);
    } else if options.objective.has_soft_rules() {
        model.strategy_mut().repair(REPAIR_SHARE);
    }
    Some(Compiled { instance, goal: options.objective, model, frequencies, objective })
}

pub(super) fn variables(model: &mut Model, instance: &Instance, limits: &Limits) -> Option<Vec<IntVar>> {
    instance
        .links
        .iter()
        .map(|link| poll(limits).map(|()| model.int_var_from(link.frequencies.iter().copied())))
        .collect()
}

/// Hands `add` each rule that is hard under `objective`, in words and as a constraint.
pub(super) fn hard_rules(
    instance: &Instance,
    objective: Objective,
    frequencies: &[IntVar],
    limits: &Limits,
    mut add: impl FnMut(Requirement, Constraint),
) -> Option<()> {
    let is_hard = |level: u8| level == 0 || !objective.has_soft_rules();
    for (link, &var) in instance.links.iter().zip(frequencies) {
        if let Some(frequency) = link.initial.filter(|_| is_hard(link.mobility)) {
            add(Requirement::Initial { link: link.id.clone(), frequency }, var.eq(frequency).into());
        }
    }
    for rule in instance.rules.iter().filter(|rule| is_hard(rule.level)) {
        poll(limits)?;
        let between = distance(frequencies[rule.links[0]], frequencies[rule.links[1]]);
        let constraint = match rule.gap {
            Gap::MoreThan(gap) => between.gt(gap),
            Gap::Exactly(gap) => between.eq(gap),
        };
        add(
            Requirement::Distance { links: rule.links.map(|link| instance.links[link].id.clone()), gap: rule.gap },
            constraint,
        );
    }
    Some(())
}

fn soft_rules(instance: &Instance, frequencies: &[IntVar], limits: &Limits) -> Option<Costs> {
    let mut costs = Costs::new();
    for (link, &var) in instance.links.iter().zip(frequencies) {
        if let (Some(frequency), Some(cost @ 1..)) = (link.initial, instance.move_cost(link.mobility)) {
            costs.unless_value(var, frequency, cost);
        }
    }
    for rule in &instance.rules {
        let Some(cost @ 1..) = instance.rule_cost(rule.level) else { continue };
        poll(limits)?;
        let [x, y] = rule.links.map(|link| frequencies[link]);
        match rule.gap {
            Gap::MoreThan(gap) => costs.if_closer([x], [y], gap + 1, cost),
            Gap::Exactly(gap) => costs.unless_distance(x, y, gap, cost),
        };
    }
    Some(costs)
}
