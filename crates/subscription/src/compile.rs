//! The models of a subscription.

use std::cmp::Reverse;

use tautline::prelude::*;

use crate::rule::RuleKind;
use crate::{Error, Instance, Method, Options};

/// A model of an instance, to which constraints of your own can be added.
#[derive(Clone, Debug)]
pub struct Compiled<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) model: Model,
    /// Whether each item is kept: first the features, then the precedences.
    pub(crate) kept: Vec<BoolVar>,
    /// For each precedence, whether its features are kept in the other order. Empty if the model does not say.
    pub(crate) reversed: Vec<BoolVar>,
    /// Empty unless the method has positions.
    pub(crate) positions: Vec<IntVar>,
    weight: IntVar,
}

/// Builds the model that `options` names.
///
/// # Errors
/// None today, since an instance is checked when it is built.
pub fn compile<'a>(instance: &'a Instance, options: &Options) -> Result<Compiled<'a>, Error> {
    Ok(Compiled::new(instance, options.method, true, &Limits::none()).expect("there is no limit to reach"))
}

impl<'a> Compiled<'a> {
    /// Unless the model is `exact`, a precedence whose variable is false may hold all the same. That changes no optimum,
    /// but it would mislead a constraint that is added later. `None` if a limit is reached first.
    pub(crate) fn new(instance: &'a Instance, method: Method, exact: bool, limits: &Limits) -> Option<Self> {
        let mut model = Model::new();
        let mut kept = Vec::new();
        for required in instance.required() {
            poll(limits)?;
            let item = model.bool_var();
            if required {
                model.add(item);
            }
            kept.push(item);
        }
        let (reversed, positions, weight) = (Vec::new(), Vec::new(), IntVar::constant(0));
        let mut compiled = Self { instance, model, kept, reversed, positions, weight };
        match method {
            Method::Acyclic => compiled.state_as_graph(exact, limits)?,
            Method::Gac => compiled.state_with_positions(None, exact, limits)?,
            Method::RestrictedSingleton => compiled.state_with_positions(Some(Singleton::Restricted), exact, limits)?,
            Method::Singleton => compiled.state_with_positions(Some(Singleton::Full), exact, limits)?,
        }
        Some(compiled)
    }

    fn state_as_graph(&mut self, exact: bool, limits: &Limits) -> Option<()> {
        let (features, wishes) = self.kept.split_at(self.instance.features().len());
        let mut graph = Digraph::new();
        for &feature in features {
            graph.optional_node(feature);
        }
        for rules in self.instance.rules.chunks(1024) {
            poll(limits)?;
            rules.iter().flat_map(|rule| rule.arcs()).for_each(|(from, to)| graph.arc(from, to));
        }
        let wishes = self.instance.wishes.iter().map(|wish| wish.ends()).zip(wishes.iter().copied());
        wishes.clone().for_each(|((from, to), kept)| graph.optional_arc(from, to, kept));
        let mut weights: Vec<i64> = self.instance.weights().collect();
        for ((from, to), kept) in wishes.filter(|_| exact) {
            let reversed = self.model.bool_var();
            graph.optional_arc(to, from, reversed);
            weights.push(0);
            self.model.add(any_of([!features[from], !features[to], kept, reversed]));
            self.reversed.push(reversed);
        }
        let (node_weights, arc_weights) = weights.split_at(features.len());
        poll(limits)?;
        self.weight = self.model.maximize_acyclic(&graph, node_weights, arc_weights);
        Some(())
    }

    /// The model of Lesaint et al. (2008).
    /// The model of Lesaint et al. (2008), section 4.1.
    fn state_with_positions(&mut self, singleton: Option<Singleton>, exact: bool, limits: &Limits) -> Option<()> {
        let Self { instance, model, kept, .. } = self;
        let count = instance.features().len();
        let position = model.int_vars(count, 1..=count as i64);
        let mut degrees = vec![0; kept.len()];
        for (from, to) in instance.rules.iter().chain(&instance.wishes).map(|link| link.ends()) {
            degrees[from] += 1;
            degrees[to] += 1;
        }
        for rule in &instance.rules {
            poll(limits)?;
            let (from, to) = rule.ends();
            let both = kept[from].and(kept[to]);
            model.add(match rule.kind {
                RuleKind::Exclusion => !both,
                _ => position[from].lt(position[to]).only_if(both),
            });
        }
        for (wish, &holds) in instance.wishes.iter().zip(&kept[count..]) {
            poll(limits)?;
            let (from, to) = wish.ends();
            let (both, in_order) = (kept[from].and(kept[to]), position[from].lt(position[to]));
            model.add(both.clone().and(in_order).only_if(holds));
            if exact {
                // Strictly, so that no two features of a precedence share a position.
                model.add(position[from].gt(position[to]).only_if(both.and(!holds)));
            }
        }
        self.weight = model.var_of(weighted_sum(&instance.weights().collect::<Vec<_>>(), &*kept));
        model.maximize(self.weight);

        // The Booleans have equal domains, so the least ratio of domain to degree is the greatest degree.
        let mut order: Vec<usize> = (0..kept.len()).collect();
        order.sort_by_key(|&item| Reverse(degrees[item]));
        let booleans: Vec<BoolVar> = order.into_iter().map(|item| kept[item]).collect();
        let strategy = model.strategy_mut().learning(false);
        strategy.branch(Branch::on(&booleans).value(ValueChoice::Max)).branch(Branch::on(&position));
        if let Some(strength) = singleton {
            strategy.singleton_at_each_node(&booleans, strength);
        }
        self.positions = position;
        Some(())
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to add constraints or to change the strategy.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// Whether each feature is kept, in the order of [`Instance::features`].
    pub fn features(&self) -> &[BoolVar] {
        &self.kept[..self.instance.features().len()]
    }

    /// Whether the feature of this name is kept, if the subscriber asks for it.
    pub fn feature(&self, name: &str) -> Option<BoolVar> {
        self.instance.number_of(name).map(|feature| self.kept[feature])
    }

    /// Whether each precedence is kept, in the order of [`Instance::precedences`].
    pub fn precedences(&self) -> &[BoolVar] {
        &self.kept[self.instance.features().len()..]
    }

    /// The position of each feature, unless the method is [`Method::Acyclic`]. Unrelated features may share one.
    pub fn positions(&self) -> Option<&[IntVar]> {
        (self.positions.len() == self.features().len()).then_some(&self.positions)
    }

    /// The weight of what is kept, which the model maximises.
    pub fn weight(&self) -> IntVar {
        self.weight
    }
}

fn poll(limits: &Limits) -> Option<()> {
    (!limits.is_reached()).then_some(())
}
