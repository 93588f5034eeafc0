//! The itemised bill of a plan.

use crate::check::{Ledger, Violation};
use crate::{Instance, Money, Plan};

/// What a plan costs, item by item.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bill {
    /// The signed contracts, in the instance's order.
    pub contracts: Vec<ContractBill>,
}

/// The part of a [`Bill`] for one contract.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ContractBill {
    /// The contract's name.
    pub contract: String,
    /// The copies signed.
    pub copies: i64,
    /// The price of each copy.
    pub fee: Money,
    /// The charge for signing at all.
    pub setup: Money,
    /// The services that it carries, in the instance's order.
    pub services: Vec<ServiceBill>,
}

/// The part of a [`ContractBill`] for one service.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServiceBill {
    /// The service's name.
    pub service: String,
    /// All units carried.
    pub units: i64,
    /// Those of them that are above the allowance.
    pub extra: i64,
    /// The price of each extra unit, if the contract sells any.
    pub rate: Option<Money>,
    /// `units` and `extra` count in steps of 10⁻ᵖ units, for this p.
    pub unit_places: u32,
}

impl Bill {
    /// Prices `plan`. Unlike [`check`](crate::check) it ignores the instance's [rules](crate::Rule), so
    /// that a current plan which breaks them can still be compared with a new one.
    pub fn new(instance: &Instance, plan: &Plan) -> Result<Bill, Vec<Violation>> {
        Ledger::new(instance, plan).into_bill()
    }

    /// The sum of all items.
    pub fn total(&self) -> Money {
        self.contracts.iter().map(ContractBill::total).sum()
    }

    /// How much less this is than `current`; negative if it is more.
    pub fn saving(&self, current: &Bill) -> Money {
        current.total() - self.total()
    }
}

impl ContractBill {
    /// The fees of all copies.
    pub fn fees(&self) -> Money {
        self.fee * self.copies
    }

    /// The charges for all extra units.
    pub fn extra_charges(&self) -> Money {
        self.services.iter().map(ServiceBill::charge).sum()
    }

    /// Setup, fees and extra units.
    pub fn total(&self) -> Money {
        self.setup + self.fees() + self.extra_charges()
    }
}

impl ServiceBill {
    /// The price of the extra units.
    pub fn charge(&self) -> Money {
        self.rate.unwrap_or_default().per_step(self.unit_places) * self.extra
    }
}
