//! Items in bins.

use std::sync::Arc;

use super::formula::exprs;
use super::support::Effort;
use crate::constraints::{Constraint, Expr, all_of, sum};
use crate::domain::{Assignment, IntVar, MAX_VALUE, Relation};
use crate::propagate::{
    Change, Conflict, Context, Description, Priority, Propagator, Setup, Statement, Substitution, because,
};

/// Item `i` is in bin `bins[i]`, counted from 0, and `loads[b]` is the sum of the `sizes` of the items in bin `b`. No size is
/// negative. The upper bound of a load is its bin's capacity.
///
/// Each load is a linear equation, and so is their sum. The lower bound L2 of Martello and Toth (1990) on the bins that are
/// needed takes O(n log n), and runs as often as that turns out to pay.
///
/// ```
/// # use tautline::prelude::*;
/// let mut model = Model::new();
/// let (bins, loads) = (model.int_vars(4, 0..3), model.int_vars(3, 0..=10));
/// model.add(bin_packing(&bins, &[6, 6, 6, 6], &loads));
/// assert!(!model.propagation(Limits::none())?.is_consistent());
/// # Ok::<(), tautline::Error>(())
/// ```
pub fn bin_packing(
    bins: impl IntoIterator<Item = impl Into<Expr>>,
    sizes: &[i64],
    loads: impl IntoIterator<Item = impl Into<Expr>>,
) -> Constraint {
    let (bins, sizes) = (exprs(bins), Arc::<[i64]>::from(sizes));
    if bins.len() != sizes.len() {
        return Constraint::invalid(format!("bin_packing has {} items and {} sizes", bins.len(), sizes.len()));
    }
    let add = |total: i64, &size: &i64| total.checked_add(size).filter(|&total| size >= 0 && total <= MAX_VALUE);
    let Some(total) = sizes.iter().try_fold(0, add) else {
        return Constraint::invalid("the sizes of bin_packing are negative, or add up to more than 2^60");
    };
    Constraint::global("bin_packing", [bins, exprs(loads)].concat(), move |builder, vars| {
        let (bins, loads) = vars.split_at(sizes.len());
        let mut parts =
            vec![all_of(bins.iter().flat_map(|bin| [bin.ge(0), bin.lt(loads.len())])), sum(loads).eq(total)];
        for (bin, &load) in (0..).zip(loads) {
            let items = bins.iter().zip(sizes.iter()).filter(|&(&own, &size)| size > 0 && builder.contains(own, bin));
            parts.push(sum(items.map(|(own, &size)| Expr::from(own.eq(bin)) * size)).eq(load));
        }
        let bound = BinBound {
            bins: bins.to_vec(),
            sizes: Arc::clone(&sizes),
            loads: loads.to_vec(),
            items: Vec::new(),
            effort: Effort::adaptive(),
        };
        let rows = all_of(parts);
        Ok(rows.clone().and(bound).with_negation(move || !rows.clone()))
    })
}

/// Fails if the items need more bins than there are. What a bin holds and what it lacks of the largest capacity count as one
/// item (Shaw 2004).
#[derive(Clone)]
struct BinBound {
    bins: Vec<IntVar>,
    sizes: Arc<[i64]>,
    loads: Vec<IntVar>,
    items: Vec<i64>,
    effort: Effort,
}

/// Whether L2 shows that the items, sorted by falling size, do not fit so many bins.
fn need_more(items: &[i64], capacity: i64, bins: usize) -> bool {
    let (large, small) = items.split_at(items.partition_point(|&size| 2 * size > capacity));
    let Some(empty) = bins.checked_sub(large.len()) else { return true };
    // Small items down to some size fit only where there is room for that size.
    let (mut room, mut rooms) =
        (empty as i128 * i128::from(capacity), large.iter().rev().map(|size| capacity - size).peekable());
    small.iter().any(|&size| {
        room +=
            std::iter::from_fn(|| rooms.next_if(|&room| room >= size)).map(i128::from).sum::<i128>() - i128::from(size);
        room < 0
    })
}

impl Propagator for BinBound {
    fn scope(&self) -> Vec<IntVar> {
        [&self.bins[..], &self.loads].concat()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let mut left: Vec<i64> = self.loads.iter().map(|&load| values.value(load)).collect();
        let mut items = self.bins.iter().zip(self.sizes.iter());
        items.all(|(&bin, size)| left.get_mut(values.value(bin) as usize).map(|load| *load -= size).is_some())
            && left.iter().all(|&load| load == 0)
    }

    fn describe(&self, description: &mut Description) {
        let constant = -i128::from(self.sizes.iter().sum::<i64>());
        description.implies(Statement::Linear { terms: &self.loads, constant, relation: Relation::Equal });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.bins.iter_mut().chain(&mut self.loads))
    }

    fn setup(&mut self, setup: &mut Setup) {
        setup.priority(Priority::Costly);
        self.bins.iter().for_each(|&bin| setup.watch(bin, Change::Fixed));
        self.loads.iter().for_each(|&load| setup.watch(load, Change::Upper));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.effort.skips(ctx) {
            return Ok(());
        }
        let (bins, capacity) = (self.loads.len(), self.loads.iter().map(|&load| ctx.ub(load)).fold(0, i64::max));
        self.items.clear();
        self.items.extend(self.loads.iter().map(|&load| capacity - ctx.ub(load)));
        for (&bin, &size) in self.bins.iter().zip(self.sizes.iter()) {
            match ctx.value(bin).map(|bin| bin as usize).filter(|&bin| bin < bins) {
                Some(bin) => self.items[bin] += size,
                None => self.items.push(size),
            }
        }
        self.items.sort_unstable_by(|a, b| b.cmp(a));
        let fails = need_more(&self.items, capacity, bins);
        self.effort.record(fails);
        ctx.spend(2 * self.items.len() as u64)?;
        if !fails {
            return Ok(());
        }
        ctx.fail(because(|why| {
            self.loads.iter().for_each(|&load| why.push_ub(load));
            self.bins.iter().for_each(|&bin| why.value(bin).into_iter().for_each(|value| why.push(bin.eq(value))));
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Oracle;

    #[test]
    fn it_matches_brute_force() {
        Oracle::new().check_meaning(|case| {
            let (bins, loads) = (case.vars(0..=3, -1..=2), case.vars(0..=3, 0..=5));
            let sizes: Vec<i64> = bins.iter().map(|_| case.int(0..=4)).collect();
            (bin_packing(&bins, &sizes, &loads), move |values: &Assignment| {
                let load = |bin: usize| {
                    bins.iter()
                        .zip(&sizes)
                        .filter(|(own, _)| values.value(**own) == bin as i64)
                        .map(|(_, size)| size)
                        .sum::<i64>()
                };
                bins.iter().all(|&bin| (0..loads.len() as i64).contains(&values.value(bin)))
                    && loads.iter().enumerate().all(|(bin, &own)| values.value(own) == load(bin))
            })
        });
    }

    #[test]
    fn the_bound_never_passes_the_fewest_bins() {
        fn fit(items: &[i64], rooms: &mut [i64]) -> bool {
            let Some((&size, rest)) = items.split_first() else { return true };
            (0..rooms.len()).any(|bin| {
                rooms[bin] -= size;
                let fits = rooms[bin] >= 0 && fit(rest, rooms);
                rooms[bin] += size;
                fits
            })
        }
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (mut items, bins): (Vec<i64>, _) = ((0..7).map(|_| rng.i64(0..=10)).collect(), rng.usize(2..=4));
            items.sort_unstable_by(|a, b| b.cmp(a));
            assert!(!(need_more(&items, 10, bins) && fit(&items, &mut vec![10; bins])), "{items:?} in {bins}");
        }
        assert!(need_more(&[7, 7, 4, 4, 4], 10, 3));
    }
}
