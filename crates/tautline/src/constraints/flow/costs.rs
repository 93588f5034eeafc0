//! Filtering by the cost of a cheapest flow and by reduced costs.

use super::network::Topology;
use super::propagator::{COST, along, push_unless_spared, tag};
use super::residual::{Prices, Residual, reduced_cost};
use crate::domain::{Assignment, IntVar, Relation, Reversible};
use crate::propagate::{Change, Conflict, Context, Description, Explanation, Lazy, Setup, Statement};

/// What a deduction from the costs said.
#[derive(Clone, Copy, Debug)]
enum Claim {
    /// The total is at least the cheapest cost.
    Least,
    /// The cheapest cost is above the total.
    Overrun,
    /// So much more along this way would overrun the total.
    Way(usize),
}

/// What it takes to explain a deduction later.
#[derive(Clone, Copy, Debug)]
struct Note {
    claim: Claim,
    /// The least cost of a flow that goes against the claim; for [`Claim::Least`], of any flow.
    cost: i128,
    /// Where the potentials of that moment start in [`Budget::saved`].
    potentials: usize,
}

/// Keeps the cost of the flow at most `total`.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    pub total: IntVar,
    pub prices: Prices,
    /// The cost of the support.
    cost: i128,
    /// The flow that `cost` was summed from.
    counted: Vec<i64>,
    notes: Vec<Note>,
    note_count: Reversible,
    saved: Vec<i128>,
    /// The present potentials are the last in `saved`.
    is_saved: bool,
}

impl Budget {
    pub fn new(total: IntVar, costs: &[i64], nodes: usize) -> Self {
        Self {
            total,
            prices: Prices::new(costs, nodes),
            cost: 0,
            counted: vec![0; costs.len()],
            notes: Vec::new(),
            note_count: Reversible::default(),
            saved: Vec::new(),
            is_saved: false,
        }
    }

    pub fn holds(&self, vars: &[IntVar], values: &Assignment) -> bool {
        let terms =
            vars.iter().zip(&*self.prices.costs).map(|(&var, &cost)| i128::from(values.value(var)) * i128::from(cost));
        terms.sum::<i128>() <= values.value(self.total).into()
    }

    pub fn describe(&self, vars: &[IntVar], description: &mut Description) {
        let costs = vars.iter().zip(&*self.prices.costs).map(|(&var, &cost)| var * cost);
        let terms: Vec<IntVar> = costs.chain([-self.total]).collect();
        if terms.iter().all(|&term| description.check_view(term).is_ok()) {
            description.implies(Statement::Linear { terms: &terms, constant: 0, relation: Relation::AtMost });
        } else {
            description.means_more();
        }
    }

    pub fn setup(&mut self, setup: &mut Setup) {
        setup.watch(self.total, Change::Upper);
        self.note_count = setup.reversible(0);
    }

    /// Fills the way of an arc that has a negative reduced cost. Backtracking gives such ways room again.
    pub fn saturate(&self, support: &mut Residual, arc: usize) {
        match self.prices.reduced(&support.graph, 2 * arc) {
            ..0 => support.set(arc, support.amounts.high[arc]),
            0 => {}
            1.. => support.set(arc, support.amounts.low[arc]),
        }
    }

    /// Follows the changes of a repaired support.
    pub fn recount(&mut self, support: &Residual) {
        for arc in support.changed() {
            let flow = support.amounts.flow[arc];
            self.cost += i128::from(self.prices.costs[arc]) * i128::from(flow - self.counted[arc]);
            self.counted[arc] = flow;
        }
        self.is_saved = false;
    }

    pub fn check(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.cost <= ctx.ub(self.total).into() {
            return Ok(());
        }
        let reason = self.note(ctx, Claim::Overrun, self.cost);
        ctx.fail(reason)
    }

    pub fn prune(
        &mut self,
        ctx: &mut Context,
        support: &Residual,
        vars: &[IntVar],
        open: &[u32],
    ) -> Result<(), Conflict> {
        let spare = i128::from(ctx.ub(self.total)) - self.cost;
        if self.cost > ctx.lb(self.total).into() {
            let reason = self.note(ctx, Claim::Least, self.cost);
            ctx.post(self.total.ge(self.cost as i64), reason)?;
        }
        for arc in open.iter().map(|&arc| arc as usize) {
            let reduced = self.prices.reduced(&support.graph, 2 * arc);
            let (way, price) = (2 * arc + usize::from(reduced < 0), reduced.abs());
            let room = support.amounts.room(way);
            if price > spare || (room > 1 && price.saturating_mul(room.into()) > spare) {
                let most = spare / price;
                let (var, flow) = (vars[arc], support.amounts.pushed(way, most as i64));
                let reason = self.note(ctx, Claim::Way(way), self.cost + price * (most + 1));
                ctx.post(if way & 1 == 0 { var.le(flow) } else { var.ge(flow) }, reason)?;
            }
        }
        Ok(())
    }

    fn note(&mut self, ctx: &mut Context, claim: Claim, cost: i128) -> Lazy {
        if !ctx.is_explaining() {
            return tag(COST, 0);
        }
        let nodes = self.prices.potentials.len();
        if !std::mem::replace(&mut self.is_saved, true) {
            self.notes.truncate(ctx.get(self.note_count) as usize);
            self.saved.truncate(self.notes.last().map_or(0, |note| note.potentials + nodes));
            self.saved.extend_from_slice(&self.prices.potentials);
        }
        self.notes.push(Note { claim, cost, potentials: self.saved.len() - nodes });
        ctx.set(self.note_count, self.notes.len() as i64);
        tag(COST, self.notes.len() - 1)
    }

    /// The cost is a constant plus each flow times its reduced cost, so the bounds that stop the ways of negative reduced
    /// cost imply it.
    pub fn explain(&self, note: usize, graph: &Topology, vars: &[IntVar], why: &mut Explanation) {
        let Note { claim, cost, potentials } = self.notes[note];
        let mut slack = match claim {
            Claim::Least => why.needed_lb(self.total).map_or(0, |needed| (cost - i128::from(needed)).max(0)),
            Claim::Overrun | Claim::Way(_) => {
                why.push_ub(self.total);
                cost - i128::from(why.ub(self.total)) - 1
            }
        };
        for arc in (0..graph.arcs()).filter(|&arc| !matches!(claim, Claim::Way(way) if way / 2 == arc)) {
            let reduced = reduced_cost(graph, &self.prices.costs, &self.saved[potentials..], 2 * arc);
            if reduced != 0 {
                push_unless_spared(why, along(vars, 2 * arc + usize::from(reduced > 0)), reduced.abs(), &mut slack);
            }
        }
    }
}
