//! The cost of meeting demands from suppliers with fixed charges.

mod spread;
mod transport;

use std::sync::Arc;

pub(crate) use self::spread::Spreader;
use super::formula::exprs;
use crate::constraints::{Constraint, Expr, all_of};
use crate::domain::{Assignment, IntVar, MAX_VALUE};
use crate::error::{Error, Fault};
use crate::propagate::{
    Change, Conflict, Context, Description, NO_RATE, Priority, Propagator, Setup, Statement, because,
};
pub use crate::propagate::{Sourcing, Supplier};

/// `total` is the least cost of meeting all demands, given the count of open copies of each supplier: their setups and fees,
/// and the rates of what is bought beyond the included amounts. With one copy each, this is facility location.
///
/// It is false where a count is negative, or the counts cannot meet the demands.
/// No variable is needed for the amounts: [`Sourcing::amounts`] gives them. The cost is bounded by a Lagrangian
/// [relaxation](crate::Strategy::relaxations), which a model also gets if it states the same in linear constraints.
///
/// ```
/// use tautline::prelude::*;
///
/// let bundle = Supplier::new(0, 500).included([100]);
/// let meter = Supplier::new(0, 0).rates([Some(8)]);
/// let problem = Sourcing::new([1250], [bundle, meter]);
/// let mut model = Model::new();
/// let counts = [model.int_var(0..=20), model.int_var(0..=1)];
/// let total = model.int_var(0..=100_000);
/// model.add(sourcing_cost(&problem, counts, total));
/// model.minimize(total);
/// assert_eq!(model.solve(Limits::none())?.objective(), Some(6400));
/// assert_eq!(problem.amounts(&[12, 1])?, Some(vec![vec![1200], vec![50]]));
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn sourcing_cost(
    problem: &Sourcing,
    counts: impl IntoIterator<Item = impl Into<Expr>>,
    total: IntVar,
) -> Constraint {
    let problem = problem.clone();
    Constraint::global("sourcing_cost", exprs(counts), move |builder, counts| {
        let problem =
            Arc::new(problem.up_to(&counts.iter().map(|&count| builder.ub(count).max(0)).collect::<Vec<_>>())?);
        let in_range =
            all_of(counts.iter().map(|count| count.ge(0)).chain([total.ge(0), total.le(problem.dearest_cost())]));
        let is_scarce =
            |&product: &usize| problem.demands[product] > 0 && problem.rates_of(product).count() < counts.len();
        let scarce = (0..problem.demands.len()).filter(is_scarce).collect();
        Ok(in_range.and(SourcingCost {
            spreader: Spreader::new(&problem),
            problem,
            counts: counts.to_vec(),
            total,
            scarce,
        }))
    })
}

impl Sourcing {
    /// For each supplier and product, the amount in a cheapest plan with these counts, if they can meet the demands.
    pub fn amounts(&self, counts: &[i64]) -> Result<Option<Vec<Vec<i64>>>, Error> {
        let problem = self.up_to(counts).map_err(|fault| fault.at("the amounts of a sourcing problem"))?;
        Ok(Spreader::new(&problem).units(&problem, counts))
    }

    /// The problem with at most so many copies, if all its sums then fit.
    pub(crate) fn up_to(&self, most: &[i64]) -> Result<Self, Fault> {
        let (mut this, products) = (self.clone(), self.demands.len());
        if most.len() != self.suppliers.len() {
            return Err(Fault::Invalid(format!("{} suppliers have {} counts", self.suppliers.len(), most.len())));
        }
        if let Some(product) = self.demands.iter().position(|&demand| demand < 0) {
            return Err(Fault::Invalid(format!("the demand for product {product} is negative")));
        }
        for (index, (supplier, &most)) in this.suppliers.iter_mut().zip(most).enumerate() {
            supplier.most = most;
            let terms = [supplier.fee, supplier.setup, most, supplier.capacity.unwrap_or(0)];
            if terms.iter().chain(&supplier.included).chain(&supplier.rates).any(|&number| number < 0) {
                return Err(Fault::Invalid(format!("supplier {index} has a negative number")));
            } else if supplier.included.len().max(supplier.rates.len()) > products {
                return Err(Fault::Invalid(format!("supplier {index} lists more than the {products} products")));
            } else if most > MAX_VALUE
                || supplier.included.iter().any(|included| included.checked_mul(most + 1).is_none())
            {
                return Err(Fault::Range);
            }
        }
        let total: i128 = self.demands.iter().map(|&demand| i128::from(demand)).sum();
        if total > MAX_VALUE.into() || this.dearest_cost() > MAX_VALUE { Err(Fault::Range) } else { Ok(this) }
    }
}

#[derive(Clone)]
struct SourcingCost {
    problem: Arc<Sourcing>,
    counts: Vec<IntVar>,
    total: IntVar,
    spreader: Spreader,
    /// The products that some supplier does not sell by the unit. The others are met by any open supplier.
    scarce: Arc<[usize]>,
}

impl SourcingCost {
    /// Propagates `Σ per_copy · count ≥ needed`, where `None` stands for a supplier that has enough if it is open.
    fn require(
        &self,
        needed: i64,
        ctx: &mut Context,
        per_copy: impl Fn(&Supplier) -> Option<i64>,
    ) -> Result<(), Conflict> {
        let each = |supplier| per_copy(supplier).unwrap_or(needed);
        let (suppliers, mut spare) = (self.problem.suppliers.iter().zip(&self.counts), -i128::from(needed));
        let mut largest = 0;
        for (supplier, &count) in suppliers.clone() {
            let part = i128::from(each(supplier)) * i128::from(ctx.ub(count));
            (spare, largest) = (spare + part, largest.max(part));
            if spare >= largest {
                // Two suppliers suffice, or all but any one.
                return Ok(());
            }
        }
        let reason = || because(|why| self.counts.iter().for_each(|&count| why.push_ub(count)));
        if spare < 0 {
            return ctx.fail(reason());
        }
        for (supplier, &count) in suppliers.filter(|(supplier, _)| each(supplier) > 0) {
            let fewer = (spare / i128::from(each(supplier))).min(MAX_VALUE.into()) as i64;
            ctx.post(count.ge(ctx.ub(count) - fewer), reason())?;
        }
        Ok(())
    }
}

impl Propagator for SourcingCost {
    fn scope(&self) -> Vec<IntVar> {
        self.counts.iter().copied().chain([self.total]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let counts: Vec<i64> = self.counts.iter().map(|&count| values.value(count)).collect();
        counts.iter().all(|&count| count >= 0)
            && self.spreader.clone().cost(&self.problem, &counts) == Some(values.value(self.total))
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Sourcing { total: self.total, problem: &self.problem, counts: &self.counts });
    }

    fn setup(&mut self, setup: &mut Setup) {
        self.counts.iter().for_each(|&count| setup.watch(count, Change::Bounds));
        setup.priority(Priority::Costly);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let problem = &*self.problem;
        if self.counts.iter().all(|&count| ctx.is_fixed(count)) {
            let counts: Vec<i64> = self.counts.iter().map(|&count| ctx.lb(count)).collect();
            ctx.spend((counts.len() * problem.demands.len() / 16) as u64)?;
            let cost = self.spreader.cost_within(problem, &counts, |work| ctx.spend(work))?;
            let reason = || because(|why| self.counts.iter().for_each(|&count| why.push_domain(count)));
            return match cost {
                Some(cost) => ctx.post(self.total.eq(cost), reason()),
                None => ctx.fail(reason()),
            };
        }
        ctx.spend(self.scarce.len() as u64)?;
        for &product in &*self.scarce {
            let included =
                |supplier: &Supplier| (supplier.rates[product] == NO_RATE).then(|| supplier.included[product]);
            self.require(problem.demands[product], ctx, included)?;
        }
        self.require(problem.demands.iter().sum(), ctx, |supplier| supplier.capacity)
    }
}
