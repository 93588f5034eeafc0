use crate::bits::ones;
use crate::domain::{Assignment, IntVar, Lit, MAX_VALUE};
use crate::propagate::{
    Change, Conflict, Context, Description, Explanation, Lazy, Propagator, Setup, Statement, Substitution,
};

// A lazy tag is one of these, or `MISMATCH` plus the place that left the index.
const AT_MOST: u32 = 0;
const AT_LEAST: u32 = 1;
const NOT_OFFERED: u32 = 2;
const MISMATCH: u32 = 3;

/// `result = array[index]`, where the index is in range at the root.
#[derive(Clone)]
pub(super) struct Element {
    array: Vec<IntVar>,
    index: IntVar,
    result: IntVar,
    /// The least value of a result that fits in one word, whose holes then count.
    base: Option<i64>,
    /// The places that last reached the result's upper bound, and its lower bound.
    supports: [i64; 2],
}

impl Element {
    pub fn new(array: Vec<IntVar>, index: IntVar, result: IntVar) -> Self {
        Self { array, index, result, base: None, supports: [0; 2] }
    }

    /// Removes `place` from the index if its entry cannot equal the result.
    #[inline]
    fn compare(&self, ctx: &mut Context, place: i64) -> Result<(), Conflict> {
        let (entry, result) = (self.array[place as usize], self.result);
        let apart = match self.base {
            Some(base) => ctx.bits(entry, base) & ctx.bits(result, base) == 0,
            None => {
                let misses = |a: IntVar, b: IntVar| ctx.value(a).is_some_and(|value| !ctx.contains(b, value));
                ctx.ub(entry) < ctx.lb(result)
                    || ctx.lb(entry) > ctx.ub(result)
                    || misses(entry, result)
                    || misses(result, entry)
            }
        };
        if apart { ctx.post(self.index.ne(place), Lazy(MISMATCH + place as u32)) } else { Ok(()) }
    }

    fn equate(&self, ctx: &mut Context, place: i64) -> Result<(), Conflict> {
        let (chosen, entry) = (self.index.eq(place), self.array[place as usize]);
        for (from, to) in [(entry, self.result), (self.result, entry)] {
            let (low, high) = (ctx.lb(from), ctx.ub(from));
            if low == high {
                return ctx.post(to.eq(low), [chosen, from.eq(low)]);
            }
            ctx.post(to.ge(low), [chosen, from.ge(low)])?;
            ctx.post(to.le(high), [chosen, from.le(high)])?;
            if let Some(base) = self.base {
                for value in ones(ctx.bits(to, base) & !ctx.bits(from, base)).map(|bit| base + bit as i64) {
                    ctx.post(to.ne(value), [chosen, from.ne(value)])?;
                }
            }
        }
        Ok(())
    }

    /// Lowers the result to the greatest entry, or with `AT_LEAST` does so for their negations.
    #[inline(always)]
    fn bound_result(&mut self, ctx: &mut Context, rule: u32) -> Result<(), Conflict> {
        let top = |var: IntVar| if rule == AT_MOST { ctx.ub(var) } else { -ctx.lb(var) };
        let (needed, support) = (top(self.result), &mut self.supports[rule as usize]);
        if ctx.contains(self.index, *support) && top(self.array[*support as usize]) >= needed {
            return Ok(());
        }
        let mut best = i64::MIN;
        for place in ctx.values(self.index) {
            let reach = top(self.array[place as usize]);
            if reach > best {
                (best, *support) = (reach, place);
                if best >= needed {
                    return Ok(());
                }
            }
        }
        ctx.post(if rule == AT_MOST { self.result.le(best) } else { self.result.ge(-best) }, Lazy(rule))
    }

    fn remove_unoffered(&self, ctx: &mut Context, base: i64) -> Result<(), Conflict> {
        let mut missing = ctx.bits(self.result, base);
        for place in ctx.values(self.index) {
            missing &= !ctx.bits(self.array[place as usize], base);
            if missing == 0 {
                return Ok(());
            }
        }
        ones(missing).try_for_each(|bit| ctx.post(self.result.ne(base + bit as i64), Lazy(NOT_OFFERED)))
    }

    fn explain_mismatch(&self, entry: IntVar, why: &mut Explanation) {
        let result = self.result;
        for (a, b) in [(entry, result), (result, entry)] {
            if why.ub(a) < why.lb(b) {
                // The cut goes where one side needs no literal, if there is such a place.
                let cut = if why.present().root_lb(b) > why.ub(a) {
                    why.present().root_lb(b) - 1
                } else {
                    why.present().root_ub(a).min(why.lb(b) - 1)
                };
                why.push(a.le(cut));
                return why.push(b.gt(cut));
            }
        }
        for (a, b) in [(entry, result), (result, entry)] {
            if let Some(value) = why.value(a) {
                why.push(a.eq(value));
                return why.push(b.ne(value));
            }
        }
        let (low, high) = (why.lb(entry).max(why.lb(result)), why.ub(entry).min(why.ub(result)));
        why.push(if why.lb(result) == low { result } else { entry }.ge(low));
        why.push(if why.ub(result) == high { result } else { entry }.le(high));
        (low..=high).for_each(|value| why.push(if why.contains(result, value) { entry } else { result }.ne(value)));
    }

    /// Each entry that the index could choose had the property that `holds` states of it.
    fn explain_for_all(&self, why: &mut Explanation, holds: impl Fn(IntVar) -> Lit) {
        let (low, high) = (why.lb(self.index), why.ub(self.index));
        let root = why.present();
        let always = |place: &i64| {
            let lit = holds(self.array[*place as usize]);
            if lit.is_bound() {
                root.root_slot_bound(lit.code) >= lit.value
            } else {
                let var = root.var_of(lit);
                !(root.root_lb(var)..=root.root_ub(var)).contains(&lit.value)
            }
        };
        let first = (0..low).rev().take_while(always).last().unwrap_or(low);
        let last = (high + 1..self.array.len() as i64).take_while(always).last().unwrap_or(high);
        why.push(self.index.ge(first));
        why.push(self.index.le(last));
        for place in (low..=high).filter(|place| !always(place)) {
            let chosen = why.contains(self.index, place);
            why.push(if chosen { holds(self.array[place as usize]) } else { self.index.ne(place) });
        }
    }
}

impl Propagator for Element {
    fn scope(&self) -> Vec<IntVar> {
        self.array.iter().copied().chain([self.index, self.result]).collect()
    }

    fn holds(&self, values: &Assignment) -> bool {
        let entry = usize::try_from(values.value(self.index)).ok().and_then(|place| self.array.get(place));
        entry.is_some_and(|&entry| values.value(entry) == values.value(self.result))
    }

    fn describe(&self, description: &mut Description) {
        description.means(Statement::Element { result: self.result, array: &self.array, index: self.index });
    }

    fn substitute(&mut self, substitution: &Substitution) -> bool {
        substitution.apply(self.array.iter_mut().chain([&mut self.index, &mut self.result]))
    }

    fn setup(&mut self, setup: &mut Setup) {
        let low = setup.lb(self.result);
        self.base = (setup.ub(self.result) - low < 64).then_some(low);
        let change = if self.base.is_some() { Change::Domain } else { Change::Bounds };
        for (place, &entry) in self.array.iter().enumerate() {
            let reachable = setup.contains(self.index, place as i64);
            setup.track(if reachable { entry } else { IntVar::constant(0) }, change, place);
        }
        setup.track(self.result, Change::Domain, self.array.len());
        setup.track(self.index, Change::Domain, self.array.len() + 1);
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (mut relevant, mut result_changed) = (false, false);
        while let Some(tag) = ctx.next_changed() {
            if tag >= self.array.len() {
                (relevant, result_changed) = (true, result_changed || tag == self.array.len());
            } else if ctx.contains(self.index, tag as i64) {
                relevant = true;
                self.compare(ctx, tag as i64)?;
            }
        }
        if !relevant {
            return Ok(());
        }
        let mut from = 0;
        while let Some(place) = result_changed.then(|| ctx.next_value(self.index, from)).flatten() {
            self.compare(ctx, place)?;
            from = place + 1;
        }
        if let Some(place) = ctx.value(self.index) {
            return self.equate(ctx, place);
        }
        self.bound_result(ctx, AT_MOST)?;
        self.bound_result(ctx, AT_LEAST)?;
        self.base.map_or(Ok(()), |base| self.remove_unoffered(ctx, base))
    }

    fn explain(&mut self, tag: u32, why: &mut Explanation) {
        match tag {
            AT_MOST => {
                let top = why.needed_ub(self.result).unwrap_or(MAX_VALUE);
                self.explain_for_all(why, |entry| entry.le(top));
            }
            AT_LEAST => {
                let floor = why.needed_lb(self.result).unwrap_or(-MAX_VALUE);
                self.explain_for_all(why, |entry| entry.ge(floor));
            }
            NOT_OFFERED => {
                let value = why.removed_value(self.result).unwrap_or_default();
                self.explain_for_all(why, |entry| entry.ne(value));
            }
            _ => self.explain_mismatch(self.array[(tag - MISMATCH) as usize], why),
        }
    }
}
