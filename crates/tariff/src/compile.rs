//! An instance as a model of the engine.

use std::sync::Arc;

use tautline::prelude::*;

use crate::brancher::CountBrancher;
use crate::flat::FlatInstance;
use crate::validate::MAX_COPIES;
use crate::{Alternative, Bill, Contract, Error, Instance, Method, Options, Plan, check};

/// A model of an instance, with handles to its variables. Add any constraint, and every search respects it.
#[derive(Clone)]
pub struct Compiled {
    pub(crate) instance: Instance,
    pub(crate) options: Options,
    pub(crate) model: Model,
    pub(crate) variables: Arc<Variables>,
    /// Whether the model may differ from what `compile` made.
    pub(crate) edited: bool,
}

/// Past this many pairs of contract and service, a model with units takes gigabytes and gets nowhere.
const MAX_PAIRS_WITH_UNITS: usize = 200_000;

/// Builds the model of `instance` for the method in `options`. The methods with units refuse more than
/// 200,000 pairs of contract and service.
pub fn compile(instance: &Instance, options: &Options) -> Result<Compiled, Error> {
    Ok(compile_within(instance, options, &Limits::none())?.expect("there is no limit to reach"))
}

/// `None` if a limit is reached first.
pub(crate) fn compile_within(
    instance: &Instance,
    options: &Options,
    limits: &Limits,
) -> Result<Option<Compiled>, Error> {
    if options.method != Method::Counts {
        let pairs = instance.contracts.len() * instance.services.len();
        tautline_io::check_limit("pairs of contract and service for this method", pairs, MAX_PAIRS_WITH_UNITS)?;
    }
    let mut flat = Arc::clone(&instance.flat);
    // A dearer plan may differ only by copies that are of no use.
    let is_extended = |place: &usize| options.alternatives > 0 && instance.contracts[*place].max == Contract::UNLIMITED;
    for place in (0..instance.contracts.len()).filter(is_extended) {
        let max = &mut Arc::make_mut(&mut flat).offers[place].max;
        *max = (*max + options.alternatives.min(MAX_COPIES as usize) as i64).min(MAX_COPIES);
    }
    let Some((mut model, variables)) = build(&flat, options, limits) else { return Ok(None) };
    if let Some(start) = valid_start(instance, options) {
        hint(&mut model, instance, &variables, &start.plan);
    }
    Ok(Some(Compiled { instance: instance.clone(), options: options.clone(), model, variables, edited: false }))
}

pub(crate) fn valid_start(instance: &Instance, options: &Options) -> Option<Alternative> {
    // A bill can be drawn up for a plan that breaks the rules.
    let plan = options.start.clone().filter(|plan| check(instance, plan).is_ok())?;
    Some(Alternative { bill: Bill::new(instance, &plan).ok()?, plan })
}

/// Suggests a valid plan, whose bill follows by propagation.
fn hint(model: &mut Model, instance: &Instance, variables: &Variables, plan: &Plan) {
    let counts: Vec<i64> = instance.contracts.iter().map(|contract| plan.count(&contract.name)).collect();
    let mut spread = vec![vec![0; instance.services.len()]; counts.len()];
    for (contract, service, units) in plan.usage() {
        let places = instance.contract_names.get(contract).zip(instance.service_names.get(service));
        if let Some((contract, service)) = places {
            spread[contract][service] += plan.in_steps_of(instance, units).unwrap_or(0);
        }
    }
    variables.of_plan(&instance.flat, &counts, spread).for_each(|(var, value)| model.hint(var, value));
}

impl Compiled {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to add constraints to.
    pub fn model_mut(&mut self) -> &mut Model {
        self.edited = true;
        &mut self.model
    }

    /// The count of each contract, in the instance's order. One without a maximum has as many copies as can be of use.
    pub fn counts(&self) -> &[IntVar] {
        &self.variables.counts
    }

    /// The count of `contract`, if there is such a contract.
    pub fn count(&self, contract: &str) -> Option<IntVar> {
        Some(self.variables.counts[self.instance.contract_names.get(contract)?])
    }

    /// Whether `contract` is signed, if there is such a contract.
    pub fn signed(&self, contract: &str) -> Option<Lit> {
        Some(self.count(contract)?.ge(1))
    }

    /// The units of `service` on `contract`. It is `None` for an unknown name, and under [`Method::Counts`].
    pub fn units(&self, contract: &str, service: &str) -> Option<IntVar> {
        let on_contract = self.variables.units.get(self.instance.contract_names.get(contract)?)?;
        Some(on_contract[self.instance.service_names.get(service)?].all)
    }

    /// The bill, which is the objective, in units of [`Instance::grain`].
    pub fn bill(&self) -> IntVar {
        self.variables.bill
    }
}

/// The units of one service on one contract.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    pub all: IntVar,
    /// At least those above the allowance; the objective keeps it at that.
    pub extra: IntVar,
}

pub(crate) struct Variables {
    pub counts: Vec<IntVar>,
    /// By contract and service; empty under [`Method::Counts`].
    pub units: Vec<Vec<Units>>,
    pub bill: IntVar,
}

impl Variables {
    /// The values of the counts, and of any units when `spread`, with a row for each contract, is carried on them.
    pub fn of_plan(
        &self,
        flat: &FlatInstance,
        counts: &[i64],
        spread: Vec<Vec<i64>>,
    ) -> impl Iterator<Item = (IntVar, i64)> {
        let units = spread.into_iter().zip(&self.units).enumerate().flat_map(move |(contract, (row, units))| {
            units.iter().zip(row).zip(&flat.offers[contract].included).flat_map(move |((units, all), included)| {
                [(units.all, all), (units.extra, (all - included.saturating_mul(counts[contract])).max(0))]
            })
        });
        self.counts.iter().copied().zip(counts.iter().copied()).chain(units)
    }
}

/// `None` if a limit is reached first.
pub(crate) fn build(flat: &Arc<FlatInstance>, options: &Options, limits: &Limits) -> Option<(Model, Arc<Variables>)> {
    let (mut model, method) = (Model::new(), options.method);
    let counts: Vec<IntVar> = flat.offers.iter().map(|offer| model.int_var(0..=offer.max)).collect();
    let mut variables = Variables { bill: model.int_var(0..=flat.dearest_bill()), counts, units: Vec::new() };
    for rule in &flat.rules {
        model.add((!limits.is_reached()).then(|| rule.constraint(&variables.counts))?);
    }
    if method == Method::Counts {
        add_sourcing(&mut model, flat, &variables);
    } else {
        add_units(&mut model, flat, &mut variables, limits)?;
    }
    model.minimize(variables.bill);
    let (variables, strategy) = (Arc::new(variables), model.strategy_mut());
    if method != Method::Counts {
        // Each of the paper's methods has its own bound and no other, on the model as it stands.
        strategy
            .relaxations(method == Method::Lagrangian)
            .subgradient(true)
            .linear_relaxation(method == Method::Hybrid);
        strategy.optimization(Optimization::Step).presolve(Presolve::Off);
    }
    if let Some((variable, value)) = options.labeling.clone() {
        let units = variables.units.iter().flatten();
        let units = units.clone().map(|units| units.all).chain(units.map(|units| units.extra));
        let labeled = variables.counts.iter().copied().chain(units).chain([variables.bill]);
        strategy.branch(Branch::on(labeled).variable(variable).value(value));
    } else if method != Method::Counts {
        // Propagation cannot refute a bad choice of counts, so only restarts get away from one.
        strategy.alternate(method == Method::Propagation);
        strategy.branch(CountBrancher { flat: flat.clone(), variables: variables.clone(), proposed: None });
    }
    strategy.exploration(options.exploration);
    options.dichotomic.then(|| strategy.optimization(Optimization::Dichotomic));
    Some((model, variables))
}

/// With caps and several months, the cost under their shared caps is only a bound, which comes first for the search.
fn add_sourcing(model: &mut Model, flat: &FlatInstance, Variables { counts, bill, .. }: &Variables) {
    let all = flat.sourcing(0..flat.usage.len());
    if flat.months == 1 || flat.usage.is_empty() || flat.offers.iter().all(|offer| offer.cap.is_none()) {
        return model.add(sourcing_cost(&all, counts, *bill));
    }
    let [bound, excess] = [(); 2].map(|()| model.int_var(0..=flat.dearest_bill()));
    model.add(sourcing_cost(&all, counts, bound));
    model.add(bill.eq(bound + excess));
    let mut charges =
        sum(flat.offers.iter().zip(counts).map(|(offer, &count)| offer.fee * count + offer.setup * count.ge(1)));
    for run in flat.runs() {
        let month = model.int_var(0..=flat.dearest_bill());
        model.add(sourcing_cost(&flat.sourcing(run), counts, month));
        charges += month;
    }
    model.add(charges.eq(bound + excess));
}

/// The model of Pytlak and Stecz (2014): all of it is linear.
fn add_units(model: &mut Model, flat: &FlatInstance, variables: &mut Variables, limits: &Limits) -> Option<()> {
    let Variables { counts, units, bill } = variables;
    let mut charges = Vec::new();
    for (offer, &count) in flat.offers.iter().zip(&*counts) {
        let signed = model.reify(count.ge(1)).as_int();
        charges.extend([offer.fee * count, offer.setup * signed]);
        let mut carried = Vec::new();
        for ((&usage, &included), &rate) in flat.usage.iter().zip(&offer.included).zip(&offer.rates) {
            (!limits.is_reached()).then_some(())?;
            let most = if rate.is_none() { usage.min(included * offer.max) } else { usage };
            let all = model.int_var(0..=most);
            let extra = match (rate, included) {
                (None, _) => IntVar::constant(0),
                (_, 0) => all,
                _ => model.int_var(0..=most),
            };
            model.add(all.le(most * signed));
            if included > 0 {
                model.add((all - extra).le(included * count));
            }
            charges.extend(rate.map(|rate| rate * extra));
            carried.push(Units { all, extra });
        }
        for (cap, run) in offer.cap.into_iter().flat_map(|cap| flat.runs().map(move |run| (cap, run))) {
            model.add(sum(carried[run].iter().map(|units| units.all)).le(weighted_sum(&[cap], [count])));
        }
        units.push(carried);
    }
    for (service, &usage) in flat.usage.iter().enumerate() {
        (!limits.is_reached()).then_some(())?;
        model.add(sum(units.iter().map(|carried| carried[service].all)).eq(usage));
    }
    model.add(sum(charges).eq(*bill));
    Some(())
}
