//! Filtering from the residual graph of a feasible flow, explained by cuts.

use std::sync::Arc;

use super::Network;
use super::components::Components;
use super::costs::Budget;
use super::network::Topology;
use super::residual::{Repair, Residual};
use crate::domain::{Assignment, Domains, IntVar, Relation, Reversible};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Priority, Propagator, Setup, Statement, because,
};

// A lazy tag holds one of these rules and a way, or for `COST` a note of the budget.
const NO_CYCLE: u32 = 0;
const FULL_ORIGIN: u32 = 1;
const FULL_TARGET: u32 = 2;
pub(super) const COST: u32 = 3;

pub(super) fn tag(rule: u32, index: usize) -> Lazy {
    Lazy(4 * index as u32 + rule)
}

/// The flow along a way: the arc's variable, negated if the way goes against the arc.
#[inline]
pub(super) fn along(vars: &[IntVar], way: usize) -> IntVar {
    if way & 1 == 0 { vars[way / 2] } else { -vars[way / 2] }
}

/// Adds the upper bound of `var` to an explanation, unless its bound at the root would use up no more than `slack`.
pub(super) fn push_unless_spared(why: &mut Explanation, var: IntVar, weight: i128, slack: &mut i128) {
    let loss = weight.saturating_mul((why.present().root_ub(var) - why.ub(var)).into());
    if loss <= *slack { *slack -= loss } else { why.push_ub(var) }
}

#[derive(Clone)]
pub(super) struct Conservation {
    vars: Arc<[IntVar]>,
    /// Between runs, the last flow that fitted the domains. It also fits those of every earlier level, so it is never
    /// restored, and it serves to explain whatever is still on the trail.
    support: Residual,
    budget: Option<Budget>,
    /// The arcs whose bounds the support has taken. Those past `read_count` have been backtracked over since.
    read: Vec<u32>,
    read_count: Reversible,
    /// All arcs, with first the `open_count` that were not fixed when last looked at.
    open: Vec<u32>,
    open_count: Reversible,
    components: Components,
    /// The components are still those of the residual graph, and the arcs between them are fixed.
    has_components: bool,
    /// For each node, whether it has an arc of more than two values and is not among the `touched`.
    can_touch: Vec<bool>,
    touched: Vec<usize>,
}

impl Conservation {
    pub fn new(graph: Arc<Topology>, network: &Network, total: Option<IntVar>) -> Self {
        Self {
            vars: network.amounts().into(),
            budget: total.map(|total| Budget::new(total, network.costs(), graph.nodes())),
            support: Residual::new(graph),
            read: Vec::new(),
            read_count: Reversible::default(),
            open: Vec::new(),
            open_count: Reversible::default(),
            components: Components::default(),
            has_components: false,
            can_touch: Vec::new(),
            touched: Vec::new(),
        }
    }

    /// Gives the support the bounds of an arc.
    fn take_bounds(&mut self, domains: &Domains, arc: usize) {
        self.support.bound(arc, domains.lb(self.vars[arc]), domains.ub(self.vars[arc]));
        if let Some(budget) = &self.budget {
            budget.saturate(&mut self.support, arc);
        }
    }

    /// Takes again the bounds that backtracking may have widened.
    fn follow_backtracking(&mut self, ctx: &Context) {
        let count = ctx.get(self.read_count) as usize;
        for place in count..self.read.len() {
            self.take_bounds(ctx, self.read[place] as usize);
            self.has_components = false;
        }
        self.read.truncate(count);
    }

    /// Takes the bounds that have changed since the last run, and notes the nodes at those arcs.
    fn follow_changes(&mut self, ctx: &mut Context) {
        self.touched.clear();
        while let Some(arc) = ctx.next_changed() {
            self.take_bounds(ctx, arc);
            self.read.push(arc as u32);
            for node in [self.support.graph.origin(2 * arc), self.support.graph.target(2 * arc)] {
                if std::mem::take(&mut self.can_touch[node]) {
                    self.touched.push(node);
                }
            }
        }
        self.touched.iter().for_each(|&node| self.can_touch[node] = true);
    }

    /// Makes the support fit the bounds that it has taken, or fails by the cut that blocks it.
    fn repair(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { vars, support, budget, .. } = self;
        let outcome = loop {
            match support.augment(budget.as_mut().map(|budget| &mut budget.prices)) {
                Repair::Done => break Ok(()),
                Repair::Unfinished => {}
                Repair::Blocked => {
                    let mut slack = support.surplus() - 1;
                    break ctx.fail(because(|why| {
                        for way in support.visit.exits(&support.graph) {
                            push_unless_spared(why, along(vars, way), 1, &mut slack);
                        }
                    }));
                }
            }
            if let Err(stop) = ctx.spend(std::mem::take(&mut support.work) / 4) {
                break Err(stop);
            }
        };
        if outcome.is_err() {
            // The old flow of these arcs may fit neither their bounds nor the new potentials, so they are read again.
            self.read.extend(support.changed().map(|arc| arc as u32));
            support.roll_back();
            return outcome;
        }
        if let Some(budget) = budget {
            budget.recount(support);
        }
        let may_split = |arc: usize| self.components.may_split(&support.graph, &support.amounts, arc);
        let fresh = self.read[ctx.get(self.read_count) as usize..].iter().map(|&arc| arc as usize);
        self.has_components = self.has_components && !fresh.chain(support.changed()).any(may_split);
        support.commit();
        if ctx.level() == 0 {
            self.read.clear();
        }
        ctx.set(self.read_count, self.read.len() as i64);
        budget.as_mut().map_or(Ok(()), |budget| budget.check(ctx))
    }

    /// Moves the fixed arcs out of the open ones.
    fn close_fixed_arcs(&mut self, ctx: &mut Context) -> usize {
        let mut count = ctx.get(self.open_count) as usize;
        for place in (0..count).rev() {
            let arc = self.open[place] as usize;
            if self.support.amounts.low[arc] == self.support.amounts.high[arc] {
                count -= 1;
                self.open.swap(place, count);
            }
        }
        ctx.set(self.open_count, count as i64);
        count
    }

    /// An arc between two components is on no residual cycle, so it keeps its flow.
    fn prune_by_components(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let count = self.close_fixed_arcs(ctx);
        ctx.spend((count + self.support.graph.nodes()) as u64)?;
        let Residual { graph, amounts, .. } = &self.support;
        self.components.find(graph, amounts, &self.open[..count]);
        for arc in self.open[..count].iter().map(|&arc| arc as usize) {
            if !self.components.are_joined(graph.origin(2 * arc), graph.target(2 * arc)) {
                let (var, flow) = (self.vars[arc], amounts.flow[arc]);
                ctx.post(var.le(flow), tag(NO_CYCLE, 2 * arc))?;
                ctx.post(var.ge(flow), tag(NO_CYCLE, 2 * arc + 1))?;
            }
        }
        self.has_components = true;
        Ok(())
    }

    /// What more leaves a node by one arc must enter it by others, and the other way round.
    fn prune_at(&self, ctx: &mut Context, node: usize) -> Result<(), Conflict> {
        let Residual { graph, amounts, .. } = &self.support;
        let ways = || graph.ways(node).filter(|&(_, to)| to != node).map(|(way, _)| way);
        let (mut leaving, mut entering, mut widest) = (0, 0, 0);
        for way in ways() {
            let (out, back) = (i128::from(amounts.room(way)), i128::from(amounts.room(way ^ 1)));
            (leaving, entering, widest) = (leaving + out, entering + back, widest.max(out + back));
        }
        ctx.spend(graph.ways(node).len() as u64 / 4)?;
        if widest <= leaving.min(entering) {
            return Ok(());
        }
        for (way, others, rule) in
            ways().flat_map(|way| [(way, entering, FULL_ORIGIN), (way ^ 1, leaving, FULL_TARGET)])
        {
            let most = others - i128::from(amounts.room(way ^ 1));
            if most < amounts.room(way).into() {
                let (var, flow) = (self.vars[way / 2], amounts.pushed(way, most as i64));
                ctx.post(if way & 1 == 0 { var.le(flow) } else { var.ge(flow) }, tag(rule, way))?;
            }
        }
        Ok(())
    }

    /// The nodes that the target of `way` could reach do not include its origin, and every way out of them was full.
    fn explain_no_cycle(&mut self, way: usize, why: &mut Explanation) {
        let Residual { graph, amounts, visit, work, .. } = &mut self.support;
        let flow = |way: usize| if way & 1 == 0 { amounts.flow[way / 2] } else { -amounts.flow[way / 2] };
        visit.start(graph.target(way));
        visit.spread(
            graph,
            |other| other != way ^ 1 && why.ub(along(&self.vars, other)) > flow(other),
            |_| false,
            work,
        );
        for exit in visit.exits(graph).filter(|&exit| exit != way ^ 1) {
            let var = along(&self.vars, exit);
            if why.present().root_ub(var) > flow(exit) {
                why.push(var.le(flow(exit)));
            }
        }
    }
}

impl Propagator for Conservation {
    fn scope(&self) -> Vec<IntVar> {
        self.vars.iter().copied().chain(self.budget.as_ref().map(|budget| budget.total)).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let graph = &self.support.graph;
        let outflow = |node: usize| {
            graph.ways(node).map(|(way, _)| i128::from(values.value(along(&self.vars, way)))).sum::<i128>()
        };
        (0..graph.nodes()).all(|node| outflow(node) == graph.supplies[node].into())
            && self.budget.as_ref().is_none_or(|budget| budget.holds(&self.vars, values))
    }

    fn describe(&self, description: &mut Description) {
        let graph = &self.support.graph;
        for (node, &supply) in graph.supplies.iter().enumerate() {
            let terms: Vec<IntVar> = graph.ways(node).map(|(way, _)| along(&self.vars, way)).collect();
            description.implies(Statement::Linear {
                terms: &terms,
                constant: -i128::from(supply),
                relation: Relation::Equal,
            });
        }
        self.budget.iter().for_each(|budget| budget.describe(&self.vars, description));
    }

    fn setup(&mut self, setup: &mut Setup) {
        let graph = &self.support.graph;
        self.can_touch = vec![false; graph.nodes()];
        for (arc, &var) in self.vars.iter().enumerate() {
            setup.track(var, Change::Bounds, arc);
            // The components say all that there is to say of an arc with two values.
            if setup.ub(var) - setup.lb(var) > 1 {
                (self.can_touch[graph.origin(2 * arc)], self.can_touch[graph.target(2 * arc)]) = (true, true);
            }
        }
        setup.priority(Priority::Costly);
        self.read_count = setup.reversible(0);
        self.open = (0..self.vars.len() as u32).collect();
        self.open_count = setup.reversible(self.vars.len() as i64);
        if let Some(budget) = &mut self.budget {
            budget.setup(setup);
        }
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.follow_backtracking(ctx);
        self.follow_changes(ctx);
        self.repair(ctx)?;
        if !self.has_components {
            self.prune_by_components(ctx)?;
        }
        if let Some(budget) = &mut self.budget {
            let open = &self.open[..ctx.get(self.open_count) as usize];
            budget.prune(ctx, &self.support, &self.vars, open)?;
        }
        self.touched.iter().try_for_each(|&node| self.prune_at(ctx, node))
    }

    /// It need not note what it reads, since every arc counts as changed when the constraint comes into force.
    fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.follow_backtracking(ctx);
        (0..self.vars.len()).for_each(|arc| self.take_bounds(ctx, arc));
        self.has_components = false;
        self.repair(ctx)
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        let (rule, index, graph) = (tag % 4, tag as usize / 4, &self.support.graph);
        match (rule, &self.budget) {
            (NO_CYCLE, _) => self.explain_no_cycle(index, why),
            (COST, Some(budget)) => budget.explain(index, graph, &self.vars, why),
            _ => {
                // The other ways into the origin, or out of the target.
                let (node, turn) =
                    if rule == FULL_ORIGIN { (graph.origin(index), 1) } else { (graph.target(index), 0) };
                for (way, _) in graph.ways(node).filter(|&(way, to)| way / 2 != index / 2 && to != node) {
                    push_unless_spared(why, along(&self.vars, way ^ turn), 1, &mut 0);
                }
            }
        }
    }
}
