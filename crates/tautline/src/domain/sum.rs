use num_integer::gcd;

use super::{Assignment, Domains, IntVar};
use crate::error::Fault;

/// No sum may come near the end of `i128`, so that arithmetic on its parts needs no checks.
const MAX_MAGNITUDE: i128 = 1 << 124;

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    AtMost,
    Equal,
    NotEqual,
}

impl Relation {
    pub fn holds(self, sum: i128) -> bool {
        match self {
            Self::AtMost => sum <= 0,
            Self::Equal => sum == 0,
            Self::NotEqual => sum != 0,
        }
    }
}

/// `constant + Σ terms`, where each term is a view without an offset, of a variable of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    pub terms: Vec<IntVar>,
    pub constant: i128,
}

impl Sum {
    /// Merges the views of each variable, and moves fixed ones into the constant.
    pub fn of(views: &mut [IntVar], domains: &Domains) -> Result<Self, Fault> {
        Self::merged(views, 0, |var| domains.value(var))
    }

    /// As [`of`](Self::of), where `fixed` gives the values of the variables that count as fixed.
    pub(crate) fn merged(
        views: &mut [IntVar],
        constant: i128,
        fixed: impl Fn(IntVar) -> Option<i64>,
    ) -> Result<Self, Fault> {
        if constant.unsigned_abs() > MAX_MAGNITUDE.unsigned_abs() {
            return Err(Fault::Range);
        }
        let mut sum = Self { terms: Vec::with_capacity(views.len()), constant };
        views.sort_by_key(|view| view.index());
        for group in views.chunk_by(|a, b| a.index() == b.index()) {
            if group.iter().any(|view| view.owner == IntVar::OVERFLOWED) {
                return Err(Fault::Range);
            }
            let var = IntVar::plain(group[0].index(), group[0].owner);
            let weight: i128 = group.iter().map(|view| i128::from(view.coefficient())).sum();
            let weight = i64::try_from(weight).ok().filter(|&weight| weight != i64::MIN).ok_or(Fault::Range)?;
            sum.constant += group.iter().map(|view| i128::from(view.offset)).sum::<i128>();
            match fixed(var) {
                Some(value) => sum.constant += i128::from(weight) * i128::from(value),
                None if weight != 0 => sum.terms.push(var * weight),
                None => {}
            }
            if sum.constant.abs() > MAX_MAGNITUDE {
                return Err(Fault::Range);
            }
        }
        Ok(sum)
    }

    /// Moves the terms that have become fixed into the constant. The sum's [range](Self::range) is known to be sound.
    pub fn without_fixed(mut self, domains: &Domains) -> Self {
        self.terms.retain(|&term| {
            let is_fixed = domains.is_fixed(term);
            self.constant += i128::from(is_fixed) * i128::from(term.scale) * i128::from(domains.slot_bound(term.slot));
            !is_fixed
        });
        self
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| *term = -*term);
        self.constant = -self.constant;
        self
    }

    /// The opposite of comparing this sum with zero by `relation`.
    pub fn negation(self, relation: Relation) -> (Self, Relation) {
        match relation {
            Relation::Equal => (self, Relation::NotEqual),
            Relation::NotEqual => (self, Relation::Equal),
            Relation::AtMost => (Self { constant: self.constant - 1, ..self }.negated(), relation),
        }
    }

    /// Divides the weights by their common factor, keeping the meaning of `≤ 0`. Says whether the constant had it too.
    pub(crate) fn divide_by_gcd(&mut self) -> bool {
        let factor = self.terms.iter().fold(0, |factor, term| gcd(term.scale, factor));
        if factor <= 1 {
            return true;
        }
        self.terms.iter_mut().for_each(|term| term.scale /= factor);
        let divisible = self.constant % i128::from(factor) == 0;
        self.constant = -(-self.constant).div_euclid(factor.into());
        divisible
    }

    /// A bound on the size of any partial sum, with each variable one step beyond its domain.
    pub(crate) fn magnitude(&self, domains: &Domains) -> Result<i128, Fault> {
        self.terms.iter().try_fold(self.constant.abs(), |total, term| {
            let size = domains.slot_bound(term.slot).abs().max(domains.slot_bound(term.slot ^ 1).abs()) + 1;
            Some(total + i128::from(term.scale) * i128::from(size))
                .filter(|&total| total <= MAX_MAGNITUDE)
                .ok_or(Fault::Range)
        })
    }

    /// The least and the greatest value.
    pub fn range(&self, domains: &Domains) -> Result<(i128, i128), Fault> {
        self.magnitude(domains)?;
        Ok((self.evaluate(|slot| domains.slot_bound(slot)), self.evaluate(|slot| -domains.slot_bound(slot ^ 1))))
    }

    pub(crate) fn evaluate(&self, value_of_slot: impl Fn(u32) -> i64) -> i128 {
        self.constant
            + self.terms.iter().map(|term| i128::from(term.scale) * i128::from(value_of_slot(term.slot))).sum::<i128>()
    }

    pub(crate) fn value(&self, values: &Assignment) -> i128 {
        self.evaluate(|slot| values.slot(slot))
    }

    pub fn as_view(&self) -> Option<IntVar> {
        let constant = i64::try_from(self.constant).ok()?;
        match self.terms[..] {
            [] => Some(IntVar::constant(constant)),
            [term] => Some(term + constant),
            _ => None,
        }
    }

    /// Views `x` and `y` in the supported range such that the sum is `x - y`.
    pub(crate) fn as_two_sides(&self, domains: &Domains) -> Option<(IntVar, IntVar)> {
        let [x, y] = self.terms[..] else { return None };
        let x = x + i64::try_from(self.constant).ok()?;
        (domains.check_view(x).is_ok() && domains.check_view(-y).is_ok()).then_some((x, -y))
    }
}
