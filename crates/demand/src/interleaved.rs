//! The constraint of a link in a large network.

use std::sync::Arc;

use tautline::{Assignment, Change, Conflict, Context, Description, IntVar, Priority, Propagator, Setup};

/// Two rising rows of variables, each value of one at least `distance` from each value of the other.
///
/// The engine's `separated` removes single values, at a cost in the product of the two lengths. This moves only bounds,
/// and since the rows are in order, one pass along both does it.
#[derive(Clone, Debug)]
pub(crate) struct Interleaved {
    /// Shared among all links of a cell, which makes a large model quick to copy and to drop.
    pub rows: [Arc<[IntVar]>; 2],
    pub distance: i64,
}

impl Interleaved {
    fn repel(&self, ctx: &mut Context, sources: &[IntVar], targets: &[IntVar]) -> Result<(), Conflict> {
        // The targets before these start below the zone, and end at or below its top.
        let (mut starting, mut ending) = (0, 0);
        for &source in sources {
            let (low, high) = (ctx.lb(source), ctx.ub(source));
            // No target can lie in this zone, wherever the source ends up.
            let (first, last) = (high - self.distance + 1, low + self.distance - 1);
            if first > last {
                continue;
            }
            starting += targets[starting..].iter().take_while(|&&target| ctx.lb(target) < first).count();
            if let Some(&target) = targets.get(starting) {
                ctx.post(target.gt(last), [source.ge(low), source.le(high), target.ge(first)])?;
            }
            ending += targets[ending..].iter().take_while(|&&target| ctx.ub(target) <= last).count();
            if let Some(&target) = targets[..ending].last().filter(|&&target| ctx.ub(target) <= last) {
                ctx.post(target.lt(first), [source.ge(low), source.le(high), target.le(last)])?;
            }
        }
        Ok(())
    }
}

impl Propagator for Interleaved {
    fn scope(&self) -> Vec<IntVar> {
        self.rows.concat()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let [ours, theirs] =
            self.rows.each_ref().map(|row| row.iter().map(|&var| values.value(var)).collect::<Vec<_>>());
        let nearest = |value: i64| theirs.get(theirs.partition_point(|&other| other <= value - self.distance));
        ours.is_sorted()
            && theirs.is_sorted()
            && ours.iter().all(|&value| nearest(value).is_none_or(|&other| other >= value + self.distance))
    }

    fn describe(&self, description: &mut Description) {
        description.separated(self.rows[0].iter().copied(), self.rows[1].iter().copied(), self.distance);
        self.rows.iter().flat_map(|row| row.windows(2)).for_each(|pair| description.difference(pair[0], 0, pair[1]));
        description.is_all();
    }

    fn setup(&mut self, setup: &mut Setup) {
        // The cells' own chains should come to rest first.
        setup.priority(Priority::Normal);
        self.rows.iter().flat_map(|row| row.iter()).for_each(|&var| setup.watch(var, Change::Bounds));
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        ctx.spend(self.rows.iter().map(|row| row.len() as u64).sum())?;
        for pair in self.rows.iter().flat_map(|row| row.windows(2)) {
            let low = ctx.lb(pair[0]);
            ctx.post(pair[1].ge(low), pair[0].ge(low))?;
        }
        let [ours, theirs] = &self.rows;
        self.repel(ctx, ours, theirs)?;
        self.repel(ctx, theirs, ours)
    }
}

#[cfg(test)]
mod tests {
    use tautline::oracle::Oracle;

    use super::*;

    #[test]
    fn agrees_with_all_pairs() {
        Oracle::new().cases(300).check_meaning(|case| {
            let rows = [case.vars(0..=3, 0..=6), case.vars(1..=2, 0..=6)];
            let distance = case.int(1..=3);
            let constraint = Interleaved { rows: rows.clone().map(Arc::from), distance }.into();
            (constraint, move |values: &Assignment| {
                let apart =
                    |&x: &IntVar| rows[1].iter().all(|&y| (values.value(x) - values.value(y)).abs() >= distance);
                rows.iter().all(|row| row.is_sorted_by_key(|&var| values.value(var))) && rows[0].iter().all(apart)
            })
        });
    }
}
