//! The partial weighted MaxSAT encoding of Lesaint et al. (2008), in WCNF.

use std::collections::HashMap;
use std::fmt::Write;

use tautline_io::{Error as InputError, ErrorKind, quoted};

use crate::{Error, Instance};

/// The encoding grows with features times rules, and is refused past this many clauses.
const MAX_CLAUSES: usize = 10_000_000;

/// Clauses as text, without the header that counts them.
struct Clauses {
    text: String,
    count: usize,
    /// The weight that is written as `h`, if any is.
    marked: Option<i64>,
}

impl Clauses {
    fn add(&mut self, weight: i64, literals: &[i64]) {
        // Writing to a string cannot fail.
        let _ = if self.marked == Some(weight) { write!(self.text, "h") } else { write!(self.text, "{weight}") };
        let _ = literals.iter().try_for_each(|literal| write!(self.text, " {literal}"));
        self.text.push_str(" 0\n");
        self.count += 1;
    }
}

/// The pairs of distinct features with a path from the first to the second.
fn transitive_closure(successors: &[Vec<usize>]) -> Result<Vec<(usize, usize)>, InputError> {
    let (mut pairs, mut clauses) = (Vec::new(), 0);
    let mut reached_from = vec![usize::MAX; successors.len()];
    for from in 0..successors.len() {
        reached_from[from] = from;
        let mut waiting = vec![from];
        while let Some(feature) = waiting.pop() {
            clauses += 3 + successors[feature].len();
            for &to in &successors[feature] {
                if std::mem::replace(&mut reached_from[to], from) != from {
                    pairs.push((from, to));
                    waiting.push(to);
                }
            }
        }
        if clauses > MAX_CLAUSES {
            let cause = format!("the MaxSAT encoding would have more than {MAX_CLAUSES} clauses");
            return Err(InputError::new(ErrorKind::TooLarge, cause));
        }
    }
    Ok(pairs)
}

impl Instance {
    /// The partial weighted MaxSAT problem in WCNF. The best plan weighs [`total_weight`](Self::total_weight) less
    /// the least cost.
    ///
    /// Variable `i`, counted from 1, keeps feature `i`. Each pair in the transitive closure of the rules has a
    /// variable for "both are kept, in this order". Comments give the names.
    ///
    /// # Errors
    /// If there would be more than ten million clauses.
    pub fn to_wcnf(&self) -> Result<String, Error> {
        self.wcnf(true)
    }

    /// As [`to_wcnf`](Self::to_wcnf), in the form of the MaxSAT Evaluations since 2022: no header, and `h` for a hard clause.
    ///
    /// # Errors
    /// If there would be more than ten million clauses.
    pub fn to_wcnf_2022(&self) -> Result<String, Error> {
        self.wcnf(false)
    }

    fn wcnf(&self, has_header: bool) -> Result<String, Error> {
        let features = self.features().len();
        let mut successors = vec![Vec::new(); features];
        for (from, to) in self.rules.iter().chain(&self.wishes).flat_map(|link| link.arcs()) {
            successors[from].push(to);
        }
        for list in &mut successors {
            list.sort_unstable();
            list.dedup();
        }
        let pairs = transitive_closure(&successors)?;
        let ordered: HashMap<(usize, usize), i64> = pairs.iter().copied().zip(features as i64 + 1..).collect();
        let kept = |feature: usize| feature as i64 + 1;

        let hard = self.total_weight() + 1;
        let mut clauses = Clauses { text: String::new(), count: 0, marked: (!has_header).then_some(hard) };
        for (from, to) in self.rules.iter().flat_map(|rule| rule.arcs()) {
            match ordered.get(&(from, to)) {
                Some(&order) => clauses.add(hard, &[-kept(from), -kept(to), order]),
                None => clauses.add(hard, &[-kept(from)]),
            }
        }
        for &(from, to) in &pairs {
            let order = ordered[&(from, to)];
            clauses.add(hard, &[-order, kept(from)]);
            clauses.add(hard, &[-order, kept(to)]);
            // Extending a path by one rule at a time is all the transitivity that ruling out cycles needs.
            for &next in successors[to].iter().filter(|&&next| next != to) {
                let step = ordered[&(to, next)];
                match ordered.get(&(from, next)) {
                    Some(&longer) => clauses.add(hard, &[-order, -step, longer]),
                    None => clauses.add(hard, &[-order, -step]),
                }
            }
        }
        let items = (0..features).map(kept).chain(self.wishes.iter().map(|wish| ordered[&wish.ends()]));
        for ((variable, weight), required) in items.zip(self.weights()).zip(self.required()) {
            if required || weight > 0 {
                clauses.add(if required { hard } else { weight }, &[variable]);
            }
        }

        let mut text = format!("c the best plan weighs {} less the least cost\n", self.total_weight());
        for (index, feature) in self.features().iter().enumerate() {
            text += &format!("c {} keeps {}\n", kept(index), quoted(&feature.name));
        }
        for &wish in &self.wishes {
            text += &format!("c {} keeps: {}\n", ordered[&wish.ends()], self.rule(wish));
        }
        text.extend(has_header.then(|| format!("p wcnf {} {} {hard}\n", features + pairs.len(), clauses.count)));
        Ok(text + &clauses.text)
    }
}
