use std::ops::RangeInclusive;

use crate::domain::{BoolVar, IntVar};
use crate::model::Model;

/// New variables get fewer values once a case has this many assignments, so that brute force stays quick.
const MAX_ASSIGNMENTS: usize = 1500;

/// The source of one test case's variables and numbers.
pub struct Case {
    choices: std::vec::IntoIter<u16>,
    pub(super) model: Model,
    /// Each plain variable with its values.
    pub(super) declared: Vec<(IntVar, Vec<i64>)>,
    pub(super) has_repeats: bool,
    pub(super) seed: u64,
    drawn: Vec<IntVar>,
    log: Vec<String>,
}

impl Case {
    pub(super) fn new(choices: Vec<u16>) -> Self {
        let seed = choices.last().map_or(0, |&last| last.into());
        let (declared, drawn, log) = Default::default();
        Self { choices: choices.into_iter(), model: Model::new(), declared, has_repeats: false, seed, drawn, log }
    }

    /// Below `count`. Smaller choices make simpler cases, which is what shrinking relies on.
    fn choose(&mut self, count: u64) -> u64 {
        ((u128::from(self.choices.next().unwrap_or(0)) * u128::from(count)) >> 16) as u64
    }

    fn rarely(&mut self, one_in: u64) -> bool {
        self.choose(one_in) == one_in - 1
    }

    /// A number from a range that is not empty.
    pub fn int(&mut self, range: RangeInclusive<i64>) -> i64 {
        let value =
            range.start().wrapping_add_unsigned(self.choose(range.end().abs_diff(*range.start()).saturating_add(1)));
        self.log.push(value.to_string());
        value
    }

    /// A length or an index from a range that is not empty.
    pub fn size(&mut self, range: RangeInclusive<usize>) -> usize {
        self.int(*range.start() as i64..=*range.end() as i64) as usize
    }

    /// True or false.
    pub fn flip(&mut self) -> bool {
        self.int(0..=1) == 1
    }

    /// A variable over part of a short range. It may have holes, be fixed, be a view, or be one drawn before.
    pub fn var(&mut self, range: RangeInclusive<i64>) -> IntVar {
        let domains = self.model.domains();
        let fits = |var: &IntVar| range.contains(&domains.lb(*var)) && range.contains(&domains.ub(*var));
        let earlier: Vec<IntVar> = self.drawn.iter().copied().filter(fits).collect();
        let var = if !earlier.is_empty() && self.rarely(12) {
            self.has_repeats = true;
            earlier[self.choose(earlier.len() as u64) as usize]
        } else {
            let values = self.values(range);
            let (sign, shift) = (if self.rarely(5) { -1 } else { 1 }, if self.rarely(4) { 3 } else { 0 });
            self.declare(values.into_iter().map(|value| (value - shift) * sign).collect()) * sign + shift
        };
        self.drawn.push(var);
        self.log.push(format!("{var:?}"));
        var
    }

    /// A number of variables, each as from [`var`](Self::var).
    pub fn vars(&mut self, count: RangeInclusive<usize>, range: RangeInclusive<i64>) -> Vec<IntVar> {
        (0..self.size(count)).map(|_| self.var(range.clone())).collect()
    }

    /// A Boolean variable, which may be fixed or negated.
    pub fn bool_var(&mut self) -> BoolVar {
        let values = if self.room() < 2 || self.rarely(8) { vec![self.choose(2) as i64] } else { vec![0, 1] };
        let var = BoolVar::of(self.declare(values));
        let var = if self.rarely(4) { !var } else { var };
        self.drawn.push(var.as_int());
        self.log.push(format!("{var:?}"));
        var
    }

    /// How many values the next variable may have.
    fn room(&self) -> usize {
        MAX_ASSIGNMENTS / self.declared.iter().map(|(_, values)| values.len()).product::<usize>()
    }

    fn values(&mut self, range: RangeInclusive<i64>) -> Vec<i64> {
        let mut values: Vec<i64> = range.collect();
        let style = self.choose(8);
        if style >= 4 && values.len() > 1 {
            let cut = self.choose(values.len() as u64) as usize;
            values.drain(..cut / 2);
            let cut = self.choose(values.len() as u64) as usize;
            values.truncate(values.len() - cut / 2);
        }
        let holes = if style % 2 == 1 { self.choose(values.len() as u64) as usize } else { 0 };
        let size = (values.len() - holes).min(self.room().isqrt().max(self.room().min(2))).max(1);
        while values.len() > size {
            values.remove(self.choose(values.len() as u64) as usize);
        }
        values
    }

    fn declare(&mut self, mut values: Vec<i64>) -> IntVar {
        values.sort_unstable();
        let (low, high) = (values[0], values[values.len() - 1]);
        let var = self.model.int_var(low..=high);
        // Wide domains keep their holes in another way, which must behave the same.
        if high - low > 1 && self.rarely(4) {
            self.model.flat.domains.reshape(var.index(), false);
        }
        (low..=high).filter(|value| !values.contains(value)).for_each(|hole| self.model.add(var.ne(hole)));
        self.declared.push((var, values));
        var
    }

    pub(super) fn describe(&self) -> String {
        let domains: Vec<String> = self.declared.iter().map(|(var, values)| format!("{var:?} in {values:?}")).collect();
        format!("domains: {}\ndrawn, in order: {}", domains.join(", "), self.log.join(", "))
    }
}
