//! The constraint model of a week.

use std::sync::Arc;

use tautline::{
    BoolVar, BranchAndMove, IntVar, Limits, Model, Optimization, Settings, Solution, Team, all_of, choose, flow,
    weighted_sum,
};
use tautline_io::check_limit;

use crate::routes::{Routes, feasible_flow, first_plan};
use crate::search::exchanges::Exchanges;
use crate::workers::{add_bound, add_search};
use crate::{Answer, Conflict, Error, Instance, Method, Options, Plan};
use tautline::internals::allocation::{Allocation, Holder};

/// The model has a variable for each package and break.
const MAX_MODEL_PAIRS: usize = 2_000_000;
/// Up to so many pairs, the engine's whole portfolio is worth its memory: its cuts settle what the knapsacks leave open.
const SMALL_PAIRS: usize = 2000;

/// A week as a [`Model`], with handles to its variables. Every method respects the constraints that you add.
#[derive(Clone, Debug)]
pub struct Compiled {
    instance: Instance,
    model: Model,
    vars: Arc<Variables>,
    conflict: Option<Conflict>,
}

#[derive(Debug)]
pub(crate) struct Variables {
    pub week: Arc<Allocation>,
    /// For each package and break.
    pub spots: Arc<[Vec<BoolVar>]>,
    met: Arc<[BoolVar]>,
    revenue: IntVar,
}

/// Builds the model: one flow for the sizes, shapes, capacities and sectors, and for each guarantee a choice of breaks
/// that reaches it.
pub fn compile(instance: &Instance, options: &Options) -> Result<Compiled, Error> {
    Ok(compile_within(instance, options, &Limits::none())?.expect("there is no limit to reach"))
}

/// `None` if a limit is reached first.
pub(crate) fn compile_within(
    instance: &Instance,
    options: &Options,
    limits: &Limits,
) -> Result<Option<Compiled>, Error> {
    let week = &instance.week;
    check_limit("pairs of a package and a break for this method", week.holders.len() * week.slots(), MAX_MODEL_PAIRS)?;
    Ok(build(instance, options, limits))
}

fn build(instance: &Instance, options: &Options, limits: &Limits) -> Option<Compiled> {
    let (week, poll) = (&instance.week, || (!limits.is_reached()).then_some(()));
    let meter = &mut |_| !limits.is_reached();
    let (routes, ranges) = Routes::new(week, meter).ok()?;
    let mut model = Model::new();
    let never = model.bool_var();
    model.add(!never);
    let mut spots = vec![vec![never; week.slots()]; week.holders.len()];
    let mut arc_vars = vec![None; ranges.amounts().len()];
    for (package, own) in spots.iter_mut().enumerate() {
        poll()?;
        for (at, arc) in routes.spot_arcs(package) {
            own[at] = model.bool_var();
            arc_vars[arc] = Some(own[at].as_int());
        }
    }
    let mut arc_vars = arc_vars.into_iter();
    let network = ranges.map(|range| arc_vars.next().flatten().unwrap_or_else(|| model.int_var(range.clone())));
    poll()?;
    model.add(flow(&network));
    let met = week
        .holders
        .iter()
        .zip(&spots)
        .map(|(offer, own)| poll().map(|()| add_guarantees(&mut model, week, offer, own)));
    let met: Arc<[BoolVar]> = met.collect::<Option<_>>()?;
    let prices: Vec<i64> = week.holders.iter().map(|offer| offer.price).collect();
    let revenue = model.var_of(weighted_sum(&prices, met.iter()));
    model.maximize(revenue);

    let (start, conflict) = match first_plan(week, meter).ok()? {
        Ok(start) => (Some(start), None),
        Err(blockage) => (None, Some(Conflict::new(instance, &blockage))),
    };
    let vars = Arc::new(Variables { week: Arc::clone(week), spots: spots.into(), met, revenue });
    if options.method != Method::BranchAndMove {
        for (package, own) in start.iter().flatten().enumerate() {
            own.iter().for_each(|&at| model.hint(vars.spots[package][at], 1));
        }
    } else if let Ok(support) = feasible_flow(&ranges, meter).ok()? {
        let moves = Exchanges::new(Arc::clone(week), Arc::new(routes), Arc::clone(&vars.spots), Arc::clone(&vars.met));
        model.strategy_mut().branch(BranchAndMove::new(network.amounts(), support, moves).nearest_first());
    }
    model.add(conflict.is_none());
    // Neighbourhoods of single spots are too small to change what is met.
    model.strategy_mut().neighborhood(vars.met.iter().copied());
    let is_small = options.method == Method::Annealing && week.holders.len() * week.slots() <= SMALL_PAIRS;
    if options.method != Method::Complete && !is_small {
        model.strategy_mut().optimization(Optimization::Step);
    }
    model.strategy_mut().local_search(options.method == Method::Annealing);
    if matches!(options.method, Method::LpRounding | Method::Freezing) {
        add_search(model.strategy_mut(), options.method, Arc::clone(&vars));
    }
    let for_bound = Arc::clone(&vars);
    add_bound(model.strategy_mut(), options.bound, move |team| for_bound.week(team), Arc::clone(&vars.met), revenue);
    Some(Compiled { instance: instance.clone(), model, vars, conflict })
}

/// Returns the variable that is true exactly where the package meets all its guarantees.
fn add_guarantees(model: &mut Model, week: &Allocation, offer: &Holder, spots: &[BoolVar]) -> BoolVar {
    let with_room = || (0..week.slots()).filter(|&at| week.capacity[at] > 0);
    let items: Vec<BoolVar> = with_room().map(|at| spots[at]).collect();
    let reached = model.bool_vars(offer.goals.len());
    for (goal, &is_reached) in offer.goals.iter().zip(&reached) {
        let audiences = |sign: i64| with_room().map(|at| sign * week.scores[goal.group][at]).collect::<Vec<_>>();
        model.add(choose(offer.size, &items).reaching(&audiences(1), goal.score).only_if(is_reached));
        model.add(choose(offer.size, &items).reaching(&audiences(-1), 1 - goal.score).only_if(!is_reached));
    }
    if let [only] = reached[..] { only } else { model.reify(all_of(&reached)) }
}

impl Compiled {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to add constraints to.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }

    /// Whether a package has a spot in a break. `None` if the instance has no such names.
    pub fn spot(&self, package: &str, at: &str) -> Option<BoolVar> {
        Some(self.vars.spots[self.instance.package_names.get(package)?][self.instance.break_names.get(at)?])
    }

    /// Whether a package meets all its guarantees. `None` if the instance has no such package.
    pub fn met(&self, package: &str) -> Option<BoolVar> {
        Some(self.vars.met[self.instance.package_names.get(package)?])
    }

    /// The objective, in the unit that [`Instance::revenue`] converts from.
    pub fn revenue(&self) -> IntVar {
        self.vars.revenue
    }

    /// The plan in a solution of this model.
    pub fn plan(&self, solution: &Solution) -> Plan {
        let own = |vars: &Vec<BoolVar>| (0..vars.len()).filter(|&at| solution.get(vars[at]) == Some(1)).collect();
        Plan::of_spots(&self.instance, self.vars.spots.iter().map(own).collect())
    }

    /// Solves the model as it is now.
    pub fn solve<'a>(&self, settings: impl Into<Settings<'a>>) -> Result<Answer, Error> {
        let outcome = self.model.solve(settings)?;
        let plan = outcome.solution().map(|solution| (self.plan(solution), solution[self.vars.revenue]));
        let bound = outcome.bound().filter(|_| self.model.minimized() == Some(-self.revenue()));
        Ok(Answer::new(&self.instance, &outcome, plan, bound, self.conflict.clone()))
    }
}

impl Variables {
    /// The week as the constraints on single spots leave it.
    pub fn week(&self, team: &Team) -> Arc<Allocation> {
        let pinned =
            |package: usize, at: usize| team.declared().value(self.spots[package][at].as_int()).map(|value| value == 1);
        let has_pins = |package: usize| {
            (0..self.week.slots()).any(|at| self.week.capacity[at] > 0 && pinned(package, at).is_some())
        };
        let mut week = Arc::clone(&self.week);
        if (0..week.holders.len()).any(has_pins) {
            for (package, offer) in Arc::make_mut(&mut week).holders.iter_mut().enumerate() {
                offer.tree.pin(|at| pinned(package, at));
            }
        }
        week
    }
}
