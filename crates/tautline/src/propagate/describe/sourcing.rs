//! Demands, and suppliers with fixed charges.

/// The rate of a product that a supplier does not sell beyond what its copies include.
pub(crate) const NO_RATE: i64 = i64::MAX;

/// The counts that one supplier may still take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub lo: i64,
    pub hi: i64,
}

impl Span {
    pub fn at(count: i64) -> Span {
        Span { lo: count, hi: count }
    }

    pub fn is_fixed(self) -> bool {
        self.lo == self.hi
    }

    /// Whether it is still open if the supplier is open at all.
    pub fn is_undecided(self) -> bool {
        self.lo == 0 && self.hi > 0
    }
}

/// A source of products, such as a plant or a contract, of which some number of copies is opened.
///
/// A supplier without an open copy costs nothing and supplies nothing. All numbers are from 0 up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Supplier {
    pub(crate) fee: i64,
    pub(crate) setup: i64,
    /// The most copies, which the constraint takes from the count's domain.
    pub(crate) most: i64,
    pub(crate) capacity: Option<i64>,
    /// For each product. It is never above the demand.
    pub(crate) included: Vec<i64>,
    pub(crate) rates: Vec<i64>,
}

impl Supplier {
    /// A supplier whose first copy costs `setup + fee`, and each further one `fee`. So far it supplies nothing.
    pub fn new(setup: i64, fee: i64) -> Self {
        Self { setup, fee, ..Self::default() }
    }

    /// For each product, the amount that comes free with each copy.
    pub fn included(self, amounts: impl IntoIterator<Item = i64>) -> Self {
        Self { included: amounts.into_iter().collect(), ..self }
    }

    /// For each product, the price of a unit beyond what is included, if it sells any.
    pub fn rates(self, rates: impl IntoIterator<Item = Option<i64>>) -> Self {
        Self {
            rates: rates.into_iter().map(|rate| rate.map_or(NO_RATE, |rate| rate.min(NO_RATE - 1))).collect(),
            ..self
        }
    }

    /// The most that each copy supplies of all products together.
    pub fn capacity(self, capacity: i64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// What `count` copies cost before any demand.
    pub(crate) fn standing_charge(&self, count: i64) -> i64 {
        if count > 0 { self.setup + self.fee * count } else { 0 }
    }

    /// The copies whose allowances some cheapest plan uses before anything else. Under a capacity there
    /// are none: a free unit may take the room of one that is dearer elsewhere.
    pub(crate) fn pooled_copies(&self, span: Span) -> i64 {
        if self.capacity.is_some() { 0 } else { span.lo }
    }
}

/// A demand for each product, and the suppliers that can meet it: see [`sourcing_cost`](crate::sourcing_cost).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sourcing {
    pub(crate) demands: Vec<i64>,
    pub(crate) suppliers: Vec<Supplier>,
}

impl Sourcing {
    /// A supplier's lists may end early: it has none of the remaining products.
    pub fn new(demands: impl IntoIterator<Item = i64>, suppliers: impl IntoIterator<Item = Supplier>) -> Self {
        let (demands, mut suppliers): (Vec<i64>, Vec<Supplier>) =
            (demands.into_iter().collect(), suppliers.into_iter().collect());
        let total = demands.iter().fold(0_i64, |total, &demand| total.saturating_add(demand));
        for supplier in &mut suppliers {
            supplier.included.resize(demands.len().max(supplier.included.len()), 0);
            supplier.rates.resize(demands.len().max(supplier.rates.len()), NO_RATE);
            supplier
                .included
                .iter_mut()
                .zip(&demands)
                .for_each(|(included, &demand)| *included = demand.min(*included));
            // One copy's room for all demand is no limit.
            supplier.capacity.take_if(|capacity| *capacity >= total);
        }
        Self { demands, suppliers }
    }

    pub(crate) fn has_capacities(&self) -> bool {
        self.suppliers.iter().any(|supplier| supplier.capacity.is_some())
    }

    /// No plan costs more than this. It saturates, so that a problem can be refused by it.
    pub(crate) fn dearest_cost(&self) -> i64 {
        let standing = self
            .suppliers
            .iter()
            .map(|supplier| supplier.fee.saturating_mul(supplier.most).saturating_add(supplier.setup));
        let mut dearest_rates = vec![0; self.demands.len()];
        for supplier in &self.suppliers {
            for (dearest, &rate) in dearest_rates.iter_mut().zip(&supplier.rates) {
                *dearest = if rate == NO_RATE { *dearest } else { rate.max(*dearest) };
            }
        }
        let demands = self.demands.iter().zip(dearest_rates).map(|(demand, rate)| demand.saturating_mul(rate));
        standing.chain(demands).fold(0, i64::saturating_add)
    }

    /// The rates at which `product` is on sale.
    pub(crate) fn rates_of(&self, product: usize) -> impl Iterator<Item = i64> {
        self.suppliers.iter().map(move |supplier| supplier.rates[product]).filter(|&rate| rate != NO_RATE)
    }

    /// Writes the demand that the allowances of the copies already certain do not cover.
    #[inline(always)]
    pub(crate) fn uncovered(&self, spans: &[Span], rest: &mut [i64]) {
        rest.copy_from_slice(&self.demands);
        for (supplier, &span) in self.suppliers.iter().zip(spans) {
            let copies = supplier.pooled_copies(span);
            if copies > 0 {
                for (rest, included) in rest.iter_mut().zip(&supplier.included) {
                    *rest = (*rest - included * copies).max(0);
                }
            }
        }
    }

    /// A guess at what a unit of each product will turn out to be worth; always positive.
    pub(crate) fn usual_prices(&self) -> Vec<f64> {
        // For each product, the sum and the number of its rates, and of its prices in bundles.
        let (mut rates, mut bundled) = (vec![(0.0, 0.0); self.demands.len()], vec![(0.0, 0.0); self.demands.len()]);
        let add = |total: &mut (f64, f64), price: f64| *total = (total.0 + price, total.1 + 1.0);
        for supplier in &self.suppliers {
            let size = supplier.included.iter().filter(|&&units| units > 0).count() as f64;
            let charge = supplier.standing_charge(supplier.most) as f64;
            for (product, (&rate, &included)) in supplier.rates.iter().zip(&supplier.included).enumerate() {
                if rate != NO_RATE {
                    add(&mut rates[product], rate as f64);
                }
                if included > 0 {
                    add(&mut bundled[product], charge / (supplier.most.max(1) * included) as f64 / size);
                }
            }
        }
        let mean = |(sum, count): (f64, f64)| (count > 0.0).then(|| sum / count);
        let usual = |product: usize| {
            mean(rates[product])
                .or(mean(bundled[product]))
                .unwrap_or(0.0)
                .max(1.0 / self.demands[product].max(1) as f64)
        };
        (0..self.demands.len()).map(usual).collect()
    }
}
