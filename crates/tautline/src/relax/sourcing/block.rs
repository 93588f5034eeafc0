//! One supplier against all products: the vector loops of the [method of multipliers](super::admm).

use super::admm::Share;
use super::lanes::Lanes;
use crate::propagate::Span;

/// The products in scaled units.
#[derive(Clone, Debug)]
pub(super) struct Demand {
    /// The demand that no certain copy covers.
    pub rest: Vec<Lanes>,
    /// The room that a unit takes under a capacity; of length one over all products.
    pub bulk: Vec<Lanes>,
}

/// The terms on which a supplier supplies.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// How far it is open, times the penalty.
    scale: f32,
    copies: f32,
    cap_price: f32,
}

impl Terms {
    #[inline(always)]
    fn splat(self) -> [Lanes; 3] {
        [Lanes::splat(self.scale), Lanes::splat(self.copies), Lanes::splat(self.cap_price)]
    }
}

/// A supplier in scaled units, with what it supplies at present.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub fee: f32,
    pub setup: f32,
    /// The squared length of what one copy includes.
    pub copy_weight: f32,
    pub capacity: Option<f32>,
    pub included: Vec<Lanes>,
    pub rates: Vec<Lanes>,
    /// Times the penalty, so that it is directly the amount by which it lowers the prices.
    pub supply: Vec<Lanes>,
}

/// How a supplier's gain from the going prices changes around its present count.
pub(super) struct Response {
    pub gain: f32,
    pub next_copy: f32,
    pub last_copy: f32,
    /// The squared lengths of what opening supplies and of what a copy supplies.
    pub opening_weight: f32,
    pub copy_weight: f32,
}

impl Block {
    /// The copies whose allowances are not already taken off the demand.
    #[inline(always)]
    pub fn free_copies(&self, copies: f32, span: Span) -> f32 {
        if self.capacity.is_some() { copies } else { copies - span.lo as f32 }
    }

    #[inline(always)]
    pub fn terms(&self, share: &Share, span: Span, scale: f32) -> Terms {
        Terms { scale, copies: self.free_copies(share.copies, span), cap_price: share.cap_price }
    }

    /// Supplies what `prices` clearly call for, when the former supply is lost. Ties are left to `resupply`.
    #[inline(always)]
    pub fn guess_supply(&mut self, going: &mut [Lanes], demand: &Demand, prices: &[Lanes], terms: Terms) {
        let n = going.len();
        let (rest, bulk, prices) = (&demand.rest[..n], &demand.bulk[..n], &prices[..n]);
        let (included, rates, supply) = (&self.included[..n], &self.rates[..n], &mut self.supply[..n]);
        let [scale, copies, cap_price] = terms.splat();
        for i in 0..n {
            let margin = prices[i] - cap_price * bulk[i] - rates[i] * Lanes::splat(1.01);
            supply[i] = scale * (included[i] * copies).min(rest[i]).max(rest[i].where_positive(margin));
            going[i] = going[i] - supply[i];
        }
    }

    #[inline(always)]
    pub fn response(&self, going: &[Lanes], demand: &Demand, terms: Terms) -> Response {
        let n = going.len();
        let (rest, bulk) = (&demand.rest[..n], &demand.bulk[..n]);
        let (included, rates) = (&self.included[..n], &self.rates[..n]);
        let [_, copies, cap_price] = terms.splat();
        let [mut gain, mut next_copy, mut last_copy, mut opening_weight, mut copy_weight] = [Lanes::ZERO; 5];
        for i in 0..n {
            let net = (going[i] - cap_price * bulk[i]).positive_part();
            let worth = net.min(rates[i]);
            let included = included[i].min(rest[i]);
            let allowance = included * copies;
            let (cover, room) = (allowance.min(rest[i]), rest[i] - allowance);
            let last = (room + included).positive_part().min(included);
            let supplied = cover.max(rest[i].where_positive(net - worth));
            gain = gain + (net - worth) * rest[i] + worth * cover;
            next_copy = next_copy + worth * room.positive_part().min(included);
            last_copy = last_copy + worth * last;
            opening_weight = opening_weight + supplied * supplied;
            copy_weight = copy_weight + last * last;
        }
        Response {
            gain: gain.sum(),
            next_copy: next_copy.sum(),
            last_copy: last_copy.sum(),
            opening_weight: opening_weight.sum(),
            copy_weight: copy_weight.sum(),
        }
    }

    /// The room that the best supply would take under the capacity, and how fast a higher capacity price shrinks it.
    #[inline(always)]
    pub fn load(&self, going: &[Lanes], demand: &Demand, terms: Terms) -> (f32, f32) {
        let n = going.len();
        let (rest, bulk) = (&demand.rest[..n], &demand.bulk[..n]);
        let (included, rates, supply) = (&self.included[..n], &self.rates[..n], &self.supply[..n]);
        let [scale, copies, cap_price] = terms.splat();
        let [mut load, mut give] = [Lanes::ZERO; 2];
        for i in 0..n {
            let net = going[i] + supply[i] - cap_price * bulk[i];
            let (cover, all) = (scale * (included[i] * copies).min(rest[i]), scale * rest[i]);
            let wanted = net - rates[i];
            load = load + bulk[i] * net.positive_part().min(cover).max(wanted.min(all));
            give =
                give + (bulk[i] * bulk[i]).where_positive((wanted - cover).min(all - wanted).max(net.min(cover - net)));
        }
        (load.sum(), give.sum())
    }

    /// Supplies each product until its going price falls to this supplier's cost, or it can carry no more.
    #[inline(always)]
    pub fn resupply(&mut self, going: &mut [Lanes], demand: &Demand, terms: Terms) {
        let n = going.len();
        let (rest, bulk) = (&demand.rest[..n], &demand.bulk[..n]);
        let (included, rates, supply) = (&self.included[..n], &self.rates[..n], &mut self.supply[..n]);
        let [scale, copies, cap_price] = terms.splat();
        for i in 0..n {
            let without = going[i] + supply[i];
            let net = without - cap_price * bulk[i];
            let cover = scale * (included[i] * copies).min(rest[i]);
            supply[i] = net.positive_part().min(cover).max((net - rates[i]).min(scale * rest[i]));
            going[i] = without - supply[i];
        }
    }
}
